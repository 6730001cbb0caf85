//! Pane 2's views of the diagnosis: `tuning` and `modes`.

use ratatui::layout::Rect;

use super::padded;
use crate::run::{Landscape, Outcome, is_unstable, roughly};
use crate::tui::theme::Ink;
use crate::tui::tuning;
use crate::tui::widgets::Painter;
use crate::tui::workspace::Workspace;

/// The search's landscape, or else the diagnosis's.
fn shown(workspace: &Workspace) -> Option<Landscape> {
    let search = workspace.search.as_ref();
    let searched = search.and_then(|search| search.read().landscape.clone());
    searched.or_else(|| workspace.snapshot.findings.landscape.clone())
}

/// The text in place of a chart: why there is none yet, or `otherwise`.
fn placeholder_text(workspace: &Workspace, otherwise: &'static str) -> &'static str {
    let snapshot = &workspace.snapshot;
    if snapshot.findings.diagnosis.is_some() {
        otherwise
    } else if snapshot.working {
        "measuring…"
    } else {
        "nothing was measured"
    }
}

/// What a fresh start on `auto` takes, if the search or the diagnosis has seen that.
fn automatic_iterations(workspace: &Workspace) -> Option<u64> {
    let snapshot = &workspace.snapshot;
    let algorithm = &snapshot.configuration.algorithm;
    if algorithm.method.written.is_some() {
        return None;
    }
    if let Some(search) = &workspace.search {
        let state = search.read();
        let mut trials = state.trials.as_ref()?.as_ref().ok()?.iter();
        let trial = trials.find(|trial| trial.algorithm.explicit().next().is_none())?;
        return (trial.outcome == Outcome::Converged).then_some(trial.iterations);
    }
    let is_fresh = algorithm.explicit().next().is_none() && snapshot.settings.events.is_empty();
    snapshot
        .findings
        .diagnosis
        .as_ref()?
        .end
        .filter(|_| is_fresh)
}

pub(super) fn landscape(painter: &mut Painter, area: Rect, workspace: &Workspace) {
    let snapshot = &workspace.snapshot;
    let landscape = shown(workspace);
    let chart = landscape.as_ref().and_then(|own| {
        let present = snapshot.present_value(own.index);
        tuning::landscape(own, present)
    });
    let Some((landscape, mut chart)) = landscape.zip(chart) else {
        let text = placeholder_text(workspace, "no other value was needed; t, then s searches");
        return painter.placeholder(area, text);
    };
    let mut note = format!("iterations against {}", landscape.parameter.name);
    if let Some(end) = automatic_iterations(workspace) {
        chart.show_level(end as f64);
        note = format!("{note} · ┄ auto {}", roughly(end as f64));
    }
    chart.draw(painter, padded(area));
    painter.footnote(area, &note, Ink::Dim);
}

pub(super) fn modes(painter: &mut Painter, area: Rect, workspace: &Workspace) {
    let diagnosis = workspace.snapshot.findings.diagnosis.as_ref();
    let Some(eigenvalues) = diagnosis.and_then(|own| own.eigenvalues.as_ref()) else {
        let text = placeholder_text(
            workspace,
            "no modes were measured: they need a linear method and an optimum",
        );
        return painter.placeholder(area, text);
    };
    let inside = padded(area);
    // The axes and the legend take a few cells, and a cell is twice as high as it is wide.
    let width = f64::from(inside.width.saturating_sub(7).max(1));
    let height = f64::from(inside.height.saturating_sub(2).max(1));
    tuning::modes(eigenvalues, width / (2.0 * height)).draw(painter, inside);
    let grows = eigenvalues
        .values
        .first()
        .is_some_and(|own| is_unstable(own.re.hypot(own.im)));
    let note = match &eigenvalues.stand_in {
        Some(setting) => format!("as with {setting}; auto adapts"),
        None if grows => "an error outside the circle grows".into(),
        None => "nearer the circle is slower".into(),
    };
    painter.footnote(area, &note, Ink::Dim);
}
