//! The one place that calls a point a solution. It sees only the caller's own problem.

use super::Options;
use super::presolve::Presolve;
use crate::Result;
use crate::control::Threads;
use crate::problem::{Errors, Point, Residuals};

/// An error of a few hundred roundings is what solving a linear system leaves: no tolerance can ask for less.
const ATTAINABLE: f64 = 1e-13;

/// A point this accurate is a solution to any practical end. If the caller asks for more, the rest
/// is a fight with rounding, and no other start or diagnosis can help.
pub const CLOSE: f64 = 1e-8;

/// However large rounding is, it never excuses a gradient above this share of its terms.
const INEXCUSABLE: f64 = 1e-2;

#[derive(Clone, Copy)]
pub struct Tolerances {
    pub constraint: f64,
    pub optimality: f64,
}

impl Tolerances {
    /// The largest of the errors over its tolerance: 1 or less passes.
    pub fn score(self, errors: Errors) -> f64 {
        let Errors { primal, dual, gap } = errors;
        Errors {
            primal: primal / self.constraint,
            dual: dual / self.optimality,
            gap: gap / self.optimality,
        }
        .worst()
    }

    pub fn at_least(self, floor: f64) -> Self {
        Self { constraint: self.constraint.max(floor), optimality: self.optimality.max(floor) }
    }
}

/// Keeps the best of the points that it is offered.
pub struct Judge<'a> {
    presolve: &'a Presolve<'a>,
    pub tolerances: Tolerances,
    threads: Threads,
    residuals: Residuals,
    candidate: Point,
    best: Point,
    best_errors: Option<Errors>,
}

impl<'a> Judge<'a> {
    pub fn new(presolve: &'a Presolve<'a>, options: &Options, threads: Threads) -> Result<Self> {
        let qp = presolve.original();
        let tolerances = Tolerances {
            constraint: options.constraint_tolerance,
            optimality: options.optimality_tolerance,
        };
        Ok(Self {
            presolve,
            tolerances: tolerances.at_least(f64::EPSILON),
            threads,
            residuals: Residuals::new(qp)?,
            candidate: Point::origin(qp)?,
            best: Point::origin(qp)?,
            best_errors: None,
        })
    }

    /// Considers a point of the reduced problem. Returns whether the best point is now a solution.
    pub fn offer(&mut self, point: &Point) -> bool {
        let qp = self.presolve.original();
        self.candidate.assign(point);
        self.candidate.clamp(self.presolve.reduced());
        self.presolve.restore(&mut self.candidate.w);
        self.residuals.update(qp, &mut self.candidate, self.threads);
        let errors = self.residuals.relative(qp, &self.candidate);
        let score = |errors| self.tolerances.score(errors);
        if score(errors) < self.best_errors.map_or(f64::INFINITY, score) {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.best_errors = Some(errors);
        }
        self.meets(self.tolerances) || (self.is_close() && self.only_rounding_is_left())
    }

    /// Forgets the points offered so far, in favour of `point`.
    pub fn insist_on(&mut self, point: &Point) {
        self.best_errors = None;
        self.offer(point);
    }

    pub fn is_close(&self) -> bool {
        self.meets(self.tolerances.at_least(CLOSE))
    }

    fn meets(&self, tolerances: Tolerances) -> bool {
        self.best_errors.is_some_and(|errors| tolerances.score(errors) <= 1.0)
    }

    /// Whether the best point is as good as double precision permits.
    pub fn only_rounding_is_left(&mut self) -> bool {
        self.best_errors.is_some_and(|errors| errors.dual <= INEXCUSABLE)
            && self.tolerances.at_least(ATTAINABLE).score(self.errors_beyond_rounding()) <= 1.0
    }

    pub fn is_feasible(&mut self) -> bool {
        self.errors_beyond_rounding().primal <= self.tolerances.at_least(CLOSE).constraint
    }

    fn errors_beyond_rounding(&mut self) -> Errors {
        self.residuals.update(self.presolve.original(), &mut self.best, self.threads);
        self.residuals.beyond_rounding(self.presolve.original(), &self.best)
    }

    /// The best point, its objective and its absolute errors.
    pub fn into_best(mut self) -> (Point, f64, Errors) {
        let qp = self.presolve.original();
        self.residuals.update(qp, &mut self.best, self.threads);
        let errors = self.residuals.absolute(qp, &self.best);
        (self.best, self.residuals.objective, errors)
    }
}
