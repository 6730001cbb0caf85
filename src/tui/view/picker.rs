//! The bundled and nearby scenarios, with the description of the selected one.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{List, Scene, padded};
use crate::scenario::Summary;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Column, Grid};

pub(super) fn draw(scene: &mut Scene, area: Rect, entries: &[Summary], place: usize) {
    let wanted = entries.len().min(200) as u16 + 2;
    let [upper, lower] = Layout::vertical([
        Constraint::Length(wanted.min(area.height.saturating_sub(6).max(3))),
        Constraint::Fill(1),
    ])
    .areas(area);
    let (inside, _) = scene
        .painter
        .frame(upper, " Open a scenario", Border::Focused);
    let grid = Grid::new(
        vec![
            Column::words("", 20, 0, 16),
            Column::words("", 28, 1, 8),
            Column::words("", 30, 2, 200),
        ],
        inside.width.saturating_sub(2),
    );
    for (index, line) in scene.list(inside, List::Overlay, Some(place), entries.len()) {
        let entry = &entries[index];
        let cells = [
            (entry.input.display().to_string(), Ink::Strong),
            (entry.title.clone(), Ink::Plain),
            (entry.description.clone(), Ink::Dim),
        ];
        cells.iter().enumerate().for_each(|(column, (text, ink))| {
            grid.write(&mut scene.painter, line, column, text, *ink)
        });
    }
    let (inside, _) =
        scene
            .painter
            .frame(lower, &format!(" {}", entries[place].title), Border::Plain);
    scene.painter.paragraph(
        Rect {
            width: padded(inside).width.min(100),
            ..padded(inside)
        },
        &entries[place].description,
        Ink::Plain,
    );
    scene.painter.footnote(
        inside,
        "optop FILE opens any scenario or MATPOWER case; optop --demo is a tour",
        Ink::Dim,
    );
}
