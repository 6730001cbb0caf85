//! Runs the little MATLAB that case files use. It evaluates as it reads, and a loop reads its body
//! again.

mod budget;
mod columns;
mod expression;
mod functions;
mod interpreter;
mod literal;
mod scanner;
mod statement;
mod subscripts;

use std::rc::Rc;

pub(super) use budget::Budget;
use expression::Blanks;
use interpreter::{Interpreter, Loader};
pub(super) use scanner::Scanner;

use super::data::{Matrix, Struct, Value};
use crate::scenario::limits::NESTING;
use crate::scenario::text::LineError;

const ADVICE: &str =
    "to open this case, load it in MATLAB or Octave and write it out with `savecase`";

/// Whether the statements within a block are carried out.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Running,
    /// For an `if`, no branch has run yet. For a loop, this round is cut short.
    Waiting,
    Done,
}

struct Block<'a> {
    progress: Progress,
    repeats: Option<Loop<'a>>,
}

struct Loop<'a> {
    name: &'a str,
    /// Each column is a round's value.
    values: Rc<Matrix>,
    round: usize,
    body: Scanner<'a>,
}

/// The case that the file returns or leaves behind, and warnings.
pub(super) fn run<'a>(
    text: &'a str,
    budget: &'a mut Budget,
    loader: Loader<'a>,
) -> Result<(Struct, Vec<String>), LineError> {
    let mut own = Interpreter {
        scanner: Scanner::new(text),
        variables: Struct::default(),
        outputs: Vec::new(),
        budget,
        loader,
        depth: 0,
        ends: Vec::new(),
        warnings: Vec::new(),
    };
    let mut blocks = Vec::new();
    let mut has_header = false;
    while own.scanner.next_statement() {
        let start = own.scanner;
        let word = own.scanner.word().unwrap_or("");
        let is_running = blocks
            .iter()
            .all(|block: &Block<'_>| block.progress == Progress::Running);
        let outcome = match word {
            // What follows are local functions.
            "function" if has_header || !own.variables.fields.is_empty() => break,
            "function" => {
                has_header = true;
                own.header()
            }
            "return" if is_running => {
                blocks.clear();
                break;
            }
            "end" | "endfunction" if blocks.is_empty() && has_header => break,
            _ => own.step(start, word, is_running, &mut blocks),
        };
        if let Err(reason) = outcome {
            let advice = if reason.contains("`savecase`") {
                String::new()
            } else {
                format!("; {ADVICE}")
            };
            return Err(LineError::at(
                own.scanner.line,
                format!("cannot evaluate `{}`: {reason}{advice}", start.excerpt()),
            ));
        }
    }
    if !blocks.is_empty() {
        return Err(LineError::whole("an `if` or a `for` has no `end`"));
    }
    let case = match own.outputs[..] {
        [] => own.variables.into_case().map_err(LineError::whole)?,
        [name] => match own.variables.get(name) {
            Some(Value::Struct(case)) => Struct::clone(case),
            _ => {
                return Err(LineError::whole(format!(
                    "the function returns `{name}`, which is no struct, so it is no MATPOWER case"
                )));
            }
        },
        _ => own.variables.of_outputs(&own.outputs),
    };
    Ok((case, own.warnings))
}

impl<'a> Interpreter<'a> {
    /// After `function`.
    fn header(&mut self) -> Result<(), String> {
        let outputs = if self.scanner.eat("[") {
            self.names()?
        } else {
            self.scanner.word().into_iter().collect()
        };
        self.outputs = if self.scanner.eat("=") {
            outputs
        } else {
            Vec::new()
        };
        self.scanner.skip_statement();
        Ok(())
    }

    /// The statement at `start`, whose first `word` has been read.
    fn step(
        &mut self,
        start: Scanner<'a>,
        word: &str,
        is_running: bool,
        blocks: &mut Vec<Block<'a>>,
    ) -> Result<(), String> {
        let (progress, repeats) = match word {
            "end" | "endif" | "endfor" | "endwhile" | "endswitch" | "end_try_catch" => {
                match blocks.pop() {
                    Some(Block {
                        progress: Progress::Running | Progress::Waiting,
                        repeats: Some(own),
                    }) if own.round < own.values.columns => self.next_round(own)?,
                    _ => return Ok(()),
                }
            }
            "elseif" | "else" => {
                let before = blocks
                    .pop()
                    .filter(|block| block.repeats.is_none())
                    .ok_or("there is no `if` before it")?;
                match (before.progress, word) {
                    (Progress::Waiting, "else") => (Progress::Running, None),
                    (Progress::Waiting, _) => (self.condition()?, None),
                    (_, "else") => (Progress::Done, None),
                    _ => self.pass_over(),
                }
            }
            "if" if is_running => (self.condition()?, None),
            "for" if is_running => self.first_round()?,
            "if" | "for" | "parfor" | "while" | "switch" | "try" if !is_running => self.pass_over(),
            "while" | "parfor" | "switch" | "try" => {
                return Err(format!("`{word}` is not evaluated"));
            }
            "break" | "continue" if is_running => {
                let inner = blocks
                    .iter_mut()
                    .rfind(|block| block.repeats.is_some())
                    .ok_or("it is in no loop")?;
                inner.progress = if word == "break" {
                    Progress::Done
                } else {
                    Progress::Waiting
                };
                return Ok(());
            }
            _ => {
                self.scanner = start;
                if is_running {
                    return self.statement();
                }
                self.scanner.skip_statement();
                return Ok(());
            }
        };
        if blocks.len() >= NESTING {
            return Err(format!(
                "`if` and `for` are nested deeper than {NESTING} levels"
            ));
        }
        blocks.push(Block { progress, repeats });
        Ok(())
    }

    fn pass_over(&mut self) -> (Progress, Option<Loop<'a>>) {
        self.scanner.skip_statement();
        (Progress::Done, None)
    }

    fn condition(&mut self) -> Result<Progress, String> {
        let truths = functions::truths(self.expression(Blanks::Ignored)?.matrix()?)?.values;
        self.budget.spend(truths.len())?;
        Ok(if !truths.is_empty() && !truths.contains(&0.0) {
            Progress::Running
        } else {
            Progress::Waiting
        })
    }

    /// After `for`.
    fn first_round(&mut self) -> Result<(Progress, Option<Loop<'a>>), String> {
        let is_bracketed = self.scanner.eat("(");
        let name = self.scanner.word().ok_or("expected a name after `for`")?;
        self.expect("=")?;
        let values = self.expression(Blanks::Ignored)?.matrix()?.clone();
        if is_bracketed {
            self.expect(")")?;
        }
        self.next_round(Loop {
            name,
            values,
            round: 0,
            body: self.scanner,
        })
    }

    fn next_round(&mut self, own: Loop<'a>) -> Result<(Progress, Option<Loop<'a>>), String> {
        if own.round >= own.values.columns || own.values.rows == 0 {
            return Ok((Progress::Done, None));
        }
        self.budget.repeat()?;
        // Each byte that is read again counts as a number.
        self.budget
            .spend(own.values.rows + self.scanner.bytes_since(own.body))?;
        let column = Matrix::new(
            own.values.rows,
            1,
            (0..own.values.rows)
                .map(|row| own.values.row(row)[own.round])
                .collect(),
        );
        self.variables.set(
            own.name,
            Matrix {
                is_logical: own.values.is_logical,
                ..column
            }
            .into(),
        )?;
        self.scanner = own.body;
        Ok((
            Progress::Running,
            Some(Loop {
                round: own.round + 1,
                ..own
            }),
        ))
    }
}
