//! The agents that an event affects. They know of it at once, and the others learn of it by
//! flooding.

use crate::problem::{Problem, Scope};

/// For each agent, whether its variables, its links, a row that it appears in, or its part in
/// relaying one has changed.
pub(crate) fn affected_agents(before: &Problem, after: &Problem, scope: Scope) -> Vec<bool> {
    let mut affected: Vec<bool> = (0..after.agent_count())
        .map(|agent| has_changed(before, after, agent))
        .collect();
    let rewired = before.graph != after.graph;
    for (old, new) in before.rows.iter().zip(&after.rows) {
        if old != new {
            [old, new]
                .iter()
                .flat_map(|row| after.agents.owners_of(row))
                .for_each(|agent| affected[agent] = true);
        }
        if scope == Scope::Support && (rewired || old.columns != new.columns) {
            let old = before.carriers(old, scope);
            let new = after.carriers(new, scope);
            let carries = |carriers: &[usize], agent: usize| carriers.binary_search(&agent).is_ok();
            for agent in old
                .iter()
                .chain(&new)
                .copied()
                .filter(|&agent| carries(&old, agent) != carries(&new, agent))
            {
                let partners = after
                    .graph
                    .neighbours(agent)
                    .filter(|&other| carries(&new, other));
                partners
                    .chain([agent])
                    .for_each(|agent| affected[agent] = true);
            }
        }
    }
    affected
}

/// Whether an agent's variables or links differ.
fn has_changed(before: &Problem, after: &Problem, agent: usize) -> bool {
    let columns = after.agents.columns(agent);
    before.variables()[columns.clone()] != after.variables()[columns]
        || !before
            .graph
            .neighbours(agent)
            .eq(after.graph.neighbours(agent))
}
