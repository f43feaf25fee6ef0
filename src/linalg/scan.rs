//! The two passes over the gradient that make up a step of sequential minimal optimisation.
//!
//! Both look for the position of an extreme. Carrying positions costs as much as comparing values,
//! so a pass only remembers the best block of each lane, and searches that one block at the end.
//! Ties go to the lowest index on every instruction set.

use std::array;

use bytemuck::{Pod, Zeroable};
use pulp::{Arch, Simd, WithSimd};

use super::{DenseBuf, vector};
use crate::Result;

/// Four of the widest vectors.
const BLOCK: usize = 32;

type Block<T = f64> = [T; BLOCK];

/// The type in which a Hessian is stored: `f32` or `f64`.
pub trait Entry: Pod + Into<f64> {}

impl Entry for f32 {}
impl Entry for f64 {}

/// A position and the value there.
#[derive(Clone, Copy, Debug)]
pub struct Extreme {
    pub index: usize,
    pub value: f64,
}

/// The most violating pair. A side on which no variable can move has an infinite value.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    /// The least gradient among the variables that can rise.
    pub rising: Extreme,
    /// The greatest gradient among the variables that can fall.
    pub falling: Extreme,
}

/// What the passes know of each variable, aligned and padded to whole blocks.
pub struct Scan {
    /// The gradient, the Hessian's diagonal, and for rising and for falling a barrier that is 0
    /// where the move is allowed and infinite where it is not.
    table: DenseBuf,
    len: usize,
}

const GRADIENT: usize = 0;
const DIAGONAL: usize = 1;
const RISE_BARRIER: usize = 2;
const FALL_BARRIER: usize = 3;

impl Scan {
    /// Makes room for up to `capacity` variables.
    pub fn new(capacity: usize) -> Result<Self> {
        Ok(Self { table: DenseBuf::zeros(capacity.next_multiple_of(BLOCK), 4)?, len: 0 })
    }

    /// Takes on new variables. `freedom` says whether one can rise and whether it can fall.
    pub fn reset(
        &mut self,
        gradient: &[f64],
        diagonal: impl Fn(usize) -> f64,
        freedom: impl Fn(usize) -> (bool, bool),
    ) {
        self.len = gradient.len();
        self.table.reshape(self.len.next_multiple_of(BLOCK), 4);
        let [values, diagonals, rise, fall] = self.columns_mut();
        let len = gradient.len();
        values[..len].copy_from_slice(gradient);
        for index in 0..len {
            let (can_rise, can_fall) = freedom(index);
            (rise[index], fall[index]) = (barrier(can_rise), barrier(can_fall));
            diagonals[index] = diagonal(index);
        }
        values[len..].fill(0.0);
        diagonals[len..].fill(0.0);
        rise[len..].fill(f64::INFINITY);
        fall[len..].fill(f64::INFINITY);
    }

    #[inline]
    pub fn set_freedom(&mut self, index: usize, (can_rise, can_fall): (bool, bool)) {
        self.table.column_mut(RISE_BARRIER)[index] = barrier(can_rise);
        self.table.column_mut(FALL_BARRIER)[index] = barrier(can_fall);
    }

    #[inline]
    pub fn gradient(&self) -> &[f64] {
        &self.table.column(GRADIENT)[..self.len]
    }

    #[inline]
    pub fn diagonal(&self) -> &[f64] {
        &self.table.column(DIAGONAL)[..self.len]
    }

    /// The most violating pair of the gradient as it stands.
    pub fn extremes(&mut self) -> Extremes {
        Arch::new().dispatch(Select::<f64> { scan: self, update: None })
    }

    /// Adds `step (plus - minus)` to the gradient, and finds its most violating pair.
    #[inline]
    pub fn update<T: Entry>(&mut self, step: f64, plus: &[T], minus: &[T]) -> Extremes {
        let (plus, minus) = (&plus[..self.len], &minus[..self.len]);
        Arch::new().dispatch(Select { scan: self, update: Some((step, plus, minus)) })
    }

    /// The variable whose fall, against the rise of the one whose `column` is given, has the
    /// greatest `slope² / max(curvature, floor)`. `None` if no such quotient is positive.
    #[inline]
    pub fn partner<T: Entry>(&self, rising: usize, column: &[T], floor: f64) -> Option<usize> {
        Arch::new().dispatch(Partner { scan: self, rising, column: &column[..self.len], floor })
    }

