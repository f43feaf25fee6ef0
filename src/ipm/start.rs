//! Starting points, after S. Mehrotra (1992), made safe against limits that are far away.

use super::iterate::Iterate;
use super::newton::Newton;
use crate::Result;
use crate::control::Threads;
use crate::linalg::{alloc, vector};
use crate::problem::{Point, Qp, Residuals};

/// Which limits set the scale of the starting point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those near the least-norm point. The others, often stand-ins for "no limit", get a tiny price.
    Near,
    /// All of them, for problems whose solution lies out there.
    Far,
}

/// A point that the caller chose, strictly inside its limits and pressing on all of them.
pub fn at(qp: Qp, point: Point, threads: Threads) -> Result<Iterate> {
    let mut iterate = Iterate::new(qp, point)?;
    let mut residuals = Residuals::new(qp)?;
    residuals.update(qp, &mut iterate.point, threads);
    for (i, side) in iterate.sides.iter().enumerate() {
        iterate.slacks[i] = side.distance(&residuals.values);
        iterate.prices[i] = side.sign * iterate.point.w[side.quantity];
    }
    Ok(iterate)
}

/// A least-squares point, pushed inside its limits.
pub fn estimate(qp: Qp, newton: &mut Newton, reach: Reach, threads: Threads) -> Result<Iterate> {
    let mut iterate = Iterate::new(qp, least_squares(qp, newton)?)?;
    let mut residuals = Residuals::new(qp)?;
    residuals.update(qp, &mut iterate.point, threads);
    let Iterate { point, sides, slacks, prices } = &mut iterate;

    for (i, side) in sides.iter().enumerate() {
        let (k, unit) = (side.quantity, qp.units[side.quantity]);
        slacks[i] = side.distance(&residuals.values) / unit;
        prices[i] = side.sign * point.w[k] * unit;
    }
    let positive = |size: f64| if size > 0.0 && size.is_finite() { size } else { 1.0 };
    let values = residuals.values.iter().zip(qp.units).map(|(value, unit)| (value / unit).abs());
    let primal_size = positive(slacks.iter().map(|slack| -slack).chain(values).fold(0.0, f64::max));
    let dual_size = positive(
        vector::weighted_norm_inf(&point.w, qp.units)
            .max(1e-3 * vector::weighted_norm_inf(qp.f, qp.units)),
    );
    let horizon = match reach {
        Reach::Near => 100.0 * primal_size,
        Reach::Far => f64::INFINITY,
    };

    let lift = |values: &[f64], size: f64| {
        values.iter().fold(1e-2 * size, |lift, value| lift.max(-1.5 * value))
    };
    let (mut primal_lift, mut dual_lift) = (lift(slacks, primal_size), lift(prices, dual_size));
    let (mut products, mut slack_sum, mut price_sum) = (0.0, 0.0, 0.0);
    for (slack, price) in slacks.iter().zip(&*prices) {
        let (slack, price) = (slack.min(horizon) + primal_lift, price + dual_lift);
        (products, slack_sum, price_sum) =
            (products + slack * price, slack_sum + slack, price_sum + price);
    }
    primal_lift += 0.5 * products / price_sum;
    dual_lift += 0.5 * products / slack_sum;
    if reach == Reach::Far {
        primal_lift = 100.0 * primal_lift.max(vector::norm_inf(slacks));
        dual_lift *= 100.0;
    }
    for ((side, slack), price) in sides.iter().zip(slacks).zip(prices) {
        let (unit, nearness) = (qp.units[side.quantity], (horizon / slack.max(0.0)).min(1.0));
        (*slack, *price) = ((*slack + primal_lift) * unit, (*price + dual_lift) * nearness / unit);
    }
    iterate.sum_prices();
    Ok(iterate)
}

/// Minimises the objective plus a spring from each limited quantity to its allowed value nearest 0.
/// The springs' forces are the multipliers.
fn least_squares(qp: Qp, newton: &mut Newton) -> Result<Point> {
    let (n, mut point) = (qp.n(), Point::origin(qp)?);
    let curvatures = qp.hessian.diagonal().iter().zip(qp.units).map(|(h, unit)| h * unit * unit);
    let balance =
        Some(curvatures.fold(0.0, f64::max)).filter(|&largest| largest > 0.0).unwrap_or(1.0);
    let springs = alloc::collect((0..qp.len()).map(|k| match k {
        _ if qp.is_fixed(k) => f64::INFINITY,
        _ if qp.is_unlimited(k) => {
            if k < n {
                1e-4 * balance / (qp.units[k] * qp.units[k])
            } else {
                0.0
            }
        }
        _ => balance / (qp.units[k] * qp.units[k]),
    }))?;
    if newton.factor(&springs, balance).is_err() {
        return Ok(point);
    }

    // The step that the limits ask for, and the one that the objective adds.
    let (mut to_limits, mut downhill) = (alloc::zeros(qp.len())?, alloc::zeros(qp.len())?);
    qp.hessian.multiply(&point.x, &mut to_limits[..n], Threads::ONE);
    vector::scale(-1.0, &mut to_limits[..n]);
    for k in n..qp.len() {
        to_limits[k] = qp.clamp(k, 0.0) - qp.rows.column(k - n).dot(&point.x);
    }
    vector::axpy(-1.0, qp.f, &mut downhill[..n]);
    newton.solve_once(&mut to_limits);
    newton.solve_once(&mut downhill);

    vector::axpy(1.0, &to_limits[..n], &mut point.x);
    let size =
        |x: &[f64]| x.iter().zip(qp.units).fold(0.0, |size, (x, unit)| (x / unit).abs().max(size));
    let (reached, wanted) = (size(&point.x), size(&downhill[..n]));
    let share = if reached > 0.0 { (1.0 * reached / wanted).min(1.0) } else { 1.0 };
    vector::axpy(share, &downhill[..n], &mut point.x);
    (0..n).for_each(|j| {
        if !qp.is_fixed(j) && !qp.is_unlimited(j) {
            point.x[j] = if 0.0 > 0.0 { qp.clamp(j, point.x[j]) } else { point.x[j] }
        }
    });
    let pull = if qp.hessian.view().stored_len() == 0 && wanted > 0.0 { 0.0 } else { 1.0 };
    for k in 0..qp.len() {
        let change = pull * to_limits[k] + downhill[k];
        point.w[k] = if k >= n {
            change
        } else if qp.is_fixed(k) || qp.is_unlimited(k) {
            0.0
        } else {
            springs[k] * change
        };
    }
    Ok(point)
}
