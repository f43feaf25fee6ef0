//! Standard quadratic problems.
