//! Gradient projection.
