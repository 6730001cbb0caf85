//! The help overlay: the focused pane's legend, the key bindings and the scenario's description.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Scene, legend, padded};
use crate::tui::commands::COMMANDS;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Piece, wrap};
use crate::tui::workspace::Workspace;

const COLUMN_WIDTH: u16 = 37;

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: Option<&Workspace>, scroll: usize) {
    let (inside, _) = scene.painter.frame(area, " Help", Border::Focused);
    let inner = padded(inside);
    let above = workspace.map_or(Vec::new(), numbers);
    let columns = keys(inner.width);
    let below = workspace.map_or(Vec::new(), |workspace| about(workspace, inner.width));
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    for (index, line) in scene.scrolled(inside, inner, scroll, above.len() + height + below.len()) {
        match index.checked_sub(above.len()) {
            None => _ = scene.painter.line(line, &above[index]),
            Some(index) if index >= height => {
                _ = scene.painter.line(line, &below[index - height..][..1])
            }
            Some(index) => {
                let cells =
                    Layout::horizontal(vec![Constraint::Fill(1); columns.len()]).split(line);
                for (column, &cell) in columns.iter().zip(&*cells) {
                    scene
                        .painter
                        .line(cell, column.get(index).map_or(&[], Vec::as_slice));
                }
            }
        }
    }
}

fn entry(label: &str, meaning: &str) -> Vec<Piece> {
    vec![
        (format!("{label:>8} "), Ink::Strong),
        (meaning.into(), Ink::Plain),
    ]
}

fn numbers(workspace: &Workspace) -> Vec<Vec<Piece>> {
    let title = vec![(
        format!(
            "The numbers of pane {}; keys and the scenario's description follow",
            workspace.focus as usize + 1
        ),
        Ink::Accent,
    )];
    let entries = legend::of(workspace.focus)
        .iter()
        .map(|(label, meaning)| entry(label, meaning));
    [title]
        .into_iter()
        .chain(entries)
        .chain([Vec::new()])
        .collect()
}

/// The groups of keys, spread over as many columns as fit.
fn keys(width: u16) -> Vec<Vec<Vec<Piece>>> {
    let groups = COMMANDS
        .chunk_by(|a, b| a.group == b.group)
        .filter(|group| !group[0].group.is_empty());
    let total: usize = groups.clone().map(|group| group.len() + 1).sum();
    let mut columns = vec![Vec::new(); usize::from(width / COLUMN_WIDTH).clamp(1, 4)];
    let mut before = 0;
    for group in groups {
        let place = (before + group.len() / 2) * columns.len() / total;
        columns[place].push(vec![(group[0].group.into(), Ink::Accent)]);
        columns[place].extend(
            group
                .iter()
                .map(|command| entry(command.label, command.help)),
        );
        before += group.len() + 1;
    }
    columns
}

/// The description, notes, warnings and diagnosis in full.
fn about(workspace: &Workspace, width: u16) -> Vec<Piece> {
    let snapshot = &workspace.snapshot;
    let scenario = &workspace.snapshot.scenario;
    let changed = scenario
        .changed
        .iter()
        .map(|change| format!("The problem was changed: {change}."));
    let remarks = scenario
        .notes
        .iter()
        .chain(&scenario.warnings)
        .chain(&snapshot.warnings)
        .cloned();
    let texts = [scenario.description.clone()]
        .into_iter()
        .chain(changed)
        .chain(remarks)
        .chain(
            snapshot
                .findings
                .diagnosis
                .as_ref()
                .map(ToString::to_string),
        );
    let lines = texts
        .flat_map(|text| wrap(&text, width))
        .map(|line| (line, Ink::Dim));
    [
        (String::new(), Ink::Dim),
        (scenario.name.clone(), Ink::Accent),
    ]
    .into_iter()
    .chain(lines)
    .collect()
}
