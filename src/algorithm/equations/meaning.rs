//! Semantic analysis of the equations: name resolution, shape checking and common-subexpression
//! elimination.

use std::collections::HashMap;

use super::definition::{Passage, Shape};
use super::syntax::{self, Expression, Form};
use super::words::{Binary, GIVEN, Operation, Unary, WORDS, Word};
use crate::Mixing;
use crate::error::{Input, Result};
use crate::text::suggestion;

pub(super) const MOST_VALUES: usize = 1024;

/// A value that is computed once. Its inputs come before it.
#[derive(Debug)]
pub(super) struct Value {
    pub(super) operation: Operation,
    pub(super) inputs: Vec<usize>,
    pub(super) shape: Shape,
    /// How many exchanges must have happened, one after another.
    pub(super) depth: usize,
    /// A single number that differs from agent to agent.
    pub(super) varies: bool,
    /// Where it was first written: the line, the offset in that, and the text.
    pub(super) source: (&'static Passage, usize, &'static str),
}

/// A line, with the terms in it that are worth showing. The last is its result.
pub(super) struct Statement {
    pub(super) text: &'static str,
    pub(super) terms: Vec<(&'static str, usize)>,
}

/// `start` or `update`, as values.
#[derive(Default)]
pub(super) struct Section {
    pub(super) values: Vec<Value>,
    pub(super) statements: Vec<Statement>,
    /// What each name stands for after the lines so far.
    pub(super) names: Vec<(&'static str, usize)>,
}

pub(super) struct Reader<'a> {
    section: Section,
    parameters: &'a [&'static str],
    state: &'a [(&'static str, Shape)],
    /// The names that some line sets.
    assigned: Vec<&'static str>,
    widened: HashMap<(usize, Shape), usize>,
    source: (&'static Passage, usize, &'static str),
    terms: Vec<(&'static str, usize)>,
}

