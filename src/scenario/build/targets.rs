//! What each column of a profile changes.

use std::collections::BTreeMap;

use super::demand::{Balances, Consumer};
use crate::problem::Problem;
use crate::scenario::document::write;
use crate::scenario::draft::CaseNames;
use crate::scenario::text::columns::{DEMAND, KEYS, LOAD};
use crate::scenario::text::roles::names_a_time;
use crate::scenario::text::series::Heading;
use crate::text::{same_keyword, suggestion};

/// Headings beyond these are left out of a suggested `columns` block.
const MOST_SUGGESTED: usize = 12;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    Load,
    Demand(Consumer),
    /// By the name that the column gives it, in the letter case of the scenario.
    Agent(String),
    Row(String),
    /// A generator that is out of service.
    Idle(String),
}

/// Finds targets by their names in any letter case.
pub(super) struct Targets<'a> {
    problem: &'a Problem,
    names: &'a CaseNames,
    by_name: BTreeMap<String, Vec<(String, Target)>>,
    balances: BTreeMap<&'a str, Consumer>,
}

impl<'a> Targets<'a> {
    pub(super) fn new(problem: &'a Problem, names: &'a CaseNames, balances: &Balances) -> Self {
        let agents = &problem.agents;
        let balances = balances
            .iter()
            .map(|(&row, &consumer)| (problem.rows[row].name(), consumer));
        let mut own = Self {
            problem,
            names,
            by_name: BTreeMap::new(),
            balances: balances.collect(),
        };
        for agent in 0..agents.len() {
            own.add(agents.name(agent), Target::Agent);
        }
        for column in
            (0..agents.variables.len()).filter(|&column| !agents.variable_name(column).is_empty())
        {
            own.add(&agents.label(column), Target::Agent);
        }
        names
            .generators
            .iter()
            .for_each(|generator| own.add(&generator.0, Target::Agent));
        names
            .idle
            .iter()
            .for_each(|name| own.add(name, Target::Idle));
        problem
            .rows
            .iter()
            .for_each(|row| own.add(&row.name, Target::Row));
        for (index, zone) in problem.zones.list.iter().enumerate() {
            own.add(&zone.name, |_| Target::Demand(Consumer::Zone(index)));
        }
        own
    }

    fn add(&mut self, name: &str, target: impl Fn(String) -> Target) {
        self.by_name
            .entry(name.to_lowercase())
            .or_default()
            .push((name.into(), target(name.into())));
    }

    /// Those of this name, in any letter case, that have the key.
    fn named(&self, name: &str, key: &str) -> Vec<&(String, Target)> {
        let all = self.by_name.get(&name.to_lowercase()).into_iter().flatten();
        all.filter(|own| own.1.has(key)).collect()
    }

    /// Whether a column that a pattern made names something. Its limits are those of agents alone.
    pub(super) fn knows(&self, column: &str) -> bool {
        split(column).is_ok_and(|(name, key)| {
            let is_meant = |target: &Target| {
                !matches!(target, Target::Row(_)) || !["min", "max"].contains(&key)
            };
            self.named(name, key).iter().any(|own| is_meant(&own.1))
        })
    }

    /// The target, and which of its keys changes.
    pub(super) fn find(&self, column: &str) -> Result<(Target, &'static str), String> {
        if same_keyword(column, LOAD) {
            return Ok((Target::Load, LOAD));
        }
        if same_keyword(column, DEMAND) {
            return Ok((Target::Demand(Consumer::System), DEMAND));
        }
        let (name, key) = split(column)?;
        let mut found = self.named(name, key);
        if found.iter().any(|own| own.0 == name) {
            found.retain(|own| own.0 == name);
        }
        match found[..] {
            [(name, Target::Row(_))] if self.balances.contains_key(name.as_str()) => {
                Ok((Target::Demand(self.balances[name.as_str()]), DEMAND))
            }
            [(_, target)] => Ok((target.clone(), key)),
            [] if key == DEMAND => Err(unknown_zone(name, self.problem, self.names)),
            [] => Err(self.unknown(name, key)),
            _ => Err(format!(
                "`{name}` is the name of more than one agent or row; rename one"
            )),
        }
    }

