//! Reads each line of a profile as the events that its cells stand for.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use super::demand::Consumer;
use super::targets::{Target, Targets};
use crate::scenario::document::keys::{EventSpec, Limit, PeriodSpec, ProfileSpec};
use crate::scenario::limits::{NAME_BYTES, PERIODS};
use crate::scenario::text::columns::{DEMAND, LABEL, LOAD};
use crate::scenario::text::series::{Heading, Origin};
use crate::scenario::text::tree::{Checked, KeyError, Node, Within, require};
use crate::text::{grouped, listed, same_keyword};

const USUAL_LENGTH: u64 = 200;

/// A row's limits as they were last given.
#[derive(Clone, Copy, Default)]
struct Held {
    equals: Option<f64>,
    min: Option<Limit>,
    max: Option<Limit>,
}

impl Held {
    fn after(self, spec: &EventSpec) -> Self {
        let kept = if spec.equals.is_some() {
            Self::default()
        } else {
            self
        };
        Self {
            equals: spec.equals,
            min: spec.min.or(kept.min),
            max: spec.max.or(kept.max),
        }
    }
}

/// What one line changes. The load comes first, so that the limits in the same line stand as
/// written.
#[derive(Default)]
pub(super) struct Line {
    pub(super) label: String,
    pub(super) load: Option<f64>,
    pub(super) demands: BTreeMap<Consumer, f64>,
    /// An event for each agent and each row, with its name.
    pub(super) others: Vec<(String, EventSpec)>,
}

