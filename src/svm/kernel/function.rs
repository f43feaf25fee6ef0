//! The kernel functions.

use crate::linalg::check;
use crate::{Error, Result};

/// The kind of a kernel, with LIBSVM's number for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelType {
    /// `u'v`.
    Linear = 0,
    /// `(gamma u'v + coef0)^degree`.
    Polynomial = 1,
    /// `exp(-gamma |u - v|²)`.
    #[default]
    Gaussian = 2,
    /// `tanh(gamma u'v + coef0)`, which is indefinite.
    Sigmoid = 3,
    /// Row `i` of the data is a serial number `s(i)` and then `K(i, j)` in place `s(j)`.
    Precomputed = 4,
}

impl KernelType {
    /// LIBSVM's names, by number.
    pub(crate) const NAMES: [&str; 5] = ["linear", "polynomial", "rbf", "sigmoid", "precomputed"];

    /// The kernel with LIBSVM's `number`, or why there is none.
    pub(crate) fn numbered(number: i64) -> std::result::Result<Self, String> {
        let all =
            [Self::Linear, Self::Polynomial, Self::Gaussian, Self::Sigmoid, Self::Precomputed];
        all.into_iter()
            .find(|&kind| kind as i64 == number)
            .ok_or_else(|| format!("is {number} but must be from 0 to 4"))
    }
}

/// A kernel function. Each kind ignores the parameters that its formula lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Kernel {
    /// The formula.
    pub kind: KernelType,
    /// Default: 3.
    pub degree: u32,
    /// In options, 0 (the default) means one over the number of features.
    pub gamma: f64,
    /// Default: 0.
    pub coef0: f64,
}

impl Default for Kernel {
    fn default() -> Self {
        Self { kind: KernelType::default(), degree: 3, gamma: 0.0, coef0: 0.0 }
    }
}

impl Kernel {
    pub(crate) fn check(self) -> Result<()> {
        check::non_negative("gamma (-g)", self.gamma)?;
        if !self.coef0.is_finite() {
            return Err(Error::invalid(
                "coef0 (-r)",
                format_args!("is {} but must be finite", self.coef0),
            ));
        }
        Ok(())
    }

    pub(super) fn may_be_indefinite(self) -> bool {
        self.kind == KernelType::Sigmoid
            || (self.kind == KernelType::Polynomial && self.coef0 < 0.0)
    }

    /// The kernel's value where `u'v = product`, or for the Gaussian kernel where `u = v`.
    pub(super) fn of_product(self, product: f64) -> f64 {
        let argument = self.gamma * product + self.coef0;
        match self.kind {
            KernelType::Linear | KernelType::Precomputed => product,
            KernelType::Polynomial => argument.powf(self.degree.into()),
            KernelType::Gaussian => 1.0,
            KernelType::Sigmoid => argument.tanh(),
        }
    }
}
