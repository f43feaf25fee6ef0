//! The multiplier of one equality.
//!
//! With `x(mu) = clamp(w - mu s)` and `a_i s_i >= 0`, the excess `a'x(mu) - b` is piecewise linear
//! and never rises. Its root is found by the semismooth Newton method of Cominetti, Mascarenhas
//! and Silva, inside a bracket that bisection closes if Newton is slow.

use crate::Result;
use crate::control::Threads;
use crate::linalg::clamp::{Bounds, Probe, between};
use crate::linalg::{alloc, vector};

/// Newton takes about four passes, and seldom twenty. After these, every other pass bisects.
const NEWTON_PASSES: usize = 24;

/// Each round gains the sixteen digits of a double, and forty of them span its whole range.
const MAX_ROUNDS: usize = 40;

/// A sample takes one variable in this many, a prime so as to miss patterns in the data.
const SAMPLE_STRIDE: usize = 61;
/// A smaller sample says little, and a problem that small lies in the cache.
const MIN_SAMPLE: usize = 128;

/// The equality `a'x = b` in a box, with the rates `s` at which its multiplier moves `x`.
#[derive(Clone, Copy)]
pub struct Equality<'a> {
    pub a: &'a [f64],
    pub b: f64,
    pub rates: &'a [f64],
    pub bounds: Bounds<'a>,
    pub threads: Threads,
}

/// The relative error to expect in a sum of `len` terms.
fn likely_rounding(len: usize) -> f64 {
    f64::EPSILON * (2.0 + 0.25 * (len as f64).sqrt())
}

/// The most that it can be, which a sum of equal terms comes near.
pub fn worst_rounding(len: usize) -> f64 {
    f64::EPSILON * (len + 2) as f64
}

/// Whether some point of the box has `a'x = b`, to rounding.
pub fn is_reachable(a: &[f64], b: f64, bounds: Bounds) -> bool {
    // The sum and its magnitude at the corners where `a'x` is least and most.
    let (mut least, mut most) = ([0.0; 2], [0.0; 2]);
    for (&a, (lower, upper)) in a.iter().zip(bounds.iter()).filter(|(a, _)| **a != 0.0) {
        let (low, high) = ((a * lower).min(a * upper), (a * lower).max(a * upper));
        least = [least[0] + low, least[1] + low.abs()];
        most = [most[0] + high, most[1] + high.abs()];
    }
    let slack = worst_rounding(a.len());
    !(b < least[0] - slack * least[1] || b > most[0] + slack * most[1])
}

