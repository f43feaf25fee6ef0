//! Sequential minimal optimisation.
