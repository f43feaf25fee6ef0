//! A fill-reducing order, and the work that it leads to.

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::amd;

use super::{pattern, scratch};
use crate::Result;
use crate::linalg::{Sparse, SparseBuf, alloc};

/// With more operations than this for each entry of `L`, dense blocks pay for their bookkeeping.
const SUPERNODAL_DENSITY: f64 = 100.0;

/// What an operation and an entry of `L` cost, in operations of a dense factorisation.
const SUPERNODAL_FLOP: f64 = 1.5;
const SIMPLICIAL_FLOP: f64 = 12.0;
const PER_ENTRY: f64 = 200.0;

pub struct Ordering {
    /// The original index of each pivot, and the reverse.
    forward: Vec<usize>,
    inverse: Vec<usize>,
    pub flops: f64,
    pub factor_len: f64,
}

impl Ordering {
    /// Approximate minimum degree, which leaves dense rows for last, of an upper triangle.
    pub fn new(upper: Sparse) -> Result<Self> {
        let (n, entries) = (upper.cols(), upper.values().len());
        let (mut forward, mut inverse) = (alloc::zeros(n)?, alloc::zeros(n)?);
        let mut scratch = scratch(amd::order_scratch::<usize>(n, entries))?;
        let stack = MemStack::new(&mut scratch);
        let count =
            amd::order(&mut forward, &mut inverse, pattern(upper), Default::default(), stack)
                .map_err(|_| alloc::out_of_memory::<usize>(entries as u128))?;
        let flops = count.n_div + 2.0 * count.n_mult_subs_ldl;
        Ok(Self { forward, inverse, flops, factor_len: count.n_div + n as f64 })
    }

    /// The original index of each pivot.
    pub fn pivots(&self) -> &[usize] {
        &self.forward
    }

    /// The simplicial factorisation counts entries in 32 bits.
    pub fn is_supernodal(&self) -> bool {
        self.flops > SUPERNODAL_DENSITY * self.factor_len || self.factor_len >= f64::from(u32::MAX)
    }

    /// The time to factor in this order, on the scale of [`crate::linalg::cholesky::Cholesky::cost`].
    pub fn cost(&self) -> f64 {
        let per_flop = if self.is_supernodal() { SUPERNODAL_FLOP } else { SIMPLICIAL_FLOP };
        per_flop * self.flops + PER_ENTRY * self.factor_len
    }

    /// The cost of a factor with no fill at all and its entries spread evenly. None is lower.
    pub fn least_cost(order: usize, entries: usize) -> f64 {
        let entries = entries as f64;
        SUPERNODAL_FLOP * entries * entries / order.max(1) as f64 + PER_ENTRY * entries
    }

    /// The lower triangle of the permuted matrix.
    pub(super) fn permute(&self, upper: Sparse) -> Result<SparseBuf> {
        let entries = upper.columns().zip(&self.inverse).flat_map(|((rows, values), &col)| {
            let rows = rows.iter().map(|&row| self.inverse[row]);
            rows.zip(values).map(move |(row, &value)| (row.max(col), row.min(col), value))
        });
        SparseBuf::from_entries(upper.cols(), upper.cols(), entries)
    }
}
