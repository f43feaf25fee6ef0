//! Noticing that the interior-point method has stopped getting anywhere.

use crate::ipm::InteriorPoint;
use crate::problem::Errors;

/// An error must fall to this share of its least value so far to count as progress.
const PROGRESS: f64 = 0.8;

/// Counts the iterations since an error that still matters last fell.
pub struct Stall {
    least: [f64; 4],
    idle: usize,
    step_tolerance: f64,
}

impl Stall {
    pub fn new(step_tolerance: f64) -> Self {
        Self { least: [f64::INFINITY; 4], idle: 0, step_tolerance }
    }

    /// Records an iterate, and returns the number of idle ones in a row. Far from a solution,
    /// relative errors can stay near 1 while the absolute ones fall, so both are followed.
    pub fn record(&mut self, ipm: &InteriorPoint, absolute: Errors, relative: Errors) -> usize {
        let worst = relative.worst();
        // An error far below the worst one can go on falling without being of any use.
        let matters = |error: f64| error >= 1e-3 * worst.min(1.0);
        let mu_matters =
            ipm.iterate.complementarity() >= 1e-3 * absolute.gap && matters(relative.gap);
        let errors = [
            (worst, true),
            (absolute.primal, matters(relative.primal)),
            (absolute.dual, matters(relative.dual)),
            (ipm.iterate.complementarity(), mu_matters),
        ];
        self.idle += 1;
        for (least, (error, matters)) in self.least.iter_mut().zip(errors) {
            if error < PROGRESS * *least {
                *least = error;
                if matters && ipm.lengths.primal.max(ipm.lengths.dual) >= self.step_tolerance {
                    self.idle = 0;
                }
            }
        }
        if worst.is_nan() { usize::MAX } else { self.idle }
    }
}
