//! Pane 3: the graph, its Laplacian matrix and its spectrum.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Scene, graph, padded};
use crate::problem::Interval;
use crate::text::{counted, short};
use crate::tui::commands::Pane;
use crate::tui::theme::{Colours, Glyphs, Ink};
use crate::tui::widgets::{Axis, Chart, Painter, Trace, below, row};
use crate::tui::workspace::Workspace;

/// From this size on, the matrix and the spectrum show beside the graph.
const ROOMY: (u16, u16) = (76, 18);
const LEGEND_WIDTH: u16 = 14;

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace) {
    let snapshot = &workspace.snapshot;
    let connectivity = match &snapshot.spectrum {
        Some(spectrum) => format!("λ₂ {}{}", if spectrum.settled { "" } else { "≤ " }, short(spectrum.connectivity)),
        None => format!("λ₂ {}", if snapshot.working { "…" } else { "-" }),
    };
    let mut note = format!("{connectivity} · {}", counted(snapshot.problem.graph.link_count(), "link"));
    match workspace.view(Pane::Laplacian) {
        0 => {
            let shading =
                if workspace.shade_by_residual { "○ settled ● far off" } else { "x: ○ min ◑ ● max" };
            note =
                if area.width > 50 { format!("{note} · {shading}") } else { format!("{connectivity} · {shading}") };
            if area.width < ROOMY.0 || area.height < ROOMY.1 {
                graph::draw(scene, area, workspace);
            } else {
                let [left, right] =
                    Layout::horizontal([Constraint::Fill(2), Constraint::Fill(1)]).spacing(1).areas(area);
                let [upper, lower] = Layout::vertical([Constraint::Fill(1); 2]).spacing(1).areas(right);
                graph::draw(scene, left, workspace);
                scene.painter.text(upper, "matrix |L|", Ink::Dim);
                matrix(&mut scene.painter, below(upper, 1), workspace);
                spectrum(&mut scene.painter, lower, workspace);
            }
        }
        1 => matrix(&mut scene.painter, padded(area), workspace),
        _ => {
            if let Some((a, b)) = snapshot.spectrum.as_ref().and_then(|spectrum| spectrum.bottleneck) {
                note = format!(
                    "{connectivity} · weakest {}–{}",
                    snapshot.problem.agents.name(a),
                    snapshot.problem.agents.name(b)
                );
            }
            spectrum(&mut scene.painter, padded(area), workspace);
        }
    }
    scene.painter.footnote(area, &note, Ink::Dim);
}

/// A heat map of |L| with two square pixels to a cell. Large graphs are summed into bins.
fn matrix(painter: &mut Painter, area: Rect, workspace: &Workspace) {
    let graph = &workspace.snapshot.problem.graph;
    let room = usize::from(area.width.saturating_sub(LEGEND_WIDTH).min(2 * area.height));
    let (nodes, bins) = (graph.nodes(), graph.nodes().min(room));
    if bins == 0 {
        return;
    }
    let (bin, zoom) = (|node: usize| node * bins / nodes, room / bins);
    let mut heat = vec![0.0; bins * bins];
    for (a, b, weight) in graph.links() {
        [(a, b), (b, a), (a, a), (b, b)].into_iter().for_each(|(a, b)| heat[bin(a) * bins + bin(b)] += weight);
    }
    let range = heat
        .iter()
        .filter(|&&value| value > 0.0)
        .map(|&value| Interval::point(value))
        .reduce(|range, value| range.including(value.min));
    let Some(range) = range else { return painter.placeholder(area, "There are no links, so L is 0.") };
    let level =
        |value: f64| if range.is_point() { 1.0 } else { (value / range.min).ln() / (range.max / range.min).ln() };
    let (side, selected, look) = (bins * zoom, bin(workspace.agent()), painter.look);
    let plain = look.colours == Colours::None || look.glyphs == Glyphs::Ascii;
    let pixel = |x: usize, y: usize| match (y < side).then(|| heat[y / zoom * bins + x / zoom])? {
        0.0 => look.selected().bg.filter(|_| !plain),
        value => Some(look.colour(Ink::Ramp(level(value)))),
    };
    for (x, line) in (0..side).flat_map(|x| (0..side.div_ceil(2)).map(move |line| (x, line))) {
        let (glyph, style) = match (pixel(x, 2 * line), pixel(x, 2 * line + 1)) {
            (Some(upper), Some(lower)) if upper != lower && !plain => ('▀', look.paper().fg(upper).bg(lower)),
            (Some(upper), Some(_)) => ('█', look.paper().fg(upper)),
            (Some(upper), None) => ('▀', look.paper().fg(upper)),
            (None, Some(lower)) => ('▄', look.paper().fg(lower)),
            (None, None) => ('·', look.style(Ink::Faint)),
        };
        painter.glyph(area.x + 1 + x as u16, area.y + line as u16, glyph, style);
    }
    painter.glyph(area.x, area.y + (selected * zoom / 2) as u16, '▸', look.style(Ink::Accent));
    let offset = side as u16 + 2;
    let legend = Rect { x: area.x + offset, width: area.width.saturating_sub(offset), ..area };
    let lines = [
        vec![("█".into(), Ink::Ramp(1.0)), (format!(" {}", short(range.max)), Ink::Dim)],
        vec![("█".into(), Ink::Ramp(0.0)), (format!(" {}", short(range.min)), Ink::Dim)],
        vec![("of |L|".into(), Ink::Dim)],
        vec![("diagonal:".into(), Ink::Dim)],
        vec![(" degrees".into(), Ink::Dim)],
        vec![(if bins < nodes { format!("{}:1 bins", nodes.div_ceil(bins)) } else { String::new() }, Ink::Dim)],
    ];
    lines.iter().enumerate().for_each(|(index, pieces)| _ = painter.line(row(legend, index), pieces));
}

fn spectrum(painter: &mut Painter, area: Rect, workspace: &Workspace) {
    let Some(spectrum) = &workspace.snapshot.spectrum else {
        return painter.placeholder(
            area,
            if workspace.snapshot.working { "computing the spectrum…" } else { "the spectrum was cancelled" },
        );
    };
    // Each eigenvalue stands alone as a stem.
    let stems = |chosen: &dyn Fn(usize) -> bool| {
        let values = spectrum.eigenvalues.iter().enumerate().filter(|&(index, _)| chosen(index));
        values
            .flat_map(|(index, &value)| [(index as f64 + 1.0, Some(Interval::new(0.0, value))), (0.0, None)])
            .collect()
    };
    let (all, second) = (format!("λmax {}", short(spectrum.largest())), format!("λ₂ {}", short(spectrum.connectivity)));
    let traces = vec![
        Trace {
            label: all.clone(),
            brief: all,
            detail: if spectrum.complete { "" } else { "(Ritz values)" }.into(),
            marker: ' ',
            ink: Ink::Accent,
            points: stems(&|index| index != 1),
        },
        Trace {
            label: second.clone(),
            brief: second,
            detail: String::new(),
            marker: '2',
            ink: Ink::Warning,
            points: stems(&|index| index == 1),
        },
    ];
    let x = Axis::linear(Interval::new(0.5, spectrum.eigenvalues.len() as f64 + 0.5));
    Chart { y: Axis::linear(Interval::new(0.0, spectrum.largest())), ..Chart::new("", ["k"; 2], x, traces, 0.0) }
        .draw(painter, area);
}
