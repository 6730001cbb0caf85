//! The parameter editor.

use ratatui::layout::Rect;

use super::{List, Scene, indented};
use crate::algorithm::Value;
use crate::run::Outcome;
use crate::text::grouped;
use crate::tui::app::Setting;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Column, Grid, Piece, below, row};
use crate::tui::workspace::Workspace;

/// The frame, the heading and the settings.
pub(super) fn height(workspace: &Workspace) -> u16 {
    Setting::all(&workspace.snapshot).len().min(20) as u16 + 3
}

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace, place: usize) {
    let (snapshot, settings) = (&workspace.snapshot, Setting::all(&workspace.snapshot));
    let (inside, _) = scene.painter.frame(
        area,
        &format!(" Tune {}", snapshot.situation.algorithm.method.name),
        Border::Focused,
    );
    let columns = vec![
        Column::words("parameter", 12, 0, 1),
        Column::words("value", 12, 0, 1),
        Column::words("auto chose", 12, 1, 1),
        Column::words("range", 21, 2, 1),
        Column::words("meaning", 34, 3, 60),
    ];
    let grid = Grid::new(columns, inside.width.saturating_sub(1));
    grid.heading(&mut scene.painter, indented(row(inside, 0)));
    for (index, line) in scene.list(
        below(inside, 1),
        List::Overlay,
        Some(place.min(settings.len() - 1)),
        settings.len(),
    ) {
        let ((name, range, about), value) = (
            settings[index].describe(),
            settings[index].value(&snapshot.situation),
        );
        let automatic = if let Setting::Parameter(index, _) = settings[index] {
            snapshot.automatic[index].to_string()
        } else {
            String::new()
        };
        let cells = [
            (name.into(), Ink::Plain),
            (
                value.to_string(),
                if value == Value::Auto {
                    Ink::Plain
                } else {
                    Ink::Accent
                },
            ),
            (automatic, Ink::Dim),
            (range, Ink::Dim),
            (about.into(), Ink::Dim),
        ];
        cells.iter().enumerate().for_each(|(column, (text, ink))| {
            grid.write(&mut scene.painter, line, column, text, *ink)
        });
    }
    let (note, ink) = search_status(workspace).unwrap_or_else(|| {
        (
            settings
                .get(place)
                .map_or("", |setting| setting.describe().2)
                .into(),
            Ink::Dim,
        )
    });
    scene.painter.footnote(inside, &note, ink);
}

fn search_status(workspace: &Workspace) -> Option<Piece> {
    let state = workspace.search.as_ref()?.read();
    Some(match &state.best {
        None => (
            format!("searching: {} trials so far; X cancels", state.trials),
            Ink::Accent,
        ),
        Some(Err(error)) => (error.clone(), Ink::Bad),
        Some(Ok(best)) => {
            let result = if best.outcome == Outcome::Converged {
                format!("{} iterations", grouped(best.iterations))
            } else {
                "none converged".into()
            };
            let values: Vec<String> = best
                .algorithm
                .explicit()
                .map(|(name, value)| format!("{name} {value}"))
                .collect();
            let values = if values.is_empty() {
                "all on auto".into()
            } else {
                values.join(", ")
            };
            (
                format!("best of {}: {values} ({result}); y takes it", state.trials),
                Ink::Good,
            )
        }
    })
}
