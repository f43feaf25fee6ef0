//! The optimality conditions, measured at a point.

use super::{Point, Qp};
use crate::Result;
use crate::control::Threads;
use crate::linalg::{alloc, product, vector};

/// The rounding error of a long sum, as a share of the sum of its terms' magnitudes.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Where the objective's terms vanish at the solution, the gap is compared with this share of
/// the size of its data.
const VANISHING_OBJECTIVE: f64 = 1e-4;

/// How far a point is from being a solution.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    /// The largest violation of a limit.
    pub primal: f64,
    /// The largest entry of the Lagrangian's gradient.
    pub dual: f64,
    /// A bound on the distance from the objective to that of the dual problem.
    pub gap: f64,
}

impl Errors {
    /// The largest of the three, or NaN if one is.
    pub fn worst(self) -> f64 {
        larger(self.primal, larger(self.dual, self.gap))
    }
}

/// The products that the optimality conditions need, at one point.
pub struct Residuals {
    /// `(x, Cx)`.
    pub values: Vec<f64>,
    /// `Hx`.
    pub curvature: Vec<f64>,
    /// `C'w`, over the rows' multipliers.
    pub row_forces: Vec<f64>,
    /// The Lagrangian's gradient.
    pub stationarity: Vec<f64>,
    pub objective: f64,
    /// The largest entry of `H` and `f`, or 1 if that is less or they are zero.
    data_size: f64,
    /// What rounding may add to each value and each entry of the gradient. Zero unless asked for.
    value_noise: Vec<f64>,
    gradient_noise: Vec<f64>,
}

impl Residuals {
    pub fn new(qp: Qp) -> Result<Self> {
        let data_size = vector::norm_inf(qp.f).max(vector::norm_inf(qp.hessian.diagonal()));
        Ok(Self {
            values: alloc::zeros(qp.len())?,
            curvature: alloc::zeros(qp.n())?,
            row_forces: alloc::zeros(qp.n())?,
            stationarity: alloc::zeros(qp.n())?,
            objective: 0.0,
            data_size: if data_size > 0.0 { data_size.min(1.0) } else { 1.0 },
            value_noise: alloc::zeros(qp.len())?,
            gradient_noise: alloc::zeros(qp.n())?,
        })
    }

    /// Evaluates `point`, giving each fixed variable the multiplier that makes it stationary.
    pub fn update(&mut self, qp: Qp, point: &mut Point, threads: Threads) {
        let (x, (bound_forces, row_multipliers)) = (&point.x, point.w.split_at_mut(qp.n()));
        let (variables, rows) = self.values.split_at_mut(qp.n());
        variables.copy_from_slice(x);
        rows.fill(0.0);
        product::add_transposed(1.0, qp.rows, x, rows, threads);
        qp.hessian.multiply(x, &mut self.curvature, threads);
        self.row_forces.fill(0.0);
        product::add(1.0, qp.rows, row_multipliers, &mut self.row_forces, threads);

        for (j, (residual, force)) in self.stationarity.iter_mut().zip(bound_forces).enumerate() {
            let gradient = self.curvature[j] + qp.f[j] + self.row_forces[j];
            if qp.is_fixed(j) {
                *force = -gradient;
            }
            *residual = gradient + *force;
        }
        self.objective = 0.5 * vector::dot(x, &self.curvature) + vector::dot(x, qp.f);
    }

    /// The largest variable, equilibrated.
    pub fn primal_size(&self, qp: Qp) -> f64 {
        let variables = self.values[..qp.n()].iter().zip(qp.units);
        variables.fold(0.0, |size, (x, unit)| larger(size, (x / unit).abs()))
    }

    /// The size of the multipliers and gradient over that of the variables, all equilibrated.
    pub fn balance(&self, qp: Qp, point: &Point) -> f64 {
        let forces = [&point.w, qp.f, &self.curvature]
            .map(|force| vector::weighted_norm_inf(force, qp.units));
        let balance = forces.into_iter().fold(0.0, f64::max) / self.primal_size(qp);
        if balance.is_normal() { balance } else { 1.0 }
    }

