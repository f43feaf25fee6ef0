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
mod groups;
mod ranking;
mod solver;
mod subproblem;
mod variables;
mod working_set;

use groups::Groups;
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
    stated: Vec<Variable>,
    settings: &Settings,
    ranks: &Ranks,
    watch: Watch,
) -> Result<Solution> {
    let groups = Groups::new(stated, originals)?;
    let active = Variables::new(groups.merged(), groups.len(), settings.epsilon)?;
    let set = WorkingSet::new(groups.len(), settings.sizes)?;
    let mut state = State { active, layers: Vec::new(), set, summary: Summary::default() };
    state.summary.status = run(gram, settings, ranks, watch, &mut state)?;

    let mut ranking = Ranking::default();
    ranking.update(&state.active, 1)?;
    state.summary.violation = ranking.violation().max(0.0);
    let rho = state.active.free_slope().unwrap_or(ranking.middle());
    while !state.layers.is_empty() {
        state.unshrink();
    }
    let support = groups.support(&state.active.x)?;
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
