//! Primal decomposition with relaxation (RSDD): Notarnicola and Notarstefano, IEEE Transactions on
//! Control of Network Systems 7(1), 2020.
//!
//! Agents trade allocations y that sum to zero. With γ = step / (k + 1)^decay:
//!
//! ```text
//! x, μ = argmin and multipliers of  f(x) + M · dist(aᵢx − y, share)
//! y⁺   = y + γ Σⱼ wᵢⱼ (μᵢ − μⱼ)
//! ```
//!
//! y is the sum of the paper's edge variables. The paper relaxes all rows by one scalar; here each
//! row has its own, so M need only exceed the largest multiplier, not their sum.

use super::dual_subgradient::DECAY;
use crate::algorithm::api::agent::spring;
use crate::algorithm::layout::block::with_scratch;
use crate::algorithm::{Agent, Algorithm, Extent, Field, MULTIPLIERS, Method, Parameter, Setup};
use crate::error::{Result, refuse};
use crate::problem::Interval;

pub(crate) static METHOD: Method = {
    let mut method =
        Method::new("primal-decomposition", "agents trade shares of each row, relaxed by a penalty", build)
            .with_parameters(&[
                Parameter::positive("step", "the first step on the allocations").shown_as("γ"),
                DECAY,
                Parameter::positive("penalty", "price of exceeding an allocation; must exceed every multiplier")
                    .shown_as("M"),
            ])
            .assuming("convex costs, finite limits, one variable an agent, a reliable network; sublinear");
    method.footprint = (3, 1);
    method
};

/// The penalty's corner is rounded over this share of a typical activity, which picks a multiplier.
const CORNER: f64 = 1e-7;

struct PrimalDecomposition {
    steps: Vec<f64>,
    penalties: Vec<f64>,
    stiffnesses: Vec<f64>,
    decay: f64,
}

fn build(setup: &mut Setup<'_>) -> Result<Box<dyn Algorithm>> {
    let problem = setup.problem();
    if !problem.agents.all_scalar() {
        refuse!("primal-decomposition handles one variable an agent; use admm, mismatch or tracking-admm");
    }
    setup.expect_finite_limits();
    let graph = &setup.facts.problem.graph;
    let degree = (0..graph.nodes()).map(|agent| graph.weighted_degree(agent)).fold(1e-9, f64::max);
    let penalties = setup.per_row("penalty", |facts, row| 10.0 * facts.scales.premium * facts.price(row));
    let stiffnesses = match setup.explicit("step", 1.0) {
        Some(_) => setup.row_sizes().iter().map(|size| setup.price_per_unit() / (CORNER * size * size)).collect(),
        None => (0..problem.rows.len()).map(|row| setup.facts.stiffness(row) / CORNER).collect(),
    };
    Ok(Box::new(PrimalDecomposition {
        stiffnesses,
        steps: setup.per_row("step", |facts, row| 0.5 / (facts.stiffness(row) * degree)),
        decay: setup.number("decay", 0.55),
        penalties,
    }))
}

impl Algorithm for PrimalDecomposition {
    fn fields(&self) -> Vec<Field> {
        vec![
            Field::per_variable("x"),
            Field::per_row("μ").sent_after(0),
            Field::per_row("y"),
            Field::new("traded", Extent::Channel),
        ]
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, allocations, traded] = state else { return };
        with_scratch([allocations.len(); 3], |[levels, penalties, stiffnesses]| {
            if phase == 1 {
                agent.laplacian(MULTIPLIERS, levels);
                let shrink = (agent.iteration() as f64 + 1.0).powf(-self.decay);
                let steps = penalties;
                for (slot, row) in agent.rows().enumerate() {
                    steps[slot] = self.steps[row] * shrink;
                    allocations[slot] += steps[slot] * levels[slot];
                }
                return agent.for_each_difference(MULTIPLIERS, |slot, channel, weights, difference| {
                    traded[channel] -= steps[slot] * weights.link * difference;
                });
            }
            for (slot, row) in agent.rows().enumerate() {
                (levels[slot], penalties[slot], stiffnesses[slot]) =
                    (-allocations[slot], self.penalties[row], self.stiffnesses[row]);
            }
            let price = |slot: usize, level: f64| {
                let (price, rate) = spring(agent.share(slot), stiffnesses[slot], level);
                let capped = Interval::new(-penalties[slot], penalties[slot]).clip(price);
                (capped, if capped == price { rate } else { 0.0 })
            };
            agent.minimise(x, levels, price);
            (0..levels.len()).for_each(|slot| multipliers[slot] = price(slot, levels[slot]).0);
        });
    }

    /// What was traded over a link that has gone is taken back, so that Σy stays 0.
    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [.., allocations, traded] = state else { return };
        allocations.fill(0.0);
        agent.add_links(traded, allocations);
    }
}
