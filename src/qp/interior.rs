//! Taking the interior-point method to a verdict.

use super::diagnose::{self, Feasibility};
use super::judge::Judge;
use super::polish::{Guess, Polisher};
use super::referee::{Pause, Referee};
use super::session::{Outcome, Session};
use crate::Result;
use crate::ipm::newton::Newton;
use crate::ipm::start::{self, Reach};
use crate::ipm::{Centring, InteriorPoint};

/// Rounds of polish. The interior point's guess is nearly right, or else too degenerate to mend.
const POLISH_ROUNDS: usize = 3;
const EARLY_POLISH_ROUNDS: usize = 2;

/// Where polish fails, the method goes on and polish is tried again so often: within the tolerance
/// on the objective, `x` can still be off by its square root.
const POLISH_RETRIES: usize = 2;

/// Runs the method, and if it stalls, runs it again from farther out. Whether there is a solution
/// at all is asked once: as soon as the iterates suggest that there is none, or else last.
pub fn solve(
    session: &Session,
    newton: &mut Newton,
    polisher: &mut Polisher,
    judge: &mut Judge,
) -> Result<Outcome> {
    let mut referee = Referee::new(session, judge.tolerances)?;
    let mut is_diagnosed = false;
    for reach in [Reach::Near, Reach::Far] {
        let ray = match attempt(session, reach, newton, polisher, judge, &mut referee)? {
            Pause::Converged => return confirm(session, judge),
            Pause::Infeasible => {
                return Ok(Outcome::Infeasible(referee.checker.into_multipliers()));
            }
            Pause::Stopped(stop) => return Ok(Outcome::Stopped(stop)),
            Pause::Ray => Some(referee.checker.ray(session.qp)?),
            Pause::Stalled | Pause::Settled if judge.only_rounding_is_left() => {
                return confirm(session, judge);
            }
            Pause::Stalled | Pause::Settled if judge.is_close() => break,
            Pause::Stalled | Pause::Settled => None,
        };
        let is_due = !is_diagnosed && (reach == Reach::Far || referee.suspects_infeasibility());
        if ray.is_some() || is_due {
            is_diagnosed = true;
            if let Some(outcome) = diagnose(session, ray, judge, &mut referee)? {
                return Ok(outcome);
            }
        }
    }
    Ok(session.stop().map_or(Outcome::Stalled, Outcome::Stopped))
}

/// A singular `H` is often definite by rounding, which turns a ray into a distant minimum.
fn confirm(session: &Session, judge: &Judge) -> Result<Outcome> {
    let ray = if judge.is_far_out() { diagnose::descent_ray(session)? } else { None };
    Ok(ray.map_or(Outcome::Solved, Outcome::Unbounded))
}

/// Looks for a proof that there is no solution. A `ray` proves nothing without a feasible point.
fn diagnose(
    session: &Session,
    ray: Option<Vec<f64>>,
    judge: &mut Judge,
    referee: &mut Referee,
) -> Result<Option<Outcome>> {
    if referee.feasible_point().is_none() {
        match diagnose::feasibility(session, judge.tolerances)? {
            Feasibility::Feasible(point) => referee.note_feasible(&point),
            Feasibility::Infeasible(proof) => return Ok(Some(Outcome::Infeasible(proof))),
            Feasibility::Inconsistent(point) => return Ok(Some(Outcome::Inconsistent(point.x))),
            Feasibility::Unknown => {}
        }
    }
    let Some(point) = referee.feasible_point() else { return Ok(None) };
    let ray = if ray.is_some() { ray } else { diagnose::descent_ray(session)? };
    Ok(ray.map(|ray| {
        judge.insist_on(point);
        Outcome::Unbounded(ray)
    }))
}

/// Runs from one starting point, and offers the judge the best that comes of it.
fn attempt(
    session: &Session,
    reach: Reach,
    newton: &mut Newton,
    polisher: &mut Polisher,
    judge: &mut Judge,
    referee: &mut Referee,
) -> Result<Pause> {
    let (qp, threads) = (session.qp, session.monitor.threads());
    let iterate = start::estimate(qp, newton, reach, threads)?;
    let mut ipm = InteriorPoint::new(qp, iterate, Centring::PredictorCorrector, threads)?;
    referee.restart(&ipm, reach);
    session.show(&ipm);
    let mut retries = POLISH_RETRIES;
    loop {
        let pause = match session.stop() {
            Some(stop) => Pause::Stopped(stop),
            None => ipm
                .run(newton, |ipm| referee.review(ipm))
                .unwrap_or_else(|_| session.monitor.poll().map_or(Pause::Stalled, Pause::Stopped)),
        };
        let is_polished = match pause {
            Pause::Settled => polisher.run(Guess::Early(&ipm), EARLY_POLISH_ROUNDS, newton, judge),
            Pause::Converged | Pause::Stalled if referee.is_near() => {
                polisher.run(Guess::Iterate(&ipm), POLISH_ROUNDS, newton, judge)
            }
            _ => false,
        };
        if is_polished {
            return Ok(Pause::Converged);
        }
        let is_solved = match pause {
            Pause::Settled => continue,
            Pause::Converged if retries > 0 => {
                retries -= 1;
                continue;
            }
            Pause::Stalled => judge.offer(referee.best()) | judge.offer(&ipm.iterate.point),
            _ => judge.offer(referee.best()) && !matches!(pause, Pause::Infeasible | Pause::Ray),
        };
        if is_solved {
            return Ok(Pause::Converged);
        } else if !matches!(pause, Pause::Converged) {
            return Ok(pause);
        }
    }
}
