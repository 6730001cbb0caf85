//! The order in which entries are zeroed.

use std::sync::Arc;

use super::candidates::{Ranked, candidate_count, candidate_rows};
use super::{Amount, Recipe, sensitivity};
use crate::error::{Result, refuse};
use crate::problem::{Problem, Row};
use crate::random::{Purpose, Random};
use crate::reference::Optimum;

#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    serde::Deserialize,
    serde::Serialize,
    schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strategy {
    /// The smallest entries first.
    #[default]
    Magnitude,
    /// The entries farthest from the row's best hub first.
    Hops,
    /// First what moves the optimum least.
    Sensitivity,
    /// A seeded shuffle, as the control.
    Random,
}

impl Strategy {
    pub(crate) const ALL: [Self; 4] =
        [Self::Magnitude, Self::Hops, Self::Sensitivity, Self::Random];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Magnitude => "magnitude",
            Self::Hops => "hops",
            Self::Sensitivity => "sensitivity",
            Self::Random => "random",
        }
    }
}

/// A problem and the turn at which each of its entries is zeroed.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) problem: Arc<Problem>,
    /// For each row and position; `u32::MAX` for entries that stay.
    turns: Vec<Vec<u32>>,
    anchor: Option<Vec<f64>>,
    total: usize,
}

impl Plan {
    /// `optimum` is needed for anchoring and for `sensitivity`.
    pub(crate) fn new(
        problem: Arc<Problem>,
        settings: &Recipe,
        optimum: Option<&Optimum>,
    ) -> Result<Self> {
        let mut ranked = match (settings.strategy, optimum) {
            (_, None) if settings.needs_optimum() => {
                refuse!(
                    "`sparsify.anchor` and the sensitivity strategy start from the original optimum, and none was found"
                )
            }
            (Strategy::Sensitivity, Some(optimum)) => {
                sensitivity::rank(&problem, optimum, settings.anchor)
            }
            (Strategy::Hops, _) => rank_each(&problem, |row| {
                let hops = problem.graph.search([hub(&problem, row)]).hops;
                let agents = &problem.agents;
                // The hub's neighbours are as local as the hub itself.
                row.entries()
                    .map(|(column, value)| {
                        (-f64::from(hops[agents.owner(column)].max(1)), value.abs())
                    })
                    .collect()
            }),
            (Strategy::Random, _) => {
                let mut random = Random::new(settings.seed, Purpose::Sparsify);
                rank_each(&problem, |row| {
                    row.columns.iter().map(|_| (random.unit(), 0.0)).collect()
                })
            }
            _ => rank_each(&problem, |row| {
                row.coefficients
                    .iter()
                    .map(|value| (value.abs(), 0.0))
                    .collect()
            }),
        };
        ranked.sort_by(|a, b| {
            a.rank
                .0
                .total_cmp(&b.rank.0)
                .then(a.rank.1.total_cmp(&b.rank.1))
        });
        let mut turns: Vec<Vec<u32>> = problem
            .rows
            .iter()
            .map(|row| vec![u32::MAX; row.columns.len()])
            .collect();
        for (turn, entry) in ranked.iter().enumerate() {
            turns[entry.row as usize][entry.position as usize] = turn as u32;
        }
        let anchor = optimum
            .filter(|_| settings.anchor)
            .map(|optimum| optimum.x.clone());
        Ok(Self {
            problem,
            turns,
            anchor,
            total: ranked.len(),
        })
    }

    /// How many entries can be zeroed.
    pub(crate) fn total(&self) -> usize {
        self.total
    }

    pub(crate) fn is_anchored(&self) -> bool {
        self.anchor.is_some()
    }

    pub(crate) fn count(&self, amount: Amount) -> usize {
        match amount {
            Amount::Count(count) => count.min(self.total),
            Amount::Threshold(threshold) => candidate_rows(&self.problem)
                .flat_map(|(_, row)| &row.coefficients)
                .filter(|value| value.abs() < threshold)
                .count(),
        }
    }

    pub(crate) fn is_zeroed(&self, row: usize, position: usize, zeroed: usize) -> bool {
        (self.turns[row][position] as usize) < zeroed
    }

    /// The problem without its first `zeroed` entries.
    pub(crate) fn apply(&self, zeroed: usize) -> Problem {
        let mut sparse = Problem::clone(&self.problem);
        for (index, (row, original)) in sparse.rows.iter_mut().zip(&self.problem.rows).enumerate() {
            row.retain(|position, _| !self.is_zeroed(index, position, zeroed));
            if let Some(anchor) = self
                .anchor
                .as_ref()
                .filter(|_| row.columns.len() < original.columns.len())
            {
                // The optimum meets the row only up to rounding, which an emptied row could not
                // absorb.
                let before = original.limits.clip(original.activity(anchor));
                row.limits = row.limits.shifted(-before).shifted(row.activity(anchor));
            }
        }
        sparse
    }
}

fn rank_each(problem: &Problem, mut ranks: impl FnMut(&Row) -> Vec<(f64, f64)>) -> Vec<Ranked> {
    let mut ranked = Vec::with_capacity(candidate_count(problem));
    for (index, row) in candidate_rows(problem) {
        ranked.extend(
            ranks(row)
                .into_iter()
                .zip(0..)
                .map(|(rank, position)| Ranked {
                    row: index as u32,
                    position,
                    rank,
                }),
        );
    }
    ranked
}

/// The agent that, with its neighbours, holds most of the row's weight.
fn hub(problem: &Problem, row: &Row) -> usize {
    let mut weights = vec![0.0; problem.agent_count()];
    row.entries()
        .for_each(|(column, value)| weights[problem.agents.owner(column)] += value.abs());
    (0..weights.len())
        .map(|agent| (held(problem, &weights, agent), agent))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0, |best| best.1)
}

/// The weight that an agent and its neighbours hold.
fn held(problem: &Problem, weights: &[f64], agent: usize) -> f64 {
    weights[agent]
        + problem
            .graph
            .neighbours(agent)
            .map(|other| weights[other])
            .sum::<f64>()
}
