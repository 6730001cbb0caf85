//! Which agents carry a row's variables, and so which links carry its messages.

use super::{Problem, Row};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scope {
    /// Every agent carries every shared row, as in the paper.
    Network,
    /// A row lives on a connected subgraph that covers its agents.
    Support,
}

impl Problem {
    /// Whether `row` couples at least two agents. Other rows cost no messages.
    pub(crate) fn is_shared(&self, row: &Row) -> bool {
        let owner = |column: Option<&u32>| column.map(|&column| self.agents.owner(column as usize));
        owner(row.columns.first()) != owner(row.columns.last())
    }

    /// Whether agents can do without `row` until they find it violated: an inequality that is
    /// shared or limits a single variable, and without which no variable could become unbounded.
    pub(crate) fn can_sleep(&self, row: &Row) -> bool {
        let is_held = |&column: &u32| {
            let variable = &self.variables()[column as usize];
            variable.limits.is_finite()
                || variable.cost.quadratic > 0.0 && !self.has_cross_terms(column as usize)
        };
        !row.limits.is_point()
            && (self.is_shared(row) || row.columns.len() == 1)
            && row.columns.iter().all(is_held)
    }

    /// The paper's locality: one agent and its neighbours hold all of the row.
    pub(crate) fn is_local(&self, row: &Row) -> bool {
        let members = self.agents.owners_of(row);
        let Some(&first) = members.first() else {
            return true;
        };
        let covers = |hub: usize| {
            members
                .iter()
                .all(|&member| member == hub || self.graph.are_neighbours(hub, member))
        };
        covers(first) || self.graph.neighbours(first).any(covers)
    }

    /// The agents that keep state for `row`, sorted.
    pub(crate) fn carriers(&self, row: &Row, scope: Scope) -> Vec<usize> {
        match scope {
            Scope::Network if self.is_shared(row) => (0..self.agents.len()).collect(),
            _ => self.graph.cover(&self.agents.owners_of(row)),
        }
    }

    pub(crate) fn carrier_count(&self, row: &Row, scope: Scope) -> usize {
        if scope == Scope::Network && self.is_shared(row) {
            self.agents.len()
        } else {
            self.carriers(row, scope).len()
        }
    }

    /// The number of (row, directed link) pairs that carry messages.
    pub(crate) fn channel_count(&self, scope: Scope) -> u64 {
        self.channels_of(self.rows.iter(), scope)
    }

    pub(crate) fn channels_of<'a>(&self, rows: impl Iterator<Item = &'a Row>, scope: Scope) -> u64 {
        let shared = rows.filter(|row| self.is_shared(row));
        if scope == Scope::Network {
            return shared.count() as u64 * self.graph.arc_count() as u64;
        }
        shared
            .map(|row| self.arcs_among(&self.carriers(row, scope)))
            .sum()
    }

    fn arcs_among(&self, carriers: &[usize]) -> u64 {
        let neighbours = carriers
            .iter()
            .flat_map(|&agent| self.graph.neighbours(agent));
        neighbours
            .filter(|neighbour| carriers.binary_search(neighbour).is_ok())
            .count() as u64
    }
}
