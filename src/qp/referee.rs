//! Watching the interior point's iterates for a reason to pause.

use std::ops::ControlFlow::{self, Break, Continue};

use super::judge::{ATTAINABLE, CLOSE, Tolerances};
use super::polish;
use super::session::Session;
use super::stall::Stall;
use crate::Result;
use crate::control::Stop;
use crate::ipm::InteriorPoint;
use crate::ipm::start::Reach;
use crate::linalg::vector;
use crate::problem::Point;
use crate::problem::certificate::Checker;

/// Idle iterations before giving up: far from a solution, and where only rounding can be in the
/// way.
const PATIENCE: usize = 15;
const PATIENCE_WHEN_CLOSE: usize = 4;

/// After so many jammed steps in a row, a start from farther out is quicker.
const MAX_JAMMED: usize = 5;

/// Below this error, the active set may already be the right one.
const NEAR: f64 = 1e-4;

/// With no interior, multipliers blow up in the last digits. So below this error, the first
/// iteration without progress is the time to polish.
const NEARLY_CLOSE: f64 = 1e-6;

/// If a converged iterate did not satisfy the judge, the next pause is at this share of its error.
const NEXT_GOAL: f64 = 1e-2;

/// Multipliers are checked as a certificate once they rule out points this many times the iterate's
/// size. If they do so at the second size for so many iterations and still fail, a diagnosis is
/// quicker.
const WORTH_CHECKING: f64 = 10.0;
const SUSPICIOUS: f64 = 1e4;
const MAX_SUSPICIONS: usize = 5;

/// Why a run of the method paused.
#[derive(Clone, Copy)]
pub enum Pause {
    /// The iterate is not yet accurate, but leaves no doubt about the active set.
    Settled,
    /// The iterate meets the goal, or has nearly met it and slowed down.
    Converged,
    /// The checker holds the proof.
    Infeasible,
    /// The checker holds a ray of descent; whether there is a feasible point is still open.
    Ray,
    Stalled,
    Stopped(Stop),
}

pub struct Referee<'a> {
    session: &'a Session<'a>,
    /// The caller's, but no tighter than [`CLOSE`]: polish is the cheaper way to more.
    tolerances: Tolerances,
    pub checker: Checker,
    best: Point,
    feasible: Point,
    has_feasible: bool,
    run: Run,
}

/// What is known of the current run.
struct Run {
    reach: Reach,
    /// The score at which to pause next, and the best so far.
    goal: f64,
    best_score: f64,
    best_error: f64,
    has_settled: bool,
    has_slowed: bool,
    suspicions: usize,
    stall: Stall,
}

impl Run {
    fn new(session: &Session, reach: Reach) -> Self {
        let (best_score, best_error, stall) =
            (f64::INFINITY, f64::INFINITY, Stall::new(session.step_tolerance));
        Self {
            reach,
            goal: 1.0,
            best_score,
            best_error,
            has_settled: false,
            has_slowed: false,
            suspicions: 0,
            stall,
        }
    }
}

impl<'a> Referee<'a> {
    pub fn new(session: &'a Session, tolerances: Tolerances) -> Result<Self> {
        Ok(Self {
            session,
            tolerances: tolerances.at_least(CLOSE),
            checker: Checker::new(session.qp)?,
            best: Point::origin(session.qp)?,
            feasible: Point::origin(session.qp)?,
            has_feasible: false,
            run: Run::new(session, Reach::Near),
        })
    }

    pub fn restart(&mut self, ipm: &InteriorPoint, reach: Reach) {
        self.run = Run::new(self.session, reach);
        self.remember(ipm);
    }

    /// The best iterate of this run.
    pub fn best(&self) -> &Point {
        &self.best
    }

    pub fn is_near(&self) -> bool {
        self.run.best_score <= 1.0 || self.run.best_error <= NEAR
    }

    pub fn suspects_infeasibility(&self) -> bool {
        self.run.suspicions >= MAX_SUSPICIONS
    }

    pub fn feasible_point(&self) -> Option<&Point> {
        self.has_feasible.then_some(&self.feasible)
    }

