//! Table layout: columns that drop out by priority as the width shrinks, and aligned numbers.
//!
//! ratatui's `Table` narrows columns and cuts their text, which would turn a number into another
//! number. Here a column is shown whole or not at all, and the cells' rectangles are known, since
//! they hold bars and decide how many decimals fit.

use ratatui::layout::Rect;

use super::{Painter, abridge};
use crate::text::MISSING;
use crate::tui::theme::Ink;

pub(in crate::tui) struct Column {
    pub(in crate::tui) title: String,
    pub(in crate::tui) width: u16,
    /// Higher ones are dropped first; 0 never is.
    pub(in crate::tui) rank: u8,
    /// How much wider it may grow when there is room to spare.
    pub(in crate::tui) growth: u16,
    pub(in crate::tui) left: bool,
}

impl Column {
    pub(in crate::tui) fn number(title: impl Into<String>, width: u16, rank: u8) -> Self {
        Self {
            title: title.into(),
            width,
            rank,
            growth: 2,
            left: false,
        }
    }

    pub(in crate::tui) fn words(
        title: impl Into<String>,
        width: u16,
        rank: u8,
        growth: u16,
    ) -> Self {
        Self {
            title: title.into(),
            width,
            rank,
            growth,
            left: true,
        }
    }
}

/// Columns fitted to a width. Dropped ones have width 0.
pub(in crate::tui) struct Grid(Vec<Column>);

impl Grid {
    pub(in crate::tui) fn new(mut columns: Vec<Column>, width: u16) -> Self {
        while total_width(&columns) > width {
            let Some(least) = columns
                .iter_mut()
                .filter(|column| column.width > 0 && column.rank > 0)
                .max_by_key(|column| column.rank)
            else {
                break;
            };
            least.width = 0;
        }
        let mut spare = width.saturating_sub(total_width(&columns));
        for round in 0..columns
            .iter()
            .map(|column| column.growth)
            .max()
            .unwrap_or(0)
        {
            for column in columns
                .iter_mut()
                .filter(|column| column.width > 0 && column.growth > round)
            {
                column.width += spare.min(1);
                spare -= spare.min(1);
            }
        }
        Self(columns)
    }

    pub(in crate::tui) fn shows(&self, column: usize) -> bool {
        self.0[column].width > 0
    }

    /// The part of `line` that a column takes.
    pub(in crate::tui) fn cell(&self, line: Rect, column: usize) -> Rect {
        let offset: u16 = self.0[..column]
            .iter()
            .filter(|column| column.width > 0)
            .map(|column| column.width + 1)
            .sum();
        Rect {
            x: line.x + offset,
            width: self.0[column].width,
            ..line
        }
        .intersection(line)
    }

    pub(in crate::tui) fn write(
        &self,
        painter: &mut Painter,
        line: Rect,
        column: usize,
        text: &str,
        ink: Ink,
    ) {
        let cell = self.cell(line, column);
        if self.0[column].left {
            _ = painter.text(cell, &abridge(text, cell.width.into()), ink)
        } else {
            painter.right(cell, text, ink)
        }
    }

    pub(in crate::tui) fn heading(&self, painter: &mut Painter, line: Rect) {
        self.0
            .iter()
            .enumerate()
            .for_each(|(index, column)| self.write(painter, line, index, &column.title, Ink::Dim));
    }
}

/// The width of the columns that show, with a blank between each two.
fn total_width(columns: &[Column]) -> u16 {
    let shown = columns.iter().filter(|column| column.width > 0);
    shown
        .map(|column| column.width + 1)
        .sum::<u16>()
        .saturating_sub(1)
}

/// Scrolls from `before` just far enough to show `selected`.
pub(in crate::tui) fn first_visible(
    before: usize,
    selected: usize,
    visible: usize,
    count: usize,
) -> usize {
    before
        .max((selected + 1).saturating_sub(visible))
        .min(selected)
        .min(count.saturating_sub(visible))
}

/// A column of numbers with the same count of decimals: five digits of the largest, or as many as
/// fit.
pub(in crate::tui) fn aligned(values: &[f64], width: u16) -> Vec<String> {
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    let largest = finite().map(f64::abs).fold(0.0, f64::max);
    let sign = usize::from(finite().any(|value| value < 0.0));
    let whole = largest.max(1.0).log10() as usize + 1;
    let room = usize::from(width).saturating_sub(sign);
    let is_plain = whole <= room.min(6) && (largest == 0.0 || largest >= 1e-2);
    let decimals = if largest == 0.0 {
        0
    } else {
        5usize
            .saturating_sub(whole)
            .min(room.saturating_sub(whole + 1))
    };
    if is_plain {
        return values.iter().map(|&value| fixed(value, decimals)).collect();
    }
    let decimals = usize::from(room > 5);
    values
        .iter()
        .map(|&value| exponential(value, decimals, largest))
        .collect()
}

/// Fixed-point notation, without a sign on a value that rounds to 0.
fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return MISSING.into();
    }
    let rounds_to_zero = value.abs() < 0.5 * 0.1f64.powi(decimals as i32);
    let value = if rounds_to_zero { 0.0 } else { value };
    format!("{value:.decimals$}")
}

/// Scientific notation, or 0 for a value that is negligible beside `largest`.
fn exponential(value: f64, decimals: usize, largest: f64) -> String {
    if !value.is_finite() {
        return MISSING.into();
    }
    if value.abs() <= 1e-6 * largest {
        return "0".into();
    }
    format!("{value:.decimals$e}")
}
