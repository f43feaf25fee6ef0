//! Vector kernels for points in a box.

use pulp::{Arch, Simd, WithSimd};

use super::simd::vectorised;
use crate::control::Threads;

/// Below this length a plain loop beats choosing an instruction set and summing its lanes.
const SHORT: usize = 12;
/// From this length on, a pass over five vectors takes several times as long as waking a thread.
const LONG: usize = 1 << 17;
/// Enough parts for the threads that it takes to use up the memory's bandwidth.
const PARTS: usize = 16;

/// The nearest value to `x` between two bounds. Unlike `f64::clamp` it cannot panic, which lets
/// loops vectorise.
#[inline(always)]
pub fn between(x: f64, lower: f64, upper: f64) -> f64 {
    let x = if x < lower { lower } else { x };
    if x > upper { upper } else { x }
}

/// Bounds on a vector, which may be infinite.
#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
}

/// Sums over the point `x = clamp(w - t s)` of a line clamped to a box.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    /// `a'x`.
    pub sum: f64,
    /// `|a|'|x|`, to which the rounding in `sum` is proportional.
    pub magnitude: f64,
    /// How fast `sum` falls as `t` rises: `a's` over the entries that were not clamped.
    pub slope: f64,
}

/// How far a gradient is from showing that a point is stationary in a box.
#[derive(Clone, Copy, Default)]
pub struct Violation {
    /// The largest entry along which the point can move downhill.
    pub largest: f64,
    /// The sum of the squares of such entries strictly between their bounds.
    pub inside: f64,
    /// The same sum for those at a bound.
    pub at_bounds: f64,
}

impl<'a> Bounds<'a> {
    /// The pairs of lower and upper bound.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (f64, f64)> + 'a {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }

    /// Moves `x` to the nearest point of the box.
    pub fn clamp(self, x: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || x.iter_mut().zip(self.iter()).for_each(|(x, (l, u))| *x = between(*x, l, u)),
        );
    }

    #[inline]
    fn probe_part(self, w: &[f64], t: f64, s: &[f64], a: &[f64]) -> Probe {
        let line = Line { bounds: self, w, t, s, a };
        if w.len() < SHORT {
            line.add_from(0, Probe::default())
        } else {
            Arch::new().dispatch(line)
        }
    }

    /// A long line is cut into the same parts for any number of threads, so that the sums do not
    /// depend on it.
    #[inline]
    pub fn probe(self, w: &[f64], t: f64, s: &[f64], a: &[f64], threads: Threads) -> Probe {
        if w.len() < LONG {
            return self.probe_part(w, t, s, a);
        }
        let mut parts = [Probe::default(); PARTS];
        threads.for_each(parts.iter_mut().enumerate(), |(part, probe)| {
            let span = w.len() * part / PARTS..w.len() * (part + 1) / PARTS;
            let [w, s, a, lower, upper] =
                [w, s, a, self.lower, self.upper].map(|values| &values[span.clone()]);
            *probe = Bounds { lower, upper }.probe_part(w, t, s, a);
        });
        let total = |field: fn(&Probe) -> f64| parts.iter().map(field).sum();
        Probe {
            sum: total(|p| p.sum),
            magnitude: total(|p| p.magnitude),
            slope: total(|p| p.slope),
        }
    }

    pub fn violation(self, x: &[f64], gradient: &[f64]) -> Violation {
        Arch::new().dispatch(Downhill { bounds: self, x, gradient })
    }

    /// The longest step from `x` along `direction` that stays in the box, with the entry that
    /// ends it. `None` if there is no end.
    pub fn reach(self, x: &[f64], direction: &[f64]) -> Option<(f64, usize)> {
        let mut nearest = (f64::INFINITY, 0);
        for (index, ((x, &d), (l, u))) in x.iter().zip(direction).zip(self.iter()).enumerate() {
            let room = if d < 0.0 { x - l } else { u - x };
            // A product in place of the quotient: false for `d = 0`, and seldom true.
            if room < nearest.0 * d.abs() {
                nearest = (room / d.abs(), index);
            }
        }
        nearest.0.is_finite().then_some(nearest)
    }

    /// The bound that entry `index` meets when it moves with the sign of `direction`.
    pub fn ahead(self, index: usize, direction: f64) -> f64 {
        if direction < 0.0 { self.lower[index] } else { self.upper[index] }
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    bounds: Bounds<'a>,
    w: &'a [f64],
    t: f64,
    s: &'a [f64],
    a: &'a [f64],
}

