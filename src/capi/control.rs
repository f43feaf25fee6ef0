//! Limits, threads and the progress callback.

use std::ffi::c_void;
use std::ops::ControlFlow;
use std::time::Duration;

use super::error::guard;
use super::growing::Growing;
use super::number::{count, count_if_set};
use crate::{Control, Error, Event, Progress, Result};

/// An iteration ended.
pub const QPKIT_EVENT_ITERATION: i64 = 1;
/// There is nothing new to show, but the callback may stop the solve.
pub const QPKIT_EVENT_HEARTBEAT: i64 = 2;

/// The state of a running solver. A figure that the method does not have is NaN.
#[repr(C)]
pub struct qpkit_progress {
    /// The size of this struct in the library.
    pub size: usize,
    /// A `QPKIT_EVENT_` value. Ignore those that you do not know.
    pub event: i64,
    /// The iterations made so far.
    pub iteration: i64,
    /// The seconds since the call began.
    pub seconds: f64,
    /// The objective at the current point.
    pub objective: f64,
    /// The violation of the constraints.
    pub primal_residual: f64,
    /// The distance from stationarity.
    pub dual_residual: f64,
    /// The distance to a lower bound on the objective.
    pub gap: f64,
    /// The sum of the products of slacks and multipliers.
    pub complementarity: f64,
    /// The length of the last step.
    pub step: f64,
}

/// Runs on the calling thread, and must return normally: no exception or long jump.
/// Any result but 0 ends the solve, which returns its best point so far.
pub type qpkit_progress_fn =
    Option<unsafe extern "C" fn(progress: *const qpkit_progress, user_data: *mut c_void) -> i32>;

/// What a solve may spend, and who watches it. Every solver takes one, or NULL for the defaults.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qpkit_control {
    /// The size of this struct.
    pub size: usize,
    /// The iteration limit, or -1 (the default) for the solver's own.
    pub max_iterations: i64,
    /// The limit on wall-clock seconds. Default: infinity.
    pub max_time: f64,
    /// The most threads to use, or 0 (the default) for one on each core.
    pub threads: i64,
    /// The callback, or NULL.
    pub progress: qpkit_progress_fn,
    /// Passed to the callback.
    pub user_data: *mut c_void,
}

impl Default for qpkit_control {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            max_iterations: -1,
            max_time: f64::INFINITY,
            threads: 0,
            progress: None,
            user_data: std::ptr::null_mut(),
        }
    }
}

unsafe impl Growing for qpkit_control {}

/// Fills `control` with the defaults. `size` is its sizeof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_control_defaults(control: *mut qpkit_control, size: usize) -> i32 {
    guard(|| unsafe { Growing::write_defaults("control", control, size) })
}

/// Runs `solve` under the caller's control.
pub(super) unsafe fn with_control<R>(
    control: *const qpkit_control,
    solve: impl FnOnce(&Control) -> Result<R>,
) -> Result<R> {
    let given = unsafe { qpkit_control::read_or_default("control", control) }?;
    if given.max_time.is_nan() || given.max_time < 0.0 {
        let reason = format!("is {} but must be 0 or more", given.max_time);
        return Err(Error::invalid("max_time", reason));
    }
    let forward = given.progress.map(|callback| {
        move |progress: &Progress| match unsafe { callback(&progress.into(), given.user_data) } {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    });
    solve(&Control {
        max_iterations: count_if_set("max_iterations", given.max_iterations)?,
        max_time: Duration::try_from_secs_f64(given.max_time).ok(),
        threads: count("threads", given.threads)?,
        progress: forward.as_ref().map(|forward| forward as _),
    })
}

impl From<&Progress> for qpkit_progress {
    fn from(progress: &Progress) -> Self {
        Self {
            size: size_of::<Self>(),
            event: match progress.event {
                Event::Iteration => QPKIT_EVENT_ITERATION,
                Event::Heartbeat => QPKIT_EVENT_HEARTBEAT,
            },
            iteration: progress.iteration as i64,
            seconds: progress.elapsed.as_secs_f64(),
            objective: progress.objective,
            primal_residual: progress.primal_residual,
            dual_residual: progress.dual_residual,
            gap: progress.gap,
            complementarity: progress.complementarity,
            step: progress.step,
        }
    }
}
