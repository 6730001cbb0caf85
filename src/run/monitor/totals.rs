//! Sums over all agents of all ranks. They are cheap, and most checks need no more.

use std::ops::Range;

use crate::algorithm::{Block, Extent};
use crate::problem::{Problem, worst};
use crate::reference::RowCheck;
use crate::run::engine::Engine;

pub(in crate::run) struct Totals {
    /// For each row that the agents carry: its activity, and Σ|aⱼxⱼ|.
    activities: Vec<(usize, f64, f64)>,
    /// For each row, the mean of the agents' multipliers.
    pub(in crate::run) multipliers: Vec<f64>,
    /// The mean of the agents' estimates of x; empty unless they exchange estimates.
    pub(super) estimate: Vec<f64>,
    /// The sum of the magnitudes of the separable costs' terms.
    pub(super) cost_terms: f64,
    /// The largest magnitudes in any agent.
    pub(super) largest_x: f64,
    pub(super) largest_multiplier: f64,
}

impl Totals {
    /// False if a row that the agents carry is surely not met.
    pub(in crate::run) fn may_meet(&self, problem: &Problem, tolerance: f64) -> bool {
        !self.activities.iter().any(|&(row, activity, terms)| {
            RowCheck::fails(&problem.rows[row], activity, terms, tolerance)
        })
    }
}

impl Engine {
    /// Under MPI, every rank must call this.
    pub(in crate::run) fn totals(&self) -> Totals {
        let layout = &*self.layout;
        let mut sums = self.row_sums();
        let mut cost_terms = [0.0];
        let variables = layout.all().flat_map(|place| layout.own_variables(place));
        for (variable, &x) in variables.zip(self.x()) {
            cost_terms[0] += variable.cost.terms(x);
        }
        let mut largest = [
            largest_magnitude(self.x()),
            largest_magnitude(&self.multipliers()[layout.slots(layout.all())]),
        ];
        for place in layout.all() {
            largest[0] = largest[0].max(largest_magnitude(self.estimate(place)));
        }
        self.context.cluster.sum(sums.as_flattened_mut());
        self.context.cluster.sum(&mut cost_terms);
        self.context.cluster.max(&mut largest);
        // With estimates, each agent of a row holds a part of its multiplier, not a copy.
        let holds_parts = self.kernel.estimates_x();
        let multipliers = sums.iter().map(|&[_, _, sum, holders]| {
            if holds_parts {
                sum
            } else {
                sum / holders.max(1.0)
            }
        });
        let carried = layout.carried.iter().map(|&row| row as usize);
        Totals {
            activities: carried
                .map(|row| (row, sums[row][0], sums[row][1]))
                .collect(),
            multipliers: multipliers.collect(),
            estimate: self.mean_estimate(),
            cost_terms: cost_terms[0],
            largest_x: largest[0],
            largest_multiplier: largest[1],
        }
    }

    /// The largest x or multiplier, as a multiple of its estimated scale. Under MPI, every rank
    /// must call this.
    pub(super) fn relative_size(&self) -> f64 {
        let layout = &*self.layout;
        let scales = &self.context.facts.scales;
        let mut size = 0.0;
        for place in layout.all() {
            let columns = layout.problem.agents.columns(layout.agent(place));
            let x = columns.zip(&self.x()[layout.variables(place..place + 1)]);
            for (column, x) in x.chain(self.estimate(place).iter().enumerate()) {
                size = worst(size, x.abs() / scales.variables[column].size);
            }
            let multipliers = &self.multipliers()[layout.slots(place..place + 1)];
            for (row, multiplier) in layout.rows(place).zip(multipliers) {
                size = worst(
                    size,
                    multiplier.abs() / (scales.premium * scales.rows[row].price),
                );
            }
        }
        let mut largest = [if size.is_nan() { f64::INFINITY } else { size }];
        self.context.cluster.max(&mut largest);
        largest[0]
    }

    /// For each row, over this rank: its activity, its terms, its multipliers, and their count.
    fn row_sums(&self) -> Vec<[f64; 4]> {
        let layout = &*self.layout;
        let mut sums = vec![[0.0; 4]; layout.problem.rows.len()];
        let mut rows = Vec::new();
        for agents in &layout.blocks {
            self.slot_rows(agents, &mut rows);
            let x = &self.x()[layout.variables(agents.clone())];
            Block::at_rest(layout, agents.clone()).for_each_entry(|variable, slot, value| {
                let term = value * x[variable];
                sums[rows[slot]][0] += term;
                sums[rows[slot]][1] += term.abs();
            });
            let first = layout.slots(agents.clone()).start;
            for place in agents.clone().filter(|&place| self.is_present(place)) {
                for slot in layout.slots(place..place + 1) {
                    sums[rows[slot - first]][2] += self.multipliers()[slot];
                    sums[rows[slot - first]][3] += 1.0;
                }
            }
        }
        sums
    }

    /// The row of each of the agents' slots.
    fn slot_rows(&self, agents: &Range<usize>, rows: &mut Vec<usize>) {
        let slots = self.layout.slots(agents.clone()).len();
        if !(self.layout.nodes_are_agents() && rows.len() >= slots) {
            rows.clear();
            rows.extend(agents.clone().flat_map(|place| self.layout.rows(place)));
        }
    }

    fn mean_estimate(&self) -> Vec<f64> {
        if !self.kernel.estimates_x() {
            return Vec::new();
        }
        let problem = &self.layout.problem;
        let mut sums = vec![0.0; problem.variables().len()];
        for place in self.layout.all().filter(|&place| self.is_present(place)) {
            for (sum, own) in sums.iter_mut().zip(self.estimate(place)) {
                *sum += own;
            }
        }
        self.context.cluster.sum(&mut sums);
        let present = (problem.agent_count() - problem.absent.len()).max(1) as f64;
        sums.iter().map(|sum| sum / present).collect()
    }

    /// An agent's estimate of all of x; empty unless the agents exchange estimates.
    pub(super) fn estimate(&self, place: usize) -> &[f64] {
        let mut fields = self.kernel.fields.iter();
        let Some(field) = fields.position(|field| field.extent == Extent::Estimate) else {
            return &[];
        };
        &self.state[field][self.layout.part(Extent::Estimate, place..place + 1)]
    }

    pub(super) fn is_present(&self, place: usize) -> bool {
        !self.layout.problem.is_absent(self.layout.agent(place))
    }
}

/// Infinite if any value is NaN.
fn largest_magnitude(values: &[f64]) -> f64 {
    let largest = values
        .iter()
        .fold(0.0, |largest, value| worst(largest, value.abs()));
    if largest.is_nan() {
        f64::INFINITY
    } else {
        largest
    }
}
