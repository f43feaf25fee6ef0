//! Filling a diagonal matrix by random plane rotations, which keep its eigenvalues.
//!
//! The rotations come in rounds. A round shuffles the variables, pairs each with its neighbour
//! and rotates every pair, so it acts on each 2-by-2 block alone and is one pass over the entries.
//! That about quadruples their number, which makes the whole cost a small multiple of the last
//! round's. The last round rotates only as many pairs as the wanted number of entries allows.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Random;
use crate::control::Monitor;
use crate::linalg::{Sparse, SparseBuf, alloc};
use crate::{Error, Result};

/// Even one distinct eigenvalue spreads over any matrix that memory can hold in fewer rounds.
/// The limit is there for multiples of the identity, which no rotation changes.
const MAX_ROUNDS: usize = 64;

/// Scanning the marks of all blocks beats sorting those in use when one in this many is in use.
const SCAN_RATIO: usize = 32;

/// A block of the matrix, by columns.
type Block = [[f64; 2]; 2];

/// A symmetric matrix with the given eigenvalues and nearly `entries` non-zeros, but no more.
pub fn fill(
    eigenvalues: &[f64],
    entries: usize,
    random: &mut Random,
    monitor: &Monitor,
) -> Result<SparseBuf> {
    let full = eigenvalues.len().saturating_pow(2);
    let entries = entries.min(full);
    let mut matrix = diagonal(eigenvalues)?;
    for _ in 0..MAX_ROUNDS {
        let count = matrix.view().values().len();
        if count == entries {
            break;
        }
        let mut blocks = Blocks::shuffled(matrix.view(), random)?;
        let turns = permutation(blocks.pairs(), random)?;
        // At most, each entry fills its block. Only if that is too many must they be counted.
        let (rotated, room) = match full.min(4 * count) {
            most if most <= entries => (turns.len(), most),
            _ => affordable(&growth(&mut blocks, &turns, monitor)?, count, entries),
        };
        let rotation = |(pair, &turn): (usize, &usize)| match turn < rotated && pair < blocks.whole
        {
            true => Rotation::random(random),
            false => Rotation::NONE,
        };
        let rotations = alloc::collect(turns.iter().enumerate().map(rotation))?;
        matrix = rotate(&mut blocks, &rotations, room, monitor)?;
        if rotated < turns.len() {
            break;
        }
    }
    Ok(matrix)
}

fn diagonal(values: &[f64]) -> Result<SparseBuf> {
    let mut matrix = SparseBuf::with_capacity(values.len(), values.len(), values.len())?;
    for (i, &value) in values.iter().enumerate() {
        if value != 0.0 {
            matrix.push(i, value)?;
        }
        matrix.end_column()?;
    }
    Ok(matrix)
}

fn permutation(len: usize, random: &mut Random) -> Result<Vec<usize>> {
    let mut order = alloc::collect(0..len)?;
    order.shuffle(random);
    Ok(order)
}

/// The entries that each rotation adds, in the order of their `turns`.
///
/// A block off the diagonal is rotated twice. If its columns come first, each of its rows that is
/// in use fills up, and then the whole block does. Its mirror image grows alike.
fn growth(blocks: &mut Blocks, turns: &[usize], monitor: &Monitor) -> Result<Vec<usize>> {
    let mut added = alloc::zeros(turns.len())?;
    // The variable that an odd order leaves over is not rotated, and counts as the last.
    let whole = blocks.whole;
    for col in 0..whole {
        blocks.visit_column(col, monitor, |row, block| {
            let used = block.map(|column| column.map(|value| usize::from(value != 0.0)));
            let before: usize = used.as_flattened().iter().sum();
            if row == col {
                added[turns[col]] += if is_scalar(block) { 0 } else { 4 - before };
            } else if row == whole {
                added[turns[col]] += 2 * (2 - before);
            } else {
                let between = 2 * ((used[0][0] | used[1][0]) + (used[0][1] | used[1][1]));
                let first = 2 * usize::from(turns[col] < turns[row]);
                added[turns[col]] += first * (between - before);
                added[turns[row]] += first * (4 - between);
            }
        })?;
    }
    Ok(added)
}

/// How many of the first rotations keep `count` entries within `limit`, and the count after them.
fn affordable(growth: &[usize], mut count: usize, limit: usize) -> (usize, usize) {
    for (rotated, added) in growth.iter().enumerate() {
        if count + added > limit {
            return (rotated, count);
        }
        count += added;
    }
    (growth.len(), count)
}

