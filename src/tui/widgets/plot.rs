//! Draws a [`Chart`] in the terminal: legend, axes, curves and markers.
//!
//! ratatui's `Chart` spaces its labels evenly between the bounds, so they cannot stand at round
//! values or at the decades of a logarithmic axis. Its legend is a box over the curves, hidden when
//! the plot is small, as every pane is at 80×24.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, Chart, Painter, Trace, below, row};
use crate::tui::theme::Ink;

const LABEL_WIDTH: u16 = 6;

/// Whether no marker stands at a cell or beside it.
fn is_clear(markers: &[(u16, u16)], x: u16, y: u16) -> bool {
    !markers
        .iter()
        .any(|&(column, line)| line == y && column.abs_diff(x) < 2)
}

impl Chart {
    /// Returns the area of the plot itself.
    pub(in crate::tui) fn draw(&self, painter: &mut Painter, area: Rect) -> Rect {
        let area = self.legend(painter, area);
        if area.height < 2 || area.width < LABEL_WIDTH + 4 {
            return Rect::default();
        }
        let plot = Rect::new(
            area.x + LABEL_WIDTH,
            area.y,
            area.width - LABEL_WIDTH - 1,
            area.height - 1,
        );
        let mut canvas = Canvas::new(plot);
        self.axes(painter, &canvas, area, plot);
        let faint = painter.look.style(Ink::Faint);
        if let Some((_, y)) = self
            .level
            .and_then(|level| canvas.cell(self.position(0.0, level)))
        {
            (plot.left()..plot.right()).for_each(|x| painter.glyph(x, y, '┄', faint));
        }
        let column = |x: f64| canvas.cell([self.x.share(x), 0.0]).map(|(x, _)| x);
        if let Some((from, to)) = self
            .band
            .and_then(|band| column(band.min).zip(column(band.max)))
        {
            let style = painter.look.style(Ink::Bad).dim();
            for cell in Rect::new(from + 1, plot.y, to - from, plot.height).positions() {
                painter.glyph(cell.x, cell.y, '░', style);
            }
        }
        let cursor = self.cursor.and_then(column);
        let marks: Vec<_> = self.marks.iter().map(|mark| column(mark.0)).collect();
        for y in plot.top()..plot.bottom() {
            cursor
                .iter()
                .for_each(|&x| painter.glyph(x, y, '│', painter.look.style(Ink::Dim)));
        }
        let mut ends = Vec::new();
        for trace in &self.traces {
            let strokes = self.strokes(trace);
            for stroke in &strokes {
                stroke
                    .iter()
                    .zip(stroke.iter().skip(1).chain(stroke.last()))
                    .for_each(|(&from, &to)| canvas.line(from, to, trace.ink));
            }
            ends.push(
                strokes
                    .last()
                    .and_then(|stroke| canvas.cell(*stroke.last()?)),
            );
        }
        canvas.paint(painter);
        for dot in &self.dots {
            if let Some((x, y)) = canvas.cell(self.position(dot.x, dot.y)) {
                painter.glyph(x, y, dot.glyph, painter.look.style(dot.ink).not_dim());
            }
        }
        for (x, &(_, glyph, ink)) in marks.into_iter().zip(&self.marks) {
            x.iter()
                .for_each(|&x| painter.glyph(x, plot.y, glyph, painter.look.style(ink)));
        }
        for &(value, ink) in &self.goals {
            canvas
                .cell(self.position(0.0, value))
                .iter()
                .for_each(|&(_, y)| painter.glyph(plot.right(), y, '◂', painter.look.style(ink)));
        }
        let mut taken = Vec::new();
        let marked = self
            .traces
            .iter()
            .zip(ends)
            .rev()
            .filter(|(trace, _)| trace.marker != ' ');
        for (trace, (x, y)) in marked.filter_map(|(trace, end)| Some((trace, end?))) {
            // Curves that end together get their markers one above the other, so that they form no
            // word.
            let x = (x + 1).min(area.right() - 1 - u16::from(!self.goals.is_empty()));
            let Some(y) = (plot.top()..plot.bottom())
                .filter(|&line| is_clear(&taken, x, line))
                .min_by_key(|line| line.abs_diff(y))
            else {
                continue;
            };
            taken.push((x, y));
            painter.glyph(x, y, trace.marker, painter.look.style(trace.ink).bold());
        }
        plot
    }

