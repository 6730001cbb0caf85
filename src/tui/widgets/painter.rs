//! Text and frames in the theme's colours. Every text passes through here and is made printable.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::printable;
use crate::tui::theme::{Ink, Look};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::tui) enum Border {
    Focused,
    Plain,
}

pub(in crate::tui) type Piece = (String, Ink);

pub(in crate::tui) struct Painter {
    pub(in crate::tui) buffer: Buffer,
    pub(in crate::tui) look: Look,
}

/// Line `index` of `area`; empty if there is no such line.
pub(in crate::tui) fn row(area: Rect, index: usize) -> Rect {
    let rest = below(area, index);
    Rect {
        height: rest.height.min(1),
        ..rest
    }
}

/// `area` without its first `lines`.
pub(in crate::tui) fn below(area: Rect, lines: usize) -> Rect {
    let lines = lines.min(area.height.into()) as u16;
    Rect {
        y: area.y + lines,
        height: area.height - lines,
        ..area
    }
}

/// `text` cut to `width` cells, with an ellipsis if it was longer.
pub(in crate::tui) fn fit(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let mut used = 1;
    let kept = text.chars().take_while(|letter| {
        used += letter.width().unwrap_or(0);
        used <= width
    });
    kept.chain((width > 0).then_some('…')).collect()
}

/// A name cut to `width` cells in its middle, since similar names mostly differ at the end.
pub(in crate::tui) fn abridge(name: &str, width: usize) -> String {
    if name.width() <= width {
        return name.into();
    }
    let tail = name
        .char_indices()
        .map(|(start, _)| &name[start..])
        .find(|tail| tail.width() <= (width / 2).min(width.saturating_sub(2)))
        .unwrap_or("");
    fit(name, width - tail.width()) + tail
}

/// Word wrap: breaks `text` at blanks into lines of `width` cells.
pub(in crate::tui) fn wrap(text: &str, width: u16) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width.into() => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

impl Painter {
    pub(in crate::tui) fn new(area: Rect, look: Look) -> Self {
        let mut buffer = Buffer::empty(area);
        buffer.set_style(area, look.background());
        Self { buffer, look }
    }

    /// Writes on the first line of `area`, and returns what is left of that line.
    pub(in crate::tui) fn styled(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let area = area.intersection(self.buffer.area);
        if area.is_empty() {
            return Rect { width: 0, ..area };
        }
        let (end, _) = self.buffer.set_stringn(
            area.x,
            area.y,
            fit(&printable(text), area.width.into()),
            area.width.into(),
            style,
        );
        Rect {
            x: end,
            width: area.right().saturating_sub(end),
            ..area
        }
    }

    pub(in crate::tui) fn text(&mut self, area: Rect, text: &str, ink: Ink) -> Rect {
        self.styled(area, text, self.look.style(ink))
    }

    pub(in crate::tui) fn line(&mut self, area: Rect, pieces: &[Piece]) -> Rect {
        pieces
            .iter()
            .fold(area, |rest, (text, ink)| self.text(rest, text, *ink))
    }

    pub(in crate::tui) fn right(&mut self, area: Rect, text: &str, ink: Ink) {
        let width = text.width().min(area.width.into()) as u16;
        self.text(
            Rect {
                x: area.right() - width,
                width,
                ..area
            },
            text,
            ink,
        );
    }

    /// Wrapped text. Returns the area below it.
    pub(in crate::tui) fn paragraph(&mut self, area: Rect, text: &str, ink: Ink) -> Rect {
        let mut lines = wrap(text, area.width);
        if let Some(last) = usize::from(area.height)
            .checked_sub(1)
            .filter(|last| last + 1 < lines.len())
        {
            let rest = lines.split_off(last).join(" ");
            lines.push(rest);
        }
        lines
            .iter()
            .enumerate()
            .for_each(|(index, line)| _ = self.text(row(area, index), line, ink));
        below(area, lines.len())
    }

    /// A message in the middle of an area that has nothing else to show.
    pub(in crate::tui) fn placeholder(&mut self, area: Rect, text: &str) {
        let width = area.width.saturating_sub(2).min(60);
        let lines = wrap(text, width);
        let used = lines
            .iter()
            .map(|line| line.width())
            .max()
            .unwrap_or(0)
            .min(width.into()) as u16;
        let top = usize::from(area.height).saturating_sub(lines.len()) / 2;
        self.paragraph(
            below(
                Rect {
                    x: area.x + (area.width - used) / 2,
                    width: used,
                    ..area
                },
                top,
            ),
            text,
            Ink::Dim,
        );
    }

    pub(in crate::tui) fn glyph(&mut self, x: u16, y: u16, glyph: char, style: Style) {
        if let Some(cell) = self.buffer.cell_mut((x, y)) {
            cell.set_char(glyph).set_style(style);
        }
    }

    pub(in crate::tui) fn is_blank(&self, x: u16, y: u16) -> bool {
        self.buffer
            .cell((x, y))
            .is_some_and(|cell| cell.symbol() == " ")
    }

    pub(in crate::tui) fn tint(&mut self, area: Rect, style: Style) {
        self.buffer.set_style(area, style);
    }

    /// Clears `area` and frames it. Returns the inside, and the rest of the top border after
    /// `title`.
    pub(in crate::tui) fn frame(
        &mut self,
        area: Rect,
        title: &str,
        border: Border,
    ) -> (Rect, Rect) {
        let focused = border == Border::Focused;
        let area = area.intersection(self.buffer.area);
        Clear.render(area, &mut self.buffer);
        self.tint(area, self.look.background());
        // The focused frame is heavier as well as coloured.
        let (ink, kind) = if focused {
            (Ink::Accent, BorderType::Thick)
        } else {
            (Ink::Faint, BorderType::Plain)
        };
        let block = Block::bordered()
            .border_type(kind)
            .border_style(self.look.style(ink));
        let inside = block.inner(area);
        block.render(area, &mut self.buffer);
        let top = Rect {
            y: area.y,
            height: area.height.min(1),
            ..inside
        };
        let style = self
            .look
            .style(if focused { Ink::Accent } else { Ink::Strong })
            .bold()
            .not_dim();
        (inside, self.styled(top, &format!("{title} "), style))
    }

    /// Writes into the bottom border of the frame around `inside`.
    pub(in crate::tui) fn footnote(&mut self, inside: Rect, text: &str, ink: Ink) {
        if !text.is_empty() && !inside.is_empty() {
            let text = format!(
                " {} ",
                fit(text, usize::from(inside.width).saturating_sub(2))
            );
            self.styled(
                Rect {
                    y: inside.bottom(),
                    height: 1,
                    ..inside
                },
                &text,
                self.look.style(ink).not_dim(),
            );
        }
    }
}
