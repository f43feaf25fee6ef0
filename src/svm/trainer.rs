//! From samples and labels to dual problems, and from their solutions to a machine.

mod one_against_one;

use super::dual::{self, Settings, Sizes, Variable};
use super::kernel::{Gram, digest};
use super::machine::Machine;
use super::model::is_label;
use super::ranks::Ranks;
use super::watch::Watch;
use super::{Kernel, Method, Options, Summary, Task};
use crate::control::Monitor;
use crate::linalg::{alloc, check};
use crate::{Error, Matrix, Result, Status};

/// The largest working set of our choosing. Its Hessian takes up to 32 MB beside the cache.
const MOST_MEMBERS: usize = 2048;

/// The default limit on the iterations of one problem: a constant, and so many for each sample.
const MOST_ROUNDS: (usize, usize) = (100_000, 1);

/// The same for SMO on its own, as in LIBSVM.
const MOST_STEPS: (usize, usize) = (10_000_000, 100);

/// A checked training set.
pub struct Trainer<'a> {
    pub gram: Gram<'a>,
    originals: Vec<usize>,
    may_be_indefinite: bool,
    y: &'a [f64],
    options: &'a Options,
    settings: Settings,
}

/// A machine, with the samples that are its support vectors.
pub struct Fit {
    pub machine: Machine,
    pub support: Vec<usize>,
    pub summary: Summary,
}

/// A label and its samples.
pub struct Class {
    label: f64,
    pub samples: Vec<usize>,
}

impl<'a> Trainer<'a> {
    pub fn new(
        x: Matrix<'a>,
        y: &'a [f64],
        options: &'a Options,
        monitor: &Monitor,
    ) -> Result<Self> {
        options.check()?;
        check::length("y", y, x.rows(), "one for each row of X")?;
        check_labels(y, options.task)?;
        let gamma = if options.kernel.gamma > 0.0 {
            options.kernel.gamma
        } else {
            1.0 / x.cols().max(1) as f64
        };
        let gram = Gram::for_training(Kernel { gamma, ..options.kernel }, x)?;
        let (constant, per_sample) =
            if options.method == Method::Smo { MOST_STEPS } else { MOST_ROUNDS };
        let settings = Settings {
            method: options.method,
            epsilon: if options.task == Task::Regression { options.epsilon } else { 0.0 },
            tolerance: options.tolerance,
            shrinking: options.shrinking,
            cache_bytes: (options.cache_megabytes * f64::from(1 << 20)) as usize,
            sizes: Sizes {
                members: options.working_set,
                most_members: MOST_MEMBERS,
                entrants: options.new_per_round,
            },
            max_iterations: monitor.max_iterations(constant + per_sample * y.len()),
        };
        let (originals, may_be_indefinite) = (gram.originals()?, gram.may_be_indefinite()?);
        Ok(Self { originals, may_be_indefinite, gram, y, options, settings })
    }

    /// A hash of all that ranks must agree on.
    pub fn fingerprint(&self, x: Matrix) -> u64 {
        let column =
            |col| digest(x.column(col).entries().map(|(row, value)| value.to_bits() ^ row as u64));
        let options = format!(
            "{:?} {}",
            Options { quiet: false, ..self.options.clone() },
            self.settings.max_iterations
        );
        digest(
            (0..x.cols())
                .map(column)
                .chain(self.y.iter().map(|y| y.to_bits()))
                .chain(options.bytes().map(u64::from)),
        )
    }

    /// Trains on the samples `members`.
    pub fn fit(&self, members: &[usize], ranks: &Ranks, watch: Watch) -> Result<Fit> {
        let mut fit = match self.options.task {
            Task::Classification => self.classify(&self.classes(members)?, ranks, watch)?,
            Task::Regression => self.regress(members, ranks, watch)?,
        };
        if self.may_be_indefinite {
            fit.summary.worsen(Status::Stationary);
        }
        Ok(fit)
    }

    /// The classes by first appearance, except that +1 comes before -1 if those are all.
    pub fn classes(&self, members: &[usize]) -> Result<Vec<Class>> {
        let mut sorted =
            alloc::collect(members.iter().map(|&sample| (self.y[sample] as i32, sample)))?;
        sorted.sort_unstable();
        let mut classes = Vec::new();
        for class in sorted.chunk_by(|a, b| a.0 == b.0) {
            let samples = alloc::collect(class.iter().map(|member| member.1))?;
            alloc::push(&mut classes, Class { label: class[0].0.into(), samples })?;
        }
        match &mut classes[..] {
            [minus, plus] if (minus.label, plus.label) == (-1.0, 1.0) => {
                std::mem::swap(minus, plus)
            }
            classes => classes.sort_unstable_by_key(|class| class.samples[0]),
        }
        Ok(classes)
    }

    fn regress(&self, members: &[usize], ranks: &Ranks, watch: Watch) -> Result<Fit> {
        let cost = self.options.cost;
        let variable = |&sample: &usize| Variable {
            sample,
            target: self.y[sample],
            lower: -cost,
            upper: cost,
        };
        let stated = alloc::collect(members.iter().map(variable))?;
        let dual::Solution { mut support, rho, summary } =
            dual::solve(&self.gram, &self.originals, stated, &self.settings, ranks, watch)?;
        support.sort_unstable_by_key(|entry| entry.0);
        let coefficients = alloc::collect(support.iter().map(|entry| entry.1))?;
        let machine = Machine { coefficients, rho: vec![rho], ..Machine::default() };
        Ok(Fit { machine, support: alloc::collect(support.iter().map(|entry| entry.0))?, summary })
    }
}

fn check_labels(y: &[f64], task: Task) -> Result<()> {
    check::finite("y", y)?;
    if y.is_empty() {
        return Err(Error::invalid("X", "has no rows to train on"));
    }
    if task == Task::Regression {
        return Ok(());
    }
    if let Some(index) = y.iter().position(|&label| !is_label(label)) {
        let reason = format!(
            "is {}, but class labels are whole numbers of 32 bits; for regression use -s 3",
            y[index]
        );
        return Err(Error::invalid_entry("y", index, reason));
    }
    if y.iter().all(|&label| label == y[0]) {
        return Err(Error::invalid(
            "y",
            format_args!("has only one class, {}, but needs two or more", y[0]),
        ));
    }
    Ok(())
}
