//! Minimising on the face of the simplex that holds a point, by solving the KKT system there.
//!
//! With one variable eliminated through `sum(x) = 1`, the system is the reduced Hessian
//! `H(i,j) = M(i,j) - M(i,r) - M(r,j) + M(r,r)`. If that is positive definite the step is Newton's.
//! If not, its first bad pivot gives a direction that leads downhill to a smaller face.

use super::form::Form;
use super::graph::refill;
use crate::Result;
use crate::control::Threads;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::{DenseBuf, vector};

/// Added to the diagonal of a system that is not definite, so that a flat direction does not pass
/// for a concave one, or hide it. It is above rounding errors and below the gap of a proof.
const SHIFT: f64 = 1e-12;

/// What a step on a face came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// The point minimises on its face.
    Minimum,
    /// A variable reached 0 first, and has left the support.
    Blocked,
}

#[derive(Default)]
pub struct Face {
    /// A factorisation, and the greatest order that it has room for.
    cholesky: Option<(Cholesky, usize)>,
    gradient: Vec<f64>,
    direction: Vec<f64>,
}

impl Face {
    /// Moves `x` downhill within the face of `support`, whose order it may change.
    pub fn step(&mut self, form: &Form, support: &mut Vec<usize>, x: &mut [f64]) -> Result<Step> {
        let last = support.len() - 1;
        if last == 0 {
            return Ok(Step::Minimum);
        }
        // The largest variable is the one to eliminate, as its entries of M cannot be huge.
        let largest = (0..=last).max_by(|&a, &b| x[support[a]].total_cmp(&x[support[b]]));
        support.swap(largest.unwrap_or(last), last);
        refill(&mut self.gradient, last + 1, 0.0)?;
        for (gradient, &j) in self.gradient.iter_mut().zip(&*support) {
            let column = form.column(j);
            *gradient = support.iter().map(|&i| column[i] * x[i]).sum();
        }

        let length = self.find_direction(form, support)?;
        let moves = || support.iter().copied().zip(self.direction.iter().copied());
        let limits = moves().filter(|&(_, d)| d < 0.0).map(|(i, d)| (x[i] / -d, i));
        let blocking = limits.filter(|limit| limit.0 < length).min_by(|a, b| a.0.total_cmp(&b.0));
        let length = blocking.map_or(length, |limit| limit.0);
        moves().for_each(|(i, d)| x[i] = (x[i] + length * d).max(0.0));
        if let Some((_, i)) = blocking {
            x[i] = 0.0;
        }
        support.retain(|&i| x[i] > 0.0);
        Ok(if blocking.is_some() { Step::Blocked } else { Step::Minimum })
    }

    /// Sets `direction` to Newton's or else to a concave one, and returns how far it leads downhill.
    fn find_direction(&mut self, form: &Form, support: &[usize]) -> Result<f64> {
        let last = support.len() - 1;
        let (free, eliminated) = (&support[..last], support[last]);
        let cholesky = match &mut self.cholesky {
            Some((cholesky, capacity)) if *capacity >= last => cholesky,
            slot => {
                let capacity = (2 * last + 16).min(form.order());
                &mut slot.insert((Cholesky::new(capacity)?, capacity)).0
            }
        };
        let (mut order, mut shift) = (last, 0.0);
        loop {
            reduce(form, &free[..order], eliminated, shift, cholesky.matrix(order));
            match cholesky.factor(Threads::ONE) {
                Ok(()) => break,
                Err(_) if shift == 0.0 => shift = SHIFT,
                Err(pivot) => order = pivot.index,
            }
        }

        refill(&mut self.direction, last + 1, 0.0)?;
        let (direction, gradient) = (&mut self.direction, &self.gradient);
        if order == last {
            (0..last).for_each(|k| direction[k] = gradient[last] - gradient[k]);
        } else {
            let entry = |k: usize| reduced_entry(form, free[k], free[order], eliminated);
            (0..order).for_each(|k| direction[k] = -entry(k));
            direction[order] = 1.0;
        }
        cholesky.solve(&mut direction[..order]);
        direction[last] = -direction.iter().sum::<f64>();
        if order < last && vector::dot(direction, gradient) > 0.0 {
            vector::scale(-1.0, direction);
        }
        Ok(if order == last { 1.0 } else { f64::INFINITY })
    }
}

#[inline(always)]
fn reduced_entry(form: &Form, i: usize, j: usize, eliminated: usize) -> f64 {
    let (column, other) = (form.column(j), form.column(eliminated));
    (column[i] - other[i]) - (other[j] - other[eliminated])
}

/// Writes the lower triangle of the reduced Hessian in the variables `free`, with each `H(i,i)`
/// raised by `shift (M(i,i) + 1)`.
pub fn reduce(form: &Form, free: &[usize], eliminated: usize, shift: f64, hessian: &mut DenseBuf) {
    for (k, (column, &j)) in hessian.columns_mut().zip(free).enumerate() {
        for (entry, &i) in column[k..].iter_mut().zip(&free[k..]) {
            *entry = reduced_entry(form, i, j, eliminated);
        }
        column[k] += shift * (form.diagonal[j] + 1.0);
    }
}
