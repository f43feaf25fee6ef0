//! Lower bounds on the whole problem.

use super::form::{Candidate, Form};
use super::graph;
use crate::Result;
use crate::linalg::eigen::PositivePart;
use crate::linalg::{DenseBuf, alloc, vector};

/// Halvings that bring the colouring bound within a millionth of what it can give.
const BISECTIONS: usize = 20;

/// Douglas-Rachford converges for any factor below 2, and beyond 1 it is faster.
const OVER_RELAXATION: f64 = 1.6;

/// A bound between `low`, which is one, and `high`, from colour classes of the convexity graph.
///
/// Some optimum has a clique as its support (the thesis's Property 3.5), and there `Mx` equals the
/// optimal value `v`. With `u` the least entry of row `i`, that gives `x(i) <= (v - u)/(M(i,i) -
/// u)`. If no clique can sum to 1 under these limits, the optimum is above `v`.
pub fn by_colouring(form: &Form, mut low: f64, mut high: f64) -> Result<f64> {
    let least = alloc::collect((0..form.order()).map(|i| vector::minimum(form.column(i))))?;
    let (mut rest, mut class) = (Vec::new(), alloc::zeros(graph::words_for(form.order()))?);
    for _ in 0..BISECTIONS {
        let level = low.midpoint(high);
        let limit = |i: usize| match level > least[i] {
            true => (level - least[i]) / (form.diagonal[i] - least[i]),
            false => 0.0,
        };
        form.convexity.select_all(&mut rest)?;
        form.convexity.cover(&mut rest, &mut class, limit, 1.0);
        *(if graph::count(&rest) == 0 { &mut low } else { &mut high }) = level;
    }
    Ok(low)
}

/// The doubly non-negative relaxation: for any semidefinite `P`, the least entry of `M - P` is a
/// lower bound. It settles nearly convex problems, whose trees are too deep.
///
/// If it can prove a point `x` of value `v` optimal, then `P <= M - v ee'` with equality on the
/// support, and `Px = 0`. Douglas-Rachford iterations seek such a `P`. Imposing both equalities
/// gives the two sets a common interior, so that some tens of iterations reach full accuracy.
pub struct Relaxation {
    /// The value to prove.
    pub value: f64,
    /// The point, scaled to unit length.
    direction: Vec<f64>,
    iterate: DenseBuf,
    semidefinite: DenseBuf,
    product: Vec<f64>,
    positive_part: PositivePart,
}

impl Relaxation {
    pub fn new(form: &Form, point: &Candidate) -> Result<Self> {
        let n = form.order();
        let mut direction = alloc::zeros(n)?;
        point.entries.iter().for_each(|&(i, x)| direction[i] = x);
        vector::scale(vector::norm2(&direction).recip(), &mut direction);
        let mut iterate = DenseBuf::zeros(n, n)?;
        for (j, column) in iterate.columns_mut().enumerate() {
            column.iter_mut().zip(form.column(j)).for_each(|(z, m)| *z = m - point.value);
        }
        Ok(Self {
            value: point.value,
            direction,
            iterate,
            semidefinite: DenseBuf::zeros(n, n)?,
            product: alloc::zeros(n)?,
            positive_part: PositivePart::new(n)?,
        })
    }

    /// The work of one iteration.
    pub fn step_work(order: usize) -> usize {
        2_000 + order * order * (30 + order / 8)
    }

    /// Makes one iteration, and returns its bound.
    pub fn step(&mut self, form: &Form) -> f64 {
        self.deflate();
        if self.positive_part.project(&mut self.semidefinite).is_none() {
            return f64::NEG_INFINITY;
        }
        let mut bound = f64::INFINITY;
        for (j, iterate) in self.iterate.columns_mut().enumerate() {
            let entries = form.column(j).iter().zip(self.semidefinite.column(j));
            for ((z, (m, p)), x) in iterate.iter_mut().zip(entries).zip(&self.direction) {
                let (limit, on_support) = (m - self.value, x * self.direction[j] > 0.0);
                let nearest = if on_support { limit } else { limit.min(2.0 * p - *z) };
                *z += OVER_RELAXATION * (nearest - p);
                bound = if p.is_finite() { bound.min(m - p) } else { f64::NEG_INFINITY };
            }
        }
        bound
    }

    /// Sets `semidefinite` to `(I - dd') Z (I - dd')`, which is `Z - dw' - wd'` for the `w` below.
    fn deflate(&mut self) {
        let (d, w) = (&self.direction, &mut self.product);
        (0..d.len()).for_each(|j| w[j] = vector::dot(self.iterate.column(j), d));
        vector::axpy(-vector::dot(w, d) / 2.0, d, w);
        for (j, column) in self.semidefinite.columns_mut().enumerate() {
            column.copy_from_slice(self.iterate.column(j));
            vector::axpy(-w[j], d, column);
            vector::axpy(-d[j], w, column);
        }
    }
}