    /// The errors in the caller's units.
    pub fn absolute(&self, qp: Qp, point: &Point) -> Errors {
        let violations = self.values.iter().enumerate().map(|(k, &v)| (v - qp.clamp(k, v)).abs());
        Errors {
            primal: violations.fold(0.0, larger),
            dual: vector::norm_inf(&self.stationarity),
            gap: self.gap(qp, point, 0.0),
        }
    }

    /// The errors as shares of what they are errors in, which the tolerances bound.
    pub fn relative(&self, qp: Qp, point: &Point) -> Errors {
        self.relative_less_noise(qp, point, 0.0)
    }

    /// The part of the relative errors that rounding in their own evaluation cannot explain.
    pub fn beyond_rounding(&mut self, qp: Qp, point: &Point) -> Errors {
        let n = qp.n();
        for j in 0..n {
            self.value_noise[j] = point.x[j].abs();
            let curvature = qp.hessian.view().column(j).magnitude_dot(&point.x);
            self.gradient_noise[j] = curvature + qp.f[j].abs() + point.w[j].abs();
        }
        for (i, &multiplier) in point.w[n..].iter().enumerate() {
            let row = qp.rows.column(i);
            self.value_noise[n + i] = row.magnitude_dot(&point.x);
            row.entries().for_each(|(j, c)| self.gradient_noise[j] += (c * multiplier).abs());
        }
        self.relative_less_noise(qp, point, ROUNDING)
    }

    fn relative_less_noise(&self, qp: Qp, point: &Point, noise: f64) -> Errors {
        let terms = vector::dot(&point.x, qp.f).abs().max(self.objective.abs());
        let floor = terms.max(VANISHING_OBJECTIVE * self.data_size).min(1.0);
        Errors {
            primal: self.relative_violation(qp, noise),
            dual: self.relative_stationarity(qp, point, noise),
            gap: self.gap(qp, point, noise) / self.objective.abs().max(floor),
        }
    }

    /// Each quantity is judged at its own scale: that of its limit, or of its unit if below 1.
    fn relative_violation(&self, qp: Qp, noise: f64) -> f64 {
        self.values.iter().enumerate().fold(0.0, |worst, (k, &value)| {
            let limit = qp.clamp(k, value);
            let violation = (value - limit).abs() - noise * self.value_noise[k];
            larger(worst, violation / limit.abs().max(qp.units[k].min(1.0)))
        })
    }

    /// The gradient is compared with its largest term twice: as the caller sees it, and
    /// equilibrated, where a variable with small coefficients counts as much as any other.
    fn relative_stationarity(&self, qp: Qp, point: &Point, noise: f64) -> f64 {
        let (mut residual, mut size) = (0.0, self.data_size);
        let (mut scaled_residual, mut scaled_size) = (0.0, 0.0);
        for j in (0..qp.n()).filter(|&j| !qp.is_fixed(j)) {
            let error = self.stationarity[j].abs() - noise * self.gradient_noise[j];
            let terms = [qp.f[j], self.curvature[j], self.row_forces[j], point.w[j]];
            let term = terms.into_iter().fold(0.0, |largest, term| larger(largest, term.abs()));
            (residual, size) = (larger(residual, error), larger(size, term));
            scaled_residual = larger(scaled_residual, error * qp.units[j]);
            scaled_size = larger(scaled_size, term.max(self.data_size) * qp.units[j]);
        }
        larger(residual / size, scaled_residual / larger(scaled_size, f64::MIN_POSITIVE))
    }

    /// The primal less the dual objective is `x'r + Σ w(limit - value)`, with `r` the Lagrangian's
    /// gradient. Its parts are added in magnitude, so that they cannot hide each other.
    fn gap(&self, qp: Qp, point: &Point, noise: f64) -> f64 {
        let mut slackness = 0.0;
        for (k, (&w, value)) in point.w.iter().zip(&self.values).enumerate() {
            if w != 0.0 {
                let slack = (qp.limit(k, w) - value).abs() - noise * self.value_noise[k];
                slackness += w.abs() * larger(slack, 0.0);
            }
        }
        let mut work = vector::dot(&point.x, &self.stationarity).abs();
        if noise > 0.0 {
            let terms = point.x.iter().zip(&self.gradient_noise).map(|(x, size)| x.abs() * size);
            work = larger(work - noise * terms.sum::<f64>(), 0.0);
        }
        slackness + work
    }
}

/// The larger of two numbers, or NaN if either is.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}
