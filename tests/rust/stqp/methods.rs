//! The local methods, limits, and input that is odd or wrong.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

use qpkit::stqp::{self, Method, Options, Problem, Selection};
use qpkit::{Control, Matrix, Progress, Status};

use super::{Case, METHODS, control, dot, options};

#[test]
fn every_method_ends_at_a_stationary_point() {
    let mut case = Case::nowak(67, 0.9, 4);
    case.c = (0..67).map(|i| f64::from(i).sin()).collect();
    for method in METHODS {
        for selection in [Selection::MostViolating, Selection::SecondOrder] {
            let mut options = options(method);
            options.selection = selection;
            let solution = case.solve_with(&options, &Control::default());
            assert!(matches!(solution.status, Status::Solved | Status::Stationary));
            let gradient = case.gradient(&solution.x);
            assert!(gradient.iter().all(|&slope| slope >= dot(&gradient, &solution.x) - 1e-8));
        }
    }
}

#[test]
fn smo_stays_in_the_basin_of_its_start() {
    // Two convex edges, with minima of -1 and -2 at their midpoints, and a ridge between them.
    let case = Case::new(4, |i, j| match (i, j) {
        (1, 0) => -4.0,
        (3, 2) => -8.0,
        _ => 5.0 * f64::from(i != j),
    });
    let mut problem = case.problem();
    problem.x0 = Some(&[9.0, 1.0, 0.5, 0.0]);
    let solve = |method| stqp::solve(&problem, &options(method), &Control::default()).unwrap();
    let local = solve(Method::Smo);
    assert!((local.objective + 1.0).abs() < 1e-14 && !local.proven);
    assert!((solve(Method::Auto).objective + 2.0).abs() < 1e-14);
}

#[test]
fn smo_leaves_a_saddle() {
    // On a cycle of five the barycentre is stationary at -1/5, and an edge has -1/4.
    let cycle = Case::new(5, |i, j| -f64::from(i - j == 1 || i - j == 4));
    assert!((cycle.solve(Method::Smo).objective + 0.25).abs() < 1e-14);
}

#[test]
fn an_ill_conditioned_face_takes_few_steps() {
    // A planted interior minimum, and a condition number of about 1e7.
    let mut case = Case::new(20, |i, j| (-((i - j) as f64 / 2.7).powi(2)).exp());
    let planted: Vec<f64> = (1..=20).map(|i| f64::from(i) / 210.0).collect();
    case.c = case.gradient(&planted).iter().map(|slope| -slope).collect();
    let solution = case.solve(Method::Smo);
    assert!(solution.iterations < 500);
    assert!(solution.x.iter().zip(&planted).all(|(x, y)| (x - y).abs() < 1e-7));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    // A graph's many equal minima would show any race.
    let graph = Case::new(90, |i, j| -f64::from(i != j && (i * i + j * j + i * j) % 7 > 1));
    for case in [graph, Case::nowak(120, 0.8, 1)] {
        for (method, starts) in [(Method::Auto, 20), (Method::SmoCg, 300), (Method::Exact, 0)] {
            let mut options = options(method);
            (options.starts, options.seed) = (Some(starts), 7);
            let [one, two, five] = [1, 2, 5].map(|threads| {
                let solution = case.solve_with(&options, &control(|c| c.threads = threads));
                (solution.x, solution.bound, solution.starts, solution.nodes)
            });
            assert!(one == two && one == five);
        }
    }
}

#[test]
fn limits_and_the_callback_end_an_endless_search() {
    let case = Case::nowak(300, 0.95, 1);
    for method in [Method::Auto, Method::SmoCg, Method::Exact] {
        let mut options = options(method);
        options.starts = Some(usize::MAX);
        let status = |control| case.solve_with(&options, &control).status;
        for millis in [0, 20] {
            let limit = Some(Duration::from_millis(millis));
            assert_eq!(status(control(|c| c.max_time = limit)), Status::TimeLimit);
        }
        assert_eq!(status(control(|c| c.max_iterations = Some(3))), Status::IterationLimit);
        let calls = Cell::new(0);
        let stop_at_third = |_: &Progress| match calls.replace(calls.get() + 1) {
            2 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        assert_eq!(status(control(|c| c.progress = Some(&stop_at_third))), Status::Cancelled);
        assert_eq!(calls.get(), 3);
    }
}

#[test]
fn the_target_ends_the_starts() {
    let mut options = options(Method::SmoCg);
    options.target = -6.574 / 2.0;
    let solution = Case::nowak(100, 0.75, 1).solve_with(&options, &Control::default());
    assert!(solution.objective <= options.target && solution.starts < 2000);

    // A vertex meets this one, and the answer must still be stationary.
    options.target = f64::INFINITY;
    let solution = Case::nowak(30, 0.9, 1).solve_with(&options, &Control::default());
    assert_eq!((solution.status, solution.starts), (Status::Stationary, 0));
}

#[test]
fn degenerate_problems_are_solved() {
    // In the last, the best vertex is isolated in the convexity graph.
    let isolated = Case::new(3, |i, j| [[0.0, 0.0, 0.0], [-3.0, 0.0, 0.0], [4.0, 4.0, -2.0]][i][j]);
    let linear = Case { q: vec![0.0; 9], c: vec![2.0, -1.0, 0.0] };
    let cases = [
        (Case::new(1, |_, _| 3.0), 1.5),
        (Case::new(4, |_, _| 0.0), 0.0),
        (linear, -1.0),
        (isolated, -1.0),
    ];
    for (case, optimum) in cases {
        for method in METHODS {
            let solution = case.solve(method);
            assert!(matches!(solution.status, Status::Solved | Status::Stationary));
            assert!(solution.objective == optimum || (method == Method::Smo && !solution.proven));
        }
    }
}

#[test]
fn only_the_symmetric_part_counts_in_either_storage() {
    let dense = Matrix::dense(2, 2, &[0.0, -4.0, 0.0, 0.0]).unwrap();
    let sparse = Matrix::sparse(2, &[0, 1, 1], &[1], &[-4.0]).unwrap();
    for q in [dense, sparse] {
        let solution =
            stqp::solve(&Problem::new(q), &Options::default(), &Control::default()).unwrap();
        assert_eq!((solution.x, solution.objective, solution.asymmetry), (vec![0.5; 2], -0.5, 1.0));
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let message = |q: &[f64], c, start| {
        let mut problem = Problem::new(Matrix::dense(q.len() / 2, 2, q).unwrap());
        (problem.c, problem.x0) = (c, start);
        stqp::solve(&problem, &Options::default(), &Control::default()).unwrap_err().to_string()
    };
    assert_eq!(message(&[0.0, f64::NAN, 0.0, 0.0], None, None), "Q(2,1) is NaN");
    assert_eq!(message(&[0.0; 6], None, None), "Q is 3-by-2 but must be square");
    assert_eq!(message(&[0.0; 4], Some(&[0.0, f64::INFINITY]), None), "c(2) is infinite");
    assert!(message(&[0.0; 4], Some(&[0.0]), None).starts_with("c has 1 entries"));
    assert_eq!(message(&[0.0; 4], None, Some(&[2.0, -1.0])), "x0(2) is negative");
    assert_eq!(message(&[0.0; 4], None, Some(&[0.0, 0.0])), "x0 must have a positive entry");
}
