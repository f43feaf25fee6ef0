//! Gathering the rows of several matrices.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use super::matrix::is_nearly_full;
use super::{DenseBuf, Matrix, SparseBuf, Storage, Stored};
use crate::Result;

/// Columns transposed together, so that their cache lines are used whole before they are evicted.
const BAND: usize = 64;

/// The transpose of `parts`, each `cols` wide, placed one below the other. It is dense or sparse
/// as suits its number of entries.
pub fn transposed_stack(cols: usize, parts: &[Matrix]) -> Result<Stored<'static>> {
    let rows = parts.iter().map(|part| part.rows()).sum::<usize>();
    let entries = parts.iter().map(|part| part.nonzero_count()).sum();
    if is_nearly_full(entries, rows.saturating_mul(cols)) {
        return dense_transposed_stack(cols, rows, parts).map(Stored::Dense);
    }
    let mut stack = SparseBuf::with_capacity(rows, cols, entries)?;
    for col in 0..cols {
        let mut top = 0;
        for part in parts {
            part.column(col).entries().try_for_each(|(row, value)| stack.push(top + row, value))?;
            top += part.rows();
        }
        stack.end_column()?;
    }
    stack.view().transpose().map(Stored::Sparse)
}

fn dense_transposed_stack(cols: usize, rows: usize, parts: &[Matrix]) -> Result<DenseBuf> {
    let mut transpose = DenseBuf::zeros(cols, rows)?;
    let mut top = 0;
    for part in parts {
        match part.0 {
            Storage::Dense(dense) => {
                let target = transpose.faer_mut().subcols_mut(top, dense.rows());
                copy_in_bands(target, dense.faer().transpose());
            }
            Storage::Sparse(_) => {
                for col in 0..cols {
                    for (row, value) in part.column(col).entries() {
                        transpose.column_mut(top + row)[col] = value;
                    }
                }
            }
        }
        top += part.rows();
    }
    Ok(transpose)
}

fn copy_in_bands(mut target: MatMut<f64>, source: MatRef<f64>) {
    for top in (0..source.nrows()).step_by(BAND) {
        let height = BAND.min(source.nrows() - top);
        target.rb_mut().subrows_mut(top, height).copy_from(source.subrows(top, height));
    }
}