    pub fn note_feasible(&mut self, point: &Point) {
        self.feasible.assign(point);
        self.has_feasible = true;
    }

    pub fn review(&mut self, ipm: &InteriorPoint) -> ControlFlow<Pause> {
        let score = self.remember(ipm);
        let stop = self.session.count(ipm);
        let is_close = self.run.best_score <= 1.0 || is_at_rounding_level(ipm);
        let patience = if is_close { PATIENCE_WHEN_CLOSE } else { PATIENCE };
        let idle = self.run.stall.record(ipm);

        if score < self.run.goal {
            self.run.goal = NEXT_GOAL * score;
            Break(Pause::Converged)
        } else if !self.has_feasible && self.finds_infeasibility(ipm) {
            Break(Pause::Infeasible)
        } else if self.finds_ray(ipm) {
            Break(Pause::Ray)
        } else if let Some(stop) = stop {
            Break(Pause::Stopped(stop))
        } else if idle >= patience
            || (self.run.reach == Reach::Near
                && (self.suspects_infeasibility() || self.run.stall.jammed() >= MAX_JAMMED))
        {
            Break(Pause::Stalled)
        } else if idle > 0 && !self.run.has_slowed && ipm.residuals.relative.worst() <= NEARLY_CLOSE
        {
            self.run.has_slowed = true;
            Break(Pause::Converged)
        } else if !self.run.has_settled
            && ipm.residuals.relative.worst() <= NEAR
            && polish::is_settled(ipm)
        {
            self.run.has_settled = true;
            Break(Pause::Settled)
        } else {
            Continue(())
        }
    }

    /// Keeps the iterate if it is the best or the first feasible one. Returns its score.
    fn remember(&mut self, ipm: &InteriorPoint) -> f64 {
        let errors = ipm.residuals.relative;
        let score = self.tolerances.score(errors);
        if score < self.run.best_score {
            self.best.assign(&ipm.iterate.point);
            (self.run.best_score, self.run.best_error) = (score, errors.worst());
        }
        if !self.has_feasible && errors.primal <= ATTAINABLE {
            self.note_feasible(&ipm.iterate.point);
        }
        score
    }

    /// With no feasible point, the multipliers grow along a certificate. Any feasible `x` has
    /// `x'(I, C')w <= Σ w·limit`, so a negative sum and small forces rule out all but a huge one.
    fn finds_infeasibility(&mut self, ipm: &InteriorPoint) -> bool {
        let (qp, Point { x, w }) = (self.session.qp, &ipm.iterate.point);
        let forces = ipm.residuals.row_forces.iter().zip(w).map(|(rows, bound)| rows + bound);
        let work: f64 = forces.zip(x).map(|(force, x)| (force * x).abs()).sum();
        let limits = qp.lower.iter().zip(qp.upper).zip(w).filter(|(_, w)| **w != 0.0);
        let support: f64 = limits.map(|((lower, upper), w)| (w * lower).max(w * upper)).sum();
        self.run.suspicions =
            if -support > SUSPICIOUS * work { self.run.suspicions + 1 } else { 0 };
        let guesses = [&w[qp.n()..], &ipm.direction.newton[qp.n()..]];
        -support > WORTH_CHECKING * work
            && guesses
                .iter()
                .any(|guess| self.checker.proves_infeasible(qp, guess, self.tolerances.constraint))
    }

    /// With no lower limit, the steps come to lie along a ray, and each rivals all before it.
    fn finds_ray(&mut self, ipm: &InteriorPoint) -> bool {
        let qp = self.session.qp;
        let step = &ipm.direction.newton[..qp.n()];
        -vector::dot(qp.f, step) > 0.1 * vector::dot(qp.f, &ipm.iterate.point.x).abs()
            && self.checker.proves_descent_ray(qp, step)
    }
}

/// Whether the gap is no more than rounding, which in a badly conditioned `H` can be far above
/// the tolerance.
fn is_at_rounding_level(ipm: &InteriorPoint) -> bool {
    ipm.iterate.complementarity() <= ipm.residuals.gap_rounding(&ipm.iterate.point)
}
