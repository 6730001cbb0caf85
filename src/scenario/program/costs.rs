//! A program's columns as variables to be minimised, each with its bounds and its convex cost.

use super::model::{Model, WarningKind};
use crate::problem::{Agents, Cost, Graph, Hessian, Interval, Problem, Variable};
use crate::scenario::draft::{Product, closed, piecewise_cost};
use crate::scenario::text::LineError;

/// The variables in the file's order, and the Hessian's entries off its diagonal.
pub(super) fn of(model: &mut Model<'_>) -> Result<(Vec<Variable>, Vec<Product>), LineError> {
    let sign = if model.maximises { -1.0 } else { 1.0 };
    let mut variables = Vec::new();
    for column in 0..model.columns.len() {
        let line = model.columns[column].line;
        variables
            .push(variable(model, column, sign).map_err(|message| LineError::at(line, message))?);
    }
    variables[0].cost.constant += sign * model.constant;
    let listed = model.products.iter().filter(|own| *own.1 != 0.0);
    let mut products: Vec<Product> = listed
        .map(|(&(a, b), value)| (a, b, sign * value))
        .collect();
    let is_fixed = |column: usize| variables[column].limits.is_point();
    if products
        .iter()
        .any(|own| is_fixed(own.0) || is_fixed(own.1))
        && !is_convex(&variables, &products)
    {
        substitute_fixed(&mut variables, &mut products);
    }
    Ok((variables, products))
}

fn variable(model: &mut Model<'_>, place: usize, sign: f64) -> Result<Variable, String> {
    let limits = bounds(model, place)?;
    let column = &model.columns[place];
    let name = column.name;
    let linear = sign * column.linear.unwrap_or(0.0) + 0.0;
    let quadratic = sign * column.curvature.unwrap_or(0.0) / 2.0 + 0.0;
    let mut cost = Cost::polynomial(0.0, linear, 0.0);
    if !column.points.is_empty() {
        let points: Vec<_> = column
            .points
            .iter()
            .map(|&(x, cost)| (x, sign * cost))
            .collect();
        cost = piecewise_cost(&points, limits).map_err(|flaw| format!("`{name}`: {flaw}"))?;
        if linear != 0.0 {
            let warning =
                format!("the piecewise cost of `{name}` replaces its linear one, as in Gurobi");
            model.warn(WarningKind::Objective, column.line, warning);
        }
    }
    if quadratic >= 0.0 {
        cost.quadratic = quadratic;
    } else if limits.is_point() {
        cost.constant += quadratic * limits.min * limits.min;
    } else {
        return Err(format!(
            "the program is not convex: the quadratic term of `{name}` has the wrong sign"
        ));
    }
    Ok(Variable::new(cost, limits))
}

fn bounds(model: &mut Model<'_>, place: usize) -> Result<Interval, String> {
    let column = &model.columns[place];
    let name = column.name;
    let max = column.max.unwrap_or(f64::INFINITY);
    let min = match column.min {
        Some(min) => min,
        None if max < 0.0 => {
            let warning = format!(
                "`{name}` has a negative upper bound and no lower one, which is taken as none, not as 0"
            );
            model.warn(WarningKind::NegativeBound, column.line, warning);
            f64::NEG_INFINITY
        }
        None => 0.0,
    };
    closed(Interval::new(min, max))
        .ok_or_else(|| format!("no number lies within the bounds of `{name}`, {min} and {max}"))
}

/// Whether the Hessian is positive semidefinite, each set of coupled columns by itself.
fn is_convex(variables: &[Variable], products: &[Product]) -> bool {
    let links = products.iter().map(|&(a, b, _)| (a, b, 1.0));
    let mut agents = Agents::default();
    let mut places = vec![0; variables.len()];
    for part in Graph::new(variables.len(), links).parts() {
        for (&column, place) in part.iter().zip(agents.variables.len()..) {
            places[column] = place;
        }
        agents.push(
            "",
            part.iter().map(|&column| ("", variables[column].clone())),
        );
    }
    let products = products
        .iter()
        .map(|&(a, b, value)| (places[a], places[b], value));
    let graph = Graph::new(agents.len(), []);
    let problem = Problem {
        hessian: Hessian::new(variables.len(), products),
        ..Problem::new(agents, Vec::new(), graph)
    };
    problem.concave_agent().is_none()
}

/// A product with a fixed column is a linear term of the other.
fn substitute_fixed(variables: &mut [Variable], products: &mut Vec<Product>) {
    products.retain(|&(a, b, value)| {
        let (fixed, other) = if variables[a].limits.is_point() {
            (a, b)
        } else {
            (b, a)
        };
        let limits = variables[fixed].limits;
        if limits.is_point() {
            variables[other].cost.linear += value * limits.min;
        }
        !limits.is_point()
    });
}
