//! Events: changes of the problem, the network or a parameter at a given iteration.

use std::ops::Range;
use std::sync::Arc;

use crate::algorithm::{Selection, Value};
use crate::network::Faults;
use crate::problem::{AssumedRanges, Demands, Interval, Problem, Variable};

/// In periods.
const MOST_ON_ONE_CHART: usize = 100;
const PAGE: usize = 24;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Event {
    /// It takes effect once this many iterations are done.
    pub(crate) at: u64,
    pub(crate) change: Change,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Change {
    Limits {
        row: usize,
        limits: Interval,
    },
    /// A line's `limits` at the given `load`. They lie about its flow, whatever the load is by
    /// then.
    Rating {
        row: usize,
        rating: f64,
        limits: Interval,
        load: f64,
    },
    /// New limits or a new cost.
    Variable {
        column: usize,
        variable: Arc<Variable>,
    },
    /// The load as a multiple of the scenario's.
    Load(f64),
    /// A zone's load in the scenario's unit.
    Demand {
        zone: usize,
        demand: f64,
    },
    Cut(usize, usize),
    Restore(usize, usize),
    Leave(usize),
    Join(usize),
    Parameter {
        index: usize,
        value: Value,
    },
    Network(Faults),
    /// The next line of a profile, whose changes happen as one.
    Period(Arc<Period>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Period {
    pub(crate) label: String,
    /// From 0, among `count`.
    pub(crate) index: usize,
    pub(crate) count: usize,
    /// In iterations. The last period lasts until the run ends.
    pub(crate) length: u64,
    pub(crate) changes: Vec<Change>,
}

impl Period {
    pub(crate) fn start(&self) -> u64 {
        self.index as u64 * self.length
    }

    /// The iterations that charts show during this period, if the whole profile would be too
    /// crowded.
    pub(crate) fn page(&self) -> Option<Range<u64>> {
        let first = (self.index - self.index % PAGE) as u64;
        (self.count > MOST_ON_ONE_CHART)
            .then(|| first * self.length..(first + PAGE as u64) * self.length)
    }

    /// `None` for the last.
    pub(crate) fn end(&self) -> Option<u64> {
        (self.index + 1 < self.count).then(|| self.start() + self.length)
    }
}

impl Event {
    pub(crate) fn period(&self) -> Option<&Period> {
        if let Change::Period(period) = &self.change {
            Some(period)
        } else {
            None
        }
    }
}

impl Change {
    pub(crate) fn describe(&self, problem: &Problem, algorithm: &Selection) -> String {
        let name = |agent: usize| problem.agents.name(agent);
        match *self {
            Self::Limits { row, limits } => format!("{} {limits}", problem.rows[row].name),
            Self::Variable {
                column,
                ref variable,
            } => {
                format!(
                    "new limits or cost for {}: {}",
                    problem.agents.label(column),
                    variable.limits
                )
            }
            Self::Rating { row, rating, .. } => {
                format!("{} rated {rating}", problem.rows[row].name)
            }
            Self::Load(factor) => format!("load {:.0}%", factor * 100.0),
            Self::Demand { zone, demand } => {
                format!("{} takes {demand}", problem.zones.list[zone].name)
            }
            Self::Cut(a, b) => format!("cut {}–{}", name(a), name(b)),
            Self::Restore(a, b) => format!("restore {}–{}", name(a), name(b)),
            Self::Leave(agent) => format!("{} leaves", name(agent)),
            Self::Join(agent) => format!("{} joins", name(agent)),
            Self::Parameter { index, value } => {
                format!("{} = {value}", algorithm.method.parameters[index].name)
            }
            Self::Network(faults) => format!("network: {faults}"),
            Self::Period(ref period) => format!("period {}", period.label),
        }
    }

    /// The single changes that it is made of.
    pub(crate) fn parts(&self) -> &[Self] {
        if let Self::Period(period) = self {
            &period.changes
        } else {
            std::slice::from_ref(self)
        }
    }

    /// Whether a row that cannot bind in `problem` might do so afterwards.
    pub(crate) fn may_overload(&self, problem: &Problem) -> bool {
        match self {
            Self::Variable { column, variable } => !problem.variables()[*column]
                .limits
                .contains(variable.limits),
            Self::Period(period) => period
                .changes
                .iter()
                .any(|change| change.may_overload(problem)),
            _ => matches!(self, Self::Load(_) | Self::Demand { .. } | Self::Leave(_)),
        }
    }

    /// Whether the central optimum may move.
    pub(crate) fn moves_optimum(&self) -> bool {
        !matches!(
            self,
            Self::Cut(..) | Self::Restore(..) | Self::Parameter { .. } | Self::Network(_)
        )
    }
}

/// The ranges that these changes keep `problem` within, in whatever order the load's changes come.
pub(super) fn assumed_ranges<'a>(
    changes: impl Iterator<Item = &'a Change> + Clone,
    problem: &Problem,
) -> AssumedRanges {
    let mut ranges = AssumedRanges::default();
    for change in changes.clone().flat_map(Change::parts) {
        match change {
            Change::Load(factor) => {
                ranges.load_changes = ranges.load_changes.including(factor - 1.0)
            }
            Change::Leave(_) => ranges.agents_may_leave = true,
            Change::Variable { column, variable } => ranges.allow(*column, variable.limits),
            _ => {}
        }
    }
    let mut demands = Demands::default();
    for change in changes {
        for part in change.parts() {
            if let Change::Demand { zone, demand } = *part {
                demands.set(zone, demand, 1.0);
            }
        }
        if !demands.is_empty() {
            // A surplus is affine in the load, so its extremes lie at the load's.
            for end in [ranges.load_changes.min, ranges.load_changes.max] {
                ranges.allow_surpluses(&problem.zones.surpluses(&demands.at_load(1.0 + end)));
            }
        }
    }
    ranges
}
