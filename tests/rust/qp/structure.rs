//! Structure that `quadprog` finds by itself.

use qpkit::qp::{self, Algorithm, LinearSolver, Method, Options};
use qpkit::{Control, Matrix, Status};

use super::case::{Case, INF, diagonal, distance, dot};
use super::planted::{Random, plant};

fn on_blocks(condition: f64) -> (Case, Vec<f64>) {
    let (random, n) = (&mut Random::new(1), 400);
    let aeq = (0..40).map(|i| (0..n).map(|j| f64::from(j * 7 % 40 == i)).collect()).collect();
    let (h, x) = (random.hessian(n, condition), random.vector(n, 1.0));
    (plant(random, Case { h, aeq, ..Case::default() }, &x, 0.0, INF), x)
}

#[test]
fn disjoint_equalities_get_gradient_projection_unless_it_is_slow_or_declined() {
    let (easy, x) = on_blocks(2.0);
    let (projected, interior) =
        (easy.solve(), easy.solve_with(|options| options.algorithm = Algorithm::InteriorPoint));
    assert_eq!(
        (projected.method, interior.method),
        (Method::GradientProjection, Method::InteriorPoint)
    );
    assert!(distance(&projected.x, &x) < 1e-10 && distance(&interior.x, &x) < 1e-10);
    assert!(easy.kkt_error(&projected) < 1e-10);

    let (hard, x) = on_blocks(1e8);
    let found = hard.solve();
    assert_eq!((found.status, found.method), (Status::Solved, Method::InteriorPoint));
    assert!(distance(&found.x, &x) < 1e-6);
}

/// The dual of a regression on `points`, with one more row that is not mirrored.
fn regression(points: &[f64], kernel: impl Fn(f64, f64) -> f64, cost: f64) -> Case {
    let signed = || [1.0, -1.0].into_iter().flat_map(|sign| points.iter().map(move |&t| (sign, t)));
    let h = signed().map(|(a, s)| signed().map(|(b, t)| a * b * kernel(s, t)).collect()).collect();
    let f: Vec<f64> = signed().map(|(sign, t)| 0.01 - sign * (3.0 * t).sin()).collect();
    let signs: Vec<f64> = signed().map(|(sign, _)| sign).collect();
    Case::new(h, &f).equal(&signs, 0.0).within(0.0, cost)
}

#[test]
fn a_mirrored_hessian_gives_the_answer_of_the_whole_matrix() {
    let points = Random::new(2).vector(60, 1.0);
    let plain = regression(&points, |s, t| (-4.0 * (s - t).powi(2)).exp(), 10.0);
    for case in [plain.clone(), plain.at_most(&[1.0; 120], 5.0)] {
        let [half, whole] = [LinearSolver::Dense, LinearSolver::Sparse]
            .map(|solver| case.solve_with(|options| options.linear_solver = solver));
        assert_eq!((half.status, whole.status), (Status::Solved, Status::Solved));
        assert!(case.kkt_error(&half) < 1e-9 && (half.objective - whole.objective).abs() < 1e-9);
    }
}

#[test]
fn a_polynomial_kernel_on_unscaled_data_is_solved() {
    // Entries reach 1e11 and the rank is 3. Shifting the points changes the features' basis, and
    // with no penalty to speak of on the weights, hardly the optimum.
    let points: Vec<f64> = Random::new(3).vector(80, 1.0);
    let [near, far] = [0.0, 300.0].map(|shift| {
        regression(&points, |s, t| ((300.0 * s + shift) * (300.0 * t + shift) + 1.0).powi(2), 100.0)
            .solve()
    });
    assert_eq!((near.status, far.status), (Status::Solved, Status::Solved));
    assert!(
        (near.objective / far.objective - 1.0).abs() < 1e-3,
        "{} {}",
        near.objective,
        far.objective
    );
}

#[test]
fn an_indefinite_objective_on_a_box_gets_a_minimum_and_not_the_saddle() {
    let saddle = Case::new(vec![vec![1.0, 2.0], vec![2.0, 1.0]], &[0.0, 0.0]);
    let local = |case: &Case| case.solve_with(|options| options.algorithm = Algorithm::Local);
    let boxed = saddle.clone().within(-1.0, 1.0);
    assert_eq!(boxed.solve().status, Status::NotConvex);
    assert_eq!((local(&boxed).status, local(&boxed).objective), (Status::Stationary, -1.0));
    assert_eq!(local(&boxed.at_most(&[1.0, 2.0], 1.0)).status, Status::NotConvex);

    let ray = local(&saddle).ray.unwrap();
    assert!(saddle.objective(&ray) < 0.0);
    assert_eq!(local(&Case::new(diagonal(&[-1.0]), &[0.0]).within(0.0, 2.0)).x, [2.0]);
}

#[test]
fn a_dense_row_leaves_a_large_sparse_problem_sparse() {
    // The nearest point of the simplex. A dense matrix of this order would take 20 GB.
    let n = 50_000;
    let (starts, ones): (Vec<usize>, _) = ((0..=n).collect(), vec![1.0; n]);
    let f: Vec<f64> = (0..n).map(|j| if j % 10 == 0 { -1.0 } else { 0.0 }).collect();
    let zeros = vec![0.0; n];
    let problem = qp::Problem::new(&f)
        .hessian(Matrix::sparse(n, &starts, &starts, &ones).unwrap())
        .inequalities(Matrix::dense(1, n, &ones).unwrap(), &[1.0])
        .lower_bounds(&zeros);
    let found = qp::solve(&problem, &Options::default(), &Control::default()).unwrap();
    assert_eq!((found.status, found.linear_solver), (Status::Solved, Some(LinearSolver::Sparse)));
    assert!((dot(&f, &found.x) + 1.0).abs() < 1e-10 && (found.x[0] - 2e-4).abs() < 1e-13);
}
