//! The one place that calls a point a solution. It sees only the caller's own problem.

use super::Options;
use super::presolve::Presolve;
use crate::Result;
use crate::control::Threads;
use crate::linalg::vector;
use crate::problem::{Errors, Point, Residuals};

/// A few hundred roundings is what solving a linear system leaves: no tolerance can ask for less.
pub const ATTAINABLE: f64 = 1e-13;

/// A point this accurate is a solution to any practical end. If the caller asks for more, the rest
/// is a fight with rounding, and no other start or diagnosis can help.
pub const CLOSE: f64 = 1e-8;

/// However large rounding is, it never excuses a gap above this share of the objective. That far
/// out, any point passes for a solution.
const INEXCUSABLE: f64 = 1e-2;

/// Where rounding in `Hx` is this share of `f`, a minimum may be made by the rounding of `H` alone.
const FAR_OUT: f64 = 1e-6;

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

    pub fn are_tight(self) -> bool {
        self.constraint.min(self.optimality) < CLOSE
    }

    pub fn at_least(self, floor: f64) -> Self {
        Self { constraint: self.constraint.max(floor), optimality: self.optimality.max(floor) }
    }
}

/// What the judge found at a point.
#[derive(Clone, Copy)]
struct Finding {
    objective: f64,
    absolute: Errors,
    relative: Errors,
    /// Whether it meets the tolerances, or misses them by no more than rounding.
    only_rounding_is_left: bool,
    is_feasible: bool,
}

/// Keeps the best of the points that it is offered.
pub struct Judge<'a> {
    presolve: &'a Presolve<'a>,
    pub tolerances: Tolerances,
    threads: Threads,
    residuals: Residuals,
    candidate: Point,
    best: Point,
    finding: Option<Finding>,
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
            finding: None,
        })
    }

    /// Considers a point of the reduced problem. Returns whether the best point is now a solution.
    pub fn offer(&mut self, point: &Point) -> bool {
        self.candidate.assign(point);
        self.candidate.clamp(self.presolve.reduced());
        self.presolve.restore(&mut self.candidate.w);
        let finding = self.examine_candidate();
        let rank = |finding: Finding| {
            (!finding.only_rounding_is_left, self.tolerances.score(finding.relative))
        };
        if rank(finding) < self.finding.map_or((true, f64::INFINITY), rank) {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.finding = Some(finding);
        }
        self.is_close() && self.only_rounding_is_left()
    }

    /// Forgets the points offered so far, in favour of `point`.
    pub fn insist_on(&mut self, point: &Point) {
        self.finding = None;
        self.offer(point);
    }

    pub fn is_close(&self) -> bool {
        self.finding.is_some_and(|best| self.tolerances.at_least(CLOSE).score(best.relative) <= 1.0)
    }

    /// Whether the best point meets the tolerances, or is as good as double precision permits.
    pub fn only_rounding_is_left(&self) -> bool {
        self.finding.is_some_and(|best| best.only_rounding_is_left)
    }

    pub fn is_feasible(&self) -> bool {
        self.finding.is_some_and(|best| best.is_feasible)
    }

    /// Whether the best point lies so far out that the problem may be unbounded but for rounding.
    pub fn is_far_out(&self) -> bool {
        let qp = self.presolve.original();
        qp.hessian.rounding(&self.best.x) > FAR_OUT * vector::norm_inf(qp.f)
    }

    /// The best point, its objective and its absolute errors. With none on offer, the origin's.
    pub fn into_best(mut self) -> Result<(Point, f64, Errors)> {
        if let Some(best) = self.finding {
            return Ok((self.best, best.objective, best.absolute));
        }
        self.candidate = Point::origin(self.presolve.original())?;
        let origin = self.examine_candidate();
        Ok((self.candidate, origin.objective, origin.absolute))
    }

    fn examine_candidate(&mut self) -> Finding {
        let qp = self.presolve.original();
        self.residuals.update(qp, &mut self.candidate, self.threads);
        let Residuals { objective, absolute, relative, .. } = self.residuals;
        let passes = self.tolerances.score(relative) <= 1.0;
        let real =
            if passes { relative } else { self.residuals.beyond_rounding(qp, &self.candidate) };
        let is_excused =
            relative.gap <= INEXCUSABLE && self.tolerances.at_least(ATTAINABLE).score(real) <= 1.0;
        let is_feasible = real.primal <= self.tolerances.at_least(CLOSE).constraint;
        Finding {
            objective,
            absolute,
            relative,
            only_rounding_is_left: passes || is_excused,
            is_feasible,
        }
    }
}