/// The matrix with each pair of rows and of columns rotated, of at most `entries` non-zeros.
fn rotate(
    blocks: &mut Blocks,
    rotations: &[Rotation],
    entries: usize,
    monitor: &Monitor,
) -> Result<SparseBuf> {
    let n = blocks.matrix.cols();
    let mut matrix = SparseBuf::with_capacity(n, n, entries)?;
    let mut column: Vec<(usize, Block)> = alloc::with_capacity(blocks.pairs())?;
    for col in 0..blocks.pairs() {
        column.clear();
        blocks.visit_column(col, monitor, |row, block| {
            let unchanged = row == col && is_scalar(block);
            let block = if unchanged { block } else { rotations[row].both(block, rotations[col]) };
            column.push((row, block));
        })?;
        for side in 0..(n - 2 * col).min(2) {
            for (row, block) in &column {
                for (offset, &value) in block[side].iter().enumerate() {
                    if value != 0.0 {
                        matrix.push(2 * row + offset, value)?;
                    }
                }
            }
            matrix.end_column()?;
        }
    }
    Ok(matrix)
}

/// Whether a block on the diagonal is a multiple of the identity.
fn is_scalar(block: Block) -> bool {
    block[0][1] == 0.0 && block[0][0] == block[1][1]
}

#[derive(Clone, Copy)]
struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    const NONE: Self = Self { cos: 1.0, sin: 0.0 };

    fn random(random: &mut Random) -> Self {
        let (sin, cos) = random.random_range(0.0..TAU).sin_cos();
        Self { cos, sin }
    }

    /// Rotates the rows of a block by `self` and its columns by `other`. The terms are grouped so
    /// that the mirror image of the block gets the same rounding errors.
    #[inline(always)]
    fn both(self, [[a, b], [c, d]]: Block, other: Self) -> Block {
        let (cc, ss) = (self.cos * other.cos, self.sin * other.sin);
        let (sc, cs) = (self.sin * other.cos, self.cos * other.sin);
        [
            [(cc * a + ss * d) + (sc * b + cs * c), (cc * b - ss * c) + (cs * d - sc * a)],
            [(cc * c - ss * b) + (sc * d - cs * a), (cc * d + ss * a) - (sc * c + cs * b)],
        ]
    }
}

/// A symmetric matrix with its variables shuffled, seen as 2-by-2 blocks.
struct Blocks<'a> {
    matrix: Sparse<'a>,
    /// The number of pairs that have both their variables.
    whole: usize,
    /// The variable at each place, and the place of each variable.
    order: Vec<usize>,
    place: Vec<usize>,
    /// One column of blocks, with a mark on and a list of those in use. Clear between visits.
    column: Vec<Block>,
    marked: Vec<bool>,
    in_use: Vec<usize>,
}

impl<'a> Blocks<'a> {
    fn shuffled(matrix: Sparse<'a>, random: &mut Random) -> Result<Self> {
        let n = matrix.cols();
        let order = permutation(n, random)?;
        let mut place = alloc::zeros(n)?;
        order.iter().enumerate().for_each(|(at, &variable)| place[variable] = at);
        let pairs = n.div_ceil(2);
        let (column, marked) = (alloc::zeros(pairs)?, alloc::zeros(pairs)?);
        Ok(Self {
            matrix,
            whole: n / 2,
            order,
            place,
            column,
            marked,
            in_use: alloc::zeros(pairs + 1)?,
        })
    }

    fn pairs(&self) -> usize {
        self.column.len()
    }

    /// Shows `visit` the blocks of a column that are not zero, by rising row.
    fn visit_column(
        &mut self,
        col: usize,
        monitor: &Monitor,
        mut visit: impl FnMut(usize, Block),
    ) -> Result<()> {
        if monitor.poll().is_some() {
            return Err(Error::Cancelled);
        }
        // The lists grow without a branch, which random patterns would mispredict.
        let mut len = 0;
        for (side, &variable) in self.order[2 * col..].iter().take(2).enumerate() {
            let (rows, values) = self.matrix.column(variable);
            for (&row, &value) in rows.iter().zip(values) {
                let (pair, offset) = (self.place[row] / 2, self.place[row] % 2);
                self.column[pair][side][offset] = value;
                self.in_use[len] = pair;
                len += usize::from(!std::mem::replace(&mut self.marked[pair], true));
            }
        }
        if len * SCAN_RATIO < self.pairs() {
            self.in_use[..len].sort_unstable();
        } else {
            len = 0;
            for (pair, &marked) in self.marked.iter().enumerate() {
                self.in_use[len] = pair;
                len += usize::from(marked);
            }
        }
        for &pair in &self.in_use[..len] {
            self.marked[pair] = false;
            visit(pair, std::mem::take(&mut self.column[pair]));
        }
        Ok(())
    }
}
