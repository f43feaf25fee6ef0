//! Restarted GMRES (Y. Saad and M. Schultz, 1986), preconditioned on the right.

use super::{DenseBuf, alloc, vector};
use crate::Result;

/// A linear system `Ax = b`, known by its products.
pub trait System {
    /// `y = Ax`.
    fn multiply(&mut self, x: &[f64], y: &mut [f64]);
    /// Replaces `x` by an approximation of `A⁻¹x`, linear in `x`.
    fn precondition(&mut self, x: &mut [f64]);
    /// Whether to give up and return the best solution so far.
    fn interrupted(&self) -> bool;
}

/// The workspace for systems of one order.
pub struct Gmres {
    /// An orthonormal basis of the Krylov space.
    basis: DenseBuf,
    /// Arnoldi's Hessenberg matrix, made triangular by the rotations.
    triangle: DenseBuf,
    rotations: Vec<(f64, f64)>,
    /// The residual in the rotated basis. Its last entry is the norm that is left.
    residual: Vec<f64>,
    direction: Vec<f64>,
    image: Vec<f64>,
}

impl Gmres {
    /// Makes room for `restart` steps between restarts.
    pub fn new(order: usize, restart: usize) -> Result<Self> {
        let restart = restart.min(order);
        Ok(Self {
            basis: DenseBuf::zeros(order, restart + 1)?,
            triangle: DenseBuf::zeros(restart + 1, restart)?,
            rotations: alloc::with_capacity(restart)?,
            residual: alloc::zeros(restart + 1)?,
            direction: alloc::zeros(order)?,
            image: alloc::zeros(order)?,
        })
    }

    /// Finds `x` with a residual of at most `tolerance` times `b`, unless a cycle stops helping.
    /// Returns the number of steps.
    pub fn solve(
        &mut self,
        system: &mut impl System,
        b: &[f64],
        x: &mut [f64],
        tolerance: f64,
    ) -> usize {
        let mut norm = vector::norm2(b);
        let (goal, mut steps) = (tolerance * norm, 0);
        x.fill(0.0);
        self.image.copy_from_slice(b);
        while norm > goal && !system.interrupted() {
            self.begin_cycle(norm);
            while self.extend_basis(system) > goal && self.rotations.len() < self.triangle.cols() {}
            steps += self.rotations.len();
            self.add_minimiser(system, x);

            system.multiply(x, &mut self.image);
            self.image.iter_mut().zip(b).for_each(|(r, b)| *r = b - *r);
            let previous = std::mem::replace(&mut norm, vector::norm2(&self.image));
            if norm > 0.9 * previous {
                break;
            }
        }
        steps
    }

    /// Starts from the residual in `image`.
    fn begin_cycle(&mut self, norm: f64) {
        self.rotations.clear();
        self.residual[0] = norm;
        self.basis.column_mut(0).iter_mut().zip(&self.image).for_each(|(v, r)| *v = r / norm);
    }

    /// One Arnoldi step by modified Gram-Schmidt. Returns the norm of the residual.
    fn extend_basis(&mut self, system: &mut impl System) -> f64 {
        let k = self.rotations.len();
        self.direction.copy_from_slice(self.basis.column(k));
        system.precondition(&mut self.direction);
        system.multiply(&self.direction, &mut self.image);

        let column = self.triangle.column_mut(k);
        for (i, entry) in column[..=k].iter_mut().enumerate() {
            *entry = vector::dot(self.basis.column(i), &self.image);
            vector::axpy(-*entry, self.basis.column(i), &mut self.image);
        }
        let norm = vector::norm2(&self.image);
        self.basis.column_mut(k + 1).iter_mut().zip(&self.image).for_each(|(v, w)| *v = w / norm);

        for (i, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (cos * a + sin * b, cos * b - sin * a);
        }
        let pivot = column[k].hypot(norm);
        let (cos, sin) = (column[k] / pivot, norm / pivot);
        column[k] = pivot;
        self.rotations.push((cos, sin));
        (self.residual[k], self.residual[k + 1]) =
            (cos * self.residual[k], -sin * self.residual[k]);
        self.residual[k + 1].abs()
    }

    /// Adds to `x` the member of the Krylov space with the least residual.
    fn add_minimiser(&mut self, system: &mut impl System, x: &mut [f64]) {
        self.direction.fill(0.0);
        for k in (0..self.rotations.len()).rev() {
            let column = self.triangle.column(k);
            let weight = self.residual[k] / column[k];
            vector::axpy(-weight, &column[..k], &mut self.residual[..k]);
            vector::axpy(weight, self.basis.column(k), &mut self.direction);
        }
        system.precondition(&mut self.direction);
        vector::axpy(1.0, &self.direction, x);
    }
}
