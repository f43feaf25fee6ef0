//! The continuous quadratic knapsack:
//!
//! ```text
//! minimise sum(d_i x_i^2 / 2 + c_i x_i)  subject to  a'x = b,  lb <= x <= ub
//! ```
//!
//! Once the equality's multiplier `mu` is known, each variable minimises its own term, so the
//! problem is a search in one dimension. With `d = 1` it is the projection of `-c`.
//!
//! ```
//! use qpkit::knapsack::{self, Options, Problem};
//!
//! // The point of the unit simplex that is nearest to (1, 0.5, -1).
//! let (ones, zeros) = ([1.0; 3], [0.0; 3]);
//! let mut problem = Problem::new(&ones, &[-1.0, -0.5, 1.0], &ones, 1.0);
//! problem.lb = Some(&zeros);
//! let solution = knapsack::solve(&problem, &Options::default(), &qpkit::Control::default())?;
//! assert_eq!(solution.x, [0.75, 0.25, 0.0]);
//! # Ok::<(), qpkit::Error>(())
//! ```

mod linear;
mod root;
mod set;

use std::borrow::Cow;

pub(crate) use set::{BlockSet, Unfit};

use crate::control::Monitor;
use crate::linalg::clamp::Bounds;
use crate::linalg::simd::vectorised;
use crate::linalg::{alloc, check};
use crate::{Control, Error, Result, Status};
use root::Equality;

/// A continuous quadratic knapsack. All its vectors have one length.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// The weights of the squares, which may be zero but not negative.
    pub d: &'a [f64],
    /// The linear term.
    pub c: &'a [f64],
    /// The coefficients of the equality, of either sign or zero.
    pub a: &'a [f64],
    /// The right-hand side of the equality.
    pub b: f64,
    /// The lower bounds, which may be infinite.
    pub lb: Option<&'a [f64]>,
    /// The upper bounds, which may be infinite.
    pub ub: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    /// A problem with no bounds yet.
    pub fn new(d: &'a [f64], c: &'a [f64], a: &'a [f64], b: f64) -> Self {
        Self { d, c, a, b, lb: None, ub: None }
    }

    fn check(&self) -> Result<()> {
        for (name, values) in [("c", self.c), ("d", self.d), ("a", self.a)] {
            check::length(name, values, self.c.len(), "one for each variable")?;
            check::finite(name, values)?;
        }
        match self.d.iter().position(|&d| d < 0.0) {
            Some(index) => Err(Error::invalid_entry("d", index, "is negative")),
            None => finite_scalar("b", self.b),
        }
    }
}

/// The settings of [`solve`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where the search for the multiplier starts: that of a similar problem saves passes.
    /// The default, 0, leaves the choice to the solver.
    pub mu0: f64,
}

/// What [`solve`] found. Unless the status is `Solved`, `x` is empty and the numbers are NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// `Solved`, `Infeasible`, `Unbounded`, `NumericalFailure` if the solution overflows, or the
    /// reason why the control stopped the solve.
    pub status: Status,
    /// A minimiser.
    pub x: Vec<f64>,
    /// The multiplier: `d_i x_i + c_i + mu a_i = 0` where `x_i` is between its bounds.
    pub mu: f64,
}

/// Solves a knapsack exactly to rounding, in a few passes over the data and a sort of the
/// variables that have no weight. The control's iteration limit does not apply.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Solution> {
    let monitor = Monitor::start(control);
    problem.check()?;
    finite_scalar("mu0", options.mu0)?;
    let Problem { d, c, a, b, lb, ub } = *problem;
    let [lower, upper] = checked_bounds(lb, ub, c.len())?;
    let bounds = Bounds { lower: &lower, upper: &upper };
    let unsolved = |status| Ok(Solution { status, x: Vec::new(), mu: f64::NAN });
    // Only a failure needs the pass that tests feasibility.
    let failed = |status| {
        unsolved(if root::is_reachable(a, b, bounds) { status } else { Status::Infeasible })
    };
    if !has_points(bounds) {
        return unsolved(Status::Infeasible);
    }

    let (mut x, mut rates) = (quotients(-1.0, c, d)?, quotients(1.0, a, d)?);
    let Some(switches) = linear::extract(problem, bounds, &mut x, &mut rates)? else {
        return failed(Status::Unbounded);
    };
    if let Some(stop) = monitor.poll() {
        return unsolved(stop.into());
    }
    let equality = Equality { a, b, rates: &rates, bounds, threads: monitor.threads() };
    let guess = if options.mu0 == 0.0 { equality.estimate(&x)? } else { options.mu0 };
    let mu = linear::settle(equality, &switches, &mut x, guess);
    bounds.clamp(&mut x);
    if !(mu.is_finite() && equality.holds_at(&x)) {
        return failed(Status::NumericalFailure);
    }
    Ok(Solution { status: Status::Solved, x, mu })
}

/// A caller's bounds on `n` variables, with infinities for those that are missing.
pub(crate) fn checked_bounds<'a>(
    lb: Option<&'a [f64]>,
    ub: Option<&'a [f64]>,
    n: usize,
) -> Result<[Cow<'a, [f64]>; 2]> {
    let side = |name, given: Option<&'a [f64]>, otherwise| {
        let Some(given) = given else { return alloc::filled(n, otherwise).map(Cow::Owned) };
        check::length(name, given, n, "one for each variable")?;
        check::not_nan(name, given).map(|()| Cow::Borrowed(given))
    };
    Ok([side("lb", lb, f64::NEG_INFINITY)?, side("ub", ub, f64::INFINITY)?])
}

fn finite_scalar(name: &str, value: f64) -> Result<()> {
    check::finite(name, &[value]).map_err(|error| error.named(name))
}

/// Whether a box holds a point with finite entries.
fn has_points(bounds: Bounds) -> bool {
    let holds = |(l, u): (f64, f64)| (l <= u) & (l < f64::INFINITY) & (u > f64::NEG_INFINITY);
    vectorised(
        #[inline(always)]
        || bounds.iter().fold(true, |all, pair| all & holds(pair)),
    )
}

/// `sign * values / d`.
fn quotients(sign: f64, values: &[f64], d: &[f64]) -> Result<Vec<f64>> {
    let mut quotients = alloc::with_capacity(d.len())?;
    vectorised(
        #[inline(always)]
        || quotients.extend(values.iter().zip(d).map(|(value, d)| sign * value / d)),
    );
    Ok(quotients)
}
