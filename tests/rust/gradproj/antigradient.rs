//! The SVR report's method.

use qpkit::gradproj::{self, Solution, antigradient};
use qpkit::{Control, Status};

use super::case::{Case, INF};

fn solve(case: &Case, constant_step: bool) -> Solution {
    let mut options = antigradient::Options::default();
    (options.constant_step, options.tolerance, options.history) = (constant_step, 1e-6, usize::MAX);
    antigradient::solve(&case.problem(), &options, &Control::default()).unwrap()
}

#[test]
fn both_steps_descend_to_the_minimum_with_one_product_each() {
    let regression = Case::regression(30, 0.5, |x, y| (-1e3 * (x - y).powi(2)).exp());
    for case in [regression, Case::planted(30, 4, 50, 1).0] {
        let minimum = case.solve(&gradproj::Options::default()).objective;
        let [exact, constant] = [false, true].map(|constant_step| solve(&case, constant_step));
        for solution in [&exact, &constant] {
            assert_eq!(solution.status, Status::Solved);
            case.assert_feasible(&solution.x);
            assert!((case.objective(&solution.x) - minimum).abs() < 1e-9);
            assert!(solution.history.is_sorted_by(|p, q| p.objective >= q.objective));
            assert!((solution.history[solution.iterations].objective - minimum).abs() < 1e-9);
        }
        assert!(exact.products <= exact.iterations + 2 && exact.iterations < constant.iterations);
    }
}

#[test]
fn the_constant_step_is_the_inverse_of_the_largest_eigenvalue() {
    // The second difference matrix, whose largest eigenvalues lie close together.
    let n = 40;
    let entry = |k: usize| [2.0, -1.0].get((k % n).abs_diff(k / n)).copied().unwrap_or(0.0);
    let h = Vec::from_iter((0..n * n).map(entry));
    let step = solve(&Case::in_box(&h, &vec![1.0; n], -INF, INF), true).history[1].step;
    let largest = 2.0 + 2.0 * (std::f64::consts::PI / (n + 1) as f64).cos();
    assert!((step * largest - 1.0).abs() < 1e-9, "{}", step * largest);
}

#[test]
fn a_step_that_nothing_ends_is_unbounded() {
    let case = Case::in_box(&[0.0], &[-1.0], 0.0, INF);
    assert!(
        [false, true].iter().all(|&constant| solve(&case, constant).status == Status::Unbounded)
    );
}
