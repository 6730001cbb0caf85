//! Checks the events, each against what came before it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::demand::{self, Balances, Consumer};
use super::explicit::{Directory, revised, row_limits};
use super::profile::Profile;
use super::targets::{Targets, unknown_zone};
use crate::algorithm::Selection;
use crate::network::Faults;
use crate::problem::{Demands, Interval, Problem, Variable};
use crate::run::{Change, Event, Period, Settings};
use crate::scenario::document::keys::{Document, EventSpec, NetworkSpec};
use crate::scenario::draft::CaseNames;
use crate::scenario::limits::{EVENTS, MAGNITUDE};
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
pub(super) struct Script<'a> {
    problem: &'a Problem,
    names: &'a CaseNames,
    balances: Balances,
    agents: Directory,
    labels: OnceCell<Directory>,
    rows: Directory,
    algorithm: &'a Selection,
    faults: Faults,
    /// At the present `load`, but without what the zones' demands add.
    limits: Vec<Interval>,
    variables: BTreeMap<usize, Arc<Variable>>,
    load: f64,
    demands: Demands,
    /// The scenario's load in its unit and a doubt about it, once a demand has needed that.
    system_load: Option<(f64, Option<String>)>,
    /// The agents that have left or joined.
    moved: BTreeSet<usize>,
    latecomers: Vec<usize>,
}

