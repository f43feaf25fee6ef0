//! The dense Cholesky factorisation `M = LL'`, and its extension to a quasi-definite matrix
//! `[A B'; B -C] = L diag(I, -I) L'`, where `A` and `C` are positive definite.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{self, LltError};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};

use super::{Dense, DenseBuf, alloc, packing, vector, with_faer};
use crate::Result;
use crate::control::Threads;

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
