//! The charts' contents, shared by the panes and the SVG export.

use super::analysis::SweepState;
use super::player::Snapshot;
use super::theme::Ink;
use super::trajectories::{Picture, marked};
use super::widgets::{Axis, Chart, Trace};
use super::workspace::Workspace;
use crate::problem::Interval;
use crate::run::{Bucket, History, Outcome, Series};
use crate::scenario::scaling::{ALGORITHMS, GRAPHS, Measurement, SIZES};
use crate::sparsify::{Point, Strategy};
use crate::text::{compact, scientific};

/// Label, brief label, marker and colour of each of [`Series::SHOWN`].
const SERIES: [(&str, &str, char, usize); 5] = [
    ("violation", "viol", 'v', 0),
    ("stationarity", "stat", 's', 3),
    ("disagreement", "disagr", 'd', 1),
    ("‖x−x*‖", "‖x−x*‖", 'x', 2),
    ("to original", "orig", 'o', 4),
];

/// Brief label, marker and colour of each bound.
pub(super) const BOUNDS: [(&str, char, usize); 6] = [
    ("5.1", '1', 0),
    ("5.2", '2', 3),
    ("printed", 'p', 6),
    ("sharp", 's', 2),
    ("anch", 'a', 4),
    ("dual", 'd', 5),
];
pub(super) const ERROR_INK: Ink = Ink::Series(1);

fn trace(
    label: impl Into<String>,
    brief: impl Into<String>,
    marker: char,
    ink: Ink,
    points: Vec<(f64, Option<Interval>)>,
) -> Trace {
    Trace {
        label: label.into(),
        brief: brief.into(),
        detail: String::new(),
        marker,
        ink,
        points,
    }
}

pub(super) fn of_workspace(workspace: &Workspace) -> Vec<Chart> {
    let diagnosis = workspace.snapshot.findings.diagnosis.as_deref();
    let diagnosis = diagnosis.filter(|_| workspace.shows_diagnosis());
    [
        Some(trajectories(workspace)),
        Some(residuals(workspace)),
        sweep(workspace),
    ]
    .into_iter()
    .flatten()
    .chain(diagnosis.map(super::tuning::charts).unwrap_or_default())
    .collect()
}

pub(super) fn trajectories(workspace: &Workspace) -> Chart {
    let Snapshot {
        trajectories,
        problem,
        central,
        settings,
        ..
    } = &workspace.snapshot;
    let selected = Some(workspace.agents.selected);
    Picture {
        trajectories,
        problem,
        optimum: central.optimum(),
        events: &settings.events,
        selected,
    }
    .chart()
}

/// The bucket under the cursor of the residuals' chart.
pub(super) fn under_cursor(workspace: &Workspace) -> Option<&Bucket> {
    let buckets = workspace.snapshot.history.buckets();
    let iteration = workspace.chart_cursor?;
    buckets
        .iter()
        .find(|bucket| bucket.last >= iteration)
        .or(buckets.last())
}

/// The x coordinate in the residuals' chart: the iteration, or the reals sent.
fn abscissa(workspace: &Workspace, iteration: u64, reals: u64) -> f64 {
    if workspace.by_reals {
        reals as f64
    } else {
        iteration as f64
    }
}

fn history_points(
    workspace: &Workspace,
    history: &History,
    series: Series,
) -> Vec<(f64, Option<Interval>)> {
    // A residual that is 0 at iteration 0 is left out, or its curve would rise from the axis.
    let buckets = history.buckets().iter().filter(|bucket| {
        bucket.first > 0
            || bucket.range(series).is_some_and(|range| range.min > 0.0)
            || history.buckets().len() == 1
    });
    buckets
        .map(|bucket| {
            (
                abscissa(workspace, bucket.last, bucket.reals),
                bucket.range(series),
            )
        })
        .collect()
}

