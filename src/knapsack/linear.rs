//! The variables of a knapsack that have no weight.
//!
//! Such a variable jumps from one bound to the other as the multiplier passes `-c_i/a_i`. A binary
//! search over these switches finds the one at which the equality is met, or else the two between
//! which the weighted variables meet it.

use super::Problem;
use super::root::Equality;
use crate::Result;
use crate::linalg::clamp::{Bounds, between};
use crate::linalg::{alloc, vector};

/// A variable without weight that appears in the equality.
pub struct Switch {
    variable: usize,
    /// The multiplier at which every value of the variable is as good as any other.
    mu: f64,
    /// What it adds to `a'x` below that multiplier and above it, counted from its resting value.
    before: f64,
    after: f64,
}

/// Finds the variables whose `w = -c/d` or `rate = a/d` is not finite, and rests each at its
/// feasible value nearest to zero, or at its best if the equality does not hold it.
/// Returns the switches in order, or `None` if the objective has no lower limit.
pub fn extract(
    problem: &Problem,
    bounds: Bounds,
    w: &mut [f64],
    rates: &mut [f64],
) -> Result<Option<Vec<Switch>>> {
    let mut switches = Vec::new();
    for (variable, (w, rate)) in w.iter_mut().zip(rates).enumerate() {
        if w.is_finite() && rate.is_finite() {
            continue;
        }
        let (c, a) = (problem.c[variable], problem.a[variable]);
        (*w, *rate) = (between(0.0, bounds.lower[variable], bounds.upper[variable]), 0.0);
        if a != 0.0 {
            let [before, after] = [a, -a].map(|way| a * (bounds.ahead(variable, way) - *w));
            alloc::push(&mut switches, Switch { variable, mu: -c / a, before, after })?;
        } else if c != 0.0 {
            *w = bounds.ahead(variable, -c);
            if w.is_infinite() && problem.d[variable] == 0.0 {
                return Ok(None);
            }
        }
    }
    switches.sort_unstable_by(|p, q| p.mu.total_cmp(&q.mu).then(p.variable.cmp(&q.variable)));
    // A missing bound keeps the multiplier on one side of its switch.
    let least = switches.iter().rfind(|switch| switch.before.is_infinite());
    let most = switches.iter().find(|switch| switch.after.is_infinite());
    let unbounded = least.zip(most).is_some_and(|(least, most)| least.mu > most.mu);
    Ok((!unbounded).then_some(switches))
}

/// [`Equality::settle`] for an equality that has switches too.
pub fn settle(equality: Equality, switches: &[Switch], w: &mut [f64], guess: f64) -> f64 {
    let below = |mu: f64| switches.partition_point(|switch| switch.mu < mu);
    let up_to = |mu: f64| switches.partition_point(|switch| switch.mu <= mu);
    let excess = |w: &[f64], mu: f64, passed: usize| {
        let after: f64 = switches[..passed].iter().map(|switch| switch.after).sum();
        let before: f64 = switches[passed..].iter().map(|switch| switch.before).sum();
        equality.probe(w, mu).sum + after + before - equality.b
    };
    let passed = switches.partition_point(|switch| excess(w, switch.mu, up_to(switch.mu)) > 0.0);
    let least = switches[..passed].last().map_or(f64::NEG_INFINITY, |switch| switch.mu);
    let most = switches.get(passed).map_or(f64::INFINITY, |switch| switch.mu);
    let is_tie = passed < switches.len() && excess(w, most, below(most)) >= 0.0;
    let tied = passed..if is_tie { up_to(most) } else { passed };

    for (side, way) in [(&switches[..tied.start], -1.0), (&switches[tied.end..], 1.0)] {
        for &Switch { variable, .. } in side {
            w[variable] = equality.bounds.ahead(variable, way * equality.a[variable]);
        }
    }
    if !is_tie {
        return between(equality.settle(w, between(guess, least, most)), least, most);
    }
    vector::axpy(-most, equality.rates, w);
    // The second round takes up the rounding of the first.
    (0..2).for_each(|_| share(equality, &switches[tied.clone()], w));
    most
}

/// Lets the tied variables, one after another, make up what the equality lacks.
fn share(equality: Equality, tied: &[Switch], w: &mut [f64]) {
    let Equality { a, b, bounds, .. } = equality;
    let mut lack = b - equality.probe(w, 0.0).sum;
    for &Switch { variable: i, .. } in tied {
        let wanted = w[i] + lack / a[i];
        let value = between(wanted, bounds.lower[i], bounds.upper[i]);
        lack -= a[i] * (value - std::mem::replace(&mut w[i], value));
        if value == wanted {
            break;
        }
    }
}
