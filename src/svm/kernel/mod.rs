//! Kernel functions, and the matrix that one makes of a set of samples.

mod cache;
mod engine;
mod function;
mod gram;
mod samples;
mod tiles;

pub(super) use cache::{Cache, rising_chunks};
pub(super) use engine::Engine;
pub use function::{Kernel, KernelType};
use gram::Source;
pub(super) use gram::{Gram, serial_numbers};
pub(super) use samples::digest;
pub(super) use tiles::STRIP;
