//! From the caller's problem to the caller's answer: validate, presolve, run, restore.

use super::judge::Judge;
use super::presolve::Presolve;
use super::session::{Outcome, Session};
use super::{Method, Multipliers, Options, Problem, Solution, route};
use crate::control::Monitor;
use crate::linalg::alloc;
use crate::problem::{Point, Qp};
use crate::{Control, Result, Status};

/// Solves a convex QP, or proves that it has no solution.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Solution> {
    let monitor = Monitor::start(control);
    options.validate()?;
    let validated = problem.validate()?;
    let (original, equalities) = (validated.view(), problem.equality_count());
    let start = options.start.map(|start| start.to_point(original, equalities)).transpose()?;
    if let Some(k) = (0..original.len()).find(|&k| has_no_room(original, k)) {
        return crossed_limits(original, k, start, equalities);
    }

    let presolve = Presolve::new(original)?;
    let mut judge = Judge::new(&presolve, options, monitor.threads())?;
    let start = start.map(|mut start| {
        presolve.reduce(&mut start.w);
        start
    });
    let session = Session::new(presolve.reduced(), &monitor, options.step_tolerance);
    let run = route::run(&session, options, start.as_ref(), &mut judge)?;

    let status = match run.outcome {
        Outcome::Solved => Status::Solved,
        Outcome::LocalMinimum => Status::Stationary,
        Outcome::Infeasible(_) => Status::Infeasible,
        Outcome::Unbounded(_) => Status::Unbounded,
        Outcome::NotConvex(_) => Status::NotConvex,
        Outcome::Stopped(stop) => stop.into(),
        Outcome::Stalled | Outcome::Inconsistent(_) if judge.is_feasible() => Status::Stalled,
        Outcome::Stalled | Outcome::Inconsistent(_) => Status::NumericalFailure,
    };
    let (mut point, objective, errors) = judge.into_best()?;
    let (mut ray, mut nonconvex_index) = (None, None);
    match run.outcome {
        Outcome::Infeasible(proof) => {
            point.w = proof;
            presolve.restore(&mut point.w);
        }
        Outcome::Unbounded(direction) => ray = Some(direction),
        Outcome::NotConvex(index) => nonconvex_index = Some(index),
        _ => {}
    }
    Ok(Solution {
        status,
        multipliers: Multipliers::split(&point.w, original.n(), equalities)?,
        x: point.x,
        ray,
        nonconvex_index,
        objective,
        primal_residual: errors.primal,
        dual_residual: errors.dual,
        gap: errors.gap,
        iterations: run.iterations,
        krylov_iterations: run.krylov_iterations,
        method: run.method,
        linear_solver: run.linear_solver,
        asymmetry: original.hessian.asymmetry(),
    })
}

fn has_no_room(qp: Qp, k: usize) -> bool {
    qp.lower[k] > qp.upper[k] || qp.lower[k] == f64::INFINITY || qp.upper[k] == f64::NEG_INFINITY
}

/// The verdict when quantity `k` can take no value. Its own limits are the proof.
fn crossed_limits(qp: Qp, k: usize, start: Option<Point>, equalities: usize) -> Result<Solution> {
    let n = qp.n();
    let mut multipliers = Multipliers::split(&alloc::zeros(qp.len())?, n, equalities)?;
    if k < n {
        (multipliers.lower[k], multipliers.upper[k]) = (1.0, 1.0);
    } else {
        multipliers.ineqlin[k - n - equalities] = 1.0;
    }
    Ok(Solution {
        status: Status::Infeasible,
        x: start.map_or_else(|| alloc::zeros(n), |start| Ok(start.x))?,
        multipliers,
        ray: None,
        nonconvex_index: None,
        objective: f64::NAN,
        primal_residual: f64::INFINITY,
        dual_residual: f64::NAN,
        gap: f64::NAN,
        iterations: 0,
        krylov_iterations: 0,
        method: Method::Presolve,
        linear_solver: None,
        asymmetry: qp.hessian.asymmetry(),
    })
}
