//! A diagnosis as `diagnose` and `run` print it.

use serde::Serialize;

use super::output::{self, row};
use crate::run::{Cause, Diagnosis, Landscape, format_rate};
use crate::text::{grouped, printable, short};

#[derive(Serialize)]
pub(super) struct Summary {
    cause: Cause,
    pub(super) message: String,
    parameter: Option<&'static str>,
    culprits: Vec<String>,
    rate: Option<f64>,
    iterations_left: Option<u64>,
    limit: Option<f64>,
    best: Option<f64>,
    landscape: Vec<Point>,
    fix: Vec<String>,
    iterations_spent: u64,
    /// False if the budget was too small for some measurement.
    complete: bool,
}

#[derive(Serialize)]
struct Point {
    value: f64,
    rate: f64,
    /// The iterations of this value's trial run, if that converged.
    iterations: Option<u64>,
}

impl Summary {
    /// For a run at `iteration`. `cut_short_note` ends the message if the diagnosis was cut short.
    pub(super) fn new(diagnosis: &Diagnosis, iteration: u64, cut_short_note: &str) -> Self {
        let landscape = diagnosis.landscape.as_ref();
        let sentence = diagnosis.to_string();
        let message = match (diagnosis.is_cut_short, diagnosis.is_silent()) {
            (false, _) => sentence,
            (true, false) => format!("{sentence}; {cut_short_note}"),
            (true, true) => cut_short_note.into(),
        };
        Self {
            cause: diagnosis.cause,
            message,
            parameter: landscape.map(|own| own.parameter.name),
            culprits: diagnosis.culprits.clone(),
            rate: diagnosis.rate,
            iterations_left: diagnosis.end.map(|end| end.saturating_sub(iteration)),
            limit: landscape.and_then(|own| own.limit),
            best: landscape.and_then(|own| own.best),
            landscape: landscape.map(points).unwrap_or_default(),
            fix: diagnosis.fix.clone().unwrap_or_default().assignments,
            iterations_spent: diagnosis.iterations_spent,
            complete: !diagnosis.is_cut_short,
        }
    }

    /// The flags that apply the fix.
    pub(super) fn flags(&self) -> Option<String> {
        let flags: Vec<String> = self.fix.iter().map(|own| format!("--set {own}")).collect();
        (!flags.is_empty()).then(|| printable(&flags.join(" ")))
    }

    pub(super) fn describe(&self) -> String {
        let parameter = printable(self.parameter.unwrap_or_default());
        let culprits = printable(&self.culprits.join(", "));
        let rows = [
            Some(row!["cause", self.cause]),
            (!culprits.is_empty()).then(|| row!["culprits", culprits]),
            self.rate.map(|rate| row!["rate", format_rate(rate)]),
            self.iterations_left
                .map(|left| row!["iterations", grouped(left)]),
            self.limit
                .map(|limit| row![format!("largest stable {parameter}"), short(limit)]),
            self.best
                .map(|best| row![format!("fastest {parameter}"), short(best)]),
            self.flags().map(|flags| row!["fix", flags]),
            Some(row!["iterations spent", grouped(self.iterations_spent)]),
        ];
        let rows: Vec<_> = rows.into_iter().flatten().collect();
        format!(
            "{}\n\n{}",
            printable(&self.message),
            output::table(&rows, 2)
        )
    }
}

/// The predicted rates, and the fitted ones of other values that were tried.
fn points(landscape: &Landscape) -> Vec<Point> {
    let predicted = landscape.predicted.iter().map(|own| (own.value, own.rate));
    let fitted = landscape
        .tried
        .iter()
        .filter_map(|(value, seen)| Some((*value, seen.rate?)));
    let mut points: Vec<Point> = Vec::new();
    for (value, rate) in predicted.chain(fitted) {
        let trial = landscape
            .tried
            .iter()
            .find(|own| own.0 == value && own.1.has_converged());
        points.push(Point {
            value,
            rate,
            iterations: trial.map(|own| own.1.iterations),
        });
    }
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    points.dedup_by_key(|point| point.value);
    points
}
