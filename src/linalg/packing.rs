//! The buffer in which faer packs the factors of a matrix product.
//!
//! Each thread allocates one at its first product, of twice the last-level cache, and aborts the
//! process if that fails. So a thread claims it here, where failure is an error, before it
//! calls faer.

use std::cell::Cell;
use std::fs;
use std::sync::{Mutex, OnceLock, PoisonError};

use faer::linalg::matmul::matmul;
use faer::traits::RealField;
use faer::{Accum, MatMut, MatRef, Par};

use super::alloc;
use crate::Result;
use crate::control::Threads;

/// faer multiplies matrices up to this order without the buffer.
const UNPACKED_ORDER: usize = 16;

/// Whether faer's products of whole matrices are worth calling. On an x86 processor without AVX2
/// they are scalar, and allocate anew each time.
pub fn pays() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    true
}

/// Makes sure that this thread has its buffer.
pub fn claim() -> Result<()> {
    const ORDER: usize = UNPACKED_ORDER + 1;
    thread_local!(static CLAIMED: Cell<bool> = const { Cell::new(false) });
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    if !CLAIMED.get() {
        let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        drop(std::hint::black_box(alloc::with_capacity::<u8>(buffer_size())?));
        let mut product = [0.0; ORDER * ORDER];
        let product = MatMut::from_column_major_slice_mut(&mut product, ORDER, ORDER);
        let factor = MatRef::from_column_major_slice(&[0.0; ORDER * ORDER], ORDER, ORDER);
        matmul(product, Accum::Replace, factor, factor, 1.0, Par::Seq);
        CLAIMED.set(true);
    }
    Ok(())
}

/// Shares tasks that call faer among the threads that have their buffer, as this one must.
pub fn for_each<T>(
    threads: Threads,
    parts: impl Iterator<Item = T> + Send,
    task: impl Fn(T) + Sync,
) {
    threads.for_each_if(|| claim().is_ok(), parts, task);
}

/// faer's product `factor * left * right` on this thread, by columns if it cannot be packed.
pub fn multiply<T: RealField + Copy>(
    mut product: MatMut<T>,
    accumulate: Accum,
    left: MatRef<T>,
    right: MatRef<T>,
    factor: T,
) {
    if pays() && claim().is_ok() {
        return matmul(product, accumulate, left, right, factor, Par::Seq);
    }
    // A product with a single column packs nothing.
    for col in 0..right.ncols() {
        let (column, right) = (product.as_mut().subcols_mut(col, 1), right.subcols(col, 1));
        matmul(column, accumulate, left, right, factor, Par::Seq);
    }
}

/// At least the bytes that faer will ask for.
fn buffer_size() -> usize {
    /// For a system that does not tell its caches, and for the allocator's own needs.
    const LEAST_CACHE: usize = 32 << 20;
    const SPARE: usize = 1 << 20;
    static SIZE: OnceLock<usize> = OnceLock::new();
    *SIZE.get_or_init(|| 2 * (0..).map_while(cache_share).sum::<usize>().max(LEAST_CACHE) + SPARE)
}

/// A processor's share of its third-level cache, in bytes, as Linux tells it.
fn cache_share(cpu: usize) -> Option<usize> {
    let folder = format!("/sys/devices/system/cpu/cpu{cpu}/cache/index3");
    let read = |name| fs::read_to_string(format!("{folder}/{name}")).ok();
    let kilobytes: usize = read("size")?.trim().strip_suffix('K')?.parse().ok()?;
    let digits = read("shared_cpu_map")?;
    let sharers: u32 = digits.chars().filter_map(|c| c.to_digit(16)).map(u32::count_ones).sum();
    (kilobytes << 10).checked_div(sharers as usize)
}
