//! The communication graph as a node-link diagram. Agents that fall on one cell are averaged.

use std::collections::HashSet;

use ratatui::layout::{Margin, Rect};
use unicode_width::UnicodeWidthStr;

use super::Scene;
use super::neighbourhood::ink_of;
use crate::network::Fate;
use crate::problem::Interval;
use crate::text::compact;
use crate::tui::drawn::Target;
use crate::tui::player::Snapshot;
use crate::tui::theme::{Ink, five_levels};
use crate::tui::widgets::{Canvas, Painter};
use crate::tui::workspace::{Shading, Workspace};

const GLYPHS: [char; 5] = ['○', '◔', '◑', '◕', '●'];
/// Clockwise from the right.
const ARROWS: [char; 8] = ['→', '↘', '↓', '↙', '←', '↖', '↑', '↗'];
/// With fewer cells than this for each visible agent, agents snap to a coarse grid.
const CELLS_FOR_EACH: usize = 6;
/// With fewer cells than this for each, only the selected agent and the culprits are named.
const CELLS_FOR_NAMES: usize = 20;
/// Of more agents, only a sample have their links drawn.
const MOST_LINKED: usize = 4000;

#[derive(Clone, Copy, Default)]
struct NodeCell {
    agent: usize,
    count: usize,
    level: f64,
    highlighted: bool,
}

/// Maps the layout to positions on the canvas, as panned and magnified.
struct Projection<'a> {
    places: &'a [[f64; 2]],
    centre: [f64; 2],
    magnification: f64,
    plot: Rect,
    /// Whether so many agents are in view that they snap to a coarse grid.
    is_crowded: bool,
}

impl<'a> Projection<'a> {
    fn new(workspace: &Workspace, places: &'a [[f64; 2]], canvas: &Canvas, plot: Rect) -> Self {
        let exact = Self {
            places,
            centre: workspace.centre,
            magnification: workspace.magnification,
            plot,
            is_crowded: false,
        };
        let mut in_view = (0..places.len()).filter_map(|agent| canvas.cell(exact.position(agent)));
        let is_crowded = in_view.nth(plot.area() as usize / CELLS_FOR_EACH).is_some();
        Self {
            is_crowded,
            ..exact
        }
    }

    fn position(&self, agent: usize) -> [f64; 2] {
        let place = self.places[agent];
        let [x, y] =
            [0, 1].map(|axis| 0.5 + (place[axis] - self.centre[axis]) * self.magnification);
        if !self.is_crowded {
            return [x, y];
        }
        let columns = f64::from((self.plot.width / 6).max(1));
        let lines = f64::from((self.plot.height / 3).max(1));
        [(x * columns).round() / columns, (y * lines).round() / lines]
    }

    /// The middle of an agent's cell, where links end so that they meet its glyph.
    fn cell_centre(&self, agent: usize) -> [f64; 2] {
        let [x, y] = self.position(agent);
        [(x, 2.0, self.plot.width), (y, 4.0, self.plot.height)].map(|(share, dots, cells)| {
            let last = (dots * f64::from(cells) - 1.0).max(1.0);
            (((share * last + 0.5) / dots).floor() * dots + (dots - 1.0) / 2.0) / last
        })
    }
}

/// An agent's level on the colour ramp, from 0 to 1. `spread` stands in for missing limits.
fn shade(workspace: &Workspace, agent: usize, spread: Interval) -> f64 {
    let snapshot = &workspace.snapshot;
    match workspace.shading {
        Shading::Mode => snapshot
            .mode_profile()
            .map_or(0.5, |profile| 0.5 + 0.5 * profile[agent]),
        Shading::Residual => {
            let settled = snapshot.settings.tolerance.clamp(1e-12, 1e-2).ln();
            (1.0 - snapshot.residuals[agent].ln() / settled).clamp(0.0, 1.0)
        }
        Shading::X => {
            let columns = snapshot.problem.agents.columns(agent);
            let mut sum = 0.0;
            for column in columns.clone() {
                let range = snapshot.range(column, spread);
                if !range.is_point() {
                    sum += (snapshot.x[column] - range.min) / range.width();
                }
            }
            (sum / columns.len() as f64).clamp(0.0, 1.0)
        }
    }
}

/// The worse fate of a link's last two messages. `None` without faults, or in a crowd.
fn link_fate(snapshot: &Snapshot, a: usize, b: usize, is_crowded: bool) -> Option<Fate> {
    let is_shown = snapshot.last_exchange?.faults.any() && !is_crowded;
    is_shown.then(|| snapshot.fate(a, b).max(snapshot.fate(b, a)))
}

