//! Classification: a dual problem for each pair of classes.

use std::sync::{Mutex, PoisonError};

use super::{Class, Fit, Trainer};
use crate::Result;
use crate::control::Stop;
use crate::linalg::alloc;
use crate::svm::Summary;
use crate::svm::dual::{self, Settings, Variable};
use crate::svm::machine::{Machine, pair_count, pair_number, pairs};
use crate::svm::ranks::Ranks;
use crate::svm::watch::Watch;

/// With this many pairs of classes for each thread, threads take whole pairs.
const PAIRS_PER_THREAD: usize = 3;

/// A pair of classes, and the solution that tells them apart.
type Separated = ((usize, usize), dual::Solution);

impl Trainer<'_> {
    /// Pairs that a stop leaves out have the decision value 0.
    pub(super) fn classify(&self, classes: &[Class], ranks: &Ranks, watch: Watch) -> Result<Fit> {
        let (count, threads) = (pair_count(classes.len()), watch.threads.count());
        let solved = match ranks.is_alone() && threads > 1 && count >= PAIRS_PER_THREAD * threads {
            true => self.separate_side_by_side(classes, watch)?,
            false => self.separate_in_turn(classes, ranks, watch)?,
        };
        let mut fit = self.assemble(classes, &solved)?;
        if let Some(stop) = watch.poll().filter(|_| solved.len() < count) {
            fit.summary.worsen(stop.into());
        }
        Ok(fit)
    }

    /// All threads and ranks work on one pair at a time.
    fn separate_in_turn(
        &self,
        classes: &[Class],
        ranks: &Ranks,
        watch: Watch,
    ) -> Result<Vec<Separated>> {
        let mut solved = Vec::new();
        for pair in pairs(classes.len()) {
            let solution = self.separate(classes, pair, &self.settings, ranks, watch)?;
            let was_interrupted = solution.summary.was_interrupted();
            alloc::push(&mut solved, (pair, solution))?;
            if was_interrupted {
                break;
            }
        }
        Ok(solved)
    }

    /// Each thread takes whole pairs, with its part of the memory.
    fn separate_side_by_side(&self, classes: &[Class], watch: Watch) -> Result<Vec<Separated>> {
        let (mut settings, threads) = (self.settings, watch.threads.count());
        settings.cache_bytes /= threads;
        settings.sizes.most_members /= (threads - 1).isqrt() + 1;
        let shared = Mutex::new(Ok(Vec::new()));
        watch.share_long(pairs(classes.len()), |watch, pair| {
            let solution = self.separate(classes, pair, &settings, &Ranks::alone(), watch);
            let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let Ok(solved) = &mut *shared else { return };
            if let Err(error) = solution.and_then(|solution| alloc::push(solved, (pair, solution)))
            {
                *shared = Err(error);
                watch.pass_on(Some(Stop::Cancelled));
            }
        });
        let mut solved = shared.into_inner().unwrap_or_else(PoisonError::into_inner)?;
        solved.sort_unstable_by_key(|entry| entry.0);
        Ok(solved)
    }

    fn separate(
        &self,
        classes: &[Class],
        (first, second): (usize, usize),
        settings: &Settings,
        ranks: &Ranks,
        watch: Watch,
    ) -> Result<dual::Solution> {
        let sides = [(&classes[first], 1.0), (&classes[second], -1.0)];
        let mut stated = alloc::with_capacity(sides[0].0.samples.len() + sides[1].0.samples.len())?;
        stated.extend(sides.into_iter().flat_map(|(class, target)| {
            let bound: f64 = target * self.options.cost_of(class.label);
            class.samples.iter().map(move |&sample| Variable {
                sample,
                target,
                lower: bound.min(0.0),
                upper: bound.max(0.0),
            })
        }));
        dual::solve(&self.gram, &self.originals, stated, settings, ranks, watch)
    }

    /// Lays out the solutions of the pairs as LIBSVM does.
    fn assemble(&self, classes: &[Class], solved: &[Separated]) -> Result<Fit> {
        let mut row_of: Vec<Option<usize>> = alloc::filled(self.y.len(), None)?;
        solved
            .iter()
            .flat_map(|(_, solution)| &solution.support)
            .for_each(|entry| row_of[entry.0] = Some(0));
        let supporting = |class: &Class| {
            class.samples.iter().filter(|&&sample| row_of[sample].is_some()).count()
        };
        let counts = alloc::collect(classes.iter().map(supporting))?;
        let samples = classes.iter().flat_map(|class| &class.samples).copied();
        let support = alloc::collect(samples.filter(|&sample| row_of[sample].is_some()))?;
        support.iter().enumerate().for_each(|(row, &sample)| row_of[sample] = Some(row));

        let mut machine = Machine {
            labels: alloc::collect(classes.iter().map(|class| class.label))?,
            counts,
            coefficients: alloc::zeros(alloc::area::<f64>(support.len(), classes.len() - 1)?)?,
            rho: alloc::zeros(pair_count(classes.len()))?,
        };
        let mut summary = Summary::default();
        for &((first, second), ref solution) in solved {
            for &(sample, x) in &solution.support {
                let column = if x > 0.0 { second - 1 } else { first };
                machine.coefficients[column * support.len() + row_of[sample].unwrap_or(0)] = x;
            }
            machine.rho[pair_number(classes.len(), first, second)] = solution.rho;
            summary.include(solution.summary);
        }
        Ok(Fit { machine, support, summary })
    }
}
