//! A frame's hit areas and scroll positions: the view writes them, and input handling reads them.

use ratatui::layout::Rect;

use super::commands::Pane;

/// What a click can land on.
#[derive(Debug, Clone, Copy)]
pub(super) enum Target {
    Pane(Pane),
    View(Pane, usize),
    Variable(usize),
    Agent(usize),
    Row(usize),
    Graph,
    Sweep,
    /// A line of a list, counted from the selected one.
    Choice {
        offset: isize,
    },
}

#[derive(Debug, Clone, Default)]
pub(super) struct Drawn {
    /// Later ones lie on top.
    pub(super) targets: Vec<(Rect, Target)>,
    /// The first visible line of the agents' table, the rows' table and an open list.
    pub(super) first_lines: [usize; 3],
    /// How far the open overlay can scroll.
    pub(super) most_scroll: usize,
}
