//! A node of the tree: what is left of `A` once the chosen variables are eliminated.

use crate::Result;
use crate::linalg::alloc::{self, assign, refill};
use crate::stqp::form::Form;
use crate::stqp::graph::{self, Graph};

/// A pivot below this, on a unit diagonal, counts as zero. Missing it costs no more in the
/// objective, and it is well below the gap of a proof.
const SINGULAR: f64 = 1e-12;

/// Rows are padded to whole vectors, with ones: entries that join nothing and lower nothing.
const LANES: usize = 8;

/// Row `k` and column `k` of each table belong to candidate `k`.
#[derive(Default)]
pub struct Node {
    /// The variable of each candidate, and how much of it one unit of the candidate is.
    variables: Vec<(usize, f64)>,
    chosen: Vec<usize>,
    stride: usize,
    /// The Schur complement `W` on the candidates, scaled to a unit diagonal.
    schur: Vec<f64>,
    /// For each chosen variable, how much of it goes with one unit of each candidate.
    basis: Vec<f64>,
    /// Joins two candidates if `A` stays positive definite with both.
    graph: Graph,
    /// No candidate can have more than this share of a violating point.
    share: Vec<f64>,
    /// The candidates that no earlier branch has dealt with.
    open: Vec<u64>,
    /// Every violator below this node holds one of these candidates.
    pub branches: Vec<usize>,
    /// The pairs of candidates on which `W` is not copositive.
    pairs: Vec<(usize, usize)>,
    /// Scratch: the candidates' places in the parent, entries in its pivot row, and scale factors.
    origins: Vec<usize>,
    pivot_row: Vec<f64>,
    factors: Vec<f64>,
    sets: [Vec<u64>; 2],
}

impl Node {
    /// The node with nothing chosen. `level` is below every diagonal entry.
    pub fn root(form: &Form, level: f64) -> Result<Self> {
        let mut order = alloc::collect(0..form.order())?;
        order.sort_by_cached_key(|&i| usize::MAX - graph::count(form.convexity.neighbours(i)));
        let unit = |&i: &usize| (i, (form.diagonal[i] - level).sqrt().recip());
        let mut root =
            Self { variables: alloc::collect(order.iter().map(unit))?, ..Self::default() };
        root.make_room_for_schur()?;
        for (row, &(j, own)) in root.schur.chunks_exact_mut(root.stride).zip(&root.variables) {
            let column = form.column(j);
            for (entry, &(i, other)) in row.iter_mut().zip(&root.variables) {
                *entry = (column[i] - level) * (own * other);
            }
        }
        root.survey()?;
        Ok(root)
    }

    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// Takes as candidates the open neighbours of `parent`'s branch number `branch`, and chooses
    /// that one. Returns false if this already shows that the node holds no violator.
    #[inline(always)]
    pub fn choose(&mut self, parent: &Self, branch: usize) -> Result<bool> {
        let pivot = parent.branches[branch];
        let [set, _] = &mut self.sets;
        assign(set, parent.open.iter().copied())?;
        graph::intersect(set, parent.graph.neighbours(pivot));
        parent.branches[..branch].iter().for_each(|&done| graph::remove(set, done));
        self.origins.clear();
        alloc::reserve(&mut self.origins, parent.size())?;
        graph::members(set).for_each(|k| self.origins.push(k));
        let size = self.origins.len();
        if size < 2 {
            return Ok(false);
        }

        let row = &parent.schur[pivot * parent.stride..][..parent.size()];
        assign(&mut self.pivot_row, self.origins.iter().map(|&k| row[k]))?;
        assign(&mut self.factors, self.pivot_row.iter().map(|a| (1.0 - a * a).sqrt().recip()))?;
        let (variable, unit) = parent.variables[pivot];
        refill(&mut self.basis, (parent.chosen.len() + 1) * size, 0.0)?;
        let mut old_rows = parent.basis.chunks_exact(parent.size());
        for new in self.basis.chunks_exact_mut(size) {
            let terms = new.iter_mut().zip(&self.pivot_row).zip(&self.factors);
            match old_rows.next() {
                Some(old) => (terms.zip(&self.origins))
                    .for_each(|(((new, a), factor), &k)| *new = (old[k] - old[pivot] * a) * factor),
                None => terms.for_each(|((new, a), factor)| *new = -unit * a * factor),
            }
            if count_positive(new) == 0 {
                return Ok(false);
            }
        }
        assign(&mut self.chosen, parent.chosen.iter().copied())?;
        alloc::push(&mut self.chosen, variable)?;
        let scaled =
            |(&k, factor): (&usize, &f64)| (parent.variables[k].0, parent.variables[k].1 * factor);
        assign(&mut self.variables, self.origins.iter().zip(&self.factors).map(scaled))?;
        Ok(true)
    }

