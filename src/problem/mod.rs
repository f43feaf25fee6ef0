//! The validated QP, its solution, and the residuals that judge every answer.

mod status;

pub use status::Status;