    fn unknown(&self, name: &str, key: &str) -> String {
        let what = match key {
            "linear" => "agent",
            "min" | "max" => "agent or row",
            _ => "row",
        };
        let known = self.by_name.values().flatten().filter(|own| own.1.has(key));
        format!(
            "unknown {what} `{name}`; {}",
            suggestion(name, known.map(|own| own.0.as_str()))
        )
    }

    /// A `columns` block for these headings, with a guess at each target.
    pub(super) fn suggested_columns(&self, headings: &[Heading]) -> String {
        let is_agent = |heading: &&Heading| self.knows(&format!("{}.max", heading.text));
        let is_area =
            |heading: &&Heading| self.names.areas.contains(&format!("area{}", heading.text));
        let others = || {
            headings
                .iter()
                .filter(|heading| !is_agent(heading) && !names_a_time(&heading.text))
        };
        let loads = others().filter(|heading| sounds_like_demand(&heading.text));
        let has_load = others().any(|own| {
            is_area(&own)
                || matches!(
                    self.find(&own.text),
                    Ok((Target::Load | Target::Demand(_), _))
                )
        });
        let likeliest =
            loads.min_by_key(|heading| heading.text.to_lowercase().contains("forecast"));
        let has_target = headings
            .iter()
            .any(|own| is_agent(&own) || self.find(&own.text).is_ok());
        let demand = likeliest
            .or(others().next().filter(|_| !has_target))
            .filter(|_| !has_load);
        let mut entries = Vec::new();
        for heading in others().take(MOST_SUGGESTED) {
            let target = if self.find(&heading.text).is_ok() {
                write::text(&heading.text)
            } else if is_area(&heading) {
                format!("area{}.demand", heading.text)
            } else if demand.is_some_and(|own| own.text == heading.text) {
                DEMAND.into()
            } else {
                "null".into()
            };
            entries.push(format!(
                "{}: {target}",
                serde_json::Value::from(heading.text.as_str())
            ));
        }
        if headings.iter().any(|heading| is_agent(&heading)) {
            entries.push(r#""*": "*.max""#.into());
        }
        format!("columns: {{{}}}", entries.join(", "))
    }
}

impl Target {
    fn has(&self, key: &str) -> bool {
        match self {
            Self::Load => false,
            Self::Demand(_) => key == DEMAND,
            Self::Agent(_) | Self::Idle(_) => ["min", "max", "linear"].contains(&key),
            Self::Row(_) => ["min", "max", "equals", "rating"].contains(&key),
        }
    }
}

fn split(column: &str) -> Result<(&str, &'static str), String> {
    let Some((name, key)) = column.rsplit_once('.') else {
        return Err(
            "unknown column; besides a label there may be `load`, `demand`, and such as `area2.demand` or `NAME.max`"
                .into(),
        );
    };
    match KEYS.into_iter().find(|own| same_keyword(key, own)) {
        Some(key) => Ok((name.trim(), key)),
        None => Err(format!(
            "a profile cannot change `{}`; {}",
            key.trim(),
            suggestion(key.trim(), KEYS)
        )),
    }
}

fn sounds_like_demand(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    ["demand", "load", "last", "consum", "verbrauch", "charge"]
        .iter()
        .any(|word| lower.contains(word))
}

pub(super) fn unknown_zone(name: &str, problem: &Problem, names: &CaseNames) -> String {
    if names
        .areas
        .iter()
        .any(|area| area.eq_ignore_ascii_case(name))
    {
        format!("`{name}` has no load in the case to spread a demand over; set those of its buses")
    } else if names.is_grid() {
        let areas = crate::text::listed(&names.areas, 8);
        format!(
            "the case has no area or live bus `{name}`; it has {areas}, and a bus goes by `bus` and its number"
        )
    } else if problem.zones.list.is_empty() {
        format!(
            "unknown zone `{name}`; areas and buses are known only with `grid`, which names the case file itself"
        )
    } else {
        let known = problem.zones.list.iter().map(|zone| zone.name.as_str());
        format!("unknown zone `{name}`; {}", suggestion(name, known))
    }
}