pub(super) fn residuals(workspace: &Workspace) -> Chart {
    let snapshot = &workspace.snapshot;
    let along = |iteration, reals| abscissa(workspace, iteration, reals);
    let points = |history: &History, series| history_points(workspace, history, series);
    let race = workspace.race.as_ref().map(|race| race.read());
    let comparing = race.is_some() || !workspace.pins.is_empty();
    let mut traces = Vec::new();
    if comparing {
        let raced = race
            .iter()
            .flat_map(|curves| curves.iter())
            .map(|curve| (curve, curve.label.chars().next().unwrap_or('?')));
        for (index, (curve, marker)) in workspace.pins.iter().zip('1'..).chain(raced).enumerate() {
            let ending = match curve.outcome {
                Some(Outcome::Converged) => format!(
                    "✓{}",
                    compact(
                        points(&curve.history, Series::Residual)
                            .last()
                            .map_or(0.0, |point| point.0)
                    )
                ),
                Some(Outcome::Diverged) => "✗".into(),
                _ => String::new(),
            };
            let brief = if marker.is_ascii_digit() {
                curve.label.rsplit(' ').next()
            } else {
                curve.label.split('-').next()
            };
            let own = points(&curve.history, Series::Residual);
            traces.push(Trace {
                detail: ending,
                ..trace(
                    &curve.label,
                    brief.unwrap_or(""),
                    marker,
                    Ink::Series(index),
                    own,
                )
            });
        }
        traces.reverse();
        if race.is_none() {
            traces.push(trace(
                snapshot.algorithm_label(),
                "now",
                '◆',
                Ink::Strong,
                points(&snapshot.history, Series::Residual),
            ));
        }
    } else {
        for (series, (label, brief, marker, colour)) in Series::SHOWN.into_iter().zip(SERIES).rev()
        {
            let own = points(&snapshot.history, series);
            let now = snapshot.sample.value(series);
            let now = under_cursor(workspace).map_or(now, |bucket| {
                bucket.range(series).map_or(f64::NAN, |range| range.max)
            });
            if own.iter().any(|point| point.1.is_some()) {
                traces.push(Trace {
                    detail: scientific(now),
                    ..trace(label, brief, marker, Ink::Series(colour), own)
                });
            }
        }
    }
    // If one curve is singled out, the others are hidden, and dimmed in the legend.
    if let Some(alone) = (workspace.singled_out % (traces.len() + 1)).checked_sub(1) {
        for (_, other) in traces
            .iter_mut()
            .rev()
            .enumerate()
            .filter(|(place, _)| *place != alone)
        {
            other.points = Vec::new();
            other.ink = Ink::Faint;
        }
    }
    let ends = traces
        .iter()
        .filter_map(|trace| Some(trace.points.last()?.0));
    let shortest = ends.clone().fold(f64::INFINITY, f64::min);
    let longest = ends.fold(0.0, f64::max);
    let page = snapshot
        .trajectories
        .page
        .as_ref()
        .zip(snapshot.history.buckets().first())
        .filter(|_| !comparing);
    let x = if let Some((page, first)) = page {
        Axis::excerpt(
            along(page.start, first.reals),
            along(page.end, 0).max(longest),
        )
    } else if race.is_some() || longest > 20.0 * shortest.max(50.0) {
        Axis::logarithmic(
            [
                along(1, snapshot.problem.graph.link_count().max(1) as u64),
                longest.max(100.0),
            ]
            .into_iter(),
            1.0,
        )
    } else {
        Axis::up_to(longest)
    };
    let tolerance = snapshot.settings.tolerance;
    let y = Axis::logarithmic(
        Chart::values(&traces).chain([tolerance, 1.0]),
        (tolerance * 0.1).max(1e-16),
    );
    let title = if comparing {
        "Largest relative residual"
    } else {
        "Relative residuals"
    };
    let mut chart = Chart {
        y,
        level: (tolerance > 0.0).then_some(tolerance),
        ..Chart::new(
            title,
            if workspace.by_reals {
                ["reals", "reals sent"]
            } else {
                ["iter", "iterations"]
            },
            x,
            traces,
            0.0,
        )
    };
    if race.is_none() {
        annotate(&mut chart, snapshot, &along);
        chart.cursor = under_cursor(workspace)
            .map(|bucket| along(bucket.last, bucket.reals))
            .or(chart.cursor);
    }
    chart
}

