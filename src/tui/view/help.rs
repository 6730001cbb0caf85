//! Every key, from the table of commands, and what the scenario says of itself.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Scene, padded};
use crate::tui::commands::COMMANDS;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Piece, wrap};
use crate::tui::workspace::Workspace;

const COLUMN_WIDTH: u16 = 37;

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: Option<&Workspace>, scroll: usize) {
    let (inside, _) = scene.painter.frame(area, " Help", Border::Focused);
    let inner = padded(inside);
    let groups = COMMANDS.chunk_by(|a, b| a.group == b.group).filter(|group| !group[0].group.is_empty());
    let total: usize = groups.clone().map(|group| group.len() + 1).sum();
    let mut columns: Vec<Vec<Vec<Piece>>> = vec![Vec::new(); usize::from(inner.width / COLUMN_WIDTH).clamp(1, 4)];
    let mut before = 0;
    for group in groups {
        let place = (before + group.len() / 2) * columns.len() / total;
        columns[place].push(vec![(group[0].group.into(), Ink::Accent)]);
        columns[place].extend(
            group.iter().map(|command| {
                vec![(format!("{:>8} ", command.label), Ink::Strong), (command.help.into(), Ink::Plain)]
            }),
        );
        before += group.len() + 1;
    }
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    let about = workspace.map_or(Vec::new(), |workspace| {
        let scenario = &workspace.snapshot.scenario;
        let changed = scenario.changed.iter().map(|change| format!("The problem was changed: {change}."));
        let texts = [String::new(), scenario.name.clone(), scenario.description.clone()].into_iter().chain(changed);
        let texts =
            texts.chain(scenario.notes.iter().chain(&scenario.warnings).chain(&workspace.snapshot.warnings).cloned());
        texts
            .enumerate()
            .flat_map(|(index, text)| if index == 0 { vec![text] } else { wrap(&text, inner.width) })
            .collect()
    });
    for (index, line) in scene.scrolled(inside, inner, scroll, height + about.len()) {
        let cells = Layout::horizontal(vec![Constraint::Fill(1); columns.len()]).split(line);
        columns
            .iter()
            .zip(&*cells)
            .for_each(|(column, &cell)| _ = scene.painter.line(cell, column.get(index).map_or(&[], Vec::as_slice)));
        if let Some(text) = index.checked_sub(height).map(|index| &about[index]) {
            scene.painter.text(line, text, if index == height + 1 { Ink::Accent } else { Ink::Dim });
        }
    }
}
