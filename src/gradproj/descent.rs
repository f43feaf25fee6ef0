//! The gradient projection loop.

use super::iterate::{Iterate, Model};
use super::search::{LineSearch, Searcher};
use super::step::{Secant, StepRule, Stepper};
use crate::control::Stop;
use crate::linalg::clamp::Violation;
use crate::linalg::{alloc, vector};
use crate::{Progress, Result, Status};

/// The step stays within this factor of `1/|H|`.
const STEP_RANGE: f64 = 1e10;

/// The choices that make a method.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub step_rule: StepRule,
    pub line_search: LineSearch,
    /// Whether to minimise on a face by conjugate gradients or a direct solve.
    pub finish_on_face: bool,
}

impl Default for Method {
    fn default() -> Self {
        let (step_rule, line_search) = Default::default();
        Self { step_rule, line_search, finish_on_face: true }
    }
}

/// When [`Descent::run`] ends.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The residual to reach is the larger of `absolute` and `relative * max(|f|, |Hx|)`.
    pub absolute: f64,
    pub relative: f64,
    /// A limit on [`Descent::products`], which counts from the start and not from this run. Work
    /// on a face counts as the products that take as long.
    pub max_products: usize,
}

/// Sees each iteration, and heartbeats within a long one, and may stop the run. Pass
/// `&mut |progress| monitor.report(progress)`, `&mut |_| monitor.poll()` or `&mut |_| None`.
pub type Watch<'w> = &'w mut dyn FnMut(Progress) -> Option<Stop>;

/// A gradient projection method under way.
pub struct Descent<'a> {
    point: Iterate<'a>,
    method: Method,
    stepper: Stepper,
    searcher: Searcher,
    rho: f64,
    /// `P(x - rho g)`.
    target: Vec<f64>,
    shift: Vec<f64>,
    moved: Vec<bool>,
    violation: Violation,
    iterations: usize,
}

impl<'a> Descent<'a> {
    /// Starts at the point of the set that is nearest to `start`.
    pub fn new(model: Model<'a>, start: &[f64], method: Method) -> Result<Self> {
        let mut point = Iterate::new(model, start)?;
        let rho = match method.step_rule {
            StepRule::Constant => point.estimate_norm(|| true).recip(),
            _ => vector::norm_inf(&point.reduced).recip(),
        };
        Ok(Self {
            point,
            method,
            stepper: Stepper::new(method.step_rule),
            searcher: Searcher::new(method.line_search),
            rho: if rho.is_normal() { rho } else { 1.0 },
            target: alloc::zeros(start.len())?,
            shift: alloc::zeros(model.set.blocks())?,
            moved: alloc::zeros(start.len())?,
            violation: Violation::default(),
            iterations: 0,
        })
    }

    /// Iterates until `goal` is met, and can be called again with another. `Solved` says that the
    /// first-order conditions hold with a fresh gradient: convexity is the caller's to know.
    /// `IterationLimit` says that the products ran out.
    pub fn run(&mut self, goal: Goal, watch: Watch) -> Result<Status> {
        loop {
            self.project();
            if !self.point.objective.is_finite() {
                return Ok(Status::NumericalFailure);
            }
            if self.residual() <= goal.absolute.max(goal.relative * self.point.scale) {
                if self.point.is_fresh {
                    return Ok(Status::Solved);
                }
                self.point.refresh();
                continue;
            }
            if self.products() >= goal.max_products {
                return Ok(Status::IterationLimit);
            }
            let (objective, dual_residual) = (self.objective(), self.residual());
            if let Some(stop) =
                watch(Progress { objective, dual_residual, ..Progress::at(self.iterations) })
            {
                return Ok(stop.into());
            }
            if !self.step() {
                return Ok(Status::Stalled);
            }
            self.iterations += 1;
        }
    }

    /// The current point. It is feasible, and equals a bound exactly where that is active.
    pub fn x(&self) -> &[f64] {
        &self.point.x
    }

    /// One for each equality, with quadprog's sign.
    pub fn multipliers(&self) -> &[f64] {
        &self.point.multipliers
    }

    /// `Hx + f + A'mu`: at a solution, the lower bounds' multipliers minus the upper bounds'.
    pub fn reduced_gradient(&self) -> &[f64] {
        &self.point.reduced
    }

    /// Writes `Hx + f`.
    pub fn gradient(&self, gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.point.reduced);
        self.point.model.set.add_normals(-1.0, &self.point.multipliers, gradient);
    }

    pub fn objective(&self) -> f64 {
        self.point.objective
    }

    /// The largest entry of the reduced gradient that no active bound accounts for.
    pub fn residual(&self) -> f64 {
        self.violation.largest
    }

    pub fn iterations(&self) -> usize {
        self.iterations
    }

    pub fn products(&self) -> usize {
        self.point.products
    }

    /// Finds the projected point, which also gives the multipliers and so the residual.
    fn project(&mut self) {
        let Self { point, target, shift, .. } = self;
        target.copy_from_slice(&point.x);
        vector::axpy(-self.rho, &point.reduced, target);
        shift.fill(0.0);
        point.model.set.project(target, shift, &mut point.image);
        point.shift_multipliers(self.rho.recip(), shift);
        self.violation = point.model.set.bounds().violation(&point.x, &point.reduced);
    }

    fn step(&mut self) -> bool {
        let Self { point, target, moved, .. } = self;
        point.direction.copy_from_slice(target);
        vector::axpy(-1.0, &point.x, &mut point.direction);
        let parabola = point.parabola();
        if parabola.slope >= 0.0 {
            return false;
        }
        let length = self.searcher.length(parabola);
        point.advance(length, parabola);
        if length == 1.0 {
            point.x.copy_from_slice(target);
        }
        self.searcher.record(parabola.at(length));
        if self.method.step_rule.is_on_face() {
            moved.iter_mut().zip(&point.direction).for_each(|(moved, d)| *moved = *d != 0.0);
            point.model.set.project_on_face(moved, &mut point.image);
        }
        let secant = Secant {
            square: vector::dot(&point.direction, &point.direction),
            curvature: parabola.curvature,
            image_square: vector::dot(&point.image, &point.image),
            length,
            exact_length: parabola.lowest(),
        };
        let rho = match parabola.curvature > 0.0 {
            true => self.stepper.next(self.rho, &secant),
            false => f64::INFINITY,
        };
        let unit = if point.norm > 0.0 { point.norm.recip() } else { self.rho };
        self.rho = rho.min(unit * STEP_RANGE).max(unit / STEP_RANGE);
        true
    }
}
