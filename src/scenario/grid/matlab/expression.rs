//! Evaluates expressions. Inside `[ ]` blanks separate entries, so `[1 -2]` has two and `[1 - 2]`
//! one.

use std::rc::Rc;

use super::functions::{self, truths};
use super::interpreter::Interpreter;
use super::subscripts::Subscript;
use crate::scenario::grid::data::{Matrix, Value};
use crate::scenario::limits::NESTING;

type Evaluated = Result<Value, String>;
type Operation = fn(f64, f64) -> f64;

const COMPARISONS: [(&str, Operation); 7] = [
    ("==", |a, b| (a == b).into()),
    ("~=", |a, b| (a != b).into()),
    ("!=", |a, b| (a != b).into()),
    ("<=", |a, b| (a <= b).into()),
    (">=", |a, b| (a >= b).into()),
    ("<", |a, b| (a < b).into()),
    (">", |a, b| (a > b).into()),
];
const SUMS: [(&str, Operation); 2] = [("+", |a, b| a + b), ("-", |a, b| a - b)];
const PRODUCTS: [(&str, Operation); 4] = [
    (".*", |a, b| a * b),
    ("./", |a, b| a / b),
    ("*", |a, b| a * b),
    ("/", |a, b| a / b),
];

/// Between square brackets, a blank can end an entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Blanks {
    Ignored,
    Separate,
}