impl Line<'_> {
    #[inline(always)]
    fn add_from(self, first: usize, mut probe: Probe) -> Probe {
        let len = self.w.len();
        let [s, a, lower, upper] =
            [self.s, self.a, self.bounds.lower, self.bounds.upper].map(|values| &values[..len]);
        for i in first..len {
            let free = self.w[i] - self.t * s[i];
            let x = between(free, lower[i], upper[i]);
            probe.sum += a[i] * x;
            probe.magnitude += (a[i] * x).abs();
            probe.slope += std::hint::select_unpredictable(x == free, a[i] * s[i], 0.0);
        }
        probe
    }
}

impl WithSimd for Line<'_> {
    type Output = Probe;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Probe {
        let (w, tail) = S::as_simd_f64s(self.w);
        let [s, a, lower, upper] = [self.s, self.a, self.bounds.lower, self.bounds.upper]
            .map(|values| &S::as_simd_f64s(values).0[..w.len()]);
        let (t, zero) = (simd.splat_f64s(self.t), simd.splat_f64s(0.0));
        let (mut sum, mut magnitude, mut slope) = (zero, zero, zero);
        for i in 0..w.len() {
            // Not fused, so that the point is the one that `vector::axpy` and `clamp` make.
            let free = simd.sub_f64s(w[i], simd.mul_f64s(t, s[i]));
            let x = simd.min_f64s(simd.max_f64s(free, lower[i]), upper[i]);
            let (term, rate) = (simd.mul_f64s(a[i], x), simd.mul_f64s(a[i], s[i]));
            sum = simd.add_f64s(sum, term);
            magnitude = simd.add_f64s(magnitude, simd.abs_f64s(term));
            slope = simd.add_f64s(slope, simd.select_f64s(simd.equal_f64s(x, free), rate, zero));
        }
        let head = Probe {
            sum: simd.reduce_sum_f64s(sum),
            magnitude: simd.reduce_sum_f64s(magnitude),
            slope: simd.reduce_sum_f64s(slope),
        };
        self.add_from(self.w.len() - tail.len(), head)
    }
}

struct Downhill<'a> {
    bounds: Bounds<'a>,
    x: &'a [f64],
    gradient: &'a [f64],
}

impl WithSimd for Downhill<'_> {
    type Output = Violation;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Violation {
        let [x, g, lower, upper] =
            [self.x, self.gradient, self.bounds.lower, self.bounds.upper].map(S::as_simd_f64s);
        let mut totals = [simd.splat_f64s(0.0); 3];
        for (((&x, &g), &lower), &upper) in x.0.iter().zip(g.0).zip(lower.0).zip(upper.0) {
            add_violation(simd, &mut totals, [x, g, lower, upper]);
        }
        let tails = [
            simd.partial_load_f64s(x.1),
            simd.partial_load_f64s(g.1),
            simd.partial_load_f64s(lower.1),
            simd.partial_load_f64s(upper.1),
        ];
        add_violation(simd, &mut totals, tails);
        Violation {
            largest: simd.reduce_max_f64s(totals[0]),
            inside: simd.reduce_sum_f64s(totals[1]),
            at_bounds: simd.reduce_sum_f64s(totals[2]),
        }
    }
}

#[inline(always)]
fn add_violation<S: Simd>(
    simd: S,
    [largest, inside, at_bounds]: &mut [S::f64s; 3],
    [x, g, lower, upper]: [S::f64s; 4],
) {
    let zero = simd.splat_f64s(0.0);
    let (can_fall, can_rise) = (simd.less_than_f64s(lower, x), simd.less_than_f64s(x, upper));
    let falling = simd.select_f64s(can_fall, g, zero);
    let rising = simd.select_f64s(can_rise, simd.neg_f64s(g), zero);
    let downhill = simd.max_f64s(simd.max_f64s(falling, rising), zero);
    let (square, free) = (simd.mul_f64s(downhill, downhill), simd.and_m64s(can_fall, can_rise));
    *largest = simd.max_f64s(*largest, downhill);
    *inside = simd.add_f64s(*inside, simd.select_f64s(free, square, zero));
    *at_bounds = simd.add_f64s(*at_bounds, simd.select_f64s(free, zero, square));
}
