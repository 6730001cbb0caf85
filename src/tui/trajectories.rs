//! The chart that papers in this field print: each agent's value against the iteration.

use super::theme::Ink;
use super::widgets::{Axis, Chart, Trace};
use crate::problem::{Interval, Problem};
use crate::reference::Optimum;
use crate::run::{Event, Frame, Trajectories};
use crate::text::short;

/// More variables than this become a band, with a few outliers.
const MOST_CURVES: usize = 24;
const OUTLIERS: usize = 3;

pub(crate) struct Picture<'a> {
    pub(crate) trajectories: &'a Trajectories,
    pub(crate) problem: &'a Problem,
    pub(crate) optimum: Option<&'a Optimum>,
    pub(crate) events: &'a [Event],
    pub(crate) selected: Option<usize>,
}

impl Picture<'_> {
    pub(crate) fn to_svg(&self, name: &str) -> String {
        super::svg::document(name, &[self.chart()])
    }

    /// Where each curve should end, if that is known.
    fn targets(&self) -> Option<Vec<f64>> {
        let (optimum, quantity) = (self.optimum?, self.trajectories.quantity);
        match quantity.index {
            0 => Some(optimum.x.clone()),
            1 => Some(self.problem.pull(&optimum.multipliers).into_iter().map(|pull| -pull).collect()),
            2 => Some(vec![*optimum.multipliers.get(quantity.row)?; optimum.x.len()]),
            _ => None,
        }
    }

    fn trace(&self, label: String, marker: char, ink: Ink, range: impl Fn(&Frame) -> Option<Interval>) -> Trace {
        let point = |frame: &Frame| (frame.iteration as f64, range(frame).filter(|range| range.is_finite()));
        let points = self.trajectories.frames.iter().map(|frame| point(frame)).collect();
        Trace { brief: label.clone(), label, detail: String::new(), marker, ink, points }
    }

    fn curve(&self, column: usize, label: String, marker: char, ink: Ink) -> Trace {
        self.trace(label, marker, ink, |frame| Some(Interval::point(frame.values[column])))
    }

    pub(super) fn chart(&self) -> Chart {
        let (frames, targets) = (&self.trajectories.frames, self.targets());
        let now = |column: usize| frames.last().map_or(f64::NAN, |frame| frame.values[column]);
        let is_shown = |&column: &usize| {
            self.trajectories.quantity.index > 0 || !self.problem.variables()[column].limits.is_point()
        };
        let mut columns: Vec<usize> = (0..self.problem.variables().len()).filter(is_shown).collect();
        let (mut traces, name) = (Vec::new(), |column: usize| self.problem.agents.label(column));
        if columns.len() > MOST_CURVES {
            let median = frames.last().and_then(|frame| frame.quartiles).map_or(0.0, |quartiles| quartiles[1]);
            columns.retain(|&column| now(column).is_finite());
            let outliers = OUTLIERS.min(columns.len().saturating_sub(1));
            if !columns.is_empty() {
                columns.select_nth_unstable_by(outliers, |&a, &b| {
                    (now(b) - median).abs().total_cmp(&(now(a) - median).abs())
                });
            }
            columns.truncate(outliers);
            columns.sort_unstable();
            let quartiles = |from: usize, to: usize| {
                move |frame: &Frame| frame.quartiles.map(|own| Interval::new(own[from], own[to]))
            };
            traces.push(Trace {
                brief: "half".into(),
                ..self.trace("middle half".into(), ' ', Ink::Faint, quartiles(0, 2))
            });
            for (place, &column) in columns.iter().enumerate() {
                traces.push(self.curve(
                    column,
                    if place == 0 { "outliers".into() } else { String::new() },
                    ' ',
                    Ink::Series(3),
                ));
            }
            traces.push(self.trace("median".into(), 'm', Ink::Series(2), quartiles(1, 1)));
        } else {
            // In a picture without a selection, each curve has a name.
            let label = |column: usize| {
                if self.selected.is_none() && columns.len() <= 12 { name(column) } else { String::new() }
            };
            traces.extend(
                columns
                    .iter()
                    .zip(0..)
                    .map(|(&column, place)| self.curve(column, label(column), ' ', Ink::Series(place))),
            );
        }
        let target = |column: usize| targets.as_ref().map(|targets| targets[column]);
        let mut goals: Vec<(f64, Ink)> =
            columns.iter().filter_map(|&column| Some((target(column)?, Ink::Dim))).collect();
        if let Some(column) = self.selected {
            traces.push(Trace { detail: short(now(column)), ..self.curve(column, name(column), '◆', Ink::Strong) });
            goals.extend(target(column).map(|target| (target, Ink::Strong)));
        }
        let values = Chart::values(&traces).chain(goals.iter().map(|goal| goal.0)).map(Interval::point);
        let range = values.reduce(|range, value| range.including(value.min)).unwrap_or(Interval::ZERO);
        let margin = if range.is_point() { range.min.abs().max(1.0) } else { 0.02 * range.width() };
        let end = frames.last().map_or(0, |frame| frame.iteration);
        Chart {
            y: Axis::linear(range.plus(Interval::new(-margin, margin))),
            marks: self
                .events
                .iter()
                .filter(|event| event.at <= end)
                .map(|event| (event.at as f64, '▼', Ink::Strong))
                .collect(),
            mark_label: "event".into(),
            level: self.selected.and_then(target),
            goals,
            ..Chart::new(
                format!("{} of each agent", self.trajectories.name),
                ["iter", "iterations"],
                Axis::up_to(end as f64),
                traces,
                0.0,
            )
        }
    }
}