impl<'a> Reader<'a> {
    pub(super) fn read(
        lines: &'static [Passage],
        parameters: &'a [&'static str],
        state: &'a [(&'static str, Shape)],
    ) -> Result<Self> {
        static NOWHERE: Passage = Passage {
            text: String::new(),
            input: Input::Named(String::new()),
            positions: Vec::new(),
        };
        let parsed = lines
            .iter()
            .map(syntax::assignment)
            .collect::<Result<Vec<_>>>()?;
        let assigned = parsed.iter().map(|line| line.0).collect();
        let source = (&NOWHERE, 0, "");
        let mut reader = Self {
            section: Default::default(),
            parameters,
            state,
            assigned,
            widened: Default::default(),
            source,
            terms: Vec::new(),
        };
        for (index, &(name, shape)) in state.iter().enumerate() {
            let value = reader.add(Operation::State(index), Vec::new(), shape)?;
            reader.section.names.push((name, value));
        }
        lines
            .iter()
            .zip(&parsed)
            .try_for_each(|(line, (name, expression))| reader.assign(line, name, expression))?;
        Ok(reader)
    }

    pub(super) fn finish(self) -> Section {
        self.section
    }

    fn assign(
        &mut self,
        line: &'static Passage,
        name: &'static str,
        expression: &Expression<'static>,
    ) -> Result<()> {
        if self.parameters.contains(&name) || GIVEN.iter().any(|given| given.0 == name) {
            let what = if self.parameters.contains(&name) {
                "a parameter"
            } else {
                "given to every agent"
            };
            return Err(line.mistake(
                0,
                format!("`{name}` is {what}, so no line can set it; choose another name"),
            ));
        }
        let mut value = self.value(line, expression)?;
        if let Some(&(_, shape)) = self.state.iter().find(|own| own.0 == name) {
            value = self.conform(line, expression, value, shape, &format!("`{name}` holds"))?;
        }
        self.section.names.retain(|own| own.0 != name);
        self.section.names.push((name, value));
        self.conclude(line, name, value);
        Ok(())
    }

    /// The monitor's expression, on the values after the last line.
    pub(super) fn multiplier(&mut self, line: &'static Passage) -> Result<usize> {
        let expression = syntax::expression(line)?;
        let known = self.section.values.len();
        let value = self.value(line, &expression)?;
        if let Some(sent) = self.section.values[known..]
            .iter()
            .find(|own| matches!(own.operation, Operation::Exchange(_)))
        {
            return Err(line.mistake(
                sent.source.1,
                "the multiplier sends no message; give this a name under `update`",
            ));
        }
        self.terms.clear();
        self.conform(line, &expression, value, Shape::Rows, "the multiplier is")
    }

    fn conclude(&mut self, line: &'static Passage, name: &'static str, value: usize) {
        self.terms.retain(|term| term.1 != value);
        self.terms.push((name, value));
        self.section.statements.push(Statement {
            text: &line.text,
            terms: std::mem::take(&mut self.terms),
        });
    }

    fn value(&mut self, line: &'static Passage, expression: &Expression<'static>) -> Result<usize> {
        let inputs = expression
            .arguments
            .iter()
            .map(|own| self.value(line, own))
            .collect::<Result<Vec<_>>>()?;
        let text = &line.text[expression.span.clone()];
        self.source = (line, expression.at, text);
        match expression.form {
            Form::Number(number) => self.add(Operation::Constant(number), inputs, Shape::Number),
            Form::Name(name) => self.look_up(name),
            Form::Call(name) => {
                let value = self.call(line, expression, self.word(name, inputs.len())?, inputs)?;
                if syntax::is_name(name) && self.terms.iter().all(|term| term.1 != value) {
                    self.terms.push((text, value));
                }
                Ok(value)
            }
        }
    }

    fn look_up(&mut self, name: &str) -> Result<usize> {
        if let Some(&(_, value)) = self.section.names.iter().find(|own| own.0 == name) {
            return Ok(value);
        }
        if let Some(index) = self.parameters.iter().position(|own| *own == name) {
            return self.add(Operation::Parameter(index), Vec::new(), Shape::Number);
        }
        if let Some(&(_, operation, shape)) = GIVEN.iter().find(|given| given.0 == name) {
            return self.add(operation, Vec::new(), shape);
        }
        let known = self
            .section
            .names
            .iter()
            .map(|own| own.0)
            .chain(self.parameters.iter().copied());
        let message = if self.assigned.contains(&name) {
            format!(
                "`{name}` is used before it is set; to keep it from one iteration to the next, \
                 list it under `state`"
            )
        } else if WORDS.iter().any(|word| word.name == name) {
            format!("`{name}` is applied with brackets, as in {name}(…)")
        } else {
            let advice = suggestion(name, known.chain(GIVEN.map(|given| given.0)));
            format!("unknown name `{name}`; {advice}")
        };
        self.refuse(message)
    }

    fn word(&self, name: &str, count: usize) -> Result<&'static Word> {
        let named = || WORDS.iter().filter(|word| word.name == name);
        let is_value =
            self.parameters.contains(&name) || self.section.names.iter().any(|own| own.0 == name);
        match (
            named().find(|word| word.takes.len() == count),
            named().next(),
        ) {
            (Some(word), _) => Ok(word),
            (None, Some(word)) => self.refuse(format!(
                "`{name}` takes {}, and is given {count}",
                word.usage
            )),
            _ if is_value => self.refuse(format!(
                "`{name}` is a value, not a function; a product needs its *"
            )),
            _ => {
                let mut known: Vec<&str> = WORDS
                    .iter()
                    .map(|word| word.name)
                    .filter(|own| syntax::is_name(own))
                    .collect();
                known.dedup();
                self.refuse(format!(
                    "unknown function `{name}`; {}",
                    suggestion(name, known.iter().copied())
                ))
            }
        }
    }

    fn call(
        &mut self,
        line: &'static Passage,
        call: &Expression<'static>,
        word: &Word,
        mut inputs: Vec<usize>,
    ) -> Result<usize> {
        let shapes: Vec<Shape> = inputs
            .iter()
            .map(|&input| self.section.values[input].shape)
            .collect();
        let common = shapes
            .iter()
            .copied()
            .find(|&shape| shape != Shape::Number)
            .unwrap_or(Shape::Number);
        if word.gives.is_none()
            && shapes.contains(&Shape::Rows)
            && shapes.contains(&Shape::Variables)
        {
            let [left, right] = [0, 1].map(|side| {
                format!(
                    "`{}` is {}",
                    &line.text[call.arguments[side].span.clone()],
                    shapes[side]
                )
            });
            return self.refuse(format!(
                "rows are mixed with variables: {left}, and {right}; {CONVERSION}"
            ));
        }
        if matches!(word.operation, Operation::Exchange(_)) && common == Shape::Number {
            return self.refuse(format!(
                "`{}` sends a value for each row or each variable, not a single number",
                word.name
            ));
        }
        for ((input, takes), argument) in inputs.iter_mut().zip(word.takes).zip(&call.arguments) {
            *input = match takes {
                Some(shape) => self.conform(
                    line,
                    argument,
                    *input,
                    *shape,
                    &format!("`{}` takes", word.name),
                )?,
                None => self.widen(*input, common)?,
            };
        }
        if word.operation == Operation::Exchange(Mixing::Sum) {
            inputs.push(self.add(Operation::Parts, Vec::new(), common)?);
            inputs = vec![self.add(Operation::Binary(Binary::Divide), inputs, common)?];
        }
        self.add(word.operation, inputs, word.gives.unwrap_or(common))
    }

    /// `value` with a number for each variable or row. `wish` begins the complaint if it has the
    /// other shape.
    fn conform(
        &mut self,
        line: &Passage,
        written: &Expression<'_>,
        value: usize,
        shape: Shape,
        wish: &str,
    ) -> Result<usize> {
        let value = self.widen(value, shape)?;
        match self.section.values[value].shape {
            Shape::Number => self.add(Operation::Unary(Unary::Copy), vec![value], shape),
            own if own == shape => Ok(value),
            own => {
                let text = &line.text[written.span.clone()];
                let message = format!(
                    "rows are mixed with variables: {wish} {shape}, but `{text}` is {own}; {CONVERSION}"
                );
                Err(line.mistake(written.span.start, message))
            }
        }
    }

    /// A number that differs between agents is worked out again for each variable or row, so that
    /// many agents can be computed together.
    fn widen(&mut self, value: usize, shape: Shape) -> Result<usize> {
        let Value {
            operation,
            varies,
            source,
            ..
        } = self.section.values[value];
        if !varies || shape == Shape::Number {
            return Ok(value);
        }
        if let Some(&known) = self.widened.get(&(value, shape)) {
            return Ok(known);
        }
        let inputs = self.section.values[value].inputs.clone();
        let inputs = inputs
            .into_iter()
            .map(|input| self.widen(input, shape))
            .collect::<Result<_>>()?;
        let outer = std::mem::replace(&mut self.source, source);
        let wide = self.add(operation, inputs, shape)?;
        self.source = outer;
        self.widened.insert((value, shape), wide);
        Ok(wide)
    }

    fn add(&mut self, operation: Operation, inputs: Vec<usize>, shape: Shape) -> Result<usize> {
        let values = &mut self.section.values;
        let same =
            |own: &Value| own.operation == operation && own.inputs == inputs && own.shape == shape;
        if let Some(known) = values.iter().position(same) {
            return Ok(known);
        }
        if values.len() == MOST_VALUES {
            return self.refuse(format!(
                "these lines compute more than the limit of {MOST_VALUES} different values"
            ));
        }
        let waits = inputs
            .iter()
            .map(|&input| values[input].depth)
            .max()
            .unwrap_or(0);
        let depth = waits + usize::from(matches!(operation, Operation::Exchange(_)));
        let varies = shape == Shape::Number
            && (operation == Operation::Degree || inputs.iter().any(|&input| values[input].varies));
        values.push(Value {
            operation,
            inputs,
            shape,
            depth,
            varies,
            source: self.source,
        });
        Ok(values.len() - 1)
    }

    fn refuse<T>(&self, message: String) -> Result<T> {
        Err(self.source.0.mistake(self.source.1, message))
    }
}

const CONVERSION: &str = "A(…) turns variables into rows, and At(…) rows into variables";
