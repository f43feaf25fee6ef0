//! The Newton system of a QP, regularised and solved with iterative refinement:
//!
//! ```text
//! [ H + D   C' ] [dx]
//! [ C      -W  ] [dw] = rhs
//! ```
//!
//! The diagonals come from a *stiffness* for each quantity, the force with which it resists a
//! change: `D = stiffness + ρ` and `W = 1/stiffness + δ`. With `ρ, δ > 0` the matrix is
//! quasi-definite even if `H` is singular or rows are dependent. The right side is not
//! regularised, so each step is a proximal one from the current point and the answer has no bias.

mod basis;
mod choice;
mod dense;
mod iterative;
mod mirrored;
mod sparse;

pub use choice::LinearSolver;

use crate::Result;
use crate::control::{Monitor, Threads};
use crate::linalg::{alloc, product, vector};
use crate::problem::Qp;

/// Beyond this `sqrt(ρδ)`, steps are too short to be of use.
const MAX_REGULARISATION: f64 = 1e-2;

/// The least share of its diagonal added to `H`, which covers the rounding of a singular one.
const MIN_SHIFT: f64 = 1e-14;

const MAX_REFINEMENTS: usize = 8;

/// A way to solve with the matrix above.
trait BackEnd {
    /// `diagonal` is `(D, W)`; an infinite entry holds its unknown at zero. A back end that meets an
    /// equality exactly sets its entry to 0. `balance` is the stiffness that counts as moderate.
    /// Returns whether every pivot had the right sign.
    fn factor(&mut self, diagonal: &mut [f64], balance: f64) -> bool;

    /// Replaces the right side by the solution.
    fn solve(&mut self, x: &mut [f64]);

    /// The time of a factorisation over that of a solve, roughly.
    fn solves_per_factor(&self) -> f64;

    fn krylov_steps(&self) -> usize {
        0
    }
}

/// No regularisation within reason made the system solvable.
#[derive(Clone, Copy, Debug)]
pub struct Breakdown;

pub struct Newton<'a> {
    qp: Qp<'a>,
    threads: Threads,
    kind: LinearSolver,
    back_end: Box<dyn BackEnd + 'a>,
    /// `sqrt(ρδ)` in equilibrated units, and the least value to which it may return.
    regularisation: f64,
    floor: f64,
    /// The share of its diagonal that is added to `H`, and the most that it can need.
    shift: f64,
    max_shift: f64,
    diagonal: Vec<f64>,
    /// Turn each equation's residual into the equilibrated error that it causes.
    weights: Vec<f64>,
    residual: Vec<f64>,
    correction: Vec<f64>,
}

impl<'a> Newton<'a> {
    /// `H` must be semidefinite once the share `max_shift` of its diagonal is added.
    pub fn new(
        qp: Qp<'a>,
        solver: LinearSolver,
        max_shift: f64,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let (kind, back_end) = choice::back_end(qp, solver, monitor)?;
        Ok(Self {
            qp,
            threads: monitor.threads(),
            kind,
            back_end,
            regularisation: 1e-10,
            floor: 1e-10,
            shift: MIN_SHIFT,
            max_shift,
            diagonal: alloc::zeros(qp.len())?,
            weights: alloc::zeros(qp.len())?,
            residual: alloc::zeros(qp.len())?,
            correction: alloc::zeros(qp.len())?,
        })
    }

    pub fn kind(&self) -> LinearSolver {
        self.kind
    }

    pub fn solves_per_factor(&self) -> f64 {
        self.back_end.solves_per_factor()
    }

    pub fn krylov_steps(&self) -> usize {
        self.back_end.krylov_steps()
    }

    pub fn regularisation(&self) -> f64 {
        self.regularisation
    }

    /// Factors the matrix, regularising more until that works. `balance` is the size of the
    /// multipliers over that of the variables, both equilibrated: it splits `ρδ` between `ρ` and `δ`.
    pub fn factor(
        &mut self,
        stiffness: &[f64],
        balance: f64,
    ) -> std::result::Result<(), Breakdown> {
        loop {
            self.set_diagonal(stiffness, balance);
            if self.back_end.factor(&mut self.diagonal, balance) {
                return Ok(());
            }
            if self.shift < self.max_shift {
                self.shift = (100.0 * self.shift).min(self.max_shift);
            }
            if self.shift >= self.max_shift || self.regularisation < 1e-8 {
                self.regularise_more()?;
            }
        }
    }