    /// Whether the gradient has neither overflowed nor met a NaN, which the passes overlook.
    pub fn is_finite(&self) -> bool {
        vector::norm_inf(self.gradient()).is_finite()
    }

    #[inline(always)]
    fn columns_mut(&mut self) -> [&mut [f64]; 4] {
        let mut columns = self.table.columns_mut();
        array::from_fn(|_| columns.next().unwrap_or_default())
    }
}

fn barrier(allowed: bool) -> f64 {
    if allowed { 0.0 } else { f64::INFINITY }
}

struct Select<'a, T> {
    scan: &'a mut Scan,
    update: Option<(f64, &'a [T], &'a [T])>,
}

impl<T: Entry> WithSimd for Select<'_, T> {
    type Output = Extremes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Extremes {
        let [gradient, _, rise, fall] = self.scan.columns_mut();
        let (gradient, rise, fall) =
            (gradient.as_chunks_mut::<BLOCK>().0, blocks(rise), blocks(fall));
        let (step, plus, minus) = self.update.unwrap_or((0.0, &[], &[]));
        let (step, plus, minus) = (simd.splat_f64s(step), Padded::new(plus), Padded::new(minus));
        // Rising variables are ranked by the negated gradient, so that both sides seek a maximum.
        let (mut rising, mut falling) = (Leader::new(simd), Leader::new(simd));
        let zero = simd.splat_f64s(0.0);
        for (block, ((gradient, rise), fall)) in gradient.iter_mut().zip(rise).zip(fall).enumerate()
        {
            let (plus, minus) = (plus.block(block), minus.block(block));
            let mut least = simd.splat_f64s(f64::INFINITY);
            let mut greatest = simd.splat_f64s(f64::NEG_INFINITY);
            for (k, value) in S::as_mut_simd_f64s(gradient).0.iter_mut().enumerate() {
                let change = simd.sub_f64s(load::<S, T>(plus, k), load::<S, T>(minus, k));
                *value = simd.mul_add_e_f64s(step, change, *value);
                least = simd.min_f64s(least, simd.add_f64s(*value, load::<S, f64>(rise, k)));
                greatest = simd.max_f64s(greatest, simd.sub_f64s(*value, load::<S, f64>(fall, k)));
            }
            rising.offer(simd.sub_f64s(zero, least));
            falling.offer(greatest);
        }
        let ((rise_block, least), (fall_block, greatest)) = (rising.winner(), falling.winner());
        let (mut rising, mut falling) =
            (Extreme { index: 0, value: -least }, Extreme { index: 0, value: greatest });
        if !gradient.is_empty() {
            let (values, barriers) = (&gradient[rise_block], &rise[rise_block]);
            rising.index = locate(rise_block, |k| values[k] + barriers[k] == -least);
            let (values, barriers) = (&gradient[fall_block], &fall[fall_block]);
            falling.index = locate(fall_block, |k| values[k] - barriers[k] == greatest);
        }
        Extremes { rising, falling }
    }
}

struct Partner<'a, T> {
    scan: &'a Scan,
    rising: usize,
    column: &'a [T],
    floor: f64,
}

impl<T: Entry> Partner<'_, T> {
    /// The quotients of vector `k` of a block.
    #[inline(always)]
    fn gain<S: Simd>(
        simd: S,
        [own_gradient, own_diagonal, floor]: [S::f64s; 3],
        (gradient, diagonal, fall, column): (&Block, &Block, &Block, &Block<T>),
        k: usize,
    ) -> S::f64s {
        let slope = simd.sub_f64s(load::<S, f64>(gradient, k), load::<S, f64>(fall, k));
        let slope = simd.max_f64s(simd.sub_f64s(slope, own_gradient), simd.splat_f64s(0.0));
        let diagonals = simd.add_f64s(load::<S, f64>(diagonal, k), own_diagonal);
        let curvature =
            simd.mul_add_e_f64s(simd.splat_f64s(-2.0), load::<S, T>(column, k), diagonals);
        simd.div_f64s(simd.mul_f64s(slope, slope), simd.max_f64s(curvature, floor))
    }
}

