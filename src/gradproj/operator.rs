//! What gradient projection needs of a Hessian.

use crate::control::Threads;
use crate::problem::Hessian;

/// A symmetric matrix `H`, known by its products and perhaps by its entries.
pub trait Operator {
    /// `y = Hx`. Most entries of `x` are often zero. A NaN in `y` ends the solve.
    fn apply(&self, x: &[f64], y: &mut [f64], threads: Threads);

    /// The entries, which allow a direct solve on a face.
    fn entries(&self) -> Option<&dyn Entries> {
        None
    }
}

/// Access to the entries of an [`Operator`].
pub trait Entries {
    /// The number of values that a product reads for each entry of `x` that is not zero, times the
    /// order: for a plain matrix, all that it stores.
    fn product_cost(&self) -> usize;

    /// `values[k] = H(rows[k], col)`. The rows rise.
    fn gather(&self, rows: &[usize], col: usize, values: &mut [f64]);

    fn diagonal(&self, index: usize) -> f64 {
        let mut entry = [0.0];
        self.gather(&[index], index, &mut entry);
        entry[0]
    }
}

impl Operator for Hessian<'_> {
    fn apply(&self, x: &[f64], y: &mut [f64], threads: Threads) {
        self.multiply(x, y, threads);
    }

    fn entries(&self) -> Option<&dyn Entries> {
        Some(self)
    }
}

impl Entries for Hessian<'_> {
    fn product_cost(&self) -> usize {
        // A column of `H = [K -K; -K K]` costs one of `K`, which is half as long.
        self.view().stored_len() / if self.half().is_some() { 2 } else { 1 }
    }

    fn gather(&self, rows: &[usize], col: usize, values: &mut [f64]) {
        let column = self.view().column(col);
        let Some(stored) = column.rows else {
            return values
                .iter_mut()
                .zip(rows)
                .for_each(|(value, &row)| *value = column.values[row]);
        };
        let mut next = 0;
        for (value, &row) in values.iter_mut().zip(rows) {
            next += stored[next..].iter().take_while(|&&stored| stored < row).count();
            *value = if stored.get(next) == Some(&row) { column.values[next] } else { 0.0 };
        }
    }
}
