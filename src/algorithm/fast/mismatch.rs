//! `mismatch` with a numeric step, vectorised, with the Laplacian fused into the updates.

use std::sync::Arc;

use super::quadratics::Quadratics;
use crate::algorithm::api::{Bound, Parts, Vectorised};
use crate::algorithm::layout::Block;
use crate::algorithm::layout::lanes::vectorised;
use crate::algorithm::methods::mismatch::{Mismatch, State};
use crate::algorithm::methods::pieces::primal_dual::{PRIMAL, ascend, descend};
use crate::problem::Interval;

pub(super) struct FastMismatch {
    pub(super) bound: Arc<Bound<Mismatch>>,
    pub(super) quadratics: Option<Quadratics>,
}

impl Vectorised for FastMismatch {
    fn update(&self, phase: usize, block: &Block<'_>, parts: &mut Parts<'_>) -> bool {
        self.bound.whole_block(block, parts, |state| {
            vectorised(
                #[inline(always)]
                || {
                    if phase == PRIMAL {
                        self.primal(block, state)
                    } else {
                        self.dual(block, state)
                    }
                },
            );
        });
        true
    }
}

impl FastMismatch {
    #[inline(always)]
    fn primal(&self, block: &Block<'_>, mut state: State<'_>) {
        let Mismatch {
            step,
            extrapolation,
        } = self.bound.rule;
        block.with_laplacian(
            state.price.inbox(),
            [&mut state.y, &mut state.y_ahead],
            [],
            move |spread, [y, _], []| [y - step * spread, y - step * extrapolation * spread],
        );
        block.pull(&state.price, &mut state.pull);
        let count = state.x.len();
        let x = &mut state.x[..count];
        let ahead = &mut state.x_ahead[..count];
        let pulls = &state.pull[..count];
        let Some(quadratics) = &self.quadratics else {
            for (index, variable) in block.each_variable().enumerate() {
                let next = descend(variable, x[index], pulls[index], step);
                ahead[index] = x[index] + extrapolation * (next - x[index]);
                x[index] = next;
            }
            return;
        };
        quadratics.for_each(
            block,
            count,
            #[inline(always)]
            |index, curvature, slope, limits| {
                let old = x[index];
                let next = limits.clip(old - step * (curvature * old + slope + pulls[index]));
                x[index] = next;
                ahead[index] = old + extrapolation * (next - old);
            },
        );
    }

    #[inline(always)]
    fn dual(&self, block: &Block<'_>, mut state: State<'_>) {
        let step = self.bound.rule.step;
        let inbox = state.y_ahead.inbox();
        let (min, max) = block.shares();
        block.activity(&state.x_ahead, &mut state.activity);
        if block.layout.only_equalities {
            // The same arithmetic as in `ascend`, without the comparisons.
            return block.with_laplacian(
                inbox,
                [&mut state.price],
                [&state.activity, min],
                move |spread, [old], [activity, share]| {
                    [old + step * (activity + spread) - step * share]
                },
            );
        }
        block.with_laplacian(
            inbox,
            [&mut state.price],
            [&state.activity, min, max],
            move |spread, [old], [activity, min, max]| {
                [ascend(
                    old,
                    step,
                    activity + spread,
                    Interval::new(min, max),
                )]
            },
        );
    }
}