/// From the loosest operator to the tightest.
impl Interpreter<'_> {
    pub(super) fn expression(&mut self, blanks: Blanks) -> Evaluated {
        if self.depth >= NESTING {
            return Err(format!("brackets are nested deeper than {NESTING} levels"));
        }
        self.depth += 1;
        let value = self.lazily("||", |own| {
            own.lazily("&&", |own| {
                own.masks("|", |own| own.masks("&", |own| own.comparison(blanks)))
            })
        });
        self.depth -= 1;
        value
    }

    /// `&&` and `||`, whose right side is evaluated only if it matters.
    fn lazily(&mut self, token: &str, operand: impl Fn(&mut Self) -> Evaluated) -> Evaluated {
        let mut value = operand(self)?;
        while self.scanner.eat(token) {
            let single = |value: &Value| truths(value.matrix()?)?.scalar().map(|own| own != 0.0);
            let mut holds = single(&value)?;
            if holds == (token == "||") {
                self.scanner.skip_operand()
            } else {
                holds = single(&operand(self)?)?
            }
            value = Matrix::truth(holds).into();
        }
        Ok(value)
    }

    fn masks(&mut self, token: &str, operand: impl Fn(&mut Self) -> Evaluated) -> Evaluated {
        let mut value = operand(self)?;
        while !matches!(
            self.scanner.peek().as_bytes(),
            [b'&', b'&', ..] | [b'|', b'|', ..]
        ) && self.scanner.eat(token)
        {
            let left = truths(value.matrix()?)?.into();
            let right = truths(operand(self)?.matrix()?)?.into();
            value = self
                .combine(
                    &left,
                    &right,
                    if token == "&" { f64::min } else { f64::max },
                )?
                .logical()
                .into();
        }
        Ok(value)
    }

    fn comparison(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.range(blanks)?;
        while let Some((_, operation)) = COMPARISONS
            .iter()
            .find(|(token, _)| self.scanner.eat(token))
        {
            let right = self.range(blanks)?;
            value = self.combine(&value, &right, *operation)?.logical().into();
        }
        Ok(value)
    }

    fn range(&mut self, blanks: Blanks) -> Evaluated {
        let first = self.sum(blanks)?;
        if !self.scanner.eat(":") {
            return Ok(first);
        }
        let first = first.matrix()?.scalar()?;
        let second = self.sum(blanks)?.matrix()?.scalar()?;
        let (step, last) = if self.scanner.eat(":") {
            (second, self.sum(blanks)?.matrix()?.scalar()?)
        } else {
            (1.0, second)
        };
        // 0:0.1:0.3 reaches its end, though rounding leaves it a little short.
        let count = if step == 0.0 {
            0
        } else {
            ((last - first) / step * (1.0 + 1e-14) + 1.0) as usize
        };
        self.budget.spend(count)?;
        Ok(Matrix::from_row(
            (0..count)
                .map(|index| first + index as f64 * step)
                .collect(),
        )
        .into())
    }

    fn sum(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.product(blanks)?;
        loop {
            let rest = self.scanner.peek();
            let starts_entry = blanks == Blanks::Separate
                && self.scanner.after_blank
                && !matches!(rest.as_bytes(), [_, b' ' | b'\t', ..]);
            let Some((_, operation)) = SUMS
                .iter()
                .find(|(token, _)| !starts_entry && self.scanner.eat(token))
            else {
                return Ok(value);
            };
            let right = self.product(blanks)?;
            value = self.combine(&value, &right, *operation)?.into();
        }
    }

    fn product(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.signed(|own| own.power(blanks))?;
        while let Some((token, operation)) =
            PRODUCTS.iter().find(|(token, _)| self.scanner.eat(token))
        {
            let right = self.signed(|own| own.power(blanks))?;
            if right.matrix()?.values.len() != 1
                && (*token == "/" || (*token == "*" && value.matrix()?.values.len() != 1))
            {
                return Err("matrix products and quotients are not evaluated; use .* or ./".into());
            }
            value = self.combine(&value, &right, *operation)?.into();
        }
        Ok(value)
    }

    fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let signs: Vec<&str> = std::iter::from_fn(|| {
            ["-", "+", "~", "!"]
                .into_iter()
                .find(|sign| self.scanner.eat(sign))
        })
        .collect();
        signs
            .into_iter()
            .rev()
            .try_fold(operand(self)?, |value, sign| {
                let matrix = value.matrix()?;
                self.budget.spend(matrix.values.len())?;
                Ok(match sign {
                    "-" => matrix.map(|value| -value).into(),
                    "+" => matrix.map(|value| value).into(),
                    _ => truths(matrix)?.map(|value| 1.0 - value).logical().into(),
                })
            })
    }

    fn power(&mut self, blanks: Blanks) -> Evaluated {
        let mut value = self.primary(blanks)?;
        loop {
            self.scanner.peek();
            // Between square brackets, a quote after a blank begins a text.
            if !(blanks == Blanks::Separate && self.scanner.after_blank)
                && (self.scanner.eat("'") || self.scanner.eat(".'"))
            {
                self.budget.spend(value.matrix()?.values.len())?;
                value = value.matrix()?.transposed().into();
                continue;
            }
            let Some(token) = ["^", ".^"]
                .into_iter()
                .find(|token| self.scanner.eat(token))
            else {
                return Ok(value);
            };
            let exponent = self.signed(|own| own.primary(blanks))?;
            if token == "^" {
                value.matrix()?.scalar().and(exponent.matrix()?.scalar())?;
            }
            value = self.combine(&value, &exponent, f64::powf)?.into();
        }
    }

    fn primary(&mut self, blanks: Blanks) -> Evaluated {
        if let Some(number) = self.scanner.number() {
            return Ok(Matrix::of(number).into());
        }
        if let Some(text) = self.scanner.text() {
            return Ok(Value::Text(text.into()));
        }
        if self.scanner.eat("(") {
            let value = self.expression(Blanks::Ignored)?;
            return self.expect(")").map(|()| value);
        }
        if self.scanner.eat("[") {
            return self.literal().map(Value::from);
        }
        if self.scanner.eat("{") {
            while self.scanner.eat("\n") {}
            return self
                .expect("}")
                .map(|()| Matrix::default().into())
                .map_err(|_| "cell arrays are not evaluated".into());
        }
        let name = self
            .scanner
            .dotted_name()
            .ok_or_else(|| self.scanner.unexpected())?;
        let called = self.scanner.peek().starts_with('(')
            && !(blanks == Blanks::Separate && self.scanner.after_blank)
            && self.scanner.eat("(");
        match (self.variables.get(name).cloned(), self.ends.last()) {
            (_, Some(&end)) if name == "end" && !called => Ok(Matrix::of(end as f64).into()),
            (Some(Value::Unknown(reason)), _) => Err(reason.to_string()),
            (Some(value), _) if called => {
                let subscripts = self.subscripts(value.matrix()?)?;
                Ok(value.matrix()?.select(&subscripts)?.into())
            }
            (Some(value), _) => Ok(value),
            (None, _) => match (
                name,
                &if called {
                    self.arguments()?
                } else {
                    Vec::new()
                }[..],
            ) {
                ("loadcase", [Value::Text(file)]) => self.load(file),
                ("loadcase", [case @ Value::Struct(_)]) => Ok(case.clone()),
                ("nargin", []) => Ok(Matrix::of(0.0).into()),
                ("nargout", []) => Ok(Matrix::of(self.outputs.len().max(1) as f64).into()),
                (_, arguments) => functions::call(name, arguments, self.budget),
            },
        }
    }

    /// After `(`.
    pub(super) fn arguments(&mut self) -> Result<Vec<Value>, String> {
        let mut arguments = Vec::new();
        while !self.scanner.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.expression(Blanks::Ignored)?);
        }
        Ok(arguments)
    }

    /// After `(`.
    pub(super) fn subscripts(&mut self, matrix: &Matrix) -> Result<Vec<Subscript>, String> {
        let lengths = if self.scanner.has_second_argument() {
            vec![matrix.rows, matrix.columns]
        } else {
            vec![matrix.values.len()]
        };
        let mut subscripts = Vec::new();
        for length in lengths {
            if !subscripts.is_empty() {
                self.expect(",")?;
            }
            subscripts.push(if self.scanner.eat(":") {
                self.budget.spend(length).map(|()| Subscript::all(length))?
            } else {
                self.ends.push(length);
                let written = self.expression(Blanks::Ignored);
                self.ends.pop();
                let written = Rc::clone(written?.matrix()?);
                self.budget
                    .spend(written.values.len())
                    .and_then(|()| Subscript::of(&written))?
            });
        }
        self.budget
            .spend(subscripts.iter().fold(1, |count: usize, own| {
                count.saturating_mul(own.places.len())
            }))?;
        self.expect(")").map(|()| subscripts)
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.scanner.eat(token) {
            Ok(())
        } else {
            Err(self.scanner.unexpected())
        }
    }

    fn combine(
        &mut self,
        left: &Value,
        right: &Value,
        operation: Operation,
    ) -> Result<Matrix, String> {
        let left = left.matrix()?;
        let right = right.matrix()?;
        self.budget
            .spend(left.values.len().max(right.values.len()))?;
        left.combine(right, operation)
    }
}
