//! The GMRES back end, which only multiplies by `H` and `C`.
//!
//! The preconditioner is the Newton matrix with `H` replaced by its diagonal (C. Keller, N. Gould and
//! A. Wathen, 2000). It holds the barrier terms exactly, so their growth does not slow GMRES down.
//! Its Schur complement is taken to be diagonal, which is exact for rows with disjoint supports.

use super::{BackEnd, multiply};
use crate::Result;
use crate::control::Monitor;
use crate::linalg::gmres::{Gmres, System};
use crate::linalg::{alloc, vector};
use crate::problem::Qp;

/// Steps between restarts. Each costs a vector of memory, and far less time than a product.
const RESTART: usize = 100;

/// The share of the preconditioner's residual that GMRES may leave. Refinement takes it further.
const TOLERANCE: f64 = 1e-7;

pub struct IterativeBackEnd<'a> {
    system: Equilibrated<'a>,
    gmres: Gmres,
    residual: Vec<f64>,
    correction: Vec<f64>,
    steps: usize,
}

/// The Newton system with each equation in its equilibrated unit.
struct Equilibrated<'a> {
    qp: Qp<'a>,
    monitor: &'a Monitor<'a>,
    diagonal: Vec<f64>,
    weights: Vec<f64>,
    /// The reciprocals of the preconditioner's pivots.
    reciprocals: Vec<f64>,
}

impl<'a> IterativeBackEnd<'a> {
    pub fn new(qp: Qp<'a>, monitor: &'a Monitor) -> Result<Self> {
        let vector = || alloc::zeros(qp.len());
        Ok(Self {
            system: Equilibrated {
                qp,
                monitor,
                diagonal: vector()?,
                weights: vector()?,
                reciprocals: vector()?,
            },
            gmres: Gmres::new(qp.len(), RESTART)?,
            residual: vector()?,
            correction: vector()?,
            steps: 0,
        })
    }
}

impl System for Equilibrated<'_> {
    fn multiply(&mut self, x: &[f64], y: &mut [f64]) {
        multiply(self.qp, &self.diagonal, x, y, self.monitor.threads());
        y.iter_mut().zip(&self.weights).for_each(|(y, weight)| *y *= weight);
    }

    fn precondition(&mut self, x: &mut [f64]) {
        let n = self.qp.n();
        x.iter_mut().zip(&self.weights).for_each(|(x, weight)| *x /= weight);
        let (step, multipliers) = x.split_at_mut(n);
        step.iter_mut().zip(&self.reciprocals).for_each(|(x, reciprocal)| *x *= reciprocal);
        // Taking the rows in turn also allows, in part, for supports that overlap.
        for (i, multiplier) in multipliers.iter_mut().enumerate() {
            let row = self.qp.rows.column(i);
            *multiplier = (row.dot(step) - *multiplier) * self.reciprocals[n + i];
            row.entries().for_each(|(j, c)| step[j] -= self.reciprocals[j] * c * *multiplier);
        }
    }

    fn interrupted(&self) -> bool {
        self.monitor.poll().is_some()
    }
}

impl BackEnd for IterativeBackEnd<'_> {
    fn factor(&mut self, diagonal: &mut [f64], balance: f64) -> bool {
        let Equilibrated { qp, weights, reciprocals, .. } = &mut self.system;
        for (j, curvature) in qp.hessian.diagonal().iter().enumerate() {
            weights[j] = qp.units[j] / balance;
            reciprocals[j] = (curvature.abs() + diagonal[j]).recip();
        }
        for k in qp.n()..qp.len() {
            let entries = qp.rows.column(k - qp.n()).entries();
            let yielding: f64 = entries.map(|(j, c)| c * c * reciprocals[j]).sum();
            weights[k] =
                qp.units[k] / (qp.units[k].powi(2) + balance * diagonal[k].min(f64::MAX.sqrt()));
            reciprocals[k] = (yielding + diagonal[k]).recip();
        }
        self.system.diagonal.copy_from_slice(diagonal);
        true
    }

    /// The right side is large where the barrier is, and the preconditioner alone deals with that.
    /// GMRES gets what is left, so that its tolerance is a share of something that vanishes.
    fn solve(&mut self, x: &mut [f64]) {
        for ((x, weight), d) in x.iter_mut().zip(&self.system.weights).zip(&self.system.diagonal) {
            *x = if d.is_finite() { *x * weight } else { 0.0 };
        }
        self.residual.copy_from_slice(x);
        self.system.precondition(x);
        self.system.multiply(x, &mut self.correction);
        vector::axpy(-1.0, &self.correction, &mut self.residual);
        self.steps +=
            self.gmres.solve(&mut self.system, &self.residual, &mut self.correction, TOLERANCE);
        vector::axpy(1.0, &self.correction, x);
    }

    fn solves_per_factor(&self) -> f64 {
        0.0
    }

    fn krylov_steps(&self) -> usize {
        self.steps
    }
}
