//! Choosing a back end from the work that each would do, whatever the storage of the data.

use super::BackEnd;
use super::dense::DenseBackEnd;
use super::iterative::IterativeBackEnd;
use super::mirrored::MirroredBackEnd;
use super::sparse::Analysis;
use crate::Result;
use crate::control::Monitor;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::ldl::Ordering;
use crate::problem::Qp;

/// How Newton systems are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Dense or sparse, whichever is predicted to be faster.
    #[default]
    Auto,
    /// A dense factorisation.
    Dense,
    /// A sparse factorisation.
    Sparse,
    /// Preconditioned GMRES, which only multiplies. It suits equalities with disjoint supports.
    Gmres,
}

pub(super) fn back_end<'a>(
    qp: Qp<'a>,
    solver: LinearSolver,
    monitor: &'a Monitor,
) -> Result<(LinearSolver, Box<dyn BackEnd + 'a>)> {
    let threads = monitor.threads();
    if solver == LinearSolver::Gmres {
        return Ok((solver, Box::new(IterativeBackEnd::new(qp, monitor)?)));
    }
    let dense_cost = dense_cost(qp);
    let entries = qp.hessian.view().stored_len() / 2 + qp.rows.stored_len() + qp.len();
    let auto = solver == LinearSolver::Auto;
    if solver == LinearSolver::Sparse
        || (auto && Ordering::least_cost(qp.len(), entries) < dense_cost)
    {
        let analysis = Analysis::new(qp)?;
        if !auto || analysis.ordering().cost() < dense_cost {
            return Ok((LinearSolver::Sparse, Box::new(analysis.into_back_end(threads)?)));
        }
    }
    let back_end: Box<dyn BackEnd> = match MirroredBackEnd::suits(qp) {
        Some(half) => Box::new(MirroredBackEnd::new(qp, half, threads)?),
        None => Box::new(DenseBackEnd::new(qp, threads)?),
    };
    Ok((LinearSolver::Dense, back_end))
}

fn dense_cost(qp: Qp) -> f64 {
    let count = |test: &dyn Fn(usize) -> bool| (0..qp.len()).filter(|&k| test(k)).count() as f64;
    let mut variables = count(&|k| k < qp.n() && qp.is_live(k));
    if MirroredBackEnd::suits(qp).is_some() {
        variables /= 2.0;
    }
    let equalities = count(&|k| k >= qp.n() && qp.is_fixed(k));
    let inequalities = count(&|k| k >= qp.n() && qp.is_live(k)) - equalities;
    // Folding a row costs a product of two vectors, and a pass to prepare it.
    let folding = variables * (variables + 60.0);
    Cholesky::cost(variables + equalities) + inequalities * folding
}
