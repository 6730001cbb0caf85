//! Reads each line of a profile as the events that its cells stand for.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use crate::problem::Problem;
use crate::run::{Change, Period};
use crate::scenario::document::keys::{EventSpec, Limit, PeriodSpec, ProfileSpec};
use crate::scenario::limits::{NAME_BYTES, PERIODS};
use crate::scenario::text::series::{KEYS, LABEL, LOAD};
use crate::scenario::text::tree::{Checked, Complaint, Node, Within, require};
use crate::text::{grouped, same_keyword, suggestion};

const USUAL_LENGTH: u64 = 200;

/// What a column changes. The load comes first, so that limits in the same line stand as written.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Load,
    Agent(String),
    Row(String),
}

impl Target {
    fn name(&self) -> &str {
        match self {
            Self::Load => LOAD,
            Self::Agent(name) | Self::Row(name) => name,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Held {
    equals: Option<f64>,
    min: Option<Limit>,
    max: Option<Limit>,
}

impl Held {
    fn after(self, spec: &EventSpec) -> Self {
        let kept = if spec.equals.or(spec.rating).is_some() {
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

/// By their names in lower case.
type Targets = BTreeMap<String, Vec<Target>>;

pub(super) struct Profile<'a> {
    targets: Targets,
    /// The key that the lines stand under.
    key: &'static str,
    lines: &'a [PeriodSpec],
    length: u64,
    next: usize,
    columns: HashMap<&'a str, (Target, &'static str)>,
    /// The limits that each row was last given, which a later change of the load must not move.
    held: BTreeMap<Target, Held>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(spec: Option<&'a ProfileSpec>, problem: &Problem) -> Checked<Self> {
        let (key, lines) = match spec.map(|spec| (spec.file.as_deref(), spec.periods.as_deref())) {
            None => ("", &[][..]),
            Some((Some(lines), None)) => ("file", lines),
            Some((None, Some(lines))) => ("periods", lines),
            Some(_) => return Err("give either `file` or `periods`".into()),
        };
        if spec.is_some() && !(1..=PERIODS).contains(&lines.len()) {
            let [most, found] = [PERIODS, lines.len()].map(|count| grouped(count as u64));
            return Err(Complaint::at(
                key,
                format!("a profile has 1 to {most} periods, not {found}"),
            ));
        }
        let length = spec.and_then(|spec| spec.every).unwrap_or(USUAL_LENGTH);
        require(
            "every",
            (1..=1_000_000_000).contains(&length),
            "from 1 to a billion iterations",
        )?;
        let targets = spec.map(|_| targets(problem)).unwrap_or_default();
        Ok(Self {
            targets,
            key,
            lines,
            length,
            next: 0,
            columns: HashMap::new(),
            held: BTreeMap::new(),
        })
    }

    /// The next period, if it starts by `iteration`.
    pub(super) fn next_by(
        &mut self,
        iteration: u64,
        changes: impl FnMut(&EventSpec) -> Checked<Vec<Change>>,
    ) -> Checked<Option<Period>> {
        let index = self.next;
        if index == self.lines.len() || index as u64 * self.length > iteration {
            return Ok(None);
        }
        self.next += 1;
        self.period(index, changes)
            .within(index)
            .within(self.key)
            .map(Some)
    }

    fn period(
        &mut self,
        index: usize,
        mut of: impl FnMut(&EventSpec) -> Checked<Vec<Change>>,
    ) -> Checked<Period> {
        let (mut label, mut specs) = (
            (index + 1).to_string(),
            BTreeMap::<Target, EventSpec>::new(),
        );
        for (column, cell) in &self.lines[index] {
            if same_keyword(column, LABEL) {
                label = cell.clone().unwrap_or(label);
                require(
                    LABEL,
                    label.len() <= NAME_BYTES,
                    &format!("at most {NAME_BYTES} bytes long"),
                )?;
                continue;
            }
            if !self.columns.contains_key(column.as_str()) {
                self.columns.insert(
                    column,
                    meaning(column, &self.targets).within(column.as_str())?,
                );
            }
            let (target, key) = &self.columns[column.as_str()];
            if let Some(cell) = cell {
                fill(specs.entry(target.clone()).or_default(), key, cell)
                    .within(column.as_str())?;
            }
        }
        self.hold_limits(&mut specs);
        let mut changes = Vec::new();
        for (target, spec) in specs {
            changes.extend(match target {
                Target::Load => of(&spec),
                Target::Agent(name) => of(&EventSpec {
                    agent: Some(name.clone()),
                    ..spec
                })
                .within(name.as_str()),
                Target::Row(name) => of(&EventSpec {
                    constraint: Some(name.clone()),
                    ..spec
                })
                .within(name.as_str()),
            }?);
        }
        Ok(Period {
            label,
            index,
            count: self.lines.len(),
            length: self.length,
            changes,
        })
    }

    /// Beside a load, an empty cell of a row means the same as its last value written again.
    fn hold_limits(&mut self, specs: &mut BTreeMap<Target, EventSpec>) {
        for (row, spec) in specs.iter().filter(|own| matches!(own.0, Target::Row(_))) {
            let held = self.held.remove(row).unwrap_or_default().after(spec);
            self.held
                .extend(spec.rating.is_none().then(|| (row.clone(), held)));
        }
        if specs.contains_key(&Target::Load) {
            for (row, &Held { equals, min, max }) in &self.held {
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
        "linear" => spec
            .cost
            .get_or_insert_default()
            .linear
            .replace(f64::deserialize(&cell)?)
            .is_some(),
        "equals" => spec.equals.replace(f64::deserialize(&cell)?).is_some(),
        "rating" => spec.rating.replace(f64::deserialize(&cell)?).is_some(),
        _ => spec.load.replace(f64::deserialize(&cell)?).is_some(),
    };
    if was_given {
        Err("another column gives this value too".into())
    } else {
        Ok(())
    }
}

fn meaning(column: &str, targets: &Targets) -> Result<(Target, &'static str), String> {
    if same_keyword(column, LOAD) {
        return Ok((Target::Load, LOAD));
    }
    let Some((name, key)) = column
        .rsplit_once('.')
        .map(|(name, key)| (name.trim(), key.trim()))
    else {
        return Err(
            "unknown column; besides a label there may be `load`, and such as `NAME.max`".into(),
        );
    };
    let Some(key) = KEYS.into_iter().find(|own| same_keyword(own, key)) else {
        return Err(format!(
            "a profile cannot change `{key}`; {}",
            suggestion(key, KEYS)
        ));
    };
    let (for_agents, for_rows) = (!["equals", "rating"].contains(&key), key != "linear");
    let suits = |target: &&Target| {
        if matches!(target, Target::Agent(_)) {
            for_agents
        } else {
            for_rows
        }
    };
    let alike = || {
        targets
            .get(&name.to_lowercase())
            .into_iter()
            .flatten()
            .filter(suits)
    };
    let is_exact = alike().any(|own| own.name() == name);
    let mut matches = alike().filter(|own| !is_exact || own.name() == name);
    match (matches.next(), matches.next()) {
        (Some(target), None) => Ok((target.clone(), key)),
        (Some(_), _) => Err(format!(
            "`{name}` is the name of more than one agent or row; rename one"
        )),
        _ => {
            let what = if !for_rows {
                "agent"
            } else if for_agents {
                "agent or row"
            } else {
                "row"
            };
            Err(format!(
                "unknown {what} `{name}`; {}",
                suggestion(
                    name,
                    targets.values().flatten().filter(suits).map(Target::name)
                )
            ))
        }
    }
}

fn targets(problem: &Problem) -> Targets {
    let (agents, mut targets) = (&problem.agents, Targets::new());
    let labelled =
        (0..agents.variables.len()).filter(|&column| !agents.variable_name(column).is_empty());
    let owners = (0..agents.len())
        .map(|agent| agents.name(agent).to_owned())
        .chain(labelled.map(|own| agents.label(own)));
    for target in owners
        .map(Target::Agent)
        .chain(problem.rows.iter().map(|row| Target::Row(row.name.clone())))
    {
        targets
            .entry(target.name().to_lowercase())
            .or_default()
            .push(target);
    }
    targets
}
