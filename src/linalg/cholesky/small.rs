//! The left-looking factorisation of a small matrix, on whole vector registers. What these hold above
//! the diagonal or below the last row is never read as an entry.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::{BadPivot, column_scale};
use crate::linalg::DenseBuf;

/// Up to this order, this loop is done before blocked routines have gathered speed.
pub const MAX_ORDER: usize = 128;

/// Columns that share a pass over those before them.
const GROUP: usize = 4;

pub fn factor(lower: &mut DenseBuf, positive: usize) -> Result<(), BadPivot> {
    Arch::new().dispatch(Small { lower, positive })
}

struct Small<'a> {
    lower: &'a mut DenseBuf,
    positive: usize,
}

impl WithSimd for Small<'_> {
    type Output = Result<(), BadPivot>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (order, positive) = (self.lower.cols(), self.positive);
        let (stride, values) = self.lower.padded_mut();
        for left in (0..order).step_by(GROUP) {
            let (done, columns) = values.split_at_mut(left * stride);
            let columns = &mut columns[..GROUP.min(order - left) * stride];
            let registers = left / S::F64_LANES..order.div_ceil(S::F64_LANES);
            let mut group = Group { simd, columns, stride, left, positive, registers };
            group.update(done);
            group.finish()?;
        }
        Ok(())
    }
}

/// The columns from `left` on, and the registers of each that reach the diagonal or below.
struct Group<'a, S> {
    simd: S,
    columns: &'a mut [f64],
    stride: usize,
    left: usize,
    positive: usize,
    registers: Range<usize>,
}

impl<S: Simd> Group<'_, S> {
    /// The columns of the positive block add to those of `C`. All other updates subtract.
    #[inline(always)]
    fn update(&mut self, done: &[f64]) {
        let (simd, stride) = (self.simd, self.stride);
        let (positives, negatives) = done.split_at(self.left.min(self.positive) * stride);
        for top in self.registers.clone() {
            let mut sums = self.add_products([simd.splat_f64s(0.0); GROUP], positives, top);
            for (col, sum) in (self.left..).zip(&mut sums) {
                *sum = if col < self.positive { *sum } else { simd.neg_f64s(*sum) };
            }
            let sums = self.add_products(sums, negatives, top);
            for (column, sum) in self.columns.chunks_exact_mut(stride).zip(sums) {
                let register = &mut S::as_mut_simd_f64s(column).0[top];
                *register = simd.sub_f64s(*register, sum);
            }
        }
    }

    #[inline(always)]
    fn add_products(
        &self,
        mut sums: [S::f64s; GROUP],
        sources: &[f64],
        top: usize,
    ) -> [S::f64s; GROUP] {
        let simd = self.simd;
        for source in sources.chunks_exact(self.stride) {
            let (register, weights) =
                (S::as_simd_f64s(source).0[top], &source[self.left..][..GROUP]);
            for k in 0..GROUP {
                sums[k] = simd.mul_add_e_f64s(register, simd.splat_f64s(weights[k]), sums[k]);
            }
        }
        sums
    }

    #[inline(always)]
    fn finish(self) -> Result<(), BadPivot> {
        let (simd, mut rest, mut col) = (self.simd, self.columns, self.left);
        while let Some(column) = rest.split_off_mut(..self.stride) {
            let scale = simd.splat_f64s(column_scale(column[col], col)?);
            for register in &mut S::as_mut_simd_f64s(column).0[self.registers.clone()] {
                *register = simd.mul_f64s(*register, scale);
            }
            let source = &S::as_simd_f64s(column).0[self.registers.clone()];
            for (later, target) in (col + 1..).zip(rest.chunks_exact_mut(self.stride)) {
                let crosses = col < self.positive && self.positive <= later;
                let weight = simd.splat_f64s(if crosses { column[later] } else { -column[later] });
                let target = &mut S::as_mut_simd_f64s(target).0[self.registers.clone()];
                for (target, &source) in target.iter_mut().zip(source) {
                    *target = simd.mul_add_e_f64s(source, weight, *target);
                }
            }
            col += 1;
        }
        Ok(())
    }
}
