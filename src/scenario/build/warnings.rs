//! Warnings about valid input that probably does not mean what its author intended.

use crate::problem::Problem;
use crate::run::{Change, Event};
use crate::scenario::Scenario;
use crate::scenario::document::keys::Document;
use crate::text::{same_keyword, short};

pub(super) fn of(document: &Document, scenario: &Scenario) -> impl Iterator<Item = String> + use<> {
    let Scenario {
        problem, settings, ..
    } = scenario;
    let has_idle_burst = settings.faults.burst > 1.0 && settings.faults.loss == 0.0;
    let burst =
        has_idle_burst.then(|| "`network.burst` has no effect while `network.loss` is 0".into());
    [
        load(document, &settings.events, problem),
        price_on_curve(&settings.events, problem),
        negated_costs(document, problem),
        burst,
    ]
    .into_iter()
    .flatten()
}

/// A converted file shows its negated costs; a program's own file does not.
fn negated_costs(document: &Document, problem: &Problem) -> Option<String> {
    if document.program.is_none() || !problem.negates_objective {
        return None;
    }
    let lines = document
        .profile
        .iter()
        .flat_map(|profile| profile.file.iter().chain(&profile.periods))
        .flatten();
    let has_prices = lines
        .flatten()
        .any(|cell| cell.0.to_lowercase().ends_with("linear"));
    let changes_costs = has_prices
        || document
            .events
            .iter()
            .flatten()
            .any(|event| event.cost.is_some());
    changes_costs.then(|| {
        "the program maximises, but events and profiles give costs: for a profit of 3, write `linear` as -3".into()
    })
}

/// A cost is the sum of its terms, so a new `linear` does not replace a curve's slopes.
fn price_on_curve(events: &[Event], problem: &Problem) -> Option<String> {
    let column = events
        .iter()
        .flat_map(|event| event.change.parts())
        .find_map(|change| {
            let Change::Variable { column, variable } = change else {
                return None;
            };
            let has_curve = variable
                .cost
                .extra
                .as_ref()
                .is_some_and(|terms| terms.piecewise.is_some());
            (has_curve && variable.cost.linear != problem.variables()[*column].cost.linear)
                .then_some(*column)
        })?;
    let name = problem.agents.label(column);
    Some(format!(
        "`{name}` has a piecewise cost, so its new `linear` price is added to the curve's slopes, and does not replace them"
    ))
}

fn load(document: &Document, events: &[Event], problem: &Problem) -> Option<String> {
    let profile = document.profile.as_ref()?;
    let mut columns = profile
        .file
        .iter()
        .chain(&profile.periods)
        .flatten()
        .flat_map(|line| line.keys());
    columns.find(|column| same_keyword(column, "load"))?;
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
    let advice = "for a load in the scenario's unit, call the column `demand`";
    (most > 10.0).then(|| {
        format!(
            "the profile's `load` is a multiple of the scenario's, and reaches {}; {advice}",
            short(most)
        )
    })
}
