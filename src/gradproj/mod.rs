//! Gradient projection.

mod descent;
mod iterate;
mod operator;
mod search;
mod step;

pub(crate) use descent::{Descent, Goal, Method};
pub(crate) use iterate::Model;
pub(crate) use operator::{Entries, Operator};
pub use search::LineSearch;
pub use step::StepRule;
