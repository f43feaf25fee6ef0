//! Conjugate gradients on a face.

use crate::Result;
use crate::gradproj::iterate::{Iterate, Move};
use crate::linalg::clamp::Violation;
use crate::linalg::{alloc, vector};

/// A projection that keeps less than this share of a square has lost digits, and a long step along
/// what remains would leave the equalities.
const LEAST_SHARE: f64 = 1e-4;

pub struct Conjugate {
    direction: Vec<f64>,
    /// The square of the last gradient along the face, or 0 if there is no direction to follow.
    square: f64,
}

impl Conjugate {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self { direction: alloc::zeros(n)?, square: 0.0 })
    }

    pub fn restart(&mut self) {
        self.square = 0.0;
    }

    /// One step, which ends at the first bound in its way. By Dostál's test, there is none unless
    /// more of the downhill gradient lies along the face than leads away from it.
    pub fn step(
        &mut self,
        point: &mut Iterate,
        free: &[bool],
        violation: Violation,
    ) -> Result<Option<Move>> {
        point.direction.fill(0.0);
        vector::axpy(-1.0, &point.reduced, &mut point.direction);
        point.model.set.project_on_face(free, &mut point.direction);
        let square = vector::dot(&point.direction, &point.direction);
        let last_square = std::mem::take(&mut self.square);
        if square <= violation.at_bounds.max(LEAST_SHARE * violation.inside) {
            return Ok(None);
        }
        if last_square > 0.0 {
            vector::axpy(square / last_square, &self.direction, &mut point.direction);
        }
        self.direction.copy_from_slice(&point.direction);

        let step = point
            .parabola()?
            .and_then(|parabola| point.advance_within(parabola.lowest(), parabola));
        self.square = step.map_or(0.0, |_| square);
        Ok(step)
    }
}
