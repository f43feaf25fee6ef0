//! The matrix of a quadratic objective, and the structure found in it.

use crate::Result;
use crate::control::Threads;
use crate::linalg::{Dense, Matrix, Storage, Symmetric, alloc, product};

/// A finite symmetric matrix, in the storage that makes products with it cheapest.
#[derive(Debug)]
pub struct Hessian<'a> {
    matrix: Symmetric<'a>,
    diagonal: Vec<f64>,
    mirrored: bool,
}

impl<'a> Hessian<'a> {
    /// Checks the caller's matrix, and takes its symmetric part.
    pub fn new(name: &str, matrix: Matrix<'a>) -> Result<Self> {
        Self::of(Symmetric::new(name, matrix)?.in_best_storage()?)
    }

    pub fn zero(n: usize) -> Result<Self> {
        Self::of(Symmetric::zero(n)?)
    }

    fn of(matrix: Symmetric<'a>) -> Result<Self> {
        let view = matrix.view();
        let diagonal = alloc::collect((0..view.cols()).map(|j| view.get(j, j)))?;
        let mirrored = matches!(view.0, Storage::Dense(dense) if is_mirrored(dense));
        Ok(Self { matrix, diagonal, mirrored })
    }

    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    #[inline(always)]
    pub fn view(&self) -> Matrix<'_> {
        self.matrix.view()
    }

    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// See [`Symmetric::asymmetry`].
    pub fn asymmetry(&self) -> f64 {
        self.matrix.asymmetry()
    }

    /// `K`, if the matrix is dense and has the form `[K -K; -K K]`.
    pub fn half(&self) -> Option<Dense<'_>> {
        match self.view().0 {
            Storage::Dense(h) if self.mirrored => Some(h.corner(h.rows() / 2, h.cols() / 2)),
            _ => None,
        }
    }

    /// `y = Hx`.
    pub fn multiply(&self, x: &[f64], y: &mut [f64], threads: Threads) {
        let Some(half) = self.half() else {
            return product::symmetric(self.view(), x, y, threads);
        };
        let ((plus, minus), (top, bottom)) = (x.split_at(half.cols()), y.split_at_mut(half.cols()));
        bottom.iter_mut().zip(plus.iter().zip(minus)).for_each(|(y, (p, m))| *y = p - m);
        product::symmetric(Matrix::of_dense(half), bottom, top, threads);
        bottom.iter_mut().zip(top).for_each(|(bottom, top)| *bottom = -*top);
    }
}

/// In a symmetric matrix, it is enough that the lower half of the rows negates the upper half.
fn is_mirrored(matrix: Dense) -> bool {
    let n = matrix.cols();
    let negates = |col| {
        let (top, bottom) = matrix.column(col).split_at(n / 2);
        top.iter().zip(bottom).fold(true, |all, (top, bottom)| all & (*top == -bottom))
    };
    n > 0 && n.is_multiple_of(2) && (0..n).all(negates)
}
