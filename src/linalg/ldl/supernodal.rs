//! faer's supernodal `LDL'`, for a factor with dense blocks.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltError;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial::EliminationTreeRef;
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};

use super::{pattern, scratch};
use crate::Result;
use crate::control::Threads;
use crate::linalg::{Sparse, SparseBuf, alloc, vector, with_faer};

/// Threads work within one block at a time, so they pay only in a factorisation this much larger
/// than a dense one.
const THREAD_PENALTY: f64 = 20.0;

pub struct Supernodal {
    lower: SparseBuf,
    structure: SymbolicSupernodalCholesky<usize>,
    values: Vec<f64>,
    gathered: Vec<f64>,
    scratch: MemBuffer,
    flops: usize,
    threads: Threads,
}

impl Supernodal {
    pub fn new(
        lower: SparseBuf,
        upper: Sparse,
        tree: EliminationTreeRef<usize>,
        counts: &[usize],
        flops: f64,
        threads: Threads,
    ) -> Result<Self> {
        let n = upper.cols();
        let mut workspace =
            scratch(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(n))?;
        let stack = MemStack::new(&mut workspace);
        let structure = supernodal::factorize_supernodal_symbolic_cholesky(
            pattern(upper),
            tree,
            counts,
            stack,
            Default::default(),
        )
        .map_err(|_| alloc::out_of_memory::<usize>(counts.iter().sum::<usize>() as u128))?;
        let par = Par::rayon(threads.count());
        let needs = supernodal::factorize_supernodal_numeric_ldlt_scratch::<usize, f64>(
            &structure,
            par,
            Default::default(),
        );
        Ok(Self {
            lower,
            values: alloc::zeros(structure.len_val())?,
            gathered: alloc::zeros(n)?,
            scratch: scratch(needs)?,
            structure,
            flops: (flops / THREAD_PENALTY) as usize,
            threads,
        })
    }

    /// Turns the diagonal into the reciprocals of the pivots, or fails with the place of a bad one.
    pub fn factor(&mut self, pivots: &mut [f64]) -> std::result::Result<(), usize> {
        pivots.iter().enumerate().for_each(|(col, &entry)| self.lower.column_mut(col).1[0] = entry);
        let matrix = SparseColMatRef::new(pattern(self.lower.view()), self.lower.view().values());
        let (values, stack) = (&mut self.values[..], MemStack::new(&mut self.scratch));
        with_faer(self.threads, self.flops, |par| {
            let (exact, params) = Default::default();
            supernodal::factorize_supernodal_numeric_ldlt(
                values,
                matrix,
                exact,
                &self.structure,
                par,
                stack,
                params,
            )
        })
        .map_err(|LdltError::ZeroPivot { index }| index)?;
        for block in blocks(&self.structure, &self.values) {
            block
                .columns()
                .enumerate()
                .for_each(|(k, column)| pivots[block.start + k] = column[k].recip());
        }
        Ok(())
    }

    /// faer's own solve is made for many right sides, and is slower on one.
    pub fn solve(&mut self, reciprocals: &[f64], x: &mut [f64]) {
        let blocks = || blocks(&self.structure, &self.values);
        blocks().for_each(|block| block.forward(x, &mut self.gathered));
        x.iter_mut().zip(reciprocals).for_each(|(x, reciprocal)| *x *= reciprocal);
        blocks().rev().for_each(|block| block.backward(x, &mut self.gathered));
    }
}

/// A supernode: consecutive columns of `L` with the same rows below their diagonal block.
struct Block<'a> {
    start: usize,
    width: usize,
    below: &'a [usize],
    values: &'a [f64],
}

fn blocks<'a>(
    structure: &'a SymbolicSupernodalCholesky<usize>,
    factors: &'a [f64],
) -> impl DoubleEndedIterator<Item = Block<'a>> {
    (0..structure.n_supernodes()).map(move |s| {
        let (start, below) = (structure.supernode_begin()[s], structure.supernode(s).pattern());
        let width = structure.supernode_end()[s] - start;
        let values = &factors[structure.col_ptr_for_val()[s]..][..width * (width + below.len())];
        Block { start, width, below, values }
    })
}

impl Block<'_> {
    fn columns(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width + self.below.len())
    }

    fn gather<'w>(&self, x: &[f64], work: &'w mut [f64]) -> &'w mut [f64] {
        let work = &mut work[..self.width + self.below.len()];
        work[..self.width].copy_from_slice(&x[self.start..][..self.width]);
        work[self.width..].iter_mut().zip(self.below).for_each(|(work, &row)| *work = x[row]);
        work
    }

    fn forward(&self, x: &mut [f64], work: &mut [f64]) {
        let work = self.gather(x, work);
        for (k, column) in self.columns().enumerate() {
            vector::axpy(-work[k], &column[k + 1..], &mut work[k + 1..]);
        }
        x[self.start..][..self.width].copy_from_slice(&work[..self.width]);
        work[self.width..].iter().zip(self.below).for_each(|(work, &row)| x[row] = *work);
    }

    fn backward(&self, x: &mut [f64], work: &mut [f64]) {
        let work = self.gather(x, work);
        for (k, column) in self.columns().enumerate().rev() {
            work[k] -= vector::dot(&column[k + 1..], &work[k + 1..]);
        }
        x[self.start..][..self.width].copy_from_slice(&work[..self.width]);
    }
}
