//! Each agent's best x against what its rows ask of it.

use super::{Block, Coefficients};
use crate::algorithm::local::{Descent, Solver, add_row};
use crate::problem::Interval;

impl Block<'_> {
    /// For one agent: minimises its costs plus `Σₖ φₖ(levelₖ + aₖx)`, starting from `x`, where
    /// `price(slot, t)` gives φ's slope and curvature. Leaves `level + a·x` in `levels`.
    #[inline(always)]
    pub(crate) fn minimise(
        &self,
        x: &mut [f64],
        levels: &mut [f64],
        solver: Solver,
        price: impl Fn(usize, f64) -> (f64, f64),
    ) {
        let variables = self.layout.own_variables(self.agents.start);
        let slots = self.slots();
        match &self.layout.coefficients {
            Coefficients::Dense(values) => {
                let values = &values[slots];
                let best = variables[0].minimise(x[0], |x| {
                    let rows = levels.iter().zip(values).enumerate();
                    rows.fold((0.0, 0.0), |sum, (slot, (level, &value))| {
                        add_row(sum, price(slot, level + value * x), value)
                    })
                });
                x[0] = best;
                levels.iter_mut().zip(values).for_each(|(level, value)| *level += value * best);
            }
            Coefficients::Sparse { starts, entries } => {
                self.for_each_entry(|variable, slot, value| levels[slot] += value * x[variable]);
                let starts = &starts[self.variables().start..];
                Descent { variables, starts, entries, first_slot: slots.start, price, solver }.run(x, levels);
            }
        }
    }

    /// Each agent minimises its costs plus a spring from each row's level to its share. Adds `a·x` to `levels`.
    #[inline(always)]
    pub(crate) fn respond(&self, x: &mut [f64], levels: &mut [f64], stiffnesses: &[f64], solver: Solver, width: usize) {
        let (layout, (min, max)) = (self.layout, self.shares());
        let (first_slot, first_variable) = (self.slots().start, self.variables().start);
        for place in self.agents.clone() {
            let own = layout.slots(place..place + 1);
            let count = if layout.nodes_are_agents() { width } else { own.len() };
            let slots = own.start - first_slot..own.start - first_slot + count;
            let (levels, stiffnesses, min, max) =
                (&mut levels[slots.clone()], &stiffnesses[slots.clone()], &min[slots.clone()], &max[slots]);
            if let Coefficients::Dense(values) = &layout.coefficients
                && layout.only_equalities
                && let variable = &layout.problem.variables()[layout.agent(place)]
                && variable.cost.extra.is_none()
            {
                // Equality rows and a quadratic cost make one parabola.
                let values = &values[own.start..][..count];
                let (mut slope, mut curvature) = (variable.cost.linear, 2.0 * variable.cost.quadratic);
                for slot in 0..count {
                    let weight = values[slot] * stiffnesses[slot];
                    (slope, curvature) =
                        (slope + weight * (levels[slot] - min[slot]), curvature + weight * values[slot]);
                }
                if curvature > 0.0 {
                    let best = variable.limits.clip(-slope / curvature);
                    x[place - first_variable] = best;
                    (0..count).for_each(|slot| levels[slot] += values[slot] * best);
                    continue;
                }
            }
            let variables = layout.variables(place..place + 1);
            let x = &mut x[variables.start - first_variable..variables.end - first_variable];
            self.only(place).minimise(x, levels, solver, |slot, level| {
                Interval::new(min[slot], max[slot]).spring(stiffnesses[slot], level)
            });
        }
    }
}
