//! The library's version.

use std::ffi::c_char;

/// The version of the library in use, which may be newer than `QPKIT_VERSION`. A static string.
#[unsafe(no_mangle)]
pub extern "C" fn qpkit_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
