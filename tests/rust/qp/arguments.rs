//! Bad input is refused with the argument and the entry.

use qpkit::qp::{self, Options};
use qpkit::{Control, Matrix};

use super::case::{Case, INF, diagonal, distance};

#[test]
fn each_error_names_its_argument_and_entry() {
    let good =
        Case::new(diagonal(&[1.0; 2]), &[1.0; 2]).at_most(&[1.0; 2], 1.0).equal(&[1.0, 2.0], 0.0);
    type Damage = fn(&mut Case);
    let damages: [(Damage, &str); 9] = [
        (|case| case.h[1][0] = f64::NAN, "H(2,1) is NaN"),
        (|case| drop(case.h.pop()), "H is 1-by-2 but must be square"),
        (|case| case.f[1] = INF, "f(2) is infinite"),
        (|case| case.f.push(0.0), "f has 3 entries but must have 2, one for each column of H"),
        (|case| case.a[0][1] = -INF, "A(1,2) is infinite"),
        (|case| case.b[0] = f64::NAN, "b(1) is NaN"),
        (|case| case.beq[0] = INF, "beq(1) is infinite"),
        (|case| case.beq.clear(), "beq has 0 entries but must have 1, one for each row of Aeq"),
        (|case| case.ub[0] = f64::NAN, "ub(1) is NaN"),
    ];
    for (damage, message) in damages {
        let mut case = good.clone();
        damage(&mut case);
        assert_eq!(
            case.try_solve(&Options::default(), &Control::default()).unwrap_err().to_string(),
            message
        );
    }
}

#[test]
fn a_triangle_stands_for_its_symmetric_part_in_either_storage() {
    let dense = Matrix::dense(2, 2, &[2.0, 0.0, 2.0, 2.0]).unwrap();
    let sparse = Matrix::sparse(2, &[0, 1, 3], &[0, 0, 1], &[2.0; 3]).unwrap();
    for h in [dense, sparse] {
        let found = qp::solve(
            &qp::Problem::new(&[-3.0; 2]).hessian(h),
            &Options::default(),
            &Control::default(),
        )
        .unwrap();
        assert!(distance(&found.x, &[1.0; 2]) < 1e-14 && found.asymmetry == 1.0);
    }
}

#[test]
fn an_array_is_borrowed_only_in_column_order() {
    let by_rows = ndarray::arr2(&[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert!(Matrix::try_from(by_rows.view()).is_err());
    let transposed = Matrix::try_from(by_rows.t()).unwrap();
    assert_eq!((transposed.rows(), transposed.cols()), (3, 2));
}

#[test]
fn asymmetry_is_noticed_in_any_entry() {
    for (i, j) in (0..19).flat_map(|i| (0..19).map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let mut case = Case::new(diagonal(&[1.0; 19]), &[1.0; 19]);
        case.h[i][j] = 0.5;
        assert_eq!(case.solve().asymmetry, 0.5, "({i}, {j})");
    }
}
