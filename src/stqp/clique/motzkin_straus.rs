//! The thesis's route to cliques, through a standard quadratic problem.
//!
//! The local minima of `x'(ee' - A - I/2)x` on the simplex are the barycentres of the maximal
//! cliques, and one of `k` vertices has the value `1/(2k)` (Bomze's regularisation of Motzkin and
//! Straus; without `I/2` a minimum's support need not be a clique).

use rand::seq::SliceRandom;

use super::super::starts::random_for;
use super::{Best, Method, Options, take_what_fits};
use crate::control::{Monitor, Stop};
use crate::linalg::{DenseBuf, alloc};
use crate::{Matrix, Result, Status, stqp};

pub fn solve(
    adjacency: Matrix,
    starts: usize,
    options: &Options,
    best: &mut Best,
    monitor: &Monitor,
) -> Result<Option<Stop>> {
    let n = adjacency.cols();
    if n == 0 {
        best.proven = true;
        return Ok(None);
    }
    // SMO gives ties to the first variable, and here nearly every choice is a tie. In the order of
    // a structured graph's file, that can lead every start to the same poor clique.
    let mut places = alloc::collect(0..n)?;
    places.shuffle(&mut random_for(options.seed, usize::MAX));
    let mut q = DenseBuf::zeros(n, n)?;
    for (vertex, &place) in places.iter().enumerate() {
        let column = q.column_mut(place);
        column.fill(1.0);
        adjacency.column(vertex).entries().for_each(|(other, _)| column[places[other]] = 0.0);
        column[place] = 0.5;
    }
    let settings = stqp::Options {
        method: match options.method {
            Method::Multistart => stqp::Method::Multistart,
            _ => stqp::Method::SmoCg,
        },
        starts: Some(starts),
        seed: options.seed,
        target: 0.25 / best.target as f64,
        ..Default::default()
    };
    let problem = stqp::Problem::new(Matrix::of_dense(q.view()));
    let solution = stqp::solve_under(&problem, &settings, monitor)?;

    // A descent that was cut short need not have reached a clique, so take what fits.
    let weight = |vertex: usize| solution.x[places[vertex]];
    let mut order = alloc::collect(0..n)?;
    order.sort_unstable_by(|&a, &b| weight(b).total_cmp(&weight(a)).then(a.cmp(&b)));
    best.vertices = take_what_fits(adjacency, order)?;
    (best.starts, best.time_to_best) = (solution.starts, solution.time_to_best);
    best.proven = best.size() == n;
    Ok(monitor.poll().filter(|_| matches!(solution.status, Status::TimeLimit | Status::Cancelled)))
}
