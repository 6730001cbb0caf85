//! The state of a running case file.

use super::budget::Budget;
use super::scanner::Scanner;
use crate::scenario::grid::data::{GRID_FIELDS, Struct, Value};

/// Reads the case that `loadcase` names.
pub(in crate::scenario::grid) type Loader<'a> =
    &'a mut dyn FnMut(&str, &mut Budget) -> Result<Struct, String>;

pub(super) struct Interpreter<'a> {
    pub(super) scanner: Scanner<'a>,
    pub(super) variables: Struct,
    /// What the function returns; nothing in a script.
    pub(super) outputs: Vec<&'a str>,
    pub(super) budget: &'a mut Budget,
    pub(super) loader: Loader<'a>,
    /// How deep in brackets the expression is, and what `end` means in each open subscript.
    pub(super) depth: usize,
    pub(super) ends: Vec<usize>,
    pub(super) warnings: Vec<String>,
}

impl Interpreter<'_> {
    pub(super) fn load(&mut self, name: &str) -> Result<Value, String> {
        let mut case = (self.loader)(name, self.budget)?;
        for value in case.fields.values_mut() {
            // Those are lines of the other file.
            if let Value::Matrix(matrix) = value {
                std::rc::Rc::make_mut(matrix).lines.clear();
            }
        }
        Ok(case.into())
    }

    /// Whether `name` is the case, or one of the tables that are always read.
    pub(super) fn is_vital(&self, name: &str) -> bool {
        let case = self.outputs.first().copied().unwrap_or("mpc");
        match name.split_once('.') {
            _ if self.outputs.len() > 1 => GRID_FIELDS.contains(&name),
            Some((outer, field)) => outer == case && GRID_FIELDS.contains(&field),
            None => name == case,
        }
    }
}
