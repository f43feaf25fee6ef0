//! Computing a block of the kernel matrix tile by tile: a batch of columns is packed once, and
//! strips of rows pass by it.

use std::f64::consts::LOG2_E;

use super::samples::Samples;
use super::{Gram, Kernel, KernelType, Source};
use crate::Result;
use crate::linalg::alloc;
use crate::linalg::panel::{LANES, Lanes, Real, Rows, Tile};
use crate::linalg::simd::vectorised;

/// The rows of a tile.
pub const STRIP: usize = LANES;

/// Some columns, as panels of [`LANES`] samples.
pub struct Batch<T> {
    samples: Vec<usize>,
    panels: Rows<T>,
    /// The rows of one panel. Sparse samples have a row only for the features that they use.
    depth: usize,
    /// For each feature of sparse samples, its row. Those that the batch lacks have row 0, of zeros.
    row_of: Vec<u32>,
    /// The features that have a row.
    features: Vec<u32>,
    /// Each sample's term in the exponent of the Gaussian kernel.
    exponents: Rows<T>,
}

impl<T: Real> Batch<T> {
    pub fn new(gram: &Gram) -> Result<Self> {
        let row_of = match &gram.source {
            Source::Samples(samples) if !samples.is_dense() => alloc::zeros(samples.features())?,
            _ => Vec::new(),
        };
        Ok(Self {
            samples: Vec::new(),
            panels: Rows::empty(),
            depth: 0,
            features: Vec::new(),
            row_of,
            exponents: Rows::empty(),
        })
    }

    pub fn pack(&mut self, gram: &Gram, cols: &[usize]) -> Result<()> {
        if let Source::Samples(samples) = &gram.source {
            samples.prefetch(cols);
            self.assign_rows(samples, cols)?;
            self.panels.reset(self.depth * cols.len().div_ceil(LANES))?;
            self.exponents.reset(cols.len().div_ceil(LANES))?;
            for (k, &sample) in cols.iter().enumerate() {
                let (panel, lane) =
                    (&mut self.panels.get_mut()[k / LANES * self.depth..], k % LANES);
                if samples.is_dense() {
                    panel
                        .iter_mut()
                        .zip(samples.values(sample))
                        .for_each(|(row, &value)| row[lane] = T::of(value));
                }
                for (&feature, &value) in samples.indices(sample).iter().zip(samples.values(sample))
                {
                    panel[self.row_of[feature as usize] as usize][lane] = T::of(value);
                }
                self.exponents.get_mut()[k / LANES][lane] =
                    exponent(gram.kernel, samples.norms[sample]);
            }
        }
        self.samples.clear();
        self.samples.extend_from_slice(cols);
        Ok(())
    }

    fn assign_rows(&mut self, samples: &Samples, cols: &[usize]) -> Result<()> {
        self.features.drain(..).for_each(|feature| self.row_of[feature as usize] = 0);
        for &feature in cols.iter().flat_map(|&sample| samples.indices(sample)) {
            if self.row_of[feature as usize] == 0 {
                alloc::push(&mut self.features, feature)?;
                self.row_of[feature as usize] = self.features.len() as u32;
            }
        }
        self.depth = if samples.is_dense() { samples.features() } else { self.features.len() + 1 };
        Ok(())
    }
}

/// A thread's workspace for up to [`STRIP`] rows.
pub struct Strip<T> {
    /// Dense samples, one after another.
    dense: Vec<T>,
    exponents: [T; STRIP],
    tile: Rows<T>,
}

impl<T: Real> Strip<T> {
    pub fn new(gram: &Gram) -> Result<Self> {
        let len = match &gram.source {
            Source::Samples(samples) if samples.is_dense() => STRIP * samples.features(),
            _ => 0,
        };
        let mut tile = Rows::empty();
        tile.reset(STRIP)?;
        Ok(Self { dense: alloc::zeros(len)?, exponents: [T::of(0.0); STRIP], tile })
    }

    /// Gives `consume` each tile of `rows` against the batch, with the place of its first column.
    pub fn for_each_tile(
        &mut self,
        gram: &Gram,
        batch: &Batch<T>,
        rows: &[usize],
        mut consume: impl FnMut(usize, &Tile<T>),
    ) {
        if let Source::Samples(samples) = &gram.source {
            self.gather(gram.kernel, samples, rows);
        }
        for (index, cols) in batch.samples.chunks(LANES).enumerate() {
            let mut tile = Tile { rows: &mut self.tile.get_mut()[..rows.len()], width: cols.len() };
            match &gram.source {
                Source::Table { table, serials } => fill(&mut tile, rows, cols, |col| {
                    let column = table.view().column(serials[col]).values;
                    move |row| column[row]
                }),
                Source::Samples(samples) if gram.cancels() => fill(&mut tile, rows, cols, |col| {
                    move |row| (-gram.kernel.gamma * samples.distance(row, col)).exp()
                }),
                Source::Samples(samples) => {
                    let panel = &batch.panels.get()[index * batch.depth..][..batch.depth];
                    match samples.is_dense() {
                        true => {
                            tile.set_dense_products(panel, &self.dense[..rows.len() * batch.depth])
                        }
                        false => tile.set_sparse_products(
                            panel,
                            &batch.row_of,
                            samples.sparse_rows(rows),
                        ),
                    }
                    apply(gram.kernel, &mut tile, &self.exponents, &batch.exponents.get()[index]);
                }
            }
            consume(index * LANES, &tile);
        }
    }

    fn gather(&mut self, kernel: Kernel, samples: &Samples, rows: &[usize]) {
        samples.prefetch(rows);
        self.exponents
            .iter_mut()
            .zip(rows)
            .for_each(|(term, &row)| *term = exponent(kernel, samples.norms[row]));
        vectorised(
            #[inline(always)]
            || {
                for (copy, &row) in self.dense.chunks_exact_mut(samples.features().max(1)).zip(rows)
                {
                    copy.iter_mut()
                        .zip(samples.values(row))
                        .for_each(|(copy, &value)| *copy = T::of(value));
                }
            },
        );
    }
}

/// `-gamma |u|²`, for powers of 2.
fn exponent<T: Real>(kernel: Kernel, norm: f64) -> T {
    T::of(-kernel.gamma * norm * LOG2_E)
}

/// Turns inner products into kernel values.
fn apply<T: Real>(kernel: Kernel, tile: &mut Tile<T>, of_rows: &[T], of_lanes: &Lanes<T>) {
    let Kernel { kind, degree, gamma, coef0 } = kernel;
    match kind {
        KernelType::Linear | KernelType::Precomputed => {}
        KernelType::Polynomial => tile.raise(T::of(gamma), T::of(coef0), degree),
        KernelType::Gaussian => tile.exponentiate(T::of(2.0 * LOG2_E * gamma), of_rows, of_lanes),
        KernelType::Sigmoid => tile.saturate(T::of(gamma), T::of(coef0)),
    }
}

/// Sets each entry to `column(col)(row)`.
fn fill<T: Real, F: Fn(usize) -> f64>(
    tile: &mut Tile<T>,
    rows: &[usize],
    cols: &[usize],
    column: impl Fn(usize) -> F,
) {
    for (lane, entry) in cols.iter().map(|&col| column(col)).enumerate() {
        tile.rows.iter_mut().zip(rows).for_each(|(lanes, &row)| lanes[lane] = T::of(entry(row)));
    }
}
