//! A MATPOWER case as a problem in which the generators are the agents.

mod case;
mod flows;
mod lines;
mod matlab;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use case::Case;

use super::document::keys::{EventSpec, GridSpec, Model};
use super::draft::Draft;
use super::text::LineError;
use crate::problem::{Graph, Interval, Outlook, Reserve, Row, UNREACHED, WeightedLink};
use crate::text::{counted, grouped};

pub(super) fn draft(text: &str, spec: &GridSpec, events: &[EventSpec]) -> Result<Draft, LineError> {
    let mut case = Case::parse(text)?;
    let mut draft = Draft { warnings: std::mem::take(&mut case.warnings), ..Draft::default() };
    let (mut names, mut raised, least) = (HashMap::new(), 0, spec.min_quadratic.unwrap_or(0.0));
    for generator in &case.generators {
        let mut variable = generator.variable.clone();
        raised += usize::from(variable.cost.quadratic < least);
        variable.cost.quadratic = variable.cost.quadratic.max(least);
        draft.agents.push(&numbered(format!("g{}", case.buses[generator.bus].number), &mut names), [("", variable)]);
    }
    draft.changed = (raised > 0).then(|| format!("{} raised to {least}", counted(raised, "quadratic term")));

    let grid = Graph::new(case.buses.len(), case.branches.iter().map(|branch| (branch.from, branch.to, 1.0)));
    let islands = grid.parts();
    draft.rows = balances(&case, &islands);
    draft.graph = Some(communication_graph(&case, &grid));

    let dcopf = spec.model == Some(Model::Dcopf);
    if let Some(branch) = case.branches.iter().find(|branch| !branch.susceptance.is_finite()) {
        let message = format!(
            "branch {}-{} has x = 0, so the case has no DC model",
            case.buses[branch.from].number, case.buses[branch.to].number
        );
        if dcopf {
            return Err((branch.line, format!("{message}; give it a small reactance, or use --model dispatch")));
        }
        draft.warnings.push(format!("{message}; dispatch does not need one"));
    }
    if dcopf {
        let outlook = Outlook {
            load_changes: events
                .iter()
                .filter_map(|event| event.load)
                .fold(Interval::ZERO, |range, load| range.including(load - 1.0)),
            agents_may_leave: events.iter().any(|event| event.leave.is_some() || event.join.is_some()),
        };
        let is_named = |name: &str| events.iter().any(|event| event.constraint.as_deref() == Some(name));
        let rows = lines::rows(&case, &islands, outlook, |name, can_bind| can_bind || is_named(name))
            .map_err(|message| (None, message))?;
        let limited = case.branches.iter().filter(|branch| branch.limit.is_some()).count();
        draft.dropped_lines = limited - rows.len();
        let dropped = grouped(draft.dropped_lines as u64);
        draft.notes.push(format!(
            "dropped {dropped} of {}, which cannot bind within the generators' limits",
            counted(limited, "line row")
        ));
        let shifted =
            events.iter().filter(|event| event.rating.is_none()).filter_map(|event| event.constraint.as_ref());
        draft.warnings.extend(shifted.filter(|name| rows.iter().any(|row| row.name == **name)).take(1).map(|name| {
            format!("the event limits only the generators' part of the flow on `{name}`; `rating` limits all of it")
        }));
        draft.rows.extend(rows);
        draft.reserve = Reserve(Some(Arc::new(move |present, outlook| {
            let present: HashSet<&str> = present.iter().map(Row::name).collect();
            lines::rows(&case, &islands, outlook, |name, can_bind| can_bind && !present.contains(name))
        })));
    }
    Ok(draft)
}

/// `name` the first time, then `name_2` and so on.
fn numbered(name: String, seen: &mut HashMap<String, usize>) -> String {
    match *seen.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
        1 => name,
        count => format!("{name}_{count}"),
    }
}

fn balances(case: &Case, islands: &[Vec<usize>]) -> Vec<Row> {
    let mut island_of = vec![0; case.buses.len()];
    for (index, island) in islands.iter().enumerate() {
        island.iter().for_each(|&bus| island_of[bus] = index);
    }
    let mut members = vec![Vec::new(); islands.len()];
    for (column, generator) in case.generators.iter().enumerate() {
        members[island_of[generator.bus]].push((column, 1.0));
    }
    let mut rows = Vec::new();
    for (island, members) in islands.iter().zip(members) {
        let load: f64 = island.iter().map(|&bus| case.buses[bus].load).sum();
        // An island with load and no generator stays, to make the problem infeasible by name.
        if load != 0.0 || !members.is_empty() {
            let name =
                if islands.len() == 1 { "balance".into() } else { format!("balance {}", case.buses[island[0]].number) };
            rows.push(Row { keep: true, ..Row::new(name, Interval::point(load), members) });
        }
    }
    rows
}

/// Each bus belongs to its nearest generator, and generators whose territories touch are neighbours.
/// Of several on one bus, the first holds the territory and the others link to it.
fn communication_graph(case: &Case, grid: &Graph) -> Graph {
    let (mut holders, mut links) = (HashMap::new(), Vec::<WeightedLink>::new());
    for (agent, generator) in case.generators.iter().enumerate() {
        links.push((*holders.entry(generator.bus as u32).or_insert(agent), agent, 1.0));
    }
    let nearest = grid.search(case.generators.iter().map(|generator| generator.bus)).source;
    let powered = grid.links().filter(|&(a, _, _)| nearest[a] != UNREACHED);
    links.extend(powered.map(|(a, b, _)| (holders[&nearest[a]], holders[&nearest[b]], 1.0)));
    Graph::joined(case.generators.len(), links)
}
