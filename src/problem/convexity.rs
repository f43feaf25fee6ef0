//! Whether a Hessian is positive semidefinite, up to the rounding of its entries.

use super::Hessian;
use crate::Result;
use crate::control::Threads;
use crate::linalg::cholesky::{BadPivot, Cholesky};
use crate::linalg::ldl::{Ldl, Ordering};
use crate::linalg::{Matrix, SparseBuf, Storage, alloc, product, vector};

/// The share of its diagonal that a matrix may lack after being computed in double precision.
pub const COMPUTED: f64 = 1e-11;

/// The share of its largest eigenvalue that a matrix with unit diagonal may lack after its entries
/// were written with six digits or held in single precision, and the most that this can come to.
const PRINTED: f64 = 3e-6;
const MOST_PRINTED: f64 = 1e-4;

/// A diagonal entry that should be 0 may be this share of the largest one below it.
const CANCELLED: f64 = 1e-14;

/// Steps of the power method: the largest eigenvalue is needed to a factor of 2 only.
const POWER_STEPS: usize = 8;

/// The verdict on a Hessian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convexity {
    /// It is positive semidefinite once this share of its diagonal is added.
    Convex { shift: f64 },
    /// Factoring it fails at this diagonal entry.
    NotConvex { index: usize },
}

impl Hessian<'_> {
    /// Allows for entries with few digits. Costs a pass over the matrix if it is diagonally
    /// dominant, and otherwise a factorisation.
    pub fn convexity(&self, threads: Threads) -> Result<Convexity> {
        self.convexity_within(MOST_PRINTED, threads)
    }

    /// Allows for the rounding of double precision alone.
    pub fn strict_convexity(&self, threads: Threads) -> Result<Convexity> {
        self.convexity_within(COMPUTED, threads)
    }

    fn convexity_within(&self, most: f64, threads: Threads) -> Result<Convexity> {
        let matrix = self.half().map_or(self.view(), Matrix::of_dense);
        let diagonal = &self.diagonal()[..matrix.cols()];
        let dominates = |j: usize| {
            let total: f64 = matrix.column(j).values.iter().map(|value| value.abs()).sum();
            total <= (2.0 + COMPUTED) * diagonal[j]
        };
        if (0..matrix.cols()).all(dominates) {
            return Ok(Convexity::Convex { shift: COMPUTED });
        }
        let floor = (CANCELLED * vector::norm_inf(diagonal)).max(f64::MIN_POSITIVE);
        let mut factors = Factors::new(matrix, threads)?;
        let mut factor =
            |shift: f64| factors.factor(matrix, |j| (1.0 + shift) * diagonal[j] + floor, threads);
        if factor(COMPUTED).is_ok() {
            return Ok(Convexity::Convex { shift: COMPUTED });
        }
        let shift = (PRINTED * largest_eigenvalue(matrix, diagonal, threads)?).min(most);
        Ok(factor(shift).map_or_else(
            |bad| Convexity::NotConvex { index: bad.index },
            |()| Convexity::Convex { shift },
        ))
    }
}

enum Factors {
    Dense(Cholesky),
    /// With the original index of each pivot.
    Sparse(Box<Ldl>, Vec<usize>),
}

impl Factors {
    fn new(matrix: Matrix, threads: Threads) -> Result<Self> {
        let n = matrix.cols();
        if let Storage::Sparse(_) = matrix.0 {
            let mut upper = SparseBuf::with_capacity(n, n, matrix.stored_len() / 2 + n)?;
            for j in 0..n {
                let mut above = matrix.column(j).entries().take_while(|&(i, _)| i < j);
                above.try_for_each(|(i, value)| upper.push(i, value))?;
                upper.push(j, 0.0)?;
                upper.end_column()?;
            }
            let ordering = Ordering::new(upper.view())?;
            if ordering.cost() < Cholesky::cost(n as f64) {
                let ldl = Box::new(Ldl::new(ordering, threads)?);
                let order = alloc::copy(ldl.order())?;
                return Ok(Self::Sparse(ldl, order));
            }
        }
        Cholesky::new(n).map(Self::Dense)
    }

    /// Factors `matrix` with another diagonal.
    fn factor(
        &mut self,
        matrix: Matrix,
        diagonal: impl Fn(usize) -> f64,
        threads: Threads,
    ) -> std::result::Result<(), BadPivot> {
        match self {
            Self::Sparse(ldl, order) => {
                ldl.factor(order.iter().map(|&j| diagonal(j)))?;
                ldl.check_signs(matrix.cols())
            }
            Self::Dense(cholesky) => {
                for (j, target) in cholesky.matrix(matrix.cols()).columns_mut().enumerate() {
                    matrix.column(j).write_from(j, target);
                    target[j] = diagonal(j);
                }
                cholesky.factor(threads)
            }
        }
    }
}

/// An estimate, from below, for the matrix scaled to a unit diagonal.
fn largest_eigenvalue(matrix: Matrix, diagonal: &[f64], threads: Threads) -> Result<f64> {
    let scales =
        alloc::collect(diagonal.iter().map(|&h| if h > 0.0 { h.sqrt().recip() } else { 0.0 }))?;
    let mut x = alloc::collect((0..diagonal.len()).map(|j| 1.0 + (j as f64).sin()))?;
    let mut image = alloc::zeros(x.len())?;
    for _ in 0..POWER_STEPS {
        let length = vector::norm2(&x);
        x.iter_mut().zip(&scales).for_each(|(x, scale)| *x *= scale / length);
        product::symmetric(matrix, &x, &mut image, threads);
        x.iter_mut().zip(image.iter().zip(&scales)).for_each(|(x, (y, scale))| *x = y * scale);
    }
    Ok(vector::norm2(&x).max(1.0))
}
