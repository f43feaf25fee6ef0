//! Line searches. Along a direction the objective is a parabola, so each costs a few operations.

/// How much of the way to the projected point is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineSearch {
    /// To the lowest point of the segment.
    #[default]
    Monotone,
    /// Grippo, Lampariello and Lucidi: all of it, if that ends below the last ten values' largest.
    Gll,
    /// Dai and Fletcher: all of it, if that ends below a reference that adapts to the progress.
    DaiFletcher,
}

/// The number of values that GLL remembers.
const GLL_MEMORY: usize = 10;
/// The share of the first-order decrease that GLL demands.
const GLL_DECREASE: f64 = 1e-4;
/// Dai and Fletcher renew their reference after this many steps without a new best value.
const PATIENCE: usize = 2;

/// The change of the objective along a direction.
#[derive(Clone, Copy)]
pub(super) struct Parabola {
    /// `g'd`.
    pub slope: f64,
    /// `d'Hd`.
    pub curvature: f64,
}

impl Parabola {
    pub fn at(self, length: f64) -> f64 {
        length * (self.slope + 0.5 * length * self.curvature)
    }

    /// Where a parabola that starts downhill is lowest: infinity if it does not turn.
    pub fn lowest(self) -> f64 {
        if self.curvature > 0.0 { -self.slope / self.curvature } else { f64::INFINITY }
    }
}

/// A line search with its memory. Past values are held as heights above the current one: near a
/// solution their differences are far below the rounding of the objective itself.
pub(super) struct Searcher {
    search: LineSearch,
    recent: [f64; GLL_MEMORY],
    best: f64,
    largest_since_best: f64,
    steps_since_best: usize,
    /// `None` before the first step, which must descend.
    reference: Option<f64>,
}

impl Searcher {
    pub fn new(search: LineSearch) -> Self {
        Self {
            search,
            recent: [0.0; GLL_MEMORY],
            best: 0.0,
            largest_since_best: 0.0,
            steps_since_best: 0,
            reference: None,
        }
    }

    /// The multiple of the direction to take, at most 1.
    pub fn length(&self, parabola: Parabola) -> f64 {
        let ceiling = match self.search {
            LineSearch::Monotone => f64::NEG_INFINITY,
            LineSearch::Gll => {
                self.recent.into_iter().fold(0.0, f64::max) + GLL_DECREASE * parabola.slope
            }
            LineSearch::DaiFletcher => self.reference.unwrap_or(0.0),
        };
        if parabola.at(1.0) < ceiling { 1.0 } else { parabola.lowest().min(1.0) }
    }

    /// How far the current value lies above the lowest so far.
    pub fn above_best(&self) -> f64 {
        -self.best
    }

    /// Takes note of a step that changed the objective by `change`.
    pub fn record(&mut self, change: f64) {
        self.recent.rotate_right(1);
        self.recent = self.recent.map(|height| height - change);
        self.recent[0] = 0.0;
        self.reference = Some(self.reference.unwrap_or(f64::INFINITY) - change);
        self.best -= change;
        if self.best > 0.0 {
            (self.best, self.largest_since_best, self.steps_since_best) = (0.0, 0.0, 0);
            return;
        }
        self.largest_since_best = (self.largest_since_best - change).max(0.0);
        self.steps_since_best += 1;
        if self.steps_since_best == PATIENCE {
            self.reference = Some(self.largest_since_best);
            (self.largest_since_best, self.steps_since_best) = (0.0, 0);
        }
    }
}
