//! A fill-reducing order, and the work that it leads to.

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::amd;

use super::{elimination_tree, pattern, scratch};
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

    /// The same order, except that each row from `positive` on waits for its neighbours before
    /// that. Its pivot is then a Schur complement and not its own tiny diagonal, which is stabler
    /// but fills more. Dense neighbours are not waited for, as they come last.
    pub fn stabilised(&self, upper: Sparse, positive: usize) -> Result<Self> {
        let n = upper.cols();
        let mut degrees = alloc::zeros::<usize>(n)?;
        upper.indices().iter().for_each(|&row| degrees[row] += 1);
        let dense = (amd::Control::default().dense * (n as f64).sqrt()) as usize;
        let turn = |index: usize| {
            let neighbours = if index < positive { &[] } else { upper.column(index).0 };
            let awaited = neighbours.iter().filter(|&&other| degrees[other] <= dense);
            (awaited.map(|&other| self.inverse[other]).fold(self.inverse[index], usize::max), index)
        };
        let mut turns = alloc::collect((0..n).map(turn))?;
        turns.sort_unstable();
        let mut inverse = alloc::zeros(n)?;
        turns.iter().enumerate().for_each(|(place, turn)| inverse[turn.1] = place);
        let mut ordering =
            Self { forward: alloc::collect(turns.iter().map(|turn| turn.1))?, inverse, ..*self };

        let (mut parents, mut counts) = (alloc::zeros(n)?, alloc::zeros(n)?);
        elimination_tree(
            ordering.permute(upper)?.view().transpose()?.view(),
            &mut parents,
            &mut counts,
        )?;
        ordering.factor_len = counts.iter().map(|&count| count as f64).sum();
        ordering.flops = counts.iter().map(|&count| (count as f64).powi(2)).sum();
        Ok(ordering)
    }

    /// The original index of each pivot.
    pub fn pivots(&self) -> &[usize] {
        &self.forward
    }

    /// The simplicial factorisation counts entries in 32 bits.
    pub fn is_supernodal(&self) -> bool {
        self.flops > SUPERNODAL_DENSITY * self.factor_len || self.factor_len >= f64::from(u32::MAX)
    }

    /// The time to factor in this order, on the scale of
    /// [`crate::linalg::cholesky::Cholesky::cost`].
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Threads;
    use crate::linalg::ldl::Ldl;

    /// Three variables that all touch each other, and a row on two of them with a tiny diagonal.
    /// Taking the row first wipes out their block.
    #[test]
    fn a_stabilised_order_keeps_the_digits_that_a_row_taken_first_loses() {
        let mut entries = vec![(0, 3, 1.0), (1, 3, 0.7), (3, 3, 0.0)];
        entries.extend((0..3).flat_map(|col| (0..=col).map(move |row| (row, col, 0.1))));
        let upper = SparseBuf::from_entries(4, 4, entries.into_iter()).unwrap();
        let error = |ordering: Ordering| {
            let mut ldl = Ldl::new(upper.view(), ordering, Threads::ONE).unwrap();
            ldl.factor(|index| if index < 3 { 1.0 } else { -1e-14 }).unwrap();
            // The right side that belongs to a solution of ones.
            let mut x: Vec<f64> =
                ldl.ordering().pivots().iter().map(|&index| [2.2, 1.9, 1.2, 1.7][index]).collect();
            ldl.solve(&mut x);
            x.iter().fold(0.0, |error, x| (x - 1.0).abs().max(error))
        };
        let row_first = Ordering {
            forward: vec![3, 0, 1, 2],
            inverse: vec![1, 2, 3, 0],
            flops: 30.0,
            factor_len: 10.0,
        };
        assert!(error(row_first.stabilised(upper.view(), 3).unwrap()) < 1e-13);
        assert!(error(row_first) > 1e-6);
    }
}
