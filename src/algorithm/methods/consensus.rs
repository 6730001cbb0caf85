//! Primal-dual dynamics on the augmented Lagrangian of reformulation (3) of Cherukuri and Cortés.
//!
//! Each agent holds an estimate x̂ of all of x, a multiplier μ for L x̂ = 0, and a multiplier ν for
//! each row that it appears in. Its cost and limits apply to its own entries of x̂. With step h:
//!
//! ```text
//! x̂⁺ = clip(x̂ − h (f′(x̂) + Aᵀ(ν + excess(A x̂)) + L μ + L x̂))
//! μ⁺ = μ + h L (2x̂⁺ − x̂)
//! ν⁺ = h · excess(A (2x̂⁺ − x̂) + ν/h)
//! ```
//!
//! It sends 2n reals on each directed link. `auto` scales the rows and L to unit norm, takes the
//! step of Condat and Vũ, and treats costs by their proximal step.

use super::mismatch::{INTEGRATOR, descend, extrapolation};
use crate::algorithm::layout::block::with_scratch;
use crate::algorithm::{Agent, Algorithm, Extent, Field, Method, Parameter, Setup};
use crate::error::Result;
use crate::problem::{Problem, Row, median, norm};

pub(crate) static METHOD: Method = {
    let mut method = Method::new("consensus", "every agent estimates all of x (reformulation 3)", build)
        .with_parameters(&[Parameter::positive("step", "step of the primal-dual dynamics").shown_as("h"), INTEGRATOR])
        .assuming("convex costs, a reliable network, at most 2,000 variables");
    method.estimates_x = true;
    method.keeps_time = false;
    method
};

const ESTIMATE: usize = 2;
const AGREEMENT: usize = 3;

struct Consensus {
    /// For each variable.
    primal_steps: Vec<f64>,
    dual_steps: Vec<f64>,
    /// Weights of L and of each row's squared excess in the augmented terms.
    link_weights: Vec<f64>,
    row_weights: Vec<f64>,
    row_steps: Vec<f64>,
    extrapolation: f64,
    exact_costs: bool,
}

fn build(setup: &mut Setup<'_>) -> Result<Box<dyn Algorithm>> {
    let (problem, extrapolation) = (&*setup.facts.problem, extrapolation(setup));
    // A row's multiplier reaches the estimates through all n of them, hence the 1/n.
    let crowd = (problem.agent_count() as f64).sqrt();
    let weights: Vec<f64> = setup.facts.scales.variables.iter().map(|scale| scale.price / scale.size / crowd).collect();
    let each = |value: &dyn Fn(f64) -> f64| weights.iter().map(|&weight| value(weight)).collect::<Vec<_>>();
    let primal_steps = each(&|weight| 1.0 / (3.1 * weight));
    if let Some(step) = setup.explicit("step", median(primal_steps.iter().copied()).unwrap_or(1.0)) {
        return Ok(Box::new(Consensus {
            primal_steps: each(&|_| step),
            dual_steps: each(&|_| step),
            link_weights: each(&|_| 1.0),
            row_weights: vec![1.0; problem.rows.len()],
            row_steps: vec![step; problem.rows.len()],
            extrapolation,
            exact_costs: false,
        }));
    }
    let laplacian_norm =
        (0..problem.agent_count()).map(|agent| 2.0 * problem.graph.weighted_degree(agent)).fold(1e-9, f64::max);
    let row_weights = row_weights(problem, &weights);
    Ok(Box::new(Consensus {
        primal_steps,
        dual_steps: each(&|weight| weight / laplacian_norm.powi(2)),
        link_weights: each(&|weight| weight / laplacian_norm),
        row_steps: row_weights.clone(),
        row_weights,
        extrapolation,
        exact_costs: true,
    }))
}

