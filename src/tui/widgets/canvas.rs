//! A Braille canvas: line drawing with 2×4 dots in each cell, by Liang–Barsky clipping and DDA.
//!
//! ratatui's `Canvas` stores only a colour for each dot. An [`Ink`] is also bold or dim, which is
//! all that tells the selected curve and the faint links from the rest without colours. It also
//! repaints the background, and maps positions to cells only while it paints; labels and mouse
//! targets need that mapping before and after.

use ratatui::layout::Rect;

use super::Painter;
use crate::tui::theme::Ink;

const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Positions run from 0 to 1, rightwards and downwards. A cell takes the ink of its last dot.
pub(in crate::tui) struct Canvas {
    area: Rect,
    cells: Vec<(u8, Ink)>,
}

impl Canvas {
    pub(in crate::tui) fn new(area: Rect) -> Self {
        Self {
            area,
            cells: vec![(0, Ink::Plain); area.area() as usize],
        }
    }

    fn to_dots(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            x * (2.0 * f64::from(self.area.width) - 1.0),
            y * (4.0 * f64::from(self.area.height) - 1.0),
        ]
    }

    /// The screen cell of a position, if that is on the canvas.
    pub(in crate::tui) fn cell(&self, position: [f64; 2]) -> Option<(u16, u16)> {
        self.locate(self.to_dots(position))
            .map(|(x, y)| (self.area.x + (x / 2) as u16, self.area.y + (y / 4) as u16))
    }

    fn locate(&self, dot: [f64; 2]) -> Option<(usize, usize)> {
        let [x, y] = dot.map(|coordinate| coordinate + 0.5);
        let inside = (0.0..2.0 * f64::from(self.area.width)).contains(&x)
            && (0.0..4.0 * f64::from(self.area.height)).contains(&y);
        inside.then_some((x as usize, y as usize))
    }

    pub(in crate::tui) fn line(&mut self, from: [f64; 2], to: [f64; 2], ink: Ink) {
        let from = self.to_dots(from);
        let to = self.to_dots(to);
        let size = self.to_dots([1.0, 1.0]);
        // Only the stretch on the canvas is walked, however far the ends lie outside.
        let mut first = 0.0f64;
        let mut last = 1.0f64;
        for axis in (0..2).filter(|&axis| from[axis] != to[axis]) {
            let [a, b] =
                [0.0, size[axis]].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
            first = first.max(a.min(b));
            last = last.min(a.max(b));
        }
        let steps = ((to[0] - from[0]).abs().max((to[1] - from[1]).abs()) * (last - first))
            .ceil()
            .clamp(1.0, 4000.0) as usize;
        for step in (0..=steps).filter(|_| first <= last) {
            let share = first + (last - first) * step as f64 / steps as f64;
            if let Some((x, y)) =
                self.locate([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])))
            {
                let cell = &mut self.cells[y / 4 * usize::from(self.area.width) + x / 2];
                *cell = (cell.0 | BITS[x % 2][y % 4], ink);
            }
        }
    }

    pub(in crate::tui) fn paint(&self, painter: &mut Painter) {
        for (position, &(dots, ink)) in self
            .area
            .positions()
            .zip(&self.cells)
            .filter(|(_, cell)| cell.0 != 0)
        {
            let glyph = char::from_u32(0x2800 + u32::from(dots)).unwrap_or(' ');
            painter.glyph(position.x, position.y, glyph, painter.look.style(ink));
        }
    }
}
