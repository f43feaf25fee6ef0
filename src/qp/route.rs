//! The choice of method: the cheapest that may work first, the interior point last.

use super::blocks::Blocks;
use super::judge::Judge;
use super::polish::{Guess, Polisher};
use super::session::{Outcome, Session};
use super::{Algorithm, LinearSolver, Method, Options, interior};
use crate::Result;
use crate::ipm::newton::Newton;
use crate::linalg::alloc;
use crate::problem::convexity::COMPUTED;
use crate::problem::{Convexity, Point, Qp};

/// Rounds of correcting a warm start, and the end of gradient projection. Each costs about as much
/// as an interior-point iteration.
const WARM_ROUNDS: usize = 8;
const FINISHING_ROUNDS: usize = 2;

/// What ran, and how it ended.
pub struct Run {
    pub outcome: Outcome,
    pub method: Method,
    pub iterations: usize,
    pub krylov_iterations: usize,
    pub linear_solver: Option<LinearSolver>,
}

impl Run {
    fn new(method: Method, iterations: usize, outcome: Outcome) -> Self {
        Self { outcome, method, iterations, krylov_iterations: 0, linear_solver: None }
    }

    fn using(self, newton: &Newton) -> Self {
        Self {
            krylov_iterations: newton.krylov_steps(),
            linear_solver: Some(newton.kind()),
            ..self
        }
    }
}

/// `start` is a point of the reduced problem.
pub fn run(
    session: &Session,
    options: &Options,
    start: Option<&Point>,
    judge: &mut Judge,
) -> Result<Run> {
    let (qp, monitor) = (session.qp, session.monitor);
    let may_project = options.algorithm != Algorithm::InteriorPoint;
    let blocks = if may_project { Blocks::find(qp)? } else { None };
    let origin = Point::origin(qp)?;
    let x0 = &start.unwrap_or(&origin).x;

    let shift = match (qp.hessian.convexity(monitor.threads())?, &blocks) {
        (Convexity::Convex { shift }, _) => shift,
        (_, Some(blocks)) if options.algorithm == Algorithm::Local && blocks.is_box() => {
            let (outcome, iterations) = blocks.local_minimum(session, judge, x0)?;
            return Ok(Run::new(Method::GradientProjection, iterations, outcome));
        }
        (Convexity::NotConvex { index }, _) => {
            return Ok(Run::new(Method::Presolve, 0, Outcome::NotConvex(index)));
        }
    };
    let mut newton = Newton::new(qp, options.linear_solver, shift, monitor)?;
    let mut polisher = Polisher::new(qp, monitor)?;

    let warm_rounds = monitor.max_iterations(WARM_ROUNDS).min(WARM_ROUNDS);
    if let Some(start) = start
        && newton.hopefully(|newton| polisher.run(Guess::Point(start), warm_rounds, newton, judge))
    {
        return Ok(Run::new(Method::ActiveSet, polisher.rounds(), Outcome::Solved).using(&newton));
    }
    if let Some(blocks) = blocks.filter(|_| options.linear_solver == LinearSolver::Auto)
        && let Some((point, iterations)) = blocks.attempt(session, &newton, judge, x0)?
    {
        let is_solved = judge.offer(&point)
            || polisher.run(Guess::Point(&point), FINISHING_ROUNDS, &mut newton, judge);
        if is_solved && !judge.is_far_out() {
            return Ok(Run::new(Method::GradientProjection, iterations, Outcome::Solved));
        }
        if let Some(stop) = monitor.poll() {
            return Ok(Run::new(Method::GradientProjection, iterations, Outcome::Stopped(stop)));
        }
    }
    let outcome = interior::solve(session, &mut newton, &mut polisher, judge)?;
    if let Outcome::Inconsistent(x) = &outcome {
        return solve_reconciled(session, x, options.linear_solver, shift, judge);
    }
    if matches!(outcome, Outcome::Stalled) && shift > COMPUTED && !judge.is_close() {
        return solve_indefinite(session, &mut polisher, judge);
    }
    Ok(Run::new(Method::InteriorPoint, session.iterations(), outcome).using(&newton))
}

/// Solves again with the right sides of the equalities moved to where `x` meets them. The judge
/// still holds the answer to the caller's own.
fn solve_reconciled(
    session: &Session,
    x: &[f64],
    solver: LinearSolver,
    shift: f64,
    judge: &mut Judge,
) -> Result<Run> {
    let qp = session.qp;
    let (mut lower, mut upper) = (alloc::copy(qp.lower)?, alloc::copy(qp.upper)?);
    for k in (qp.n()..qp.len()).filter(|&k| qp.is_fixed(k)) {
        lower[k] = qp.rows.column(k - qp.n()).dot(x);
        upper[k] = lower[k];
    }
    let session = session.continued_on(Qp { lower: &lower, upper: &upper, ..qp });
    let mut newton = Newton::new(session.qp, solver, shift, session.monitor)?;
    let outcome = interior::solve(
        &session,
        &mut newton,
        &mut Polisher::new(session.qp, session.monitor)?,
        judge,
    )?;
    Ok(Run::new(Method::InteriorPoint, session.iterations(), outcome).using(&newton))
}

/// Negative curvature that passed for rounding has drawn the method away. So look for the
/// stationary point that the minimum has turned into, with the one back end that takes any pivots.
/// If there is none, the curvature is real after all.
fn solve_indefinite(session: &Session, polisher: &mut Polisher, judge: &mut Judge) -> Result<Run> {
    let mut newton = Newton::new(session.qp, LinearSolver::Sparse, 0.0, session.monitor)?;
    let mut outcome = interior::solve(session, &mut newton, polisher, judge)?;
    if matches!(outcome, Outcome::Stalled)
        && !judge.is_close()
        && let Convexity::NotConvex { index } =
            session.qp.hessian.strict_convexity(session.monitor.threads())?
    {
        outcome = Outcome::NotConvex(index);
    }
    Ok(Run::new(Method::InteriorPoint, session.iterations(), outcome).using(&newton))
}
