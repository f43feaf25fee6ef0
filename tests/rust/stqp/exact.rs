//! Proofs and bounds, against brute force and against planted and published optima.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qpkit::Status;
use qpkit::stqp::Method;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Case, METHODS, control, dot, options};

/// The least objective among the solutions of the KKT systems of all supports.
fn brute_force(case: &Case) -> f64 {
    let n = case.c.len();
    let stationary_value = |mask: usize| {
        let support: Vec<usize> = (0..n).filter(|i| mask >> i & 1 == 1).collect();
        let row = |&i: &usize| {
            support.iter().map(|j| case.q[i * n + j]).chain([1.0, -case.c[i]]).collect()
        };
        let mut system: Vec<Vec<f64>> = support.iter().map(row).collect();
        system.push(support.iter().map(|_| 1.0).chain([0.0, 1.0]).collect());
        let mut x = vec![0.0; n];
        support.iter().zip(gauss_jordan(system)?).for_each(|(&i, value)| x[i] = value);
        x.iter().all(|&x| x >= 0.0).then(|| case.objective(&x))
    };
    (1..1 << n).filter_map(stationary_value).fold(f64::INFINITY, f64::min)
}

/// Solves a system whose last column is its right-hand side, unless it is singular.
fn gauss_jordan(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let n = rows.len();
    for k in 0..n {
        let largest = (k..n).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
        rows.swap(k, largest);
        let pivot = Some(rows[k].clone()).filter(|row| row[k].abs() > 1e-11)?;
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != k) {
            let factor = row[k] / pivot[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    Some((0..n).map(|k| rows[k][n] / rows[k][k]).collect())
}

/// `B'B - shift I` for a random `B` of `rank` rows.
fn gram(n: usize, rank: usize, shift: f64, mut entry: impl FnMut() -> f64) -> Case {
    let columns: Vec<Vec<f64>> = (0..n).map(|_| (0..rank).map(|_| entry()).collect()).collect();
    Case::new(n, |i, j| dot(&columns[i], &columns[j]) - if i == j { shift } else { 0.0 })
}

/// Generic entries; small integers, with their ties and flat edges; graphs; singular and nearly
/// convex matrices; and circulants, which have many equal minima.
fn random_case(n: usize, kind: u8, has_linear_term: bool, seed: u64) -> Case {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut whole = |most: i32| f64::from(random.random_range(-most..=most));
    let mut case = match kind {
        0 => Case::new(n, |i, j| whole(1000) / 500.0 + if i == j { 2.0 } else { 0.0 }),
        1 => Case::new(n, |i, j| whole(1) + if i == j { 2.0 } else { 0.0 }),
        2 => Case::new(n, |i, j| if i == j || whole(1) == 0.0 { 0.0 } else { -1.0 }),
        3 => gram(n, n / 2, 0.0, || whole(1)),
        4 => gram(n, n, 0.3, || whole(1000) / 1000.0),
        _ => {
            let row: Vec<f64> = (0..n).map(|k| if k == 0 { 5.0 } else { whole(4) }).collect();
            Case::new(n, |i, j| row[(i - j).min(n + j - i)])
        }
    };
    if has_linear_term {
        case.c.fill_with(|| whole(2) / 4.0);
    }
    case
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn proofs_agree_with_brute_force(n in 1..=12_usize, kind in 0..6_u8, linear: bool, seed: u64) {
        let case = random_case(n, kind, linear, seed);
        let optimum = brute_force(&case);
        // With no starts, the tree has to find the optimum by itself.
        for starts in [None, Some(0)] {
            let mut options = options(Method::Exact);
            options.starts = starts;
            let solution = case.solve_with(&options, &Default::default());
            prop_assert!(solution.proven && solution.status == Status::Solved);
            prop_assert!((solution.objective - optimum).abs() < 1e-9);
            prop_assert!(optimum - solution.bound < 1e-8);
        }
        for method in METHODS {
            let mut options = options(method);
            options.starts = Some(2);
            let solution = case.solve_with(&options, &control(|c| c.max_iterations = Some(1)));
            prop_assert!(solution.bound <= optimum + 1e-12);
            prop_assert!(!solution.proven || solution.objective < optimum + 1e-9);
        }
    }
}

#[test]
fn published_optima_are_proven() {
    // Values of x'Qx from the thesis's Tables 4.1 to 4.3, which cut them after six decimals.
    let published = [
        (50, 0.25, 1, -5.499346),
        (100, 0.5, 5, -6.180967),
        (100, 0.75, 1, -6.574007),
        (100, 0.9, 5, -7.148924),
        (200, 0.5, 3, -6.622237),
        (500, 0.25, 5, -6.667456),
    ];
    for (n, density, seed, value) in published {
        for method in [Method::Auto, Method::Exact] {
            let solution = Case::nowak(n, density, seed).solve(method);
            assert!(solution.proven && (0.0..1e-6).contains(&(value - 2.0 * solution.objective)));
        }
    }
}

#[test]
fn the_tree_alone_reaches_what_the_starts_reach() {
    let mut options = options(Method::Exact);
    options.starts = Some(0);
    for seed in 1..=12 {
        let case = Case::nowak(70, 0.8, seed);
        let (tree, starts) =
            (case.solve_with(&options, &Default::default()), case.solve(Method::SmoCg));
        assert!(tree.proven && (tree.objective - starts.objective).abs() < 1e-9);
    }
}

#[test]
fn convex_and_concave_problems_need_no_search() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for rank in [3, 40, 200] {
        let mut case = gram(120, rank, 0.0, || random.random_range(-1.0..1.0));
        case.c.fill_with(|| random.random());
        let convex = case.solve(Method::Auto);
        let gradient = case.gradient(&convex.x);
        assert!(gradient.iter().all(|&slope| slope >= dot(&gradient, &convex.x) - 1e-9));

        case.q.iter_mut().for_each(|entry| *entry = -*entry);
        let concave = case.solve(Method::Auto);
        let vertices = (0..120).map(|i| case.q[121 * i] / 2.0 + case.c[i]);
        assert_eq!(concave.objective, vertices.fold(f64::INFINITY, f64::min));
        assert!([convex, concave].iter().all(|s| s.proven && s.starts == 0 && s.nodes == 0));
    }
}

#[test]
fn a_badly_scaled_covariance_is_solved_to_its_own_size() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let plain = gram(40, 40, 0.0, || random.random_range(-1.0..1.0));
    let unit = |i: usize| 10.0_f64.powf(i as f64 / 8.0);
    let case = Case::new(40, |i, j| plain.q[40 * i + j] * unit(i) * unit(j));
    let x = case.solve(Method::Auto).x;
    let gradient = case.gradient(&x);
    assert!(gradient.iter().all(|&slope| slope >= 0.999 * dot(&gradient, &x)));
}

