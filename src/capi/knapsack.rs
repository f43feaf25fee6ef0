//! The continuous quadratic knapsack.

use super::control::{qpkit_control, with_control};
use super::error::guard;
use super::growing::Growing;
use super::number::count;
use super::pointer::{deliver, input, optional_input};
use super::status::status_code;
use crate::knapsack::{self, Options, Problem};

/// The settings of `qpkit_knapsack`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct qpkit_knapsack_options {
    /// The size of this struct.
    pub size: usize,
    /// Where the search for the multiplier starts, or 0 (the default) to leave that open.
    pub mu0: f64,
}

unsafe impl Growing for qpkit_knapsack_options {}

/// Fills `options` with the defaults. `size` is its sizeof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_knapsack_options_defaults(
    options: *mut qpkit_knapsack_options,
    size: usize,
) -> i32 {
    guard(|| unsafe { Growing::write_defaults("options", options, size) })
}

/// What `qpkit_knapsack` found. Set `size` before the call.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct qpkit_knapsack_info {
    /// The size of this struct.
    pub size: usize,
    /// A `QPKIT_STATUS_` value. `QPKIT_STATUS_NUMERICAL_FAILURE` says that the solution overflows.
    pub status: i64,
    /// The multiplier, or NaN: d x + c + mu a is zero where x is between its bounds.
    pub mu: f64,
}

unsafe impl Growing for qpkit_knapsack_info {}

/// Minimises the sum of d x^2 / 2 + c x subject to a'x = b and lb <= x <= ub, exactly to rounding,
/// in a few passes over the data. The arrays have `n` entries, and `d` none that is negative.
/// `lb`, `ub`, `options`, `control`, `x` and `info` may be NULL. `x` is written only if the
/// status is `QPKIT_STATUS_SOLVED`, and may be one of the inputs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_knapsack(
    n: i64,
    d: *const f64,
    c: *const f64,
    a: *const f64,
    b: f64,
    lb: *const f64,
    ub: *const f64,
    options: *const qpkit_knapsack_options,
    control: *const qpkit_control,
    x: *mut f64,
    info: *mut qpkit_knapsack_info,
) -> i32 {
    guard(|| unsafe {
        let n = count("n", n)?;
        let (d, c, a) = (input("d", d, n)?, input("c", c, n)?, input("a", a, n)?);
        let (lb, ub) = (optional_input("lb", lb, n)?, optional_input("ub", ub, n)?);
        let mu0 = qpkit_knapsack_options::read_or_default("options", options)?.mu0;
        let info = qpkit_knapsack_info::destination("info", info)?;
        let problem = Problem { d, c, a, b, lb, ub };
        let solution =
            with_control(control, |control| knapsack::solve(&problem, &Options { mu0 }, control))?;
        deliver("x", &solution.x, x)?;
        let status = status_code(solution.status);
        info.write(qpkit_knapsack_info { size: 0, status, mu: solution.mu });
        Ok(())
    })
}