impl<'a> Script<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        settings: &'a Settings,
        names: &'a CaseNames,
        balances: Balances,
    ) -> Self {
        Self {
            problem,
            names,
            balances,
            agents: Directory::of_agents(&problem.agents).with_aliases(&names.generators),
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
            demands: Demands::default(),
            system_load: None,
            moved: BTreeSet::new(),
            latecomers: Vec::new(),
        }
    }

    /// The periods of the profile among the other events, in order of time.
    pub(super) fn events(
        mut self,
        document: &Document,
        warnings: &mut Vec<String>,
    ) -> Checked<Vec<Event>> {
        let specs = document.events.as_deref().unwrap_or_default();
        if specs.len() > EVENTS {
            return Err(Complaint::at(
                "events",
                format!("there are more than the limit of {EVENTS} events"),
            ));
        }
        let mut order: Vec<usize> = (0..specs.len()).collect();
        order.sort_by_key(|&index| specs[index].at);
        let mut waiting = order.into_iter().peekable();
        let mut events = Vec::new();
        if let Some(spec) = &document.profile {
            let targets = Targets::new(self.problem, self.names, &self.balances);
            let mut profile = Profile::new(spec, &targets, warnings).within("profile")?;
            for index in 0..profile.lines.len() {
                let at = index as u64 * profile.length;
                while let Some(next) = waiting.next_if(|&next| specs[next].at < at) {
                    events.extend(self.event(specs, next)?);
                }
                let period = self
                    .period(&mut profile, index)
                    .within(index)
                    .within(profile.key)
                    .within("profile")?;
                events.push(Event {
                    at,
                    change: Change::Period(Arc::new(period)),
                });
            }
        }
        for next in waiting {
            events.extend(self.event(specs, next)?);
        }
        let first = usize::from(document.profile.is_some());
        let absences = self.latecomers.iter().map(|&agent| Event {
            at: 0,
            change: Change::Leave(agent),
        });
        events.splice(first..first, absences);
        warnings.extend(self.system_load.and_then(|own| own.1));
        Ok(events)
    }

    fn event(&mut self, specs: &[EventSpec], index: usize) -> Checked<Vec<Event>> {
        let at = specs[index].at;
        let changes = self.changes(&specs[index]).within(index).within("events")?;
        Ok(changes
            .into_iter()
            .map(|change| Event { at, change })
            .collect())
    }

    fn period(&mut self, profile: &mut Profile<'_>, index: usize) -> Checked<Period> {
        let line = profile.line(index)?;
        let mut changes = self.move_load(line.load, &line.demands)?;
        for (name, spec) in &line.others {
            changes.extend(self.real_changes(spec).within(name.as_str())?);
        }
        changes.shrink_to_fit();
        Ok(Period {
            label: line.label,
            index,
            count: profile.lines.len(),
            length: profile.length,
            changes,
        })
    }

    /// Sets the load factor and then the zones' demands. The system's demand overrules `factor`.
    fn move_load(
        &mut self,
        mut factor: Option<f64>,
        demands: &BTreeMap<Consumer, f64>,
    ) -> Checked<Vec<Change>> {
        require(
            "load",
            factor.is_none_or(|factor| factor >= 0.0),
            "0 or more",
        )?;
        let zones = &self.problem.zones;
        let mut changes = Vec::new();
        for (&consumer, &demand) in demands {
            if let Consumer::Zone(zone) = consumer {
                self.demands.set(zone, demand, self.load);
                changes.push(Change::Demand { zone, demand });
            }
        }
        zones.check(&self.demands).within("demand")?;
        if let Some(&demand) = demands.get(&Consumer::System) {
            let load = match &self.system_load {
                Some(known) => known.0,
                None => {
                    self.system_load
                        .insert(demand::system_load(self.problem).within("demand")?)
                        .0
                }
            };
            // Without zones in the same line, those that are set keep what they take at present.
            let own = if changes.is_empty() {
                Some((demand - self.demands_surplus()) / load)
            } else {
                zones
                    .load_factor(&self.demands, demand, load)
                    .within("demand")?
            };
            require(
                "demand",
                own.is_none_or(|own| (0.0..MAGNITUDE).contains(&own)),
                "0 or more",
            )?;
            factor = own.or(factor);
        }
        if let Some(factor) = factor {
            let change = factor - std::mem::replace(&mut self.load, factor);
            for (limits, row) in self.limits.iter_mut().zip(&self.problem.rows) {
                *limits = limits.shifted(row.load * change);
            }
            if !changes.is_empty() {
                self.demands = self.demands.at_load(factor);
            }
            changes.insert(0, Change::Load(factor));
        }
        Ok(changes)
    }

    /// What the zones take in all beyond their part of the load.
    fn demands_surplus(&self) -> f64 {
        self.problem
            .zones
            .surpluses(&self.demands)
            .iter()
            .fold(0.0, |sum, surplus| sum + surplus)
    }

    /// The demand that an event sets, by `demand` or by a grid's balance row.
    fn demand(&self, spec: &EventSpec) -> Checked<Option<(Consumer, f64)>> {
        let row = spec
            .constraint
            .as_ref()
            .and_then(|name| self.rows.get(name));
        if let Some((&consumer, value)) =
            row.and_then(|row| self.balances.get(&row)).zip(spec.equals)
        {
            let is_alone =
                spec.min.or(spec.max).is_none() && spec.demand.is_none() && spec.zone.is_none();
            require(
                "equals",
                is_alone,
                "given without `min`, `max`, `demand` and `zone`",
            )?;
            return Ok(Some((consumer, value)));
        }
        let Some(name) = &spec.zone else {
            return Ok(spec.demand.map(|demand| (Consumer::System, demand)));
        };
        let zone = self
            .problem
            .zones
            .list
            .iter()
            .position(|zone| zone.name.eq_ignore_ascii_case(name));
        let zone = zone
            .ok_or_else(|| unknown_zone(name, self.problem, self.names))
            .within("zone")?;
        let demand = spec
            .demand
            .ok_or("must be given with `demand`")
            .within("zone")?;
        Ok(Some((Consumer::Zone(zone), demand)))
    }

    fn new_limits(&mut self, row: usize, spec: &EventSpec) -> Checked<Change> {
        let Some(rating) = spec.rating else {
            let zones = &self.problem.zones;
            let shift = zones.shift(row, &zones.surpluses(&self.demands));
            // An end that is not given stays, unless the row was an equality.
            let before = if self.limits[row].is_point() {
                Interval::FREE
            } else {
                self.limits[row].shifted(shift)
            };
            let limits = row_limits(spec.equals, spec.min, spec.max, before)?;
            self.limits[row] = limits.shifted(-shift);
            return Ok(Change::Limits { row, limits });
        };
        require("rating", rating >= 0.0, "0 or more")?;
        let alone = spec.equals.is_none() && spec.min.is_none() && spec.max.is_none();
        require(
            "rating",
            alone && self.limits[row].is_finite(),
            "given alone, for a row with two limits",
        )?;
        self.limits[row] = Interval::new(-rating, rating).shifted(self.limits[row].middle());
        Ok(Change::Rating {
            row,
            rating,
            limits: self.limits[row],
            load: self.load,
        })
    }

    fn agent(&self, name: &str) -> Result<usize, String> {
        self.agents.find(name).map_err(|unknown| {
            if self.names.generators.iter().any(|own| own.0 == name) {
                format!("several generators are called `{name}`; name one by its bus")
            } else if self.names.idle.iter().any(|own| own == name) {
                format!("`{name}` is out of service in the case")
            } else {
                unknown
            }
        })
    }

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
            if !self.balances.contains_key(&row) || spec.equals.is_none() {
                changes.push(self.new_limits(row, spec)?);
            }
        } else if spec.equals.or(spec.rating).is_some() || spec.min.is_some() || spec.max.is_some()
        {
            return Err(
                "name the row whose limits change with `constraint`, or the agent with `agent`"
                    .into(),
            );
        }
        let demands: BTreeMap<Consumer, f64> = self.demand(spec)?.into_iter().collect();
        if spec.load.is_some() || !demands.is_empty() {
            changes.extend(self.move_load(spec.load, &demands)?);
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
                "an event needs one of: constraint, agent, load, demand, leave, join, cut, restore, algorithm, network".into(),
            );
        }
        Ok(changes)
    }

    /// An agent's name stands for all of its variables.
    fn columns(&self, name: &str) -> Result<Range<usize>, String> {
        let agents = &self.problem.agents;
        if self.agents.get(name).is_some() || self.names.is_grid() {
            return self.agent(name).map(|agent| agents.columns(agent));
        }
        let labels = self.labels.get_or_init(|| Directory::of_variables(agents));
        labels.find(name).map(|column| column..column + 1)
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
        let agent = self.agent(name)?;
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
        let a = self.agent(first)?;
        let b = self.agent(second)?;
        if !self.problem.graph.are_neighbours(a, b) {
            return Err(format!(
                "the graph has no link between `{first}` and `{second}`"
            ));
        }
        Ok(change(a, b))
    }
}
