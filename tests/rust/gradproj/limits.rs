//! Limits, the history, and data that is empty or wrong.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

use qpkit::gradproj::{self, Hessian, LineSearch, Options, StepRule};
use qpkit::{Control, Error, Progress, Status};

use super::case::{Case, INF};

fn hard() -> Case {
    Case::regression(40, 100.0, |x, y| (-30.0 * (x - y).powi(2)).exp())
}

#[test]
fn a_limit_returns_the_lowest_point_of_the_history() {
    let (case, mut options, mut control) = (hard(), Options::default(), Control::default());
    (options.step_rule, options.line_search) = (StepRule::Bb1, LineSearch::DaiFletcher);
    (options.finish_on_face, options.history) = (false, usize::MAX);
    let mut went_back = false;
    for limit in 0..40 {
        control.max_iterations = Some(limit);
        let solution = gradproj::solve(&case.problem(), &options, &control).unwrap();
        assert_eq!((solution.status, solution.history.len()), (Status::IterationLimit, limit + 1));
        let lowest =
            solution.history.iter().fold(INF, |lowest, record| record.objective.min(lowest));
        case.assert_feasible(&solution.x);
        assert!((case.objective(&solution.x) - lowest).abs() <= 1e-9 * lowest.abs());
        went_back |= solution.history[limit].objective > lowest;
    }
    assert!(went_back);
}

#[test]
fn time_and_the_callback_stop_a_solve() {
    let (case, options) = (hard(), Options::default());
    let stop = |progress: &Progress| match progress.iteration {
        ..3 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let (mut timed, mut watched) = (Control::default(), Control::default());
    timed.max_time = Some(Duration::ZERO);
    watched.progress = Some(&stop);
    for (control, expected) in [(timed, (Status::TimeLimit, 0)), (watched, (Status::Cancelled, 3))]
    {
        let solution = gradproj::solve(&case.problem(), &options, &control).unwrap();
        assert_eq!((solution.status, solution.iterations), expected);
        case.assert_feasible(&solution.x);
    }
}

#[test]
fn a_product_that_fails_ends_the_solve() {
    let (case, calls) = (hard(), Cell::new(0));
    let refuse = |_: &[f64], _: &mut [f64]| {
        calls.set(calls.get() + 1);
        ControlFlow::Break(())
    };
    let poison = |_: &[f64], y: &mut [f64]| {
        y.fill(f64::NAN);
        ControlFlow::Continue(())
    };
    let solve = |h| {
        let mut problem = case.problem();
        problem.h = h;
        gradproj::solve(&problem, &Options::default(), &Control::default())
    };
    assert!(matches!(solve(Hessian::Product(&refuse)), Err(Error::Cancelled)) && calls.get() == 1);
    assert_eq!(solve(Hessian::Product(&poison)).unwrap().status, Status::NumericalFailure);
}

#[test]
fn a_tolerance_below_rounding_stalls_soon_at_a_good_point() {
    let mut options = Options::default();
    options.optimality_tolerance = 0.0;
    for seed in 0..40 {
        let (case, _) = Case::planted(50, 4, 60, seed);
        options.finish_on_face = seed % 2 == 0;
        let solution = case.solve(&options);
        assert!(solution.status == Status::Stalled && solution.iterations < 2000, "seed {seed}");
        case.assert_stationary(&solution, 1e-13);
    }
}

#[test]
fn a_start_at_the_solution_takes_no_step() {
    let (case, planted) = Case::planted(30, 3, 40, 2);
    let mut problem = case.problem();
    problem.x0 = Some(&planted);
    let solution = gradproj::solve(&problem, &Options::default(), &Control::default()).unwrap();
    assert_eq!((solution.status, solution.products, &solution.x), (Status::Solved, 1, &planted));
}

#[test]
fn threads_do_not_change_the_answer() {
    let (case, _) = Case::planted(800, 5, 100, 3);
    let [serial, parallel] = [1, 3].map(|threads| {
        let mut control = Control::default();
        (control.threads, control.max_iterations) = (threads, Some(20));
        gradproj::solve(&case.problem(), &Options::default(), &control).unwrap().x
    });
    assert_eq!(serial, parallel);
}

#[test]
fn empty_problems_and_empty_sets() {
    assert_eq!(Case::default().solve(&Options::default()).status, Status::Solved);
    let mut case = Case::in_box(&[1.0], &[1.0], 0.0, 1.0);
    for (a, b, status) in
        [(0.0, 0.0, Status::Solved), (0.0, 1.0, Status::Infeasible), (1.0, 2.0, Status::Infeasible)]
    {
        (case.aeq, case.beq) = (vec![a], vec![b]);
        assert_eq!(case.solve(&Options::default()).status, status);
    }
}

#[test]
fn rows_of_extreme_size_never_give_a_false_answer() {
    for (seed, scale) in [1e-300, 1e-170, 1e-100, 1e100, 1e170, 1e300].into_iter().enumerate() {
        let (mut case, planted) = Case::planted(20, 2, 30, seed as u64);
        case.aeq.iter_mut().chain(&mut case.beq).for_each(|value| *value *= scale);
        let solution = case.solve(&Options::default());
        let is_right = (solution.objective - case.objective(&planted)).abs() < 1e-9;
        assert!(is_right || solution.status != Status::Solved, "{scale}");
        assert!(solution.status == Status::Solved || scale.log10().abs() > 150.0, "{scale}");
    }
}

#[test]
fn bad_data_is_named() {
    let refusal = |spoil: fn(&mut Case)| {
        let mut case = Case::in_box(&[1.0, 0.0, 0.0, 1.0], &[0.0; 2], 0.0, 1.0);
        spoil(&mut case);
        gradproj::solve(&case.problem(), &Options::default(), &Control::default())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal(|case| case.h[1] = f64::NAN), "H(2,1) is NaN");
    assert_eq!(refusal(|case| case.ub[1] = f64::NAN), "ub(2) is NaN");
    assert!(refusal(|case| case.lb.push(0.0)).starts_with("lb has 3 entries"));
    let overlap = refusal(|case| (case.aeq, case.beq) = (vec![1.0, 0.0, 1.0, 1.0], vec![1.0; 2]));
    assert!(overlap.starts_with("Aeq has entries in rows 1 and 2 of column 2"));
}
