//! Decision functions in LIBSVM's layout, and predicting with them.

use super::kernel::{Engine, Gram};
use super::watch::{Halt, Watch, Work};
use crate::linalg::alloc;

/// Rows are predicted in groups whose decision values number about this many.
const VALUES_AT_ONCE: usize = 1 << 20;

/// One decision function for regression, or one for each pair of classes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Machine {
    /// The classes; none for regression.
    pub labels: Vec<f64>,
    /// How many support vectors each class has. They are grouped by class.
    pub counts: Vec<usize>,
    /// A column for each class but one, with a row for each support vector. For the pair `i < j`,
    /// the coefficients of class `i` are in column `j - 1` and those of class `j` in column `i`.
    pub coefficients: Vec<f64>,
    /// Minus the bias of each function.
    pub rho: Vec<f64>,
}

/// The pairs of `classes` in order: (0, 1), (0, 2), ..., (1, 2), ...
pub fn pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> + Send {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}

pub fn pair_count(classes: usize) -> usize {
    classes.saturating_mul(classes.saturating_sub(1)) / 2
}

/// The position of a pair in that order.
pub fn pair_number(classes: usize, first: usize, second: usize) -> usize {
    first * (2 * classes - first - 1) / 2 + second - first - 1
}

impl Machine {
    /// LIBSVM's `nr_class`, which is 2 for regression.
    pub fn classes(&self) -> usize {
        if self.labels.is_empty() { 2 } else { self.labels.len() }
    }

    /// Predicts the samples `rows`. `support` names the samples that are the support vectors.
    /// `deliver` gets the position of each row, its prediction, and its decision values.
    pub(super) fn predict(
        &self,
        gram: &Gram,
        support: &[usize],
        rows: &[usize],
        watch: Watch,
        mut deliver: impl FnMut(usize, f64, &[f64]),
    ) -> Work {
        let (mut engine, functions) = (Engine::new(gram)?, self.rho.len());
        let mut votes = alloc::zeros(self.labels.len())?;
        let group = (VALUES_AT_ONCE / functions.max(1)).max(1);
        for (index, rows) in rows.chunks(group).enumerate() {
            let values = self.decision_values(&mut engine, support, rows, watch)?;
            for row in 0..rows.len() {
                let values = &values[row * functions..][..functions];
                deliver(index * group + row, self.elect(values, &mut votes), values);
            }
        }
        Ok(())
    }

    /// Each kernel value is computed once, and serves every pair that its class is in.
    fn decision_values(
        &self,
        engine: &mut Engine<f64>,
        support: &[usize],
        rows: &[usize],
        watch: Watch,
    ) -> Work<Vec<f64>> {
        let (classes, functions, total) = (self.classes(), self.rho.len(), support.len());
        let mut values = alloc::collect(rows.iter().flat_map(|_| self.rho.iter().map(|rho| -rho)))?;
        let mut sums = alloc::zeros(rows.len() * (classes - 1))?;
        let counts = if self.labels.is_empty() { &[total][..] } else { &self.counts };
        let mut start = 0;
        for (class, &count) in counts.iter().enumerate().filter(|_| functions > 0) {
            let weights = alloc::collect(
                (0..classes - 1)
                    .map(|column| &self.coefficients[column * total + start..][..count]),
            )?;
            sums.fill(0.0);
            engine.multiply(rows, &support[start..][..count], &weights, &mut sums, watch)?;
            for (values, sums) in values.chunks_mut(functions).zip(sums.chunks(classes - 1)) {
                for (column, sum) in sums.iter().enumerate() {
                    let (i, j) = if column < class { (column, class) } else { (class, column + 1) };
                    values[pair_number(classes, i, j)] += sum;
                }
            }
            start += count;
        }
        watch.poll().map_or(Ok(values), |stop| Err(Halt::Stop(stop)))
    }

    /// A positive value votes for the first class of its pair, and ties go to the earlier class.
    fn elect(&self, values: &[f64], votes: &mut [usize]) -> f64 {
        votes.fill(0);
        for ((first, second), &value) in pairs(votes.len()).zip(values) {
            votes[if value > 0.0 { first } else { second }] += 1;
        }
        let winner = (0..votes.len()).rev().max_by_key(|&class| votes[class]);
        winner.map_or_else(|| values[0], |class| self.labels[class])
    }
}
