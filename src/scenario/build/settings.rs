//! Checks how a scenario is to be run: algorithm, stopping, network, sparsification and events.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::explicit::{Directory, row_limits};
use crate::algorithm::{self, Method, Rows, Selection};
use crate::network::Faults;
use crate::problem::{Interval, Problem, Scope};
use crate::run::{Change, Event, Settings};
use crate::scenario::document::keys::{Document, EventSpec, NetworkSpec, SparsifySpec};
use crate::scenario::limits::EVENTS;
use crate::scenario::text::tree::{Checked, Complaint, Node, Within};
use crate::sparsify::{self, Amount};
use crate::text::same_keyword;

fn require(key: &str, holds: bool, rule: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(Complaint::at(key, format!("must be {rule}"))) }
}

pub(crate) fn sparsify(spec: &SparsifySpec, problem: &Problem, seed: u64) -> Checked<sparsify::Recipe> {
    let total = sparsify::candidate_count(problem);
    let rule = format!("at most {total}, the number of entries in shared rows that are not marked `keep`");
    require("zeroed", spec.zeroed.is_none_or(|zeroed| zeroed <= total), &rule)?;
    require("threshold", spec.threshold.is_none_or(|threshold| threshold >= 0.0), "0 or more")?;
    if spec.zeroed.is_some() && spec.threshold.is_some() {
        return Err("give `zeroed` or `threshold`, not both".into());
    }
    let amount = spec.zeroed.map(Amount::Count).or(spec.threshold.map(Amount::Threshold));
    Ok(sparsify::Recipe {
        strategy: spec.strategy.unwrap_or_default(),
        anchor: spec.anchor.unwrap_or(false),
        amount,
        seed,
    })
}

/// Also returns the scope, if the scenario chose one.
pub(crate) fn run(
    document: &Document,
    problem: &Problem,
    method: Option<&'static Method>,
    usual_scope: Scope,
) -> Checked<(Settings, Option<Scope>)> {
    let (algorithm, scope) = selection(
        document.algorithm.as_ref().unwrap_or(&BTreeMap::new()),
        method.unwrap_or(algorithm::default_for(problem)),
        usual_scope,
    )
    .within("algorithm")?;
    let mut settings = Settings { seed: document.seed.unwrap_or(0), ..Settings::new(algorithm) };
    if let Some(stop) = &document.stop {
        settings.tolerance = stop.tolerance.unwrap_or(settings.tolerance);
        settings.max_iterations = stop.max_iterations;
        require("tolerance", settings.tolerance >= 0.0, "0 or more").within("stop")?;
    }
    if let Some(network) = &document.network {
        settings.faults = faults(network, Faults::default()).within("network")?;
    }
    if let Some(specs) = document.events.as_deref().filter(|specs| !specs.is_empty()) {
        settings.events = events(specs, problem, &settings).within("events")?;
    }
    Ok((settings, scope))
}

fn selection(
    keys: &BTreeMap<String, String>,
    method: &'static Method,
    usual_scope: Scope,
) -> Checked<(Selection, Option<Scope>)> {
    let value =
        |keyword: &str| keys.iter().find(|(key, _)| same_keyword(key, keyword)).map(|(_, value)| value.as_str());
    let scope = match value("scope") {
        Some(text) if same_keyword(text, "network") => Some(Scope::Network),
        Some(text) if same_keyword(text, "support") => Some(Scope::Support),
        Some(text) if !same_keyword(text, "auto") => {
            return Err(Complaint::at("scope", format!("must be `network` or `support`, not `{text}`")));
        }
        _ => None,
    };
    let mut selection = Selection::new(method, scope.unwrap_or(usual_scope));
    for (key, text) in keys.iter().filter(|(key, _)| !same_keyword(key, "scope")) {
        // A method of one's own may have a parameter of this name.
        if same_keyword(key, "rows") && method.parameter_index(key).is_err() {
            selection.rows = Rows::deserialize(&Node::Text(text.clone())).within("rows")?;
        } else {
            selection.set(key, text).within(key.as_str())?;
        }
    }
    Ok((selection, scope))
}

fn faults(spec: &NetworkSpec, before: Faults) -> Checked<Faults> {
    let faults = Faults {
        loss: spec.loss.unwrap_or(before.loss),
        delay: spec.delay.unwrap_or(before.delay),
        activation: spec.activation.unwrap_or(before.activation),
        quantization: spec.quantization.unwrap_or(before.quantization),
        uptime: spec.uptime.unwrap_or(before.uptime),
        burst: spec.burst.unwrap_or(before.burst),
    };
    faults.flaw().map_or(Ok(faults), |(key, rule)| Err(Complaint::at(key, rule)))
}

