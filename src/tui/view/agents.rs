//! Pane 1: each agent's state beside its optimum.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{List, Scene, cost_curve, indented};
use crate::problem::Interval;
use crate::text::{grouped, short, significant};
use crate::tui::drawn::Target;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Column, Grid, Painter, below, row};
use crate::tui::workspace::{AGENT_SORTS, Table, Workspace};

const BAR: usize = 3;
/// Spare lines from which the selected agent's cost curve is drawn.
const CURVE_LINES: usize = 9;

/// How a table is sorted and filtered, and where the selection is, for the top border.
pub(super) fn arrangement(table: &Table, sort: &str) -> String {
    let arrow = if table.reversed { '↑' } else { '↓' };
    let sorted = if sort.is_empty() { String::new() } else { format!("{arrow}{sort} ") };
    let filtered = if table.filter.is_empty() { String::new() } else { format!("/{} ", table.filter) };
    format!("{filtered}{sorted}")
}

pub(super) fn draw(scene: &mut Scene, area: Rect, top: Rect, workspace: &Workspace) {
    let (snapshot, table) = (&workspace.snapshot, &workspace.agents);
    let (problem, columns, position) = (&snapshot.problem, &snapshot.columns, table.position());
    let count = format!(
        " {}{}/{} ",
        arrangement(table, AGENT_SORTS[table.sort].0),
        grouped(table.order.len().min(position + 1) as u64),
        grouped(table.order.len() as u64)
    );
    scene.painter.right(top, &count, Ink::Dim);
    if table.order.is_empty() {
        return scene.painter.placeholder(area, "No agent matches the search; esc clears it.");
    }
    let lines = scene.list(below(area, 1), List::Agents, Some(position), table.order.len());
    let names: Vec<String> = lines.iter().map(|&(position, _)| problem.agents.label(table.order[position])).collect();
    let longest = names.iter().map(|name| name.width()).max().unwrap_or(0).max(5) as u16;
    let [multiplier, mismatch] = columns.names;
    let original = snapshot.original.as_ref().and_then(|original| original.optimum());
    let grid = Grid::new(
        vec![
            Column::words("agent", longest.min(9), 0, longest.saturating_sub(9).min(14) + 1),
            Column::number("x", 6, 0),
            Column::number("x*", 6, 1),
            Column::words("limits", 6, 3, 18),
            Column::number("price", 6, 2),
            Column::number("f′", 6, 4),
            Column::number(multiplier, 6, 6),
            Column::number(mismatch, if mismatch.is_empty() { 0 } else { 6 }, 5),
            Column::number("residual", 8, 7),
            Column::number("orig x*", if original.is_some() { 7 } else { 0 }, 2),
        ],
        area.width.saturating_sub(2),
    );
    grid.heading(&mut scene.painter, indented(row(area, 0)));

    let values = |column: usize| {
        let (agent, x) = (problem.agents.owner(column), snapshot.x[column]);
        let mismatch = columns.mismatches.get(agent).copied().unwrap_or(f64::NAN);
        [
            x,
            snapshot.optimal_x(column),
            0.0,
            columns.prices[column],
            problem.variables()[column].cost.slope(x),
            columns.multipliers[agent],
            mismatch,
            snapshot.residuals[agent],
            original.map_or(f64::NAN, |original| original.x[column]),
        ]
    };
    let (spread, lit) = (snapshot.spread(), workspace.row().map(|row| &problem.rows[row]));
    for (&(position, line), name) in lines.iter().zip(&names) {
        let column = table.order[position];
        scene.drawn.targets.push((line, Target::Variable(column)));
        if problem.is_absent(problem.agents.owner(column)) {
            grid.write(&mut scene.painter, line, 0, name, Ink::Dim);
            scene.painter.right(grid.cell(line, 1), "left", Ink::Warning);
            continue;
        }
        let member = lit.is_some_and(|row| row.coefficient(column) != 0.0);
        if member && column != table.selected {
            scene.painter.glyph(area.x, line.y, '◆', scene.painter.look.style(Ink::Warning));
        }
        grid.write(&mut scene.painter, line, 0, name, if member { Ink::Warning } else { Ink::Plain });
        for (index, value) in (1..).zip(values(column)).filter(|&(index, _)| index != BAR) {
            // An optimum at 1e-9 is the solver's way of saying 0.
            let value = if matches!(index, 2 | 9) && value.abs() < 1e-7 * spread.width() { 0.0 } else { value };
            let text =
                if index == 8 { crate::text::scientific(value) } else { within(value, grid.cell(line, index).width) };
            grid.write(
                &mut scene.painter,
                line,
                index,
                &text,
                if index == 1 {
                    Ink::Plain
                } else if index == 4 {
                    Ink::Accent
                } else {
                    Ink::Dim
                },
            );
        }
        bar(
            &mut scene.painter,
            grid.cell(line, BAR),
            snapshot.range(column, spread),
            snapshot.x[column],
            snapshot.optimal_x(column),
        );
    }

    // What has no column is given for the selected agent.
    let hidden = ["f′", multiplier, mismatch]
        .into_iter()
        .zip(5..)
        .filter(|&(name, index)| !grid.shows(index) && !name.is_empty());
    let details: Vec<String> =
        hidden.map(|(name, index)| format!("{name} {}", short(values(table.selected)[index - 1]))).collect();
    let of_row = problem
        .rows
        .get(workspace.row().unwrap_or(0))
        .map_or(String::new(), |row| format!(" · {multiplier} of {}", row.name));
    let note = if details.is_empty() {
        format!("━ x  ┃ x*{of_row}")
    } else {
        format!("{}: {}", problem.agents.label(table.selected), details.join("  "))
    };
    scene.painter.footnote(area, &note, Ink::Dim);
    if usize::from(area.height) >= lines.len() + 2 + CURVE_LINES {
        cost_curve::draw(&mut scene.painter, indented(below(area, lines.len() + 2)), snapshot, table.selected);
    }
}

/// As many digits as fit in `width`, up to five.
pub(super) fn within(value: f64, width: u16) -> String {
    let most = usize::from(width).saturating_sub(2).clamp(1, 5);
    (1..=most)
        .rev()
        .map(|digits| significant(value, digits))
        .find(|text| text.len() <= width.into())
        .unwrap_or_else(|| format!("{value:.0e}"))
}

/// Filled up to x, with a tick at the optimum.
fn bar(painter: &mut Painter, area: Rect, range: Interval, x: f64, optimal: f64) {
    if range.is_point() {
        painter.text(area, "fixed", Ink::Faint);
        return;
    }
    let share = |value: f64| ((value - range.min) / range.width()).clamp(0.0, 1.0);
    let cells = f64::from(area.width);
    let tick = optimal.is_finite().then(|| (share(optimal) * cells).min(cells - 1.0) as u16);
    for offset in (0..area.width).filter(|_| area.height > 0) {
        let (glyph, ink) = match () {
            () if Some(offset) == tick => ('┃', Ink::Plain),
            () if f64::from(offset) + 0.5 < share(x) * cells => ('━', Ink::Ramp(share(x))),
            () => ('·', Ink::Faint),
        };
        painter.glyph(area.x + offset, area.y, glyph, painter.look.style(ink));
    }
}
