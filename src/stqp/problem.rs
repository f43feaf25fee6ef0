//! What a caller gives and gets.

use std::time::Duration;

use crate::linalg::check;
use crate::{Error, Matrix, Result, Status};

/// The most variables. The solver keeps a dense copy of `Q`, which at this order is 20 GB.
pub(super) const MAX_VARIABLES: usize = 50_000;

/// Minimise `x'Qx/2 + c'x` on the simplex.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// A square matrix, of which only the symmetric part counts.
    pub q: Matrix<'a>,
    /// The linear term; `None` is zero.
    pub c: Option<&'a [f64]>,
    /// Non-negative weights, which are scaled to sum to 1. [`Method::Smo`] starts there, or else at
    /// the barycentre; the other methods descend from there before their own starts.
    pub x0: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    /// The problem with no linear term.
    pub fn new(q: Matrix<'a>) -> Self {
        Self { q, c: None, x0: None }
    }

    /// Checks all but the entries of `Q`.
    pub(super) fn check(&self) -> Result<()> {
        check::square("Q", self.q)?;
        let n = self.q.cols();
        if !(1..=MAX_VARIABLES).contains(&n) {
            let reason = format!("has {n} rows but must have from 1 to {MAX_VARIABLES}");
            return Err(Error::invalid("Q", reason));
        }
        for (name, values) in [("c", self.c), ("x0", self.x0)] {
            if let Some(values) = values {
                check::length(name, values, n, "one for each row of Q")?;
                check::finite(name, values)?;
            }
        }
        let Some(start) = self.x0 else { return Ok(()) };
        match start.iter().position(|&weight| weight < 0.0) {
            Some(index) => Err(Error::invalid_entry("x0", index, "is negative")),
            None if start.iter().any(|&weight| weight > 0.0) => Ok(()),
            None => Err(Error::invalid("x0", "must have a positive entry")),
        }
    }
}

/// How to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Convex and concave problems directly; otherwise mixed starts with exchanges in the
    /// support, and a proof if that takes about as long.
    #[default]
    Auto,
    /// One descent to a stationary point.
    Smo,
    /// A descent from every vertex of the simplex.
    Multistart,
    /// Descents from the midpoints of random edges of the convexity graph.
    SmoCg,
    /// Like `Auto`, but it goes on until it has a proof.
    Exact,
}

/// How SMO chooses the variable to lower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// The one with the greatest gradient.
    #[default]
    MostViolating,
    /// The one that promises the greatest decrease.
    SecondOrder,
}

/// The settings of [`solve`](super::solve).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How to search.
    pub method: Method,
    /// How SMO chooses its pairs.
    pub selection: Selection,
    /// The most starts. `None` is one for each vertex in `Multistart`, 2000 in `SmoCg`, and 1024
    /// in `Auto` and `Exact`.
    pub starts: Option<usize>,
    /// Determines the random starts.
    pub seed: u64,
    /// The violation of the first-order conditions at which a descent ends, relative to the
    /// distance from the least entry of `Q + ce' + ec'` to its least diagonal entry. Default:
    /// 1e-11.
    pub optimality_tolerance: f64,
    /// An objective that is good enough to end the starts. `Exact` ignores it. Default: -infinity.
    pub target: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            selection: Selection::default(),
            starts: None,
            seed: 0,
            optimality_tolerance: 1e-11,
            target: f64::NEG_INFINITY,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        if self.target.is_nan() {
            return Err(Error::invalid("target", "is NaN"));
        }
        check::non_negative("optimality_tolerance", self.optimality_tolerance)
    }
}

/// The best point found, and what is known about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// A point of the simplex.
    pub x: Vec<f64>,
    /// `x'Qx/2 + c'x`.
    pub objective: f64,
    /// `Solved` with a proof, `Stationary` if the method ended without one, the limit that stopped
    /// it, or `Stalled` if the tolerance or the proof of `Exact` is out of reach.
    pub status: Status,
    /// Whether `bound` is within 1e-10 of `objective`, relative to the same distance as the
    /// tolerance.
    pub proven: bool,
    /// No point of the simplex has a lower objective.
    pub bound: f64,
    /// The greatest gradient of a positive variable less the least of all.
    pub violation: f64,
    /// What the iteration limit counts.
    pub iterations: usize,
    /// The starts made, apart from the caller's.
    pub starts: usize,
    /// The nodes in the finished parts of the tree.
    pub nodes: usize,
    /// The time from the call until `x` was found.
    pub time_to_best: Duration,
    /// The largest entry of `|Q - Q'|` over the largest of `|Q|`.
    pub asymmetry: f64,
}
