//! The functions that go with masks, loops and rescaling. Each works as in MATLAB, or is refused.

use std::collections::HashSet;

use super::budget::Budget;
use super::columns;
use crate::scenario::grid::data::{Matrix, Struct, Value};

fn elementwise(name: &str) -> Option<fn(f64) -> f64> {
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
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        "round" => f64::round,
        "double" => std::convert::identity,
        _ => return None,
    })
}

/// What fills a matrix of the size that is given.
fn filling(name: &str) -> Option<Matrix> {
    Some(match name {
        "true" | "false" => Matrix::truth(name == "true"),
        "zeros" => Matrix::of(0.0),
        "ones" => Matrix::of(1.0),
        "pi" => Matrix::of(std::f64::consts::PI),
        _ if name.eq_ignore_ascii_case("inf") => Matrix::of(f64::INFINITY),
        _ if name.eq_ignore_ascii_case("nan") => Matrix::of(f64::NAN),
        _ => return None,
    })
}

pub(super) fn truths(matrix: &Matrix) -> Result<Matrix, String> {
    if matrix.values.iter().any(|value| value.is_nan()) {
        return Err("NaN is neither true nor false".into());
    }
    Ok(matrix.map(|value| f64::from(value != 0.0)).logical())
}

pub(super) fn call(name: &str, arguments: &[Value], budget: &mut Budget) -> Result<Value, String> {
    match (name, arguments) {
        ("isfield", [Value::Struct(own), Value::Text(field)]) => {
            return Ok(Matrix::truth(own.fields.contains_key(&**field)).into());
        }
        ("strcmp", [Value::Text(a), Value::Text(b)]) => return Ok(Matrix::truth(a == b).into()),
        ("struct", _) if arguments.len().is_multiple_of(2) => {
            let mut own = Struct::default();
            for pair in arguments.chunks(2) {
                let Value::Text(field) = &pair[0] else {
                    return Err("`struct` takes a name before each value".into());
                };
                own.set(field, pair[1].clone())?;
            }
            return Ok(own.into());
        }
        (columns::DC_LINES, []) => {
            let mut own = Struct::default();
            own.fields.extend(
                columns::of(name).map(|(name, number)| (name.into(), Matrix::of(number).into())),
            );
            return Ok(own.into());
        }
        _ => {}
    }
    let unknown = || {
        format!(
            "`{name}` is not defined, or is a function that optop does not evaluate in this form"
        )
    };
    let matrices: Vec<&Matrix> = arguments
        .iter()
        .map(|own| own.matrix().map(|own| &**own))
        .collect::<Result<_, _>>()
        .map_err(|_| unknown())?;
    let is_measure = ["size", "numel", "length", "isempty"].contains(&name);
    budget.spend(if is_measure {
        0
    } else {
        matrices.iter().map(|own| own.values.len()).sum()
    })?;
    numeric(name, &matrices, budget)?
        .map(Value::from)
        .ok_or_else(unknown)
}

fn numeric(
    name: &str,
    arguments: &[&Matrix],
    budget: &mut Budget,
) -> Result<Option<Matrix>, String> {
    if let Some(one) = filling(name) {
        let (rows, columns) = match arguments
            .iter()
            .flat_map(|own| &own.values)
            .take(3)
            .collect::<Vec<_>>()[..]
        {
            [] if arguments.is_empty() => (1, 1),
            [&side] => (side as usize, side as usize),
            [&rows, &columns] => (rows as usize, columns as usize),
            _ => return Ok(None),
        };
        budget.spend(rows.max(1).saturating_mul(columns.max(1)))?;
        return Ok(Some(Matrix {
            is_logical: one.is_logical,
            ..Matrix::new(rows, columns, vec![one.values[0]; rows * columns])
        }));
    }
    let count = |count: usize| Matrix::of(count as f64);
    Ok(Some(match (name, arguments) {
        ("size", [own]) => Matrix::from_row(vec![own.rows as f64, own.columns as f64]),
        ("size", [own, side]) if side.scalar()? == 1.0 => count(own.rows),
        ("size", [own, side]) if side.scalar()? == 2.0 => count(own.columns),
        ("numel", [own]) => count(own.values.len()),
        ("length", [own]) => count(own.rows.max(own.columns).min(own.values.len())),
        ("isempty", [own]) => Matrix::truth(own.values.is_empty()),
        ("logical", [own]) => truths(own)?,
        ("isnan", [own]) => own.map(|value| value.is_nan().into()).logical(),
        ("isinf", [own]) => own.map(|value| value.is_infinite().into()).logical(),
        ("find", [own]) => find(own, usize::MAX),
        ("find", [own, most]) => find(own, most.scalar()? as usize),
        ("ismember", [own, set]) => {
            let members: HashSet<u64> = set
                .values
                .iter()
                .map(|value| (value + 0.0).to_bits())
                .collect();
            own.map(|value| (!value.is_nan() && members.contains(&(value + 0.0).to_bits())).into())
                .logical()
        }
        ("any", [own]) if !own.values.iter().any(|value| value.is_nan()) => {
            fold(own, 0.0, |so_far, value| {
                (so_far != 0.0 || value != 0.0).into()
            })
            .logical()
        }
        ("all", [own]) => fold(own, 1.0, |so_far, value| {
            (so_far != 0.0 && value != 0.0).into()
        })
        .logical(),
        ("sum", [own]) => fold(own, 0.0, |sum, value| sum + value),
        ("min" | "max", [own]) if !own.values.is_empty() && !own.is_logical => fold(
            own,
            f64::NAN,
            if name == "min" { f64::min } else { f64::max },
        ),
        ("min" | "max", [a, b]) if !(a.is_logical && b.is_logical) => {
            a.combine(b, if name == "min" { f64::min } else { f64::max })?
        }
        ("mod", [a, b]) if b.values.iter().all(|value| value.fract() == 0.0) => {
            a.combine(b, |a, b| if b == 0.0 { a } else { a - (a / b).floor() * b })?
        }
        (_, [own]) => return Ok(elementwise(name).map(|function| own.map(function))),
        _ => return Ok(None),
    }))
}

fn find(matrix: &Matrix, most: usize) -> Matrix {
    let found: Vec<f64> = matrix
        .by_columns()
        .zip(1u32..)
        .filter(|own| own.0 != 0.0)
        .map(|own| own.1.into())
        .take(most)
        .collect();
    if matrix.rows == 1 {
        Matrix::from_row(found)
    } else {
        Matrix::new(found.len(), 1, found)
    }
}

/// Along a vector, or else down each column.
fn fold(matrix: &Matrix, start: f64, step: fn(f64, f64) -> f64) -> Matrix {
    if matrix.rows == 1 || (matrix.rows, matrix.columns) == (0, 0) {
        return Matrix::of(matrix.values.iter().copied().fold(start, step));
    }
    let down = |column: usize| {
        (0..matrix.rows)
            .map(|row| matrix.row(row)[column])
            .fold(start, step)
    };
    Matrix::from_row((0..matrix.columns).map(down).collect())
}
