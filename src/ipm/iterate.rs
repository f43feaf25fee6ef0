//! The variables of the interior-point method.

use crate::Result;
use crate::linalg::{alloc, vector};
use crate::problem::{Point, Qp};

/// One finite limit of a quantity that is not fixed, as `sign · value + slack = limit`.
/// Lower and upper limits, of variables and of rows, are all alike in this form.
#[derive(Clone, Copy)]
pub struct Side {
    pub quantity: usize,
    /// 1 for an upper limit, -1 for a lower one.
    pub sign: f64,
    pub limit: f64,
}

impl Side {
    /// How far `values` are inside this side.
    #[inline(always)]
    pub fn distance(self, values: &[f64]) -> f64 {
        self.limit - self.sign * values[self.quantity]
    }
}

/// A point, with a positive slack and a positive price for each side.
pub struct Iterate {
    pub point: Point,
    pub sides: Vec<Side>,
    pub slacks: Vec<f64>,
    pub prices: Vec<f64>,
}

/// A change to an [`Iterate`].
pub struct Direction {
    /// The solution of the Newton system: the changes of `x` and of the rows' multipliers.
    pub newton: Vec<f64>,
    pub slacks: Vec<f64>,
    pub prices: Vec<f64>,
}

impl Direction {
    pub fn new(iterate: &Iterate) -> Result<Self> {
        let sides = || alloc::zeros(iterate.sides.len());
        Ok(Self {
            newton: alloc::zeros(iterate.point.w.len())?,
            slacks: sides()?,
            prices: sides()?,
        })
    }
}

/// How far to go along a direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    pub primal: f64,
    pub dual: f64,
}

impl Lengths {
    pub fn shorter(self) -> f64 {
        self.primal.min(self.dual)
    }

    pub fn at_most_one(self) -> Self {
        self.map(|length| length.min(1.0))
    }

    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { primal: change(self.primal), dual: change(self.dual) }
    }
}

impl Iterate {
    /// An iterate whose slacks and prices are still to be set.
    pub fn new(qp: Qp, point: Point) -> Result<Self> {
        let sides = (0..qp.len()).filter(|&k| !qp.is_fixed(k)).flat_map(|quantity| {
            [-1.0, 1.0].map(|sign| Side { quantity, sign, limit: sign * qp.limit(quantity, sign) })
        });
        let sides = alloc::collect(sides.filter(|side| side.limit.is_finite()))?;
        Ok(Self {
            point,
            slacks: alloc::zeros(sides.len())?,
            prices: alloc::zeros(sides.len())?,
            sides,
        })
    }

    /// The sum of the products of slacks and prices.
    pub fn complementarity(&self) -> f64 {
        vector::dot(&self.slacks, &self.prices)
    }

    /// The mean of those products.
    pub fn mu(&self) -> f64 {
        self.complementarity() / self.sides.len().max(1) as f64
    }

    /// Their mean after a step.
    pub fn mu_after(&self, direction: &Direction, Lengths { primal, dual }: Lengths) -> f64 {
        let first_order = primal * vector::dot(&direction.slacks, &self.prices)
            + dual * vector::dot(&self.slacks, &direction.prices);
        let second_order = primal * dual * vector::dot(&direction.slacks, &direction.prices);
        self.mu() + (first_order + second_order) / self.sides.len() as f64
    }

    /// The products after a step.
    pub fn products_after<'s>(
        &'s self,
        direction: &'s Direction,
        lengths: Lengths,
    ) -> impl Iterator<Item = f64> + 's {
        let slacks =
            self.slacks.iter().zip(&direction.slacks).map(move |(s, ds)| s + lengths.primal * ds);
        let prices =
            self.prices.iter().zip(&direction.prices).map(move |(z, dz)| z + lengths.dual * dz);
        slacks.zip(prices).map(|(s, z)| s * z)
    }

    /// The lengths at which the first slack and the first price reach zero. They may be infinite.
    pub fn boundary(&self, direction: &Direction) -> Lengths {
        Lengths {
            primal: vector::steepest_fall(&self.slacks, &direction.slacks).recip(),
            dual: vector::steepest_fall(&self.prices, &direction.prices).recip(),
        }
    }

    pub fn advance(&mut self, direction: &Direction, lengths: Lengths) {
        let n = self.point.x.len();
        vector::axpy(lengths.primal, &direction.newton[..n], &mut self.point.x);
        vector::axpy(lengths.primal, &direction.slacks, &mut self.slacks);
        vector::axpy(lengths.dual, &direction.newton[n..], &mut self.point.w[n..]);
        vector::axpy(lengths.dual, &direction.prices, &mut self.prices);
        self.sum_prices();
    }

    /// Sets the multiplier of each quantity with sides from their prices.
    pub fn sum_prices(&mut self) {
        let mut previous = usize::MAX;
        for (side, price) in self.sides.iter().zip(&self.prices) {
            let w = &mut self.point.w[side.quantity];
            *w = side.sign * price + if side.quantity == previous { *w } else { 0.0 };
            previous = side.quantity;
        }
    }
}
