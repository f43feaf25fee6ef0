//! The general convex QP.

mod arguments;
mod case;
mod differential;
mod limits;
mod planted;
mod simplices;
mod structure;
mod verdicts;
