//! Convex QPs on products of simplices: minimise `x'Qx + q'x` over `x >= 0`, where the variables
//! of each simplex sum to 1. These are the instances of Cornacchia and Salinas's report on PDIP.

mod rotations;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::control::Monitor;
use crate::linalg::{SparseBuf, alloc, check};
use crate::{Control, Error, Matrix, Result};

type Random = Xoshiro256PlusPlus;

/// A random quadratic function.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    quadratic: SparseBuf,
    linear: Vec<f64>,
}

impl Objective {
    /// `Q`, which is sparse and exactly symmetric.
    pub fn quadratic(&self) -> Matrix<'_> {
        Matrix::of_sparse(self.quadratic.view())
    }

    /// `q`, which is uniform on [-1, 1].
    pub fn linear(&self) -> &[f64] {
        &self.linear
    }
}

/// A function of `n` variables whose `Q` has the given eigenvalues, or else ones uniform on [0, 1].
///
/// `Q` has at most `entries` non-zeros, which must be `n` or more, and falls short of that by less
/// than one plane rotation adds. If all eigenvalues are equal, it stays diagonal.
/// The control's time limit and callback can end the call with [`Error::Cancelled`].
pub fn objective(
    n: usize,
    eigenvalues: Option<&[f64]>,
    entries: usize,
    seed: u64,
    control: &Control,
) -> Result<Objective> {
    if entries < n {
        return Err(Error::invalid("entries", format_args!("is {entries}, less than n = {n}")));
    }
    let mut random = Random::seed_from_u64(seed);
    let linear = alloc::collect((0..n).map(|_| random.random_range(-1.0..=1.0)))?;
    let eigenvalues = match eigenvalues {
        Some(given) => given,
        None => &alloc::collect((0..n).map(|_| random.random()))?,
    };
    check::length("eigenvalues", eigenvalues, n, "one for each variable")?;
    check::finite("eigenvalues", eigenvalues)?;
    let quadratic = rotations::fill(eigenvalues, entries, &mut random, &Monitor::start(control))?;
    Ok(Objective { quadratic, linear })
}

/// The simplex, counted from 0, of each of `n` variables. Each of the `m` simplices gets two
/// variables, and the others are assigned uniformly.
pub fn partition(m: usize, n: usize, seed: u64) -> Result<Vec<usize>> {
    if m == 0 || m > n / 2 {
        let reason = format!("is {m} but must be from 1 to n/2, and n is {n}");
        return Err(Error::invalid("m", reason));
    }
    let mut random = Random::seed_from_u64(seed);
    let simplex_of = |i| if i < 2 * m { i / 2 } else { random.random_range(0..m) };
    let mut simplices = alloc::collect((0..n).map(simplex_of))?;
    simplices.shuffle(&mut random);
    Ok(simplices)
}
