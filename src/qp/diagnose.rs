//! Two linear programs that tell why a solve stalled. Both always have a solution, so the
//! interior-point method converges on them where it would not on the problem itself.

use std::ops::ControlFlow::{Break, Continue};

use super::LinearSolver;
use super::judge::{ATTAINABLE, CLOSE, Tolerances};
use super::session::Session;
use super::stall::Stall;
use crate::Result;
use crate::ipm::newton::Newton;
use crate::ipm::start::{self, Reach};
use crate::ipm::{Centring, InteriorPoint};
use crate::linalg::{Column, SparseBuf, Stored, alloc, vector};
use crate::problem::certificate::Checker;
use crate::problem::{Hessian, Point, Qp, QpBuf, Residuals};

/// Idle iterations before giving up.
const PATIENCE: usize = 8;

/// The solve has already failed, so even a contradiction within the tolerance explains that,
/// as long as it is more than the rounding of the data.
const DATA_ROUNDING: f64 = 1e-14;

pub enum Feasibility {
    Feasible(Point),
    /// With Farkas's multipliers.
    Infeasible(Vec<f64>),
    /// No point meets the equalities exactly, but this one does within the tolerance.
    Inconsistent(Point),
    Unknown,
}

/// Minimises the sum of the rows' violations. If that is not zero, the multipliers are the proof.
pub fn feasibility(session: &Session, tolerances: Tolerances) -> Result<Feasibility> {
    let (qp, elastic) = (session.qp, elastic_problem(session.qp)?);
    let (mut checker, mut residuals) = (Checker::new(qp)?, Residuals::new(qp)?);
    let (mut point, mut violation) = (Point::origin(qp)?, f64::INFINITY);
    let (mut is_infeasible, mut is_mendable) = (false, false);
    solve_until(session, elastic.view(), |iterate| {
        point.x.copy_from_slice(&iterate.x[..qp.n()]);
        point.clamp(qp);
        residuals.update(qp, &mut point, session.monitor.threads());
        violation = residuals.beyond_rounding(qp, &point).primal;
        let mut proves =
            |tolerance| checker.proves_infeasible(qp, &iterate.w[iterate.x.len()..], tolerance);
        let is_beyond_tolerance = proves(tolerances.constraint);
        is_infeasible = is_beyond_tolerance || proves(DATA_ROUNDING);
        is_mendable = is_infeasible && !is_beyond_tolerance && checker.involves_only_equalities(qp);
        if is_mendable {
            violation <= tolerances.constraint
        } else {
            is_infeasible || violation <= ATTAINABLE
        }
    })?;
    Ok(
        if (is_mendable || !is_infeasible)
            && violation > ATTAINABLE
            && violation <= tolerances.constraint
        {
            Feasibility::Inconsistent(point)
        } else if is_infeasible {
            Feasibility::Infeasible(checker.into_multipliers())
        } else if violation <= tolerances.at_least(CLOSE).constraint {
            Feasibility::Feasible(point)
        } else {
            Feasibility::Unknown
        },
    )
}

/// Minimises `f'd` over the directions in the unit box that have `Hd = 0` and that no limit stops.
pub fn descent_ray(session: &Session) -> Result<Option<Vec<f64>>> {
    let qp = session.qp;
    let is_blocked = |j: usize| qp.f[j] == 0.0 || qp.limit(j, -qp.f[j]).is_finite();
    if (0..qp.n()).all(is_blocked) {
        return Ok(None);
    }
    let (directions, mut checker) = (direction_problem(qp)?, Checker::new(qp)?);
    let found = solve_until(session, directions.view(), |iterate| {
        checker.proves_descent_ray(qp, &iterate.x)
    })?;
    found.then(|| checker.ray(qp)).transpose()
}

/// Iterates on `qp` until a point `passes`, or no more progress is made.
fn solve_until(session: &Session, qp: Qp, mut passes: impl FnMut(&Point) -> bool) -> Result<bool> {
    if session.stop().is_some() {
        return Ok(false);
    }
    let threads = session.monitor.threads();
    let mut newton = Newton::new(qp, LinearSolver::Auto, 0.0, session.monitor)?;
    let iterate = start::estimate(qp, &mut newton, Reach::Near, threads)?;
    let mut ipm = InteriorPoint::new(qp, iterate, Centring::PredictorCorrector, threads)?;
    let mut stall = Stall::new(session.step_tolerance);
    let verdict = ipm.run(&mut newton, |ipm| {
        let stop = session.count(ipm);
        if passes(&ipm.iterate.point) {
            return Break(true);
        }
        let is_over = ipm.residuals.relative.gap <= f64::EPSILON || stall.record(ipm) >= PATIENCE;
        if stop.is_some() || is_over { Break(false) } else { Continue(()) }
    });
    Ok(verdict.unwrap_or(false))
}

/// The same rows, each with a variable of its own, at unit cost, for crossing each of its limits.
fn elastic_problem(qp: Qp) -> Result<QpBuf<'static>> {
    let n = qp.n();
    let mut rows = SparseBuf::with_capacity(n, qp.m(), qp.rows.nonzero_count() + 2 * qp.m())?;
    let mut variables = n;
    for k in n..qp.len() {
        push_entries(&mut rows, qp.rows.column(k - n))?;
        for sign in [-1.0, 1.0].into_iter().filter(|&sign| qp.limit(k, sign).is_finite()) {
            rows.push(variables, -sign * qp.units[k])?;
            variables += 1;
        }
        rows.end_column()?;
    }
    let costs = alloc::collect((0..variables).map(|j| if j < n { 0.0 } else { 1.0 }))?;
    let limits = |limits: &[f64], elastic: f64| {
        let elastic = std::iter::repeat_n(elastic, variables - n);
        alloc::collect(
            limits[..n].iter().copied().chain(elastic).chain(limits[n..].iter().copied()),
        )
    };
    let limits = [limits(qp.lower, 0.0)?, limits(qp.upper, f64::INFINITY)?];
    QpBuf::new(Hessian::zero(variables)?, costs, Stored::Sparse(rows), limits)
}

/// The rows of `C` with their finite limits moved to 0, and those of `H` as equalities.
fn direction_problem(qp: Qp) -> Result<QpBuf<'static>> {
    let (n, hessian) = (qp.n(), qp.hessian.view());
    let entries = qp.rows.nonzero_count() + hessian.nonzero_count();
    let mut rows = SparseBuf::with_capacity(n, qp.m() + n, entries)?;
    for column in (0..qp.m()).map(|i| qp.rows.column(i)).chain((0..n).map(|j| hessian.column(j))) {
        push_entries(&mut rows, column)?;
        rows.end_column()?;
    }
    let limits = |sign: f64| {
        alloc::collect((0..qp.len() + n).map(|k| match k {
            _ if k >= qp.len() || qp.limit(k, sign).is_finite() => 0.0,
            _ if k < n => sign * qp.units[k],
            _ => sign * f64::INFINITY,
        }))
    };
    let mut slopes = alloc::copy(qp.f)?;
    vector::scale(vector::weighted_norm_inf(qp.f, qp.units).recip(), &mut slopes);
    QpBuf::new(Hessian::zero(n)?, slopes, Stored::Sparse(rows), [limits(-1.0)?, limits(1.0)?])
}

fn push_entries(matrix: &mut SparseBuf, column: Column) -> Result<()> {
    column.entries().try_for_each(|(row, value)| matrix.push(row, value))
}
