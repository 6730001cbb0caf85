//! The selected agent among its neighbours, with the last messages to and from each.

use std::f64::consts::TAU;

use ratatui::layout::{Margin, Rect};
use unicode_width::UnicodeWidthStr;

use super::Scene;
use crate::network::Fate;
use crate::run::{Subject, Values};
use crate::text::short;
use crate::tui::drawn::Target;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Canvas, Painter, Piece, abridge};
use crate::tui::workspace::Workspace;

pub(super) fn ink_of(fate: Fate, usual: Ink) -> Ink {
    match fate {
        Fate::Arrived | Fate::Unsent | Fate::Down => usual,
        Fate::Late => Ink::Warning,
        Fate::Lost => Ink::Bad,
    }
}

/// Draws the view, and returns the note for the bottom border.
pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace) -> String {
    let snapshot = &workspace.snapshot;
    let agent = workspace.agent();
    let problem = &snapshot.problem;
    let most = usize::from(area.height / 3).max(1) * 2;
    let neighbours: Vec<usize> = problem.graph.neighbours(agent).take(most).collect();
    let mut canvas = Canvas::new(area.inner(Margin::new(area.width / 4, 1)));
    let position = |place: usize| ring_position(place, neighbours.len());
    let fate = |from: usize, to: usize| snapshot.fate(from, to);
    for (place, &other) in neighbours.iter().enumerate() {
        canvas.line(
            [0.5; 2],
            position(place),
            ink_of(fate(agent, other).max(fate(other, agent)), Ink::Faint),
        );
    }
    canvas.paint(&mut scene.painter);
    let exchanges = snapshot
        .inspection
        .iter()
        .filter(|(inspected, _)| *inspected == agent)
        .flat_map(|(_, own)| &own.messages);
    let subject = Subject::Row(
        workspace
            .row()
            .or(workspace.rows.order.first().copied())
            .unwrap_or(0),
    );
    let painter = &mut scene.painter;
    let name = |agent: usize| abridge(problem.agents.name(agent), 14);
    let mut targets = Vec::new();
    for (place, &other) in neighbours.iter().enumerate() {
        let Some((x, y)) = canvas.cell(position(place)) else {
            continue;
        };
        let exchange = exchanges
            .clone()
            .find(|exchange| exchange.sent.neighbour == Some(other));
        let sent = exchange.map(|exchange| value_for(&exchange.sent, subject));
        let received = exchange.map(|exchange| value_for(&exchange.received, subject));
        let messages = [
            message("out", fate(agent, other), sent),
            message(" in", fate(other, agent), received),
        ];
        write_centred(painter, area, (x, y + 1), &messages);
        let label = write_centred(painter, area, (x, y), &[(name(other), Ink::Plain)]);
        targets.push((label, Target::Agent(other)));
    }
    if let Some(cell) = canvas.cell([0.5; 2]) {
        write_centred(painter, area, cell, &[(name(agent), Ink::Accent)]);
    }
    scene.drawn.targets.extend(targets);
    let field = exchanges.clone().next().map_or(String::new(), |exchange| {
        format!("last {} · ", exchange.sent.field)
    });
    format!(
        "{field}{} of {} neighbours",
        neighbours.len(),
        problem.graph.degree(agent)
    )
}

/// Where the neighbour at `place` stands among `count`, on a ring that is widened at the sides.
fn ring_position(place: usize, count: usize) -> [f64; 2] {
    let angle = TAU * (place as f64 + 0.5) / count.next_multiple_of(2) as f64;
    [
        0.5 + 0.5 * angle.sin().signum() * angle.sin().abs().sqrt(),
        0.5 - 0.5 * angle.cos(),
    ]
}

/// A message's value for `subject`, or else its first.
fn value_for(values: &Values, subject: Subject) -> f64 {
    let entry = values.values.iter().find(|entry| entry.0 == subject);
    entry
        .or(values.values.first())
        .map_or(f64::NAN, |entry| entry.1)
}

/// A message's value, or why it did not arrive.
fn message(direction: &str, fate: Fate, value: Option<f64>) -> Piece {
    let text = match fate {
        Fate::Arrived => value.map_or("-".into(), short),
        Fate::Unsent => "-".into(),
        Fate::Down => "down".into(),
        Fate::Late => "late".into(),
        Fate::Lost => "lost".into(),
    };
    (format!("{direction} {text}"), ink_of(fate, Ink::Dim))
}

/// Writes `pieces` centred on a cell, but within `area`. Returns where they went.
fn write_centred(painter: &mut Painter, area: Rect, (x, y): (u16, u16), pieces: &[Piece]) -> Rect {
    let width: usize = pieces.iter().map(|piece| piece.0.width()).sum();
    let width = (width as u16).min(area.width);
    let left = x
        .saturating_sub(width / 2)
        .clamp(area.x, area.right() - width);
    let line = Rect::new(left, y, width, 1).intersection(area);
    painter.line(line, pieces);
    line
}
