//! What the fuzz targets share. `make fuzz` runs them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::{Path, PathBuf};
use std::{env, fs, process, ptr};

use qpkit::formats::libsvm::{self, Indexing};
use qpkit::svm::Model;
use qpkit::{Control, Matrix, Result};

/// Refuses large requests. That keeps a run fast when a file announces a huge size, and turns an
/// allocation that is not fallible into a crash.
struct Frugal;

#[global_allocator]
static ALLOCATOR: Frugal = Frugal;

const LARGEST_REQUEST: usize = 4 << 20;

// SAFETY: every request is either refused or left to the system's allocator.
unsafe impl GlobalAlloc for Frugal {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.size() {
            ..=LARGEST_REQUEST => unsafe { System.alloc(layout) },
            _ => ptr::null_mut(),
        }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// A file that holds given bytes, and is removed when dropped.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn holding(bytes: &[u8]) -> Self {
        let path = env::temp_dir().join(format!("qpkit-fuzz-{}", process::id()));
        fs::write(&path, bytes).unwrap();
        Self(path)
    }
}

impl AsRef<Path> for Scratch {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

/// One thread and few iterations.
pub fn brief() -> Control<'static> {
    let mut control = Control::default();
    (control.threads, control.max_iterations) = (1, Some(20));
    control
}

/// The value of a call that was accepted. A refusal must be one line of moderate length.
pub fn accepted<T>(result: Result<T>) -> Option<T> {
    let check = |error: &qpkit::Error| {
        let message = error.to_string();
        assert!(message.len() < 1000 && !message.contains(char::is_control), "{message:?}");
    };
    result.inspect_err(check).ok()
}

/// Three samples that can also be read as a precomputed kernel, with their labels.
pub fn samples() -> (Matrix<'static>, [f64; 3]) {
    const X: [f64; 12] = [1.0, 2.0, 3.0, 2.0, -1.0, 0.0, -1.0, 2.0, 0.5, 0.0, 0.5, 1.0];
    (Matrix::dense(3, 4, &X).unwrap(), [1.0, -1.0, 2.0])
}

/// Whatever model the library hands out, it must save, load again, and then predict the same.
pub fn check_round_trip(model: &Model) {
    let file = Scratch::holding(b"");
    let predictions = |model: &Model| {
        let prediction = accepted(model.predict(samples().0, &brief()))?;
        // Unlike `==`, this equates NaNs. Adding 0 turns -0 into 0.
        Some(Vec::from_iter(prediction.labels.iter().map(|label| (label + 0.0).to_bits())))
    };
    if accepted(libsvm::save_model(&file, model, Indexing::Usual)).is_none() {
        return;
    }
    let loaded = libsvm::load_model(&file, Indexing::Usual, &brief()).unwrap();
    assert_eq!(loaded.labels(), model.labels());
    assert_eq!(loaded.support_counts(), model.support_counts());
    assert_eq!(loaded.coefficients(), model.coefficients());
    assert_eq!(loaded.rho(), model.rho());
    if let (Some(before), Some(after)) = (predictions(model), predictions(&loaded)) {
        assert_eq!(before, after);
    }

    let text = fs::read(&file).unwrap();
    libsvm::save_model(&file, &loaded, Indexing::Usual).unwrap();
    assert_eq!(fs::read(&file).unwrap(), text);
}
