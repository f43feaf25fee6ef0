//! The decomposition loop, in one precision.

use super::columns::Columns;
use super::ranking::Ranking;
use super::subproblem::{Block, Subproblem};
use super::variables::Layer;
use super::{Settings, State};
use crate::control::Stop;
use crate::linalg::panel::Real;
use crate::linalg::simd::vectorised;
use crate::linalg::{alloc, vector};
use crate::smo::Smo;
use crate::svm::Method;
use crate::svm::kernel::Gram;
use crate::svm::ranks::Ranks;
use crate::svm::watch::{Halt, Watch, Work};
use crate::{Error, Progress, Result};

/// A subproblem is solved until its violation is this share of the whole problem's. More would be
/// undone by the variables outside it.
const INNER_SHARE: f64 = 0.1;

/// Rounds aim at this share of the goal, so that a review seldom sends them back for a little more.
const AIM: f64 = 0.9;

/// All variables are reviewed when the violation first falls to this many tolerances, as in LIBSVM.
const EARLY_REVIEW: f64 = 10.0;

/// And after this many rounds, and each time that their number has doubled.
const FIRST_REVIEW: usize = 512;

/// A precision is given up when its rounding may hide more than this share of the tolerance.
const MOST_NOISE: f64 = 0.75;

/// A variable stays active if its slope is within this many violations of the middle one.
/// A half is LIBSVM's rule, and a little more keeps the most violating pair despite rounding.
const SHRINK_MARGIN: f64 = 0.51;

/// Shrinking waits until it leaves at most this share of the active variables.
const SHRINK_TO: f64 = 0.7;

/// A round of SMO reads at most about this many kernel values, which takes well under a second.
const SMO_WORK: usize = 50_000_000;

/// A subproblem on which SMO has made this many steps for each variable is ill-conditioned, and
/// passes to gradient projection, whose direct solve on a face does not mind.
const STEPS_PER_MEMBER: usize = 10;

/// SMO on its own pauses for shrinking after this many steps, as in LIBSVM.
const STEPS_PER_ROUND: usize = 1000;

/// How a run in one precision ends, unless it is stopped.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Solved,
    /// Rounding keeps the tolerance out of reach.
    TooCoarse,
}

pub struct Solver<'a, T> {
    gram: &'a Gram<'a>,
    ranks: &'a Ranks<'a>,
    watch: Watch<'a>,
    settings: &'a Settings,
    state: &'a mut State,
    columns: Columns<'a, T>,
    ranking: Ranking,
    block: Block<T>,
    subproblem: Subproblem,
    smo: Smo,
    /// The violation to reach: the tolerance, less what rounding may hide.
    goal: f64,
}

impl<'a, T: Real> Solver<'a, T> {
    pub fn new(
        gram: &'a Gram<'a>,
        ranks: &'a Ranks<'a>,
        watch: Watch<'a>,
        settings: &'a Settings,
        state: &'a mut State,
    ) -> Result<Self> {
        let (len, alone) = (state.active.len(), settings.method == Method::Smo);
        Ok(Self {
            columns: Columns::new(gram, ranks, len, settings.cache_bytes, alone)?,
            ranking: Ranking::default(),
            block: Block::empty(),
            subproblem: Subproblem::default(),
            smo: Smo::new(len)?,
            goal: settings.tolerance,
            gram,
            ranks,
            watch,
            settings,
            state,
        })
    }

    /// Solves from the state's point, whose gradient may be of another precision.
    pub fn solve(mut self) -> Work<End> {
        let end = self.refresh().and_then(|()| self.run());
        self.state.summary.kernel_values += self.columns.engine.evaluations;
        self.state.summary.kernel_time += self.columns.shared_time;
        end
    }

