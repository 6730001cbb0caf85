//! One variable's cost over its limits, with x and x* on it.

use ratatui::layout::Rect;

use crate::problem::Interval;
use crate::text::significant;
use crate::tui::player::Snapshot;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Axis, Canvas, Chart, Painter, Trace, below};

const SAMPLES: u32 = 120;

pub(super) fn draw(painter: &mut Painter, area: Rect, snapshot: &Snapshot, column: usize) {
    let mut cost = snapshot.problem.variables()[column].cost.clone();
    let x = snapshot.x[column];
    let optimal = snapshot.optimal_x(column);
    // The agent's other variables are held where they are.
    cost.linear += snapshot.problem.hessian.slope(column, &snapshot.x, 0);
    let title = [
        (
            format!("cost of {}  ", snapshot.problem.agents.label(column)),
            Ink::Strong,
        ),
        (format!("● x {}  ", significant(x, 5)), Ink::Warning),
        (format!("◆ x* {}", significant(optimal, 5)), Ink::Good),
    ];
    painter.line(area, &title);
    let range = snapshot.range(column, snapshot.spread());
    if range.is_point() {
        return painter.placeholder(
            below(area, 1),
            &format!(
                "fixed at {}, which costs {}",
                significant(x, 5),
                significant(cost.value(x), 5)
            ),
        );
    }
    // A diverging x may be far outside; the curve follows it.
    let range = if x.abs() < 1e100 {
        range.including(x)
    } else {
        range
    };
    let samples =
        (0..=SAMPLES).map(|step| range.min + range.width() * f64::from(step) / f64::from(SAMPLES));
    let points = samples
        .map(|x| {
            (
                x,
                Some(Interval::point(cost.value(x))).filter(|value| value.is_finite()),
            )
        })
        .collect();
    let traces = vec![Trace {
        label: String::new(),
        brief: String::new(),
        detail: String::new(),
        marker: ' ',
        ink: Ink::Accent,
        points,
    }];
    let heights = Chart::values(&traces)
        .map(Interval::point)
        .reduce(|range, value| range.including(value.min));
    let chart = Chart {
        y: Axis::linear(heights.unwrap_or(Interval::ZERO)),
        ..Chart::new("", ["x"; 2], Axis::linear(range), traces, 0.0)
    };
    let canvas = Canvas::new(chart.draw(painter, below(area, 1)));
    for (at, glyph, ink) in [(optimal, '◆', Ink::Good), (x, '●', Ink::Warning)] {
        if let Some((column, line)) = canvas.cell(chart.position(at, cost.value(at))) {
            painter.glyph(column, line, glyph, painter.look.style(ink));
        }
    }
}
