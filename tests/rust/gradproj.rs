//! Projections and gradient projection.
