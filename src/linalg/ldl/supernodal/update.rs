//! Subtracting finished columns from later ones, which is nearly all the work of a factorisation.

use faer::{Accum, MatMut, MatRef};
use pulp::Simd;

use super::structure::STRIP;
use crate::Result;
use crate::linalg::{alloc, packing};

/// Columns that are updated together, from the same loads.
pub const GROUP: usize = 4;

/// The most entries of a vector register.
const MOST_LANES: usize = 8;

/// From this many multiplications on, faer's product repays the time that it takes to start.
const LARGE: usize = 100_000;

/// The most columns of a source that are multiplied at once.
const DEPTH: usize = 256;

/// Finished columns, `stride` apart, of which the first has its pivot in row `pivot`.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub values: &'a [f64],
    pub stride: usize,
    pub pivot: usize,
    pub width: usize,
    /// The row from which they are used, and the place in the target of that row and each below.
    pub first: usize,
    pub places: &'a [u32],
}

impl Source<'_> {
    #[inline(always)]
    fn column(&self, k: usize) -> (f64, &[f64]) {
        let column = &self.values[k * self.stride..];
        (column[self.pivot + k], &column[self.first..][..self.places.len()])
    }

    #[inline(always)]
    fn piece(&self, k: usize, top: usize, len: usize) -> &[f64] {
        &self.values[k * self.stride + self.first + top..][..len]
    }
}

/// Columns of a panel, `stride` apart, of which the first is number `left`.
pub struct Target<'a> {
    pub values: &'a mut [f64],
    pub stride: usize,
    pub left: usize,
    pub width: usize,
}

impl Target<'_> {
    #[inline(always)]
    pub fn column(&mut self, place: u32) -> &mut [f64] {
        &mut self.values[(place as usize - self.left) * self.stride..][..self.stride]
    }
}

pub struct Updater {
    weights: Vec<f64>,
    product: Vec<f64>,
}

impl Updater {
    pub fn new(height: usize) -> Result<Self> {
        let product = alloc::zeros(STRIP * height.next_multiple_of(MOST_LANES))?;
        Ok(Self { weights: alloc::zeros(STRIP * DEPTH)?, product })
    }

    /// Updates the columns of `target` that belong to the first `count` rows of `source`.
    #[inline(always)]
    pub fn subtract(&mut self, simd: impl Simd, source: Source, count: usize, target: &mut Target) {
        if source.width == 1 {
            let (reciprocal, entries) = source.column(0);
            for (j, (&place, entry)) in source.places.iter().zip(entries).take(count).enumerate() {
                let (column, weight) = (target.column(place), entry * reciprocal);
                scatter(weight, &entries[j..], &source.places[j..], column);
                column[column.len() - 1] += (weight * entry).abs();
            }
            return;
        }
        for pivot in (0..source.width).step_by(DEPTH) {
            let source = Source {
                values: &source.values[pivot * source.stride..],
                pivot: source.pivot + pivot,
                width: DEPTH.min(source.width - pivot),
                ..source
            };
            if count > GROUP && count * source.width * source.places.len() >= LARGE {
                self.subtract_large(source, count, target);
            } else {
                for top in (0..count).step_by(GROUP) {
                    let lower = Source {
                        first: source.first + top,
                        places: &source.places[top..],
                        ..source
                    };
                    self.subtract_group(simd, lower, GROUP.min(count - top), target);
                }
            }
        }
    }

