//! The dense Cholesky factorisation `M = LL'`.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{self, LltError};

use super::{DenseBuf, alloc, vector, with_faer};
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
    scratch: MemBuffer,
}

impl Cholesky {
    /// Makes room for any order up to `capacity`.
    pub fn new(capacity: usize) -> Result<Self> {
        let lower = DenseBuf::zeros(capacity, capacity)?;
        let needs =
            factor::cholesky_in_place_scratch::<f64>(capacity, faer::Par::Seq, Default::default());
        let scratch =
            MemBuffer::try_new(needs).map_err(|_| alloc::out_of_memory::<f64>(capacity as u128))?;
        Ok(Self { lower, scratch })
    }

    /// The matrix to factor next, whose lower triangle the caller must fill.
    pub fn matrix(&mut self, order: usize) -> &mut DenseBuf {
        self.lower.reshape(order, order);
        &mut self.lower
    }

    pub fn factor(&mut self, threads: Threads) -> std::result::Result<(), BadPivot> {
        let flops = self.lower.cols().pow(3) / 3;
        let (matrix, stack) = (self.lower.faer_mut(), MemStack::new(&mut self.scratch));
        let outcome = with_faer(threads, flops, |par| {
            factor::cholesky_in_place(matrix, Default::default(), par, stack, Default::default())
        });
        outcome.map(drop).map_err(|LltError::NonPositivePivot { index }| BadPivot { index })
    }

    /// Replaces `x` by `M⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        for col in 0..x.len() {
            let column = &self.lower.column(col)[col..];
            x[col] /= column[0];
            vector::axpy(-x[col], &column[1..], &mut x[col + 1..]);
        }
        for col in (0..x.len()).rev() {
            let column = &self.lower.column(col)[col..];
            x[col] = (x[col] - vector::dot(&column[1..], &x[col + 1..])) / column[0];
        }
    }
}
