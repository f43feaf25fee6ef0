//! Objects that the library makes and the caller frees.

use super::pointer::output;
use crate::Result;

/// Where a caller wants a new handle. It holds NULL until it is filled.
pub(super) struct Slot<'a, T>(&'a mut *mut T);

impl<T> Slot<'_, T> {
    pub unsafe fn new(name: &str, pointer: *mut *mut T) -> Result<Self> {
        let slot = &mut unsafe { output(name, pointer, 1) }?[0];
        *slot = std::ptr::null_mut();
        Ok(Self(slot))
    }

    pub fn fill(self, value: T) {
        *self.0 = Box::into_raw(Box::new(value));
    }
}

/// Frees a handle that a [`Slot`] was filled with, or nothing for NULL.
pub(super) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        drop(unsafe { Box::from_raw(handle) });
    }
}
