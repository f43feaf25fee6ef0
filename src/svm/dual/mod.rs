//! The dual problem of a support vector machine:
//!
//! ```text
//! minimise x'Kx/2 - target'x + epsilon |x|_1   subject to   sum(x) = 0,   lower <= x <= upper
//! ```
//!
//! For classification `x = y∘alpha`, the targets are ±1 and `epsilon` is 0. For regression
//! `x = alpha - alpha*`, so that each sample has one variable and `K` appears once.
//!
//! The method is the decomposition of Serafini's Algorithm 2 (GPDT; Zanni, Serafini and
//! Zanghirati, JMLR 7, 2006), with LIBSVM's shrinking and stop test. It runs in single precision
//! for as long as an audit in double precision finds that harmless.

mod audit;
mod balance;
mod block;
mod columns;
mod ranking;
mod solver;
mod subproblem;
mod variables;
mod working_set;

use ranking::Ranking;
use solver::{End, Solver};
pub use variables::Variable;
use variables::{Layer, Variables};
pub use working_set::Sizes;
use working_set::WorkingSet;

use super::kernel::Gram;
use super::ranks::Ranks;
use super::watch::{Halt, Watch};
use super::{Method, Summary};
use crate::linalg::alloc;
use crate::{Result, Status};

#[derive(Clone, Copy)]
pub struct Settings {
    pub method: Method,
    pub epsilon: f64,
    pub tolerance: f64,
    pub shrinking: bool,
    pub cache_bytes: usize,
    pub sizes: Sizes,
    pub max_iterations: usize,
}

pub struct Solution {
    /// The samples whose variables are not zero, with their values.
    pub support: Vec<(usize, f64)>,
    /// The decision function is `Kx - rho`.
    pub rho: f64,
    pub summary: Summary,
}

/// What outlasts a change of precision. It is consistent whenever a solver halts.
struct State {
    active: Variables,
    layers: Vec<Layer>,
    set: WorkingSet,
    summary: Summary,
}

impl State {
    /// Undoes the last shrinking. The gradient of the variables that return is out of date.
    fn unshrink(&mut self) {
        if let Some(layer) = self.layers.pop() {
            self.set.relocate(|place| Some(layer.kept[place]));
            self.active = layer.merge(&self.active);
        }
    }
}

/// Solves for the `stated` variables. `originals` tells which samples are equal.
pub fn solve(
    gram: &Gram,
    originals: &[usize],
    mut stated: Vec<Variable>,
    settings: &Settings,
    ranks: &Ranks,
    watch: Watch,
) -> Result<Solution> {
    // Equal samples with equal targets act as one variable with the sum of their bounds.
    let identity = |variable: &Variable| (originals[variable.sample], variable.target.to_bits());
    stated.sort_unstable_by_key(|variable| (identity(variable), variable.sample));
    let groups = || stated.chunk_by(|a, b| identity(a) == identity(b));
    let merged = alloc::collect(groups().map(|group| {
        let (first, count) = (group[0], group.len() as f64);
        Variable { lower: count * first.lower, upper: count * first.upper, ..first }
    }))?;

    let (active, set) = (
        Variables::new(&merged, settings.epsilon)?,
        WorkingSet::new(merged.len(), settings.sizes)?,
    );
    drop(merged);
    let mut state = State { active, layers: Vec::new(), set, summary: Summary::default() };
    state.summary.status = run(gram, settings, ranks, watch, &mut state)?;

    let mut ranking = Ranking::default();
    ranking.update(&state.active, 1)?;
    state.summary.violation = ranking.violation().max(0.0);
    let rho = state.active.free_slope().unwrap_or(ranking.middle());
    while !state.layers.is_empty() {
        state.unshrink();
    }
    let support =
        alloc::collect(groups().zip(&state.active.x).flat_map(|(group, &x)| divide(x, group)))?;
    Ok(Solution { support, rho: if rho.is_finite() { rho } else { 0.0 }, summary: state.summary })
}

fn run(
    gram: &Gram,
    settings: &Settings,
    ranks: &Ranks,
    watch: Watch,
    state: &mut State,
) -> Result<Status> {
    let mut end = Ok(End::TooCoarse);
    if gram.suits_single(settings.tolerance) {
        end = Solver::<f32>::new(gram, ranks, watch, settings, state)?.solve();
    }
    if matches!(end, Ok(End::TooCoarse)) {
        end = Solver::<f64>::new(gram, ranks, watch, settings, state)?.solve();
    }
    match end {
        Ok(End::Solved) => Ok(Status::Solved),
        Ok(End::TooCoarse) => Ok(Status::Stalled),
        Err(Halt::Stop(stop)) => Ok(stop.into()),
        Err(Halt::Error(error)) => Err(error),
    }
}

/// Divides `x` among as few of a `group` of equal variables as their bounds allow.
fn divide(x: f64, group: &[Variable]) -> impl Iterator<Item = (usize, f64)> {
    let bound = if x > 0.0 { group[0].upper } else { group[0].lower };
    let shares =
        group.iter().enumerate().take_while(move |&(k, _)| (k as f64 * bound).abs() < x.abs());
    shares.map(move |(k, variable)| {
        let is_full = ((k + 1) as f64 * bound).abs() <= x.abs();
        (
            variable.sample,
            if is_full {
                bound
            } else {
                (x - k as f64 * bound).clamp(variable.lower, variable.upper)
            },
        )
    })
}
