//! Equilibration (D. Ruiz, 2001), kept as a unit for each variable and row.
//!
//! Newton steps, and factorisations without pivoting, do not change under diagonal scaling. Only
//! norms, regularisation and the starting point do. Those use the units, so the data is never
//! rescaled or copied, and every residual is the caller's own.

use crate::Result;
use crate::linalg::{Matrix, alloc};

/// A sweep halves the logarithm of the imbalance, so these bring 1e100 down to a factor of 2.
const MAX_SWEEPS: usize = 10;

/// Balance within this factor is as good as perfect.
const BALANCED: f64 = 2.0;

/// Units in which every row and column of `[H C'; C 0]` has a largest entry near 1. In a
/// semidefinite `H` the diagonal bounds the other entries, so it can stand for them.
pub fn equilibrate(hessian_diagonal: &[f64], rows: Matrix) -> Result<Vec<f64>> {
    let n = hessian_diagonal.len();
    let mut units = alloc::filled(n + rows.cols(), 1.0)?;
    let (variable_units, row_units) = units.split_at_mut(n);
    let mut largest = alloc::zeros::<f64>(n)?;
    let weight = typical(hessian_diagonal).recip();

    for sweep in 0..MAX_SWEEPS {
        for ((largest, h), unit) in largest.iter_mut().zip(hessian_diagonal).zip(&*variable_units) {
            *largest = weight * h.abs() * unit;
        }
        let mut balanced = sweep > 0;
        for (i, row_unit) in row_units.iter_mut().enumerate() {
            let row = rows.column(i);
            let size = row.weighted_norm_inf(variable_units);
            *row_unit = if size > 0.0 { size } else { 1.0 };
            row.raise_to_magnitudes(row_unit.recip(), &mut largest);
        }
        for (unit, largest) in variable_units.iter_mut().zip(&largest) {
            let size = largest * *unit;
            if size > 0.0 {
                balanced &= (BALANCED.recip()..=BALANCED).contains(&size);
                *unit /= size.sqrt();
            }
        }
        if balanced {
            break;
        }
    }
    Ok(units)
}

/// The geometric mean of the magnitudes that are not zero, to a factor of 2, or else 1.
fn typical(values: &[f64]) -> f64 {
    let exponents =
        values.iter().filter(|value| value.is_normal()).map(|value| value.abs().to_bits() >> 52);
    let (sum, count) = exponents.fold((0, 0), |(sum, count), exponent| (sum + exponent, count + 1));
    sum.checked_div(count).map_or(1.0, |mean| f64::from_bits(mean << 52))
}
