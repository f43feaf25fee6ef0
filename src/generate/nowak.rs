//! Nowak's standard quadratic problems, whose optima are published.
//!
//! The diagonal is uniform on `[0, 2]`. Each other entry is the mean of its two diagonal entries
//! less a number uniform on `[0, 10]`, which makes its edge of the simplex convex, or else on
//! `[-10, 0]`.

use crate::linalg::{alloc, check};
use crate::{Error, Result};

/// The generator's state has 28 bits, and the seed takes all but the last two.
const MAX_SEED: u64 = (1 << 26) - 1;

/// The entries, by columns, of the matrix of order `n` in which about the share `density` of the
/// edges is convex. `seed` is below 2^26.
pub fn matrix(n: usize, density: f64, seed: u64) -> Result<Vec<f64>> {
    let mut q = alloc::zeros(alloc::area::<f64>(n, n)?)?;
    fill(n, density, seed, &mut q)?;
    Ok(q)
}

pub(crate) fn fill(n: usize, density: f64, seed: u64, q: &mut [f64]) -> Result<()> {
    check::non_negative("density", density)?;
    if density > 1.0 {
        return Err(Error::invalid("density", format_args!("is {density} but must be at most 1")));
    }
    if seed > MAX_SEED {
        return Err(Error::invalid(
            "seed",
            format_args!("is {seed} but must be at most {MAX_SEED}"),
        ));
    }
    // The rounding of each product is part of the published sequence.
    let mut state = (4 * seed + 1) as f64 / f64::from(1 << 28);
    let mut draw = || {
        state = (state * 41_475_557.0).fract();
        state
    };
    let pairs = || (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j)));
    for (i, j) in pairs() {
        let shift = if draw() < density { 0.0 } else { 10.0 };
        q[i * n + j] = 10.0 * draw() - shift;
    }
    (0..n).for_each(|i| q[i * n + i] = 2.0 * draw());
    for (i, j) in pairs() {
        q[i * n + j] = (q[i * n + i] + q[j * n + j]) / 2.0 - q[i * n + j];
        q[j * n + i] = q[i * n + j];
    }
    Ok(())
}
