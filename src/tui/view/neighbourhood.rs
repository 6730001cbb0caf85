//! The selected agent among its neighbours, with the last messages to and from each.

use std::f64::consts::TAU;

use ratatui::layout::{Margin, Rect};
use unicode_width::UnicodeWidthStr;

use super::Scene;
use crate::network::Fate;
use crate::run::Values;
use crate::text::short;
use crate::tui::drawn::Target;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Canvas, abridge};
use crate::tui::workspace::Workspace;

pub(super) fn ink_of(fate: Fate, usual: Ink) -> Ink {
    match fate {
        Fate::Arrived | Fate::Unsent | Fate::Down => usual,
        Fate::Late => Ink::Warning,
        Fate::Lost => Ink::Bad,
    }
}

/// Returns the note for the bottom border.
pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace) -> String {
    let (snapshot, agent) = (&workspace.snapshot, workspace.agent());
    let (problem, most) = (&snapshot.problem, usize::from(area.height / 3).max(1) * 2);
    let neighbours: Vec<usize> = problem.graph.neighbours(agent).take(most).collect();
    let mut canvas = Canvas::new(area.inner(Margin::new(area.width / 4, 1)));
    let position = |place: usize| {
        let angle = TAU * (place as f64 + 0.5) / neighbours.len().next_multiple_of(2) as f64;
        [
            0.5 + 0.5 * angle.sin().signum() * angle.sin().abs().sqrt(),
            0.5 - 0.5 * angle.cos(),
        ]
    };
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
    let subject = crate::run::Subject::Row(
        workspace
            .row()
            .or(workspace.rows.order.first().copied())
            .unwrap_or(0),
    );
    let value = |values: &Values| {
        values
            .values
            .iter()
            .find(|own| own.0 == subject)
            .or(values.values.first())
            .map_or(f64::NAN, |own| own.1)
    };
    let mut centred = |(x, y): (u16, u16), pieces: &[(String, Ink)]| {
        let width =
            (pieces.iter().map(|piece| piece.0.width()).sum::<usize>() as u16).min(area.width);
        let line = Rect::new(
            x.saturating_sub(width / 2)
                .clamp(area.x, area.right() - width),
            y,
            width,
            1,
        )
        .intersection(area);
        scene.painter.line(line, pieces);
        line
    };
    let name = |agent: usize| abridge(problem.agents.name(agent), 14);
    let mut targets = Vec::new();
    for (place, &other) in neighbours.iter().enumerate() {
        let Some((x, y)) = canvas.cell(position(place)) else {
            continue;
        };
        let exchange = exchanges
            .clone()
            .find(|exchange| exchange.sent.neighbour == Some(other));
        let message = |word: &str, fate: Fate, values: Option<&Values>| {
            let text = match fate {
                Fate::Arrived => values.map_or("-".into(), |values| short(value(values))),
                Fate::Unsent => "-".into(),
                Fate::Down => "down".into(),
                Fate::Late => "late".into(),
                Fate::Lost => "lost".into(),
            };
            (format!("{word} {text}"), ink_of(fate, Ink::Dim))
        };
        let sent = message(
            "out",
            fate(agent, other),
            exchange.map(|exchange| &exchange.sent),
        );
        centred(
            (x, y + 1),
            &[
                sent,
                message(
                    " in",
                    fate(other, agent),
                    exchange.map(|exchange| &exchange.received),
                ),
            ],
        );
        targets.push((
            centred((x, y), &[(name(other), Ink::Plain)]),
            Target::Agent(other),
        ));
    }
    if let Some(cell) = canvas.cell([0.5; 2]) {
        centred(cell, &[(name(agent), Ink::Accent)]);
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
