use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::linalg::scan::Entry;

const TOLERANCE: f64 = 1e-9;
const SELECTIONS: [Selection; 2] = [Selection::MostViolating, Selection::SecondOrder];

/// The dual of a support vector machine on random points, with `shift` added to the diagonal.
struct Case {
    hessian: Vec<f32>,
    linear: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Case {
    fn new(n: usize, shift: f32) -> Self {
        let mut rng = SmallRng::seed_from_u64(n as u64);
        let points: Vec<[f32; 8]> = (0..n).map(|_| rng.random()).collect();
        let kernel = |i: usize, j: usize| {
            let distance: f32 = (0..8).map(|k| (points[i][k] - points[j][k]).powi(2)).sum();
            (-distance).exp() + if i == j { shift } else { 0.0 }
        };
        let linear: Vec<f64> = (0..n).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect();
        Self {
            hessian: (0..n * n).map(|k| kernel(k % n, k / n)).collect(),
            lower: linear.iter().map(|&f| (-3.0 * f).min(0.0)).collect(),
            upper: linear.iter().map(|&f| (-5.0 * f).max(0.0)).collect(),
            linear,
        }
    }

    /// Solves from zero, in calls of `max_steps`, and returns the point and the number of steps.
    fn solve<T: Entry>(
        &self,
        values: &[T],
        selection: Selection,
        max_steps: usize,
    ) -> (Vec<f64>, usize) {
        let n = self.linear.len();
        let (mut x, mut gradient, mut steps) = (vec![0.0; n], self.linear.clone(), 0);
        let mut smo = Smo::new(n + 40).unwrap();
        loop {
            let (lower, upper) = (&self.lower, &self.upper);
            let point = Point { x: &mut x, gradient: &mut gradient, lower, upper };
            let settings = Settings { selection, tolerance: TOLERANCE, max_steps };
            let outcome = smo.solve(&mut Block { values, stride: n }, point, settings);
            steps += outcome.steps;
            if outcome.violation <= TOLERANCE {
                return (x, steps);
            }
            assert!(outcome.steps == max_steps && steps < 1_000_000);
        }
    }

    fn assert_stationary(&self, x: &[f64]) {
        let n = x.len();
        let product = |i: usize| (0..n).map(move |j| f64::from(self.hessian[i * n + j]) * x[j]);
        let gradient: Vec<f64> = (0..n).map(|i| self.linear[i] + product(i).sum::<f64>()).collect();
        assert!(x.iter().sum::<f64>().abs() < 1e-10);
        for i in 0..n {
            assert!(self.lower[i] <= x[i] && x[i] <= self.upper[i]);
            for j in (0..n).filter(|&j| x[i] < self.upper[i] && x[j] > self.lower[j]) {
                assert!(gradient[j] - gradient[i] <= 2.0 * TOLERANCE);
            }
        }
    }
}

#[test]
fn convex_and_indefinite_problems_end_at_stationary_points() {
    for n in [0, 1, 2, 7, 31, 32, 33, 64, 150] {
        for case in [Case::new(n, 0.0), Case::new(n, -0.7)] {
            for selection in SELECTIONS {
                case.assert_stationary(&case.solve(&case.hessian, selection, 100_000).0);
            }
        }
    }
}

#[test]
fn neither_pauses_nor_the_entry_type_change_the_path() {
    let case = Case::new(75, 0.0);
    let wide: Vec<f64> = case.hessian.iter().map(|&entry| entry.into()).collect();
    for selection in SELECTIONS {
        assert_eq!(case.solve(&case.hessian, selection, 7), case.solve(&wide, selection, 100_000));
    }
}

#[test]
fn the_second_order_choice_saves_steps() {
    let case = Case::new(200, 0.0);
    let [first, second] = SELECTIONS.map(|selection| case.solve(&case.hessian, selection, 999).1);
    assert!(second < first, "{second} against {first}");
}

#[test]
fn a_nan_is_never_taken_for_convergence() {
    let mut case = Case::new(40, 0.0);
    case.hessian.iter_mut().skip(5).step_by(40).for_each(|entry| *entry = f32::NAN);
    for selection in SELECTIONS {
        let (x, gradient) = (&mut [0.0; 40], &mut case.linear.clone());
        let point = Point { x, gradient, lower: &case.lower, upper: &case.upper };
        let settings = Settings { selection, tolerance: TOLERANCE, max_steps: 1000 };
        let mut hessian = Block { values: &case.hessian, stride: 40 };
        assert!(Smo::new(40).unwrap().solve(&mut hessian, point, settings).violation.is_nan());
    }
}
