//! Proofs that a problem has no solution.
//!
//! A proof is checked entry by entry: a sum that should vanish must cancel to [`CANCELLATION`] of
//! its own terms. It is then exact for data that differ from the caller's by as little in each
//! entry, however the rows and variables are scaled, and however far away a solution might lie.

use super::Qp;
use super::errors::own_scale;
use crate::Result;
use crate::linalg::{alloc, vector};

/// A few thousand roundings: about what solving for a certificate leaves.
const CANCELLATION: f64 = 1e-12;

/// The share of its terms by which the contradiction must stand out from that cancellation.
const MARGIN: f64 = 1e-11;

/// An iterate carries noise where the certificate has zeros. Entries below these shares of the
/// largest are dropped, one share after another, until a certificate passes.
const NOISE_LEVELS: [f64; 5] = [1e-15, 1e-12, 1e-9, 1e-6, 1e-3];

/// An entry that is only this share of the largest plays no part in what a certificate says.
const NEGLIGIBLE: f64 = 1e-6;

/// Dropping a row can unbalance its neighbours; noise dies out in a few such passes.
const MAX_REPAIRS: usize = 10;

/// Turns guesses into certificates.
pub struct Checker {
    /// One entry for each quantity. After a successful check, the certificate.
    certificate: Vec<f64>,
    magnitudes: Vec<f64>,
}

impl Checker {
    pub fn new(qp: Qp) -> Result<Self> {
        Ok(Self { certificate: alloc::zeros(qp.len())?, magnitudes: alloc::zeros(qp.n())? })
    }

    /// Looks near the rows' multipliers `guess` for Farkas's `w`, with `(I, C')w = 0` and
    /// `Σ w·limit < 0`. It must also rule out points that miss their rows by `tolerance` at most.
    pub fn proves_infeasible(&mut self, qp: Qp, guess: &[f64], tolerance: f64) -> bool {
        let (n, units) = (qp.n(), &qp.units[qp.n()..]);
        let largest =
            guess.iter().zip(units).fold(0.0, |largest, (w, u)| (w * u).abs().max(largest));
        largest.is_finite()
            && NOISE_LEVELS.iter().any(|level| {
                for (i, (&w, unit)) in guess.iter().zip(units).enumerate() {
                    let kept = (w * unit).abs() > level * largest && qp.limit(n + i, w).is_finite();
                    self.certificate[n + i] = if kept { w / largest } else { 0.0 };
                }
                self.balance_with_bounds(qp) && self.is_contradiction(qp, tolerance)
            })
    }

    /// Gives the bounds the multipliers that cancel `C'w`. Where such a bound does not exist, the
    /// rows that call for it are dropped, as long as they are small enough to be noise.
    fn balance_with_bounds(&mut self, qp: Qp) -> bool {
        let (bounds, rows) = self.certificate.split_at_mut(qp.n());
        for _ in 0..MAX_REPAIRS {
            bounds.fill(0.0);
            self.magnitudes.fill(0.0);
            for (i, &w) in rows.iter().enumerate().filter(|(_, w)| **w != 0.0) {
                for (j, c) in qp.rows.column(i).entries() {
                    bounds[j] -= w * c;
                    self.magnitudes[j] += (w * c).abs();
                }
            }
            let cancelled = bounds
                .iter_mut()
                .zip(&self.magnitudes)
                .filter(|(w, size)| w.abs() <= CANCELLATION * **size);
            cancelled.for_each(|(w, _)| *w = 0.0);
            let is_missing = |j: usize| bounds[j] != 0.0 && qp.limit(j, bounds[j]).is_infinite();
            if !(0..qp.n()).any(is_missing) {
                return true;
            }
            for (i, w) in rows.iter_mut().enumerate() {
                if qp
                    .rows
                    .column(i)
                    .entries()
                    .any(|(j, c)| is_missing(j) && *w * c * bounds[j] < 0.0)
                {
                    if (*w * qp.units[qp.n() + i]).abs() > NOISE_LEVELS[NOISE_LEVELS.len() - 1] {
                        return false;
                    }
                    *w = 0.0;
                }
            }
        }
        false
    }

    fn is_contradiction(&self, qp: Qp, tolerance: f64) -> bool {
        let (mut sum, mut doubt) = (0.0, 0.0);
        for (k, &w) in self.certificate.iter().enumerate().filter(|(_, w)| **w != 0.0) {
            let limit = qp.limit(k, w);
            sum += w * limit;
            doubt += MARGIN * (w * limit).abs();
            if k >= qp.n() {
                doubt += tolerance * w.abs() * own_scale(limit, qp.units[k].min(1.0));
            }
        }
        sum < -doubt
    }

    /// Whether the last proof of infeasibility says no more than that dependent equalities
    /// disagree.
    pub fn involves_only_equalities(&self, qp: Qp) -> bool {
        self.certificate
            .iter()
            .enumerate()
            .all(|(k, &w)| qp.is_fixed(k) || (w * qp.units[k]).abs() <= NEGLIGIBLE)
    }

    /// The multipliers of the last successful check of infeasibility.
    pub fn into_multipliers(self) -> Vec<f64> {
        self.certificate
    }

    /// The direction of the last successful check of a ray.
    pub fn ray(&self, qp: Qp) -> Result<Vec<f64>> {
        alloc::copy(&self.certificate[..qp.n()])
    }

    /// Looks near `guess` for a direction `d` that no limit stops, with `Hd = 0` and `f'd < 0`.
    pub fn proves_descent_ray(&mut self, qp: Qp, guess: &[f64]) -> bool {
        let largest =
            guess.iter().zip(qp.units).fold(0.0, |largest, (d, u)| (d / u).abs().max(largest));
        largest.is_finite()
            && NOISE_LEVELS.iter().any(|level| {
                let ray = &mut self.certificate[..qp.n()];
                for (j, (&d, unit)) in guess.iter().zip(qp.units).enumerate() {
                    let kept = (d / unit).abs() > level * largest && qp.limit(j, d).is_infinite();
                    ray[j] = if kept { d / largest } else { 0.0 };
                }
                is_descent_ray(qp, ray)
            })
    }
}

fn is_descent_ray(qp: Qp, ray: &[f64]) -> bool {
    let slope_terms: f64 = qp.f.iter().zip(ray).map(|(f, d)| (f * d).abs()).sum();
    let row_allows = |i: usize| {
        let row = qp.rows.column(i);
        let change = row.dot(ray);
        qp.limit(qp.n() + i, change).is_infinite()
            || change.abs() <= CANCELLATION * row.magnitude_dot(ray)
    };
    let is_flat = |j: usize| {
        let column = qp.hessian.view().column(j);
        column.dot(ray).abs() <= CANCELLATION * column.magnitude_dot(ray)
    };
    vector::dot(qp.f, ray) < -MARGIN.sqrt() * slope_terms
        && (0..qp.m()).all(row_allows)
        && (0..qp.n()).all(is_flat)
}