/// Weights that give A a norm of at most 1, in the metric of the variables' `weights`.
fn row_weights(problem: &Problem, weights: &[f64]) -> Vec<f64> {
    let entries = |row| Row::entries(row).map(|(column, value)| (column, value.abs() / weights[column].sqrt()));
    let norms: Vec<f64> = problem.rows.iter().map(|row| norm(entries(row).map(|entry| entry.1))).collect();
    let mut column_sums = vec![0.0; weights.len()];
    for (row, norm) in problem.rows.iter().zip(&norms) {
        entries(row).for_each(|(column, value)| column_sums[column] += value / norm);
    }
    // With unit rows, the largest row sum of |A| |A|ᵀ bounds ‖A‖².
    let row_sum = |(row, norm): (_, &f64)| entries(row).map(|(at, value)| value * column_sums[at]).sum::<f64>() / norm;
    let overlap = problem.rows.iter().zip(&norms).map(row_sum).fold(1.0, f64::max);
    norms.iter().map(|&norm| if norm > 0.0 { 1.0 / (overlap * norm * norm) } else { 1.0 }).collect()
}

/// The rows that the agent appears in, which it knows whole.
fn known_rows<'a>(agent: &Agent<'a>) -> impl Iterator<Item = (usize, &'a Row)> {
    let (problem, own) = (&agent.0.layout.problem, own_columns(agent));
    problem.rows.iter().enumerate().filter(move |(_, row)| {
        let first = row.columns.partition_point(|&column| (column as usize) < own.start);
        row.columns.get(first).is_some_and(|&column| (column as usize) < own.end)
    })
}

fn own_columns(agent: &Agent<'_>) -> std::ops::Range<usize> {
    agent.0.layout.problem.agents.columns(agent.0.layout.agent(agent.0.agents.start))
}

impl Algorithm for Consensus {
    fn fields(&self) -> Vec<Field> {
        vec![
            Field::per_variable("x"),
            Field::per_row("ν"),
            Field::new("estimate", Extent::Estimate).sent_after(0),
            Field::new("μ", Extent::Estimate).sent_after(1),
            Field::new("L·estimate", Extent::Estimate),
        ]
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, estimate, agreement, spread] = state else { return };
        with_scratch([spread.len(), multipliers.len()], |[work, activities]| {
            if phase == 1 {
                agent.laplacian(ESTIMATE, work);
                for (((agreement, old), &new), step) in
                    agreement.iter_mut().zip(&mut **spread).zip(&*work).zip(&self.dual_steps)
                {
                    *agreement += step * (*old + self.extrapolation * (new - *old));
                    *old = new;
                }
                return;
            }
            let gradient = work;
            agent.laplacian(AGREEMENT, gradient);
            (0..spread.len()).for_each(|column| gradient[column] += self.link_weights[column] * spread[column]);
            for (index, row) in known_rows(agent) {
                activities[index] = row.activity(estimate);
                let force = multipliers[index] + self.row_weights[index] * row.limits.excess(activities[index]);
                row.entries().for_each(|(column, value)| gradient[column] += value * force);
            }
            (0..spread.len()).for_each(|column| estimate[column] -= self.primal_steps[column] * gradient[column]);
            for ((column, variable), x) in own_columns(agent).zip(agent.variables()).zip(&mut **x) {
                *x = descend(variable, *x, gradient[column], self.primal_steps[column], self.exact_costs);
                estimate[column] = *x;
            }
            for (index, row) in known_rows(agent) {
                let ahead = activities[index] + self.extrapolation * (row.activity(estimate) - activities[index]);
                let step = self.row_steps[index];
                multipliers[index] = step * row.limits.excess(ahead + multipliers[index] / step);
            }
        });
    }

    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, estimate, ..] = state else { return };
        estimate[own_columns(agent)].copy_from_slice(x);
        // An agent that has left takes its rows' multipliers with it.
        let mut known = known_rows(agent).map(|(index, _)| index).peekable();
        for (index, multiplier) in multipliers.iter_mut().enumerate() {
            if known.next_if_eq(&index).is_none() {
                *multiplier = 0.0;
            }
        }
    }
}
