//! Cholesky factors `K = LL'` that follow rows as they join and leave `K`.
//!
//! A [`Factor`] is stored by rows, so that it can grow. A [`Cholesky`] is factored at once and
//! stored by columns, and [`isolate`] takes rows out of it in place.

use super::cholesky::Cholesky;
use super::simd::vectorised;
use super::{alloc, vector};
use crate::Result;

/// A pivot within this share of its diagonal entry is rounding error. It is raised to that much,
/// so that a flat direction neither passes for a concave one nor hides it.
const FLAT: f64 = 1e-13;

/// A plane rotation of two columns of `L`, which leaves `LL'` as it is.
#[derive(Clone, Copy)]
struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    /// The rotation that turns `(kept, gone)` into `(radius, 0)`, and that radius.
    #[inline(always)]
    fn clearing(kept: f64, gone: f64) -> (Self, f64) {
        let radius = (kept * kept + gone * gone).sqrt();
        (Self { cos: kept / radius, sin: gone / radius }, radius)
    }

    #[inline(always)]
    fn apply(self, kept: f64, gone: f64) -> (f64, f64) {
        (self.cos * kept + self.sin * gone, self.cos * gone - self.sin * kept)
    }
}

/// Makes `factor` that of the matrix with row and column `index` replaced by the identity's.
/// Rotations pass the column's share on to the later ones. `spare` is scratch, as long as a column.
pub fn isolate(factor: &mut Cholesky, index: usize, spare: &mut [f64]) {
    for (col, column) in factor.factor_columns_mut().enumerate() {
        if col < index {
            column[index] = 0.0;
        } else if col == index {
            spare[col..].copy_from_slice(&column[col..]);
            column[col..].fill(0.0);
            column[col] = 1.0;
        } else if spare[col] != 0.0 {
            let (rotation, _) = Rotation::clearing(column[col], spare[col]);
            let pairs = column[col..].iter_mut().zip(&mut spare[col..]);
            vectorised(
                #[inline(always)]
                move || pairs.for_each(|(l, v)| (*l, *v) = rotation.apply(*l, *v)),
            );
        }
    }
}

/// A factor that is built a row at a time.
#[derive(Default)]
pub struct Factor {
    order: usize,
    /// The rows of `L`, each up to its diagonal.
    rows: Vec<f64>,
    /// Scratch for `remove`.
    rotations: Vec<Rotation>,
}

#[inline]
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Factor {
    pub fn clear(&mut self) {
        self.order = 0;
        self.rows.clear();
    }

    /// Borders `K` with `row`, whose last entry is on the diagonal, and says whether it could. If
    /// the result is indefinite the factor stays, and `row` becomes a `d` with `d'Kd < 0` there.
    pub fn append(&mut self, row: &mut [f64]) -> Result<bool> {
        let (border, corner) = row.split_at_mut(self.order);
        self.forward(border);
        let (pivot, floor) = (corner[0] - vector::dot(border, border), FLAT * corner[0]);
        if pivot >= -floor {
            corner[0] = pivot.max(floor).sqrt();
            alloc::reserve(&mut self.rows, row.len())?;
            self.rows.extend_from_slice(row);
            self.order += 1;
            return Ok(true);
        }
        self.backward(border);
        corner[0] = -1.0;
        Ok(false)
    }

    /// Deletes a row and column of `K`. Each later row of `L` is then one entry too long, which a
    /// rotation of two columns removes.
    pub fn remove(&mut self, gone: usize) -> Result<()> {
        self.order -= 1;
        self.rotations.clear();
        alloc::reserve(&mut self.rotations, self.order - gone)?;
        for row in gone..self.order {
            let (target, source) = self.rows[row_start(row)..].split_at_mut(row + 1);
            target[..gone].copy_from_slice(&source[..gone]);
            let mut carried = source[gone];
            let entries = target[gone..].iter_mut().zip(&source[gone + 1..]);
            for ((entry, next), rotation) in entries.zip(&self.rotations) {
                (*entry, carried) = rotation.apply(carried, *next);
            }
            let (rotation, radius) = Rotation::clearing(carried, source[row + 1]);
            target[row] = radius;
            self.rotations.push(rotation);
        }
        self.rows.truncate(row_start(self.order));
        Ok(())
    }

    /// Replaces `x` by `K⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }

    fn forward(&self, x: &mut [f64]) {
        for k in 0..self.order {
            let row = &self.rows[row_start(k)..=row_start(k) + k];
            x[k] = (x[k] - vector::dot(&row[..k], &x[..k])) / row[k];
        }
    }

    fn backward(&self, x: &mut [f64]) {
        for k in (0..self.order).rev() {
            let row = &self.rows[row_start(k)..=row_start(k) + k];
            x[k] /= row[k];
            vector::axpy(-x[k], &row[..k], &mut x[..k]);
        }
    }
}
