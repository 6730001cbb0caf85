//! The language's operations, and the shapes that each takes and gives.

use super::definition::Shape::{self, Rows, Variables};
use crate::Mixing;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unary {
    /// Also spreads a single number over a shape.
    Copy,
    Negate,
    Sqrt,
    Abs,
    Exp,
    Log,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Constant(f64),
    Parameter(usize),
    Iteration,
    Degree,
    Share,
    /// Into how many parts the agent splits what it pushes: one for itself, and one for each
    /// listener.
    Parts,
    /// A field as it was before the first line.
    State(usize),
    Unary(Unary),
    Binary(Binary),
    Exchange(Mixing),
    Activity,
    Pull,
    Gradient,
    Clip,
    Prox,
    Best,
    Excess,
}

pub(super) struct Word {
    pub(super) name: &'static str,
    pub(super) usage: &'static str,
    pub(super) operation: Operation,
    /// `None` takes the shape of the others.
    pub(super) takes: &'static [Option<Shape>],
    pub(super) gives: Option<Shape>,
}

const fn own(
    name: &'static str,
    usage: &'static str,
    operation: Operation,
    takes: &'static [Option<Shape>],
    gives: Shape,
) -> Word {
    Word {
        name,
        usage,
        operation,
        takes,
        gives: Some(gives),
    }
}

const fn unary(name: &'static str, operation: Operation) -> Word {
    Word {
        name,
        usage: "one value",
        operation,
        takes: &[None],
        gives: None,
    }
}

const fn binary(name: &'static str, operation: Binary) -> Word {
    Word {
        name,
        usage: "two values",
        operation: Operation::Binary(operation),
        takes: &[None, None],
        gives: None,
    }
}

const BEST: &str = "(w) or (w, target, c)";

pub(super) const WORDS: &[Word] = &[
    own(
        "A",
        "one value",
        Operation::Activity,
        &[Some(Variables)],
        Rows,
    ),
    own("At", "one value", Operation::Pull, &[Some(Rows)], Variables),
    own(
        "grad",
        "one value",
        Operation::Gradient,
        &[Some(Variables)],
        Variables,
    ),
    own(
        "clip",
        "one value",
        Operation::Clip,
        &[Some(Variables)],
        Variables,
    ),
    own(
        "prox",
        "(v, t)",
        Operation::Prox,
        &[Some(Variables); 2],
        Variables,
    ),
    own("best", BEST, Operation::Best, &[Some(Rows)], Variables),
    own("best", BEST, Operation::Best, &[Some(Rows); 3], Variables),
    own(
        "excess",
        "one value",
        Operation::Excess,
        &[Some(Rows)],
        Rows,
    ),
    unary("L", Operation::Exchange(Mixing::Laplacian)),
    unary("W", Operation::Exchange(Mixing::Average)),
    unary("R", Operation::Exchange(Mixing::Mean)),
    unary("C", Operation::Exchange(Mixing::Sum)),
    unary("sqrt", Operation::Unary(Unary::Sqrt)),
    unary("abs", Operation::Unary(Unary::Abs)),
    unary("exp", Operation::Unary(Unary::Exp)),
    unary("log", Operation::Unary(Unary::Log)),
    unary("-", Operation::Unary(Unary::Negate)),
    binary("min", Binary::Min),
    binary("max", Binary::Max),
    binary("+", Binary::Add),
    binary("-", Binary::Subtract),
    binary("*", Binary::Multiply),
    binary("/", Binary::Divide),
    binary("^", Binary::Power),
];

/// The values that every agent has without declaring them.
pub(super) const GIVEN: [(&str, Operation, Shape); 3] = [
    ("k", Operation::Iteration, Shape::Number),
    ("degree", Operation::Degree, Shape::Number),
    ("b", Operation::Share, Rows),
];

impl Operation {
    /// Whether it can make a NaN of finite numbers, or lose one that it is given.
    pub(super) fn needs_watching(self) -> bool {
        matches!(
            self,
            Self::Unary(Unary::Sqrt | Unary::Log) | Self::Binary(Binary::Divide | Binary::Power)
        ) || matches!(self, Self::Gradient | Self::Prox | Self::Best)
    }
}
