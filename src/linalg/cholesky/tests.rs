use super::*;

/// Orders on both sides of each change of method, group and strip.
const ORDERS: [usize; 12] = [0, 1, 3, 7, 9, 63, 65, 127, 128, 129, 203, 450];

/// The lower triangle of `[A .; B C]`, diagonally dominant.
fn entry(row: usize, col: usize, order: usize) -> f64 {
    if row == col { order as f64 } else { ((row * row + 3 * col) as f64).sin() }
}

/// The upper triangle holds NaN, which must never be read.
fn filled(order: usize) -> Cholesky {
    let mut cholesky = Cholesky::new(order).unwrap();
    for (col, column) in cholesky.matrix(order).columns_mut().enumerate() {
        column.fill(f64::NAN);
        (col..order).for_each(|row| column[row] = entry(row, col, order));
    }
    cholesky
}

#[test]
fn a_quasi_definite_system_is_solved_alike_on_any_threads() {
    for order in ORDERS {
        for positive in [0, order / 3, order.saturating_sub(1), order] {
            let matrix = |i: usize, j: usize| {
                let sign = if i.min(j) < positive { 1.0 } else { -1.0 };
                sign * entry(i.max(j), i.min(j), order)
            };
            let planted = |j: usize| (j as f64).cos();
            let [serial, shared] = [1, 3].map(|threads| {
                let mut cholesky = filled(order);
                cholesky.factor_quasi_definite(positive, Threads::new(threads)).unwrap();
                let image = |i| (0..order).map(|j| matrix(i, j) * planted(j)).sum();
                let mut x: Vec<f64> = (0..order).map(image).collect();
                cholesky.solve(&mut x);
                x
            });
            let is_right = |(j, x): (usize, &f64)| (x - planted(j)).abs() < 1e-13;
            assert!(serial.iter().enumerate().all(is_right), "{positive} of {order}");
            assert_eq!(serial, shared);
        }
    }
}

#[test]
fn the_first_bad_pivot_is_named() {
    for order in ORDERS.into_iter().skip(1) {
        for (index, pivot) in [(0, 0.0), (order / 2, -1.0), (order - 1, f64::NAN)] {
            let mut cholesky = filled(order);
            cholesky.matrix(order).column_mut(order - 1)[order - 1] = -1.0;
            cholesky.matrix(order).column_mut(index)[index] = pivot;
            assert_eq!(cholesky.factor(Threads::new(2)).unwrap_err().index, index);
        }
    }
}
