//! Matrices, vector kernels and factorisations. The only user of faer and pulp.

pub(crate) mod alloc;
pub(crate) mod check;
pub(crate) mod cholesky;
pub(crate) mod clamp;
mod column;
mod dense;
pub(crate) mod eigen;
pub(crate) mod gmres;
pub(crate) mod ldl;
mod matrix;
mod packing;
pub(crate) mod panel;
mod precise;
pub(crate) mod product;
pub(crate) mod scan;
pub(crate) mod simd;
mod sparse;
mod stack;
mod symmetric;
pub(crate) mod update;
pub(crate) mod vector;

pub(crate) use column::Column;
pub(crate) use dense::{Dense, DenseBuf};
pub use matrix::Matrix;
pub(crate) use matrix::{Storage, Stored};
pub(crate) use sparse::{Sparse, SparseBuf};
pub(crate) use stack::transposed_stack;
pub(crate) use symmetric::Symmetric;

use crate::control::Threads;

/// Waking a thread costs about as much as this many floating-point operations in a matrix product.
const FLOPS_PER_THREAD: usize = 4_000_000;

/// Runs a faer routine of about `flops` operations on as many threads as it can keep busy.
/// The calling thread must have claimed its [`packing`] buffer.
fn with_faer<R: Send>(
    threads: Threads,
    flops: usize,
    run: impl FnOnce(faer::Par) -> R + Send,
) -> R {
    let in_pool = threads.limited(flops, FLOPS_PER_THREAD).install(|count| {
        if count > 1 && packing::claim_in_pool() {
            Ok(run(faer::Par::rayon(count)))
        } else {
            Err(run)
        }
    });
    in_pool.unwrap_or_else(|run| run(faer::Par::Seq))
}
