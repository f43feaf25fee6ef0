//! The sparse factorisation `PKP' = LDL'` of a quasi-definite matrix whose diagonal alone changes.
//!
//! Such a matrix can be factored in any order without pivoting (R. Vanderbei, 1995), so the
//! ordering and the symbolic analysis are done once.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::{LdltError, LdltRegularization};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{
    self, EliminationTreeRef, SymbolicSimplicialCholesky,
};
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::cholesky::BadPivot;
use super::{Sparse, SparseBuf, alloc, product, vector, with_faer};
use crate::control::Threads;
use crate::{Error, Result};

/// With more operations than this for each entry of `L`, dense blocks pay for their bookkeeping.
const SUPERNODAL_DENSITY: f64 = 90.0;

/// What an operation and an entry of `L` cost, in operations of a dense factorisation.
const SUPERNODAL_FLOP: f64 = 1.5;
const SIMPLICIAL_FLOP: f64 = 12.0;
const PER_ENTRY: f64 = 200.0;

/// Threads work within one block at a time, so they pay only in a factorisation this much larger.
const SPARSE_THREAD_PENALTY: f64 = 20.0;

/// A fill-reducing order, and the work that it leads to.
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
        let n = upper.cols();
        let (mut forward, mut inverse) = (alloc::zeros(n)?, alloc::zeros(n)?);
        let mut scratch = scratch(amd::order_scratch::<usize>(n, upper.values().len()))?;
        let stack = MemStack::new(&mut scratch);
        let count =
            amd::order(&mut forward, &mut inverse, pattern(upper), Default::default(), stack)
                .map_err(|_| alloc::out_of_memory::<usize>(upper.values().len() as u128))?;
        let flops = count.n_div + 2.0 * count.n_mult_subs_ldl;
        Ok(Self { forward, inverse, flops, factor_len: count.n_div + n as f64 })
    }

    pub fn is_supernodal(&self) -> bool {
        self.flops > SUPERNODAL_DENSITY * self.factor_len
    }

    /// The time to factor in this order, on the scale of [`super::cholesky::Cholesky::cost`].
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
    fn permute(&self, upper: Sparse) -> Result<SparseBuf> {
        let entries = (0..upper.cols()).flat_map(|col| {
            let (rows, values) = upper.column(col);
            rows.iter().zip(values).map(move |(&row, &value)| {
                let (a, b) = (self.inverse[row], self.inverse[col]);
                (a.max(b), a.min(b), value)
            })
        });
        SparseBuf::from_entries(upper.cols(), upper.cols(), entries)
    }
}

enum Structure {
    Simplicial(SymbolicSimplicialCholesky<usize>),
    Supernodal(SymbolicSupernodalCholesky<usize>),
}

/// A matrix, its analysis and its factors.
pub struct Ldl {
    ordering: Ordering,
    /// The permuted triangle that faer reads: upper if simplicial, lower if supernodal.
    triangle: SparseBuf,
    structure: Structure,
    factors: Vec<f64>,
    /// The reciprocal of each pivot.
    reciprocals: Vec<f64>,
    gathered: Vec<f64>,
    scratch: MemBuffer,
    threads: Threads,
}

impl Ldl {
    /// Analyses an upper triangle that stores its whole diagonal.
    pub fn new(upper: Sparse, ordering: Ordering, threads: Threads) -> Result<Self> {
        let n = upper.cols();
        let lower = ordering.permute(upper)?;
        let upper = lower.view().transpose()?;
        let structure = analyse(upper.view(), &ordering)?;
        let (triangle, len, needs) = match &structure {
            Structure::Simplicial(structure) => {
                let needs = simplicial::factorize_simplicial_numeric_ldlt_scratch::<usize, f64>(n);
                (upper, structure.len_val(), needs)
            }
            Structure::Supernodal(structure) => {
                let (par, params) = (Par::rayon(threads.count()), Default::default());
                let needs = supernodal::factorize_supernodal_numeric_ldlt_scratch::<usize, f64>(
                    structure, par, params,
                );
                (lower, structure.len_val(), needs)
            }
        };
        Ok(Self {
            factors: alloc::zeros(len)?,
            reciprocals: alloc::zeros(n)?,
            gathered: alloc::zeros(n)?,
            scratch: scratch(needs)?,
            ordering,
            triangle,
            structure,
            threads,
        })
    }

    pub fn ordering(&self) -> &Ordering {
        &self.ordering
    }

    /// The original index of each pivot, in the order that [`Self::solve`] uses.
    pub fn pivots(&self) -> &[usize] {
        &self.ordering.forward
    }