    /// Wraps the legend's entries to `width`. Returns each one's line, trace and text.
    fn wrap_legend(&self, width: u16, text: fn(&Trace) -> String) -> Vec<(usize, &Trace, String)> {
        let mut line = 0;
        let mut used = 0;
        let mut entries = Vec::new();
        let labelled = self.traces.iter().filter(|trace| !trace.label.is_empty());
        for trace in labelled.rev() {
            let text = text(trace);
            if used > 0 && used + 1 + text.trim_end().width() > width.into() {
                line += 1;
                used = 0;
            }
            used += 1 + text.width();
            entries.push((line, trace, text));
        }
        entries
    }

    /// Draws the legend with the longest labels that fit. Returns the area below it.
    fn legend(&self, painter: &mut Painter, area: Rect) -> Rect {
        let flow = |text: fn(&Trace) -> String| self.wrap_legend(area.width, text);
        let lines =
            |entries: &[(usize, &Trace, String)]| entries.last().map_or(0, |last| last.0 + 1);
        let label_forms: [fn(&Trace) -> String; 3] = [
            |trace| {
                format!(
                    " {}  ",
                    format!("{} {}", trace.label, trace.detail).trim_end()
                )
            },
            |trace| format!(" {}  ", trace.label),
            |trace| format!(" {}  ", trace.brief),
        ];
        let fitting = label_forms
            .into_iter()
            .map(flow)
            .find(|entries| lines(entries) <= usize::from(area.height / 7).max(1));
        let entries = fitting.unwrap_or_else(|| flow(|trace| format!(" {} ", trace.brief)));
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            group
                .iter()
                .fold(row(area, group[0].0), |rest, (_, trace, text)| {
                    let rest = painter.styled(
                        rest,
                        &trace.marker.to_string(),
                        painter.look.style(trace.ink).reversed(),
                    );
                    painter.text(
                        rest,
                        if text.width() > rest.width.into() {
                            text.trim_end()
                        } else {
                            text
                        },
                        trace.ink,
                    )
                });
        }
        below(area, lines(&entries))
    }

    fn axes(&self, painter: &mut Painter, canvas: &Canvas, area: Rect, plot: Rect) {
        let faint = painter.look.style(Ink::Faint);
        (plot.top()..plot.bottom()).for_each(|y| painter.glyph(plot.x - 1, y, '│', faint));
        for (share, label) in self.y.ticks(usize::from(plot.height).div_ceil(2)) {
            if let Some((_, y)) = canvas.cell([0.0, 1.0 - share]) {
                painter.right(Rect::new(area.x, y, LABEL_WIDTH - 1, 1), &label, Ink::Dim);
                painter.glyph(plot.x - 1, y, '┤', faint);
            }
        }
        let line = Rect {
            y: plot.bottom(),
            height: 1,
            ..area
        };
        painter.right(
            Rect {
                width: LABEL_WIDTH - 1,
                ..line
            },
            self.x_label[0],
            Ink::Dim,
        );
        for (share, label) in self.x.ticks(usize::from(plot.width) / 9 + 1) {
            let Some((x, _)) = canvas.cell([share, 0.0]) else {
                continue;
            };
            let width = label.width() as u16;
            let x = x
                .saturating_sub(width / 2)
                .min(line.right().saturating_sub(width))
                .max(plot.x);
            painter.text(
                Rect { x, width, ..line }.intersection(line),
                &label,
                Ink::Dim,
            );
        }
    }
}
