//! Minimising over a face: some quantities held at a limit, and the others' limits ignored.

use crate::Result;
use crate::control::Threads;
use crate::ipm::newton::Newton;
use crate::linalg::{alloc, vector};
use crate::problem::{Errors, Point, Qp, Residuals};

/// The aim is the last digit, give or take the few roundings of evaluating it.
const GOAL: Errors = Errors { primal: 1e-15, dual: 1e-15, gap: 1e-15 };
const ROUNDINGS: f64 = 4.0;

/// Newton steps, each from fresh residuals, and the share of the error that each may leave.
const MAX_STEPS: usize = 4;
const STEP_ACCURACY: f64 = 1e-4;

/// A step that leaves this share of the error has met rounding, or a face with no minimum.
const STAGNATION: f64 = 0.1;

pub struct Face<'a> {
    qp: Qp<'a>,
    threads: Threads,
    /// The side at which each quantity is held: 1 upper, -1 lower, 0 neither.
    pub active: Vec<f64>,
    pub point: Point,
    pub residuals: Residuals,
    rhs: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Face<'a> {
    pub fn new(qp: Qp<'a>, threads: Threads) -> Result<Self> {
        let vector = || alloc::zeros(qp.len());
        let (point, residuals) = (Point::origin(qp)?, Residuals::new(qp)?);
        Ok(Self {
            qp,
            threads,
            active: vector()?,
            point,
            residuals,
            rhs: vector()?,
            work: vector()?,
        })
    }

    /// Finds a minimum near `centre`, and its multipliers. Returns false if that broke down.
    pub fn minimise(&mut self, centre: &Point, newton: &mut Newton) -> bool {
        let (qp, n) = (self.qp, self.qp.n());
        self.move_onto_face(centre);
        let stiffness = &self.work;
        if newton.factor(stiffness, self.residuals.sizes.balance()).is_err() {
            return false;
        }
        self.residuals.measure_terms(qp, &self.point);
        self.residuals.allowances(qp, &self.point, GOAL, &mut self.work);
        newton.allow(&self.work);

        let mut error = self.measure(newton);
        for _ in 0..MAX_STEPS {
            newton.solve(&self.rhs, &mut self.work, (STEP_ACCURACY * error).max(ROUNDINGS));
            vector::axpy(1.0, &self.work[..n], &mut self.point.x);
            vector::axpy(1.0, &self.work[n..], &mut self.point.w[n..]);
            self.residuals.update(qp, &mut self.point, self.threads);
            let previous = std::mem::replace(&mut error, self.measure(newton));
            if error <= ROUNDINGS || error > STAGNATION * previous {
                break;
            }
        }
        newton.forget_solves();
        (0..n)
            .filter(|&j| self.active[j] != 0.0)
            .for_each(|j| self.point.w[j] -= self.residuals.stationarity[j]);
        error.is_finite()
    }

    /// The value at which quantity `k` is held, if it is.
    fn held_at(&self, k: usize) -> Option<f64> {
        (self.active[k] != 0.0 || self.qp.is_fixed(k)).then(|| self.qp.limit(k, self.active[k]))
    }

    /// Also leaves the stiffness of each quantity in `work`.
    fn move_onto_face(&mut self, centre: &Point) {
        self.point.assign(centre);
        for k in 0..self.qp.len() {
            let held = self.held_at(k);
            self.work[k] = held.map_or(0.0, |_| f64::INFINITY);
            match held {
                Some(limit) if k < self.qp.n() => self.point.x[k] = limit,
                Some(_) => {}
                None => self.point.w[k] = 0.0,
            }
        }
        self.residuals.update(self.qp, &mut self.point, self.threads);
    }

    /// Sets the right side of the Newton system, and returns its norm.
    fn measure(&mut self, newton: &Newton) -> f64 {
        for k in 0..self.qp.len() {
            self.rhs[k] = match (k < self.qp.n(), self.held_at(k)) {
                (true, None) => -self.residuals.stationarity[k],
                (false, Some(limit)) => limit - self.residuals.values[k],
                _ => 0.0,
            };
        }
        newton.norm(&self.rhs)
    }
}
