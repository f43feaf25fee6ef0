//! Dividing rows among ranks by their recent speeds, as a round waits for the slowest.

use std::ops::Range;
use std::time::Duration;

use crate::Result;
use crate::linalg::alloc;
use crate::svm::kernel::STRIP;

/// The weight of the last round. Speeds drift with the load of a node, but single rounds scatter.
const LEARNING_RATE: f64 = 0.4;

/// Less work than this is mostly overhead, and says nothing of speed.
const SHORTEST_TIMED: Duration = Duration::from_micros(200);

/// Each rank's part of the work. All ranks hold the same numbers.
pub struct Balance(Vec<f64>);

impl Balance {
    pub fn even(ranks: usize) -> Result<Self> {
        Ok(Self(alloc::filled(ranks, 1.0 / ranks as f64)?))
    }

    /// A rank's rows. They are whole strips, so that no result depends on who computed it.
    pub fn share(&self, rank: usize, len: usize) -> Range<usize> {
        let start = |rank: usize| {
            let strips = self.0[..rank].iter().sum::<f64>() * len as f64 / STRIP as f64;
            if rank == self.0.len() { len } else { (strips.round() as usize * STRIP).min(len) }
        };
        start(rank)..start(rank + 1)
    }

    /// Rows a second, or 0 if that cannot be told.
    pub fn speed(rows: usize, time: Duration) -> f64 {
        if time < SHORTEST_TIMED { 0.0 } else { rows as f64 / time.as_secs_f64() }
    }

    /// A round in which some speed is not known counts as even, so that no rank stays idle.
    pub fn learn(&mut self, speeds: &[f64]) {
        let (total, even) = (speeds.iter().sum::<f64>(), 1.0 / speeds.len() as f64);
        let all_known = !speeds.contains(&0.0);
        for (part, speed) in self.0.iter_mut().zip(speeds) {
            *part += LEARNING_RATE * (if all_known { speed / total } else { even } - *part);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_cover_the_rows_and_follow_the_speeds() {
        let mut balance = Balance::even(3).unwrap();
        (0..50).for_each(|_| balance.learn(&[1.0, 2.0, 1.0]));
        let shares = |len| [0, 1, 2].map(|rank| balance.share(rank, len));
        assert_eq!(shares(1030), [0..256, 256..768, 768..1030]);
        assert_eq!(shares(5), [0..0, 0..0, 0..5]);
    }
}
