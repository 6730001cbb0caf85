//! The trajectories chart: each agent's value against the iteration.

use std::ops::RangeInclusive;

use super::theme::Ink;
use super::widgets::{Axis, Chart, Trace};
use crate::problem::{Interval, Problem};
use crate::reference::Optimum;
use crate::run::{Event, Frame, Trajectories};
use crate::text::short;

/// More variables than this become a band, with a few outliers.
const MOST_CURVES: usize = 24;
const OUTLIERS: usize = 3;
const MOST_MARKS: usize = 30;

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

    /// Where a variable's curve should lie, if that is known.
    fn target(&self, optimum: &Optimum, column: usize) -> Option<f64> {
        let quantity = self.trajectories.quantity;
        let prices = self.problem.rows().iter().zip(&optimum.multipliers);
        match quantity.index {
            0 => Some(optimum.x[column]),
            1 => Some(
                -prices
                    .filter(|own| *own.1 != 0.0)
                    .map(|(row, price)| row.coefficient(column) * price)
                    .sum::<f64>(),
            ),
            2 => optimum.multipliers.get(quantity.row).copied(),
            _ => None,
        }
    }

    /// The optimum of each moment, for a run in which it moves.
    fn moving_target(&self, column: usize, label: &str) -> Trace {
        let target =
            |frame: &Frame| self.target(self.trajectories.optimum_at(frame.iteration)?, column);
        self.trace(label.into(), ' ', Ink::Dim, |frame| {
            target(frame).map(Interval::point)
        })
    }

    fn trace(
        &self,
        label: String,
        marker: char,
        ink: Ink,
        range: impl Fn(&Frame) -> Option<Interval>,
    ) -> Trace {
        let frames = self.trajectories.frames.iter();
        let points = frames
            .map(|frame| {
                let range = range(frame).filter(|range| range.is_finite());
                (frame.iteration as f64, range)
            })
            .collect();
        Trace {
            brief: label.clone(),
            label,
            detail: String::new(),
            marker,
            ink,
            points,
        }
    }

    fn curve(&self, column: usize, label: String, marker: char, ink: Ink) -> Trace {
        self.trace(label, marker, ink, |frame| {
            Some(Interval::point(frame.values[column]))
        })
    }

    fn last_value(&self, column: usize) -> f64 {
        self.trajectories
            .frames
            .last()
            .map_or(f64::NAN, |frame| frame.values[column])
    }

    /// False for the x of a variable that is fixed, and has been in a sample of the frames.
    fn has_curve(&self, column: usize) -> bool {
        if self.trajectories.quantity.index > 0
            || !self.problem.variables()[column].limits.is_point()
        {
            return true;
        }
        let frames = &self.trajectories.frames;
        let mut sample = frames.iter().step_by(frames.len() / 32 + 1);
        sample.any(|frame| frame.values[column] != self.last_value(column))
    }

    pub(super) fn chart(&self) -> Chart {
        let frames = &self.trajectories.frames;
        let now = |column: usize| self.last_value(column);
        let mut columns: Vec<usize> = (0..self.problem.variables().len())
            .filter(|&column| self.has_curve(column))
            .collect();
        let mut traces = Vec::new();
        let name = |column: usize| self.problem.agents.label(column);
        if columns.len() > MOST_CURVES {
            let median = frames
                .last()
                .and_then(|frame| frame.quartiles)
                .map_or(0.0, |quartiles| quartiles[1]);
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
                    if place == 0 {
                        "outliers".into()
                    } else {
                        String::new()
                    },
                    ' ',
                    Ink::Series(3),
                ));
            }
            traces.push(self.trace("median".into(), 'm', Ink::Series(2), quartiles(1, 1)));
        } else {
            // In a picture without a selection, each curve has a name.
            let is_named = self.selected.is_none() && columns.len() <= 12;
            for &column in &columns {
                let label = if is_named {
                    name(column)
                } else {
                    String::new()
                };
                traces.push(self.curve(column, label, ' ', Ink::Series(column)));
            }
        }
        let target = |column: usize| self.target(self.optimum?, column);
        let moves = self.trajectories.optima.len() > 1 && self.trajectories.quantity.index < 3;
        if moves {
            let followed = if self.selected.is_some() {
                self.selected.as_slice()
            } else {
                &columns
            };
            let targets = followed.iter().enumerate().map(|(place, &column)| {
                self.moving_target(column, if place == 0 { "optimum" } else { "" })
            });
            traces.splice(..0, targets);
        }
        let mut goals: Vec<(f64, Ink)> = columns
            .iter()
            .filter_map(|&column| Some((target(column)?, Ink::Dim)))
            .collect();
        // Without a selection, every optimum is a curve already.
        goals.retain(|_| !moves || self.selected.is_some());
        if let Some(column) = self.selected {
            traces.push(Trace {
                detail: short(now(column)),
                ..self.curve(column, name(column), '◆', Ink::Strong)
            });
            goals.extend(target(column).map(|target| (target, Ink::Strong)));
        }
        let values = Chart::values(&traces)
            .chain(goals.iter().map(|goal| goal.0))
            .map(Interval::point);
        let range = values
            .reduce(|range, value| range.including(value.min))
            .unwrap_or(Interval::ZERO);
        let margin = if range.is_point() {
            range.min.abs().max(1.0)
        } else {
            0.02 * range.width()
        };
        let end = frames.last().map_or(0, |frame| frame.iteration);
        Chart {
            y: Axis::linear(range.plus(Interval::new(-margin, margin))),
            marks: marked(
                self.events,
                frames.first().map_or(0, |frame| frame.iteration)..=end,
            )
            .map(|event| (event.at as f64, '▼', Ink::Strong))
            .collect(),
            mark_label: "event".into(),
            level: self.selected.and_then(target).filter(|_| !moves),
            goals,
            ..Chart::new(
                format!("{} of each agent", self.trajectories.name),
                ["iter", "iterations"],
                self.trajectories
                    .page
                    .as_ref()
                    .map_or(Axis::up_to(end as f64), |page| {
                        Axis::excerpt(page.start as f64, page.end.max(end) as f64)
                    }),
                traces,
                0.0,
            )
        }
    }
}

/// The events that a chart of these iterations marks. Many periods would only fill its top line.
pub(super) fn marked(events: &[Event], shown: RangeInclusive<u64>) -> impl Iterator<Item = &Event> {
    let until = &events[..events.partition_point(|event| event.at <= *shown.end())];
    let within = &until[until.partition_point(|event| event.at < *shown.start())..];
    within.iter().filter(move |event| {
        event.period().is_none() || event.at > *shown.start() && within.len() <= MOST_MARKS
    })
}
