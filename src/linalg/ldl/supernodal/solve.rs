//! Forward and backward substitution with a supernodal factor.

use pulp::{Arch, Simd, WithSimd};

use super::structure::{Panel, Structure};

/// Gathering a panel's rows into a dense vector pays from this height on.
const TALL: usize = 12;

/// Columns that share a pass over that vector.
const GROUP: usize = 4;

/// Replaces `x` by the solution. `work` is as long as the tallest panel.
pub fn run(structure: &Structure, values: &[f64], x: &mut [f64], work: &mut [f64]) {
    Arch::new().dispatch(Solve { structure, values, x, work });
}

struct Solve<'a> {
    structure: &'a Structure,
    values: &'a [f64],
    x: &'a mut [f64],
    work: &'a mut [f64],
}

impl WithSimd for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { structure, values, x, work } = self;
        for panel in &structure.panels {
            Block::new(panel, structure, values).forward(x, work);
        }
        for panel in structure.panels.iter().rev() {
            Block::new(panel, structure, values).backward(simd, x, work);
        }
    }
}

struct Block<'a> {
    panel: &'a Panel,
    rows: &'a [u32],
    values: &'a [f64],
}

impl<'a> Block<'a> {
    #[inline(always)]
    fn new(panel: &'a Panel, structure: &'a Structure, values: &'a [f64]) -> Self {
        Self { panel, rows: structure.rows(panel), values: &values[panel.values..] }
    }

    #[inline(always)]
    fn column(&self, k: usize) -> &'a [f64] {
        &self.values[k * self.panel.stride()..][..self.rows.len()]
    }

    /// The number of leading columns that are taken in groups.
    #[inline(always)]
    fn grouped(&self) -> usize {
        if self.rows.len() < TALL { 0 } else { self.panel.width / GROUP * GROUP }
    }

    /// Solves with `LD`.
    #[inline(always)]
    fn forward(&self, x: &mut [f64], work: &mut [f64]) {
        let grouped = self.grouped();
        if grouped > 0 {
            let work = self.gather(x, work);
            for left in (0..grouped).step_by(GROUP) {
                let columns: [_; GROUP] = std::array::from_fn(|k| &self.column(left + k)[left..]);
                let (own, below) = work[left..].split_at_mut(GROUP);
                let mut y = [0.0; GROUP];
                for k in 0..GROUP {
                    y[k] = (0..k).fold(own[k], |sum, j| sum - columns[j][k] * y[j]) * columns[k][k];
                }
                own.copy_from_slice(&y);
                let [p, q, r, s] = columns.map(|column| &column[GROUP..][..below.len()]);
                for i in 0..below.len() {
                    below[i] -= (y[0] * p[i] + y[1] * q[i]) + (y[2] * r[i] + y[3] * s[i]);
                }
            }
            self.rows.iter().zip(work).for_each(|(&row, work)| x[row as usize] = *work);
        }
        for k in grouped..self.panel.width {
            let column = self.column(k);
            let y = x[self.panel.start + k] * column[k];
            x[self.panel.start + k] = y;
            for (&row, entry) in self.rows[k + 1..].iter().zip(&column[k + 1..]) {
                x[row as usize] -= y * entry;
            }
        }
    }

    /// Solves with `L'`.
    #[inline(always)]
    fn backward<S: Simd>(&self, simd: S, x: &mut [f64], work: &mut [f64]) {
        let grouped = self.grouped();
        for k in (grouped..self.panel.width).rev() {
            let column = self.column(k);
            // The nearest row was finished last, so it is taken last.
            let entries = self.rows[k + 1..].iter().zip(&column[k + 1..]).rev();
            let sum = entries.fold(0.0, |sum, (&row, entry)| sum + entry * x[row as usize]);
            x[self.panel.start + k] -= column[k] * sum;
        }
        if grouped == 0 {
            return;
        }
        let work = self.gather(x, work);
        for left in (0..grouped).step_by(GROUP).rev() {
            let columns: [_; GROUP] = std::array::from_fn(|k| &self.column(left + k)[left..]);
            let (own, below) = work[left..].split_at_mut(GROUP);
            let sums = dots(simd, columns.map(|column| &column[GROUP..]), below);
            for k in (0..GROUP).rev() {
                let later = (k + 1..GROUP).rev();
                own[k] -=
                    columns[k][k] * later.fold(sums[k], |sum, j| sum + columns[k][j] * own[j]);
            }
        }
        x[self.panel.start..][..grouped].copy_from_slice(&work[..grouped]);
    }

    #[inline(always)]
    fn gather<'w>(&self, x: &[f64], work: &'w mut [f64]) -> &'w mut [f64] {
        let work = &mut work[..self.rows.len()];
        work.iter_mut().zip(self.rows).for_each(|(work, &row)| *work = x[row as usize]);
        work
    }
}

#[inline(always)]
fn dots<S: Simd>(simd: S, columns: [&[f64]; GROUP], x: &[f64]) -> [f64; GROUP] {
    let (x, x_tail) = S::as_simd_f64s(x);
    let mut sums = [simd.partial_load_f64s(x_tail); GROUP];
    let mut heads = [x; GROUP];
    for k in 0..GROUP {
        let (head, tail) = S::as_simd_f64s(columns[k]);
        (heads[k], sums[k]) =
            (&head[..x.len()], simd.mul_f64s(sums[k], simd.partial_load_f64s(tail)));
    }
    for i in (0..x.len()).rev() {
        for k in 0..GROUP {
            sums[k] = simd.mul_add_e_f64s(heads[k][i], x[i], sums[k]);
        }
    }
    let mut dots = [0.0; GROUP];
    for k in 0..GROUP {
        dots[k] = simd.reduce_sum_f64s(sums[k]);
    }
    dots
}