impl<T: Entry> WithSimd for Partner<'_, T> {
    type Output = Option<usize>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<usize> {
        let Self { scan, rising, column, floor } = self;
        let own = [
            simd.splat_f64s(scan.gradient()[rising]),
            simd.splat_f64s(scan.diagonal()[rising]),
            simd.splat_f64s(floor),
        ];
        let gradient = blocks(scan.table.column(GRADIENT));
        let diagonal = blocks(scan.table.column(DIAGONAL));
        let fall = blocks(scan.table.column(FALL_BARRIER));
        let column = Padded::new(column);
        let mut leader = Leader::new(simd);
        for (block, ((gradient, diagonal), fall)) in
            gradient.iter().zip(diagonal).zip(fall).enumerate()
        {
            let data = (gradient, diagonal, fall, column.block(block));
            let mut greatest = Self::gain(simd, own, data, 0);
            for k in 1..BLOCK / S::F64_LANES {
                greatest = simd.max_f64s(greatest, Self::gain(simd, own, data, k));
            }
            leader.offer(greatest);
        }
        let (block, greatest) = leader.winner();
        let data = (&gradient[block], &diagonal[block], &fall[block], column.block(block));
        let mut gains = [0.0; BLOCK];
        for (k, gain) in S::as_mut_simd_f64s(&mut gains).0.iter_mut().enumerate() {
            *gain = Self::gain(simd, own, data, k);
        }
        let index = locate(block, |k| gains[k] == greatest);
        (greatest > 0.0 && gains[index % BLOCK] == greatest).then_some(index)
    }
}

/// For each lane, the greatest value offered so far and the first block that offered it.
struct Leader<S: Simd> {
    simd: S,
    value: S::f64s,
    block: S::f64s,
    next_block: S::f64s,
}

impl<S: Simd> Leader<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = simd.splat_f64s(0.0);
        Self { simd, value: simd.splat_f64s(f64::NEG_INFINITY), block: zero, next_block: zero }
    }

    #[inline(always)]
    fn offer(&mut self, value: S::f64s) {
        let simd = self.simd;
        let better = simd.greater_than_f64s(value, self.value);
        self.block = simd.select_f64s(better, self.next_block, self.block);
        self.value = simd.max_f64s(value, self.value);
        self.next_block = simd.add_f64s(self.next_block, simd.splat_f64s(1.0));
    }

    /// The first block that holds the greatest value, and that value.
    #[inline(always)]
    fn winner(&self) -> (usize, f64) {
        let simd = self.simd;
        let value = simd.reduce_max_f64s(self.value);
        let behind = simd.less_than_f64s(self.value, simd.splat_f64s(value));
        let block = simd.reduce_min_f64s(simd.select_f64s(behind, self.next_block, self.block));
        (block as u32 as usize, value)
    }
}

/// A column continued by zeros.
struct Padded<'a, T> {
    whole: &'a [Block<T>],
    last: Block<T>,
}

impl<'a, T: Entry> Padded<'a, T> {
    #[inline(always)]
    fn new(column: &'a [T]) -> Self {
        let (whole, tail) = column.as_chunks();
        let mut last = [T::zeroed(); BLOCK];
        if !tail.is_empty() {
            last[..tail.len()].copy_from_slice(tail);
        }
        Self { whole, last }
    }

    #[inline(always)]
    fn block(&self, block: usize) -> &Block<T> {
        self.whole.get(block).unwrap_or(&self.last)
    }
}

#[inline(always)]
fn blocks(values: &[f64]) -> &[Block] {
    values.as_chunks().0
}

/// Vector `k` of a block. The compiler turns the loop into one load, which widens `f32`.
#[inline(always)]
fn load<S: Simd, T: Entry>(block: &Block<T>, k: usize) -> S::f64s {
    let mut vector = [S::f64s::zeroed()];
    let lanes: &mut [f64] = bytemuck::cast_slice_mut(&mut vector);
    for lane in 0..S::F64_LANES {
        lanes[lane] = block[k * S::F64_LANES + lane].into();
    }
    vector[0]
}

/// The index of the first match in a block, or of the block's start if there is none.
#[inline(always)]
fn locate(block: usize, matches: impl Fn(usize) -> bool) -> usize {
    let mut found = 0_u64;
    for k in 0..BLOCK {
        found |= u64::from(matches(k)) << k;
    }
    block * BLOCK + found.trailing_zeros() as usize % BLOCK
}