impl Equality<'_> {
    /// Moves `w` along `-rates` until its clamp meets the equality, or comes nearest to it, and
    /// returns the multiplier. The search starts from `guess`.
    ///
    /// Where `w` is much larger than its clamp, no double is close enough to the root. The search
    /// then starts again from the moved `w`, for the digits of the multiplier that did not fit.
    #[inline]
    pub fn settle(self, w: &mut [f64], guess: f64) -> f64 {
        let (mut total, mut start) = (0.0, guess);
        for _ in 0..MAX_ROUNDS {
            let (mu, met) = self.search(w, start);
            if mu != 0.0 {
                vector::axpy(-mu, self.rates, w);
            }
            (total, start) = (total + mu, 0.0);
            if met || mu == 0.0 {
                break;
            }
        }
        total
    }

    /// The multiplier of a sample of the variables, or 0. From there, a long search needs about
    /// as many passes over memory as a short one.
    pub fn estimate(self, w: &[f64]) -> Result<f64> {
        if w.len() < MIN_SAMPLE * SAMPLE_STRIDE {
            return Ok(0.0);
        }
        let sample = |values: &[f64]| alloc::collect(values.iter().step_by(SAMPLE_STRIDE).copied());
        let bounds =
            Bounds { lower: &sample(self.bounds.lower)?, upper: &sample(self.bounds.upper)? };
        let (a, rates) = (&sample(self.a)?, &sample(self.rates)?);
        let part = Equality { a, b: self.b / SAMPLE_STRIDE as f64, rates, bounds, ..self };
        Ok(part.search(&sample(w)?, 0.0).0)
    }

    #[inline]
    pub fn probe(self, w: &[f64], mu: f64) -> Probe {
        self.bounds.probe(w, mu, self.rates, self.a, self.threads)
    }

    /// Whether `x` is finite and meets the equality to rounding.
    pub fn holds_at(self, x: &[f64]) -> bool {
        let Probe { sum, magnitude, .. } = self.probe(x, 0.0);
        let slack = 2.0 * worst_rounding(x.len()) * magnitude + f64::MIN_POSITIVE;
        magnitude.is_finite() && (sum - self.b).abs() <= slack
    }

    /// The best multiplier that a double can hold, and whether nothing is left to gain.
    #[inline]
    fn search(self, w: &[f64], start: f64) -> (f64, bool) {
        let tolerance = likely_rounding(w.len());
        let mut bracket = Bracket::EVERYTHING;
        let (mut mu, mut passes) = (start, 0);
        loop {
            let Probe { sum, magnitude, slope } = self.probe(w, mu);
            let excess = sum - self.b;
            if excess.is_nan() || (excess.abs() <= tolerance * magnitude && excess.is_finite()) {
                return (mu, true);
            }
            bracket.narrow(mu, excess);
            let newton =
                if slope > 0.0 { Some(mu + excess / slope) } else { self.leap(w, mu, excess) };
            let Some(newton) = newton else { return (mu, true) };
            let newton =
                if excess > 0.0 { newton.max(mu.next_up()) } else { newton.min(mu.next_down()) };
            passes += 1;
            let inside = |mu: &f64| bracket.holds(*mu);
            let fast =
                Some(newton).filter(inside).or_else(|| Some(bracket.secant()).filter(inside));
            let fast = fast.filter(|_| passes < NEWTON_PASSES || passes % 2 == 0);
            match fast.or_else(|| Some(bracket.middle()).filter(inside)) {
                Some(next) => mu = next,
                None => return (mu, false),
            }
        }
    }

    /// Where every variable is clamped: the nearest root that one of them could bring about alone
    /// if its far bound did not stop it.
    fn leap(self, w: &[f64], mu: f64, excess: f64) -> Option<f64> {
        let sign = excess.signum();
        let terms = w.iter().zip(self.rates).zip(self.a).zip(self.bounds.iter());
        let roots = terms.filter_map(|(((&w, &rate), &a), (lower, upper))| {
            let x = between(w - mu * rate, lower, upper);
            let can_move = if sign * rate > 0.0 { x > lower } else { x < upper };
            (can_move && rate != 0.0).then(|| sign * (w - x + excess / a) / rate)
        });
        roots.reduce(f64::min).map(|root| sign * root)
    }
}

/// Multipliers on both sides of the root, each with its excess.
struct Bracket {
    left: (f64, f64),
    right: (f64, f64),
}

impl Bracket {
    const EVERYTHING: Self =
        Self { left: (f64::NEG_INFINITY, f64::NAN), right: (f64::INFINITY, f64::NAN) };

    fn narrow(&mut self, mu: f64, excess: f64) {
        *(if excess > 0.0 { &mut self.left } else { &mut self.right }) = (mu, excess);
    }

    fn holds(&self, mu: f64) -> bool {
        self.left.0 < mu && mu < self.right.0
    }

    /// NaN until both ends are known.
    fn secant(&self) -> f64 {
        let Self { left: (left, above), right: (right, below) } = *self;
        left + (right - left) * (above / (above - below))
    }

    /// Halves the number of doubles in the bracket, so that 64 calls close any.
    fn middle(&self) -> f64 {
        let rank = |x: f64| x.abs().to_bits().cast_signed() * if x < 0.0 { -1 } else { 1 };
        let middle = rank(self.left.0).midpoint(rank(self.right.0));
        f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
    }
}
