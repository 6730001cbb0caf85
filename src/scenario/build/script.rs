//! Checks the events, each against what came before it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::explicit::{Directory, revised, row_limits};
use super::profile::Profile;
use crate::algorithm::Selection;
use crate::network::Faults;
use crate::problem::{Interval, Problem, Variable};
use crate::run::{Change, Event, Settings};
use crate::scenario::document::keys::{Document, EventSpec, NetworkSpec};
use crate::scenario::limits::EVENTS;
use crate::scenario::text::tree::{Checked, Complaint, Within, require};

pub(super) fn faults(spec: &NetworkSpec, before: Faults) -> Checked<Faults> {
    let faults = Faults {
        loss: spec.loss.unwrap_or(before.loss),
        delay: spec.delay.unwrap_or(before.delay),
        activation: spec.activation.unwrap_or(before.activation),
        quantization: spec.quantization.unwrap_or(before.quantization),
        uptime: spec.uptime.unwrap_or(before.uptime),
        burst: spec.burst.unwrap_or(before.burst),
    };
    faults
        .flaw()
        .map_or(Ok(faults), |(key, rule)| Err(Complaint::at(key, rule)))
}

/// The problem as the events so far have left it.
struct Script<'a> {
    problem: &'a Problem,
    agents: Directory,
    labels: OnceCell<Directory>,
    rows: Directory,
    algorithm: &'a Selection,
    faults: Faults,
    limits: Vec<Interval>,
    variables: BTreeMap<usize, Arc<Variable>>,
    load: f64,
    /// The agents that have left or joined.
    moved: BTreeSet<usize>,
    latecomers: Vec<usize>,
}

/// The periods of the profile among the other events, in order of time.
pub(super) fn events(
    document: &Document,
    problem: &Problem,
    settings: &Settings,
) -> Checked<Vec<Event>> {
    let specs = document.events.as_deref().unwrap_or_default();
    if specs.len() > EVENTS {
        return Err(Complaint::at(
            "events",
            format!("there are more than the limit of {EVENTS} events"),
        ));
    }
    if specs.is_empty() && document.profile.is_none() {
        return Ok(Vec::new());
    }
    let mut profile = Profile::new(document.profile.as_ref(), problem).within("profile")?;
    let mut script = Script {
        problem,
        agents: Directory::of_agents(&problem.agents),
        rows: Directory::new(
            "constraint",
            problem.rows.iter().map(|row| row.name.clone()),
        ),
        algorithm: &settings.algorithm,
        faults: settings.faults,
        limits: problem.rows.iter().map(|row| row.limits).collect(),
        labels: OnceCell::new(),
        variables: BTreeMap::new(),
        load: 1.0,
        moved: BTreeSet::new(),
        latecomers: Vec::new(),
    };
    let mut order: Vec<usize> = (0..specs.len()).collect();
    order.sort_by_key(|&index| specs[index].at);
    let mut events = Vec::new();
    for index in order.into_iter().map(Some).chain([None]) {
        let at = index.map_or(u64::MAX, |index| specs[index].at);
        while let Some(period) = profile
            .next_by(at, |spec| script.real_changes(spec))
            .within("profile")?
        {
            events.push(Event {
                at: period.start(),
                change: Change::Period(Arc::new(period)),
            });
        }
        if let Some(index) = index {
            let changes = script
                .changes(&specs[index])
                .within(index)
                .within("events")?;
            events.extend(changes.into_iter().map(|change| Event { at, change }));
        }
    }
    let first = usize::from(document.profile.is_some());
    events.splice(
        first..first,
        script.latecomers.iter().map(|&agent| Event {
            at: 0,
            change: Change::Leave(agent),
        }),
    );
    Ok(events)
}

