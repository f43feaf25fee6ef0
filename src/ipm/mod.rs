//! The primal-dual interior-point method for a convex [`Qp`].
//!
//! Each side gets a slack `s > 0` and a price `z > 0`. An iteration takes a Newton step toward the
//! point where the residuals vanish and every product `sz` has a target value, which falls to 0.
//! Sources: S. Mehrotra (1992) for the predictor and corrector, J. Gondzio (1996) for further
//! correctors, M. Friedlander and D. Orban (2012) for regularisation that leaves no bias.

mod iterate;
mod linearisation;
pub(crate) mod newton;
pub(crate) mod start;

use std::ops::ControlFlow;

pub(crate) use iterate::Iterate;
use iterate::{Direction, Lengths};
use linearisation::Linearisation;
use newton::{Breakdown, Newton};

use crate::Result;
use crate::control::Threads;
use crate::linalg::alloc;
use crate::problem::{Qp, Residuals};

/// How the target for the products is chosen.
#[derive(Clone, Copy)]
pub enum Centring {
    /// From how far a step with target 0 could go.
    PredictorCorrector,
    /// As a fixed share of their mean, with a step that goes a fixed fraction of the way to the boundary.
    Fixed { first: f64, later: f64, fraction: f64 },
}

pub struct InteriorPoint<'a> {
    qp: Qp<'a>,
    threads: Threads,
    centring: Centring,
    pub iterate: Iterate,
    pub residuals: Residuals,
    pub iterations: usize,
    /// The last direction, and how far it was followed.
    pub direction: Direction,
    pub lengths: Lengths,
    linearisation: Linearisation,
    /// The change wanted in each product.
    wanted: Vec<f64>,
    trial: Direction,
}

impl<'a> InteriorPoint<'a> {
    pub fn new(
        qp: Qp<'a>,
        mut iterate: Iterate,
        centring: Centring,
        threads: Threads,
    ) -> Result<Self> {
        let mut residuals = Residuals::new(qp)?;
        residuals.update(qp, &mut iterate.point, threads);
        Ok(Self {
            qp,
            threads,
            centring,
            residuals,
            iterations: 0,
            direction: Direction::new(&iterate)?,
            lengths: Lengths::default(),
            linearisation: Linearisation::new(qp, &iterate)?,
            wanted: alloc::zeros(iterate.sides.len())?,
            trial: Direction::new(&iterate)?,
            iterate,
        })
    }

    /// Iterates until `review` gives a verdict. It sees every iterate after the current one.
    pub fn run<V>(
        &mut self,
        newton: &mut Newton,
        mut review: impl FnMut(&Self) -> ControlFlow<V>,
    ) -> std::result::Result<V, Breakdown> {
        loop {
            self.linearisation.update(self.qp, &self.iterate, &self.residuals);
            while !self.find_direction(newton)? {
                newton.regularise_more()?;
            }
            newton.regularise_less();
            self.lengths = self.step_lengths();
            self.iterate.advance(&self.direction, self.lengths);
            self.residuals.update(self.qp, &mut self.iterate.point, self.threads);
            self.iterations += 1;
            if let ControlFlow::Break(verdict) = review(self) {
                return Ok(verdict);
            }
        }
    }

    /// The size of the multipliers over that of the variables, both equilibrated.
    pub fn balance(&self) -> f64 {
        self.linearisation.balance
    }

    /// Returns whether the direction is accurate enough to follow.
    fn find_direction(&mut self, newton: &mut Newton) -> std::result::Result<bool, Breakdown> {
        self.linearisation.factor(newton)?;
        let mu = self.iterate.mu();
        match self.centring {
            Centring::Fixed { first, later, .. } => {
                self.aim_at(mu * if self.iterations == 0 { first } else { later });
                Ok(self.solve(newton))
            }
            Centring::PredictorCorrector => {
                self.aim_at(0.0);
                if self.iterate.sides.is_empty() {
                    return Ok(self.solve(newton));
                }
                self.linearisation.solve_roughly(
                    self.qp,
                    newton,
                    &self.iterate,
                    &self.residuals,
                    &self.wanted,
                    &mut self.direction,
                );
                let target = self.predict_target(mu);
                let accurate = self.solve(newton);
                if accurate {
                    self.correct_centrality(newton, target);
                }
                Ok(accurate)
            }
        }
    }

    fn solve(&mut self, newton: &mut Newton) -> bool {
        self.linearisation.solve(
            self.qp,
            newton,
            &self.iterate,
            &self.residuals,
            &self.wanted,
            &mut self.direction,
        )
    }

    fn aim_at(&mut self, target: f64) {
        let products = self.iterate.slacks.iter().zip(&self.iterate.prices).map(|(s, z)| s * z);
        self.wanted
            .iter_mut()
            .zip(products)
            .for_each(|(wanted, product)| *wanted = target - product);
    }

    /// Mehrotra's target, from the predictor in `direction`, whose second-order error is also undone.
    fn predict_target(&mut self, mu: f64) -> f64 {
        let lengths = self.iterate.boundary(&self.direction).map(|length| length.min(1.0));
        let reached = self.iterate.products_after(&self.direction, lengths).sum::<f64>();
        let target = mu * (reached / self.iterate.complementarity()).clamp(0.0, 1.0).powi(3);
        // The error of a full step says little about a very short one.
        let trust = (lengths.shorter() * 10.0).min(1.0);
        let errors =
            self.direction.slacks.iter().zip(&self.direction.prices).map(|(ds, dz)| ds * dz);
        self.wanted
            .iter_mut()
            .zip(errors)
            .for_each(|(wanted, error)| *wanted += target - trust * error);
        target
    }

    /// Gondzio's correctors: pull the products that would block a longer step toward the target.
    fn correct_centrality(&mut self, newton: &mut Newton, target: f64) {
        let mut lengths = self.iterate.boundary(&self.direction).map(|length| length.min(1.0));
        let affordable = (newton.solves_per_factor() / 4.0).min(3.0) as usize;
        for round in 0..affordable.max(1.0 as usize) {
            if lengths.shorter() > if round < affordable { 0.9 } else { 0.5 } {
                break;
            }
            let hoped = lengths.map(|length| (1.5 * length + 0.3).min(1.0));
            for (wanted, product) in
                self.wanted.iter_mut().zip(self.iterate.products_after(&self.direction, hoped))
            {
                *wanted +=
                    (product.max(0.1 * target).min(10.0 * target) - product).max(-10.0 * target);
            }
            let accurate = self.linearisation.solve(
                self.qp,
                newton,
                &self.iterate,
                &self.residuals,
                &self.wanted,
                &mut self.trial,
            );
            let longer = self.iterate.boundary(&self.trial).map(|length| length.min(1.0));
            if !accurate || longer.shorter() < 1.01 * lengths.shorter() {
                break;
            }
            std::mem::swap(&mut self.direction, &mut self.trial);
            lengths = longer;
        }
    }

    fn step_lengths(&self) -> Lengths {
        let boundary = self.iterate.boundary(&self.direction);
        let fraction = match self.centring {
            Centring::Fixed { fraction, .. } => fraction,
            Centring::PredictorCorrector => boundary.shorter().clamp(0.99, 0.999),
        };
        let lengths = boundary.map(|length| (fraction * length).min(1.0));
        if 0.0 > 0.0 { lengths.map(|_| lengths.shorter()) } else { lengths }
    }
}
