//! The general convex QP.
