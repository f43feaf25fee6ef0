//! The problem as the caller states it, and its validation.

use crate::linalg::{alloc, check, transposed_stack};
use crate::problem::{Hessian, QpBuf};
use crate::{Error, Matrix, Result};

/// A quadratic program that borrows its data. What is not set is absent.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    pub(crate) f: &'a [f64],
    pub(crate) hessian: Option<Matrix<'a>>,
    pub(crate) inequalities: Option<(Matrix<'a>, &'a [f64])>,
    pub(crate) equalities: Option<(Matrix<'a>, &'a [f64])>,
    pub(crate) lower: Option<&'a [f64]>,
    pub(crate) upper: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    /// Minimise `f'x`, with one variable for each entry of `f`.
    pub fn new(f: &'a [f64]) -> Self {
        Self { f, hessian: None, inequalities: None, equalities: None, lower: None, upper: None }
    }

    /// Adds `x'Hx/2` to the objective. Both triangles count: `H` stands for `(H + H')/2`.
    #[must_use]
    pub fn hessian(self, h: Matrix<'a>) -> Self {
        Self { hessian: Some(h), ..self }
    }

    /// Requires `Ax <= b`. Entries of `b` may be infinite.
    #[must_use]
    pub fn inequalities(self, a: Matrix<'a>, b: &'a [f64]) -> Self {
        Self { inequalities: Some((a, b)), ..self }
    }

    /// Requires `Aeq x = beq`.
    #[must_use]
    pub fn equalities(self, aeq: Matrix<'a>, beq: &'a [f64]) -> Self {
        Self { equalities: Some((aeq, beq)), ..self }
    }

    /// Requires `x >= lb`. Entries may be infinite.
    #[must_use]
    pub fn lower_bounds(self, lb: &'a [f64]) -> Self {
        Self { lower: Some(lb), ..self }
    }

    /// Requires `x <= ub`. Entries may be infinite.
    #[must_use]
    pub fn upper_bounds(self, ub: &'a [f64]) -> Self {
        Self { upper: Some(ub), ..self }
    }

    /// The number of equalities, which come first among the rows.
    pub(super) fn equality_count(&self) -> usize {
        self.equalities.map_or(0, |(aeq, _)| aeq.rows())
    }

    pub(super) fn validate(&self) -> Result<QpBuf<'a>> {
        let n = self.f.len();
        let hessian = match self.hessian {
            Some(h) => {
                check::square("H", h)?;
                check::length("f", self.f, h.cols(), "one for each column of H")?;
                Hessian::new("H", h)?
            }
            None => Hessian::zero(n)?,
        };
        check::finite("f", self.f)?;
        let (aeq, beq) = checked_rows(["Aeq", "beq"], self.equalities, n)?;
        let (a, b) = checked_rows(["A", "b"], self.inequalities, n)?;
        check::finite("beq", beq)?;
        check::not_nan("b", b)?;
        let rows = transposed_stack(n, &[aeq, a])?;

        let len = n + beq.len() + b.len();
        let mut lower = limits(len, n, "lb", self.lower, -1.0)?;
        let mut upper = limits(len, n, "ub", self.upper, 1.0)?;
        lower[n..][..beq.len()].copy_from_slice(beq);
        upper[n..][..beq.len()].copy_from_slice(beq);
        upper[n + beq.len()..].copy_from_slice(b);
        QpBuf::new(hessian, alloc::copy(self.f)?, rows, [lower, upper])
    }
}

pub(super) fn checked_rows<'a>(
    [matrix_name, limit_name]: [&str; 2],
    rows: Option<(Matrix<'a>, &'a [f64])>,
    n: usize,
) -> Result<(Matrix<'a>, &'a [f64])> {
    let Some((matrix, limits)) = rows else { return Ok((Matrix::dense(0, n, &[])?, &[])) };
    if matrix.cols() != n {
        let reason =
            format!("has {} columns but must have {n}, one for each variable", matrix.cols());
        return Err(Error::invalid(matrix_name, reason));
    }
    if limits.len() != matrix.rows() {
        check::length(
            limit_name,
            limits,
            matrix.rows(),
            &format!("one for each row of {matrix_name}"),
        )?;
    }
    check::finite_matrix(matrix_name, matrix)?;
    Ok((matrix, limits))
}

/// The limits of `len` quantities on the side `sign`, with the `bounds` of the first `n` filled in.
fn limits(len: usize, n: usize, name: &str, bounds: Option<&[f64]>, sign: f64) -> Result<Vec<f64>> {
    let mut limits = alloc::filled(len, sign * f64::INFINITY)?;
    if let Some(bounds) = bounds {
        check::length(name, bounds, n, "one for each variable")?;
        check::not_nan(name, bounds)?;
        limits[..n].copy_from_slice(bounds);
    }
    Ok(limits)
}
