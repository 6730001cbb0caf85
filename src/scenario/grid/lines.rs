//! A shift-factor row for each line limit that can bind.

use std::collections::HashMap;

use super::case::Case;
use super::flows::FlowSolver;
use super::numbered;
use crate::problem::{Interval, Row};
use crate::scenario::document::keys::EventSpec;
use crate::scenario::limits::check_size;
use crate::scenario::text::LineError;

/// Smaller shift factors are rounding noise around an exact zero.
const NOISE: f64 = 1e-10;

/// The rows, and how many limited lines there are in all. `events` widen what counts as possible.
pub(super) fn rows(case: &Case, islands: &[Vec<usize>], events: &[EventSpec]) -> Result<(Vec<Row>, usize), LineError> {
    let whole = |message: String| (None, message);
    let mut solver = FlowSolver::new(case, islands).map_err(whole)?;
    let load_flows = solver.flows(&case.buses.iter().map(|bus| -bus.load).collect::<Vec<_>>()).map_err(whole)?;
    // A phase shifter acts as a fixed pair of injections at its ends.
    let mut injections = vec![0.0; case.buses.len()];
    for branch in &case.branches {
        injections[branch.from] += branch.susceptance * branch.shift;
        injections[branch.to] -= branch.susceptance * branch.shift;
    }
    let shifter_flows = solver.flows(&injections).map_err(whole)?;
    let mut shift_factors = |bus: usize| {
        injections.fill(0.0);
        injections[bus] = 1.0;
        solver.flows(&injections).map_err(whole)
    };

    // The factors are computed twice, so that the rows that are dropped are never stored.
    let may_leave = events.iter().any(|event| event.leave.is_some() || event.join.is_some());
    let mut reaches = vec![Interval::ZERO; case.branches.len()];
    for generator in &case.generators {
        let outputs = if may_leave { generator.variable.limits.including(0.0) } else { generator.variable.limits };
        for (reach, factor) in
            reaches.iter_mut().zip(shift_factors(generator.bus)?).filter(|(_, factor)| factor.abs() > NOISE)
        {
            *reach = reach.plus(outputs.scaled(factor));
        }
    }
    let load_changes =
        events.iter().filter_map(|event| event.load).fold(Interval::ZERO, |range, load| range.including(load - 1.0));
    let (mut names, mut kept, mut limited) = (HashMap::new(), Vec::new(), 0);
    for (index, branch) in case.branches.iter().enumerate() {
        let name =
            numbered(format!("line {}-{}", case.buses[branch.from].number, case.buses[branch.to].number), &mut names);
        let Some(limit) = branch.limit else { continue };
        limited += 1;
        let fixed_flow = load_flows[index] + shifter_flows[index] - branch.susceptance * branch.shift;
        let limits = Interval::new(-limit, limit).shifted(-fixed_flow);
        let named = events.iter().any(|event| event.constraint.as_ref() == Some(&name));
        if named || !limits.contains(reaches[index].plus(load_changes.scaled(load_flows[index]))) {
            kept.push((index, Row { load: -load_flows[index], is_line: true, ..Row::new(name, limits, []) }));
        }
    }
    check_size(case.generators.len(), kept.len(), kept.len() as f64 * case.generators.len() as f64, 0.0)
        .map_err(whole)?;
    for (column, generator) in case.generators.iter().enumerate() {
        let factors = shift_factors(generator.bus)?;
        for (index, row) in kept.iter_mut().filter(|(index, _)| factors[*index].abs() > NOISE) {
            row.columns.push(column as u32);
            row.coefficients.push(factors[*index]);
        }
    }
    Ok((kept.into_iter().map(|(_, row)| row).collect(), limited))
}
