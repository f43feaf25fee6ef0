//! A feasible point with its gradient, and the moves that keep both up to date.

use super::operator::Operator;
use super::search::Parabola;
use crate::Result;
use crate::control::Threads;
use crate::knapsack::BlockSet;
use crate::linalg::clamp::between;
use crate::linalg::simd::vectorised;
use crate::linalg::{alloc, vector};

/// Minimise `s'Hs/2 + f's`, with `s = x - origin`, over `set`.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub h: &'a dyn Operator,
    /// The gradient at `origin`.
    pub f: &'a [f64],
    /// `None` is zero. A caller that knows the gradient at its start saves a product by this.
    pub origin: Option<&'a [f64]>,
    pub set: &'a BlockSet,
    pub threads: Threads,
}

pub struct Iterate<'a> {
    pub model: Model<'a>,
    pub x: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// The gradient of the Lagrangian, `g + A'mu`. Its free entries vanish at a solution, so
    /// steps and slopes made from it do not cancel as those made from `g` would.
    pub reduced: Vec<f64>,
    pub objective: f64,
    /// The larger of `|f|` and `|Hs|` in the maximum norm, at the last refresh.
    pub scale: f64,
    /// Whether `reduced` comes from a product with this very point, rather than from updates.
    pub is_fresh: bool,
    pub direction: Vec<f64>,
    /// `H` times `direction`.
    pub image: Vec<f64>,
    /// The largest `|Hd|/|d|` met so far: a lower bound on the norm of `H`.
    pub norm: f64,
    pub products: usize,
    /// The columns of `H` that the products have needed, in all.
    pub columns: usize,
}

impl<'a> Iterate<'a> {
    /// Starts at the point of the set that is nearest to `start`.
    pub fn new(model: Model<'a>, start: &[f64]) -> Result<Self> {
        let n = model.set.variables();
        let mut point = Self {
            model,
            x: alloc::copy(start)?,
            multipliers: alloc::zeros(model.set.blocks())?,
            reduced: alloc::zeros(n)?,
            objective: 0.0,
            scale: 0.0,
            is_fresh: false,
            direction: alloc::zeros(n)?,
            image: alloc::zeros(n)?,
            norm: 0.0,
            products: 0,
            columns: 0,
        };
        model.set.project(&mut point.x, &mut point.multipliers, &mut point.image);
        point.multipliers.fill(0.0);
        point.refresh();
        Ok(point)
    }

    /// Computes the gradient and the objective anew, free of the rounding that updates gather.
    pub fn refresh(&mut self) {
        let Model { f, origin, set, .. } = self.model;
        self.direction.copy_from_slice(&self.x);
        origin.inspect(|origin| vector::axpy(-1.0, origin, &mut self.direction));
        let curvature = self.multiply();
        self.objective = 0.5 * curvature + vector::dot(f, &self.direction);
        self.scale = vector::norm_inf(f).max(vector::norm_inf(&self.image));
        self.reduced.copy_from_slice(f);
        vector::axpy(1.0, &self.image, &mut self.reduced);
        set.add_normals(1.0, &self.multipliers, &mut self.reduced);
        self.is_fresh = true;
    }

    /// Sets `image` to `H` times `direction`, and returns the curvature `d'Hd`.
    pub fn multiply(&mut self) -> f64 {
        let Self { direction, image, model, .. } = self;
        let columns = direction.iter().filter(|d| **d != 0.0).count();
        if columns == 0 {
            image.fill(0.0);
            return 0.0;
        }
        model.h.apply(direction, image, model.threads);
        self.products += 1;
        self.columns += columns;
        let stretch = vector::norm2(image) / vector::norm2(direction);
        if stretch.is_finite() {
            self.norm = self.norm.max(stretch);
        }
        vector::dot(direction, image)
    }

    /// The objective along `direction`, at the cost of a product.
    pub fn parabola(&mut self) -> Parabola {
        Parabola { slope: vector::dot(&self.reduced, &self.direction), curvature: self.multiply() }
    }

    /// Moves `length` times `direction`, whose parabola is given.
    pub fn advance(&mut self, length: f64, parabola: Parabola) {
        let moves = self.x.iter_mut().zip(&self.direction).zip(self.model.set.bounds().iter());
        vectorised(
            #[inline(always)]
            || moves.for_each(|((x, d), (l, u))| *x = between(*x + length * d, l, u)),
        );
        vector::axpy(length, &self.image, &mut self.reduced);
        self.objective += parabola.at(length);
        self.is_fresh = false;
    }

    /// Adds `weight` times `change` to the multipliers.
    pub fn shift_multipliers(&mut self, weight: f64, change: &[f64]) {
        vector::axpy(weight, change, &mut self.multipliers);
        self.model.set.add_normals(weight, change, &mut self.reduced);
    }

    /// The norm of `H`, from below, by the power method.
    pub fn estimate_norm(&mut self, mut go_on: impl FnMut() -> bool) -> f64 {
        const MAX_STEPS: usize = 1000;
        /// The step `1/L` descends for any `L` above half the norm, so a few digits are plenty.
        const ACCURACY: f64 = 1e-6;
        // Multiples of the golden ratio follow no pattern to which an eigenvector is orthogonal.
        let golden = 0.5 * (1.0 + 5.0_f64.sqrt());
        (1..).zip(&mut self.direction).for_each(|(i, d)| *d = (f64::from(i) * golden).fract());
        let mut last = 0.0;
        for _ in 0..MAX_STEPS {
            vector::scale(vector::norm2(&self.direction).recip(), &mut self.direction);
            self.multiply();
            let stretch = vector::norm2(&self.image);
            if !(stretch > last * (1.0 + ACCURACY) && go_on()) {
                break;
            }
            last = stretch;
            std::mem::swap(&mut self.direction, &mut self.image);
        }
        self.norm
    }
}
