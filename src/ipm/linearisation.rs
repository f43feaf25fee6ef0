//! Eliminating the slacks and prices from the Newton equations, and recovering them.
//!
//! A side with infeasibility `r = s - distance` has two equations, `sign·dv + ds = -r` and
//! `z ds + s dz = wanted`. Together they give `dz = (wanted + z r)/s + (z/s) sign·dv`: a constant
//! push, and a spring of stiffness `z/s` on the change `dv` of its quantity.

use super::iterate::{Direction, Iterate};
use super::newton::{Breakdown, Newton};
use crate::Result;
use crate::linalg::{alloc, vector};
use crate::problem::{Qp, Residuals};

pub struct Linearisation {
    /// See [`Newton::factor`].
    pub balance: f64,
    stiffness: Vec<f64>,
    infeasibilities: Vec<f64>,
    /// The sum of the pushes on each quantity, and later its change.
    pushes: Vec<f64>,
    rhs: Vec<f64>,
    /// Whether the last checked solve needed refining, so that the next one will too.
    needs_refinement: bool,
}

impl Linearisation {
    pub fn new(qp: Qp, iterate: &Iterate) -> Result<Self> {
        Ok(Self {
            balance: 1.0,
            stiffness: alloc::zeros(qp.len())?,
            infeasibilities: alloc::zeros(iterate.sides.len())?,
            pushes: alloc::zeros(qp.len())?,
            rhs: alloc::zeros(qp.len())?,
            needs_refinement: false,
        })
    }

    pub fn update(&mut self, qp: Qp, iterate: &Iterate, residuals: &Residuals) {
        for (k, stiffness) in self.stiffness.iter_mut().enumerate() {
            *stiffness = if qp.is_fixed(k) { f64::INFINITY } else { 0.0 };
        }
        for (i, side) in iterate.sides.iter().enumerate() {
            self.stiffness[side.quantity] += iterate.prices[i] / iterate.slacks[i];
            self.infeasibilities[i] = iterate.slacks[i] - side.distance(&residuals.values);
        }
        self.balance = residuals.balance(qp, &iterate.point);
    }

    pub fn factor(&self, newton: &mut Newton) -> std::result::Result<(), Breakdown> {
        newton.factor(&self.stiffness, self.balance)
    }

    /// Finds the direction that changes each product by `wanted`. Returns whether it is accurate.
    pub fn solve(
        &mut self,
        qp: Qp,
        newton: &mut Newton,
        iterate: &Iterate,
        residuals: &Residuals,
        wanted: &[f64],
        direction: &mut Direction,
    ) -> bool {
        self.eliminate(qp, iterate, residuals, wanted);
        let error;
        (error, self.needs_refinement) = newton.solve(&self.rhs, &mut direction.newton, 1e-6);
        self.recover(qp, iterate, wanted, direction);
        let noise = 1e-14 * residuals.primal_size(qp) / newton.norm(&self.rhs);
        error <= noise.max(1e-2) && vector::norm_inf(&direction.prices).is_finite()
    }

    /// The same for a direction that only guides another, and so is not checked without cause.
    pub fn solve_roughly(
        &mut self,
        qp: Qp,
        newton: &mut Newton,
        iterate: &Iterate,
        residuals: &Residuals,
        wanted: &[f64],
        direction: &mut Direction,
    ) {
        self.eliminate(qp, iterate, residuals, wanted);
        if self.needs_refinement {
            newton.solve(&self.rhs, &mut direction.newton, 1e-3);
        } else {
            direction.newton.copy_from_slice(&self.rhs);
            newton.solve_once(&mut direction.newton);
        }
        self.recover(qp, iterate, wanted, direction);
    }

    fn eliminate(&mut self, qp: Qp, iterate: &Iterate, residuals: &Residuals, wanted: &[f64]) {
        self.pushes.fill(0.0);
        for (i, side) in iterate.sides.iter().enumerate() {
            let push =
                (wanted[i] + iterate.prices[i] * self.infeasibilities[i]) / iterate.slacks[i];
            self.pushes[side.quantity] += side.sign * push;
        }
        for j in 0..qp.n() {
            self.rhs[j] = -residuals.stationarity[j] - self.pushes[j];
        }
        for k in qp.n()..qp.len() {
            self.rhs[k] = match self.stiffness[k] {
                f64::INFINITY => qp.lower[k] - residuals.values[k],
                0.0 => 0.0,
                stiffness => -self.pushes[k] / stiffness,
            };
        }
    }

    fn recover(&mut self, qp: Qp, iterate: &Iterate, wanted: &[f64], direction: &mut Direction) {
        for (i, side) in iterate.sides.iter().enumerate() {
            let (k, solution) = (side.quantity, direction.newton[side.quantity]);
            let change =
                if k < qp.n() { solution } else { (solution - self.pushes[k]) / self.stiffness[k] };
            direction.slacks[i] = -self.infeasibilities[i] - side.sign * change;
            direction.prices[i] =
                (wanted[i] - iterate.prices[i] * direction.slacks[i]) / iterate.slacks[i];
        }
    }
}
