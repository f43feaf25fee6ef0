//! What to train and how, and LIBSVM's way of writing that.

use std::str::FromStr;

use super::model::is_label;
use super::{Kernel, KernelType};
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
            positive(&format!("the weight of label {label} (-w)"), weight)?;
            positive(&format!("the cost of label {label}"), self.cost_of(label))?;
        }
        let counts = [
            ("folds (-v)", self.folds),
            ("working_set", self.working_set),
            ("new_per_round", self.new_per_round),
        ];
        match counts
            .into_iter()
            .find_map(|(name, count)| Some((name, count.filter(|&count| count < 2)?)))
        {
            Some((name, count)) => {
                Err(Error::invalid(name, format_args!("is {count} but must be 2 or more")))
            }
            None => Ok(()),
        }
    }

    pub(super) fn cost_of(&self, label: f64) -> f64 {
        self.weights
            .iter()
            .filter(|weight| weight.0 == label)
            .fold(self.cost, |cost, weight| cost * weight.1)
    }

    /// Applies LIBSVM's options, and leaves alone what they do not mention.
    pub(crate) fn apply(&mut self, text: &str) -> Result<()> {
        let mut words = text.split_whitespace();
        while let Some(flag) = words.next() {
            match flag {
                "-q" => self.quiet = true,
                _ => self.set(Flag { name: flag, value: words.next() })?,
            }
        }
        self.check()
    }

    fn set(&mut self, flag: Flag) -> Result<()> {
        match flag.name {
            "-s" => self.task = flag.choice(Task::numbered)?,
            "-t" => self.kernel.kind = flag.choice(KernelType::numbered)?,
            "-d" => self.kernel.degree = flag.whole()?,
            "-g" => self.kernel.gamma = flag.number()?,
            "-r" => self.kernel.coef0 = flag.number()?,
            "-c" => self.cost = flag.number()?,
            "-p" => self.epsilon = flag.number()?,
            "-m" => self.cache_megabytes = flag.number()?,
            "-e" => self.tolerance = flag.number()?,
            "-h" => self.shrinking = flag.switch()?,
            "-v" => self.folds = Some(flag.whole()? as usize),
            // LIBSVM too ignores nu for the machines that we have.
            "-n" => _ = flag.number()?,
            "-b" if flag.switch()? => {
                return Err(flag.error("asks for probability estimates, which qpkit lacks"));
            }
            "-b" => {}
            name if name.starts_with("-w") => self.weights.push((flag.label()?, flag.number()?)),
            _ => {
                let known = "-s -t -d -g -r -c -p -m -e -h -wLABEL -v -q";
                let reason = format!("is unknown: there are {known}, each followed by a space");
                return Err(flag.error(reason));
            }
        }
        Ok(())
    }
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut options = Self::default();
        options.apply(text)?;
        Ok(options)
    }
}

impl Task {
    /// LIBSVM's names, by number.
    pub(crate) const NAMES: [&str; 5] = ["c_svc", "nu_svc", "one_class", "epsilon_svr", "nu_svr"];

    /// The task with LIBSVM's `number`, or why there is none.
    pub(crate) fn numbered(number: i64) -> std::result::Result<Self, String> {
        let wanted =
            match (number, usize::try_from(number).ok().and_then(|number| Self::NAMES.get(number)))
            {
                (0, _) => return Ok(Self::Classification),
                (3, _) => return Ok(Self::Regression),
                (_, Some(name)) => format!("{number} ({name})"),
                (_, None) => number.to_string(),
            };
        Err(format!("is {wanted}, but qpkit has only 0 (c_svc) and 3 (epsilon_svr)"))
    }
}

impl KernelType {
    /// LIBSVM's names, by number.
    pub(crate) const NAMES: [&str; 5] = ["linear", "polynomial", "rbf", "sigmoid", "precomputed"];

    /// The kernel with LIBSVM's `number`, or why there is none.
    pub(crate) fn numbered(number: i64) -> std::result::Result<Self, String> {
        let all =
            [Self::Linear, Self::Polynomial, Self::Gaussian, Self::Sigmoid, Self::Precomputed];
        all.into_iter()
            .find(|&kind| kind as i64 == number)
            .ok_or_else(|| format!("is {number} but must be from 0 to 4"))
    }
}

/// An option and the word after it.
#[derive(Clone, Copy)]
struct Flag<'a> {
    name: &'a str,
    value: Option<&'a str>,
}

impl Flag<'_> {
    fn error(self, reason: impl std::fmt::Display) -> Error {
        Error::invalid(format_args!("option {:.40}", self.name), reason)
    }

    /// The value, if it is a number that `fits` what is `wanted`.
    fn value(self, wanted: &str, fits: impl Fn(f64) -> bool) -> Result<f64> {
        let word = self.value.ok_or_else(|| self.error("has no value"))?;
        let value = word.parse().ok().filter(|&value| fits(value));
        value.ok_or_else(|| self.error(format_args!("is '{word:.40}' but must be {wanted}")))
    }

    fn number(self) -> Result<f64> {
        self.value("a finite number, with a point for decimals", f64::is_finite)
    }

    fn whole(self) -> Result<u32> {
        let fits = |value: f64| value.fract() == 0.0 && (0.0..=i32::MAX.into()).contains(&value);
        Ok(self.value("a whole number, 0 or more", fits)? as u32)
    }

    fn choice<T>(self, numbered: fn(i64) -> std::result::Result<T, String>) -> Result<T> {
        numbered(self.whole()?.into()).map_err(|reason| self.error(reason))
    }

    /// The label in the name of a weight. Like any whole number, it may be written `1.000000`.
    fn label(self) -> Result<f64> {
        let label = self.name["-w".len()..].parse().ok().filter(|&label| is_label(label));
        label.ok_or_else(|| self.error("must have a whole label after -w, as in -w1 2 or -w-1 2"))
    }

    fn switch(self) -> Result<bool> {
        Ok(self.value("0 or 1", |value| value == 0.0 || value == 1.0)? == 1.0)
    }
}

fn positive(name: &str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(name, format_args!("is {value} but must be positive and finite")))
}