/// Follows the events in order of time, to check each against what came before.
struct Script<'a> {
    problem: &'a Problem,
    agents: Directory,
    rows: Directory,
    algorithm: &'a Selection,
    faults: Faults,
    limits: Vec<Interval>,
    load: f64,
    /// The agents that have left or joined.
    moved: BTreeSet<usize>,
    latecomers: Vec<usize>,
}

fn events(specs: &[EventSpec], problem: &Problem, settings: &Settings) -> Checked<Vec<Event>> {
    if specs.len() > EVENTS {
        return Err(format!("there are more than the limit of {EVENTS} events").into());
    }
    let mut script = Script {
        problem,
        agents: Directory::of_agents(&problem.agents),
        rows: Directory::new("constraint", problem.rows.iter().map(|row| row.name.clone())),
        algorithm: &settings.algorithm,
        faults: settings.faults,
        limits: problem.rows.iter().map(|row| row.limits).collect(),
        load: 1.0,
        moved: BTreeSet::new(),
        latecomers: Vec::new(),
    };
    let mut order: Vec<usize> = (0..specs.len()).collect();
    order.sort_by_key(|&index| specs[index].at);
    let mut events = Vec::new();
    for index in order {
        events.extend(
            script
                .changes(&specs[index])
                .within(index)?
                .into_iter()
                .map(|change| Event { at: specs[index].at, change }),
        );
    }
    Ok(script.latecomers.iter().map(|&agent| Event { at: 0, change: Change::Leave(agent) }).chain(events).collect())
}

impl Script<'_> {
    fn changes(&mut self, spec: &EventSpec) -> Checked<Vec<Change>> {
        let mut changes = Vec::new();
        if let Some(name) = &spec.constraint {
            let row = self.rows.find(name).within("constraint")?;
            // An end that is not given stays, unless the row was an equality.
            let before = if self.limits[row].is_point() { Interval::FREE } else { self.limits[row] };
            self.limits[row] = match spec.rating {
                None => row_limits(spec.equals, spec.min, spec.max, before)?,
                Some(rating) => {
                    require("rating", rating >= 0.0, "0 or more")?;
                    let alone = spec.equals.is_none() && spec.min.is_none() && spec.max.is_none();
                    require("rating", alone && self.limits[row].is_finite(), "given alone, for a row with two limits")?;
                    Interval::new(-rating, rating).shifted(self.limits[row].middle())
                }
            };
            changes.push(Change::Limits { row, limits: self.limits[row] });
        } else if spec.equals.or(spec.rating).is_some() || spec.min.is_some() || spec.max.is_some() {
            return Err("name the row whose limits change with `constraint`".into());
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
        changes.extend(spec.leave.as_ref().map(|name| self.presence(name, Change::Leave)).transpose().within("leave")?);
        changes.extend(spec.join.as_ref().map(|name| self.presence(name, Change::Join)).transpose().within("join")?);
        changes.extend(spec.cut.as_ref().map(|ends| self.link(ends, Change::Cut)).transpose().within("cut")?);
        changes
            .extend(spec.restore.as_ref().map(|ends| self.link(ends, Change::Restore)).transpose().within("restore")?);
        for (name, text) in spec.algorithm.iter().flatten() {
            let method = self.algorithm.method;
            let change = method
                .parameter_index(name)
                .and_then(|index| Ok(Change::Parameter { index, value: method.parameters[index].parse(text)? }));
            changes.push(change.within(name.as_str()).within("algorithm")?);
        }
        if let Some(network) = &spec.network {
            self.faults = faults(network, self.faults).within("network")?;
            changes.push(Change::Network(self.faults));
        }
        if changes.is_empty() {
            return Err("an event needs one of: constraint, load, leave, join, cut, restore, algorithm, network".into());
        }
        Ok(changes)
    }

    fn presence(&mut self, name: &str, change: fn(usize) -> Change) -> Result<Change, String> {
        let agent = self.agents.find(name)?;
        if self.moved.insert(agent) && change(agent) == Change::Join(agent) {
            self.latecomers.push(agent);
        }
        Ok(change(agent))
    }

    fn link(&self, (first, second): &(String, String), change: fn(usize, usize) -> Change) -> Result<Change, String> {
        let (a, b) = (self.agents.find(first)?, self.agents.find(second)?);
        if !self.problem.graph.are_neighbours(a, b) {
            return Err(format!("the graph has no link between `{first}` and `{second}`"));
        }
        Ok(change(a, b))
    }
}
