//! What the methods share during one solve, and how they end.

use std::cell::Cell;

use crate::Progress;
use crate::control::{Monitor, Stop};
use crate::ipm::InteriorPoint;
use crate::problem::Qp;

const DEFAULT_MAX_ITERATIONS: usize = 200;

/// How a method ended. The judge holds its best point.
pub enum Outcome {
    Solved,
    LocalMinimum,
    /// With Farkas's multipliers for the reduced problem.
    Infeasible(Vec<f64>),
    /// The equalities contradict each other, but this point meets them within the tolerance.
    Inconsistent(Vec<f64>),
    /// With the ray.
    Unbounded(Vec<f64>),
    /// With the diagonal entry at which factoring `H` fails.
    NotConvex(usize),
    Stalled,
    Stopped(Stop),
}

pub struct Session<'a> {
    /// The reduced problem.
    pub qp: Qp<'a>,
    pub monitor: &'a Monitor<'a>,
    pub step_tolerance: f64,
    /// Those of the interior point, over all its runs.
    iterations: Cell<usize>,
}

impl<'a> Session<'a> {
    pub fn new(qp: Qp<'a>, monitor: &'a Monitor<'a>, step_tolerance: f64) -> Self {
        Self { qp, monitor, step_tolerance, iterations: Cell::new(0) }
    }

    /// The same session on a problem with other limits.
    pub fn continued_on<'b>(&'b self, qp: Qp<'b>) -> Session<'b> {
        Session { qp, iterations: self.iterations.clone(), ..*self }
    }

    pub fn iterations(&self) -> usize {
        self.iterations.get()
    }

    /// Why no further iteration may start, if so.
    pub fn stop(&self) -> Option<Stop> {
        let is_spent = self.iterations() >= self.monitor.max_iterations(DEFAULT_MAX_ITERATIONS);
        self.monitor.poll().or(is_spent.then_some(Stop::IterationLimit))
    }

    /// Counts and shows an iteration.
    pub fn count(&self, ipm: &InteriorPoint) -> Option<Stop> {
        self.iterations.set(self.iterations() + 1);
        self.show(ipm)
    }

    pub fn show(&self, ipm: &InteriorPoint) -> Option<Stop> {
        let errors = ipm.residuals.absolute;
        self.monitor.report(Progress {
            objective: ipm.residuals.objective,
            primal_residual: errors.primal,
            dual_residual: errors.dual,
            gap: errors.gap,
            complementarity: ipm.iterate.complementarity(),
            step: ipm.lengths.shorter(),
            ..Progress::at(self.iterations())
        });
        self.stop()
    }
}
