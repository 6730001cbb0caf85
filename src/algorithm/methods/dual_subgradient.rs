//! Dual subgradient with running averages: Falsone, Margellos, Garatti and Prandini, Automatica 84, 2017.
//!
//! With ℓ the neighbourhood average of λ, and c = step / (k + 1)^decay:
//!
//! ```text
//! x̃  = argmin f(x) + ℓᵀaᵢx
//! λ⁺ = c · excess(aᵢx̃ + ℓ/c, share)        for aᵢx ≤ b this is [ℓ + c (aᵢx̃ − b)]₊
//! x⁺ = x + c / Σc · (x̃ − x)
//! ```
//!
//! It assumes compact limits. The average x converges even where x̃ jumps, but only sublinearly.

use crate::algorithm::layout::block::with_scratch;
use crate::algorithm::{Agent, Algorithm, Field, MULTIPLIERS, Method, Parameter};
use crate::error::refuse;

pub(crate) static METHOD: Method =
    Method::new("dual-subgradient", "consensus on prices, with a running average of the responses", |setup| {
        let flat = |variable: &crate::problem::Variable| variable.cost.curvature_range(variable.limits).min <= 0.0;
        if let Some(name) = setup.first_variable(|variable| !variable.limits.is_finite() && flat(variable)) {
            refuse!(
                "dual-subgradient needs a finite min and max on `{name}`: its best response to a price may be infinite"
            );
        }
        setup.expect_finite_limits();
        Ok(Box::new(DualSubgradient {
            steps: setup.per_row("step", |facts, row| facts.stiffness(row)),
            decay: setup.number("decay", 0.55),
        }))
    })
    .with_parameters(&[Parameter::positive("step", "the first step on the prices").shown_as("c"), DECAY])
    .assuming("convex costs, finite limits, a reliable network; sublinear, so tight tolerances are out of reach");

pub(crate) const DECAY: Parameter = Parameter::between("decay", 0.5, 1.0, "steps shrink as 1 / k^decay");

struct DualSubgradient {
    steps: Vec<f64>,
    decay: f64,
}

impl Algorithm for DualSubgradient {
    fn fields(&self) -> Vec<Field> {
        vec![
            Field::per_variable("x"),
            Field::per_row("λ").sent_after(1),
            Field::per_row("ℓ"),
            Field::per_variable("response"),
            Field::per_variable("weight"),
        ]
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, mixed, responses, weights] = state else { return };
        if phase == 0 {
            return agent.average(MULTIPLIERS, mixed);
        }
        if agent.0.time.is_news {
            // Responses to an earlier problem do not belong in the average.
            weights.fill(0.0);
        }
        let shrink = (agent.iteration() as f64 + 1.0).powf(-self.decay);
        with_scratch([x.len()], |[prices]| {
            agent.pull(mixed, prices);
            for (index, variable) in agent.variables().iter().enumerate() {
                responses[index] = variable.proximal(prices[index], x[index], f64::INFINITY);
                weights[index] += shrink;
                x[index] += shrink / weights[index] * (responses[index] - x[index]);
            }
        });
        agent.activity(responses, multipliers);
        for (slot, row) in agent.rows().enumerate() {
            let step = self.steps[row] * shrink;
            multipliers[slot] = step * agent.share(slot).excess(multipliers[slot] + mixed[slot] / step);
        }
    }
}
