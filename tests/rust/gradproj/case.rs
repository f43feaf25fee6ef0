//! Problems that own their data, and a check of solutions that shares no code with the solver.

use qpkit::gradproj::{self, Options, Problem, Solution};
use qpkit::{Control, Matrix};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub const INF: f64 = f64::INFINITY;

/// The matrices are dense, by columns.
#[derive(Clone, Default)]
pub struct Case {
    pub h: Vec<f64>,
    pub f: Vec<f64>,
    pub aeq: Vec<f64>,
    pub beq: Vec<f64>,
    pub lb: Vec<f64>,
    pub ub: Vec<f64>,
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn table(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..rows * cols).map(|k| entry(k % rows, k / rows)).collect()
}

impl Case {
    /// A convex problem whose Hessian has this rank, and its planted minimiser. Every kind of
    /// variable occurs: free, at either bound with or without a multiplier, fixed, and in no block.
    pub fn planted(n: usize, blocks: usize, rank: usize, seed: u64) -> (Self, Vec<f64>) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut draw = |len| Vec::from_iter((0..len).map(|_| rng.random_range(-1.0..1.0_f64)));
        let (root, x, eqlin, a) = (draw(n * rank), draw(n), draw(blocks), draw(n));
        let column = |j: usize| &root[j * rank..][..rank];
        let block = Vec::from_iter((0..n).map(|_| rng.random_range(0..=blocks)));
        let coefficient =
            |row, j: usize| if block[j] == row { a[j] + 0.1_f64.copysign(a[j]) } else { 0.0 };
        let mut case = Self {
            h: table(n, n, |i, j| dot(column(i), column(j)) / n as f64),
            aeq: table(blocks, n, coefficient),
            beq: (0..blocks).map(|row| (0..n).map(|j| coefficient(row, j) * x[j]).sum()).collect(),
            ..Self::default()
        };
        for (j, image) in case.times(&x).into_iter().enumerate() {
            let kinds = [
                (INF, INF, 0.0),
                (0.5, 1.0, 0.0),
                (0.0, INF, 0.7),
                (0.0, 2.0, 0.1),
                (0.0, 1.0, 0.0),
                (1.0, 0.0, -0.4),
                (0.0, 0.0, 0.3),
            ];
            let (below, above, multiplier) = kinds[rng.random_range(0..kinds.len())];
            case.lb.push(x[j] - below);
            case.ub.push(x[j] + above);
            case.f.push(multiplier - image - dot(&case.aeq[j * blocks..][..blocks], &eqlin));
        }
        (case, x)
    }

    /// The dual of fitting a noisy sine at `samples` points of [0, 1], with a tube of 0.01.
    pub fn regression(samples: usize, c: f64, kernel: impl Fn(f64, f64) -> f64) -> Self {
        let n = 2 * samples;
        let at = |i: usize| (i % samples) as f64 / samples as f64;
        let sign = |i| if i < samples { 1.0 } else { -1.0 };
        let target = |i| (6.0 * at(i)).sin() + 0.3 * (1e3 * at(i)).cos();
        Self {
            h: table(n, n, |i, j| sign(i) * sign(j) * kernel(at(i), at(j))),
            f: (0..n).map(|i| 0.01 - sign(i) * target(i)).collect(),
            aeq: (0..n).map(sign).collect(),
            beq: vec![0.0],
            lb: vec![0.0; n],
            ub: vec![c; n],
        }
    }

    pub fn in_box(h: &[f64], f: &[f64], lb: f64, ub: f64) -> Self {
        let (lb, ub) = (vec![lb; f.len()], vec![ub; f.len()]);
        Self { h: h.to_vec(), f: f.to_vec(), lb, ub, ..Self::default() }
    }

    pub fn problem(&self) -> Problem<'_> {
        let n = self.f.len();
        let mut problem = Problem::new(Matrix::dense(n, n, &self.h).unwrap(), &self.f);
        problem.aeq = Some(Matrix::dense(self.beq.len(), n, &self.aeq).unwrap());
        problem.beq = &self.beq;
        problem.lb = Some(&self.lb);
        problem.ub = Some(&self.ub);
        problem
    }

    pub fn solve(&self, options: &Options) -> Solution {
        gradproj::solve(&self.problem(), options, &Control::default()).unwrap()
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|j| dot(&self.h[j * x.len()..], x)).collect()
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        0.5 * dot(&self.times(x), x) + dot(&self.f, x)
    }

    /// Each row of `Aeq x`, and of `|Aeq| |x|`.
    pub fn sums(&self, x: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let rows = self.beq.len();
        (0..rows).map(move |row| {
            let terms = x.iter().enumerate().map(|(j, x)| self.aeq[j * rows + row] * x);
            (terms.clone().sum(), terms.map(f64::abs).sum())
        })
    }

    pub fn assert_feasible(&self, x: &[f64]) {
        assert!((0..self.f.len()).all(|j| self.lb[j] <= x[j] && x[j] <= self.ub[j]));
        for ((sum, magnitude), b) in self.sums(x).zip(&self.beq) {
            assert!((sum - b).abs() <= 1e-12 * magnitude, "{sum} is not {b}");
        }
    }

    /// The first-order conditions, with a residual relative to the largest entry of `f` or `Hx`.
    pub fn assert_stationary(&self, solution: &Solution, tolerance: f64) {
        let Solution { x, eqlin, lower, upper, .. } = solution;
        self.assert_feasible(x);
        let image = self.times(x);
        let scale =
            image.iter().chain(&self.f).fold(0.0_f64, |scale, value| scale.max(value.abs()));
        for j in 0..x.len() {
            let normal = dot(&self.aeq[j * eqlin.len()..], eqlin);
            let residual = image[j] + self.f[j] + normal - lower[j] + upper[j];
            assert!(residual.abs() <= tolerance * scale, "variable {j} has residual {residual}");
            assert!(lower[j] == 0.0 || (lower[j] > 0.0 && x[j] == self.lb[j]));
            assert!(upper[j] == 0.0 || (upper[j] > 0.0 && x[j] == self.ub[j]));
        }
    }
}
