//! Cross-validation.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::ranks::Ranks;
use super::trainer::{Fit, Trainer};
use super::watch::{Halt, Signals, Watch};
use super::{Options, Summary, Task};
use crate::control::Monitor;
use crate::linalg::alloc;
use crate::{Control, Error, Matrix, Result};

/// The result of [`cross_validate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// For each sample, the prediction of the model that was trained without its fold.
    /// NaN if a time limit or the callback ended the run before that.
    pub predictions: Vec<f64>,
    /// How training went, over all folds.
    pub summary: Summary,
}

/// Predicts each of `options.folds` random parts of the samples from the others. Each class is
/// spread evenly over the folds. More folds than samples leave out one sample at a time.
pub fn cross_validate(
    x: Matrix,
    y: &[f64],
    options: &Options,
    control: &Control,
) -> Result<Validation> {
    let (monitor, signals) = (Monitor::start(control), Signals::default());
    let watch = Watch::new(&monitor, &signals);
    let trainer = Trainer::new(x, y, options, &monitor)?;
    let folds =
        options.folds.ok_or_else(|| Error::invalid("folds (-v)", "is not set"))?.min(y.len());
    if folds < 2 {
        return Err(Error::invalid("X", "has one row, but cross-validation needs two or more"));
    }
    let fold_of = deal(&trainer, y.len(), folds, options)?;
    let mut result =
        Validation { predictions: alloc::filled(y.len(), f64::NAN)?, summary: Summary::default() };
    for fold in 0..folds {
        let members = alloc::collect((0..y.len()).filter(|&i| fold_of[i] != fold))?;
        let held_out = alloc::collect((0..y.len()).filter(|&i| fold_of[i] == fold))?;
        let Fit { machine, support, summary } = trainer.fit(&members, &Ranks::alone(), watch)?;
        result.summary.include(summary);
        let deliver = |k: usize, label, _: &[f64]| result.predictions[held_out[k]] = label;
        match machine.predict(&trainer.gram, &support, &held_out, watch, deliver) {
            Ok(()) => {}
            Err(Halt::Error(error)) => return Err(error),
            Err(Halt::Stop(stop)) => {
                result.summary.worsen(stop.into());
                break;
            }
        }
    }
    result.summary.time = monitor.elapsed();
    Ok(result)
}

/// The fold of each sample: every class is shuffled, and dealt round like cards.
fn deal(trainer: &Trainer, len: usize, folds: usize, options: &Options) -> Result<Vec<usize>> {
    let everyone = alloc::collect(0..len)?;
    let mut piles = match options.task {
        Task::Classification => {
            alloc::collect(trainer.classes(&everyone)?.into_iter().map(|class| class.samples))?
        }
        Task::Regression => vec![everyone],
    };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(options.seed);
    piles.iter_mut().for_each(|pile| pile.shuffle(&mut random));
    let mut fold_of = alloc::zeros(len)?;
    piles.iter().flatten().enumerate().for_each(|(turn, &sample)| fold_of[sample] = turn % folds);
    Ok(fold_of)
}
