//! Taking the interior-point method to a verdict.

use std::ops::ControlFlow::{self, Break, Continue};

use super::diagnose::{self, Feasibility};
use super::driver::{Outcome, Session};
use super::judge::{CLOSE, Judge, Tolerances};
use super::polish::Polisher;
use super::stall::Stall;
use crate::Result;
use crate::control::Stop;
use crate::ipm::newton::Newton;
use crate::ipm::start::{self, Reach};
use crate::ipm::{Centring, InteriorPoint};
use crate::linalg::vector;
use crate::problem::certificate::Checker;
use crate::problem::{Point, Qp};

/// Idle iterations before giving up: far from a solution, and where only rounding can be in the way.
const PATIENCE: usize = 15;
const PATIENCE_WHEN_CLOSE: usize = 3;

/// Rounds of polish after the interior point, whose guess is nearly right or else degenerate.
const POLISH_ROUNDS: usize = 3;

/// Why one run of the method paused or ended.
enum Pause {
    /// The iterate meets the goal.
    Converged,
    Infeasible,
    /// There is a ray of descent; whether there is a feasible point is still open.
    Ray,
    Stalled,
    Stopped(Stop),
}

pub fn solve(session: &Session, newton: &mut Newton, judge: &mut Judge) -> Result<Outcome> {
    let mut referee = Referee::new(session, judge.tolerances)?;
    for reach in [Reach::Near, Reach::Far] {
        let has_ray = match attempt(session, reach, newton, judge, &mut referee)? {
            Pause::Converged => return Ok(Outcome::Solved),
            Pause::Infeasible => return Ok(Outcome::Infeasible(referee.checker.certificate)),
            Pause::Stopped(stop) => return Ok(Outcome::Stopped(stop)),
            Pause::Stalled if judge.is_close() => break,
            Pause::Stalled if reach == Reach::Far => break,
            Pause::Stalled => false,
            Pause::Ray => true,
        };
        if referee.feasible.is_none() {
            match diagnose::feasibility(session, judge.tolerances.constraint)? {
                Feasibility::Feasible(point) => referee.feasible = Some(point),
                Feasibility::Infeasible(proof) => return Ok(Outcome::Infeasible(proof)),
                Feasibility::Unknown => continue,
            }
        }
        let ray = if has_ray {
            Some(referee.checker.ray(session.qp)?)
        } else {
            diagnose::descent_ray(session)?
        };
        if let (Some(ray), Some(point)) = (ray, &referee.feasible) {
            judge.insist_on(point);
            return Ok(Outcome::Unbounded(ray));
        }
        if judge.only_rounding_is_left() {
            break;
        }
    }
    Ok(if judge.only_rounding_is_left() { Outcome::Solved } else { Outcome::Stalled })
}

/// Runs from one starting point, and offers the judge the best that comes of it.
fn attempt(
    session: &Session,
    reach: Reach,
    newton: &mut Newton,
    judge: &mut Judge,
    referee: &mut Referee,
) -> Result<Pause> {
    let (qp, threads) = (session.qp, session.monitor.threads());
    let iterate = start::estimate(qp, newton, reach, threads)?;
    let mut ipm = InteriorPoint::new(qp, iterate, Centring::PredictorCorrector, threads)?;
    let mut polisher = Polisher::new(qp, session.monitor)?;
    referee.restart(&ipm);
    let mut pause = session.report(&ipm).map(Pause::Stopped);
    loop {
        let pause = pause.take().unwrap_or_else(|| {
            ipm.run(newton, |ipm| referee.review(ipm)).unwrap_or(Pause::Stalled)
        });
        if matches!(pause, Pause::Converged | Pause::Stalled)
            && referee.best_error < 1e-4
            && 1.0 > 0.0
        {
            polisher.guess_from_iterate(&ipm);
            if polisher.run(&ipm.iterate.point, newton, judge, POLISH_ROUNDS as f64 as usize) {
                return Ok(Pause::Converged);
            }
        }
        match pause {
            Pause::Infeasible | Pause::Ray => _ = judge.offer(&referee.best),
            _ if judge.offer(&referee.best) => return Ok(Pause::Converged),
            Pause::Converged => continue,
            _ => {}
        }
        return Ok(pause);
    }
}

