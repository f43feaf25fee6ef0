//! Matrices as C callers describe them.

use super::number::count;
use super::pointer::{input, object};
use crate::linalg::{Dense, Sparse};
use crate::{Matrix, Result};

/// A matrix in the caller's memory: dense if `col_start` is NULL, and otherwise in compressed
/// sparse columns. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qpkit_matrix {
    /// The number of rows.
    pub rows: i64,
    /// The number of columns.
    pub cols: i64,
    /// Dense: entry (i, j), counted from 0, is `values[i + j * ld]`. Sparse: the stored entries.
    pub values: *const f64,
    /// Dense only: the leading dimension, at least `rows`.
    pub ld: i64,
    /// Sparse: `cols + 1` offsets from 0; column j holds entries `col_start[j]` to
    /// `col_start[j+1] - 1`.
    pub col_start: *const i64,
    /// Sparse only: the row of each entry, counted from 0 and rising within a column.
    pub row_index: *const i64,
}

/// Describes a dense matrix whose columns follow each other in `values`.
#[unsafe(no_mangle)]
pub extern "C" fn qpkit_dense(rows: i64, cols: i64, values: *const f64) -> qpkit_matrix {
    let none = std::ptr::null();
    qpkit_matrix { rows, cols, values, ld: rows, col_start: none, row_index: none }
}

/// Describes a matrix in compressed sparse columns.
#[unsafe(no_mangle)]
pub extern "C" fn qpkit_sparse(
    rows: i64,
    cols: i64,
    col_start: *const i64,
    row_index: *const i64,
    values: *const f64,
) -> qpkit_matrix {
    qpkit_matrix { rows, cols, values, ld: 0, col_start, row_index }
}

/// A view of a matrix whose structure has been checked.
pub(super) unsafe fn matrix<'a>(name: &str, pointer: *const qpkit_matrix) -> Result<Matrix<'a>> {
    let described = unsafe { object(name, pointer) }?;
    let field = |field: &str| format!("{name}.{field}");
    let named = |error: crate::Error| error.named(name);
    let rows = count(&field("rows"), described.rows)?;
    let cols = count(&field("cols"), described.cols)?;
    if described.col_start.is_null() {
        let stride = count(&field("ld"), described.ld)?;
        let len = Dense::span(rows, cols, stride).map_err(named)?;
        let values = unsafe { input(&field("values"), described.values, len) }?;
        return Matrix::strided(rows, cols, stride, values).map_err(named);
    }
    // Read as unsigned, a negative index is out of range like any other.
    let starts = unsafe { input(&field("col_start"), described.col_start.cast(), cols + 1) }?;
    let len = Sparse::entry_count(starts).map_err(named)?;
    let indices = unsafe { input(&field("row_index"), described.row_index.cast(), len) }?;
    let values = unsafe { input(&field("values"), described.values, len) }?;
    Matrix::sparse(rows, starts, indices, values).map_err(named)
}

pub(super) unsafe fn optional_matrix<'a>(
    name: &str,
    pointer: *const qpkit_matrix,
) -> Result<Option<Matrix<'a>>> {
    (!pointer.is_null()).then(|| unsafe { matrix(name, pointer) }).transpose()
}

/// Describes a sparse matrix that a handle owns.
pub(super) fn describe(matrix: Matrix) -> qpkit_matrix {
    let (starts, indices, values) = matrix.sparse_arrays().expect("handles hold sparse matrices");
    let (rows, cols) = (matrix.rows() as i64, matrix.cols() as i64);
    qpkit_sparse(rows, cols, starts.as_ptr().cast(), indices.as_ptr().cast(), values.as_ptr())
}
