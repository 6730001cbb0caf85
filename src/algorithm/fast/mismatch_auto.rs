//! `mismatch` on `auto`, vectorised, with the Laplacian fused into the updates.

use std::sync::Arc;

use super::quadratics::Quadratics;
use crate::algorithm::api::{Agent, Bound, Parts, Vectorised};
use crate::algorithm::layout::Block;
use crate::algorithm::layout::lanes::vectorised;
use crate::algorithm::methods::mismatch_auto::{AutoMismatch, State};
use crate::algorithm::methods::pieces::epoch;
use crate::algorithm::methods::pieces::halpern::Halpern;
use crate::algorithm::methods::pieces::primal_dual::{PRIMAL, ascend};
use crate::problem::Interval;

pub(super) struct FastAutoMismatch {
    pub(super) bound: Arc<Bound<AutoMismatch>>,
    pub(super) quadratics: Option<Quadratics>,
}

impl Vectorised for FastAutoMismatch {
    fn update(&self, phase: usize, block: &Block<'_>, parts: &mut Parts<'_>) -> bool {
        let adapts = self.bound.rule.weights.adapts;
        let age = block.clock.age;
        if adapts && phase == PRIMAL && (block.clock.was_restarted || epoch::age(age) == 0) {
            self.bound.as_one_agent(block, parts, |agent, mut own| {
                own.steps.restart(agent, &own.iterate, &own.y, &own.price)
            });
        }
        let halpern = self.bound.rule.halpern(age);
        self.bound.whole_block(block, parts, |state| {
            vectorised(
                #[inline(always)]
                || {
                    if phase == PRIMAL {
                        primal(block, state, halpern, self.quadratics.as_ref())
                    } else {
                        dual(block, state, halpern)
                    }
                },
            );
        });
        let adapt = |agent: &Agent<'_>, mut own: State<'_>| {
            own.steps.adapt(agent, &own.x, &mut own.y, &mut own.price)
        };
        match adapts && phase != PRIMAL && epoch::is_last(age) {
            // A dual reset covers all rows of one agent, so agents cannot be merged here.
            true if block.clock.follows_event => self.bound.each_agent(block, parts, adapt),
            true => self.bound.as_one_agent(block, parts, adapt),
            false => {}
        }
        true
    }
}

#[inline(always)]
fn primal(
    block: &Block<'_>,
    mut state: State<'_>,
    halpern: Halpern,
    quadratics: Option<&Quadratics>,
) {
    block.pull(&state.price, &mut state.work);
    let count = state.x.len();
    let x = &mut state.x[..count];
    let pulls = &state.work[..count];
    let iterate = &state.iterate[..count];
    let steps = &state.steps.x[..count];
    if let Some(quadratics) = quadratics {
        quadratics.for_each(
            block,
            count,
            #[inline(always)]
            |index, curvature, slope, limits| {
                let stiffness = 1.0 / steps[index];
                x[index] = limits.clip(
                    (iterate[index] * stiffness - slope - pulls[index]) / (curvature + stiffness),
                );
            },
        );
    } else {
        for (index, variable) in block.each_variable().enumerate() {
            x[index] = variable.proximal(pulls[index], iterate[index], steps[index]);
        }
    }
    let outputs = [&mut *state.y, &mut state.y_ahead];
    let inputs = [&*state.steps.y, &state.steps.y_anchor];
    block.with_laplacian(
        state.price.inbox(),
        outputs,
        inputs,
        move |spread, [old, _], [step, anchor]| {
            let next = old - step * spread;
            [halpern.step(old, next, anchor), 2.0 * next - old]
        },
    );
}

#[inline(always)]
fn dual(block: &Block<'_>, mut state: State<'_>, halpern: Halpern) {
    let steps = &state.steps;
    let (min, max) = block.shares();
    for ((ahead, iterate), (&x, &anchor)) in state
        .work
        .iter_mut()
        .zip(&mut *state.iterate)
        .zip(state.x.iter().zip(&*steps.x_anchor))
    {
        *ahead = 2.0 * x - *iterate;
        *iterate = halpern.step(*iterate, x, anchor);
    }
    block.activity(&state.work, &mut state.activity);
    let inputs = [
        &*state.activity,
        &steps.price,
        &steps.price_anchor,
        min,
        max,
    ];
    block.with_laplacian(
        state.y_ahead.inbox(),
        [&mut state.price],
        inputs,
        move |spread, [old], [activity, step, anchor, min, max]| {
            [halpern.step(
                old,
                ascend(old, step, activity + spread, Interval::new(min, max)),
                anchor,
            )]
        },
    );
}
