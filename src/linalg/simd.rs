//! Running code with the widest vector instructions that the processor has.

use pulp::{Arch, Simd, WithSimd};

/// Compiles `body` once for each instruction set and runs the best version.
///
/// Only code that is inlined gains, so mark the closure, and what it calls, `#[inline(always)]`.
/// The compiler vectorises loops over zipped slices, but not floating-point reductions: those
/// need an array of partial results, or pulp's own operations.
#[inline(always)]
pub fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    struct Body<F>(F);
    impl<R, F: FnOnce() -> R> WithSimd for Body<F> {
        type Output = R;
        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> R {
            self.0()
        }
    }
    Arch::new().dispatch(Body(body))
}

/// Slices of one known length, whose loops need no bounds checks and so can be vectorised.
#[inline(always)]
pub fn cut<const N: usize>(slices: [&[f64]; N], len: usize) -> [&[f64]; N] {
    let mut slices = slices;
    slices.iter_mut().for_each(|slice| *slice = &slice[..len]);
    slices
}
