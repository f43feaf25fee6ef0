//! Text formats for data, models and graphs.

pub mod dimacs;
pub mod libsvm;
mod text;
