//! Gradient projection for `quadprog`, where the constraints are a box cut by disjoint equalities.

use super::judge::Judge;
use super::session::{Outcome, Session};
use crate::control::Stop;
use crate::gradproj::{Descent, Goal, Method, Model};
use crate::ipm::newton::Newton;
use crate::knapsack::BlockSet;
use crate::linalg::{SparseBuf, Storage, alloc, vector};
use crate::problem::{Point, Qp};
use crate::{Matrix, Progress, Result, Status};

/// Gradient projection runs in slices of this share of the time predicted for the interior point.
/// It gets two, and a further one each time that the last left only this share of the residual.
const SLICE_SHARE: f64 = 0.06;
const PROMISING: f64 = 1e-2;
const MAX_SLICES: usize = 8;

/// The usual number of interior-point iterations.
const INTERIOR_ITERATIONS: f64 = 12.0;

/// Costs, in operations of a dense factorisation: of an entry in a product, dense and sparse, and
/// of the vector work for one variable in an iteration of either method.
const DENSE_ENTRY: f64 = 4.0;
const SPARSE_ENTRY: f64 = 40.0;
const PROJECTION_VARIABLE: f64 = 1000.0;
const INTERIOR_VARIABLE: f64 = 5000.0;

/// A slice of fewer products than this tells nothing.
const LEAST_BUDGET: usize = 6;

/// The last digits are cheap, so the method aims this far below the tolerance, down to rounding.
const MARGIN: f64 = 1e-4;
const LEAST_GOAL: f64 = 1e-15;

/// The search for a local minimum has no other method to fall back on.
const LOCAL_MAX_ITERATIONS: usize = 100_000;

/// A stationary point is shaken by this share of its size, to see if it is a saddle, at most so
/// often.
const SHAKE: f64 = 1e-3;
const MAX_SHAKES: usize = 20;

/// The feasible set of a problem whose rows are all equalities with disjoint supports.
pub struct Blocks {
    set: BlockSet,
    /// The quantity of each block.
    rows: Vec<usize>,
}

impl Blocks {
    /// Reads the rows once at most.
    pub fn find(qp: Qp) -> Result<Option<Self>> {
        let n = qp.n();
        let rows = alloc::collect((n..qp.len()).filter(|&k| qp.is_live(k)))?;
        let mut entries = 0;
        let mut transpose = SparseBuf::with_capacity(n, rows.len(), n)?;
        for &k in &rows {
            entries += qp.rows.column(k - n).nonzero_count();
            if !qp.is_fixed(k) || entries > n {
                return Ok(None);
            }
            qp.rows.column(k - n).entries().try_for_each(|(j, c)| transpose.push(j, c))?;
            transpose.end_column()?;
        }
        let (aeq, beq) =
            (transpose.view().transpose()?, alloc::collect(rows.iter().map(|&k| qp.lower[k]))?);
        let set = BlockSet::new(
            Some(Matrix::of_sparse(aeq.view())),
            &beq,
            &qp.lower[..n],
            &qp.upper[..n],
        )?;
        Ok(set.ok().map(|set| Self { set, rows }))
    }

    pub fn is_box(&self) -> bool {
        self.rows.is_empty()
    }

    /// Runs within a budget. Returns the point reached if the method ended, as opposed to ran out.
    pub fn attempt(
        &self,
        session: &Session,
        newton: &Newton,
        judge: &Judge,
        start: &[f64],
    ) -> Result<Option<(Point, usize)>> {
        let budget = budget(session.qp, newton);
        if budget < LEAST_BUDGET {
            return Ok(None);
        }
        let mut descent = self.descent(session, start)?;
        let mut residual = f64::INFINITY;
        for slice in 1..=MAX_SLICES {
            let status = run(session, &mut descent, judge, slice * budget, usize::MAX)?;
            if matches!(
                status,
                Status::Solved | Status::Stalled | Status::TimeLimit | Status::Cancelled
            ) {
                return Ok(Some((self.point(session.qp, &descent)?, descent.iterations())));
            }
            if status != Status::IterationLimit || descent.residual() >= PROMISING * residual {
                break;
            }
            residual = descent.residual();
        }
        Ok(None)
    }

