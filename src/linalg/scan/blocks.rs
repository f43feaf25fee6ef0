//! Finding where a maximum is, a block at a time.
//!
//! Carrying positions costs as much as comparing values, so a pass only remembers the best block
//! of each lane, and searches that one block at the end. Ties go to the lowest index on every
//! instruction set.

use std::array;

use bytemuck::Zeroable;
use pulp::Simd;

use super::Entry;

/// Four of the widest vectors.
pub const BLOCK: usize = 32;

/// Positions are counted in `f64` from here, where the count is the low bits of the number.
const COUNT_ZERO: f64 = (1_u64 << 52) as f64;

pub type Block<T = f64> = [T; BLOCK];

/// For each lane, the greatest value offered so far and the first block that offered it.
pub struct Leader<S: Simd> {
    pub simd: S,
    pub value: S::f64s,
    block: S::f64s,
    next_block: S::f64s,
}

impl<S: Simd> Leader<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let first = simd.splat_f64s(COUNT_ZERO);
        Self { simd, value: simd.splat_f64s(f64::NEG_INFINITY), block: first, next_block: first }
    }

    #[inline(always)]
    pub fn offer(&mut self, value: S::f64s) {
        let simd = self.simd;
        let better = simd.greater_than_f64s(value, self.value);
        self.block = simd.select_f64s(better, self.next_block, self.block);
        self.value = simd.max_f64s(value, self.value);
        self.next_block = simd.add_f64s(self.next_block, simd.splat_f64s(1.0));
    }

    /// The first block that holds the greatest value, and that value.
    #[inline(always)]
    pub fn winner(&self) -> (usize, f64) {
        let simd = self.simd;
        let value = simd.reduce_max_f64s(self.value);
        let behind = simd.less_than_f64s(self.value, simd.splat_f64s(value));
        let block = simd.reduce_min_f64s(simd.select_f64s(behind, self.next_block, self.block));
        (block.to_bits() as u32 as usize, value)
    }
}

/// The end of a column, continued by zeros. Inlined, it would make the compiler load that block
/// entry by entry.
#[inline(never)]
pub fn padded<T: Entry>(tail: &[T]) -> Block<T> {
    let mut block = [T::zeroed(); BLOCK];
    block[..tail.len()].copy_from_slice(tail);
    block
}

#[inline(always)]
pub fn blocks(values: &[f64]) -> &[Block] {
    values.as_chunks().0
}

/// Vector `k` of a block. The compiler turns the loop into one load, which widens `f32`.
#[inline(always)]
pub fn load<S: Simd, T: Entry>(block: &Block<T>, k: usize) -> S::f64s {
    let mut vector = [S::f64s::zeroed()];
    let lanes: &mut [f64] = bytemuck::cast_slice_mut(&mut vector);
    for lane in 0..S::F64_LANES {
        lanes[lane] = block[k * S::F64_LANES + lane].into();
    }
    vector[0]
}

/// The index of the first of a block's `keys` that equals `value`, or its start if none does.
#[inline(always)]
pub fn locate<S: Simd>(simd: S, block: usize, keys: &Block, value: f64) -> usize {
    let places: Block = array::from_fn(|place| COUNT_ZERO + place as f64);
    let mut first = simd.splat_f64s(COUNT_ZERO + BLOCK as f64);
    for k in (0..BLOCK / S::F64_LANES).rev() {
        let found = simd.equal_f64s(load::<S, f64>(keys, k), simd.splat_f64s(value));
        first = simd.select_f64s(found, load::<S, f64>(&places, k), first);
    }
    block * BLOCK + simd.reduce_min_f64s(first).to_bits() as usize % BLOCK
}
