//! Tracking-ADMM: Falsone, Notarnicola, Notarstefano and Prandini, Automatica 117, 2020.
//!
//! Each agent tracks the mean violation d by dynamic consensus. With δ and ℓ the neighbourhood
//! averages of d and λ, and v = aᵢx − slack its own part of the violation:
//!
//! ```text
//! x⁺, slack⁺ = argmin f(x) + ℓᵀv⁺ + c/2 ‖v⁺ − v + δ‖²,   slack within the agent's share
//! d⁺ = δ + v⁺ − v
//! λ⁺ = ℓ + c d⁺
//! ```
//!
//! The paper has equality rows, whose slack is the share itself. It assumes compact limits.

use crate::algorithm::api::agent::spring;
use crate::algorithm::layout::block::with_scratch;
use crate::algorithm::{Agent, Algorithm, Extent, Field, MULTIPLIERS, Method, Parameter};

pub(crate) static METHOD: Method = {
    let mut method = Method::new("tracking-admm", "ADMM with the violation tracked by dynamic consensus", |setup| {
        setup.expect_finite_limits();
        Ok(Box::new(TrackingAdmm { penalties: setup.per_row("penalty", |facts, row| 0.05 * facts.stiffness(row)) }))
    })
    .with_parameters(&[Parameter::positive("penalty", "weight of the tracked violation").shown_as("c")])
    .assuming("convex costs, finite limits, a reliable network");
    method.keeps_time = false;
    method.footprint = (6, 1);
    method
};

const TRACKER: usize = 2;

struct TrackingAdmm {
    penalties: Vec<f64>,
}

impl Algorithm for TrackingAdmm {
    fn fields(&self) -> Vec<Field> {
        vec![
            Field::per_variable("x"),
            Field::per_row("λ").sent_after(1),
            Field::per_row("d").sent_after(1),
            Field::per_row("ℓ"),
            Field::per_row("δ"),
            Field::per_row("v"),
            Field::new("taken", Extent::Channel),
        ]
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, tracker, mixed_multipliers, mixed_tracker, own, taken] = state else { return };
        if phase == 0 {
            agent.average(MULTIPLIERS, mixed_multipliers);
            agent.average(TRACKER, mixed_tracker);
            return agent.for_each_difference(TRACKER, |_, channel, weights, difference| {
                taken[channel] += weights.average * difference
            });
        }
        with_scratch([own.len(); 2], |[levels, penalties]| {
            for (slot, row) in agent.rows().enumerate() {
                penalties[slot] = self.penalties[row];
                levels[slot] = mixed_tracker[slot] - own[slot] + mixed_multipliers[slot] / penalties[slot];
            }
            agent.minimise(x, levels, |slot, level| spring(agent.share(slot), penalties[slot], level));
            for slot in 0..own.len() {
                multipliers[slot] = penalties[slot] * agent.share(slot).excess(levels[slot]);
                tracker[slot] = (multipliers[slot] - mixed_multipliers[slot]) / penalties[slot];
                own[slot] += tracker[slot] - mixed_tracker[slot];
            }
        });
    }

    /// What was taken over a link that has gone is given back, so that Σd stays Σv.
    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, _, tracker, _, _, own, taken] = state else { return };
        agent.activity(x, own);
        for slot in 0..own.len() {
            own[slot] = agent.share(slot).excess(own[slot]);
            tracker[slot] = own[slot];
        }
        agent.add_links(taken, tracker);
    }
}
