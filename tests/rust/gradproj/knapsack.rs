//! The knapsack against a reference that sorts breakpoints, and against its optimality conditions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qpkit::knapsack::{self, Options, Problem, Solution};
use qpkit::{Control, Status};

const INF: f64 = f64::INFINITY;

/// One variable: `[d, c, a, lb, ub]`.
type Item = [f64; 5];

fn solve(items: &[Item], b: f64, mu0: f64) -> Solution {
    let [d, c, a, lb, ub] =
        [0, 1, 2, 3, 4].map(|k| Vec::from_iter(items.iter().map(|item| item[k])));
    let (mut problem, mut options) = (Problem::new(&d, &c, &a, b), Options::default());
    (problem.lb, problem.ub, options.mu0) = (Some(&lb[..]), Some(&ub[..]), mu0);
    knapsack::solve(&problem, &options, &Control::default()).unwrap()
}

/// Small whole numbers make ties, and the others make rounding.
fn number() -> impl Strategy<Value = f64> {
    prop_oneof![(-3..=3).prop_map(f64::from), -3.0..3.0]
}

/// Items with the given weights, and a right-hand side that a point of their box attains.
fn feasible(weight: impl Strategy<Value = f64>) -> impl Strategy<Value = (Vec<Item>, f64)> {
    let room = || prop_oneof![2 => Just(0.0), 4 => number().prop_map(f64::abs), 1 => Just(INF)];
    let item = (weight, number(), number(), number(), room(), room())
        .prop_map(|(d, c, a, x, below, above)| ([d, c, a, x - below, x + above], a * x));
    prop::collection::vec(item, 0..40).prop_map(|items| {
        (items.iter().map(|item| item.0).collect(), items.iter().map(|item| item.1).sum())
    })
}

/// For positive weights: between two neighbouring breakpoints the root is one interpolation.
fn by_sorting(items: &[Item], b: f64) -> Vec<f64> {
    let point = |mu: f64| items.iter().map(move |&[d, c, a, l, u]| ((-c - mu * a) / d).clamp(l, u));
    let excess = |mu| point(mu).zip(items).map(|(x, item)| item[2] * x).sum::<f64>() - b;
    let breaks = items.iter().flat_map(|&[d, c, a, l, u]| [l, u].map(|bound| (-c - d * bound) / a));
    let mut breaks = Vec::from_iter(breaks.filter(|mu| mu.is_finite()).chain([0.0]));
    breaks.sort_by(f64::total_cmp);
    breaks.insert(0, 2.0 * breaks[0] - 1e3);
    breaks.push(2.0 * breaks[breaks.len() - 1] + 1e3);
    let after = breaks.partition_point(|&mu| excess(mu) > 0.0).clamp(1, breaks.len() - 1);
    let (left, right) = (breaks[after - 1], breaks[after]);
    let fall = excess(left) - excess(right);
    point(if fall > 0.0 { left + (right - left) * excess(left) / fall } else { left }).collect()
}

fn assert_optimal(items: &[Item], b: f64, solution: &Solution) {
    assert_eq!(solution.status, Status::Solved);
    let terms = || items.iter().zip(&solution.x).map(|(item, x)| item[2] * x);
    let excess = terms().sum::<f64>() - b;
    assert!(excess.abs() <= 2e-14 * terms().map(f64::abs).sum::<f64>() + 1e-300, "off by {excess}");
    for (&[d, c, a, lb, ub], &x) in items.iter().zip(&solution.x) {
        let slope = d * x + c + solution.mu * a;
        let slack = 1e-13 * ((d * x).abs() + c.abs() + (1.0 + solution.mu.abs()) * a.abs());
        assert!(lb <= x && x <= ub);
        assert!((slope <= slack || x == lb) && (slope >= -slack || x == ub), "{slope} at {x}");
    }
}

