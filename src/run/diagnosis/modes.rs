//! The modes of an iteration: the eigenpairs (θ, v) of its Jacobian. An error along v is
//! multiplied by θ in each iteration, so the largest |θ| is the rate of convergence.
//!
//! Three kinds of Ritz pair are no modes of a run: θ = 1, which belongs to a conserved sum or to
//! another optimum; a vector that moves neither x nor a price; and a value that is outside the
//! unit circle by less than its own error.

use std::sync::Arc;

use nalgebra::DVector;

use super::arnoldi::{Krylov, Number, RitzPair, modulus};
use super::budget::{Budget, Halt};
use super::jacobian::Jacobian;
use crate::algorithm::{Extent, Layout};

/// Up to this dimension the whole Krylov space is built, and the modes are exact.
const EXACT: usize = 256;
/// Beyond this dimension, orthogonalising would cost more than iterating.
const LARGE: usize = 20_000;
/// Copies of the state that a measurement holds beside its basis.
const SPARE_COPIES: usize = 8;
/// Nearer to 1 than this, an eigenvalue is 1.
const CONSERVED: f64 = 1e-10;
/// A Ritz vector with less of the start vector than this is made of rounding errors.
const LEAST_AMPLITUDE: f64 = 1e-11;
/// The share of a mode that must lie in x and the prices.
const LEAST_VISIBLE: f64 = 1e-6;

/// Arnoldi's method takes `steps` steps on the `power` of J, which spreads the slow modes apart.
#[derive(Clone, Copy)]
struct Plan {
    steps: usize,
    power: u64,
    passes: usize,
}

impl Plan {
    fn for_dimension(dimension: usize) -> Self {
        let (steps, power, passes) = match dimension {
            0..=EXACT => (dimension, 1, 2),
            _ if dimension <= LARGE => (40, 25, 2),
            _ => (14, 56, 1),
        };
        Self {
            steps,
            power,
            passes,
        }
    }
}

/// About how many iterations it takes to measure a rate.
pub(super) fn cost(jacobian: &Jacobian) -> u64 {
    let plan = Plan::for_dimension(jacobian.dimension());
    (plan.steps as u64 + 1) * plan.power
}

/// What one mode moves.
#[derive(Clone)]
pub(super) struct Mode {
    /// |θ|.
    pub(super) rate: f64,
    /// Whether its error is less than its distance from the unit circle.
    pub(super) is_resolved: bool,
    pub(super) layout: Arc<Layout>,
    pub(super) x: Vec<Number>,
    /// Each slot's multiplier.
    pub(super) multipliers: Vec<Number>,
    /// Each agent's estimate of x, if the method keeps one.
    pub(super) estimates: Vec<Number>,
}

pub(super) struct Modes {
    jacobian: Jacobian,
    krylov: Krylov,
    /// The Ritz values of J to this power, largest first.
    values: Vec<Number>,
    power: u64,
}

impl Modes {
    /// `None` if they do not fit in memory, or cannot be computed.
    pub(super) fn of(mut jacobian: Jacobian, budget: &mut Budget) -> Result<Option<Self>, Halt> {
        let plan = Plan::for_dimension(jacobian.dimension());
        let bytes = (plan.steps + SPARE_COPIES) * jacobian.run.bytes();
        if crate::memory::check("the diagnosis", bytes as f64, "").is_err() {
            return Ok(None);
        }
        let mut power = plan.power;
        let mut krylov = explore(&mut jacobian, plan, budget)?;
        if krylov.is_none() && power > 1 {
            power = 1;
            krylov = explore(&mut jacobian, Plan { power, ..plan }, budget)?;
        }
        Ok(krylov.and_then(|krylov| {
            Some(Self {
                values: krylov.values()?,
                jacobian,
                krylov,
                power,
            })
        }))
    }

    /// The largest |θ|, which is 0 if the error vanishes in a few iterations.
    pub(super) fn rate(&self) -> f64 {
        self.slowest_first().next().map_or(0.0, |mode| mode.rate)
    }

    pub(super) fn slowest_first(&self) -> impl Iterator<Item = Mode> {
        self.values
            .iter()
            .filter_map(|&value| Some(self.mode(value)?.0))
    }

