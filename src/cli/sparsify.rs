//! `optop sparsify`: the error and its bounds as entries of the constraint matrix are zeroed.

use anyhow::{Result, bail};
use serde_json::{Map, Value, json};

use super::input::Input;
use super::output::{self, number, row};
use super::{Status, report};
use crate::problem::Scope;
use crate::run::Traffic;
use crate::sparsify::{Point, Sweep};
use crate::text::grouped;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Print only the sparsest point of the sweep whose error is at most this
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    max_error: Option<f64>,
    /// How many even steps lead from no entry zeroed to all; a smaller matrix shows every count
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(super) fn execute(&self) -> Result<Status> {
        if self
            .max_error
            .is_some_and(|most| most.is_nan() || most < 0.0)
        {
            bail!("--max-error must be a number, 0 or more");
        }
        let scenario = self.input.load()?;
        let problem = &scenario.problem;
        let solution = problem.solve()?;
        let Some(optimum) = solution.optimum() else {
            if self.json {
                output::json(&json!({"outcome": solution.name(), "points": []}))?;
            }
            output::remark(solution.name(), report::reason(problem, &solution));
            return Ok(Status::NoOptimum);
        };
        let sweep = Sweep::new(
            problem.clone(),
            optimum.clone(),
            &scenario.sparsify,
            scenario.sparse_scope(),
        )?;
        let picked = scenario
            .sparsify
            .amount
            .filter(|_| self.max_error.is_none());
        let counts = picked.map_or_else(
            || sweep.counts(self.steps as usize),
            |amount| vec![sweep.plan.count(amount)],
        );
        let bar = output::progress(Some(counts.len() as u64), "points");
        let mut points = sweep.points(&counts, || bar.inc(1));
        bar.finish_and_clear();
        if let Some(most) = self.max_error {
            // The error does not grow steadily, so every point is solved and none is skipped by
            // bisection.
            points = points
                .into_iter()
                .rfind(|point| point.error.is_some_and(|error| error <= most))
                .into_iter()
                .collect();
        }

        let traffic = Traffic::declared(&scenario.settings.algorithm, scenario.settings.faults)?;
        let reals = |channels: u64| traffic.of(problem, channels);
        let total = sweep.plan.total();
        let dense = reals(problem.channel_count(Scope::Network));
        let settings = scenario.sparsify;
        if self.json {
            let points: Vec<Value> = points
                .iter()
                .map(|point| to_json(point, reals(point.channels)))
                .collect();
            output::json(&json!({
                "outcome": "optimal",
                "strategy": settings.strategy.name(),
                "anchor": settings.anchor,
                "entries": total,
                "dense_reals_per_iteration": dense,
                "points": points,
            }))?;
        } else {
            let anchored = if settings.anchor { ", anchored" } else { "" };
            let entries = grouped(total as u64);
            let algorithm = scenario.settings.algorithm.method.name;
            let title = format!(
                "{}{anchored}: {entries} entries can be zeroed; dense, {algorithm} sends {} reals an iteration",
                settings.strategy.name(),
                grouped(dense)
            );
            output::text(&format!("{title}\n\n{}", describe(&points, total, &reals)))?;
        }
        Ok(Status::Success)
    }
}

fn to_json(point: &Point, reals: u64) -> Value {
    let bounds = point.bounds.all();
    json!({
        "zeroed": point.zeroed,
        "outcome": point.outcome,
        "error": point.error,
        "cost_gap": point.cost_gap,
        "cost_bounds": {"lower": point.cost_bounds().min, "upper": point.cost_bounds().max},
        "max_violation": point.max_violation,
        "reals_per_iteration": reals,
        "load_error": point.load_error(),
        "load_errors": {"lower": point.load_errors[0], "higher": point.load_errors[1]},
        "local_rows": point.local_rows,
        "bounds": Map::from_iter(bounds.iter().map(|(name, _, bound)| (name.to_string(), json!(bound.as_ref().ok())))),
        "why_not": Map::from_iter(bounds.iter().filter_map(|(name, _, bound)| Some((name.to_string(), json!(bound.as_ref().err()?))))),
    })
}

/// The table of points. Bounds that apply nowhere get no column. Below the table stands why each
/// first fails.
fn describe(points: &[Point], total: usize, reals: &dyn Fn(u64) -> u64) -> String {
    let Some(first) = points.first() else {
        return String::new();
    };
    let count = first.bounds.all().len();
    let shown: Vec<usize> = (0..count)
        .filter(|&bound| {
            points
                .iter()
                .any(|point| point.bounds.all()[bound].2.is_ok())
        })
        .collect();
    let mut rows = vec![row![
        "zeroed",
        "%",
        "error",
        "load ±5%",
        "cost gap",
        "at least",
        "at most",
        "violation",
        "reals/iter"
    ]];
    rows[0].extend(
        shown
            .iter()
            .map(|&bound| first.bounds.all()[bound].1.to_owned()),
    );
    for point in points {
        let error = point
            .error
            .map_or(point.outcome.into(), |error| number(Some(error), 4));
        let [load, gap, least, most, violation] = [
            point.load_error(),
            point.cost_gap,
            Some(point.cost_bounds().min),
            Some(point.cost_bounds().max),
            point.max_violation,
        ]
        .map(|value| number(value, 3));
        let mut row = row![
            grouped(point.zeroed as u64),
            100 * point.zeroed / total.max(1),
            error,
            load,
            gap,
            least,
            most,
            violation,
            grouped(reals(point.channels))
        ];
        row.extend(
            shown
                .iter()
                .map(|&bound| number(point.bounds.all()[bound].2.as_ref().ok().copied(), 3)),
        );
        rows.push(row);
    }
    let reasons: String = (0..count)
        .filter_map(|bound| first_failure(points, bound))
        .collect();
    let caveat = if shown.contains(&2) {
        "5.2 as printed is not a valid bound; Prop 5.2 is its correction\n"
    } else {
        ""
    };
    format!("{}\n{reasons}{caveat}", output::table(&rows, 0))
}

/// Why a bound does not apply, at the first point that has an optimum but lacks that bound.
fn first_failure(points: &[Point], bound: usize) -> Option<String> {
    let mut solved = points.iter().filter(|point| point.error.is_some());
    solved.find_map(|point| {
        let (_, label, value) = point.bounds.all()[bound];
        let reason = value.as_ref().err()?;
        let zeroed = grouped(point.zeroed as u64);
        Some(format!("no {label} at {zeroed} zeroed: {reason}\n"))
    })
}
