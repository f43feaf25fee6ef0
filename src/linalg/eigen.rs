//! Projection on the cone of positive semidefinite matrices.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::matmul::matmul;
use faer::{Accum, Par};

use super::{DenseBuf, alloc, packing, vector};
use crate::Result;

/// Room for the eigendecomposition of a symmetric matrix of one order.
pub struct PositivePart {
    values: Vec<f64>,
    vectors: DenseBuf,
    scratch: MemBuffer,
}

impl PositivePart {
    pub fn new(order: usize) -> Result<Self> {
        let vectors = DenseBuf::zeros(order, order)?;
        packing::claim()?;
        let wanted = ComputeEigenvectors::Yes;
        let needs =
            evd::self_adjoint_evd_scratch::<f64>(order, wanted, Par::Seq, Default::default());
        let scratch = MemBuffer::try_new(needs)
            .map_err(|_| alloc::out_of_memory::<u8>(needs.size_bytes() as u128))?;
        Ok(Self { values: alloc::zeros(order)?, vectors, scratch })
    }

    /// Removes the negative eigenvalues of `matrix`, unless the decomposition fails to converge.
    ///
    /// The result is formed as `LL'`, so it is semidefinite however inexact the eigenvectors are.
    pub fn project(&mut self, matrix: &mut DenseBuf) -> Option<()> {
        evd::self_adjoint_evd(
            matrix.view().faer(),
            DiagMut::from_slice_mut(&mut self.values),
            Some(self.vectors.faer_mut()),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        )
        .ok()?;
        for (column, value) in self.vectors.columns_mut().zip(&self.values) {
            vector::scale(value.max(0.0).sqrt(), column);
        }
        let negative = self.values.iter().take_while(|value| **value <= 0.0).count();
        let factor = self.vectors.view().faer().split_at_col(negative).1;
        matmul(matrix.faer_mut(), Accum::Replace, factor, factor.transpose(), 1.0, Par::Seq);
        Some(())
    }
}
