//! Checked access to what callers' pointers point at.
//!
//! The functions here test all that can be tested. They are unsafe for the rest: a pointer that is
//! not NULL must lead to as much memory as the caller says, for the length of the call.

use std::ffi::{CStr, c_char};
use std::{ptr, slice};

use crate::{Error, Result};

/// The width of every field of a C struct.
const FIELD: usize = 8;

/// No struct will reach this size: a larger one is a `size` field that was never set.
const MAX_STRUCT_SIZE: usize = 4096;

/// A size or a count, which must not be negative.
pub(super) fn count(name: &str, value: i64) -> Result<usize> {
    usize::try_from(value)
        .map_err(|_| Error::invalid(name, format_args!("is {value} but must not be negative")))
}

/// The meaning of an enum's number.
pub(super) fn choice<T: Copy>(name: &str, value: i64, choices: &[(i64, T)]) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1);
    found.ok_or_else(|| {
        Error::invalid(name, format_args!("is {value}, which is not one of its values"))
    })
}

fn check_address<T>(name: &str, pointer: *const T, len: usize) -> Result<()> {
    if pointer.is_null() {
        Err(Error::invalid(name, "is NULL"))
    } else if !pointer.is_aligned() {
        Err(Error::invalid(name, "is not aligned for its type"))
    } else if len > isize::MAX as usize / size_of::<T>().max(1) {
        Err(Error::invalid(name, format_args!("cannot have {len} entries")))
    } else {
        Ok(())
    }
}

/// An input array, which may be NULL only if it is empty.
pub(super) unsafe fn input<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_address(name, pointer, len)?;
    Ok(unsafe { slice::from_raw_parts(pointer, len) })
}

pub(super) unsafe fn optional_input<'a, T>(
    name: &str,
    pointer: *const T,
    len: usize,
) -> Result<Option<&'a [T]>> {
    (!pointer.is_null()).then(|| unsafe { input(name, pointer, len) }).transpose()
}

/// An output array, which may be NULL only if it is empty.
pub(super) unsafe fn output<'a, T>(name: &str, pointer: *mut T, len: usize) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_address(name, pointer, len)?;
    Ok(unsafe { slice::from_raw_parts_mut(pointer, len) })
}

/// Copies a result to the caller's buffer, unless that is NULL.
pub(super) unsafe fn deliver<T: Copy>(name: &str, values: &[T], pointer: *mut T) -> Result<()> {
    if !pointer.is_null() {
        unsafe { output(name, pointer, values.len()) }?.copy_from_slice(values);
    }
    Ok(())
}

/// A single object: a handle, or a struct that cannot grow.
pub(super) unsafe fn object<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    Ok(&unsafe { input(name, pointer, 1) }?[0])
}

/// A string in UTF-8.
pub(super) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    check_address(name, pointer, 1)?;
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::invalid(name, "is not UTF-8"))
}

/// A file name: any bytes on Unix, UTF-8 elsewhere.
pub(super) unsafe fn path<'a>(name: &str, pointer: *const c_char) -> Result<&'a std::path::Path> {
    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        check_address(name, pointer, 1)?;
        Ok(std::ffi::OsStr::from_bytes(unsafe { CStr::from_ptr(pointer) }.to_bytes()).as_ref())
    }
    #[cfg(not(unix))]
    unsafe { text(name, pointer) }.map(AsRef::as_ref)
}

/// A C struct that may grow. `Default` gives the fields that an older caller does not have.
///
/// # Safety
/// The type is `repr(C)`, its first field is `size: usize`, and every field is eight bytes wide
/// and valid with any bits.
pub(super) unsafe trait Growing: Copy + Default {
    /// The caller's struct, which must be there.
    unsafe fn read(name: &str, pointer: *const Self) -> Result<Self> {
        let known = unsafe { known_size(name, pointer) }?;
        let mut value = Self::default();
        unsafe { ptr::copy_nonoverlapping(pointer.cast::<u8>(), (&raw mut value).cast(), known) };
        Ok(value)
    }

    /// The caller's struct, or the defaults for NULL.
    unsafe fn read_or_default(name: &str, pointer: *const Self) -> Result<Self> {
        if pointer.is_null() { Ok(Self::default()) } else { unsafe { Self::read(name, pointer) } }
    }

    /// Checks an output struct, which may be NULL, before the work that will fill it.
    unsafe fn destination(name: &str, pointer: *mut Self) -> Result<Destination<Self>> {
        let known = if pointer.is_null() { 0 } else { unsafe { known_size(name, pointer) }? };
        Ok(Destination { pointer, known })
    }

    /// The body of a `_defaults` function.
    unsafe fn write_defaults(name: &str, pointer: *mut Self, size: usize) -> Result<()> {
        check_address(name, pointer, 1)?;
        check_size(name, size)?;
        unsafe { pointer.cast::<usize>().write(size) };
        unsafe { Self::destination(name, pointer) }?.write(Self::default());
        Ok(())
    }
}

/// An output struct that has been checked.
pub(super) struct Destination<T> {
    pointer: *mut T,
    known: usize,
}

impl<T: Growing> Destination<T> {
    /// Fills the fields that both sides know, and leaves `size` as the caller set it.
    pub fn write(self, value: T) {
        if self.known > FIELD {
            let (source, target) = ((&raw const value).cast::<u8>(), self.pointer.cast::<u8>());
            // SAFETY: `destination` found `known` bytes at the pointer, and `T` has as many.
            unsafe {
                ptr::copy_nonoverlapping(source.add(FIELD), target.add(FIELD), self.known - FIELD)
            };
        }
    }
}

/// The bytes of the caller's struct that this library knows too.
unsafe fn known_size<T>(name: &str, pointer: *const T) -> Result<usize> {
    let size = *unsafe { object(name, pointer.cast::<usize>()) }?;
    check_size(name, size)?;
    Ok(size.min(size_of::<T>()))
}

fn check_size(name: &str, size: usize) -> Result<()> {
    if (FIELD..=MAX_STRUCT_SIZE).contains(&size) && size.is_multiple_of(FIELD) {
        return Ok(());
    }
    Err(Error::invalid(
        format_args!("{name}.size"),
        format_args!("is {size}: set it to the struct's sizeof"),
    ))
}
