//! Minimising over a face: some quantities held at a limit, and the others' limits ignored.

use crate::Result;
use crate::control::Threads;
use crate::ipm::newton::Newton;
use crate::linalg::{alloc, vector};
use crate::problem::{Errors, Point, Qp, Residuals};

/// A relative error, or the rounding of each equation if that is more, and the multiple of it that
/// will do.
#[derive(Clone, Copy)]
pub struct Goal {
    pub error: f64,
    slack: f64,
}

pub const ROUGH: Goal = Goal { error: 1e-9, slack: 4.0 };
/// For a warm start, where a further step would be much of the cost.
pub const QUICK: Goal = Goal { error: 1e-13, slack: 4.0 };
pub const FINE: Goal = Goal { error: 1e-15, slack: 4.0 };
/// Until even the last digit stops improving.
pub const EXHAUSTIVE: Goal = Goal { error: 1e-16, slack: 0.3 };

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

    /// Goes from `centre` to a minimum and its multipliers, accurately enough to see gross
    /// faults. The variables count as at least `least_size` times their reach. Returns false if that
    /// broke down.
    pub fn minimise(&mut self, centre: &Point, least_size: f64, newton: &mut Newton) -> bool {
        self.move_onto_face(centre);
        let (stiffness, mut sizes) = (&self.work, self.residuals.sizes);
        let largest_unit = vector::norm_inf(&self.qp.units[..self.qp.n()]);
        sizes.variables = sizes.variables.max(least_size * sizes.reach / largest_unit);
        if newton.factor(stiffness, sizes.balance()).is_err() {
            return false;
        }
        self.converge(ROUGH, newton);
        self.residuals.objective.is_finite()
    }

    /// Goes on to a finer goal.
    pub fn refine(&mut self, goal: Goal, newton: &mut Newton) {
        self.aim_at(goal.error, newton);
        if self.measure(newton) > goal.slack {
            self.residuals.measure_terms(self.qp, &self.point);
            self.converge(goal, newton);
        }
    }

    /// A plain solve usually does it. The steps after that are refined.
    fn converge(&mut self, goal: Goal, newton: &mut Newton) {
        self.aim_at(goal.error, newton);
        let mut previous = f64::INFINITY;
        for step in 0..MAX_STEPS {
            let error = self.measure(newton);
            if error <= goal.slack || (step > 1 && error > STAGNATION * previous) {
                break;
            }
            if step == 0 && !newton.needed_refinement() {
                self.work.copy_from_slice(&self.rhs);
                newton.solve_once(&mut self.work);
            } else {
                newton.solve(&self.rhs, &mut self.work, (STEP_ACCURACY * error).max(goal.slack));
                newton.forget_solves();
            }
            self.advance();
            previous = error;
        }
    }

    fn aim_at(&mut self, goal: f64, newton: &mut Newton) {
        let goals = Errors { primal: goal, dual: goal, gap: goal };
        self.residuals.allowances(self.qp, &self.point, goals, 1.0, &mut self.work);
        newton.allow(&self.work);
    }

    /// Takes the step in `work`.
    fn advance(&mut self) {
        let n = self.qp.n();
        vector::axpy(1.0, &self.work[..n], &mut self.point.x);
        vector::axpy(1.0, &self.work[n..], &mut self.point.w[n..]);
        self.evaluate();
    }

    /// Also gives each active bound the multiplier that makes its variable stationary.
    fn evaluate(&mut self) {
        self.residuals.update(self.qp, &mut self.point, self.threads);
        for ((w, gradient), active) in
            self.point.w.iter_mut().zip(&self.residuals.stationarity).zip(&self.active)
        {
            *w -= active.abs() * gradient;
        }
    }

    /// The value at which quantity `k` is held, if it is.
    #[inline(always)]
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
        self.evaluate();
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
