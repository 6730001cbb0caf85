//! Warnings about valid input that can hardly mean what it will be taken for.

use crate::problem::Problem;
use crate::run::{Change, Event};
use crate::scenario::Scenario;
use crate::scenario::document::keys::Document;
use crate::text::short;

pub(super) fn of(document: &Document, scenario: &Scenario) -> impl Iterator<Item = String> + use<> {
    let Scenario {
        problem, settings, ..
    } = scenario;
    let has_idle_burst = settings.faults.burst > 1.0 && settings.faults.loss == 0.0;
    let burst =
        has_idle_burst.then(|| "`network.burst` has no effect while `network.loss` is 0".into());
    [
        load(&settings.events, problem),
        negated_costs(document, problem),
        burst,
    ]
    .into_iter()
    .flatten()
}

/// A converted file shows its negated costs; a program's own file does not.
fn negated_costs(document: &Document, problem: &Problem) -> Option<String> {
    let lines = document
        .profile
        .iter()
        .flat_map(|profile| profile.file.iter().chain(&profile.periods))
        .flatten();
    let is_price = |column: &String| column.to_lowercase().ends_with("linear");
    let changes_costs = || {
        document
            .events
            .iter()
            .flatten()
            .any(|event| event.cost.is_some())
            || lines.flatten().any(|cell| is_price(cell.0))
    };
    (document.program.is_some() && problem.negates_objective && changes_costs()).then(|| {
        "the program maximises, but events and profiles give costs: for a profit of 3, write `linear` as -3".into()
    })
}

fn load(events: &[Event], problem: &Problem) -> Option<String> {
    let changes = events
        .iter()
        .filter_map(Event::period)
        .flat_map(|period| &period.changes);
    let loads = changes.filter_map(|change| {
        if let Change::Load(factor) = change {
            Some(*factor)
        } else {
            None
        }
    });
    let most = loads.reduce(f64::max)?;
    if problem.rows.iter().all(|row| row.load == 0.0) {
        return Some(
            "the profile's `load` moves no row; give a row a `load`, or use a column `ROW.equals`"
                .into(),
        );
    }
    let advice = "for a load in the row's own unit, use a column `ROW.equals`";
    (most > 10.0).then(|| {
        format!(
            "the profile's `load` is a multiple of the scenario's, and reaches {}; {advice}",
            short(most)
        )
    })
}
