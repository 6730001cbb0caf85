//! The selected agent's links, to cut or restore one.

use ratatui::layout::Rect;

use super::{List, Scene};
use crate::tui::theme::Ink;
use crate::tui::widgets::Border;
use crate::tui::workspace::Workspace;

pub(super) fn draw(scene: &mut Scene, body: Rect, workspace: &Workspace, place: usize) {
    let snapshot = &workspace.snapshot;
    let agent = workspace.agent();
    let problem = &snapshot.scenario.problem;
    let degree = snapshot.scenario.problem.graph.degree(agent);
    // In the top corner, where it leaves the graph and the chart in view.
    let area =
        Rect::new(body.x + 4, body.y + 2, 32, degree.clamp(1, 7) as u16 + 2).intersection(body);
    let (inside, _) = scene.painter.frame(
        area,
        &format!(" Links of {}", problem.agents.name(agent)),
        Border::Focused,
    );
    if degree == 0 {
        return scene.painter.placeholder(inside, "none");
    }
    for (index, line) in scene.list(inside, List::Overlay, Some(place.min(degree - 1)), degree) {
        let Some(other) = problem.graph.neighbours(agent).nth(index) else {
            continue;
        };
        scene
            .painter
            .text(line, problem.agents.name(other), Ink::Plain);
        if snapshot
            .configuration
            .cut
            .contains(&(agent.min(other), agent.max(other)))
        {
            scene.painter.right(line, " × cut ", Ink::Bad);
        }
    }
}
