//! Runs the little MATLAB that case files use: matrices, scalars, and statements that rescale columns.
//!
//! A statement that it cannot run is refused if it could change the grid. Otherwise its target is
//! marked unknown, and refused only if something later reads it.

mod expression;
mod matrix;
mod scanner;

use std::collections::HashMap;
use std::rc::Rc;

use expression::Blanks;
pub(super) use matrix::Matrix;
use scanner::Scanner;

use crate::scenario::limits::NESTING;
use crate::scenario::text::LineError;

const GRID_FIELDS: [&str; 5] = ["baseMVA", "bus", "gen", "branch", "gencost"];
const PRINTING: [&str; 7] = ["disp", "display", "fprintf", "warning", "clc", "format", "endfunction"];

/// What each `idx_` function returns, in order, as MATPOWER numbers the columns.
const INDEX_FUNCTIONS: [(&str, &str); 4] = [
    (
        "idx_bus",
        "PQ=1 PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    ),
    (
        "idx_brch",
        "F_BUS=1 T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    ),
    (
        "idx_gen",
        "GEN_BUS=1 PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    ),
    ("idx_cost", "PW_LINEAR=1 POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST"),
];

/// The names count up from the last number given.
fn indices(table: &str) -> impl Iterator<Item = (&str, f64)> {
    table.split(' ').scan(0.0, |number, entry| {
        let (name, given) = entry.split_once('=').unwrap_or((entry, ""));
        *number = given.parse().unwrap_or(*number + 1.0);
        Some((name, *number))
    })
}

/// The state of an open `if`.
#[derive(Clone, Copy, PartialEq)]
enum Condition {
    Running,
    /// No branch has run yet.
    Waiting,
    Done,
}

/// The variables after the file has run.
pub(super) struct Interpreter<'a> {
    scanner: Scanner<'a>,
    /// By dotted name. An error says why the value is unknown.
    variables: HashMap<String, Result<Rc<Matrix>, String>>,
    /// The struct that the function returns; empty in the old format, which returns the matrices.
    returned: String,
    /// How many more numbers may be computed, which bounds time and memory.
    budget: usize,
    depth: usize,
    pub(super) warnings: Vec<String>,
}

impl<'a> Interpreter<'a> {
    pub(super) fn run(text: &'a str) -> Result<Self, LineError> {
        let mut workspace = Self {
            scanner: Scanner::new(text),
            variables: HashMap::new(),
            returned: "mpc".into(),
            budget: 2 * text.len() + 1_000_000,
            depth: 0,
            warnings: Vec::new(),
        };
        let mut branches = Vec::new();
        let mut in_function = false;
        while workspace.scanner.next_statement() {
            let start = workspace.scanner;
            let word = workspace.scanner.word().unwrap_or("");
            let running = branches.iter().all(|&branch| branch == Condition::Running);
            if (word == "function" && std::mem::replace(&mut in_function, true)) || (word == "return" && running) {
                return Ok(workspace);
            }
            let outcome = match word {
                "if" | "elseif" | "else" | "end" | "endif" => workspace.branch(word, running, &mut branches),
                _ if running && word != "function" => {
                    workspace.scanner = start;
                    workspace.statement()
                }
                _ => {
                    if word == "function" {
                        workspace.read_header();
                    }
                    branches.extend(["for", "while", "switch", "try"].contains(&word).then_some(Condition::Done));
                    workspace.scanner.skip_statement();
                    Ok(())
                }
            };
            if let Err(reason) = outcome {
                return Err((Some(workspace.scanner.line), format!("cannot evaluate `{}`: {reason}", start.excerpt())));
            }
        }
        if branches.is_empty() { Ok(workspace) } else { Err((None, "an `if` has no `end`".into())) }
    }

    fn branch(&mut self, word: &str, running: bool, branches: &mut Vec<Condition>) -> Result<(), String> {
        let may_run = match word {
            "if" if branches.len() >= NESTING => return Err(format!("`if` is nested deeper than {NESTING} levels")),
            "if" => running,
            "else" | "elseif" => branches.pop().ok_or("there is no `if` before it")? == Condition::Waiting,
            _ => {
                branches.pop();
                return Ok(());
            }
        };
        if !may_run && word != "else" {
            self.scanner.skip_statement();
        }
        branches.push(match may_run {
            true if word == "else" || self.condition()? => Condition::Running,
            true => Condition::Waiting,
            false => Condition::Done,
        });
        Ok(())
    }

    /// A field of the case, if the file sets it.
    pub(super) fn field(&self, name: &str) -> Option<&Matrix> {
        self.variables.get(&self.qualified(name))?.as_deref().ok()
    }

    /// Whether the file sets this field or a part of it to anything but an empty matrix.
    pub(super) fn mentions(&self, name: &str) -> bool {
        let name = self.qualified(name);
        let within =
            |key: &String| key.strip_prefix(&name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        self.variables.iter().any(|(key, value)| within(key) && !value.as_ref().is_ok_and(|matrix| matrix.rows == 0))
    }

    fn qualified(&self, field: &str) -> String {
        if self.returned.is_empty() { field.into() } else { format!("{}.{field}", self.returned) }
    }

    fn read_header(&mut self) {
        let bracketed = self.scanner.eat("[");
        let first = self.scanner.word().unwrap_or("mpc");
        self.returned = if bracketed && !self.scanner.eat("]") { String::new() } else { first.into() };
    }

    fn condition(&mut self) -> Result<bool, String> {
        let holds = self.expression(Blanks::Ignored)?.scalar()? != 0.0;
        self.scanner.end_statement().map(|()| holds)
    }

    fn statement(&mut self) -> Result<(), String> {
        if self.scanner.eat("[") {
            return self.name_indices();
        }
        let name = self.scanner.dotted_name().ok_or("this is no assignment; is the file a MATPOWER case?")?;
        if name == "define_constants" {
            for (name, number) in INDEX_FUNCTIONS.iter().flat_map(|function| indices(function.1)) {
                self.variables.insert(name.into(), Ok(Rc::new(Matrix::of(number))));
            }
            return self.scanner.end_statement();
        }
        let after_name = self.scanner;
        let assigns = self.scanner.skip_to_assignment();
        self.scanner = after_name;
        if PRINTING.contains(&name) && !assigns {
            self.scanner.skip_statement();
            return Ok(());
        }
        if !assigns || ["for", "while", "switch"].contains(&name) {
            return Err("only assignments and `if` are understood, and this could change the data".into());
        }
        let misspelt = GRID_FIELDS
            .iter()
            .any(|field| name.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(field)));
        if misspelt && !self.variables.contains_key(name) && { after_name }.eat("(") && self.warnings.is_empty() {
            self.warnings.push(format!("line {} changes `{name}`, which is not part of the case", after_name.line));
        }
        let value = self.assigned_value(name);
        if let Err(reason) = &value {
            if name == self.returned || GRID_FIELDS.iter().any(|field| name == self.qualified(field)) {
                return Err(reason.clone());
            }
            self.scanner = after_name;
            self.scanner.skip_statement();
        } else if name == self.returned {
            return Err("the case must be a struct".into());
        }
        self.variables.insert(
            name.into(),
            value.map_err(|reason| {
                format!(
                    "`{name}` from line {} is unknown ({})",
                    after_name.line,
                    reason.chars().take(200).collect::<String>()
                )
            }),
        );
        Ok(())
    }

    /// The whole new value of `name`, after `= value` or `(rows, columns) = value`.
    fn assigned_value(&mut self, name: &str) -> Result<Rc<Matrix>, String> {
        let target = if self.scanner.eat("(") {
            Some(self.variable(name).and_then(|old| Ok((self.subscripts(&old)?, old)))?)
        } else {
            None
        };
        if !self.scanner.eat("=") {
            return Err("only a name or name(rows, columns) can be assigned to".into());
        }
        let value = self.expression(Blanks::Ignored)?;
        self.scanner.end_statement()?;
        let Some(((rows, columns), mut matrix)) = target else { return Ok(value) };
        // Dropping the stored handle lets the matrix change in place.
        self.variables.remove(name);
        self.spend(if Rc::strong_count(&matrix) > 1 { matrix.values.len() } else { 0 })?;
        Rc::make_mut(&mut matrix).assign(&rows, &columns, &value)?;
        Ok(matrix)
    }

    /// `[PQ, PV, …] = idx_bus`, in which position gives each name its value.
    fn name_indices(&mut self) -> Result<(), String> {
        let mut names = Vec::new();
        while !self.scanner.eat("]") {
            names.push(if self.scanner.eat("~") {
                "~"
            } else {
                self.scanner.word().ok_or("expected a list of names")?
            });
            self.scanner.eat(",");
        }
        let function = self.scanner.eat("=").then(|| self.scanner.word()).flatten();
        let known = INDEX_FUNCTIONS.iter().find(|known| Some(known.0) == function);
        let (_, table) = known.ok_or("only idx_bus, idx_brch, idx_gen and idx_cost can set several names")?;
        if names.len() > indices(table).count() || names.contains(&self.returned.as_str()) {
            return Err("these are not the names that the function returns".into());
        }
        for (name, (_, number)) in names.into_iter().zip(indices(table)) {
            self.variables.insert(name.into(), Ok(Rc::new(Matrix::of(number))));
        }
        self.scanner.eat("()");
        self.scanner.end_statement()
    }

    fn variable(&self, name: &str) -> Result<Rc<Matrix>, String> {
        self.variables
            .get(name)
            .cloned()
            .unwrap_or_else(|| Err(format!("`{name}` is not defined, or is a function that optop does not know")))
    }

    fn spend(&mut self, numbers: usize) -> Result<(), String> {
        self.budget = self.budget.checked_sub(numbers).ok_or("it computes far more numbers than the file holds")?;
        Ok(())
    }
}
