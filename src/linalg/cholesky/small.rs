//! The left-looking factorisation of a small matrix, on whole vector registers. What these hold above
//! the diagonal or below the last row is never read as an entry.

use pulp::{Arch, Simd, WithSimd};

use super::BadPivot;
use crate::linalg::DenseBuf;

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
        let (registers, end) = (stride / S::F64_LANES, order.div_ceil(S::F64_LANES));
        for col in 0..order {
            let (done, column) = values[..(col + 1) * stride].split_at_mut(col * stride);
            let (earlier, target) = (S::as_simd_f64s(done).0, S::as_mut_simd_f64s(column).0);
            // The columns of the positive block add to `C`, and all others subtract.
            let added = if col < positive { 0 } else { positive };
            for top in (col / S::F64_LANES..end).step_by(2) {
                let next = (top + 1).min(end - 1);
                let mut sums = [[simd.splat_f64s(0.0); 2]; 2];
                for (sums, part) in sums.iter_mut().zip([0..added, added..col]) {
                    for k in part {
                        let weight = simd.splat_f64s(done[k * stride + col]);
                        sums[0] =
                            simd.mul_add_e_f64s(earlier[k * registers + top], weight, sums[0]);
                        sums[1] =
                            simd.mul_add_e_f64s(earlier[k * registers + next], weight, sums[1]);
                    }
                }
                let [first, second] = [target[top], target[next]];
                target[top] = simd.add_f64s(first, simd.sub_f64s(sums[0][0], sums[1][0]));
                target[next] = simd.add_f64s(second, simd.sub_f64s(sums[0][1], sums[1][1]));
            }
            let pivot = column[col];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return Err(BadPivot { index: col });
            }
            let scale = simd.splat_f64s(pivot.sqrt().recip());
            for register in &mut S::as_mut_simd_f64s(column).0[col / S::F64_LANES..end] {
                *register = simd.mul_f64s(*register, scale);
            }
        }
        Ok(())
    }
}
