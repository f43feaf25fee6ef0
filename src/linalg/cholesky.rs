//! The dense Cholesky factorisation `M = LL'`, and its extension to a quasi-definite matrix
//! `[A B'; B -C] = L diag(I, -I) L'`, where `A` and `C` are positive definite.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{self, LltError};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use pulp::{Arch, Simd, WithSimd};

use super::{Dense, DenseBuf, alloc, packing, vector, with_faer};
use crate::Result;
use crate::control::Threads;

/// Up to this order, a plain loop is done before faer's blocked routines have gathered speed.
const SMALL: usize = 64;

/// The factorisation met a pivot that is not positive.
#[derive(Clone, Copy, Debug)]
pub struct BadPivot {
    /// The leading block that ends with this row is not positive definite.
    pub index: usize,
}

/// Room for a symmetric matrix, which is then factored in place.
pub struct Cholesky {
    lower: DenseBuf,
    /// The order of the positive block.
    positive: usize,
    scratch: MemBuffer,
}

impl Cholesky {
    /// Makes room for any order up to `capacity`.
    pub fn new(capacity: usize) -> Result<Self> {
        let lower = DenseBuf::zeros(capacity, capacity)?;
        packing::claim()?;
        let needs =
            factor::cholesky_in_place_scratch::<f64>(capacity, Par::Seq, Default::default());
        let scratch =
            MemBuffer::try_new(needs).map_err(|_| alloc::out_of_memory::<f64>(capacity as u128))?;
        Ok(Self { lower, positive: 0, scratch })
    }

    /// The time to assemble, factor and use a matrix, counted in operations of the factorisation.
    pub fn cost(order: f64) -> f64 {
        const PER_ENTRY: f64 = 60.0;
        order.powi(3) / 3.0 + PER_ENTRY * order * order / 2.0
    }

    pub fn order(&self) -> usize {
        self.lower.cols()
    }

    /// The matrix to factor next, whose lower triangle the caller must fill. If the order is the
    /// same as before, it still holds the last factor.
    pub fn matrix(&mut self, order: usize) -> &mut DenseBuf {
        self.lower.reshape(order, order);
        &mut self.lower
    }

    /// The columns of `L`, for updates of a factorisation. Entries above the diagonal are rubbish.
    pub fn factor_columns_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.lower.columns_mut()
    }

    pub fn factor(&mut self, threads: Threads) -> std::result::Result<(), BadPivot> {
        self.factor_quasi_definite(self.lower.cols(), threads)
    }

    /// Factors `[A B'; B -C]`, given as `[A .; B C]` with `A` of order `positive`.
    pub fn factor_quasi_definite(
        &mut self,
        positive: usize,
        threads: Threads,
    ) -> std::result::Result<(), BadPivot> {
        self.positive = positive;
        if self.order() <= SMALL {
            return Arch::new().dispatch(Small(self));
        }
        let flops = self.lower.cols().pow(3) / 3;
        let (mut a, _, mut b, mut c) = self.lower.faer_mut().split_at_mut(positive, positive);
        let stack = MemStack::new(&mut self.scratch);
        with_faer(threads, flops, |par| {
            let mut factor = |block: MatMut<f64>, offset: usize| {
                factor::cholesky_in_place(block, Default::default(), par, stack, Default::default())
                    .map_err(|LltError::NonPositivePivot { index }| BadPivot {
                        index: offset + index,
                    })
            };
            factor(a.rb_mut(), 0)?;
            if c.ncols() > 0 {
                solve_lower_triangular_in_place(a.rb(), b.rb_mut().transpose_mut(), par);
                add_gram(c.rb_mut(), b.rb(), par);
                factor(c, positive)?;
            }
            Ok(())
        })
    }

    /// Adds `GG'` to the leading block of the matrix to be factored.
    pub fn add_gram(&mut self, g: Dense, threads: Threads) {
        let block = self.lower.faer_mut().submatrix_mut(0, 0, g.rows(), g.rows());
        with_faer(threads, g.rows().pow(2) * g.cols(), |par| add_gram(block, g.faer(), par));
    }

    /// Replaces `x` by `M⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        for col in 0..x.len() {
            let column = &self.lower.column(col)[col..];
            x[col] /= column[0];
            vector::axpy(-x[col], &column[1..], &mut x[col + 1..]);
        }
        vector::scale(-1.0, &mut x[self.positive..]);
        for col in (0..x.len()).rev() {
            let column = &self.lower.column(col)[col..];
            x[col] = (x[col] - vector::dot(&column[1..], &x[col + 1..])) / column[0];
        }
    }
}

/// The left-looking factorisation, on whole vector registers. What these hold
/// above the diagonal or below the last row is never read as an entry.
struct Small<'a>(&'a mut Cholesky);

impl WithSimd for Small<'_> {
    type Output = std::result::Result<(), BadPivot>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (order, positive) = (self.0.order(), self.0.positive);
        let (stride, values) = self.0.lower.padded_mut();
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

/// Adds `GG'` to a lower triangle.
fn add_gram(lower: MatMut<f64>, g: MatRef<f64>, par: Par) {
    use BlockStructure::{Rectangular, TriangularLower};
    matmul(
        lower,
        TriangularLower,
        Accum::Add,
        g,
        Rectangular,
        g.transpose(),
        Rectangular,
        1.0,
        par,
    );
}