    /// Up to `most` eigenvalues θ on or above the real axis, largest first.
    pub(super) fn eigenvalues(
        &mut self,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Number>, Halt> {
        let mut eigenvalues = Vec::new();
        // In a power of J, the fast modes are lost in the rounding of the slow ones.
        let largest = self.values.first().copied().map_or(0.0, modulus);
        let floor = if self.power > 1 { 1e-9 * largest } else { 0.0 };
        for value in self.values.clone() {
            if eigenvalues.len() == most || modulus(value) < floor {
                break;
            }
            // Exact values below the slowest need no second look, which would cost a factorisation.
            if self.power == 1 && !eigenvalues.is_empty() {
                eigenvalues.extend((modulus(value - 1.0) > CONSERVED).then_some(value));
            } else if let Some((mode, pair)) = self.mode(value) {
                eigenvalues.push(match self.power {
                    1 => value,
                    _ => self.phase(&pair, budget)? * mode.rate,
                });
            }
        }
        Ok(eigenvalues)
    }

    /// θ / |θ|, from the Rayleigh quotient v* J v. A power of θ does not tell its angle.
    fn phase(&mut self, pair: &RitzPair, budget: &mut Budget) -> Result<Number, Halt> {
        let vector = self.krylov.vector(pair, 0..self.jacobian.dimension());
        let real = DVector::from_iterator(vector.len(), vector.iter().map(|entry| entry.re));
        let imaginary = DVector::from_iterator(vector.len(), vector.iter().map(|entry| entry.im));
        let real_image = self.jacobian.apply(&real, 1, budget)?;
        let imaginary_image = self.jacobian.apply(&imaginary, 1, budget)?;
        let quotient = Number::new(
            real.dot(&real_image) + imaginary.dot(&imaginary_image),
            (real.dot(&imaginary_image) - imaginary.dot(&real_image)).abs(),
        );
        Ok(quotient / modulus(quotient).max(f64::MIN_POSITIVE))
    }

    /// The mode of a Ritz value, if it is one.
    fn mode(&self, value: Number) -> Option<(Mode, RitzPair)> {
        let from_one = modulus(value - 1.0);
        if from_one < CONSERVED * self.power as f64 {
            return None;
        }
        let pair = self.krylov.pair(value)?;
        let size = modulus(value);
        let is_doubtful = size > 1.0 + CONSERVED && size <= 1.0 + pair.error;
        if from_one < pair.rounding || pair.amplitude < LEAST_AMPLITUDE || is_doubtful {
            return None;
        }
        let engine = &self.jacobian.run.engine;
        let fields = &engine.kernel.fields;
        let estimates = fields.iter().position(|own| own.extent == Extent::Estimate);
        let multipliers = fields.get(1).filter(|own| own.extent == Extent::Slot);
        let mut visible = 0.0;
        let mode = Mode {
            rate: size.powf(1.0 / self.power as f64),
            is_resolved: pair.error < (1.0 - size).abs(),
            layout: engine.layout.clone(),
            x: self.read(&pair, Some(0), &mut visible),
            multipliers: self.read(&pair, multipliers.map(|_| 1), &mut visible),
            estimates: self.read(&pair, estimates, &mut visible),
        };
        (visible.sqrt() > LEAST_VISIBLE).then_some((mode, pair))
    }

    /// A field of a Ritz vector in its own units. Adds its squared share of the vector to `share`.
    fn read(&self, pair: &RitzPair, field: Option<usize>, share: &mut f64) -> Vec<Number> {
        let Some((entries, scale)) = field.and_then(|field| self.jacobian.locate(field)) else {
            return Vec::new();
        };
        let part = self.krylov.vector(pair, entries);
        *share += part.iter().map(Number::norm_sqr).sum::<f64>();
        part.into_iter().map(|entry| entry * scale).collect()
    }
}

/// Starts from Jᵖr − r for a random r, which holds every mode but the conserved ones.
fn explore(
    jacobian: &mut Jacobian,
    plan: Plan,
    budget: &mut Budget,
) -> Result<Option<Krylov>, Halt> {
    let random = jacobian.random_vector();
    let start = jacobian.apply(&random, plan.power, budget)? - random;
    Krylov::build(start, plan.steps, plan.passes, |vector| {
        jacobian.apply(vector, plan.power, budget)
    })
}
