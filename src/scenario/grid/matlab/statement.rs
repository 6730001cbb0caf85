//! Assignments, and the few commands that are understood.
//!
//! An assignment that cannot be evaluated is refused if it changes the grid. Otherwise its target
//! is marked unknown, and refused only if something later reads it.

use std::rc::Rc;

use super::expression::Blanks;
use super::interpreter::Interpreter;
use super::{columns, functions};
use crate::scenario::grid::data::{GRID_FIELDS, Matrix, Value};

const HARMLESS: [&str; 11] = [
    "disp", "display", "fprintf", "printf", "warning", "clc", "close", "format", "tic", "toc",
    "addpath",
];

impl<'a> Interpreter<'a> {
    pub(super) fn statement(&mut self) -> Result<(), String> {
        if self.scanner.eat("[") {
            return self.assign_several();
        }
        let name = self
            .scanner
            .dotted_name()
            .ok_or("this is no assignment; is the file a MATPOWER case?")?;
        let after_name = self.scanner;
        if !{ after_name }.skip_to_assignment() {
            return self.command(name);
        }
        let misspelt = GRID_FIELDS.iter().any(|field| {
            name.rsplit('.')
                .next()
                .is_some_and(|last| last.eq_ignore_ascii_case(field))
        });
        if misspelt
            && self.variables.get(name).is_none()
            && !self.is_vital(name)
            && { after_name }.eat("(")
            && self.warnings.is_empty()
        {
            self.warnings.push(format!(
                "line {} changes `{name}`, which is not part of the case",
                after_name.line
            ));
        }
        self.assign(name).or_else(|reason| {
            self.give_up(&[name], &reason, after_name.line)?;
            self.scanner = after_name;
            self.scanner.skip_statement();
            Ok(())
        })
    }

    fn command(&mut self, name: &str) -> Result<(), String> {
        match name {
            "define_constants" => {
                self.variables.fields.extend(
                    columns::constants()
                        .map(|(name, number)| (name.into(), Matrix::of(number).into())),
                );
                self.scanner.eat("()");
            }
            "clear" | "clearvars" => {
                let names: Vec<&str> = std::iter::from_fn(|| self.scanner.word()).collect();
                let is_everything = names.iter().all(|name| ["all", "variables"].contains(name));
                self.variables
                    .fields
                    .retain(|name, _| !is_everything && !names.contains(&name.as_str()));
            }
            _ if HARMLESS.contains(&name) => self.scanner.skip_statement(),
            // A name by itself is printed.
            _ if self.variables.get(name).is_some() => {}
            _ => return Err(
                "only assignments, `if` and `for` are understood, and this could change the data"
                    .into(),
            ),
        }
        self.scanner.end_statement()
    }

    fn give_up(&mut self, names: &[&str], reason: &str, line: usize) -> Result<(), String> {
        for name in names {
            if self.is_vital(name) || self.budget.is_spent {
                return Err(reason.into());
            }
            let reason = format!(
                "`{name}` from line {line} is unknown ({})",
                reason.chars().take(200).collect::<String>()
            );
            self.variables.set(name, Value::Unknown(reason.into()))?;
        }
        Ok(())
    }

    /// After the name: `= value` or `(subscripts) = value`.
    fn assign(&mut self, name: &str) -> Result<(), String> {
        let target = if self.scanner.eat("(") {
            let old = self
                .variables
                .get(name)
                .map_or(Ok(Rc::default()), |old| old.matrix().cloned())?;
            Some((self.subscripts(&old)?, old))
        } else {
            None
        };
        if !self.scanner.eat("=") {
            return Err("only a name or name(subscripts) can be assigned to".into());
        }
        let deletes = self.scanner.is_at_empty_brackets();
        let value = self.expression(Blanks::Ignored)?;
        self.scanner.end_statement()?;
        let Some((mut subscripts, mut matrix)) = target else {
            return self.variables.set(name, value).map(drop);
        };
        if deletes {
            self.budget.spend(matrix.values.len())?;
            return self
                .variables
                .set(name, matrix.without(&subscripts)?.into())
                .map(drop);
        }
        let size = matrix.grown_size(&mut subscripts, value.matrix()?)?;
        // Dropping the stored handle lets the matrix change in place.
        self.variables.set(name, Matrix::default().into())?;
        let stays = if Rc::strong_count(&matrix) == 1 && size.1 == matrix.columns {
            matrix.values.len()
        } else {
            0
        };
        self.budget
            .spend(size.0.max(1).saturating_mul(size.1.max(1)) - stays)?;
        Rc::make_mut(&mut matrix).assign(&subscripts, size, value.matrix()?)?;
        self.variables.set(name, Value::Matrix(matrix)).map(drop)
    }

    /// After `[`: names up to `]`.
    pub(super) fn names(&mut self) -> Result<Vec<&'a str>, String> {
        let mut names = Vec::new();
        while !self.scanner.eat("]") {
            names.push(if self.scanner.eat("~") {
                "~"
            } else {
                self.scanner
                    .dotted_name()
                    .ok_or("expected a list of names")?
            });
            self.scanner.eat(",");
        }
        Ok(names)
    }

    /// `[PQ, PV, …] = idx_bus`, in which position gives each name its value, or `[rows,
    /// columns] = size(…)`.
    fn assign_several(&mut self) -> Result<(), String> {
        let names = self.names()?;
        self.expect("=")?;
        let before = self.scanner;
        if let [name] = names[..] {
            let value = self.expression(Blanks::Ignored)?;
            return self
                .variables
                .set(name, value)
                .and_then(|_| self.scanner.end_statement());
        }
        match self
            .several_numbers(names.len())
            .and_then(|numbers| self.scanner.end_statement().map(|()| numbers))
        {
            Ok(numbers) => names.iter().zip(numbers).try_for_each(|(name, number)| {
                self.variables
                    .set(name, Matrix::of(number).into())
                    .map(drop)
            }),
            Err(reason) => {
                self.scanner = before;
                self.give_up(&names, &reason, before.line)
                    .map(|()| self.scanner.skip_statement())
            }
        }
    }

    fn several_numbers(&mut self, count: usize) -> Result<Vec<f64>, String> {
        let function = self.scanner.word().unwrap_or("");
        let arguments = if self.scanner.eat("(") {
            self.arguments()?
        } else {
            Vec::new()
        };
        let numbers: Vec<f64> = match function {
            "size" => functions::call(function, &arguments, self.budget)?
                .matrix()?
                .values
                .clone(),
            _ => columns::of(function).map(|column| column.1).collect(),
        };
        if numbers.len() < count {
            return Err("only `size` and the idx_ functions can set several names, and no more than they return".into());
        }
        Ok(numbers)
    }
}
