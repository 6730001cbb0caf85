//! Evaluates expressions. Inside `[ ]` blanks separate entries, so `[1 -2]` has two and `[1 - 2]` one.

use std::rc::Rc;

use super::{Interpreter, Matrix};
use crate::scenario::limits::NESTING;

type Evaluated = Result<Rc<Matrix>, String>;
type Operation = fn(f64, f64) -> f64;

const SUMS: [(&str, Operation); 2] = [("+", |a, b| a + b), ("-", |a, b| a - b)];
const PRODUCTS: [(&str, Operation); 4] =
    [(".*", |a, b| a * b), ("./", |a, b| a / b), ("*", |a, b| a * b), ("/", |a, b| a / b)];

fn function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "sqrt" => f64::sqrt,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "abs" => f64::abs,
        "exp" => f64::exp,
        "log" => f64::ln,
        _ => return None,
    })
}

fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => std::f64::consts::PI,
        "true" => 1.0,
        "false" => 0.0,
        _ if name.eq_ignore_ascii_case("inf") => f64::INFINITY,
        _ if name.eq_ignore_ascii_case("nan") => f64::NAN,
        _ => return None,
    })
}

/// Between square brackets, a blank can end an entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Blanks {
    Ignored,
    Separate,
}

impl Interpreter<'_> {
    pub(super) fn expression(&mut self, blanks: Blanks) -> Evaluated {
        if self.depth >= NESTING {
            return Err(format!("brackets are nested deeper than {NESTING} levels"));
        }
        self.depth += 1;
        let value = self.range(blanks);
        self.depth -= 1;
        value
    }

    fn range(&mut self, blanks: Blanks) -> Evaluated {
        let first = self.sum(blanks)?;
        if !self.scanner.eat(":") {
            return Ok(first);
        }
        let (first, last) = (first.scalar()?, self.sum(blanks)?.scalar()?);
        let count = (last - first + 1.0) as usize;
        self.spend(count)?;
        Ok(Rc::new(Matrix::from_row((0..count).map(|step| first + step as f64).collect())))
    }

    fn sum(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.product(blanks)?;
        loop {
            let rest = self.scanner.peek();
            let starts_entry = blanks == Blanks::Separate
                && self.scanner.after_blank
                && !matches!(rest.as_bytes(), [_, b' ' | b'\t', ..]);
            let Some((_, operation)) = SUMS.iter().find(|(token, _)| !starts_entry && self.scanner.eat(token)) else {
                return Ok(value);
            };
            let right = self.product(blanks)?;
            value = self.combine(&value, &right, *operation)?;
        }
    }

    fn product(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.signed(|own| own.power(blanks))?;
        while let Some((token, operation)) = PRODUCTS.iter().find(|(token, _)| self.scanner.eat(token)) {
            let right = self.signed(|own| own.power(blanks))?;
            if right.scalar().is_err() && (*token == "/" || (*token == "*" && value.scalar().is_err())) {
                return Err("matrix products and quotients are not supported; use .* or ./".into());
            }
            value = self.combine(&value, &right, *operation)?;
        }
        Ok(value)
    }

    fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let mut negative = false;
        while let Some(sign) = ["-", "+"].into_iter().find(|sign| self.scanner.eat(sign)) {
            negative ^= sign == "-";
        }
        let value = operand(self)?;
        if negative { self.map(&value, |value| -value) } else { Ok(value) }
    }

    fn power(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.primary(blanks)?;
        while let Some(token) = ["^", ".^"].into_iter().find(|token| self.scanner.eat(token)) {
            let exponent = self.signed(|own| own.primary(blanks))?;
            if token == "^" {
                value.scalar().and(exponent.scalar())?;
            }
            value = self.combine(&value, &exponent, f64::powf)?;
        }
        Ok(value)
    }

    fn primary(&mut self, blanks: Blanks) -> Evaluated {
        if let Some(number) = self.scanner.number() {
            return Ok(Rc::new(Matrix::of(number)));
        }
        if self.scanner.eat("(") {
            let value = self.expression(Blanks::Ignored)?;
            return self.expect(")").map(|()| value);
        }
        if self.scanner.eat("[") {
            return self.literal();
        }
        let name = self.scanner.dotted_name().ok_or_else(|| self.scanner.unexpected())?;
        let called = self.scanner.peek().starts_with('(')
            && !(blanks == Blanks::Separate && self.scanner.after_blank)
            && self.scanner.eat("(");
        let shadowed = self.variables.contains_key(name);
        match (function(name).filter(|_| called && !shadowed), constant(name).filter(|_| !called && !shadowed)) {
            (Some(function), _) => {
                let argument = self.expression(Blanks::Ignored)?;
                self.expect(")").and_then(|()| self.map(&argument, function))
            }
            (_, Some(constant)) => Ok(Rc::new(Matrix::of(constant))),
            _ if called => {
                let matrix = self.variable(name)?;
                let (rows, columns) = self.subscripts(&matrix)?;
                Ok(Rc::new(matrix.select(&rows, &columns)))
            }
            _ => self.variable(name),
        }
    }

    /// After `[`.
    fn literal(&mut self) -> Evaluated {
        let (mut matrix, mut row_start, opened) = (Matrix::default(), 0, self.scanner.line);
        loop {
            let before = self.scanner;
            let closes = self.scanner.eat("]");
            if closes || self.scanner.eat(";") || self.scanner.eat("\n") {
                let length = matrix.values.len() - row_start;
                if length > 0 && matrix.rows > 0 && length != matrix.columns {
                    self.scanner = before;
                    return Err(format!("this row has {length} values, but the rows above have {}", matrix.columns));
                }
                if length > 0 {
                    (matrix.rows, matrix.columns, row_start) = (matrix.rows + 1, length, matrix.values.len());
                    matrix.lines.push(before.line);
                }
                if closes {
                    return Ok(Rc::new(matrix));
                }
            } else if self.scanner.peek().is_empty() {
                return Err(format!("the `[` on line {opened} is never closed"));
            } else if !self.scanner.eat(",") {
                let entry = self.expression(Blanks::Separate)?;
                if entry.rows > 1 {
                    return Err("joining matrices is not supported".into());
                }
                if !self.scanner.peek().starts_with([',', ';', ']', '\n']) && !self.scanner.after_blank {
                    return Err(self.scanner.unexpected());
                }
                self.spend(entry.values.len())?;
                matrix.values.extend(&entry.values);
            }
        }
    }

    /// After `(`: rows and columns, counted from 0.
    pub(super) fn subscripts(&mut self, matrix: &Matrix) -> Result<(Vec<usize>, Vec<usize>), String> {
        let rows = self.subscript(matrix.rows)?;
        self.expect(",").map_err(
            |_| "expected two subscripts of numbers or `:`, as in mpc.bus(:, PD); comparisons are not evaluated",
        )?;
        let columns = self.subscript(matrix.columns)?;
        self.spend(rows.len().saturating_mul(columns.len()))?;
        self.expect(")").map(|()| (rows, columns))
    }

    fn subscript(&mut self, count: usize) -> Result<Vec<usize>, String> {
        if self.scanner.eat(":") {
            return self.spend(count).map(|()| (0..count).collect());
        }
        let shadowed = self.variables.insert("end".into(), Ok(Rc::new(Matrix::of(count as f64))));
        let numbers = self.expression(Blanks::Ignored);
        self.variables.remove("end");
        self.variables.extend(shadowed.map(|outer| ("end".into(), outer)));
        let place = |&number: &f64| {
            let valid = number.fract() == 0.0 && (1.0..=count as f64).contains(&number);
            if valid {
                Ok(number as usize - 1)
            } else {
                Err(format!("subscript {number} is not between 1 and {count}; to add rows, write them into the matrix"))
            }
        };
        numbers?.values.iter().map(place).collect()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.scanner.eat(token) { Ok(()) } else { Err(self.scanner.unexpected()) }
    }

    fn map(&mut self, matrix: &Matrix, function: fn(f64) -> f64) -> Evaluated {
        self.spend(matrix.values.len()).map(|()| Rc::new(matrix.map(function)))
    }

    fn combine(&mut self, left: &Matrix, right: &Matrix, operation: Operation) -> Evaluated {
        self.spend(left.values.len().max(right.values.len()))?;
        left.combine(right, operation).map(Rc::new)
    }
}
