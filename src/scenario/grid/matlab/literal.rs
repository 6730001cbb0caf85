//! A matrix between square brackets: numbers and other matrices, side by side and one below the
//! other.

use super::expression::Blanks;
use super::interpreter::Interpreter;
use crate::scenario::grid::data::Matrix;

impl Interpreter<'_> {
    /// After `[`.
    pub(super) fn literal(&mut self) -> Result<Matrix, String> {
        let mut matrix = Matrix::default().logical();
        let opened = self.scanner.line;
        // What stands side by side so far, column by column, and how many rows it has.
        let mut strip = Vec::new();
        let mut height = 0;
        loop {
            let before = self.scanner;
            let closes = self.scanner.eat("]");
            if closes || self.scanner.eat(";") || self.scanner.eat("\n") {
                if let Some(width) = strip.len().checked_div(height) {
                    if matrix.rows > 0 && width != matrix.columns {
                        self.scanner = before;
                        return Err(format!(
                            "this row has {width} values, but the rows above have {}",
                            matrix.columns
                        ));
                    }
                    (0..height)
                        .for_each(|row| matrix.values.extend(strip[row..].iter().step_by(height)));
                    matrix
                        .lines
                        .extend(std::iter::repeat_n(before.line, height));
                    matrix.rows += std::mem::take(&mut height);
                    matrix.columns = width;
                    strip.clear();
                }
                if closes {
                    return Ok(Matrix {
                        is_logical: matrix.is_logical && matrix.rows > 0,
                        ..matrix
                    });
                }
            } else if self.scanner.peek().is_empty() {
                return Err(format!("the `[` on line {opened} is never closed"));
            } else if !self.scanner.eat(",") {
                let rows = match self.scanner.lone_number() {
                    Some(number) => {
                        strip.push(number);
                        matrix.is_logical = false;
                        1
                    }
                    None => self
                        .entry(&mut strip, &mut matrix.is_logical)?
                        .unwrap_or(height),
                };
                if height > 0 && rows != height {
                    return Err(format!(
                        "matrices of {height} and {rows} rows cannot stand side by side"
                    ));
                }
                height = rows;
            }
        }
    }

    /// Adds an entry's columns to `strip`. Returns its rows, unless it is empty.
    fn entry(
        &mut self,
        strip: &mut Vec<f64>,
        is_logical: &mut bool,
    ) -> Result<Option<usize>, String> {
        let entry = self.expression(Blanks::Separate)?;
        if !self.scanner.peek().starts_with([',', ';', ']', '\n']) && !self.scanner.after_blank {
            return Err(self.scanner.unexpected());
        }
        let entry = entry.matrix()?;
        self.budget.spend(entry.values.len())?;
        strip.extend(entry.by_columns());
        *is_logical &= entry.is_logical;
        Ok((!entry.values.is_empty()).then_some(entry.rows))
    }
}
