//! What `optop run` reports of each period of a profile.

use std::sync::Arc;

use serde::Serialize;

use super::output::{self, number, row};
use crate::problem::{distance, relative_gap};
use crate::reference::Solution;
use crate::run::{PeriodEnd, Run, Trajectories};
use crate::text::{MISSING, grouped, scientific};

const MOST_LISTED: usize = 100;

#[derive(Serialize)]
pub(super) struct Entry {
    label: String,
    objective: f64,
    /// The central optimum's cost.
    reference: Option<f64>,
    /// What the central solve found: `optimal`, `infeasible`, `unbounded` or `unsolved`.
    central: Option<&'static str>,
    distance: Option<f64>,
    max_violation: f64,
    /// The iterations until the tolerance was met.
    iterations_needed: Option<u64>,
}

#[derive(Default)]
pub(super) struct Periods {
    pub(super) with_reference: bool,
    pub(super) entries: Vec<Entry>,
}

impl Periods {
    /// Records the period that has just ended, if there is one.
    pub(super) fn follow(&mut self, run: &Run, trajectories: Option<&mut Trajectories>) {
        if let Some(end) = run.last_period() {
            self.record(end, trajectories);
        }
    }

    pub(super) fn record(&mut self, end: &PeriodEnd, trajectories: Option<&mut Trajectories>) {
        let PeriodEnd {
            period,
            problem,
            x,
            needed,
        } = end;
        if period.index < self.entries.len() {
            return;
        }
        let solution = self
            .with_reference
            .then(|| problem.solve().unwrap_or(Solution::Unsolved));
        let optimum = solution.as_ref().and_then(Solution::optimum);
        if let Some(trajectories) = trajectories {
            trajectories.aim(period.start(), optimum.cloned().map(Arc::new));
        }
        self.entries.push(Entry {
            label: period.label.clone(),
            objective: problem.reported(problem.objective(x)),
            reference: optimum.map(|optimum| problem.reported(optimum.objective)),
            central: solution.as_ref().map(Solution::name),
            distance: optimum.map(|optimum| distance(x, &optimum.x)),
            max_violation: problem.max_violation(x),
            iterations_needed: *needed,
        });
    }
}

/// A warning, if some periods have no optimum. The run's outcome covers only the last.
pub(super) fn without_optimum(entries: &[Entry]) -> Option<String> {
    let failed = entries
        .iter()
        .filter_map(|own| Some((&own.label, own.central.filter(|&name| name != "optimal")?)));
    let named: Vec<String> = failed
        .map(|(label, name)| format!("{label} ({name})"))
        .collect();
    (!named.is_empty()).then(|| {
        format!(
            "periods without an optimum: {}",
            crate::text::listed(named, 4)
        )
    })
}

pub(super) fn table(entries: &[Entry]) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let heading = row![
        "period",
        "objective",
        "optimum",
        "cost error",
        "violation",
        "iterations needed"
    ];
    let lines: Vec<_> = std::iter::once(heading)
        .chain(entries.iter().take(MOST_LISTED).map(table_row))
        .collect();
    let met = entries
        .iter()
        .filter(|entry| entry.iterations_needed.is_some())
        .count();
    let met = grouped(met as u64);
    let all = grouped(entries.len() as u64);
    let rest = if entries.len() > MOST_LISTED {
        "; --json lists all"
    } else {
        ""
    };
    format!(
        "\n{}{met} of {all} periods met the tolerance{rest}\n",
        output::table(&lines, 1)
    )
}

fn table_row(entry: &Entry) -> Vec<String> {
    let error = entry.reference.map_or(f64::NAN, |reference| {
        relative_gap(entry.objective, reference)
    });
    let optimum = match (entry.reference, entry.central) {
        (None, Some(outcome)) => outcome.into(),
        (reference, _) => number(reference, 7),
    };
    row![
        entry.label,
        number(Some(entry.objective), 7),
        optimum,
        scientific(error),
        scientific(entry.max_violation),
        entry.iterations_needed.map_or(MISSING.into(), grouped)
    ]
}
