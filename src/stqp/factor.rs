//! A Cholesky factor `K = LL'` that follows rows as they join and leave `K`.

use crate::Result;
use crate::linalg::{alloc, vector};

/// A pivot within this share of its diagonal entry is rounding error. It is raised to that much,
/// so that a flat direction neither passes for a concave one nor hides it.
const FLAT: f64 = 1e-13;

#[derive(Default)]
pub struct Factor {
    order: usize,
    /// The rows of `L`, each up to its diagonal.
    rows: Vec<f64>,
    /// Scratch for `remove`: cosines and sines.
    rotations: Vec<(f64, f64)>,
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
            for ((entry, next), (cosine, sine)) in entries.zip(&self.rotations) {
                (*entry, carried) =
                    (cosine * carried + sine * next, cosine * next - sine * carried);
            }
            let last = source[row + 1];
            target[row] = (carried * carried + last * last).sqrt();
            self.rotations.push((carried / target[row], last / target[row]));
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
