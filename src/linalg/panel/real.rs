//! The two precisions in which kernel values are computed.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

use faer::{Accum, MatMut, MatRef};

use super::{LANES, Lanes};
use crate::linalg::packing;
use crate::linalg::scan::Entry;

/// `f32` or `f64`.
pub trait Real:
    Entry
    + Send
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    const IS_SINGLE: bool = size_of::<Self>() == size_of::<f32>();

    fn of(value: f64) -> Self;

    /// `self * factor + term`, in one instruction if `FUSED`.
    fn times_plus<const FUSED: bool>(self, factor: Self, term: Self) -> Self;

    /// `2^self` for an exponent that is not large, with no branch or table, so that it vectorises.
    /// Results stop falling long before they are subnormal, which would slow all that follows.
    fn exp2<const FUSED: bool>(self) -> Self;

    /// The inner products of dense `samples`, stored one after another, with `width` lanes.
    fn dense_products(
        panel: &[Lanes<Self>],
        width: usize,
        samples: &[Self],
        tile: &mut [Lanes<Self>],
    );
}

/// The first `N` Taylor coefficients of `2^f`.
const fn taylor<const N: usize>() -> [f64; N] {
    let mut terms = [1.0; N];
    let mut k = 1;
    while k < N {
        terms[k] = terms[k - 1] * LN_2 / k as f64;
        k += 1;
    }
    terms
}

/// `terms` brings the series within rounding for `|f| <= 1/2`.
macro_rules! real {
    ($type:ty, terms: $terms:literal) => {
        impl Real for $type {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn times_plus<const FUSED: bool>(self, factor: Self, term: Self) -> Self {
                if FUSED { self.mul_add(factor, term) } else { self * factor + term }
            }

            #[inline(always)]
            fn exp2<const FUSED: bool>(self) -> Self {
                const FRACTION_BITS: u32 = <$type>::MANTISSA_DIGITS - 1;
                const LOWEST: $type = (<$type>::MIN_EXP / 2) as $type;
                // Adding this rounds to a whole number, and leaves it in the lowest bits.
                const ROUNDER: $type = (3_u64 << (FRACTION_BITS - 1)) as $type;
                const TERMS: [f64; $terms] = taylor();
                let exponent = if self > LOWEST { self } else { LOWEST };
                let rounded = exponent + ROUNDER;
                let fraction = exponent - (rounded - ROUNDER);
                let mut power = TERMS[$terms - 1] as Self;
                for k in (0..$terms - 1).rev() {
                    power = power.times_plus::<FUSED>(fraction, TERMS[k] as Self);
                }
                Self::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << FRACTION_BITS))
            }

            fn dense_products(
                panel: &[Lanes<Self>],
                width: usize,
                samples: &[Self],
                tile: &mut [Lanes<Self>],
            ) {
                let (features, count) = (panel.len(), tile.len());
                let lanes = MatRef::from_column_major_slice(panel.as_flattened(), LANES, features);
                let samples = MatRef::from_column_major_slice(samples, features, count);
                let tile =
                    MatMut::from_column_major_slice_mut(tile.as_flattened_mut(), LANES, count);
                let (tile, lanes) = (tile.subrows_mut(0, width), lanes.subrows(0, width));
                packing::multiply(tile, Accum::Replace, lanes, samples, 1.0);
            }
        }
    };
}

real!(f32, terms: 8);
real!(f64, terms: 14);
