//! Prints the operations a second of faer's matrix product, with one product on each core.

use std::time::Instant;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

const ORDER: usize = 1500;
const REPEATS: usize = 20;

fn best_rate() -> f64 {
    let (factor, mut product) = (Mat::<f64>::ones(ORDER, ORDER), Mat::zeros(ORDER, ORDER));
    let rate = |_| {
        let start = Instant::now();
        matmul(&mut product, Accum::Replace, &factor, &factor, 1.0, Par::Seq);
        2.0 * ORDER.pow(3) as f64 / start.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(rate).fold(0.0, f64::max)
}

fn main() {
    println!("{}", rayon::broadcast(|_| best_rate()).iter().sum::<f64>());
}
