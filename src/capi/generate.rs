//! Generators of convex test problems.
