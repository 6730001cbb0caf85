//! One iteration of a method on the local model, as a linear map J of the engine's state.
//!
//! Nothing is assumed of the fields. Those that an iteration leaves alone are constants, and are
//! no part of the vector. The others are scaled to equal size, since their units differ.

use std::ops::Range;

use nalgebra::DVector;

use super::budget::{Budget, Halt, size_of};
use crate::problem::norm;
use crate::random::{Purpose, Random};
use crate::run::Run;

/// The iterations before this one may run a method's start.
const FIRST: u64 = 2;
/// The test of linearity compares stretches of this length, one of which begins at `LATER`.
const STRETCH: u64 = 12;
const LATER: u64 = 1003;

/// A field that changes.
struct Part {
    field: usize,
    entries: Range<usize>,
    scale: f64,
}

pub(super) struct Jacobian {
    pub(super) run: Run,
    parts: Vec<Part>,
    random: Random,
}

impl Jacobian {
    /// `run` is at its start on the model. `None` if its method fails there.
    pub(super) fn of(run: Run, budget: &mut Budget) -> Result<Option<Self>, Halt> {
        let mut jacobian = Self {
            run,
            parts: Vec::new(),
            random: Random::new(0, Purpose::Analysis),
        };
        if !jacobian.iterate(0..FIRST, budget)? {
            return Ok(None);
        }
        jacobian.find_parts(budget)?;
        let random = jacobian.random_vector();
        let image = jacobian.apply(&random, 2, budget)?;
        for part in &mut jacobian.parts {
            let entries = &image.as_slice()[part.entries.clone()];
            let scale = norm(entries.iter().copied()) / (entries.len() as f64).sqrt();
            part.scale = if scale.is_normal() { scale } else { 1.0 };
        }
        Ok((!jacobian.parts.is_empty()).then_some(jacobian))
    }

    /// Disturbs every field, and sees which of them an iteration changes.
    fn find_parts(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        let original = self.run.engine.state.clone();
        for value in self
            .run
            .engine
            .state
            .iter_mut()
            .flat_map(|field| field.iter_mut())
        {
            let size = if *value == 0.0 { 1.0 } else { *value };
            *value += size * self.random.between(0.01, 0.1);
        }
        let disturbed = self.run.engine.state.clone();
        self.iterate(FIRST..FIRST + 1, budget)?;
        for (field, values) in self.run.engine.state.iter().enumerate() {
            if values[..] != disturbed[field][..] {
                let start = self.dimension();
                self.parts.push(Part {
                    field,
                    entries: start..start + values.len(),
                    scale: 1.0,
                });
            }
        }
        self.run.engine.state = original;
        Ok(())
    }

    pub(super) fn dimension(&self) -> usize {
        self.parts.last().map_or(0, |part| part.entries.end)
    }

    /// Where a field lies in the vector, and the unit of those entries. `None` for a constant.
    pub(super) fn locate(&self, field: usize) -> Option<(Range<usize>, f64)> {
        let part = self.parts.iter().find(|part| part.field == field)?;
        Some((part.entries.clone(), part.scale))
    }

    pub(super) fn random_vector(&mut self) -> DVector<f64> {
        DVector::from_fn(self.dimension(), |_, _| self.random.between(-1.0, 1.0))
    }

    /// Whether J(a − 3b) = Ja − 3Jb, early and late. A method that adapts, shrinks its steps or
    /// is not linear in its state fails this, and has no modes.
    pub(super) fn is_linear(&mut self, budget: &mut Budget) -> Result<bool, Halt> {
        let a = self.random_vector();
        let b = self.random_vector();
        let whole = self.map(&(&a - 3.0 * &b), LATER..LATER + STRETCH, budget)?;
        let a = self.apply(&a, STRETCH, budget)?;
        let b = self.apply(&b, STRETCH, budget)?;
        let size = a.norm() + b.norm();
        Ok(size.is_finite() && (whole - a + 3.0 * b).norm() <= 1e-7 * size)
    }

    /// Jᵖ v. It is NaN if the method fails.
    pub(super) fn apply(
        &mut self,
        vector: &DVector<f64>,
        power: u64,
        budget: &mut Budget,
    ) -> Result<DVector<f64>, Halt> {
        self.map(vector, FIRST..FIRST + power, budget)
    }

    fn map(
        &mut self,
        vector: &DVector<f64>,
        iterations: Range<u64>,
        budget: &mut Budget,
    ) -> Result<DVector<f64>, Halt> {
        for part in &self.parts {
            let entries = &vector.as_slice()[part.entries.clone()];
            for (value, entry) in self.run.engine.state[part.field].iter_mut().zip(entries) {
                *value = entry * part.scale;
            }
        }
        if !self.iterate(iterations, budget)? {
            return Ok(DVector::from_element(vector.len(), f64::NAN));
        }
        let mut image = Vec::with_capacity(vector.len());
        for part in &self.parts {
            let factor = 1.0 / part.scale;
            let values = self.run.engine.state[part.field].iter();
            image.extend(values.map(|value| value * factor));
        }
        Ok(image.into())
    }

    /// False if the method fails.
    fn iterate(&mut self, iterations: Range<u64>, budget: &mut Budget) -> Result<bool, Halt> {
        budget.charge(iterations.end - iterations.start, size_of(&self.run))?;
        Ok(self.run.engine.advance(iterations).is_ok())
    }
}