    /// Factors the matrix with this `diagonal`. Only a pivot that is zero or not finite is a failure.
    pub fn factor(&mut self, diagonal: impl Fn(usize) -> f64) -> std::result::Result<(), BadPivot> {
        let is_lower = matches!(self.structure, Structure::Supernodal(_));
        for (col, &index) in self.ordering.forward.iter().enumerate() {
            let (_, column) = self.triangle.column_mut(col);
            column[if is_lower { 0 } else { column.len() - 1 }] = diagonal(index);
        }
        let triangle = self.triangle.view();
        let matrix = SparseColMatRef::new(pattern(triangle), triangle.values());
        let (factors, stack) = (&mut self.factors[..], MemStack::new(&mut self.scratch));
        let exact = LdltRegularization::default();
        let outcome = match &self.structure {
            Structure::Simplicial(structure) => simplicial::factorize_simplicial_numeric_ldlt(
                factors, matrix, exact, structure, stack,
            )
            .map_err(|LdltError::ZeroPivot { index }| index - 1),
            Structure::Supernodal(structure) => with_faer(
                self.threads,
                (self.ordering.flops / SPARSE_THREAD_PENALTY) as usize,
                |par| {
                    supernodal::factorize_supernodal_numeric_ldlt(
                        factors,
                        matrix,
                        exact,
                        structure,
                        par,
                        stack,
                        Default::default(),
                    )
                    .map_err(|LdltError::ZeroPivot { index }| index)
                },
            ),
        };
        outcome.map_err(|place| BadPivot { index: self.ordering.forward[place] })?;
        self.invert_pivots();
        Ok(())
    }

    /// Checks that the pivots of the first `positive` rows are positive, and the others negative.
    pub fn check_signs(&self, positive: usize) -> std::result::Result<(), BadPivot> {
        let mut pivots = self.ordering.forward.iter().zip(&self.reciprocals);
        let wrong = pivots.find(|&(&index, &reciprocal)| (index < positive) != (reciprocal > 0.0));
        wrong.map_or(Ok(()), |(&index, _)| Err(BadPivot { index }))
    }

    fn invert_pivots(&mut self) {
        match &self.structure {
            Structure::Simplicial(structure) => {
                let pivots = structure.col_ptr().iter().map(|&start| self.factors[start]);
                self.reciprocals.iter_mut().zip(pivots).for_each(|(r, pivot)| *r = pivot.recip());
            }
            Structure::Supernodal(structure) => {
                for block in blocks(structure, &self.factors) {
                    for (k, column) in block.columns().enumerate() {
                        self.reciprocals[block.start + k] = column[k].recip();
                    }
                }
            }
        }
    }

    /// Replaces `x`, in pivot order, by the solution.
    pub fn solve(&mut self, x: &mut [f64]) {
        let divide = |x: &mut [f64]| x.iter_mut().zip(&self.reciprocals).for_each(|(x, r)| *x *= r);
        match &self.structure {
            Structure::Simplicial(structure) => {
                let (starts, rows) = (structure.col_ptr(), structure.row_idx());
                let below = |col: usize| {
                    let entries = starts[col] + 1..starts[col + 1];
                    (&rows[entries.clone()], &self.factors[entries])
                };
                for col in 0..x.len() {
                    let ((rows, values), weight) = (below(col), x[col]);
                    rows.iter().zip(values).for_each(|(&row, value)| x[row] -= weight * value);
                }
                divide(x);
                for col in (0..x.len()).rev() {
                    let (rows, values) = below(col);
                    x[col] -= product::gathered_dot(rows, values, x);
                }
            }
            Structure::Supernodal(structure) => {
                blocks(structure, &self.factors)
                    .for_each(|block| block.forward(x, &mut self.gathered));
                divide(x);
                blocks(structure, &self.factors)
                    .rev()
                    .for_each(|block| block.backward(x, &mut self.gathered));
            }
        }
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

fn analyse(upper: Sparse, ordering: &Ordering) -> Result<Structure> {
    let (n, pattern) = (upper.cols(), pattern(upper));
    let mut scratch = scratch(StackReq::any_of(&[
        simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(n, upper.values().len()),
        simplicial::factorize_simplicial_symbolic_cholesky_scratch::<usize>(n),
        supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(n),
    ]))?;
    let stack = MemStack::new(&mut scratch);
    let (mut parents, mut counts) = (alloc::zeros(n)?, alloc::zeros(n)?);
    let tree: EliminationTreeRef<usize> =
        simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
    let structure = if ordering.is_supernodal() {
        supernodal::factorize_supernodal_symbolic_cholesky(
            pattern,
            tree,
            &counts,
            stack,
            Default::default(),
        )
        .map(Structure::Supernodal)
    } else {
        simplicial::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack)
            .map(Structure::Simplicial)
    };
    structure.map_err(|_| alloc::out_of_memory::<usize>(ordering.factor_len as u128))
}

fn pattern(matrix: Sparse<'_>) -> SymbolicSparseColMatRef<'_, usize> {
    let (rows, cols) = (matrix.rows(), matrix.cols());
    SymbolicSparseColMatRef::new_checked(rows, cols, matrix.starts(), None, matrix.indices())
}

fn scratch(needs: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(needs).map_err(|_| Error::OutOfMemory { bytes: needs.size_bytes() as u128 })
}