    fn run(&mut self) -> Work<End> {
        let (mut rounds, mut next_review, mut idle_rounds) = (0, FIRST_REVIEW, 0);
        let mut checkpoint = EARLY_REVIEW * self.goal;
        loop {
            let violation = self.rank()?;
            let is_due = violation <= checkpoint && !self.state.layers.is_empty();
            if violation <= AIM * self.goal || is_due || rounds >= next_review || idle_rounds > 0 {
                if let Some(end) = self.review()? {
                    return Ok(end);
                }
                if idle_rounds > 1 {
                    return Ok(End::TooCoarse);
                }
                next_review = next_review.max(2 * rounds);
                checkpoint = if is_due { 0.0 } else { checkpoint };
            }
            if self.state.summary.iterations >= self.settings.max_iterations {
                return Err(Halt::Stop(Stop::IterationLimit));
            }
            if idle_rounds == 0 {
                self.shrink()?;
            }
            let moved = if self.settings.method == Method::Smo {
                self.step_in_all()?
            } else {
                self.step_in_set()?
            };
            idle_rounds = if moved { 0 } else { idle_rounds + 1 };
            rounds += 1;
        }
    }

    /// Ranks the active variables, and returns their violation.
    fn rank(&mut self) -> Result<f64> {
        self.ranking.update(&self.state.active, self.state.set.pairs())?;
        Ok(self.ranking.violation())
    }

    /// One round of the decomposition. Says whether the point moved.
    fn step_in_set(&mut self) -> Work<bool> {
        let State { active, set, .. } = &mut *self.state;
        set.update(active, &self.ranking)?;
        self.subproblem.set(active, &set.places, self.ranking.middle())?;
        let steps = if self.ranks.rank() == 0 { self.solve_subproblem()? } else { 0 };

        // The first rank's answer, with its count of steps, goes to all.
        let mut x = alloc::copy(&self.subproblem.x)?;
        if self.ranks.rank() > 0 {
            x.fill(0.0);
        }
        alloc::push(&mut x, steps as f64)?;
        self.ranks.sum(&mut x, self.watch)?;

        let State { active, set, summary, .. } = &mut *self.state;
        let changes = active.changes(&set.places, &x)?;
        let shift = self.columns.cached_product(&active.samples, &changes, self.watch)?;
        summary.objective += active.advance(&set.places, &x, &shift);
        self.count(1, x[x.len() - 1] as usize);
        Ok(!changes.places.is_empty())
    }

    fn solve_subproblem(&mut self) -> Result<usize> {
        let State { active, set, .. } = &*self.state;
        let samples = alloc::collect(set.places.iter().map(|&place| active.samples[place]))?;
        self.block.update(samples, set.size(), &mut self.columns.engine, self.watch)?;
        let (len, tolerance) = (set.places.len(), self.inner_tolerance());
        let mut steps = 0;
        if self.settings.method == Method::GpdtSmo {
            let max_steps = (STEPS_PER_MEMBER * len).min(SMO_WORK / len.max(1));
            steps = self.subproblem.solve_by_smo(
                &mut self.smo,
                &mut self.block.view(),
                tolerance,
                max_steps,
            );
            if steps < max_steps {
                return Ok(steps);
            }
        }
        Ok(steps + self.subproblem.solve_by_projection(&self.block, tolerance, self.watch)?)
    }

    /// One round of SMO on all active variables. Says whether the point moved.
    fn step_in_all(&mut self) -> Work<bool> {
        self.ranks.sum(&mut [], self.watch)?;
        let tolerance = self.inner_tolerance();
        let State { active, summary, .. } = &mut *self.state;
        let places = alloc::collect(0..active.len())?;
        let Self { subproblem, smo, .. } = self;
        subproblem.set(active, &places, self.ranking.middle())?;
        let mut shift = alloc::copy(&subproblem.gradient)?;
        let affordable =
            (SMO_WORK / (active.len() * self.gram.entry_cost())).clamp(1, STEPS_PER_ROUND);
        let max_steps = affordable.min(self.settings.max_iterations - summary.iterations);
        let steps = self.columns.as_hessian(&active.samples, self.watch.threads, |hessian| {
            subproblem.solve_by_smo(smo, hessian, tolerance, max_steps)
        })?;
        shift.iter_mut().zip(&subproblem.gradient).for_each(|(old, new)| *old = new - *old);
        let moved = subproblem.x != active.x;
        summary.objective += active.advance(&places, &subproblem.x, &shift);
        self.count(steps, steps);
        Ok(moved)
    }

