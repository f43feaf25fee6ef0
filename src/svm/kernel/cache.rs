//! Columns of the kernel matrix within a budget. The least recently used one goes first.

use crate::Result;
use crate::linalg::alloc;
use crate::linalg::panel::Real;

/// SMO needs two columns at once, whatever the budget.
const FEWEST_COLUMNS: usize = 2;

const ABSENT: usize = usize::MAX;

pub struct Cache<T> {
    /// Memory that is never written to is never taken from the system.
    values: Vec<T>,
    column_len: usize,
    capacity: usize,
    slot_of: Vec<usize>,
    slots: Vec<Slot>,
    clock: usize,
}

#[derive(Clone, Copy)]
struct Slot {
    column: usize,
    last_use: usize,
}

impl<T: Real> Cache<T> {
    /// A cache of up to `bytes`, for at most `columns` columns of at most `column_len` entries.
    pub fn new(bytes: usize, columns: usize, column_len: usize) -> Result<Self> {
        let len = (bytes / size_of::<T>())
            .max(FEWEST_COLUMNS * column_len)
            .min(columns.saturating_mul(column_len));
        let (slot_of, slots) = (alloc::filled(columns, ABSENT)?, alloc::with_capacity(columns)?);
        let mut cache =
            Self { values: alloc::zeros(len)?, column_len, capacity: 0, slot_of, slots, clock: 0 };
        cache.reset(column_len);
        Ok(cache)
    }

    /// Forgets every column, and makes room for those of another length.
    pub fn reset(&mut self, column_len: usize) {
        self.slots.drain(..).for_each(|slot| self.slot_of[slot.column] = ABSENT);
        self.column_len = column_len.max(1);
        self.capacity = (self.values.len() / self.column_len).min(self.slot_of.len());
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn held(&self) -> usize {
        self.slots.len()
    }

    /// Whether `column` is held. If so, it counts as used.
    pub fn touch(&mut self, column: usize) -> bool {
        self.clock += 1;
        self.slots.get_mut(self.slot_of[column]).map(|slot| slot.last_use = self.clock).is_some()
    }

    /// A column that is held.
    pub fn get(&self, column: usize) -> &[T] {
        &self.values[self.slot_of[column] * self.column_len..][..self.column_len]
    }

    /// Room for the caller to fill with `columns`, which are absent and within the capacity.
    pub fn claim(&mut self, columns: &[usize]) -> Vec<&mut [T]> {
        let mut places: Vec<usize> = columns.iter().map(|_| self.vacate()).collect();
        places.sort_unstable();
        for (&place, &column) in places.iter().zip(columns) {
            (self.slots[place].column, self.slot_of[column]) = (column, place);
        }
        rising_chunks(&mut self.values, self.column_len, &places)
    }

    fn vacate(&mut self) -> usize {
        self.clock += 1;
        let fresh = Slot { column: ABSENT, last_use: self.clock };
        if self.slots.len() < self.capacity {
            self.slots.push(fresh);
            return self.slots.len() - 1;
        }
        let oldest =
            (0..self.slots.len()).min_by_key(|&place| self.slots[place].last_use).unwrap_or(0);
        self.slot_of[std::mem::replace(&mut self.slots[oldest], fresh).column] = ABSENT;
        oldest
    }
}

/// The chunks of `len` values that have the given rising numbers.
pub fn rising_chunks<'a, T>(
    values: &'a mut [T],
    len: usize,
    numbers: &[usize],
) -> Vec<&'a mut [T]> {
    let (mut chunks, mut next) = (values.chunks_exact_mut(len), 0);
    numbers
        .iter()
        .filter_map(|&number| chunks.nth(number - std::mem::replace(&mut next, number + 1)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_holds_and_the_least_recently_used_column_goes() {
        let mut cache = Cache::<f32>::new(3 * 4 * 10 + 39, 100, 10).unwrap();
        assert_eq!(cache.capacity(), 3);
        for (column, value) in cache.claim(&[7, 8, 9]).into_iter().zip([7.0, 8.0, 9.0]) {
            column.fill(value);
        }
        assert!(cache.touch(7));
        cache.claim(&[50])[0].fill(50.0);
        assert!(!cache.touch(8));
        assert_eq!([7, 9, 50].map(|column| cache.get(column)[9]), [7.0, 9.0, 50.0]);
    }
}
