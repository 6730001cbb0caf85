//! What a demand in the scenario's unit means: the whole load, a zone's, or a grid's balance row.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::explicit::Directory;
use crate::problem::{Problem, Row, Zone, Zones};
use crate::scenario::document::keys::{Document, ZoneSpec, is_numbered};
use crate::scenario::limits::check_size;
use crate::scenario::text::tree::{Checked, KeyError, Within, require};
use crate::text::listed;

/// Whose demand is set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Consumer {
    System,
    Zone(usize),
}

/// The balance rows whose `equals` means a demand.
pub(super) type Balances = HashMap<usize, Consumer>;

/// The zones that a scenario lists.
pub(super) fn listed_zones(specs: &[ZoneSpec], rows: &[Row]) -> Checked<Zones> {
    if specs.is_empty() {
        return Ok(Zones::default());
    }
    check_size(0, rows.len(), specs.len() as f64 * rows.len() as f64, 0.0)?;
    let names = Directory::new("zone", specs.iter().map(|spec| spec.name.clone()));
    let row_names = Directory::new("constraint", rows.iter().map(|row| row.name.clone()));
    let mut zones = Zones {
        list: Vec::new(),
        factors: vec![vec![0.0; specs.len()]; rows.len()],
    };
    for (index, spec) in specs.iter().enumerate() {
        require(
            "name",
            names.get(&spec.name) == Some(index),
            "unlike the others",
        )
        .within(index)?;
        let within = spec
            .within
            .as_ref()
            .map(|name| names.find(name))
            .transpose()
            .within("within")
            .within(index)?;
        require(
            "within",
            within.is_none_or(|outer| outer > index),
            "a zone that is listed later",
        )
        .within(index)?;
        for (name, &factor) in &spec.rows {
            let row = row_names
                .find(name)
                .within(name.as_str())
                .within("rows")
                .within(index)?;
            zones.factors[row][index] = factor;
        }
        zones.list.push(Zone {
            name: spec.name.clone(),
            load: spec.load,
            within,
        });
    }
    Ok(zones)
}

/// The rows that balance supply and demand: those that are so named, or else the kept equalities.
fn balance_rows(problem: &Problem) -> Vec<usize> {
    let named = equalities(problem, |row| {
        row.name.eq_ignore_ascii_case("balance") || is_numbered(&row.name, "balance ")
    });
    if named.is_empty() {
        equalities(problem, |row| row.keep)
    } else {
        named
    }
}

/// The equality rows that `fits` holds for, apart from flows.
fn equalities(problem: &Problem, fits: fn(&Row) -> bool) -> Vec<usize> {
    let rows = problem
        .rows
        .iter()
        .zip(0..)
        .filter(|own| own.0.limits.is_point() && !own.0.is_flow());
    rows.filter(|own| fits(own.0)).map(|own| own.1).collect()
}

/// The scenario's load in its own unit, and a warning if that is in doubt.
pub(super) fn system_load(problem: &Problem) -> Checked<(f64, Option<String>)> {
    let loaded: Vec<&Row> = problem
        .rows
        .iter()
        .filter(|row| row.load != 0.0 && !row.is_flow())
        .collect();
    let mut counted: Vec<&Row> = balance_rows(problem)
        .into_iter()
        .map(|row| &problem.rows[row])
        .collect();
    counted.retain(|row| row.load != 0.0);
    let is_clear = loaded.len() == counted.len().max(1);
    if counted.is_empty() {
        counted.clone_from(&loaded);
    }
    let load: f64 = counted.iter().map(|row| row.load).sum();
    if load <= 0.0 {
        return Err(KeyError::from(
            "the scenario has no load to scale; give a row a `load`, or set a row's `equals`",
        ));
    }
    let names = |rows: &[&Row]| listed(rows.iter().map(|row| format!("`{}`", row.name)), 4);
    let warning = format!(
        "`demand` is taken as the load of {}, which is {load} in all, and moves {} in proportion; `equals` sets one row alone",
        names(&counted),
        names(&loaded)
    );
    Ok((load, (!is_clear).then_some(warning)))
}

/// On a grid, finds what each balance row that the scenario changes stands for, and warns of those
/// that cannot mean a demand. A converted grid's islands become zones.
pub(super) fn balances(
    document: &Document,
    problem: &mut Problem,
    warnings: &mut Vec<String>,
) -> Balances {
    let has_flows = problem.rows.iter().any(|row| row.is_line) || document.dropped_lines.is_some();
    let mut balances = Balances::new();
    if !(has_flows || document.grid.is_some() || !problem.zones.list.is_empty()) {
        return balances;
    }
    let changes = document.changed_keys();
    let rows = balance_rows(problem);
    let can_derive = document.grid.is_none() && problem.zones.list.is_empty();
    // A line that no load crosses is rare, so such lines alone mean that the file lacks the loads.
    let knows_flows = document.grid.is_some()
        || problem.has_loaded_flows()
        || !problem.rows.iter().any(Row::is_flow);
    for &row in &rows {
        let name = problem.rows[row].name.clone();
        let named = changes
            .iter()
            .filter(|own| own.0.eq_ignore_ascii_case(&name));
        let keys: BTreeSet<&str> = named.map(|own| own.1).collect();
        let zone = problem.zones.list.iter().position(|zone| zone.name == name);
        let consumer = if keys.is_empty() {
            continue;
        } else if !knows_flows || keys.iter().any(|key| !["equals", "demand"].contains(key)) {
            None
        } else if problem.is_grid_balance(row) {
            Some(Consumer::System)
        } else if zone.is_none() && can_derive {
            derive_zone(problem, row, &rows).map(Consumer::Zone)
        } else {
            zone.map(Consumer::Zone)
        };
        balances.extend(consumer.map(|consumer| (row, consumer)));
        if consumer.is_none() && (has_flows || problem.has_loaded_flows()) {
            warnings.push(format!(
                "new limits of `{name}` move no line's limits here, which puts the whole change on the reference bus; to spread it, use `equals` alone or `demand`, on the case file or on lines that have a `load`"
            ));
        }
    }
    balances
}

/// Adds the zone of a balance row. A flow belongs to the only balance that has all of its
/// variables.
fn derive_zone(problem: &mut Problem, balance: usize, balances: &[usize]) -> Option<usize> {
    let own = &problem.rows[balance];
    if own.load == 0.0 {
        return None;
    }
    let mut factors = vec![0.0; problem.rows.len()];
    factors[balance] = 1.0;
    for (flow, factor) in problem
        .rows
        .iter()
        .zip(&mut factors)
        .filter(|own| own.0.is_flow() && own.0.load != 0.0)
    {
        let holds = |row: &usize| covers(&problem.rows[*row], flow);
        match balances.iter().copied().filter(holds).collect::<Vec<_>>()[..] {
            [only] if only == balance => *factor = flow.load / own.load,
            [_] => {}
            _ => return None,
        }
    }
    let zone = Zone {
        name: own.name.clone(),
        load: own.load,
        within: None,
    };
    let zones = Arc::make_mut(&mut problem.zones);
    zones.factors.resize(factors.len(), Vec::new());
    zones
        .factors
        .iter_mut()
        .zip(factors)
        .for_each(|(row, factor)| row.push(factor));
    zones.list.push(zone);
    Some(zones.list.len() - 1)
}

/// Whether `row` has all of the flow's variables.
fn covers(row: &Row, flow: &Row) -> bool {
    flow.columns
        .iter()
        .all(|column| row.columns.binary_search(column).is_ok())
}
