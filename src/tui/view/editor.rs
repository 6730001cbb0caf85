//! The parameter editor.

use ratatui::layout::Rect;

use super::{List, Scene, indented};
use crate::algorithm::Value;
use crate::run::Outcome;
use crate::text::grouped;
use crate::tui::app::Setting;
use crate::tui::player::Snapshot;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Column, Grid, Piece, below, row};
use crate::tui::workspace::Workspace;

/// The frame, the heading, the settings and any caution.
pub(super) fn height(workspace: &Workspace) -> u16 {
    let settings = Setting::all(&workspace.snapshot).len().min(20);
    settings as u16 + 3 + u16::from(caution(&workspace.snapshot, 0).is_some())
}

/// What a number switches off: for a parameter that has one, or else for the selected one.
fn caution(snapshot: &Snapshot, place: usize) -> Option<Piece> {
    let automation = snapshot.automation.as_ref()?;
    let algorithm = &snapshot.configuration.algorithm;
    for (name, value) in algorithm.explicit() {
        if let Some(lost) = automation.lost_by(name) {
            let text = format!("{name} {value} has switched off {lost}; u returns it to auto");
            return Some((text, Ink::Warning));
        }
    }
    let parameters = algorithm.method.parameters;
    parameters
        .get(place)
        .into_iter()
        .chain(parameters)
        .find_map(|own| {
            let lost = automation.lost_by(own.name)?;
            Some((
                format!("a number for {} switches off {lost}", own.name),
                Ink::Dim,
            ))
        })
}

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace, place: usize) {
    let snapshot = &workspace.snapshot;
    let settings = Setting::all(&workspace.snapshot);
    let (inside, _) = scene.painter.frame(
        area,
        &format!(" Tune {}", snapshot.configuration.algorithm.method.name),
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
    let mut lines = below(inside, 1);
    if let Some((text, ink)) = caution(snapshot, place).filter(|_| lines.height > 1) {
        lines.height -= 1;
        let last = row(inside, usize::from(inside.height) - 1);
        scene.painter.text(indented(last), &text, ink);
    }
    for (index, line) in scene.list(
        lines,
        List::Overlay,
        Some(place.min(settings.len() - 1)),
        settings.len(),
    ) {
        let (name, range, about) = settings[index].describe();
        let value = settings[index].value(&snapshot.configuration);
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
    let trials = match &state.trials {
        None => return Some(("searching; X cancels".into(), Ink::Accent)),
        Some(Err(error)) => return Some((error.to_string(), Ink::Bad)),
        Some(Ok(trials)) => trials,
    };
    let best = trials.first()?;
    let result = if best.outcome == Outcome::Converged {
        format!("{} iterations", grouped(best.iterations))
    } else {
        "none converged".into()
    };
    let values = best.algorithm.explicit();
    let values: Vec<String> = values
        .map(|(name, value)| format!("{name} {value}"))
        .collect();
    let values = if values.is_empty() {
        "all on auto".into()
    } else {
        values.join(", ")
    };
    let text = format!("best of {}: {values} ({result}); y takes it", trials.len());
    Some((text, Ink::Good))
}
