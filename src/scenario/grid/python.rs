//! A PYPOWER case, read as data: literals that are assigned to names and keys. Nothing is run.

use super::data::{Matrix, Struct, Value};
use crate::scenario::limits::NESTING;
use crate::scenario::text::LineError;

const ADVICE: &str = "a .py case may hold only assignments of literal arrays, since it is never run; write it out with PYPOWER's `savecase`";
const SEVERAL: &str = "the file defines several functions; keep only the one that returns the case";

enum Literal<'a> {
    Number(f64),
    Text(&'a str),
    List(Vec<Literal<'a>>),
    Dictionary(Vec<(&'a str, Literal<'a>)>),
    /// A variable, and keys within it.
    Named(Vec<&'a str>),
}

enum Statement<'a> {
    Define,
    Assign(Vec<&'a str>, Literal<'a>),
    Return(Vec<Literal<'a>>),
    Nothing,
}

peg::parser! {
    grammar python() for str {
        rule comment() = "#" [^ '\n']*
        rule _ = ([' ' | '\t' | '\x0c'] / "\\\n")*
        /// Within brackets, lines run on.
        rule __ = ([' ' | '\t' | '\n'] / "\\\n" / comment())*
        rule rest_of_line() = ("(" [^ ')']* ")" / [^ '\n' | ';' | '#'])*
        rule name() -> &'input str = $(['a'..='z' | 'A'..='Z' | '_'] ['a'..='z' | 'A'..='Z' | '0'..='9' | '_']*)
        rule module() = (("numpy" / "np" / "math") ".")?
        rule comma() = __ "," __
        rule close() = __ ("," __)?

        rule quoted(quote: rule<()>) -> &'input str = quote() text:$(("\\" [_] / !quote() [_])*) quote() { text }
        rule text() -> &'input str
            = ['r' | 'u']? text:(quoted(<"\"\"\"">) / quoted(<"'''">) / quoted(<"\"">) / quoted(<"'">)) { text }

        rule deeper(depth: usize) = {? if depth < NESTING { Ok(()) } else { Err("less nesting") } }
        rule plain(depth: usize) -> f64
            = text:$(['0'..='9' | '.'] (['e' | 'E'] ['+' | '-'] / ['0'..='9' | '.' | '_' | 'e' | 'E'])*) {? text.replace('_', "").parse().or(Err("a number")) }
            / "float(" _ text:text() _ ")" {? text.parse().or(Err("a number")) }
            / deeper(depth) module() "sqrt(" __ value:number(depth + 1) __ ")" { value.sqrt() }
            / module() name:name() {? if name == "pi" { Ok(std::f64::consts::PI) } else { name.parse().or(Err("a number")) } }
        rule signed(depth: usize) -> f64 = sign:$(['+' | '-']?) _ value:plain(depth) { if sign == "-" { -value } else { value } }
        rule number(depth: usize) -> f64
            = first:signed(depth) rest:(_ sign:['*' | '/'] _ value:signed(depth) { (sign, value) })* {
                rest.into_iter().fold(first, |so_far, (sign, value)| if sign == '*' { so_far * value } else { so_far / value })
            }

        rule path() -> Vec<&'input str>
            = name:name() keys:(_ "[" _ key:text() _ "]" { key })* { std::iter::once(name).chain(keys).collect() }
        rule items(depth: usize) -> Vec<Literal<'input>> = deeper(depth) __ items:(value(depth + 1) ** comma()) close() { items }
        rule float_type() = comma() ("dtype" _ "=" _)? (['"' | '\''] "float" "64"? ['"' | '\''] / module() ("float64" / "float_" / "float" / "double"))
        rule value(depth: usize) -> Literal<'input>
            = number:number(depth) { Literal::Number(number) }
            / text:text() { Literal::Text(text) }
            / "[" items:items(depth) "]" { Literal::List(items) }
            / "{" deeper(depth) __ entries:((key:text() __ ":" __ value:value(depth + 1) { (key, value) }) ** comma()) close() "}" {
                Literal::Dictionary(entries)
            }
            / "dict()" { Literal::Dictionary(Vec::new()) }
            / module() ("array" / "asarray") _ "(" deeper(depth) __ value:value(depth + 1) float_type()? close() ")" { value }
            / path:path() { Literal::Named(path) }

        rule action() -> Statement<'input>
            = "def " _ name() _ "(" [^ ')']* ")" [^ ':' | '\n']* ":" { Statement::Define }
            / ("import " / "from ") rest_of_line() { Statement::Nothing }
            / "return" !name() _ values:("(" own:items(0) ")" { own } / value(0) ++ (_ "," _)) { Statement::Return(values) }
            / path:path() _ "=" _ value:value(0) { Statement::Assign(path, value) }
            / text()? { Statement::Nothing }

        /// A statement, and where the next begins.
        #[no_eof]
        pub(super) rule statement() -> (Statement<'input>, usize)
            = _ own:action() _ (";" / comment()? ("\n" / ![_])) end:position!() { (own, end) }
    }
}

pub(super) fn read(text: &str) -> Result<Struct, LineError> {
    let mut variables = Struct::default();
    let mut start = 0;
    let mut line = 1;
    let mut is_in_function = false;
    while start < text.len() {
        let (statement, length) = python::statement(&text[start..])
            .map_err(|error| unreadable(text, line + error.location.line - 1, ADVICE))?;
        let rest = &text[start + length..];
        match statement {
            Statement::Define if is_in_function => return Err(unreadable(text, line, SEVERAL)),
            Statement::Return(_) if rest.starts_with("def ") || rest.contains("\ndef ") => {
                return Err(unreadable(text, line, SEVERAL));
            }
            Statement::Define => is_in_function = true,
            Statement::Assign(path, literal) => {
                let assigned = evaluate(literal, &variables, Sharing::Refused)
                    .and_then(|value| variables.set(&path.join("."), value));
                assigned.map_err(|reason| unreadable(text, line, &reason))?;
            }
            Statement::Return(literals) => {
                return returned(literals, &variables)
                    .map_err(|reason| unreadable(text, line, &reason));
            }
            Statement::Nothing => {}
        }
        line += text[start..start + length].matches('\n').count();
        start += length;
    }
    variables.into_case().map_err(LineError::whole)
}

fn unreadable(text: &str, line: usize, reason: &str) -> LineError {
    let excerpt: String = text
        .lines()
        .nth(line - 1)
        .unwrap_or_default()
        .trim()
        .chars()
        .take(70)
        .collect();
    LineError::at(line, format!("cannot read `{excerpt}`: {reason}"))
}

fn returned(literals: Vec<Literal<'_>>, variables: &Struct) -> Result<Struct, String> {
    let values = literals
        .into_iter()
        .map(|literal| evaluate(literal, variables, Sharing::Harmless))
        .collect::<Result<Vec<_>, _>>()?;
    if let [Value::Struct(case)] = &values[..] {
        return Ok(Struct::clone(case));
    }
    let mut case = Struct::default();
    case.fields.extend(
        super::data::OLD_OUTPUTS
            .map(String::from)
            .into_iter()
            .zip(values),
    );
    Ok(case)
}

/// In Python a second name for a dictionary shares its later changes, where here it would not.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Refused,
    Harmless,
}

fn evaluate(literal: Literal<'_>, variables: &Struct, sharing: Sharing) -> Result<Value, String> {
    Ok(match literal {
        Literal::Number(number) => Matrix::of(number).into(),
        Literal::Text(text) => Value::Text(text.into()),
        Literal::Named(path) => match variables.get(&path.join(".")) {
            Some(Value::Struct(_)) if sharing == Sharing::Refused => return Err(ADVICE.into()),
            Some(value) => value.clone(),
            None => {
                Value::Unknown(format!("`{}` is not set in the file; {ADVICE}", path[0]).into())
            }
        },
        Literal::Dictionary(entries) => {
            let mut own = Struct::default();
            entries.into_iter().try_for_each(|(key, literal)| {
                own.set(key, evaluate(literal, variables, sharing)?)
                    .map(drop)
            })?;
            own.into()
        }
        Literal::List(items) => table(&items)?.map_or_else(
            || Value::Unknown(format!("it holds more than numbers; {ADVICE}").into()),
            Value::from,
        ),
    })
}

/// `None` unless it is a list of numbers, or a list of such lists.
fn table(items: &[Literal<'_>]) -> Result<Option<Matrix>, String> {
    if let Some(values) = numbers(items) {
        return Ok(Some(if values.is_empty() {
            Matrix::default()
        } else {
            Matrix::from_row(values)
        }));
    }
    let rows = items.iter().map(|item| {
        if let Literal::List(row) = item {
            numbers(row)
        } else {
            None
        }
    });
    let Some(rows) = rows.collect::<Option<Vec<Vec<f64>>>>() else {
        return Ok(None);
    };
    if let Some(odd) = rows.iter().position(|row| row.len() != rows[0].len()) {
        return Err(format!(
            "row {} has {} values, but the rows above have {}",
            odd + 1,
            rows[odd].len(),
            rows[0].len()
        ));
    }
    Ok(Some(Matrix::new(rows.len(), rows[0].len(), rows.concat())))
}

/// `None` unless all are numbers.
fn numbers(items: &[Literal<'_>]) -> Option<Vec<f64>> {
    items
        .iter()
        .map(|item| {
            if let Literal::Number(number) = item {
                Some(*number)
            } else {
                None
            }
        })
        .collect::<Option<Vec<f64>>>()
}
