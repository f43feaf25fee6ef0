//! The PDIP report's method.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::time::Duration;

use qpkit::qp::{LinearSolver, pdip};
use qpkit::{Control, Event, Matrix, Progress, Status};

use super::case::{Case, INF, by_columns, distance};
use super::planted::Random;

/// A problem with the factor 1/2, as `quadprog` takes it.
fn on_simplices(n: usize, m: usize) -> Case {
    let random = &mut Random::new(1);
    let aeq = (0..m).map(|i| (0..n).map(|j| f64::from(j % m == i)).collect()).collect();
    Case { aeq, beq: vec![1.0; m], ..Case::new(random.hessian(n, 1e3), &random.vector(n, 1.0)) }
        .within(0.0, INF)
}

fn run(case: &Case, solver: LinearSolver, control: &Control) -> qpkit::Result<pdip::Solution> {
    let n = case.f.len();
    let quadratic: Vec<f64> = by_columns(&case.h, n).iter().map(|h| h / 2.0).collect();
    let a = by_columns(&case.aeq, n);
    let problem = pdip::Problem::new(
        Matrix::dense(n, n, &quadratic)?,
        &case.f,
        Matrix::dense(case.beq.len(), n, &a)?,
        &case.beq,
    );
    let mut options = pdip::Options::default();
    options.linear_solver = solver;
    pdip::solve(&problem, &options, control)
}

#[test]
fn both_solvers_reach_quadprogs_answer_in_the_reports_number_of_rows() {
    let case = on_simplices(120, 24);
    let expected = case.solve();
    for solver in [LinearSolver::Auto, LinearSolver::Gmres] {
        let found = run(&case, solver, &Control::default()).unwrap();
        assert_eq!(found.status, Status::Solved);
        assert!(
            found.last.iteration < 25 && found.last.gap < 1e-14 && found.last.dual_residual < 1e-11
        );
        assert!((found.last.objective - case.objective(&expected.x)).abs() < 1e-12);
        assert!(
            distance(&found.x, &expected.x) < 1e-8
                && distance(&found.eqlin, &expected.multipliers.eqlin) < 1e-8
        );
    }
}

#[test]
fn the_start_is_the_centre_and_is_primal_and_dual_feasible() {
    let rows = RefCell::new(Vec::new());
    let record = |progress: &Progress| {
        rows.borrow_mut()
            .extend(Some(*progress).filter(|progress| progress.event == Event::Iteration));
        ControlFlow::Continue(())
    };
    let mut control = Control::default();
    control.max_iterations = Some(0);
    control.progress = Some(&record);
    let start = run(&on_simplices(20, 5), LinearSolver::Auto, &control).unwrap();
    assert_eq!((start.status, start.x), (Status::IterationLimit, vec![0.25; 20]));
    assert!(start.lower.iter().all(|&lower| lower > 0.0));
    let [row] = rows.borrow()[..] else { panic!("expected one row") };
    assert!(row.primal_residual < 1e-15 && row.dual_residual < 1e-14);
}

#[test]
fn a_stop_between_two_rows_is_no_stall_and_ends_the_iteration() {
    let cancel = |progress: &Progress| match (progress.iteration, progress.event) {
        (2, Event::Iteration) => {
            // A heartbeat is due after this.
            std::thread::sleep(Duration::from_millis(50));
            ControlFlow::Continue(())
        }
        (2.., _) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let mut control = Control::default();
    control.progress = Some(&cancel);
    for solver in [LinearSolver::Dense, LinearSolver::Sparse, LinearSolver::Gmres] {
        let stopped = run(&on_simplices(20, 5), solver, &control).unwrap();
        assert_eq!((stopped.status, stopped.last.iteration), (Status::Cancelled, 2));
    }
}

#[test]
fn overlapping_simplices_are_refused_by_column() {
    let mut case = on_simplices(6, 2);
    case.aeq[0][3] = 1.0;
    let message = run(&case, LinearSolver::Auto, &Control::default()).unwrap_err().to_string();
    assert_eq!(
        message,
        "A and b do not describe disjoint simplices: column 4 of A is not a single 1"
    );
}
