//! The continuous quadratic knapsack, and projection on a box cut by disjoint equalities.

mod root;
mod set;

pub(crate) use set::{BlockSet, Unfit};

use crate::linalg::clamp::Bounds;

/// Whether a box holds a point with finite entries.
fn has_points(bounds: Bounds) -> bool {
    let holds = |(l, u): (f64, f64)| (l <= u) & (l < f64::INFINITY) & (u > f64::NEG_INFINITY);
    bounds.iter().fold(true, |all, pair| all & holds(pair))
}
