//! The variables of a direct solve.
//!
//! On an ill-conditioned problem projected steps keep hundreds of variables just off their bounds,
//! while the face of the solution may have only as many dimensions as `H` has large eigenvalues.
//! So a solve takes those that the last one left free, and the few others with the steepest
//! descent. Its cost then follows the face of the solution rather than that of the current point.

use crate::Result;
use crate::gradproj::iterate::Iterate;
use crate::linalg::alloc;

/// Each variable that enters and then meets a bound costs a pass over the factor. With these
/// numbers entering, the passes take about as long as the factorisation and the product.
const MIN_ENTERING: usize = 32;
const KEPT_PER_ENTERING: usize = 4;

pub struct WorkingSet {
    chosen: Vec<bool>,
}

impl WorkingSet {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self { chosen: alloc::zeros(n)? })
    }

    /// The next variables, rising, and how many of them are new.
    pub fn renew(&mut self, point: &Iterate, free: &[bool]) -> Result<(Vec<usize>, usize)> {
        let (set, chosen) = (point.model.set, &mut self.chosen);
        chosen.iter_mut().zip(free).for_each(|(chosen, free)| *chosen &= free);
        let kept = chosen.iter().filter(|chosen| **chosen).count();
        // The multipliers must be those of the kept variables' face: only then is the Newton step
        // sure to take an entering variable off its bound.
        let mut reduced = alloc::copy(&point.reduced)?;
        set.level(chosen, &mut reduced);
        // The negative gradient, where no bound stops it.
        let pull = |i: usize| {
            let downhill = -reduced[i];
            if point.x[i] == set.bounds().ahead(i, downhill) { 0.0 } else { downhill }
        };

        let others = (0..free.len()).filter(|&i| !chosen[i]).map(|i| (pull(i).abs(), i));
        let mut others = alloc::collect(others.filter(|other| other.0 > 0.0))?;
        let entering = MIN_ENTERING.max(kept / KEPT_PER_ENTERING);
        if entering < others.len() {
            others.select_nth_unstable_by(entering, |p, q| q.0.total_cmp(&p.0));
        }
        others.iter().take(entering).for_each(|&(_, i)| chosen[i] = true);

        // An equality lets a variable move only against another.
        for (members, a) in set.each_block() {
            if members.iter().any(|&i| chosen[i]) {
                let pulls = members.iter().zip(a).map(|(&i, a)| (pull(i) * a.signum(), i));
                let order = |p: &(f64, usize), q: &(f64, usize)| p.0.total_cmp(&q.0);
                let extremes = pulls.clone().min_by(order).into_iter().chain(pulls.max_by(order));
                extremes.for_each(|(pull, i)| chosen[i] |= pull != 0.0);
            }
        }
        let variables = alloc::collect((0..free.len()).filter(|&i| chosen[i]))?;
        let entering = variables.len() - kept;
        Ok((variables, entering))
    }
}
