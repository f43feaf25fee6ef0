//! Solving a QP from a guess of its active set: the finish of every method, and the warm start.
//!
//! A round holds the active quantities at their limits and solves the KKT system of that face. It
//! then releases those whose multiplier has the wrong sign, and adds those that are violated.

use super::face::{EXHAUSTIVE, FINE, Face, QUICK, ROUGH};
use super::judge::Judge;
use crate::Result;
use crate::control::Monitor;
use crate::ipm::InteriorPoint;
use crate::ipm::newton::Newton;
use crate::linalg::alloc;
use crate::problem::{Point, Qp};

/// A violation or a wrong sign below this share of the point's size is rounding.
const NOISE: f64 = 1e-14;

/// One above this share is certain after a single step.
const GROSS: f64 = 100.0 * ROUGH.error;

/// A guess that comes this near to a limit, as a share of its size, touches it.
const TOUCHING: f64 = 1e-9;

/// One missing constraint can send the point far away, across many others. So a round corrects
/// only what goes wrong within this many times the way to the first fault.
const EARLY_FAULTS: f64 = 30.0;

/// A side is beyond doubt when its slack fell this many times faster than its price, or the
/// reverse.
const SEPARATION: f64 = 3.0;

/// An earlier answer may be 0 but for rounding, which says nothing of the variables' scale. It counts
/// as this share of the size that the data suggests.
const LEAST_SIZE: f64 = 1e-4;

/// Where the active set comes from. Every round starts from the guess's point, which picks the
/// answer where a face has many.
#[derive(Clone, Copy)]
pub enum Guess<'a> {
    /// The limits on which the multipliers press, or with no multipliers, those that are touched.
    Point(&'a Point),
    /// The sides whose slack falls faster than their price (R. Tapia's indicators), which needs no
    /// scale.
    Iterate(&'a InteriorPoint<'a>),
    /// The same before convergence, when only a face with no fault at all is worth stopping for.
    Early(&'a InteriorPoint<'a>),
}

pub struct Polisher<'a> {
    qp: Qp<'a>,
    monitor: &'a Monitor<'a>,
    face: Face<'a>,
    /// `(x, Cx)` at the guess.
    origin: Vec<f64>,
    /// For each quantity, the share of the way from the guess at which it goes wrong.
    faults: Vec<f64>,
    rounds: usize,
}

impl<'a> Polisher<'a> {
    pub fn new(qp: Qp<'a>, monitor: &'a Monitor) -> Result<Self> {
        let (origin, faults) = (alloc::zeros(qp.len())?, alloc::zeros(qp.len())?);
        Ok(Self { qp, monitor, face: Face::new(qp, monitor.threads())?, origin, faults, rounds: 0 })
    }

    /// The rounds of the last run.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Corrects the guess for up to `max_rounds`, and returns whether the judge has a solution.
    pub fn run(
        &mut self,
        guess: Guess,
        max_rounds: usize,
        newton: &mut Newton,
        judge: &mut Judge,
    ) -> bool {
        let centre = match guess {
            Guess::Point(point) => self.start_at_point(point),
            Guess::Iterate(ipm) | Guess::Early(ipm) => self.start_at_iterate(ipm),
        };
        let goal = match guess {
            _ if judge.tolerances.are_tight() => EXHAUSTIVE,
            Guess::Point(_) => QUICK,
            _ => FINE,
        };
        let least_size = if matches!(guess, Guess::Point(_)) { LEAST_SIZE } else { 0.0 };
        let mut fewest = usize::MAX;
        for round in 1..=max_rounds {
            self.rounds = round;
            if self.monitor.poll().is_some() || !self.face.minimise(centre, least_size, newton) {
                return false;
            }
            if !self.find_faults(centre, GROSS) || round == max_rounds {
                self.face.refine(goal, newton);
                self.find_faults(centre, NOISE.max(goal.error));
            }
            let changes = self.correct_faults(!matches!(guess, Guess::Point(_)));
            let is_last =
                changes == 0 || round == max_rounds || changes / 2 > fewest.saturating_add(2);
            let is_worth_judging =
                if matches!(guess, Guess::Early(_)) { changes == 0 } else { is_last };
            if is_worth_judging || is_last {
                return is_worth_judging && judge.offer(&self.face.point);
            }
            fewest = fewest.min(changes);
        }
        false
    }

