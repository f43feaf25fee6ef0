//! The validated QP, its solution, and the residuals that judge every answer.

pub(crate) mod certificate;
pub(crate) mod convexity;
mod errors;
mod hessian;
mod qp;
mod residuals;
mod status;
mod units;

pub(crate) use convexity::Convexity;
pub(crate) use errors::Errors;
pub(crate) use hessian::Hessian;
pub(crate) use qp::{Point, Qp, QpBuf};
pub(crate) use residuals::Residuals;
pub use status::Status;
