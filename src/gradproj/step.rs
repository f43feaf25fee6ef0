//! Rules for the step `rho` in `P(x - rho g)`.
//!
//! With `d` the last direction and `z = Hd`, Barzilai and Borwein's two steps are the long
//! `BB1 = d'd / d'z` and the short `BB2 = d'z / z'z`. The other rules choose between them.

/// How the step along the negative gradient is chosen before the projection.
///
/// The rules named `Face` measure BB2 on the current face: they leave out of `z` the variables
/// that stayed at a bound, and its component along each equality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepRule {
    /// `1/L`, where `L` is the largest eigenvalue of `H` in magnitude.
    Constant,
    /// The long step of Barzilai and Borwein.
    Bb1,
    /// The short step of Barzilai and Borwein.
    Bb2,
    /// Serafini, Zanghirati and Zanni's adaptive alternation of BB1 and BB2.
    Gvpm,
    /// Dai and Fletcher's BB1 over the last two steps.
    DaiFletcher,
    /// The least of the last three BB2 when BB2 is far below BB1, and otherwise BB1.
    AbbMin,
    /// BB2 on the face.
    Bb2Face,
    /// GVPM with BB2 on the face.
    #[default]
    GvpmFace,
    /// ABBmin with BB2 on the face.
    AbbMinFace,
}

impl StepRule {
    pub(super) fn is_on_face(self) -> bool {
        matches!(self, Self::Bb2Face | Self::GvpmFace | Self::AbbMinFace)
    }
}

/// GVPM stays with one rule for at least the first number of steps, and at most the second.
const GVPM_RUN: (usize, usize) = (3, 10);
/// GVPM leaves BB1 if the exact step along `d` is below the first, and BB2 if above the second.
const GVPM_EXACT: (f64, f64) = (0.1, 5.0);
/// ABBmin's first threshold on BB2/BB1, and the factor by which each step moves it.
const ABB_THRESHOLD: f64 = 0.5;
const ABB_FACTOR: f64 = 1.1;

/// What the last step revealed, along a direction of positive curvature.
pub(super) struct Secant {
    /// `d'd`.
    pub square: f64,
    /// `d'z`.
    pub curvature: f64,
    /// `z'z`, on the face if the rule asks for that.
    pub image_square: f64,
    /// The multiple of `d` that was taken.
    pub length: f64,
    /// The multiple of `d` that minimises the objective.
    pub exact_length: f64,
}

/// A rule with its memory.
pub(super) struct Stepper {
    rule: StepRule,
    /// GVPM: whether BB1 is in use, and for how many steps it or BB2 has been.
    long: bool,
    run: usize,
    /// Dai and Fletcher: `s's` and `s'Hs` of the step before.
    previous: (f64, f64),
    /// ABBmin.
    recent_short: [f64; 3],
    threshold: f64,
}

impl Stepper {
    pub fn new(rule: StepRule) -> Self {
        Self {
            rule,
            long: false,
            run: 0,
            previous: (0.0, 0.0),
            recent_short: [f64::INFINITY; 3],
            threshold: ABB_THRESHOLD,
        }
    }

    /// The step that follows `rho`.
    pub fn next(&mut self, rho: f64, secant: &Secant) -> f64 {
        let long = secant.square / secant.curvature;
        let short = (secant.curvature / secant.image_square).min(long);
        match self.rule {
            StepRule::Constant => rho,
            StepRule::Bb1 => long,
            StepRule::Bb2 | StepRule::Bb2Face => short,
            StepRule::Gvpm | StepRule::GvpmFace => self.gvpm(rho, long, short, secant.exact_length),
            StepRule::DaiFletcher => self.dai_fletcher(secant),
            StepRule::AbbMin | StepRule::AbbMinFace => self.abb_min(long, short),
        }
    }

    fn gvpm(&mut self, rho: f64, long: f64, short: f64, exact_length: f64) -> f64 {
        self.run += 1;
        let poor =
            if self.long { exact_length < GVPM_EXACT.0 } else { exact_length > GVPM_EXACT.1 };
        let separates = short < rho && rho < long;
        if self.run >= GVPM_RUN.0 && (self.run >= GVPM_RUN.1 || separates || poor) {
            (self.long, self.run) = (!self.long, 0);
        }
        if self.long { long } else { short }
    }

    fn dai_fletcher(&mut self, secant: &Secant) -> f64 {
        let weight = secant.length * secant.length;
        let last = (weight * secant.square, weight * secant.curvature);
        let before = std::mem::replace(&mut self.previous, last);
        (last.0 + before.0) / (last.1 + before.1)
    }

    fn abb_min(&mut self, long: f64, short: f64) -> f64 {
        self.recent_short = [short, self.recent_short[0], self.recent_short[1]];
        if short < self.threshold * long {
            self.threshold /= ABB_FACTOR;
            self.recent_short.into_iter().fold(short, f64::min)
        } else {
            self.threshold *= ABB_FACTOR;
            long
        }
    }
}
