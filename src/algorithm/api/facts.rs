//! The global facts that are read once, before the first iteration. No event changes them.

use std::sync::Arc;

use crate::problem::{Problem, Scales, Scope};

pub(crate) struct Facts {
    /// The problem before any event.
    pub(crate) problem: Arc<Problem>,
    pub(crate) scales: Scales,
    /// At least half the graph's diameter.
    pub(crate) hops: u64,
    /// For each row, how many agents carry it.
    carriers: Vec<f64>,
}

impl Facts {
    pub(crate) fn of(problem: Arc<Problem>, scope: Scope) -> Self {
        let carriers = problem.rows.iter().map(|row| problem.carrier_count(row, scope).max(1) as f64).collect();
        Self { scales: Scales::of(&problem), hops: problem.graph.search([0]).depth() as u64, carriers, problem }
    }

    /// A carrier's typical part of a row.
    pub(crate) fn activity(&self, row: usize) -> f64 {
        self.scales.rows[row].size / self.carriers[row]
    }

    pub(crate) fn price(&self, row: usize) -> f64 {
        self.scales.rows[row].price
    }

    /// How far a row's price moves for a unit of a carrier's activity.
    pub(crate) fn stiffness(&self, row: usize) -> f64 {
        self.price(row) / self.activity(row)
    }
}
