//! Problems made from a seed. Scenarios depend on the order of the draws, so it must never change.

use crate::problem::{Agents, Cost, Interval, Problem, Row, Topology, Variable};
use crate::random::{Purpose, Random};
use crate::scenario::document::keys::RandomSpec;
use crate::scenario::limits::check_size;
use crate::scenario::text::tree::{Checked, KeyError};

/// Quadratic costs on [0, 2], and equality rows that a point well inside the limits meets.
pub(crate) fn random(spec: &RandomSpec, seed: u64) -> Checked<(Agents, Vec<Row>)> {
    let count = spec.agents;
    let rows = spec.constraints.unwrap_or(1);
    let density = spec.density.unwrap_or(1.0);
    if count == 0 {
        return Err(KeyError::at("agents", "there must be at least one agent"));
    }
    if density <= 0.0 || density > 1.0 {
        return Err(KeyError::at("density", "must be above 0 and at most 1"));
    }
    let per_row = ((count as f64 * density).round() as usize).clamp(count.min(2), count);
    check_size(count, rows, per_row as f64 * rows as f64, 0.0)?;

    let mut random = Random::new(seed, Purpose::Problem);
    let mut agents = Agents::default();
    let mut inside = Vec::with_capacity(count);
    for index in 0..count {
        let cost = Cost::polynomial(random.between(0.1, 1.0), random.unit(), 0.0);
        agents.push(
            &format!("a{}", index + 1),
            [("", Variable::new(cost, Interval::new(0.0, 2.0)))],
        );
        inside.push(random.between(0.5, 1.5));
    }
    let mut pool: Vec<usize> = (0..count).collect();
    let mut generated = Vec::with_capacity(rows);
    for index in 0..rows {
        // A partial Fisher–Yates shuffle picks the columns.

        for place in (0..per_row).filter(|_| per_row < count) {
            pool.swap(place, place + random.below(count - place));
        }
        pool[..per_row].sort_unstable();
        let entries = pool[..per_row]
            .iter()
            .map(|&column| (column, random.between(0.1, 1.0)));
        let mut row = Row::new(format!("row{}", index + 1), Interval::ZERO, entries);
        row.load = row.activity(&inside);
        row.limits = Interval::point(row.load);
        generated.push(row);
    }
    Ok((agents, generated))
}

/// The paper's Example 4.4: costs cᵢx² with cᵢ in (0, 1], no limits, and a demand of n / 2.
pub(crate) fn example_4_4(count: usize, topology: Topology, seed: u64) -> Problem {
    let mut random = Random::new(seed, Purpose::Problem);
    let mut agents = Agents::default();
    for index in 0..count {
        agents.push(
            &format!("g{}", index + 1),
            [(
                "",
                Variable::new(
                    Cost::polynomial(1.0 - random.unit(), 0.0, 0.0),
                    Interval::FREE,
                ),
            )],
        );
    }
    let demand = Row::new(
        "demand".into(),
        Interval::point(count as f64 / 2.0),
        (0..count).map(|column| (column, 1.0)),
    );
    Problem::new(agents, vec![demand], topology.generate(count, seed))
}