#[test]
fn a_nearly_convex_problem_is_proven_despite_its_large_support() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let solution = gram(60, 60, 0.2, || random.random_range(-1.0..1.0)).solve(Method::Exact);
    assert!(solution.proven && solution.starts > 0);
    assert!(solution.x.iter().filter(|&&x| x > 0.0).count() > 25);
}

#[test]
fn a_search_that_is_cut_short_keeps_a_valid_bound() {
    let case = Case::nowak(200, 0.75, 1);
    let solution =
        case.solve_with(&options(Method::Exact), &control(|c| c.max_iterations = Some(50)));
    assert!(solution.status == Status::IterationLimit && !solution.proven && solution.nodes <= 50);
    let least_entry = case.q.iter().copied().fold(f64::INFINITY, f64::min);
    assert!((least_entry..-6.704597).contains(&(2.0 * solution.bound)));
}

#[test]
fn scales_shifts_and_penalties_change_nothing() {
    let case = Case::nowak(40, 0.75, 3);
    let expected = case.solve(Method::Exact).x;
    let changes: [fn(f64) -> f64; 4] =
        [|q| q * 1e300, |q| q * 1e-300, |q| q + 1e5, |q| if q > 3.0 { 1e15 } else { q }];
    for change in changes {
        let changed = Case { q: case.q.iter().map(|&q| change(q)).collect(), ..case.clone() };
        let solution = changed.solve(Method::Exact);
        assert!(solution.proven);
        assert!(solution.x.iter().zip(&expected).all(|(x, y)| (x - y).abs() < 1e-9));
    }
}
