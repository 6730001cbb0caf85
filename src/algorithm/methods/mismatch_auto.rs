//! `mismatch` with `step: auto`: the same dynamics, with steps τ, σ and η that each agent sets for
//! itself.
//!
//! ```text
//! x⁺ = argmin over its limits of f(x) + νᵀaᵢx + (x − u)² / 2τ        u is the iterate behind x
//! y⁺ = y − σ L ν
//! ν⁺ = η · excess(ν/η + aᵢ(2x⁺ − u) + L (2y⁺ − y))
//! ```
//!
//! [`Weights`] sets the steps in each epoch, and u, y and ν then follow [`Halpern`]'s iteration. On
//! a faulty network the steps stay fixed and there are no restarts.

use super::pieces::epoch;
use super::pieces::halpern::Halpern;
use super::pieces::primal_dual::{DUAL, PRIMAL, ascend};
use super::pieces::weights::{Steps, Weights};
use crate::{Agent, Fields, PerRow, PerVariable, Rule, Setup};

pub(crate) struct AutoMismatch {
    pub(crate) weights: Weights,
}

pub(crate) struct State<'a> {
    pub(crate) x: PerVariable<'a>,
    pub(crate) price: PerRow<'a>,
    pub(crate) y: PerRow<'a>,
    pub(crate) y_ahead: PerRow<'a>,
    /// u.
    pub(crate) iterate: PerVariable<'a>,
    pub(crate) steps: Steps<'a>,
    /// aᵢᵀν, and then 2x⁺ − u.
    pub(crate) work: PerVariable<'a>,
    pub(crate) activity: PerRow<'a>,
    spread: PerRow<'a>,
}

impl AutoMismatch {
    pub(super) fn new(setup: &Setup<'_>) -> Self {
        Self {
            weights: Weights::new(setup),
        }
    }

    pub(crate) fn halpern(&self, iteration: u64) -> Halpern {
        if self.weights.adapts {
            Halpern::reflected(iteration)
        } else {
            Halpern::PLAIN
        }
    }
}

impl Rule for AutoMismatch {
    type State<'a> = State<'a>;

    #[inline(always)]
    fn state<'a>(&'a self, fields: &mut Fields<'a>) -> State<'a> {
        State {
            x: fields.per_variable("x"),
            price: fields.sent_after(DUAL).per_row("ν"),
            y: fields.per_row("y"),
            y_ahead: fields.sent_after(PRIMAL).per_row("y ahead"),
            iterate: fields.per_variable("x iterate"),
            steps: self.weights.state(fields, DUAL),
            work: fields.scratch().per_variable("work"),
            activity: fields.scratch().per_row("activity"),
            spread: fields.scratch().per_row("Laplacian"),
        }
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: State<'_>) {
        let State {
            mut x,
            mut price,
            mut y,
            mut y_ahead,
            mut iterate,
            mut steps,
            mut work,
            mut activity,
            mut spread,
        } = state;
        let halpern = self.halpern(agent.iteration());
        if phase == PRIMAL {
            if self.weights.adapts && epoch::begins(agent) {
                steps.restart(agent, &iterate, &y, &price);
            }
            agent.pull(&price, &mut work);
            for (index, variable) in agent.variables().iter().enumerate() {
                x[index] = variable.proximal(work[index], iterate[index], steps.x[index]);
            }
            price.laplacian(agent, &mut spread);
            for row in agent.slots() {
                let next = y[row] - steps.y[row] * spread[row];
                y_ahead[row] = 2.0 * next - y[row];
                y[row] = halpern.step(y[row], next, steps.y_anchor[row]);
            }
            return;
        }
        for index in 0..x.len() {
            work[index] = 2.0 * x[index] - iterate[index];
            iterate[index] = halpern.step(iterate[index], x[index], steps.x_anchor[index]);
        }
        agent.activity(&work, &mut activity);
        y_ahead.laplacian(agent, &mut spread);
        for row in agent.slots() {
            let next = ascend(
                price[row],
                steps.price[row],
                activity[row] + spread[row],
                row.share,
            );
            price[row] = halpern.step(price[row], next, steps.price_anchor[row]);
        }
        if self.weights.adapts && epoch::is_last(agent.iteration()) {
            steps.adapt(agent, &x, &mut y, &mut price);
        }
    }

    fn prepare(&self, agent: &Agent<'_>, mut state: State<'_>) {
        state.iterate.copy_from_slice(&state.x);
        state.steps.prepare(agent, &state.x, &state.y, &state.price);
    }

    fn keeps_time(&self) -> bool {
        self.weights.adapts
    }
}
