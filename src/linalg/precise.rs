//! Sums of products that keep their rounding errors (T. Ogita, S. Rump and S. Oishi, 2005).

use super::simd::vectorised;

const LANES: usize = 16;

/// Adds `a·b` to `sum`, and what that loses to `error`.
#[inline(always)]
fn accumulate(sum: &mut f64, error: &mut f64, a: f64, b: f64) {
    let product = a * b;
    let total = *sum + product;
    let taken = total - *sum;
    *error += (*sum - (total - taken)) + (product - taken) + a.mul_add(b, -product);
    *sum = total;
}

pub fn sum_of_products(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let (mut sum, mut error) = (0.0, 0.0);
            for (a, b) in pairs {
                accumulate(&mut sum, &mut error, a, b);
            }
            sum + error
        },
    )
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_tail), (y, y_tail)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let (sums, errors) = vectorised(
        #[inline(always)]
        || {
            let (mut sums, mut errors) = ([0.0; LANES], [0.0; LANES]);
            for (x, y) in x.iter().zip(y) {
                for k in 0..LANES {
                    accumulate(&mut sums[k], &mut errors[k], x[k], y[k]);
                }
            }
            (sums, errors)
        },
    );
    let lanes = sums.into_iter().chain([errors.iter().sum()]).map(|part| (part, 1.0));
    sum_of_products(lanes.chain(x_tail.iter().copied().zip(y_tail.iter().copied())))
}
