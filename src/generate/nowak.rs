//! Nowak's standard quadratic problems.
