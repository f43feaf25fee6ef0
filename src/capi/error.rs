//! Turning errors and panics into return codes and a per-thread message.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::control::Threads;
use crate::{Error, Result};

/// The call was valid.
pub const QPKIT_OK: i32 = 0;
/// An argument is NULL, has the wrong size, or holds a value that is not allowed.
pub const QPKIT_ERROR_INVALID_ARGUMENT: i32 = 1;
/// The problem needs more memory than the system grants.
pub const QPKIT_ERROR_OUT_OF_MEMORY: i32 = 2;
/// A file could not be read or written.
pub const QPKIT_ERROR_IO: i32 = 3;
/// A file does not follow its format.
pub const QPKIT_ERROR_FORMAT: i32 = 4;
/// The callback stopped a call that has no partial result to return.
pub const QPKIT_ERROR_CANCELLED: i32 = 5;
/// A fault in qpkit itself. The library remains usable.
pub const QPKIT_ERROR_INTERNAL: i32 = 6;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
    static INSIDE_CALL: Cell<bool> = const { Cell::new(false) };
}

/// What was wrong with this thread's last failed call, in UTF-8; empty if none has failed.
/// The library owns the string, which lasts until the thread's next call into it.
#[unsafe(no_mangle)]
pub extern "C" fn qpkit_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of a C function, and returns its code.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    silence_own_panics();
    let was_inside = INSIDE_CALL.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    INSIDE_CALL.set(was_inside);
    let (code, message) = match outcome {
        Ok(Ok(())) => return QPKIT_OK,
        Ok(Err(error)) => (code_of(&error), error.to_string()),
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown");
            (QPKIT_ERROR_INTERNAL, format!("internal error in qpkit: {text}"))
        }
    };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    _ = MESSAGE.try_with(|slot| slot.replace(message));
    code
}

fn code_of(error: &Error) -> i32 {
    match error {
        Error::InvalidArgument { .. } => QPKIT_ERROR_INVALID_ARGUMENT,
        Error::OutOfMemory { .. } => QPKIT_ERROR_OUT_OF_MEMORY,
        Error::Io { .. } => QPKIT_ERROR_IO,
        Error::Format { .. } => QPKIT_ERROR_FORMAT,
        Error::Cancelled => QPKIT_ERROR_CANCELLED,
    }
}

/// Keeps panics inside our calls and workers off stderr. Those of a Rust host still print.
fn silence_own_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let thread = std::thread::current();
            let in_worker = thread.name().is_some_and(|name| name.starts_with(Threads::NAME));
            if !in_worker && !INSIDE_CALL.get() {
                print(panic);
            }
        }));
    });
}
