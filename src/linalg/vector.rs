//! Operations on whole vectors.

use pulp::{Arch, Simd, WithSimd};

use super::simd::vectorised;

/// Below this length a plain loop beats choosing an instruction set.
const SHORT: usize = 8;

/// `x'y`.
#[inline]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            dot_with(simd, self.0, self.1)
        }
    }
    assert_eq!(x.len(), y.len());
    if x.len() < SHORT {
        return x.iter().zip(y).fold(0.0, |sum, (x, y)| sum + x * y);
    }
    Arch::new().dispatch(Dot(x, y))
}

/// `x'y` inside another kernel. Four partial sums hide the latency of the additions.
#[inline(always)]
pub(super) fn dot_with<S: Simd>(simd: S, x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_tail), (y, y_tail)) = (S::as_simd_f64s(x), S::as_simd_f64s(y));
    let ((x_fours, x_rest), (y_fours, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (x, y) in x_fours.iter().zip(y_fours) {
        for k in 0..4 {
            sums[k] = simd.mul_add_e_f64s(x[k], y[k], sums[k]);
        }
    }
    let mut sum = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
    for (&x, &y) in x_rest.iter().zip(y_rest) {
        sum = simd.mul_add_e_f64s(x, y, sum);
    }
    sum = simd.mul_add_e_f64s(simd.partial_load_f64s(x_tail), simd.partial_load_f64s(y_tail), sum);
    simd.reduce_sum_f64s(sum)
}

/// `y += alpha x`.
#[inline]
pub fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    assert_eq!(x.len(), y.len());
    vectorised(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, x)| *y += alpha * x),
    );
}

/// `x *= alpha`.
pub fn scale(alpha: f64, x: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || x.iter_mut().for_each(|x| *x *= alpha),
    );
}

/// The largest magnitude, or NaN if there is one: a NaN must never pass for a small residual.
#[inline]
pub fn norm_inf(x: &[f64]) -> f64 {
    // Magnitudes are ordered like their bits, with NaN above infinity.
    f64::from_bits(vectorised(
        #[inline(always)]
        || x.iter().fold(0, |largest, x| largest.max(x.abs().to_bits())),
    ))
}

/// The Euclidean norm.
pub fn norm2(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}
