//! Generators.

use std::collections::HashMap;
use std::time::Duration;

use proptest::prelude::*;
use qpkit::generate::simplices::{self, Objective};
use qpkit::{Control, Error};

fn entries_of(objective: &Objective) -> HashMap<(usize, usize), f64> {
    let (starts, rows, values) = objective.quadratic().sparse_arrays().unwrap();
    let column =
        |col: usize| (starts[col]..starts[col + 1]).map(move |k| ((rows[k], col), values[k]));
    (0..starts.len() - 1).flat_map(column).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The traces of Q, Q² and Q³ are the power sums of the eigenvalues, repeated or not.
    #[test]
    fn rotations_keep_the_spectrum_and_stop_at_the_wanted_count(
        levels in prop::collection::vec(-1..3, 1..24),
        density in 0.0..1.2,
        seed: u64,
    ) {
        let eigenvalues: Vec<f64> = levels.iter().map(|&level| f64::from(level)).collect();
        let n = eigenvalues.len();
        let wanted = ((density * (n * n) as f64) as usize).clamp(n, n * n);
        let objective =
            simplices::objective(n, Some(&eigenvalues), wanted, seed, &Control::default()).unwrap();
        let q = entries_of(&objective);
        let at = |i, j| q.get(&(i, j)).copied().unwrap_or(0.0);

        prop_assert!(q.iter().all(|(&(i, j), &value)| value != 0.0 && at(j, i) == value));
        let traces: [f64; 3] = [
            (0..n).map(|i| at(i, i)).sum(),
            q.values().map(|value| value * value).sum(),
            q.iter().flat_map(|(&(i, j), v)| (0..n).map(move |k| v * at(j, k) * at(k, i))).sum(),
        ];
        for (power, trace) in (1..).zip(traces) {
            let expected: f64 = eigenvalues.iter().map(|value| value.powi(power)).sum();
            prop_assert!((trace - expected).abs() < 1e-11, "power {power}: {trace}, not {expected}");
        }
        prop_assert!(q.len() <= wanted);
        if levels.iter().any(|&level| level != levels[0]) {
            prop_assert!(q.len() + 4 * n > wanted, "{} of {wanted} entries", q.len());
            prop_assert!(wanted < n * n || q.len() == wanted);
        }
    }

    #[test]
    fn every_simplex_gets_two_variables(m in 1..20_usize, spare in 0..30_usize, seed: u64) {
        let simplices = simplices::partition(m, 2 * m + spare, seed).unwrap();
        let mut sizes = vec![0; m];
        simplices.iter().for_each(|&simplex| sizes[simplex] += 1);
        prop_assert!(simplices.len() == 2 * m + spare && sizes.iter().all(|&size| size >= 2));
    }
}

#[test]
fn a_tiny_density_needs_no_square_array() {
    let (n, wanted) = (200_000, 1_000_000);
    let objective = simplices::objective(n, None, wanted, 1, &Control::default()).unwrap();
    let count = objective.quadratic().sparse_arrays().unwrap().2.len();
    assert!((wanted - 100..=wanted).contains(&count), "{count} entries");
}

#[test]
fn the_seed_decides_the_result() {
    let make = |seed| simplices::objective(30, None, 200, seed, &Control::default()).unwrap();
    assert_eq!(make(1), make(1));
    assert_ne!(make(1), make(2));
}

#[test]
fn a_time_limit_cancels_the_generator() {
    let mut control = Control::default();
    control.max_time = Some(Duration::ZERO);
    assert!(matches!(simplices::objective(30, None, 200, 1, &control), Err(Error::Cancelled)));
}