/// Marks the events so far, and the present if the user has stepped back.
fn annotate(chart: &mut Chart, snapshot: &Snapshot, along: &dyn Fn(u64, u64) -> f64) {
    let buckets = snapshot.history.buckets();
    let sample = &snapshot.sample;
    chart.mark_label = if snapshot.eager_reals.is_some() {
        "event; ▲ rows wake"
    } else {
        "event"
    }
    .into();
    let wakings = buckets.iter().filter(|bucket| bucket.woke);
    chart
        .marks
        .extend(wakings.map(|bucket| (along(bucket.last, bucket.reals), '▲', Ink::Warning)));
    let shown = buckets.first().map_or(0, |bucket| bucket.first)
        ..=snapshot.history.last_iteration().unwrap_or(0);
    for event in marked(&snapshot.settings.events, shown) {
        if let Some(bucket) = buckets.get(buckets.partition_point(|bucket| bucket.last < event.at))
        {
            chart
                .marks
                .push((along(event.at, bucket.reals), '▼', Ink::Strong));
        }
    }
    chart.cursor = (Some(sample.iteration) < snapshot.history.last_iteration())
        .then(|| along(sample.iteration, sample.reals));
}

fn percent_zeroed(state: &SweepState, count: usize) -> f64 {
    100.0 * count as f64 / state.plan.as_ref().map_or(1, |plan| plan.total()).max(1) as f64
}

fn sweep_points(
    state: &SweepState,
    value: &dyn Fn(&Point) -> Option<f64>,
) -> Vec<(f64, Option<Interval>)> {
    let points = state.points.iter().map(|(count, point)| {
        let value = point.as_ref().and_then(value);
        (percent_zeroed(state, *count), value.map(Interval::point))
    });
    points.collect()
}

/// One `end` of the bounds on the cost gap, where it is finite.
fn cost_bound_points(state: &SweepState, end: fn(Interval) -> f64) -> Vec<(f64, Option<Interval>)> {
    sweep_points(state, &|point| {
        Some(end(point.cost_bounds())).filter(|end| end.is_finite())
    })
}

/// What sparsification loses at a point: the cost gap, or the distance unless that is 0.
fn sweep_loss(point: &Point, by_cost: bool) -> Option<f64> {
    if by_cost {
        point.cost_gap
    } else {
        point.error.filter(|error| *error > 0.0)
    }
}

/// The mark of a point that is exact or has no optimum.
fn sweep_mark(state: &SweepState, point: &Point) -> Option<(f64, char, Ink)> {
    let x = percent_zeroed(state, point.zeroed);
    match point.error {
        None => Some((x, '×', Ink::Bad)),
        Some(error) => (error == 0.0).then_some((x, '=', Ink::Good)),
    }
}

