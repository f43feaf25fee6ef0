//! From the caller's problem to a verdict: validate, presolve, test convexity, and choose a method.

use std::cell::Cell;

use super::judge::Judge;
use super::polish::Polisher;
use super::presolve::Presolve;
use super::{LinearSolver, Method, Multipliers, Options, Problem, Solution, interior};
use crate::control::{Monitor, Stop};
use crate::ipm::InteriorPoint;
use crate::ipm::newton::Newton;
use crate::linalg::alloc;
use crate::problem::{Convexity, Errors, Point, Qp};
use crate::{Control, Progress, Result, Status};

const DEFAULT_MAX_ITERATIONS: usize = 200;

/// Rounds of correcting a guess. Each costs about one interior-point iteration.
const WARM_ROUNDS: usize = 8;

/// How a method ended.
pub(super) enum Outcome {
    Solved,
    /// With Farkas's multipliers for the reduced problem.
    Infeasible(Vec<f64>),
    Unbounded(Vec<f64>),
    NotConvex(usize),
    Stalled,
    Stopped(Stop),
}

/// What the methods share during one solve.
pub(super) struct Session<'a> {
    /// The reduced problem.
    pub qp: Qp<'a>,
    pub monitor: &'a Monitor<'a>,
    pub step_tolerance: f64,
    iterations: Cell<usize>,
}

impl Session<'_> {
    /// Why no further iteration may start, if so.
    pub fn stop(&self) -> Option<Stop> {
        let is_spent = self.iterations.get() >= self.monitor.max_iterations(DEFAULT_MAX_ITERATIONS);
        self.monitor.poll().or(is_spent.then_some(Stop::IterationLimit))
    }

    /// Shows a starting point.
    pub fn report(&self, ipm: &InteriorPoint) -> Option<Stop> {
        self.show(ipm, ipm.residuals.absolute(self.qp, &ipm.iterate.point))
    }

    /// Counts and shows an iteration.
    pub fn count_iteration(&self, ipm: &InteriorPoint, errors: Errors) -> Option<Stop> {
        self.iterations.set(self.iterations.get() + 1);
        self.show(ipm, errors)
    }

    fn show(&self, ipm: &InteriorPoint, errors: Errors) -> Option<Stop> {
        self.monitor.report(Progress {
            objective: ipm.residuals.objective,
            primal_residual: errors.primal,
            dual_residual: errors.dual,
            gap: errors.gap,
            complementarity: ipm.iterate.complementarity(),
            step: ipm.lengths.shorter(),
            ..Progress::at(self.iterations.get())
        });
        self.stop()
    }
}

/// What ran.
struct Run {
    outcome: Outcome,
    method: Method,
    iterations: usize,
    krylov_iterations: usize,
    linear_solver: Option<LinearSolver>,
}

impl Run {
    fn without_method(outcome: Outcome) -> Self {
        Self {
            outcome,
            method: Method::Presolve,
            iterations: 0,
            krylov_iterations: 0,
            linear_solver: None,
        }
    }

    fn with(newton: &Newton, method: Method, iterations: usize, outcome: Outcome) -> Self {
        Self {
            outcome,
            method,
            iterations,
            krylov_iterations: newton.krylov_steps(),
            linear_solver: Some(newton.kind()),
        }
    }
}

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
    let session = Session {
        qp: presolve.reduced(),
        monitor: &monitor,
        step_tolerance: options.step_tolerance,
        iterations: Cell::new(0),
    };
    let run = choose_and_run(&session, options, start, &mut judge)?;

    let status = match run.outcome {
        Outcome::Solved => Status::Solved,
        Outcome::Infeasible(_) => Status::Infeasible,
        Outcome::Unbounded(_) => Status::Unbounded,
        Outcome::NotConvex(_) => Status::NotConvex,
        Outcome::Stopped(stop) => stop.into(),
        Outcome::Stalled if judge.is_feasible() => Status::Stalled,
        Outcome::Stalled => Status::NumericalFailure,
    };
    let (mut point, objective, errors) = judge.into_best();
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

fn choose_and_run(
    session: &Session,
    options: &Options,
    start: Option<Point>,
    judge: &mut Judge,
) -> Result<Run> {
    let (qp, monitor) = (session.qp, session.monitor);
    let shift = match qp.hessian.convexity(monitor.threads())? {
        Convexity::Convex { shift } => shift,
        Convexity::NotConvex { index } => {
            return Ok(Run::without_method(Outcome::NotConvex(index)));
        }
    };
    let mut newton = Newton::new(qp, options.linear_solver, shift, monitor)?;
    if let Some(start) = start {
        let mut polisher = Polisher::new(qp, monitor)?;
        polisher.guess_from_point(&start);
        if polisher.run(
            &start,
            &mut newton,
            judge,
            monitor.max_iterations(WARM_ROUNDS).min(WARM_ROUNDS),
        ) {
            return Ok(Run::with(&newton, Method::ActiveSet, polisher.rounds, Outcome::Solved));
        }
    }
    let outcome = interior::solve(session, &mut newton, judge)?;
    Ok(Run::with(&newton, Method::InteriorPoint, session.iterations.get(), outcome))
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
