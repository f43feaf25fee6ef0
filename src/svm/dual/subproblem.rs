//! The problem in the variables of a working set, and its two solvers.

use super::block::{Block, Shifted};
use super::variables::Variables;
use crate::Result;
use crate::control::Threads;
use crate::gradproj::{self, Descent, Goal};
use crate::knapsack::BlockSet;
use crate::linalg::panel::Real;
use crate::linalg::{alloc, vector};
use crate::smo::{self, Hessian, Selection, Smo};
use crate::svm::watch::Watch;

/// Gradient projection makes at most this many products in a round.
const MOST_PRODUCTS: usize = 400;

/// The proximal weight, relative to the tolerance over the width of the box. Small enough that
/// the term never keeps a violating variable from reaching its far bound.
const PROXIMAL_WEIGHT: f64 = 1e-3;

/// Some variables, each held to one side of zero, where `epsilon |x|` is linear.
#[derive(Default)]
pub struct Subproblem {
    pub x: Vec<f64>,
    pub gradient: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Subproblem {
    /// Takes on the variables at `places`. One at zero that may move either way is allowed the
    /// move that gains against the slope `middle`.
    pub fn set(&mut self, variables: &Variables, places: &[usize], middle: f64) -> Result<()> {
        let Self { x, gradient, lower, upper } = self;
        for column in [&mut *x, gradient, lower, upper] {
            column.clear();
            alloc::reserve(column, places.len())?;
        }
        for &i in places {
            let (value, slope) = (variables.x[i], variables.gradient[i]);
            let may_rise =
                variables.lower[i] == 0.0 || (variables.upper[i] > 0.0 && slope < middle);
            let is_positive = value > 0.0 || (value == 0.0 && may_rise);
            x.push(value);
            gradient.push(if is_positive {
                slope + variables.epsilon
            } else {
                slope - variables.epsilon
            });
            lower.push(if is_positive { 0.0 } else { variables.lower[i] });
            upper.push(if is_positive { variables.upper[i] } else { 0.0 });
        }
        Ok(())
    }

    /// Updates `x` and `gradient` by SMO, and returns the number of steps.
    pub fn solve_by_smo(
        &mut self,
        smo: &mut Smo,
        hessian: &mut impl Hessian,
        tolerance: f64,
        max_steps: usize,
    ) -> usize {
        let Self { x, gradient, lower, upper } = self;
        let settings = smo::Settings { selection: Selection::SecondOrder, tolerance, max_steps };
        smo.solve(hessian, smo::Point { x, gradient, lower, upper }, settings).steps
    }

    /// Updates `x` by gradient projection, and returns the number of its iterations.
    ///
    /// The proximal term that makes the decomposition converge also slows it. So a step is first
    /// made without, and stands if it gains as much as the term would have guaranteed.
    pub fn solve_by_projection<T: Real>(
        &mut self,
        block: &Block<T>,
        tolerance: f64,
        watch: Watch,
    ) -> Result<usize> {
        let ones = alloc::filled(self.x.len(), 1.0)?;
        let Ok(set) = BlockSet::one_block(&ones, self.x.iter().sum(), &self.lower, &self.upper)?
        else {
            return Ok(0);
        };
        let width = vector::norm_inf(&self.lower).max(vector::norm_inf(&self.upper));
        let weight = PROXIMAL_WEIGHT * tolerance / width;
        let mut iterations = 0;
        for shift in [0.0, weight] {
            let h = Shifted { block, shift };
            let model = gradproj::Model {
                h: &h,
                f: &self.gradient,
                origin: Some(&self.x),
                set: &set,
                threads: Threads::ONE,
            };
            let mut descent = Descent::new(model, &self.x, gradproj::Method::default())?;
            let goal =
                Goal { absolute: tolerance / 2.0, relative: 0.0, max_products: MOST_PRODUCTS };
            descent.run(goal, &mut |_| watch.poll())?;
            iterations += descent.iterations();
            let distance: f64 =
                descent.x().iter().zip(&self.x).map(|(new, old)| (new - old).powi(2)).sum();
            if descent.objective() < -(weight - shift) * distance / 2.0 {
                self.x = alloc::copy(descent.x())?;
                break;
            }
        }
        Ok(iterations)
    }
}