    fn inner_tolerance(&self) -> f64 {
        (INNER_SHARE * self.ranking.violation()).max(AIM * AIM * self.goal)
    }

    fn count(&mut self, iterations: usize, inner_iterations: usize) {
        let summary = &mut self.state.summary;
        summary.iterations += iterations;
        summary.inner_iterations += inner_iterations;
        let (objective, dual_residual) = (summary.objective, self.ranking.violation());
        self.watch.report(iterations, Progress { objective, dual_residual, ..Progress::at(0) });
    }

    /// Sets aside the variables that no partner could move, if there are enough of them.
    fn shrink(&mut self) -> Result<()> {
        let State { active, layers, set, .. } = &mut *self.state;
        if !self.settings.shrinking
            || !self.columns.can_afford_reset()
            || active.len() <= set.places.len()
        {
            return Ok(());
        }
        let margin = SHRINK_MARGIN * self.ranking.violation();
        let unsettled = || self.ranking.unsettled(margin);
        let count = vectorised(
            #[inline(always)]
            || unsettled().filter(|&stays| stays).count(),
        );
        if count as f64 > SHRINK_TO * active.len() as f64 || count < 2 {
            return Ok(());
        }
        let kept = alloc::collect(
            unsettled().enumerate().filter_map(|(place, stays)| stays.then_some(place)),
        )?;
        set.relocate(|place| kept.binary_search(&place).ok());
        let subset = active.subset(&kept)?;
        layers.push(Layer { variables: std::mem::replace(active, subset), kept });
        self.columns.reset(active.len());
        self.rank().map(drop)
    }

    /// Brings back every variable, with a gradient that has seen all changes since it left.
    fn restore(&mut self) -> Work {
        while let Some(layer) = self.state.layers.last() {
            let changes = layer.variables.changes(&layer.kept, &self.state.active.x)?;
            let dropped = layer.dropped()?;
            let rows = alloc::collect(dropped.iter().map(|&place| layer.variables.samples[place]))?;
            let shift = self.columns.product(&rows, &changes, self.watch)?;
            self.state.unshrink();
            dropped
                .iter()
                .zip(shift)
                .for_each(|(&place, shift)| self.state.active.gradient[place] += shift);
            self.columns.reset(self.state.active.len());
        }
        Ok(())
    }

    /// Computes the gradient anew.
    fn refresh(&mut self) -> Work {
        let active = &mut self.state.active;
        let mut gradient = self.columns.product(&active.samples, &active.support()?, self.watch)?;
        vector::axpy(-1.0, &active.target, &mut gradient);
        active.gradient = gradient;
        self.state.summary.objective = active.objective();
        Ok(())
    }

    /// Judges the point by all variables, allowing for the error of their gradient.
    fn review(&mut self) -> Work<Option<End>> {
        self.restore()?;
        if !vector::norm_inf(&self.state.active.gradient).is_finite() {
            return Err(Error::invalid(
                "X",
                "makes the gradient overflow: scale it, or lower the cost",
            )
            .into());
        }
        let noise = super::audit::noise(self.gram, &self.state.active, self.ranks, self.watch)?;
        let (tolerance, violation) = (self.settings.tolerance, self.rank()?);
        self.goal = if noise > MOST_NOISE * tolerance {
            noise.max(tolerance / 4.0)
        } else {
            tolerance - noise
        };
        Ok(if violation + noise <= tolerance {
            Some(End::Solved)
        } else if noise > MOST_NOISE * tolerance && (T::IS_SINGLE || violation <= self.goal) {
            Some(End::TooCoarse)
        } else {
            None
        })
    }
}