    /// Descends on an indefinite objective until shaking the point leads no lower.
    /// Returns the outcome and the iterations.
    pub fn local_minimum(
        &self,
        session: &Session,
        judge: &mut Judge,
        start: &[f64],
    ) -> Result<(Outcome, usize)> {
        let qp = session.qp;
        let (mut start, mut lowest, mut iterations) = (alloc::copy(start)?, f64::INFINITY, 0);
        for shake in 0..MAX_SHAKES {
            let mut descent = self.descent(session, &start)?;
            let left = session.monitor.max_iterations(LOCAL_MAX_ITERATIONS) - iterations;
            let status = run(session, &mut descent, judge, usize::MAX, left)?;
            iterations += descent.iterations();
            let is_lower = descent.objective() + f64::EPSILON.sqrt() * descent.objective().abs()
                < lowest - SHAKE.powi(5);
            if is_lower {
                lowest = descent.objective();
                judge.insist_on(&self.point(qp, &descent)?);
            }
            match status {
                Status::Unbounded => {
                    return Ok((Outcome::Unbounded(alloc::copy(descent.ray())?), iterations));
                }
                Status::IterationLimit => {
                    return Ok((Outcome::Stopped(Stop::IterationLimit), iterations));
                }
                Status::TimeLimit => return Ok((Outcome::Stopped(Stop::TimeLimit), iterations)),
                Status::Cancelled => return Ok((Outcome::Stopped(Stop::Cancelled), iterations)),
                _ if !is_lower => break,
                _ => shake_point(qp, descent.x(), shake, &mut start),
            }
        }
        Ok((
            if judge.only_rounding_is_left() { Outcome::LocalMinimum } else { Outcome::Stalled },
            iterations,
        ))
    }

    fn descent<'a>(&'a self, session: &Session<'a>, start: &[f64]) -> Result<Descent<'a>> {
        let (qp, threads) = (session.qp, session.monitor.threads());
        Descent::new(
            Model { h: qp.hessian, f: qp.f, origin: None, set: &self.set, threads },
            start,
            Method::default(),
        )
    }

    fn point(&self, qp: Qp, descent: &Descent) -> Result<Point> {
        let (x, mut w) = (alloc::copy(descent.x())?, alloc::zeros(qp.len())?);
        for (j, &gradient) in descent.reduced_gradient().iter().enumerate() {
            w[j] = if x[j] == qp.limit(j, -gradient) { -gradient } else { 0.0 };
        }
        self.rows.iter().zip(descent.multipliers()).for_each(|(&k, &multiplier)| w[k] = multiplier);
        Ok(Point { x, w })
    }
}

fn run(
    session: &Session,
    descent: &mut Descent,
    judge: &Judge,
    max_products: usize,
    max_iterations: usize,
) -> Result<Status> {
    let goal = Goal {
        absolute: 0.0,
        relative: (MARGIN * judge.tolerances.optimality).max(LEAST_GOAL),
        max_products,
    };
    let max_iterations = session.monitor.max_iterations(usize::MAX).min(max_iterations);
    descent.run(goal, &mut |progress: Progress| {
        let is_spent = progress.iteration >= max_iterations;
        session
            .monitor
            .report(Progress { primal_residual: 0.0, complementarity: 0.0, ..progress })
            .or(is_spent.then_some(Stop::IterationLimit))
    })
}

/// The products that cost [`SLICE_SHARE`] of an interior-point solve.
fn budget(qp: Qp, newton: &Newton) -> usize {
    let (hessian, n) =
        (qp.hessian.half().map_or(qp.hessian.view(), Matrix::of_dense), qp.n() as f64);
    let entry = if matches!(hessian.0, Storage::Dense(_)) { DENSE_ENTRY } else { SPARSE_ENTRY };
    let product = entry * hessian.stored_len() as f64;
    let interior =
        INTERIOR_ITERATIONS * (newton.factor_cost() + 3.0 * product + INTERIOR_VARIABLE * n);
    (SLICE_SHARE * interior / (product + PROJECTION_VARIABLE * n)) as usize
}

/// Moves every variable a little, by a fixed irregular pattern, and inward if it is at a bound.
fn shake_point(qp: Qp, x: &[f64], round: usize, shaken: &mut [f64]) {
    let size = vector::norm_inf(x).max(1.0);
    for (j, (shaken, &x)) in shaken.iter_mut().zip(x).enumerate() {
        let amount = SHAKE
            * size.min(qp.upper[j] - qp.lower[j])
            * (((round + 1) * (j + 1).pow(2)) as f64).sin();
        *shaken = if qp.clamp(j, x + amount) == x + amount { x + amount } else { x - amount };
    }
}
