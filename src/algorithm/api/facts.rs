//! The global facts that a method may read once, before the first iteration: sizes, scales and the
//! depth of the graph. No event changes them.

use std::any::type_name_of_val;
use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use petgraph::Direction;

use crate::problem::{Problem, Scales, Scope, median};

/// Who asks [`Facts::remember`]: the place of the call, and the type of its function.
type Caller = (&'static Location<'static>, &'static str);

/// What a method may know of the whole problem when it chooses its parameters.
///
/// Sizes and prices are estimates that follow any change of units. Rows and variables go by their
/// numbers.
pub struct Facts {
    pub(crate) problem: Arc<Problem>,
    pub(crate) scales: Scales,
    hops: u64,
    /// For each row, how many agents carry it.
    carriers: Vec<f64>,
    remembered: Mutex<BTreeMap<Caller, Arc<OnceLock<f64>>>>,
}

impl Facts {
    pub(crate) fn of(problem: Arc<Problem>, scope: Scope) -> Self {
        let carriers = problem
            .rows
            .iter()
            .map(|row| problem.carrier_count(row, scope).max(1) as f64)
            .collect();
        let depth = problem.graph.search_along(0, Direction::Outgoing).depth();
        Self {
            scales: Scales::of(&problem),
            hops: depth as u64,
            carriers,
            problem,
            remembered: Mutex::default(),
        }
    }

    /// The problem before any event.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// One agent's typical part of a row.
    pub fn activity(&self, row: usize) -> f64 {
        self.scales.rows[row].size / self.carriers[row]
    }

    /// How far a row's price moves for a unit of one agent's activity.
    pub fn stiffness(&self, row: usize) -> f64 {
        self.price(row) / self.activity(row)
    }

    /// The typical price of a unit of a row.
    pub fn price(&self, row: usize) -> f64 {
        self.scales.rows[row].price
    }

    /// How many times dearer than its rows' prices the dearest variable is, as shed load is.
    pub fn premium(&self) -> f64 {
        self.scales.premium
    }

    /// A variable's typical size, and its typical marginal cost.
    pub fn size_and_price(&self, variable: usize) -> (f64, f64) {
        (
            self.scales.variables[variable].size,
            self.scales.variables[variable].price,
        )
    }

    /// At least half the graph's diameter.
    pub fn hops(&self) -> u64 {
        self.hops
    }

    /// A number that a method derives from these facts at some expense. It is computed once in a
    /// run, not at each event.
    ///
    /// Each call in the source has a number of its own, so a call in a loop gives its first result
    /// every time.
    #[track_caller]
    pub fn remember(&self, compute: impl FnOnce() -> f64) -> f64 {
        let caller = (Location::caller(), type_name_of_val(&compute));
        let mut all = self
            .remembered
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let slot = all.entry(caller).or_default().clone();
        // `compute` may remember a number too.
        drop(all);
        *slot.get_or_init(compute)
    }

    /// The weight of a typical link.
    pub fn link_weight(&self) -> f64 {
        median(self.problem.graph.links().take(4096).map(|link| link.2)).unwrap_or(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Agents, Cost, Graph, Interval, Variable};

    #[test]
    fn each_caller_has_its_own_remembered_number() {
        let mut agents = Agents::default();
        agents.push("a", [("", Variable::new(Cost::default(), Interval::ZERO))]);
        let problem = Problem::new(agents, Vec::new(), Graph::new(1, []));
        let facts = Facts::of(Arc::new(problem), Scope::Network);
        for offer in [1.0, 5.0] {
            assert_eq!(facts.remember(|| offer), 1.0);
            assert_eq!(facts.remember(|| offer + facts.remember(|| 2.0)), 3.0);
        }
    }
}
