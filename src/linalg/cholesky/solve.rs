//! Substitution with a lower triangle `L`, a strip of columns at a time. Nearly all of the work is then
//! in products with the blocks below the diagonal, which threads share.

use crate::control::Threads;
use crate::linalg::simd::vectorised;
use crate::linalg::{Dense, Matrix, product};

const STRIP: usize = 64;

/// The rows of a diagonal block that are solved in registers.
const GROUP: usize = 4;

/// Replaces `x` by `L⁻¹x`.
pub fn forward(lower: Dense, x: &mut [f64], threads: Threads) {
    for left in (0..x.len()).step_by(STRIP) {
        let end = x.len().min(left + STRIP);
        let (block, below) =
            (lower.block(left..end, left..end), lower.block(end..x.len(), left..end));
        let (own, later) = x[left..].split_at_mut(end - left);
        vectorised(
            #[inline(always)]
            || forward_in_block(block, own),
        );
        if !later.is_empty() {
            product::add(-1.0, Matrix::of_dense(below), own, later, threads);
        }
    }
}

/// Replaces `x` by `L'⁻¹x`.
pub fn backward(lower: Dense, x: &mut [f64], threads: Threads) {
    for left in (0..x.len()).step_by(STRIP).rev() {
        let end = x.len().min(left + STRIP);
        let (block, below) =
            (lower.block(left..end, left..end), lower.block(end..x.len(), left..end));
        let (own, later) = x[left..].split_at_mut(end - left);
        if !later.is_empty() {
            product::add_transposed(-1.0, Matrix::of_dense(below), later, own, threads);
        }
        backward_in_block(block, own);
    }
}

#[inline(always)]
fn forward_in_block(lower: Dense, x: &mut [f64]) {
    for left in (0..x.len()).step_by(GROUP) {
        let end = x.len().min(left + GROUP);
        for k in left..end {
            let sum = (left..k).fold(x[k], |sum, j| sum - lower.get(k, j) * x[j]);
            x[k] = sum * lower.get(k, k).recip();
        }
        let (own, later) = x[left..].split_at_mut(end - left);
        if let [a, b, c, d] = *own {
            let [p, q, r, s] =
                std::array::from_fn(|k| &lower.column(left + k)[end..][..later.len()]);
            for i in 0..later.len() {
                later[i] -= (a * p[i] + b * q[i]) + (c * r[i] + d * s[i]);
            }
        }
    }
}

fn backward_in_block(lower: Dense, x: &mut [f64]) {
    for left in (0..x.len()).step_by(GROUP).rev() {
        let end = x.len().min(left + GROUP);
        let (own, later) = x[left..].split_at_mut(end - left);
        if let Ok(own) = <&mut [f64; GROUP]>::try_from(own) {
            let columns: [_; GROUP] =
                std::array::from_fn(|k| &lower.column(left + k)[end..][..later.len()]);
            // The nearest row was finished last, so it is taken last.
            for i in (0..later.len()).rev() {
                (0..GROUP).for_each(|k| own[k] -= columns[k][i] * later[i]);
            }
        }
        for k in (left..end).rev() {
            let sum = (k + 1..end).rev().fold(x[k], |sum, j| sum - lower.get(j, k) * x[j]);
            x[k] = sum * lower.get(k, k).recip();
        }
    }
}