/// Whether a label would cover neither a node nor one of the labels `taken`.
fn is_free(label: Rect, plot: Rect, node_cells: &[NodeCell], taken: &[Rect]) -> bool {
    let covers_node = label.intersection(plot).positions().any(|cell| {
        let line = usize::from(cell.y - plot.y);
        node_cells[line * usize::from(plot.width) + usize::from(cell.x - plot.x)].count > 0
    });
    !covers_node && !taken.iter().any(|other| other.intersects(label))
}

fn cells_in_use(painter: &Painter, area: Rect) -> usize {
    area.positions()
        .filter(|cell| !painter.is_blank(cell.x, cell.y))
        .count()
}

pub(super) fn draw(scene: &mut Scene, area: Rect, workspace: &Workspace) {
    let snapshot = &workspace.snapshot;
    let places = workspace.placement.read();
    if places.is_empty() {
        return scene.painter.placeholder(
            area,
            if workspace.placement.is_cancelled() {
                "the layout was cancelled"
            } else {
                "laying out the graph…"
            },
        );
    }
    scene.drawn.targets.push((area, Target::Graph));
    let problem = &snapshot.problem;
    let selected = workspace.agent();
    let plot = area.inner(Margin::new((area.width / 12).min(6), area.height / 14));
    let mut canvas = Canvas::new(plot);
    let projection = Projection::new(workspace, &places, &canvas, plot);
    let is_crowded = projection.is_crowded;
    let position = |agent: usize| projection.position(agent);
    let members = workspace
        .row()
        .map(|row| problem.agents.owners_of(&problem.rows[row]));
    let spread = snapshot.spread();
    let mut node_cells = vec![NodeCell::default(); plot.area() as usize];
    let mut visible = Vec::new();
    for agent in 0..places.len() {
        let Some((x, y)) = canvas.cell(position(agent)) else {
            continue;
        };
        let node_cell = &mut node_cells
            [usize::from(y - plot.y) * usize::from(plot.width) + usize::from(x - plot.x)];
        let highlighted = members
            .as_ref()
            .is_some_and(|members| members.binary_search(&agent).is_ok());
        *node_cell = NodeCell {
            agent,
            count: node_cell.count + 1,
            level: node_cell.level + shade(workspace, agent, spread),
            highlighted: node_cell.highlighted || highlighted,
        };
        visible.push(agent);
    }

    let centred = |agent: usize| projection.cell_centre(agent);
    let fate = |a: usize, b: usize| link_fate(snapshot, a, b, is_crowded);
    let is_hidden =
        |agent: usize| visible.len() < places.len() && visible.binary_search(&agent).is_err();
    let mut drawn = HashSet::new();
    let mut lost = Vec::new();
    let mut arrows = Vec::new();
    for &a in visible.iter().step_by(visible.len() / MOST_LINKED + 1) {
        for b in problem
            .graph
            .neighbours(a)
            .filter(|&b| a < b || is_hidden(b))
            .take(64)
        {
            if fate(a, b) == Some(Fate::Down) {
                continue;
            }
            let one_way = [(a, b), (b, a)]
                .into_iter()
                .filter(|_| problem.graph.is_directed && !is_crowded);
            arrows.extend(one_way.filter(|&(from, to)| problem.graph.weight(to, from) == 0.0));
            if !is_crowded || drawn.insert([a, b].map(|end| canvas.cell(position(end)))) {
                canvas.line(
                    centred(a),
                    centred(b),
                    fate(a, b).map_or(Ink::Faint, |fate| ink_of(fate, Ink::Faint)),
                );
            }
            lost.extend((fate(a, b) == Some(Fate::Lost)).then_some((a, b)));
        }
    }
    problem
        .graph
        .neighbours(selected)
        .take(256)
        .filter(|&other| fate(selected, other) != Some(Fate::Down))
        .for_each(|other| {
            canvas.line(
                centred(selected),
                centred(other),
                fate(selected, other).map_or(Ink::Accent, |fate| ink_of(fate, Ink::Accent)),
            )
        });
    let diagnosis = snapshot.findings.diagnosis.as_ref();
    let culprits = match diagnosis {
        Some(diagnosis) if workspace.shading == Shading::Mode => &diagnosis.culprit_agents[..],
        _ => &[],
    };
    if let [a, b] = *culprits {
        canvas.line(centred(a), centred(b), Ink::Bad);
    }
    let painter = &mut scene.painter;
    canvas.paint(painter);
    for (from, to) in arrows {
        let [x, y] = centred(from);
        let [far_x, far_y] = centred(to);
        // A cell is twice as high as it is wide.
        let angle =
            (2.0 * (far_y - y) * f64::from(plot.height)).atan2((far_x - x) * f64::from(plot.width));
        let glyph = ARROWS[((angle / std::f64::consts::FRAC_PI_4).round() + 8.0) as usize % 8];
        let ink = if from == selected || to == selected {
            Ink::Accent
        } else {
            Ink::Plain
        };
        let cell = canvas.cell([x + 0.65 * (far_x - x), y + 0.65 * (far_y - y)]);
        cell.iter()
            .for_each(|&(x, y)| painter.glyph(x, y, glyph, painter.look.style(ink).not_dim()));
    }
    let marks = lost
        .iter()
        .map(|link| (link, '!'))
        .chain(snapshot.configuration.cut.iter().map(|link| (link, '×')));
    for (&(a, b), glyph) in marks {
        let middle = canvas.cell([0, 1].map(|axis| position(a)[axis].midpoint(position(b)[axis])));
        middle
            .iter()
            .for_each(|&(x, y)| painter.glyph(x, y, glyph, painter.look.style(Ink::Bad)));
    }
    for (cell, node_cell) in plot
        .positions()
        .zip(&node_cells)
        .filter(|(_, node_cell)| node_cell.count > 0)
    {
        let level = node_cell.level / node_cell.count as f64;
        let (glyph, ink) = if node_cell.count == 1 && problem.is_absent(node_cell.agent) {
            ('×', Ink::Bad)
        } else if node_cell.highlighted {
            ('◆', Ink::Warning)
        } else if members.is_some() {
            (GLYPHS[five_levels(level)], Ink::Dim)
        } else {
            (GLYPHS[five_levels(level)], Ink::Ramp(level))
        };
        painter.glyph(cell.x, cell.y, glyph, painter.look.style(ink).not_dim());
        if is_crowded && node_cell.count > 1 {
            painter.styled(
                Rect::new(cell.x + 1, cell.y, 5, 1).intersection(area),
                &compact(node_cell.count as f64),
                painter.look.style(Ink::Dim).not_dim(),
            );
        }
        // A node is easier to hit with a cell to spare on each side.
        scene.drawn.targets.push((
            Rect::new(cell.x.saturating_sub(1), cell.y, 3, 1),
            Target::Agent(node_cell.agent),
        ));
    }

    let mut taken: Vec<Rect> = Vec::new();
    let other_culprits = culprits.iter().copied().filter(|&agent| agent != selected);
    let named = visible
        .iter()
        .copied()
        .filter(|agent| !culprits.contains(agent))
        .filter(|&agent| agent != selected && visible.len() * CELLS_FOR_NAMES <= node_cells.len());
    for agent in std::iter::once(selected).chain(other_culprits).chain(named) {
        let Some((x, y)) = canvas.cell(position(agent)) else {
            continue;
        };
        let free = |label: Rect| is_free(label, plot, &node_cells, &taken);
        taken.extend(name(
            painter,
            area,
            (x, y),
            problem.agents.name(agent),
            agent == selected,
            if culprits.contains(&agent) {
                Ink::Bad
            } else {
                Ink::Dim
            },
            free,
        ));
    }
}

/// Writes a name beside its node, on the side with fewer links. The selected one is always written.
fn name(
    painter: &mut Painter,
    area: Rect,
    (x, y): (u16, u16),
    text: &str,
    selected: bool,
    ink: Ink,
    free: impl Fn(Rect) -> bool,
) -> Option<Rect> {
    let width = text.width().min(14) as u16;
    let middle = x.saturating_sub(width / 2);
    let sides = [
        (x + 2, y),
        (x.saturating_sub(width + 1), y),
        (middle, y.saturating_sub(1)),
        (middle, y + 1),
    ]
    .map(|(x, y)| Rect::new(x, y, width, 1));
    let inside = sides
        .into_iter()
        .filter(|label| area.intersection(*label) == *label && !label.contains((x, y).into()));
    let label = inside
        .filter(|&label| selected || free(label))
        .min_by_key(|label| (!free(*label), cells_in_use(painter, *label)))?;
    let style = if selected {
        painter.look.style(Ink::Accent).reversed()
    } else {
        painter.look.style(ink)
    };
    painter.styled(label, text, style.not_dim());
    Some(Rect {
        x: label.x.saturating_sub(1),
        width: width + 2,
        ..label
    })
}
