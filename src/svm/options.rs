//! What to train and how.

use super::Kernel;
use super::model::is_label;
use crate::linalg::check;
use crate::{Error, Result};

/// The kind of machine, with LIBSVM's number for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// C-SVC. More than two classes are trained one against one.
    #[default]
    Classification = 0,
    /// ε-SVR.
    Regression = 3,
}

/// How the dual problem is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The decomposition, with SMO for its subproblems, and gradient projection where that is slow.
    #[default]
    GpdtSmo,
    /// The decomposition, with gradient projection for its subproblems.
    Gpdt,
    /// SMO on all variables, as in LIBSVM.
    Smo,
}

/// The settings of a training run. They parse from LIBSVM's options: `"-c 10 -g 0.5".parse()`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// `-s`.
    pub task: Task,
    /// `-t`, `-d`, `-g` and `-r`.
    pub kernel: Kernel,
    /// `-c`: the cost C of an error. Default: 1.
    pub cost: f64,
    /// `-p`: the error that costs nothing in regression. Default: 0.1.
    pub epsilon: f64,
    /// `-wLABEL`: labels, and the factors on their cost. Labels that do not occur are ignored.
    pub weights: Vec<(f64, f64)>,
    /// `-e`: the violation of the optimality conditions to reach. Default: 0.001.
    pub tolerance: f64,
    /// `-m`: the most memory for kernel columns, in units of 2^20 bytes. Default: 100.
    pub cache_megabytes: f64,
    /// `-h`: whether to set aside variables that look settled. Default: true.
    pub shrinking: bool,
    /// `-v`: the folds of [`cross_validate`](super::cross_validate).
    pub folds: Option<usize>,
    /// `-q`, for programs that print. The library never does.
    pub quiet: bool,
    /// The solver.
    pub method: Method,
    /// The size of the working set; `None` adapts it to the problem.
    pub working_set: Option<usize>,
    /// The most variables that enter the working set in a round; `None` is half its size.
    pub new_per_round: Option<usize>,
    /// Decides the folds.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            task: Task::default(),
            kernel: Kernel::default(),
            cost: 1.0,
            epsilon: 0.1,
            weights: Vec::new(),
            tolerance: 1e-3,
            cache_megabytes: 100.0,
            shrinking: true,
            folds: None,
            quiet: false,
            method: Method::default(),
            working_set: None,
            new_per_round: None,
            seed: 0,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        self.kernel.check()?;
        positive("cost (-c)", self.cost)?;
        positive("tolerance (-e)", self.tolerance)?;
        positive("cache_megabytes (-m)", self.cache_megabytes)?;
        check::non_negative("epsilon (-p)", self.epsilon)?;
        for &(label, weight) in &self.weights {
            if !is_label(label) {
                let reason = format!("has the label {label}, but labels are whole numbers");
                return Err(Error::invalid("weights (-w)", reason));
            }
            positive(&format!("the weight of label {label} (-w)"), weight)?;
            positive(&format!("the cost of label {label}"), self.cost_of(label))?;
        }
        let counts = [
            ("folds (-v)", self.folds),
            ("working_set", self.working_set),
            ("new_per_round", self.new_per_round),
        ];
        for (name, count) in counts {
            if let Some(count @ ..2) = count {
                return Err(Error::invalid(name, format_args!("is {count} but must be 2 or more")));
            }
        }
        Ok(())
    }

    pub(super) fn cost_of(&self, label: f64) -> f64 {
        self.weights
            .iter()
            .filter(|weight| weight.0 == label)
            .fold(self.cost, |cost, weight| cost * weight.1)
    }
}

impl Task {
    /// LIBSVM's names, by number.
    pub(crate) const NAMES: [&str; 5] = ["c_svc", "nu_svc", "one_class", "epsilon_svr", "nu_svr"];

    /// The task with LIBSVM's `number`, or why there is none.
    pub(crate) fn numbered(number: i64) -> std::result::Result<Self, String> {
        let name = usize::try_from(number).ok().and_then(|number| Self::NAMES.get(number));
        let wanted = match (number, name) {
            (0, _) => return Ok(Self::Classification),
            (3, _) => return Ok(Self::Regression),
            (_, Some(name)) => format!("{number} ({name})"),
            (_, None) => number.to_string(),
        };
        Err(format!("is {wanted}, but qpkit has only 0 (c_svc) and 3 (epsilon_svr)"))
    }
}

fn positive(name: &str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(name, format_args!("is {value} but must be positive and finite")))
}
