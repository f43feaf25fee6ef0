//! Solving a QP from a guess of its active set: the finish of every method, and the warm start.
//!
//! A round holds the active quantities at their limits and solves the KKT system of that face. It
//! then releases those whose multiplier has the wrong sign, and adds those that are violated.

use super::judge::Judge;
use crate::Result;
use crate::control::Monitor;
use crate::ipm::InteriorPoint;
use crate::ipm::newton::Newton;
use crate::linalg::{alloc, vector};
use crate::problem::{Point, Qp, Residuals};

/// Proximal steps on one face. Each gains many digits, or else the face has no minimum.
const MAX_STEPS: usize = 12;

/// A violation or a wrong sign below this share of the point's size is rounding.
const NOISE: f64 = 1e-14;

/// A guess that comes this near to a limit, as a share of its size, touches it.
const TOUCHING: f64 = 1e-9;

pub struct Polisher<'a> {
    qp: Qp<'a>,
    monitor: &'a Monitor<'a>,
    /// The side at which each quantity is held: 1 upper, -1 lower, 0 neither.
    active: Vec<i8>,
    point: Point,
    residuals: Residuals,
    stiffness: Vec<f64>,
    rhs: Vec<f64>,
    step: Vec<f64>,
    pub rounds: usize,
}

impl<'a> Polisher<'a> {
    pub fn new(qp: Qp<'a>, monitor: &'a Monitor) -> Result<Self> {
        Ok(Self {
            qp,
            monitor,
            active: alloc::zeros(qp.len())?,
            point: Point::origin(qp)?,
            residuals: Residuals::new(qp)?,
            stiffness: alloc::zeros(qp.len())?,
            rhs: alloc::zeros(qp.len())?,
            step: alloc::zeros(qp.len())?,
            rounds: 0,
        })
    }

    /// Takes the sides whose slack is falling faster than their price (R. Tapia's indicators),
    /// a test that needs no scale.
    pub fn guess_from_iterate(&mut self, ipm: &InteriorPoint) {
        let (iterate, direction) = (&ipm.iterate, &ipm.direction);
        self.active.fill(0);
        for (i, side) in iterate.sides.iter().enumerate() {
            let slack_fall = -ipm.lengths.primal * direction.slacks[i] / iterate.slacks[i];
            let price_fall = -ipm.lengths.dual * direction.prices[i] / iterate.prices[i];
            if slack_fall > price_fall && side.sign * iterate.point.w[side.quantity] > 0.0 {
                self.active[side.quantity] = side.sign as i8;
            }
        }
    }

    /// Takes the limits on which the multipliers press, or with no multipliers, those that are touched.
    pub fn guess_from_point(&mut self, guess: &Point) {
        let qp = self.qp;
        let has_multipliers = guess.w.iter().any(|&w| w != 0.0);
        self.point.assign(guess);
        self.residuals.update(qp, &mut self.point, self.monitor.threads());
        let reach = TOUCHING * self.residuals.primal_size(qp);
        for (k, active) in self.active.iter_mut().enumerate() {
            let is_active = |side: &i8| {
                let (sign, value) = (f64::from(*side), self.residuals.values[k]);
                let slack = sign * (qp.limit(k, sign) - value);
                slack.is_finite()
                    && if has_multipliers {
                        sign * guess.w[k] > 0.0
                    } else {
                        slack <= reach * qp.units[k]
                    }
            };
            *active = [-1, 1].into_iter().find(is_active).unwrap_or(0);
        }
    }

    /// Corrects the guess for up to `max_rounds`, and returns whether the judge has a solution.
    /// Every round starts from `centre`, which picks the answer where a face has many.
    pub fn run(
        &mut self,
        centre: &Point,
        newton: &mut Newton,
        judge: &mut Judge,
        max_rounds: usize,
    ) -> bool {
        let mut fewest = usize::MAX;
        for _ in 0..max_rounds {
            self.rounds += 1;
            if self.monitor.poll().is_some() || !self.solve_face(centre, newton) {
                return false;
            }
            let changes = self.correct_guess();
            let is_last = changes == 0 || changes > fewest.saturating_mul(2);
            if judge.offer(&self.point) || is_last {
                return judge.offer(&self.point);
            }
            fewest = fewest.min(changes);
        }
        false
    }

    fn is_held(&self, k: usize) -> bool {
        self.active[k] != 0 || self.qp.is_fixed(k)
    }

    fn held_value(&self, k: usize) -> f64 {
        self.qp.limit(k, f64::from(self.active[k]))
    }

    fn solve_face(&mut self, centre: &Point, newton: &mut Newton) -> bool {
        let (qp, n, threads) = (self.qp, self.qp.n(), self.monitor.threads());
        self.point.assign(centre);
        for k in 0..qp.len() {
            let is_held = self.is_held(k);
            self.stiffness[k] = if is_held { f64::INFINITY } else { 0.0 };
            if !is_held {
                self.point.w[k] = 0.0;
            } else if k < n {
                self.point.x[k] = self.held_value(k);
            }
        }
        self.residuals.update(qp, &mut self.point, threads);
        if newton.factor(&self.stiffness, self.residuals.balance(qp, &self.point)).is_err() {
            return false;
        }
        let mut error = self.measure_face(newton);
        for _ in 0..MAX_STEPS {
            newton.solve(&self.rhs, &mut self.step, 1e-3);
            vector::axpy(1.0, &self.step[..n], &mut self.point.x);
            vector::axpy(1.0, &self.step[n..], &mut self.point.w[n..]);
            self.residuals.update(qp, &mut self.point, threads);
            let previous = std::mem::replace(&mut error, self.measure_face(newton));
            if !(error < 0.5 * previous) || error <= f64::EPSILON * self.residuals.primal_size(qp) {
                break;
            }
        }
        for j in (0..n).filter(|&j| self.active[j] != 0) {
            self.point.w[j] -= std::mem::take(&mut self.residuals.stationarity[j]);
        }
        error.is_finite()
    }

    /// Sets the right side of the face's Newton system, and returns its norm.
    fn measure_face(&mut self, newton: &Newton) -> f64 {
        for k in 0..self.qp.len() {
            self.rhs[k] = match (k < self.qp.n(), self.is_held(k)) {
                (true, false) => -self.residuals.stationarity[k],
                (false, true) => self.held_value(k) - self.residuals.values[k],
                _ => 0.0,
            };
        }
        newton.norm(&self.rhs)
    }

    /// Returns the number of changes. Multipliers of the wrong sign become 0.
    fn correct_guess(&mut self) -> usize {
        let qp = self.qp;
        let primal_noise = NOISE * self.residuals.primal_size(qp);
        let dual_noise = primal_noise * self.residuals.balance(qp, &self.point);
        let mut changes = 0;
        for k in (0..qp.len()).filter(|&k| !qp.is_fixed(k)) {
            let (active, w, value) =
                (self.active[k], &mut self.point.w[k], self.residuals.values[k]);
            let (pull, excess) = (-f64::from(active) * *w, value - qp.clamp(k, value));
            if pull > 0.0 {
                *w = 0.0;
            }
            if pull * qp.units[k] > dual_noise {
                self.active[k] = 0;
            } else if active == 0 && excess.abs() > primal_noise * qp.units[k] {
                self.active[k] = excess.signum() as i8;
            }
            changes += usize::from(self.active[k] != active);
        }
        changes
    }
}
