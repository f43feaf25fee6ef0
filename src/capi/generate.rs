//! Generators of test problems.

use super::control::{qpkit_control, with_control};
use super::error::guard;
use super::number::count;
use super::pointer::{deliver, optional_input, output};
use crate::generate::{nowak, simplices};
use crate::linalg::Dense;

/// Makes a random function x'Qx + q'x of `n` variables. Equal seeds give equal results.
///
/// Q is exactly symmetric and has the `n` given `eigenvalues`, or for NULL ones uniform on [0, 1].
/// It has nearly `entries` non-zeros, and never more; if all eigenvalues are equal, it
/// stays diagonal. `entries` must be `n` or more. Q goes, in compressed sparse columns, to
/// `col_start` (`n + 1` items) and to `row_index` and `values` (room for `entries` items each).
/// `q`, which may be NULL, gets `n` values uniform on [-1, 1].
/// The time limit and the callback of `control` end the call with `QPKIT_ERROR_CANCELLED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_generate_objective(
    n: i64,
    eigenvalues: *const f64,
    entries: i64,
    seed: u64,
    control: *const qpkit_control,
    col_start: *mut i64,
    row_index: *mut i64,
    values: *mut f64,
    q: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let (n, entries) = (count("n", n)?, count("entries", entries)?);
        let eigenvalues = optional_input("eigenvalues", eigenvalues, n)?;
        let col_start = output("col_start", col_start.cast(), n + 1)?;
        let row_index = output("row_index", row_index.cast(), entries)?;
        let values = output("values", values, entries)?;
        let objective = with_control(control, |control| {
            simplices::objective(n, eigenvalues, entries, seed, control)
        })?;
        let (starts, indices, stored) = objective.quadratic().sparse_arrays().expect("Q is sparse");
        col_start.copy_from_slice(starts);
        row_index[..indices.len()].copy_from_slice(indices);
        values[..stored.len()].copy_from_slice(stored);
        deliver("q", objective.linear(), q)
    })
}

/// Divides `n` variables at random among `m` simplices, each of which gets two or more.
/// `simplex` gets `n` numbers from 0 to `m - 1`. Equal seeds give equal results.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_generate_partition(
    m: i64,
    n: i64,
    seed: u64,
    simplex: *mut i64,
) -> i32 {
    guard(|| {
        let (m, n) = (count("m", m)?, count("n", n)?);
        let simplex = unsafe { output("simplex", simplex.cast(), n) }?;
        simplex.copy_from_slice(&simplices::partition(m, n, seed)?);
        Ok(())
    })
}

/// Writes to `Q` the n * n entries of Nowak's test matrix, in which about the share `density` of
/// the simplex's edges is convex. `seed` is below 2^26.
#[unsafe(no_mangle)]
#[allow(non_snake_case)]
pub unsafe extern "C" fn qpkit_generate_nowak(n: i64, density: f64, seed: u64, Q: *mut f64) -> i32 {
    guard(|| {
        let n = count("n", n)?;
        let len = Dense::span(n, n, n).map_err(|error| error.named("Q"))?;
        nowak::fill(n, density, seed, unsafe { output("Q", Q, len) }?)
    })
}
