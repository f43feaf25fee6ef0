//! A test of optimality that does not depend on the units of the variables.
//!
//! A small residual proves little for a variable whose range is far larger than the others'. So
//! each downhill entry of the reduced gradient is also multiplied by the distance that its variable
//! may still have to go. That is its worth: a change of the objective, in the objective's units.

use super::iterate::Iterate;
use crate::linalg::vector;

/// The worth that a variable of a solution may have left.
#[derive(Clone, Copy)]
pub struct Worth {
    /// Relative to the objective's two terms.
    tolerance: f64,
    /// Their least size, for a solution at which both vanish.
    floor: f64,
}

impl Worth {
    pub fn new(tolerance: f64, start: &Iterate) -> Self {
        Self { tolerance, floor: terms(start).min(1.0) }
    }

    pub fn is_negligible(self, point: &Iterate) -> bool {
        let allowed = self.tolerance * terms(point).max(self.floor);
        (0..point.x.len()).all(|i| {
            let (slope, cost) = (point.reduced[i].abs(), point.model.f[i].abs());
            let bound = point.model.set.bounds().ahead(i, -point.reduced[i]);
            slope <= self.tolerance * cost
                || slope * (bound - point.x[i]).abs() <= allowed
                || slope * point.x[i].abs().max(newton_step(point, i)) <= allowed
        })
    }
}

/// `|x'Hx/2| + |f'x|`.
fn terms(point: &Iterate) -> f64 {
    let linear = vector::dot(point.model.f, &point.x);
    (point.objective - linear).abs() + linear.abs()
}

/// How far variable `i` would move alone and without bounds, or 0 if the data does not tell.
fn newton_step(point: &Iterate, i: usize) -> f64 {
    let Some(entries) = point.model.h.entries() else { return 0.0 };
    match entries.diagonal(i) {
        // With no cost either, the slope is the error of a multiplier, which others answer for.
        0.0 if point.model.f[i] == 0.0 => 0.0,
        curvature => (point.reduced[i] / curvature).abs(),
    }
}
