//! The sparse factorisation `PKP' = LDL'` of a quasi-definite matrix whose diagonal alone changes.
//!
//! Such a matrix can be factored in any order without pivoting (R. Vanderbei, 1995), so the
//! ordering and the symbolic analysis, both faer's, are done once.

mod ordering;
mod simplicial;
mod supernodal;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial::{
    EliminationTreeRef, prefactorize_symbolic_cholesky, prefactorize_symbolic_cholesky_scratch,
};
pub use ordering::Ordering;
use simplicial::Simplicial;
use supernodal::Supernodal;

use super::cholesky::BadPivot;
use super::{Sparse, alloc};
use crate::control::Threads;
use crate::{Error, Result};

enum Factors {
    Simplicial(Simplicial),
    Supernodal(Supernodal),
}

/// A matrix, its analysis and its factors.
pub struct Ldl {
    ordering: Ordering,
    factors: Factors,
    /// In pivot order: the matrix's diagonal before factoring, and the reciprocals of `D` after.
    pivots: Vec<f64>,
}

impl Ldl {
    /// Analyses an upper triangle that stores its whole diagonal.
    pub fn new(upper: Sparse, ordering: Ordering, threads: Threads) -> Result<Self> {
        let n = upper.cols();
        let lower = ordering.permute(upper)?;
        let upper = lower.view().transpose()?;
        let (mut parents, mut counts) = (alloc::zeros(n)?, alloc::zeros(n)?);
        let tree = elimination_tree(upper.view(), &mut parents, &mut counts)?;
        let factors = if ordering.is_supernodal() {
            Factors::Supernodal(Supernodal::new(
                lower,
                upper.view(),
                tree,
                &counts,
                ordering.flops,
                threads,
            )?)
        } else {
            Factors::Simplicial(Simplicial::new(upper, tree, &counts)?)
        };
        Ok(Self { ordering, factors, pivots: alloc::zeros(n)? })
    }

    pub fn ordering(&self) -> &Ordering {
        &self.ordering
    }

    /// Factors the matrix with this `diagonal`, whose signs are those that the pivots should have.
    /// A pivot of the wrong sign is no failure, but one that is zero or not finite is.
    pub fn factor(&mut self, diagonal: impl Fn(usize) -> f64) -> std::result::Result<(), BadPivot> {
        self.pivots
            .iter_mut()
            .zip(self.ordering.pivots())
            .for_each(|(pivot, &index)| *pivot = diagonal(index));
        let outcome = match &mut self.factors {
            Factors::Simplicial(factors) => factors.factor(&mut self.pivots),
            Factors::Supernodal(factors) => factors.factor(&mut self.pivots),
        };
        outcome.map_err(|place| BadPivot { index: self.ordering.pivots()[place] })
    }

    /// Checks that the pivots of the first `positive` rows are positive, and the others negative.
    pub fn check_signs(&self, positive: usize) -> std::result::Result<(), BadPivot> {
        let mut pivots = self.ordering.pivots().iter().zip(&self.pivots);
        let wrong = pivots.find(|&(&index, &reciprocal)| (index < positive) != (reciprocal > 0.0));
        wrong.map_or(Ok(()), |(&index, _)| Err(BadPivot { index }))
    }

    /// Replaces `x`, in pivot order, by the solution.
    pub fn solve(&mut self, x: &mut [f64]) {
        match &mut self.factors {
            Factors::Simplicial(factors) => factors.solve(&self.pivots, x),
            Factors::Supernodal(factors) => factors.solve(&self.pivots, x),
        }
    }
}

/// Also counts the entries of each column of `L`.
fn elimination_tree<'a>(
    upper: Sparse,
    parents: &'a mut [isize],
    counts: &mut [usize],
) -> Result<EliminationTreeRef<'a, usize>> {
    let mut scratch = scratch(prefactorize_symbolic_cholesky_scratch::<usize>(
        upper.cols(),
        upper.values().len(),
    ))?;
    Ok(prefactorize_symbolic_cholesky(parents, counts, pattern(upper), MemStack::new(&mut scratch)))
}

fn pattern(matrix: Sparse<'_>) -> SymbolicSparseColMatRef<'_, usize> {
    SymbolicSparseColMatRef::new_checked(
        matrix.rows(),
        matrix.cols(),
        matrix.starts(),
        None,
        matrix.indices(),
    )
}

fn scratch(needs: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(needs).map_err(|_| Error::OutOfMemory { bytes: needs.size_bytes() as u128 })
}