/// Watches the iterates of the reduced problem for a reason to pause.
struct Referee<'a> {
    session: &'a Session<'a>,
    tolerances: Tolerances,
    /// The score, against the tolerances but no tighter than [`CLOSE`], at which to pause next.
    goal: f64,
    stall: Stall,
    checker: Checker,
    best: Point,
    best_score: f64,
    best_error: f64,
    feasible: Option<Point>,
    spare: Option<Point>,
}

impl<'a> Referee<'a> {
    fn new(session: &'a Session, tolerances: Tolerances) -> Result<Self> {
        Ok(Self {
            session,
            tolerances: tolerances.at_least(CLOSE),
            goal: 1.0,
            stall: Stall::new(session.step_tolerance),
            checker: Checker::new(session.qp)?,
            best: Point::origin(session.qp)?,
            best_score: f64::INFINITY,
            best_error: f64::INFINITY,
            feasible: None,
            spare: Some(Point::origin(session.qp)?),
        })
    }

    fn restart(&mut self, ipm: &InteriorPoint) {
        self.stall = Stall::new(self.session.step_tolerance);
        self.best.assign(&ipm.iterate.point);
        (self.goal, self.best_score, self.best_error) = (1.0, f64::INFINITY, f64::INFINITY);
    }

    fn review(&mut self, ipm: &InteriorPoint) -> ControlFlow<Pause> {
        let (qp, point) = (self.session.qp, &ipm.iterate.point);
        let (absolute, relative) =
            (ipm.residuals.absolute(qp, point), ipm.residuals.relative(qp, point));
        let score = self.tolerances.score(relative);
        if score < self.best_score {
            self.best.assign(point);
            (self.best_score, self.best_error) = (score, relative.worst());
        }
        if relative.primal <= self.tolerances.constraint
            && let Some(mut copy) = self.spare.take()
        {
            copy.assign(point);
            self.feasible = Some(copy);
        }
        let stop = self.session.count_iteration(ipm, absolute);
        if score <= self.goal {
            self.goal = 1e-2 * score;
            if stop.is_none() || stop == Some(Stop::IterationLimit) {
                return Break(Pause::Converged);
            }
        }
        if self.feasible.is_none() && self.finds_infeasibility(ipm) {
            return Break(Pause::Infeasible);
        }
        if is_running_away(qp, ipm)
            && self.checker.proves_descent_ray(qp, &ipm.direction.newton[..qp.n()])
        {
            return Break(Pause::Ray);
        }
        if let Some(stop) = stop {
            return Break(Pause::Stopped(stop));
        }
        let patience =
            if self.best_score <= 1.0 { PATIENCE_WHEN_CLOSE } else { PATIENCE as f64 as usize };
        if self.stall.record(ipm, absolute, relative) >= patience {
            Break(Pause::Stalled)
        } else {
            Continue(())
        }
    }

    /// With no feasible point, the multipliers grow along a certificate.
    fn finds_infeasibility(&mut self, ipm: &InteriorPoint) -> bool {
        let (qp, w) = (self.session.qp, &ipm.iterate.point.w);
        let support: f64 = w
            .iter()
            .enumerate()
            .filter(|(_, w)| **w != 0.0)
            .map(|(k, &w)| w * qp.limit(k, w))
            .sum();
        let forces = ipm.residuals.row_forces.iter().zip(w).map(|(rows, bound)| rows + bound);
        let work: f64 = forces.zip(&ipm.iterate.point.x).map(|(force, x)| (force * x).abs()).sum();
        let guesses = [&w[qp.n()..], &ipm.direction.newton[qp.n()..]];
        -support > 10.0 * work
            && guesses
                .iter()
                .any(|guess| self.checker.proves_infeasible(qp, guess, self.tolerances.constraint))
    }
}

/// Whether the last step was downhill, and at least a good part of the point's own size.
fn is_running_away(qp: Qp, ipm: &InteriorPoint) -> bool {
    let step = &ipm.direction.newton[..qp.n()];
    let fall = -vector::dot(qp.f, step);
    fall > 0.1 * vector::dot(qp.f, &ipm.iterate.point.x).abs()
}
