//! The paper's Figure 1, measured.

use ratatui::layout::Rect;

use super::{halves, padded};
use crate::scenario::scaling::{Measurement, STEP};
use crate::tui::charts;
use crate::tui::task::Task;
use crate::tui::theme::Ink;
use crate::tui::widgets::{Border, Painter, below};

pub(super) fn draw(painter: &mut Painter, area: Rect, figure: Option<&Task<Vec<Measurement>>>) {
    let Some(figure) = figure else { return };
    let (inside, _) = painter.frame(area, " Figure 1: the two reformulations as the network grows", Border::Focused);
    let state = if figure.is_working() { "measuring…" } else { "`optop scaling` varies these" };
    painter.footnote(inside, &format!("Example 4.4 on a ring, step {STEP}; {state}"), Ink::Dim);
    for (half, chart) in halves(padded(inside)).into_iter().zip(charts::figure(&figure.read())) {
        painter.text(half, &chart.title, Ink::Strong);
        chart.draw(painter, below(half, 1));
    }
}