    /// Completes a node that `choose` has begun: one step of a Cholesky factorisation.
    #[inline(always)]
    pub fn eliminate(&mut self, parent: &Self) -> Result<()> {
        self.make_room_for_schur()?;
        let (origins, pivot_row, factors) = (&self.origins, &self.pivot_row, &self.factors);
        for (j, row) in self.schur.chunks_exact_mut(self.stride).enumerate() {
            let old = &parent.schur[origins[j] * parent.stride..][..parent.stride];
            row.iter_mut().zip(origins).for_each(|(entry, &k)| *entry = old[k]);
            let (own_a, own_factor) = (pivot_row[j], factors[j]);
            for ((entry, a), factor) in row.iter_mut().zip(pivot_row).zip(factors) {
                *entry = (*entry - own_a * a) * (own_factor * factor);
            }
        }
        self.survey()
    }

    fn make_room_for_schur(&mut self) -> Result<()> {
        self.stride = self.size().next_multiple_of(LANES);
        refill(&mut self.schur, self.variables.len() * self.stride, 1.0)
    }

    /// Derives the graph, the shares and the pairs from `W`, and from them the branches.
    ///
    /// A violator has a point `y > 0` with `Wy < 0`. If `-u` is the least entry that row `k` can
    /// meet, that row gives `y(k) < u (sum(y) - y(k))`: a share of less than `u / (1 + u)`.
    #[inline(always)]
    fn survey(&mut self) -> Result<()> {
        let size = self.size();
        self.graph.reset(size)?;
        refill(&mut self.share, size, 0.0)?;
        refill(&mut self.open, graph::words_for(size), 0)?;
        self.pairs.clear();
        for (j, row) in self.schur.chunks_exact_mut(self.stride).enumerate() {
            row[j] = 1.0;
            let deepest = mark_joined(row, self.graph.neighbours_mut(j));
            let mut pull = deepest;
            if deepest >= 1.0 - SINGULAR {
                let mut partners = (0..j).filter(|&k| row[k] <= SINGULAR - 1.0);
                partners.try_for_each(|k| alloc::push(&mut self.pairs, (j, k)))?;
                pull = 1.0;
            }
            if pull > 0.0 {
                self.share[j] = pull / (1.0 + pull);
                graph::insert(&mut self.open, j);
            }
        }
        self.find_branches()
    }

    /// Takes the smallest of several sets that every violator must meet: the candidates that a
    /// colouring leaves over, as the shares sum to more than 1, and for each chosen variable those
    /// that make it positive.
    #[inline(always)]
    fn find_branches(&mut self) -> Result<()> {
        let size = self.size();
        let [rest, class] = &mut self.sets;
        assign(rest, self.open.iter().copied())?;
        refill(class, rest.len(), 0)?;
        self.graph.cover(rest, class, |k| self.share[k], 1.0);
        self.branches.clear();
        alloc::reserve(&mut self.branches, size)?;
        match self.basis.chunks_exact(size).min_by_key(|row| count_positive(row)) {
            Some(row) if count_positive(row) <= graph::count(rest) => {
                self.branches.extend(graph::members(&self.open).filter(|&k| row[k] > 0.0));
                self.branches.sort_unstable_by(|&j, &k| row[k].total_cmp(&row[j]));
            }
            _ => {
                self.branches.extend(graph::members(rest));
                self.branches.reverse();
            }
        }
        Ok(())
    }

    /// The non-negative points, not yet scaled to the simplex, that the node's pairs give.
    pub fn violators(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        let rows = self.basis.chunks_exact(self.size());
        let weights = move |(j, k): (usize, usize)| rows.clone().map(move |row| row[j] + row[k]);
        self.pairs.iter().filter_map(move |&(j, k)| {
            let chosen = self.chosen.iter().copied().zip(weights((j, k)));
            let point = chosen.chain([self.variables[j], self.variables[k]]);
            weights((j, k)).all(|weight| weight >= 0.0).then_some(point)
        })
    }
}

/// Marks the entries of a row that are inside (-1, 1), and returns the magnitude of the least
/// entry, or 0 if none is negative.
#[inline(always)]
fn mark_joined(row: &[f64], neighbours: &mut [u64]) -> f64 {
    let mut least = [0.0; LANES];
    for (at, entries) in row.as_chunks::<LANES>().0.iter().enumerate() {
        let mut joined = 0;
        for k in 0..LANES {
            joined |= u64::from(entries[k].abs() < 1.0 - SINGULAR) << k;
            least[k] = if entries[k] < least[k] { entries[k] } else { least[k] };
        }
        neighbours[at * LANES / 64] |= joined << (at * LANES % 64);
    }
    -least.into_iter().fold(0.0, |a, b| if b < a { b } else { a })
}

#[inline(always)]
fn count_positive(values: &[f64]) -> usize {
    values.iter().filter(|value| **value > 0.0).count()
}