impl Script<'_> {
    /// Without those that leave a variable as it was, which most cells of a long profile do.
    fn real_changes(&mut self, spec: &EventSpec) -> Checked<Vec<Change>> {
        let columns = spec
            .agent
            .as_ref()
            .map_or(Ok(0..0), |name| self.columns(name))?;
        let before: Vec<Variable> = columns
            .clone()
            .map(|column| self.variable(column).clone())
            .collect();
        let mut changes = self.changes(spec)?;
        changes.retain(|change| !matches!(change, Change::Variable { column, variable } if **variable == before[column - columns.start]));
        Ok(changes)
    }

    fn variable(&self, column: usize) -> &Variable {
        self.variables
            .get(&column)
            .map_or(&self.problem.variables()[column], |own| own)
    }

    fn changes(&mut self, spec: &EventSpec) -> Checked<Vec<Change>> {
        let mut changes = Vec::new();
        if spec.agent.is_none() && spec.cost.is_some() {
            return Err("name the agent whose cost changes with `agent`".into());
        }
        if let Some(name) = &spec.agent {
            let alone = spec.constraint.is_none() && spec.equals.or(spec.rating).is_none();
            let is_given = spec.cost.is_some() || spec.min.or(spec.max).is_some();
            require(
                "agent",
                alone && is_given,
                "given with `min`, `max` or `cost`, and not with a row's keys",
            )?;
            for column in self.columns(name).within("agent")? {
                changes.push(self.revise(column, spec)?);
            }
        } else if let Some(name) = &spec.constraint {
            let row = self.rows.find(name).within("constraint")?;
            // An end that is not given stays, unless the row was an equality.
            let before = if self.limits[row].is_point() {
                Interval::FREE
            } else {
                self.limits[row]
            };
            self.limits[row] = match spec.rating {
                None => row_limits(spec.equals, spec.min, spec.max, before)?,
                Some(rating) => {
                    require("rating", rating >= 0.0, "0 or more")?;
                    let alone = spec.equals.is_none() && spec.min.is_none() && spec.max.is_none();
                    require(
                        "rating",
                        alone && self.limits[row].is_finite(),
                        "given alone, for a row with two limits",
                    )?;
                    Interval::new(-rating, rating).shifted(self.limits[row].middle())
                }
            };
            let (limits, load) = (self.limits[row], self.load);
            changes.push(
                spec.rating
                    .map_or(Change::Limits { row, limits }, |rating| Change::Rating {
                        row,
                        rating,
                        limits,
                        load,
                    }),
            );
        } else if spec.equals.or(spec.rating).is_some() || spec.min.is_some() || spec.max.is_some()
        {
            return Err(
                "name the row whose limits change with `constraint`, or the agent with `agent`"
                    .into(),
            );
        }
        if let Some(load) = spec.load {
            require("load", load >= 0.0, "0 or more")?;
            let change = load - std::mem::replace(&mut self.load, load);
            self.limits
                .iter_mut()
                .zip(&self.problem.rows)
                .for_each(|(limits, row)| *limits = limits.shifted(row.load * change));
            changes.push(Change::Load(load));
        }
        changes.extend(
            spec.leave
                .as_ref()
                .map(|name| self.presence(name, Change::Leave))
                .transpose()
                .within("leave")?,
        );
        changes.extend(
            spec.join
                .as_ref()
                .map(|name| self.presence(name, Change::Join))
                .transpose()
                .within("join")?,
        );
        changes.extend(
            spec.cut
                .as_ref()
                .map(|ends| self.link(ends, Change::Cut))
                .transpose()
                .within("cut")?,
        );
        changes.extend(
            spec.restore
                .as_ref()
                .map(|ends| self.link(ends, Change::Restore))
                .transpose()
                .within("restore")?,
        );
        for (name, text) in spec.algorithm.iter().flatten() {
            let method = self.algorithm.method;
            let change = method.parameter_index(name).and_then(|index| {
                Ok(Change::Parameter {
                    index,
                    value: method.parameters[index].parse(text)?,
                })
            });
            changes.push(change.within(name.as_str()).within("algorithm")?);
        }
        if let Some(network) = &spec.network {
            self.faults = faults(network, self.faults).within("network")?;
            changes.push(Change::Network(self.faults));
        }
        if changes.is_empty() {
            return Err(
                "an event needs one of: constraint, agent, load, leave, join, cut, restore, algorithm, network".into(),
            );
        }
        Ok(changes)
    }

    /// An agent's name stands for all of its variables.
    fn columns(&self, name: &str) -> Result<Range<usize>, String> {
        let agents = &self.problem.agents;
        let one = || {
            self.labels
                .get_or_init(|| Directory::of_variables(agents))
                .find(name)
                .map(|own| own..own + 1)
        };
        self.agents
            .get(name)
            .map_or_else(one, |agent| Ok(agents.columns(agent)))
    }

    fn revise(&mut self, column: usize, spec: &EventSpec) -> Checked<Change> {
        let before = self.variable(column);
        let variable = Arc::new(revised(before, spec.cost.as_ref(), spec.min, spec.max)?);
        if self.problem.is_coupled(column) && variable.cost.quadratic != before.cost.quadratic {
            return Err(Complaint::at(
                "quadratic",
                "is part of the agent's hessian, which cannot change",
            ))
            .within("cost");
        }
        self.variables.insert(column, variable.clone());
        Ok(Change::Variable { column, variable })
    }

    fn presence(&mut self, name: &str, change: fn(usize) -> Change) -> Result<Change, String> {
        let agent = self.agents.find(name)?;
        if self.moved.insert(agent) && change(agent) == Change::Join(agent) {
            self.latecomers.push(agent);
        }
        Ok(change(agent))
    }

    fn link(
        &self,
        (first, second): &(String, String),
        change: fn(usize, usize) -> Change,
    ) -> Result<Change, String> {
        let (a, b) = (self.agents.find(first)?, self.agents.find(second)?);
        if !self.problem.graph.are_neighbours(a, b) {
            return Err(format!(
                "the graph has no link between `{first}` and `{second}`"
            ));
        }
        Ok(change(a, b))
    }
}