    fn start_at_iterate<'p>(&mut self, ipm: &'p InteriorPoint) -> &'p Point {
        let iterate = &ipm.iterate;
        self.origin.copy_from_slice(&ipm.residuals.values);
        self.face.active.fill(0.0);
        for (side, (slack_fall, price_fall)) in iterate.sides.iter().zip(ipm.falls()) {
            if slack_fall > price_fall && side.sign * iterate.point.w[side.quantity] > 0.0 {
                self.face.active[side.quantity] = side.sign;
            }
        }
        &iterate.point
    }

    fn start_at_point<'p>(&mut self, guess: &'p Point) -> &'p Point {
        let (qp, n) = (self.qp, self.qp.n());
        self.origin[..n].copy_from_slice(&guess.x);
        (n..qp.len()).for_each(|k| self.origin[k] = qp.rows.column(k - n).dot(&guess.x));
        let size =
            guess.x.iter().zip(qp.units).fold(0.0, |size, (x, unit)| (x / unit).abs().max(size));
        let has_multipliers = guess.w.iter().any(|&w| w != 0.0);
        for (k, active) in self.face.active.iter_mut().enumerate() {
            let is_active = |&sign: &f64| {
                let slack = sign * (qp.limit(k, sign) - self.origin[k]);
                slack.is_finite()
                    && if has_multipliers {
                        sign * guess.w[k] > 0.0
                    } else {
                        slack <= TOUCHING * size * qp.units[k]
                    }
            };
            *active = [-1.0, 1.0].into_iter().find(is_active).unwrap_or(0.0);
        }
        guess
    }

    /// Returns whether there is any above the share `noise` of the point's size.
    fn find_faults(&mut self, centre: &Point, noise: f64) -> bool {
        let (qp, Face { active, point, residuals, .. }) = (self.qp, &self.face);
        let (primal_noise, dual_noise) =
            (noise * residuals.sizes.variables, noise * residuals.sizes.scaled_gradient);
        for (k, fault) in self.faults.iter_mut().enumerate() {
            let (w, value, limit) =
                (point.w[k], residuals.values[k], qp.clamp(k, residuals.values[k]));
            *fault = if qp.is_fixed(k) {
                f64::INFINITY
            } else if -active[k] * w * qp.units[k] > dual_noise {
                centre.w[k].abs() / (centre.w[k].abs() + w.abs())
            } else if active[k] == 0.0 && (value - limit).abs() > primal_noise * qp.units[k] {
                ((limit - self.origin[k]) / (value - self.origin[k])).clamp(0.0, 1.0)
            } else {
                f64::INFINITY
            };
        }
        self.faults.iter().any(|fault| fault.is_finite())
    }

    /// Also sets multipliers of the wrong sign to 0. Returns the number of changes. From a guess on
    /// the boundary, the order of faults means nothing.
    fn correct_faults(&mut self, is_interior: bool) -> usize {
        let first = self.faults.iter().copied().filter(|&fault| fault > 0.0).fold(1.0, f64::min);
        let last = if is_interior { EARLY_FAULTS * first } else { 1.0 };
        let Face { active, point, residuals, .. } = &mut self.face;
        for (k, w) in point.w.iter_mut().enumerate() {
            if active[k] * *w < 0.0 && !self.qp.is_fixed(k) {
                *w = 0.0;
            }
        }
        let mut changes = 0;
        for k in (0..self.qp.len()).filter(|&k| self.faults[k] <= last) {
            let excess = residuals.values[k] - self.qp.clamp(k, residuals.values[k]);
            active[k] = if active[k] == 0.0 { excess.signum() } else { 0.0 };
            changes += 1;
        }
        changes
    }
}

/// Whether the last step told of every side whether it is active.
pub fn is_settled(ipm: &InteriorPoint) -> bool {
    ipm.falls().all(|(slack, price)| slack.max(price) >= SEPARATION * slack.min(price))
}
