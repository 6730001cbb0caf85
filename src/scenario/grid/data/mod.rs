//! A case's values, whichever format they came in.

mod matrix;

use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) use matrix::Matrix;

use crate::scenario::limits::NESTING;

pub(super) const GRID_FIELDS: [&str; 5] = ["baseMVA", "bus", "gen", "branch", "gencost"];
/// What a case of version 1 returns, in order.
pub(super) const OLD_OUTPUTS: [&str; 6] = ["baseMVA", "bus", "gen", "branch", "areas", "gencost"];

#[derive(Debug, Clone)]
pub(super) enum Value {
    Matrix(Rc<Matrix>),
    Text(Rc<str>),
    Struct(Rc<Struct>),
    /// Something that was not evaluated, and why. It is refused only if it is read.
    Unknown(Rc<str>),
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        Self::Matrix(Rc::new(matrix))
    }
}

impl From<Struct> for Value {
    fn from(fields: Struct) -> Self {
        Self::Struct(Rc::new(fields))
    }
}

impl Value {
    pub(super) fn matrix(&self) -> Result<&Rc<Matrix>, String> {
        match self {
            Self::Matrix(matrix) => Ok(matrix),
            Self::Text(text) => Err(format!(
                "expected numbers, found the text '{}'",
                text.chars().take(40).collect::<String>()
            )),
            Self::Struct(_) => Err("expected numbers, found a struct".into()),
            Self::Unknown(reason) => Err(reason.to_string()),
        }
    }
}

/// Named values. A copy shares them until one is changed.
#[derive(Debug, Clone, Default)]
pub(super) struct Struct {
    pub(super) fields: BTreeMap<String, Value>,
    /// At least the number of levels below it.
    depth: usize,
}

impl Struct {
    /// By a dotted name.
    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        let Some((first, rest)) = name.split_once('.') else {
            return self.fields.get(name);
        };
        match self.fields.get(first)? {
            Value::Struct(inner) => inner.get(rest),
            unknown @ Value::Unknown(_) => Some(unknown),
            _ => None,
        }
    }

    /// Sets a dotted name, and returns what it held. A part of an unknown value leaves that
    /// unknown.
    pub(super) fn set(&mut self, name: &str, value: Value) -> Result<Option<Value>, String> {
        let below = if let Value::Struct(inner) = &value {
            inner.depth + 1
        } else {
            0
        };
        let depth = name.matches('.').count() + below;
        if depth > NESTING {
            return Err(format!("structs are nested deeper than {NESTING} levels"));
        }
        self.depth = self.depth.max(depth);
        let Some((first, rest)) = name.split_once('.') else {
            return Ok(self.fields.insert(name.into(), value));
        };
        let outer = self
            .fields
            .entry(first.into())
            .or_insert_with(|| Matrix::default().into());
        if outer.matrix().is_ok_and(|matrix| matrix.values.is_empty()) {
            *outer = Self::default().into();
        }
        match outer {
            Value::Struct(inner) => Rc::make_mut(inner).set(rest, value),
            Value::Unknown(_) => Ok(None),
            _ => Err(format!("`{first}` is no struct")),
        }
    }

    /// The case that a function of version 1 returns as `outputs`: by their usual names, or else by
    /// their order.
    pub(super) fn of_outputs(&self, outputs: &[&str]) -> Self {
        let is_usual = outputs.contains(&"bus")
            && outputs.contains(&"gen")
            && (outputs.contains(&"gencost") || outputs.len() < 6);
        let names = if is_usual { outputs } else { &OLD_OUTPUTS };
        let fields = names
            .iter()
            .zip(outputs)
            .filter_map(|(name, output)| Some((name.to_string(), self.get(output)?.clone())));
        Self {
            fields: fields.collect(),
            depth: self.depth,
        }
    }

    /// The case among a file's variables: `mpc`, another struct that is one, or the variables
    /// themselves.
    pub(super) fn into_case(self) -> Result<Self, String> {
        let cases = self.fields.iter().filter_map(|(name, value)| match value {
            Value::Struct(inner) if name == "mpc" || inner.fields.contains_key("bus") => {
                Some((name.as_str(), &**inner))
            }
            _ => None,
        });
        let cases: Vec<(&str, &Self)> = cases.collect();
        match (cases.iter().find(|case| case.0 == "mpc"), &cases[..]) {
            (Some(case), _) | (None, [case]) => Ok(case.1.clone()),
            (None, []) => Ok(self),
            (None, several) => {
                let names = crate::text::listed(several.iter().map(|case| case.0), 4);
                Err(format!(
                    "the file holds several cases ({names}); keep one, or call it `mpc`"
                ))
            }
        }
    }
}