    #[inline(always)]
    fn subtract_group<S: Simd>(
        &mut self,
        simd: S,
        source: Source,
        count: usize,
        target: &mut Target,
    ) {
        let (len, lanes) = (source.places.len(), S::F64_LANES);
        let weights = &mut self.weights.as_chunks_mut::<GROUP>().0[..source.width];
        let mut terms = [0.0; GROUP];
        for (k, weights) in weights.iter_mut().enumerate() {
            let (reciprocal, entries) = source.column(k);
            let entries = entries.first_chunk().copied().unwrap_or_else(|| padded(entries));
            for j in 0..GROUP {
                weights[j] = entries[j] * reciprocal;
                terms[j] += (weights[j] * entries[j]).abs();
            }
        }

        let (stride, paired) = (len.next_multiple_of(lanes), len - len % (2 * lanes));
        for top in (0..paired).step_by(2 * lanes) {
            let mut sums = [[simd.splat_f64s(0.0); 2]; GROUP];
            for (k, weights) in weights.iter().enumerate() {
                let entries = S::as_simd_f64s(source.piece(k, top, 2 * lanes)).0;
                for j in 0..GROUP {
                    let weight = simd.splat_f64s(weights[j]);
                    sums[j][0] = simd.mul_add_e_f64s(entries[0], weight, sums[j][0]);
                    sums[j][1] = simd.mul_add_e_f64s(entries[1], weight, sums[j][1]);
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                let product = &mut self.product[j * stride + top..][..2 * lanes];
                S::as_mut_simd_f64s(product).0.copy_from_slice(sums);
            }
        }
        for top in (paired..len).step_by(lanes) {
            let mut sums = [simd.splat_f64s(0.0); GROUP];
            for (k, weights) in weights.iter().enumerate() {
                let entries = simd.partial_load_f64s(source.piece(k, top, lanes.min(len - top)));
                for j in 0..GROUP {
                    sums[j] = simd.mul_add_e_f64s(entries, simd.splat_f64s(weights[j]), sums[j]);
                }
            }
            for (j, &sum) in sums.iter().enumerate() {
                S::as_mut_simd_f64s(&mut self.product[j * stride + top..][..lanes]).0[0] = sum;
            }
        }
        self.deliver(stride, source.places, &terms[..count], target);
    }

    #[inline(always)]
    fn subtract_large(&mut self, source: Source, count: usize, target: &mut Target) {
        let (len, mut terms) = (source.places.len(), [0.0; STRIP]);
        let weights = &mut self.weights[..count * source.width];
        for (k, weights) in weights.chunks_exact_mut(count).enumerate() {
            let (reciprocal, entries) = source.column(k);
            for ((weight, entry), terms) in weights.iter_mut().zip(entries).zip(&mut terms) {
                *weight = entry * reciprocal;
                *terms += (*weight * entry).abs();
            }
        }
        let (values, width) = (&source.values[source.first..], source.width);
        packing::multiply(
            MatMut::from_column_major_slice_mut(&mut self.product[..len * count], len, count),
            Accum::Replace,
            MatRef::from_column_major_slice_with_stride(values, len, width, source.stride),
            MatRef::from_column_major_slice(weights, count, width).transpose(),
            1.0,
        );
        self.deliver(len, source.places, &terms[..count], target);
    }

    /// Subtracts the lower triangle of the product, and adds to each pivot's terms.
    #[inline(always)]
    fn deliver(&self, stride: usize, places: &[u32], terms: &[f64], target: &mut Target) {
        for (j, (&place, terms)) in places.iter().zip(terms).enumerate() {
            let column = target.column(place);
            scatter(1.0, &self.product[j * stride..][j..places.len()], &places[j..], column);
            column[column.len() - 1] += terms;
        }
    }
}

/// `column[places] -= weight · values`. The places rise, and often come in runs.
#[inline(always)]
fn scatter(weight: f64, values: &[f64], places: &[u32], column: &mut [f64]) {
    const RUN: usize = 8;
    let ((value_runs, values), (place_runs, places)) =
        (values.as_chunks::<RUN>(), places.as_chunks::<RUN>());
    for (values, places) in value_runs.iter().zip(place_runs) {
        if (places[RUN - 1] - places[0]) as usize == RUN - 1 {
            let run = &mut column[places[0] as usize..][..RUN];
            let new: [f64; RUN] = std::array::from_fn(|i| run[i] - weight * values[i]);
            run.copy_from_slice(&new);
        } else {
            for i in 0..RUN {
                column[places[i] as usize] -= weight * values[i];
            }
        }
    }
    values.iter().zip(places).for_each(|(value, &place)| column[place as usize] -= weight * value);
}

#[inline(always)]
fn padded(entries: &[f64]) -> [f64; GROUP] {
    std::array::from_fn(|j| entries.get(j).copied().unwrap_or(0.0))
}