    /// For when a solve was not accurate.
    pub fn regularise_more(&mut self) -> std::result::Result<(), Breakdown> {
        if self.regularisation >= MAX_REGULARISATION {
            return Err(Breakdown);
        }
        self.floor = self.floor.max((self.regularisation * 3.0).min(1e-8));
        self.regularisation *= 30.0;
        Ok(())
    }

    /// For when all went well.
    pub fn regularise_less(&mut self) {
        self.floor = (self.floor * 0.5).max(1e-10);
        self.regularisation = (self.regularisation * 0.2).max(self.floor);
        self.shift = (0.2 * self.shift).max(MIN_SHIFT);
    }

    fn set_diagonal(&mut self, stiffness: &[f64], balance: f64) {
        let (qp, level) = (self.qp, self.regularisation);
        let shift = self.shift.max(level * level);
        for (j, h) in qp.hessian.diagonal().iter().enumerate() {
            let moderate = balance / (qp.units[j] * qp.units[j]);
            self.diagonal[j] = stiffness[j] + level * moderate + shift * h.abs();
            self.weights[j] = (qp.units[j] * (moderate + stiffness[j])).recip();
        }
        for k in qp.n()..qp.len() {
            let (moderate, compliance) =
                (qp.units[k] * qp.units[k] / balance, stiffness[k].recip());
            self.diagonal[k] = compliance + level * moderate;
            self.weights[k] = moderate / (qp.units[k] * (moderate + compliance));
        }
    }

    /// The size of a right side or residual, in equilibrated units of the variables.
    pub fn norm(&self, residual: &[f64]) -> f64 {
        vector::weighted_norm_inf(residual, &self.weights)
    }

    /// Replaces the right side by the solution, unchecked.
    pub fn solve_once(&mut self, x: &mut [f64]) {
        self.back_end.solve(x);
    }

    /// Solves, and refines until the residual is `tolerance` times `rhs` or stops falling.
    /// Returns that ratio, and whether the first solve missed it.
    pub fn solve(&mut self, rhs: &[f64], x: &mut [f64], tolerance: f64) -> (f64, bool) {
        x.copy_from_slice(rhs);
        self.back_end.solve(x);
        let size = self.norm(rhs).max(f64::MIN_POSITIVE);
        let mut error = self.measure_residual(rhs, x);
        let missed = error > tolerance * size;
        for _ in 0..MAX_REFINEMENTS {
            if error <= tolerance * size {
                break;
            }
            self.correction.copy_from_slice(&self.residual);
            self.back_end.solve(&mut self.correction);
            vector::axpy(1.0, x, &mut self.correction);
            let candidate = std::mem::take(&mut self.correction);
            let refined = self.measure_residual(rhs, &candidate);
            self.correction = candidate;
            if refined < error {
                x.copy_from_slice(&self.correction);
            }
            let worthwhile = refined < 0.3 * error;
            error = error.min(refined);
            if !worthwhile {
                break;
            }
        }
        (error / size, missed)
    }

    fn measure_residual(&mut self, rhs: &[f64], x: &[f64]) -> f64 {
        multiply(self.qp, &self.diagonal, x, &mut self.residual, self.threads);
        for ((residual, rhs), diagonal) in self.residual.iter_mut().zip(rhs).zip(&self.diagonal) {
            *residual = if diagonal.is_finite() { rhs - *residual } else { 0.0 };
        }
        self.norm(&self.residual)
    }
}

/// The product with the Newton matrix. It is zero for the unknowns that are held.
fn multiply(qp: Qp, diagonal: &[f64], x: &[f64], y: &mut [f64], threads: Threads) {
    let n = qp.n();
    let ((dx, dw), (forces, changes)) = (x.split_at(n), y.split_at_mut(n));
    qp.hessian.multiply(dx, forces, threads);
    product::add(1.0, qp.rows, dw, forces, threads);
    changes.fill(0.0);
    product::add_transposed(1.0, qp.rows, dx, changes, threads);
    for (sign, part) in [(1.0, 0..n), (-1.0, n..qp.len())] {
        for ((y, x), d) in y[part.clone()].iter_mut().zip(&x[part.clone()]).zip(&diagonal[part]) {
            *y = if d.is_finite() { *y + sign * d * x } else { 0.0 };
        }
    }
}