/// Whether one variable without weight, or two against each other, can go downhill for ever.
fn has_ray(items: &[Item]) -> bool {
    let linear = || items.iter().filter(|item| item[0] == 0.0);
    let down = linear().filter(|item| item[3] == -INF).map(|item| (-item[1], -item[2]));
    let up = linear().filter(|item| item[4] == INF).map(|item| (item[1], item[2]));
    let rays = Vec::from_iter(down.chain(up));
    rays.iter().any(|&(c, a)| {
        let balances =
            |&(other_c, other_a): &(f64, f64)| other_a < 0.0 && c / a < other_c / other_a;
        (a == 0.0 && c < 0.0) || (a > 0.0 && rays.iter().any(balances))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn equals_the_sorting_reference(
        (items, b) in feasible(prop_oneof![Just(1.0), 0.1..10.0]),
        mu0 in prop_oneof![number(), Just(1e300), Just(-1e12)],
    ) {
        let solution = solve(&items, b, mu0);
        assert_optimal(&items, b, &solution);
        for (x, expected) in solution.x.iter().zip(by_sorting(&items, b)) {
            prop_assert!((x - expected).abs() <= 1e-8 * (1.0 + x.abs()), "{x} is not {expected}");
        }
    }

    #[test]
    fn zero_weights_give_the_optimum_unless_there_is_a_ray(
        (items, b) in feasible(prop_oneof![Just(0.0), Just(1.0), 0.1..10.0]),
    ) {
        let solution = solve(&items, b, 0.0);
        if has_ray(&items) {
            prop_assert_eq!(solution.status, Status::Unbounded);
        } else {
            assert_optimal(&items, b, &solution);
        }
    }

    #[test]
    fn a_right_hand_side_out_of_reach_is_infeasible(
        (items, _) in feasible(prop_oneof![Just(0.0), 0.1..10.0]),
    ) {
        let capped = |[d, c, a, lb, ub]: Item| [d, c, a.abs(), lb, ub.min(9.0)];
        let items = Vec::from_iter(items.into_iter().map(capped));
        let most: f64 = items.iter().map(|item| item[2] * item[4]).sum();
        prop_assert_eq!(solve(&items, most + 1e-6, 0.0).status, Status::Infeasible);
    }

    #[test]
    fn weights_of_any_size_keep_the_equality(
        (items, b) in feasible((-60..60).prop_map(|power| 10.0_f64.powi(power))),
    ) {
        assert_optimal(&items, b, &solve(&items, b, 0.0));
    }
}

#[test]
fn long_problems_equal_the_reference() {
    let wave = |i: i32, pace: f64| (pace * f64::from(i)).sin();
    let items = Vec::from_iter(
        (0..140_000).map(|i| [1.5 + wave(i, 1.0), wave(i, 2.3), wave(i, 0.7), 0.0, 1.0]),
    );
    for b in [-40_000.0, 1.0] {
        let (solution, expected) = (solve(&items, b, 0.0), by_sorting(&items, b));
        assert_optimal(&items, b, &solution);
        assert!(solution.x.iter().zip(expected).all(|(x, expected)| (x - expected).abs() < 1e-9));
    }
}

#[test]
fn a_distant_point_projects_exactly() {
    let items = [-1e17 - 16.0, -1e17 - 16.0, -1e17].map(|c| [1.0, c, 1.0, 0.0, INF]);
    assert_eq!(solve(&items, 1.0, 0.0).x, [0.5, 0.5, 0.0]);
}

#[test]
fn breakpoints_that_slow_newton_down_are_bisected() {
    let items = Vec::from_iter((0..150).map(|k| {
        let weight = 0.25_f64.powi(k);
        [weight, -f64::from(150 - k), 1.0, 0.0, INF]
    }));
    assert_optimal(&items, 0.5, &solve(&items, 0.5, 0.0));
}

#[test]
fn empty_sets_are_reported_and_corners_are_not() {
    let item = |lb, ub| [1.0, 0.0, 1.0, lb, ub];
    for (items, b) in
        [([item(0.0, 1.0); 2], 2.0 + 1e-12), ([item(1.0, 0.0); 2], 1.0), ([item(INF, INF); 2], 0.0)]
    {
        assert_eq!(solve(&items, b, 0.0).status, Status::Infeasible);
    }
    assert_eq!(solve(&[], 1.0, 0.0).status, Status::Infeasible);
    assert_eq!(solve(&[item(0.0, 0.1); 10], 1.0, 0.0).x, [0.1; 10]);
}

#[test]
fn an_overflowing_solution_is_not_called_solved() {
    let solution = solve(&[[1.0, 0.0, 1e-200, -INF, INF]], 1e200, 0.0);
    assert_eq!(solution.status, Status::NumericalFailure);
}

#[test]
fn bad_data_is_named() {
    let refusal = |d: &[f64], c: &[f64], b| {
        knapsack::solve(&Problem::new(d, c, &[1.0; 2], b), &Options::default(), &Control::default())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal(&[1.0, -1.0], &[0.0; 2], 0.0), "d(2) is negative");
    assert_eq!(refusal(&[1.0; 2], &[INF, 0.0], 0.0), "c(1) is infinite");
    assert_eq!(refusal(&[1.0; 2], &[0.0; 2], f64::NAN), "b is NaN");
    assert!(refusal(&[1.0], &[0.0; 2], 0.0).starts_with("d has 1 entries"));
}