pub(super) struct Profile<'a> {
    /// The key that the lines stand under.
    pub(super) key: &'static str,
    pub(super) lines: &'a [PeriodSpec],
    pub(super) length: u64,
    /// The columns that count, each with its target and key.
    columns: HashMap<&'a str, (Target, &'static str)>,
    /// The values that were last given, which a later change of the load must not move.
    held_limits: BTreeMap<Target, Held>,
    held_demands: BTreeMap<Consumer, f64>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(
        spec: &'a ProfileSpec,
        targets: &Targets<'_>,
        warnings: &mut Vec<String>,
    ) -> Checked<Self> {
        let (key, lines) = match (spec.file.as_deref(), spec.periods.as_deref()) {
            (Some(lines), None) => ("file", lines),
            (None, Some(lines)) => ("periods", lines),
            _ => return Err("give either `file` or `periods`".into()),
        };
        require(
            "columns",
            spec.columns.is_none() || !spec.headings.is_empty(),
            "given with a CSV `file`",
        )?;
        require(
            "only",
            spec.only.is_none() || !spec.headings.is_empty(),
            "given with a CSV `file`",
        )?;
        if !(1..=PERIODS).contains(&lines.len()) {
            let [most, found] = [PERIODS, lines.len()].map(|count| grouped(count as u64));
            return Err(KeyError::at(
                key,
                format!("a profile has 1 to {most} periods, not {found}"),
            ));
        }
        let length = spec.every.unwrap_or(USUAL_LENGTH);
        require(
            "every",
            (1..=1_000_000_000).contains(&length),
            "from 1 to a billion iterations",
        )?;
        let mut profile = Self {
            key,
            lines,
            length,
            columns: HashMap::new(),
            held_limits: BTreeMap::new(),
            held_demands: BTreeMap::new(),
        };
        profile.find_targets(spec, targets).within(key)?;
        profile.check_headings(&spec.headings, warnings)?;
        Ok(profile)
    }

    fn find_targets(&mut self, spec: &ProfileSpec, targets: &Targets<'_>) -> Checked<()> {
        let mut first_lines = BTreeMap::new();
        for (index, line) in self.lines.iter().enumerate() {
            for column in line.keys().filter(|column| !same_keyword(column, LABEL)) {
                first_lines.entry(column.as_str()).or_insert(index);
            }
        }
        let origins: HashMap<&str, Origin> = spec
            .headings
            .iter()
            .map(|own| (own.target.as_str(), own.origin))
            .collect();
        for (column, index) in first_lines {
            let origin = origins.get(column);
            if origin == Some(&Origin::Pattern) && !targets.knows(column) {
                continue;
            }
            let found = targets.find(column).map_err(|mut message| {
                if origin == Some(&Origin::Own) {
                    message += "; to keep the file's headings, paste this under `profile` and check each target (null leaves one out): ";
                    message += &targets.suggested_columns(&spec.headings);
                }
                message
            });
            self.columns
                .insert(column, found.within(column).within(index)?);
        }
        Ok(())
    }

    /// Reports what the reader of the files found in the columns that turn out to count.
    fn check_headings(&self, headings: &[Heading], warnings: &mut Vec<String>) -> Checked<()> {
        let mut idle = Vec::new();
        let mut gaps = Vec::new();
        let mut unmatched = Vec::new();
        for heading in headings {
            match (self.columns.get(heading.target.as_str()), &heading.flaw) {
                (Some((Target::Idle(_), _)), _) => {}
                (Some(_), Some((index, flaw))) => {
                    return Err(KeyError::at(heading.target.as_str(), flaw))
                        .within(*index)
                        .within(self.key);
                }
                (Some(_), None) => gaps.extend(heading.gaps.clone()),
                (None, _) if heading.origin == Origin::Pattern => {
                    unmatched.push(format!("`{}`", heading.text))
                }
                (None, _) => gaps.extend(heading.gaps.clone()),
            }
        }
        for (target, _) in self.columns.values() {
            if let Target::Idle(name) = target {
                idle.push(format!("`{name}`"));
            }
        }
        idle.sort();
        idle.dedup();
        if self.columns.is_empty() && headings.iter().any(|heading| heading.origin != Origin::Own) {
            let message = "no column is left that changes anything; give a heading a target such as `demand`, or with `*` the name of an agent";
            return Err(KeyError::at("columns", message));
        }
        warnings.extend(gaps.into_iter().take(5));
        if !idle.is_empty() {
            let names = listed(idle, 6);
            warnings.push(format!("the profile names generators that are out of service in the case, and they stay so: {names}"));
        }
        if !unmatched.is_empty() {
            let names = listed(unmatched, 6);
            warnings.push(format!(
                "these headings fit a `*` in `columns` but name nothing, and are left out: {names}"
            ));
        }
        Ok(())
    }

    /// The lines must be read in order.
    pub(super) fn line(&mut self, index: usize) -> Checked<Line> {
        let mut line = Line {
            label: (index + 1).to_string(),
            ..Line::default()
        };
        let mut specs = BTreeMap::<Target, EventSpec>::new();
        for (column, cell) in &self.lines[index] {
            let Some(cell) = cell else { continue };
            if same_keyword(column, LABEL) {
                require(
                    LABEL,
                    cell.len() <= NAME_BYTES,
                    &format!("at most {NAME_BYTES} bytes long"),
                )?;
                line.label.clone_from(cell);
            } else if let Some((target, key)) = self.columns.get(column.as_str())
                && !matches!(target, Target::Idle(_))
            {
                fill(specs.entry(target.clone()).or_default(), key, cell)
                    .within(column.as_str())?;
            }
        }
        self.hold(&mut specs);
        for (target, mut spec) in specs {
            match target {
                Target::Load => line.load = spec.load,
                Target::Demand(_) => line.demands.clone_from(&self.held_demands),
                Target::Agent(name) => {
                    spec.agent = Some(name.clone());
                    line.others.push((name, spec));
                }
                Target::Row(name) => {
                    spec.constraint = Some(name.clone());
                    line.others.push((name, spec));
                }
                Target::Idle(_) => {}
            }
        }
        Ok(line)
    }

    /// Where the load moves, an empty cell of a demand or a row means its last value written again.
    fn hold(&mut self, specs: &mut BTreeMap<Target, EventSpec>) {
        for (target, spec) in specs.iter() {
            match (target, spec.demand) {
                (Target::Demand(consumer), Some(demand)) => {
                    _ = self.held_demands.insert(*consumer, demand)
                }
                (Target::Row(_), _) => {
                    let before = self.held_limits.remove(target).unwrap_or_default();
                    if spec.rating.is_none() {
                        self.held_limits.insert(target.clone(), before.after(spec));
                    }
                }
                _ => {}
            }
        }
        if specs
            .keys()
            .any(|target| matches!(target, Target::Load | Target::Demand(_)))
        {
            specs.retain(|target, _| !matches!(target, Target::Demand(_)));
            specs.insert(Target::Demand(Consumer::System), EventSpec::default());
            for (row, &Held { equals, min, max }) in &self.held_limits {
                specs.insert(
                    row.clone(),
                    EventSpec {
                        equals,
                        min,
                        max,
                        ..EventSpec::default()
                    },
                );
            }
        }
    }
}

fn fill(spec: &mut EventSpec, key: &str, cell: &str) -> Checked<()> {
    let cell = Node::Text(cell.into());
    let was_given = match key {
        "min" => spec.min.replace(Limit::deserialize(&cell)?).is_some(),
        "max" => spec.max.replace(Limit::deserialize(&cell)?).is_some(),
        _ => {
            let place = match key {
                LOAD => &mut spec.load,
                DEMAND => &mut spec.demand,
                "equals" => &mut spec.equals,
                "rating" => &mut spec.rating,
                _ => &mut spec.cost.get_or_insert_default().linear,
            };
            place.replace(f64::deserialize(&cell)?).is_some()
        }
    };
    if was_given {
        Err("another column gives this value too".into())
    } else {
        Ok(())
    }
}