/// The sparsification error and its bounds. `None` until the sweep has begun.
pub(super) fn sweep(workspace: &Workspace) -> Option<Chart> {
    // Where x is not unique, its distance says little, so the cost gap is drawn instead.
    let by_cost = !workspace.snapshot.scenario.problem.is_strictly_convex();
    let loss = |point: &Point| sweep_loss(point, by_cost);
    let mut traces = Vec::new();
    for strategy in Strategy::ALL
        .into_iter()
        .rev()
        .filter(|_| workspace.overlay_strategies)
    {
        let name = strategy.name();
        let index = strategy as usize;
        let errors = workspace
            .sweeps
            .get(strategy, workspace.anchor)
            .map(|task| sweep_points(&task.read(), &loss));
        traces.extend(errors.map(|errors| {
            trace(
                name,
                &name[..4],
                name.chars().next().unwrap_or('?'),
                Ink::Series(index),
                errors,
            )
        }));
    }
    let state = workspace
        .sweeps
        .get(workspace.strategy, workspace.anchor)?
        .read();
    let cursor = percent_zeroed(&state, state.points[workspace.cursor(&state)?].0);
    let solved = || state.points.iter().filter_map(|(_, point)| point.as_ref());
    if by_cost && !workspace.overlay_strategies {
        traces.push(trace(
            "at least",
            "least",
            'l',
            Ink::Series(0),
            cost_bound_points(&state, |bounds| bounds.min),
        ));
        traces.push(trace(
            "at most",
            "most",
            'm',
            Ink::Series(3),
            cost_bound_points(&state, |bounds| bounds.max),
        ));
        traces.push(trace(
            "cost gap",
            "cost",
            'c',
            ERROR_INK,
            sweep_points(&state, &loss),
        ));
    } else if !workspace.overlay_strategies {
        // The printed 5.2 is no bound, so it is listed but not drawn.
        for (index, (brief, marker, colour)) in BOUNDS
            .into_iter()
            .enumerate()
            .rev()
            .filter(|(index, _)| *index != 2)
        {
            if let Some((_, label, _)) = solved()
                .map(|point| point.bounds.all()[index])
                .find(|bound| bound.2.is_ok())
            {
                traces.push(trace(
                    label,
                    brief,
                    marker,
                    Ink::Series(colour),
                    sweep_points(&state, &|point| {
                        point.bounds.all()[index]
                            .2
                            .as_ref()
                            .ok()
                            .copied()
                            .filter(|_| point.error != Some(0.0))
                    }),
                ));
            }
        }
        traces.push(trace(
            "error",
            "error",
            'e',
            ERROR_INK,
            sweep_points(&state, &loss),
        ));
    }
    let floor = 1e-5 * Chart::values(&traces).fold(0.0, f64::max);
    let values = traces
        .iter()
        .flat_map(|trace| &trace.points)
        .filter_map(|point| point.1);
    let costs = values.fold(Interval::ZERO, |range, value| range.including(value.min));
    let what = if by_cost {
        "Cost gap f(x₂) − f(x₁)"
    } else {
        "Sparsification error ‖x₁−x₂‖"
    };
    let title = format!("{what}{}", if workspace.anchor { ", anchored" } else { "" });
    let marks = solved()
        .filter_map(|point| sweep_mark(&state, point))
        .collect();
    let chart = Chart::new(
        title,
        ["zero%", "entries zeroed, %"],
        Axis::linear(Interval::new(0.0, 100.0)),
        traces,
        floor,
    );
    Some(Chart {
        y: if by_cost {
            Axis::linear(costs)
        } else {
            chart.y
        },
        marks,
        mark_label: format!("exact; × no optimum with {}", workspace.strategy.name()),
        cursor: Some(cursor),
        ..chart
    })
}

/// The two panels of the paper's Figure 1.
pub(super) fn figure(measurements: &[Measurement]) -> [Chart; 2] {
    [
        figure_panel(
            measurements,
            "(a) iterations to 0.1% distance",
            |measured| measured.iterations,
        ),
        figure_panel(measurements, "(b) reals sent in an iteration", |measured| {
            measured.reals_per_iteration
        }),
    ]
}

/// `value` against the number of agents, with a curve for each graph and algorithm.
fn figure_panel(
    measurements: &[Measurement],
    title: &str,
    value: fn(&Measurement) -> u64,
) -> Chart {
    let curves = GRAPHS
        .into_iter()
        .flat_map(|graph| ALGORITHMS.map(|name| (graph, name)));
    let mut traces = Vec::new();
    for (colour, ((graph, name), marker)) in curves.zip(['C', 'M', 'c', 'm']).enumerate() {
        let points = measurements
            .iter()
            .filter(|run| run.graph == graph && run.algorithm == name)
            .map(|run| (run.agents as f64, Some(Interval::point(value(run) as f64))))
            .collect();
        let label = format!("{name}, {graph}");
        traces.push(trace(
            label,
            graph.to_string(),
            marker,
            Ink::Series(colour),
            points,
        ));
    }
    let x = Axis::linear(Interval::new(SIZES[0] as f64, SIZES[3] as f64));
    Chart::new(title, ["n", "agents"], x, traces, 1.0)
}
