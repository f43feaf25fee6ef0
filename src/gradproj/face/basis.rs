//! The directions along a face, with the Cholesky factor of the Hessian along them.
//!
//! Each equality is solved for one of its variables, its pivot. That gives a basis `Z` with a
//! column for each of the others, and the Newton step `-Z (Z'HZ)⁻¹ Z'g`. When a variable meets a
//! bound its column leaves the factor, at the cost of one pass over it.

use crate::Result;
use crate::gradproj::Entries;
use crate::knapsack::BlockSet;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::{alloc, update, vector};

/// The direction that raises the variable at `own` by 1 and lowers that at `pivot` by `ratio`.
/// Positions count within the variables of the face. A column outside every block is its own pivot.
#[derive(Clone, Copy)]
struct Column {
    own: usize,
    pivot: usize,
    ratio: f64,
    is_fixed: bool,
}

impl Column {
    fn dot(self, v: &[f64]) -> f64 {
        v[self.own] - self.ratio * v[self.pivot]
    }
}

pub struct Basis<'a> {
    variables: &'a [usize],
    /// Those of one block follow each other, the one with most room first.
    columns: Vec<Column>,
    /// `-Z'g`.
    downhill: Vec<f64>,
    spare: Vec<f64>,
}

impl<'a> Basis<'a> {
    /// The basis for moving `variables`, which rise, from `x`. `gradient` has an entry for each.
    pub fn new(
        set: &BlockSet,
        variables: &'a [usize],
        x: &[f64],
        gradient: &[f64],
    ) -> Result<Self> {
        let mut position = alloc::filled(x.len(), None)?;
        variables.iter().enumerate().for_each(|(own, &i)| position[i] = Some(own));
        let bounds = set.bounds();
        let mut columns = alloc::with_capacity(variables.len())?;
        let mut members = alloc::with_capacity(variables.len())?;
        for (block, a) in set.each_block() {
            members.clear();
            members.extend(block.iter().zip(a).filter_map(|(&i, &a)| {
                let room = a.abs() * (x[i] - bounds.lower[i]).min(bounds.upper[i] - x[i]);
                Some((room, a, position[i].take()?))
            }));
            members
                .sort_unstable_by(|p, q| q.0.total_cmp(&p.0).then(q.1.abs().total_cmp(&p.1.abs())));
            if let [(_, pivot_a, pivot), ref others @ ..] = members[..] {
                let column = |own, a| Column { own, pivot, ratio: a / pivot_a, is_fixed: false };
                columns.extend(others.iter().map(|&(_, a, own)| column(own, a)));
            }
        }
        let loose = variables.iter().filter_map(|&i| position[i]);
        columns.extend(loose.map(|own| Column { own, pivot: own, ratio: 0.0, is_fixed: false }));
        let downhill = alloc::collect(columns.iter().map(|column| -column.dot(gradient)))?;
        Ok(Self { variables, spare: alloc::zeros(columns.len())?, columns, downhill })
    }

    pub fn order(&self) -> usize {
        self.columns.len()
    }

    /// Fills the lower triangle of `Z'HZ`, with `shift` times the size of its terms added to the
    /// diagonal. `norm` stands in where those are zero.
    pub fn reduce(
        &self,
        h: &dyn Entries,
        shift: f64,
        norm: f64,
        factor: &mut Cholesky,
    ) -> Result<()> {
        let Self { variables, columns, .. } = self;
        let mut image = alloc::zeros(variables.len())?;
        let (mut pivot_image, mut gathered) = (alloc::zeros(variables.len())?, None);
        for (col, reduced) in factor.matrix(columns.len()).columns_mut().enumerate() {
            let Column { own, pivot, ratio, .. } = columns[col];
            h.gather(variables, variables[own], &mut image);
            if ratio != 0.0 && gathered.replace(pivot) != Some(pivot) {
                h.gather(variables, variables[pivot], &mut pivot_image);
            }
            let size = image[own].abs() + ratio * ratio * pivot_image[pivot].abs();
            vector::axpy(-ratio, &pivot_image, &mut image);
            let below = reduced[col..].iter_mut().zip(&columns[col..]);
            below.for_each(|(entry, row)| *entry = row.dot(&image));
            reduced[col] += shift * if size > 0.0 { size } else { norm };
        }
        Ok(())
    }

    /// Writes the Newton step.
    pub fn newton(&mut self, factor: &Cholesky, direction: &mut [f64]) {
        self.spare.copy_from_slice(&self.downhill);
        factor.solve(&mut self.spare);
        direction.fill(0.0);
        for (column, p) in self.columns.iter().zip(&self.spare) {
            direction[column.own] += p;
            direction[column.pivot] -= column.ratio * p;
        }
    }

    /// Follows a share `length` of the Newton step, which has brought `blocker` to a bound.
    pub fn fix(&mut self, factor: &mut Cholesky, length: f64, blocker: usize) {
        vector::scale(1.0 - length, &mut self.downhill);
        let moves =
            |column: &Column| !column.is_fixed && [column.own, column.pivot].contains(&blocker);
        let Some(col) = self.columns.iter().position(moves) else { return };
        if self.columns[col].own != blocker {
            self.make_pivot(factor, col);
        }
        (self.columns[col].is_fixed, self.downhill[col]) = (true, 0.0);
        update::isolate(factor, col, &mut self.spare);
    }

    /// Makes the variable of `first`, the first moving column of its block, the pivot of the later
    /// ones. Each loses a multiple of that column, which leaves the factor triangular.
    fn make_pivot(&mut self, factor: &mut Cholesky, first: usize) {
        let Column { own, pivot, ratio, .. } = self.columns[first];
        let later = self.columns[first + 1..].iter_mut().take_while(|column| column.pivot == pivot);
        let mut count = 0;
        for (column, multiple) in later.zip(&mut self.spare) {
            *multiple = if column.is_fixed { 0.0 } else { column.ratio / ratio };
            (column.pivot, column.ratio) = (own, *multiple);
            count += 1;
        }
        let subtract = |v: &mut [f64]| {
            vector::axpy(-v[first], &self.spare[..count], &mut v[first + 1..][..count]);
        };
        factor.factor_columns_mut().take(first + 1).for_each(subtract);
        subtract(&mut self.downhill);
    }
}
