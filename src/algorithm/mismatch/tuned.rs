//! `mismatch` with `step: auto`: the same dynamics, with steps that each agent sets for itself.
//!
//! Each agent keeps a weight ω (price per unit of activity) for each row. Its steps follow from its
//! own and its neighbours' weights by Pock and Chambolle's diagonal rule, so any weights are stable.
//! After each epoch ω moves towards the ratio of dual to primal movement, and within an epoch the
//! iterates are reflected and pulled towards their starting point (Halpern). On a faulty network
//! the weights stay fixed and there are no restarts.

use super::super::block::{vectorised, with_scratch};
use super::super::layout::PerSlot;
use super::super::{Block, Field, Kernel, MULTIPLIERS, Setup, epoch};
use super::{AHEAD, DUAL, PRIMAL, SHARED_FIELDS, ascend};
use crate::problem::{Interval, median};

const WEIGHT: usize = 8;
/// Exponents of the pulls on ω, towards the neighbours' mean and back towards its first value.
/// Without the last, a weight that shrinks can freeze its multiplier and keep shrinking.
const DOWN_TO_NEIGHBOURS: f64 = 0.4;
const UP_TO_NEIGHBOURS: f64 = 0.1;
const TOWARDS_START: f64 = 0.09;
/// Weights rise warily: many agents whose prices creep would outvote one whose y has far to go.
const MOST_GROWTH: f64 = 1.3;

pub(super) struct Tuned {
    fields: Vec<Field>,
    row_sizes: PerSlot,
    first_weights: PerSlot,
    caps: Vec<f64>,
    /// Undoes the scale of the link weights.
    link_scale: f64,
    /// The step of a variable that is in no row.
    free_step: f64,
    restarts: bool,
}

/// How far past the plain update an iterate goes, and how strongly it is then pulled to its anchor.
#[derive(Clone, Copy)]
struct Blend {
    reflection: f64,
    pull: f64,
}

impl Blend {
    #[inline(always)]
    fn of(self, old: f64, new: f64, anchor: f64) -> f64 {
        let reflected = old + self.reflection * (new - old);
        reflected + self.pull * (anchor - reflected)
    }
}

impl Tuned {
    pub(super) fn new(setup: &Setup<'_>) -> Self {
        let (layout, sizes, restarts) = (setup.layout, setup.row_sizes(), !setup.faulty);
        let narrowness = setup.narrowness();
        let weights = Field::per_row("ω").sent_after(DUAL).only_when(if restarts { epoch::is_last } else { |_| false });
        let extra = [
            Field::per_variable("x iterate"),
            Field::per_variable("x anchor"),
            Field::per_row("y anchor"),
            Field::per_row("ν anchor"),
            weights,
            Field::per_variable("x step"),
            Field::per_row("y step"),
            Field::per_row("ν step"),
        ];
        Self {
            fields: SHARED_FIELDS.into_iter().chain(extra).collect(),
            row_sizes: PerSlot::new(layout, |_, _, row| sizes[row]),
            first_weights: PerSlot::new(layout, |_, _, row| {
                setup.price_per_unit() / (sizes[row] * sizes[row] * narrowness[row])
            }),
            caps: setup.multiplier_caps(),
            link_scale: 1.0 / median(layout.problem.graph.links().take(4096).map(|link| link.2)).unwrap_or(1.0),
            free_step: 1e3 / setup.price_per_unit(),
            restarts,
        }
    }

    fn blend(&self, iteration: u64) -> Blend {
        if !self.restarts || epoch::is_last(iteration) {
            return Blend { reflection: 1.0, pull: 0.0 };
        }
        Blend { reflection: 2.0, pull: 1.0 / (epoch::age(iteration) + 2) as f64 }
    }

    /// Anchors the iterates and sets the steps. `spread` is `L ω`.
    fn restart(&self, block: &Block<'_>, state: &mut [&mut [f64]], own: [&[f64]; 2], spread: &[f64]) {
        let [_, _, y, _, iterate, x_anchor, y_anchor, dual_anchor, _, x_steps, y_steps, dual_steps] = state else {
            return;
        };
        let ([multipliers, weights], sizes) = (own, self.row_sizes.of(block.slots()));
        x_anchor.copy_from_slice(iterate);
        y_anchor.copy_from_slice(y);
        dual_anchor.copy_from_slice(multipliers);
        x_steps.fill(0.0);
        dual_steps.fill(0.0);
        block.for_each_entry(|variable, slot, value| {
            x_steps[variable] += value.abs() * sizes[slot] * weights[slot];
            dual_steps[slot] += value.abs() / sizes[slot];
        });
        // Stale messages erode the stability margin.
        let margin = if self.restarts { 1.0 } else { 0.25 };
        x_steps.iter_mut().for_each(|sum| *sum = if *sum > 0.0 { margin / *sum } else { self.free_step });
        for slot in 0..weights.len() {
            let reach = 2.0 * self.degree(block, slot);
            let row_sum = dual_steps[slot] + reach * self.link_scale;
            dual_steps[slot] = if row_sum > 0.0 { margin * weights[slot] / row_sum } else { weights[slot] };
            y_steps[slot] =
                if reach > 0.0 { margin * self.link_scale / (reach * weights[slot] - spread[slot]) } else { 0.0 };
        }
    }

    fn degree(&self, block: &Block<'_>, slot: usize) -> f64 {
        block.layout.degrees[block.nodes().start + slot / block.layout.width]
    }

    fn adapt(&self, block: &Block<'_>, state: &mut [&mut [f64]], primal_moves: &mut [f64]) {
        let [x, multipliers, y, _, _, x_anchor, y_anchor, dual_anchor, weights, _, y_steps, dual_steps] = state else {
            return;
        };
        let (sizes, first) = (self.row_sizes.of(block.slots()), self.first_weights.of(block.slots()));
        primal_moves.fill(0.0);
        block.for_each_entry(|variable, slot, value| {
            primal_moves[slot] +=
                (x[variable] - x_anchor[variable]).powi(2) * value.abs() * sizes[slot] * weights[slot];
        });
        for slot in 0..weights.len() {
            let (weight, degree) = (weights[slot], self.degree(block, slot));
            let mut neighbours = weight;
            if degree > 0.0 {
                primal_moves[slot] += (y[slot] - y_anchor[slot]).powi(2) / y_steps[slot];
                neighbours = (self.link_scale / (y_steps[slot] * degree) - weight).max(1e-6 * weight);
            }
            let dual_move = (multipliers[slot] - dual_anchor[slot]).powi(2) / dual_steps[slot];
            let noise = (1e-12 * multipliers[slot]).powi(2) / dual_steps[slot];
            let exponent = if neighbours > weight { UP_TO_NEIGHBOURS } else { DOWN_TO_NEIGHBOURS };
            let pulls = (neighbours / weight).powf(exponent) * (first[slot] / weight).powf(TOWARDS_START);
            let factor = pulls * epoch::rebalance(dual_move + noise, primal_moves[slot] + noise, 3.0).min(MOST_GROWTH);
            weights[slot] = (weight * factor).clamp(1e-4 * first[slot], 1e4 * first[slot]);
        }
    }

    #[inline(always)]
    fn primal(&self, block: &Block<'_>, state: &mut [&mut [f64]], prices: &mut [f64]) {
        let [x, _, y, ahead, iterate, _, y_anchor, _, _, x_steps, y_steps, _] = state else { return };
        block.pull(block.sent(MULTIPLIERS), prices);
        for (index, variable) in block.each_variable().enumerate() {
            x[index] = variable.proximal(prices[index], iterate[index], x_steps[index]);
        }
        let blend = self.blend(block.iteration);
        block.with_laplacian(MULTIPLIERS, [y, ahead], [y_steps, y_anchor], move |spread, [old, _], [step, anchor]| {
            let next = old - step * spread;
            [blend.of(old, next, anchor), 2.0 * next - old]
        });
    }

    #[inline(always)]
    fn dual(&self, block: &Block<'_>, state: &mut [&mut [f64]], activities: &mut [f64], ahead: &mut [f64]) {
        let [x, multipliers, _, _, iterate, x_anchor, _, anchor, _, _, _, steps] = state else { return };
        let (blend, (min, max)) = (self.blend(block.iteration), block.shares());
        for ((ahead, iterate), (&x, &anchor)) in ahead.iter_mut().zip(&mut **iterate).zip(x.iter().zip(&**x_anchor)) {
            (*ahead, *iterate) = (2.0 * x - *iterate, blend.of(*iterate, x, anchor));
        }
        block.activity(ahead, activities);
        let inputs = [&*activities, steps, anchor, min, max];
        block.with_laplacian(AHEAD, [multipliers], inputs, move |spread, [old], [activity, step, anchor, min, max]| {
            [blend.of(old, ascend(old, step, activity + spread, Interval::new(min, max)), anchor)]
        });
    }
}

impl Kernel for Tuned {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, block: &Block<'_>, state: &mut [&mut [f64]]) {
        with_scratch([block.slots().len(), block.variables().len()], |[per_slot, per_variable]| {
            if phase == PRIMAL {
                if self.restarts && epoch::age(block.iteration) == 0 {
                    block.laplacian(WEIGHT, per_slot);
                    self.restart(block, state, [block.sent(MULTIPLIERS), block.sent(WEIGHT)], per_slot);
                }
                return vectorised(
                    #[inline(always)]
                    || self.primal(block, state, per_variable),
                );
            }
            vectorised(
                #[inline(always)]
                || self.dual(block, state, per_slot, per_variable),
            );
            if self.restarts && epoch::is_last(block.iteration) {
                self.adapt(block, state, per_slot);
            }
        });
    }

    fn prepare(&self, block: &Block<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, y, ahead, iterate, _, _, _, weights, ..] = state else { return };
        block.cap(multipliers, &self.caps);
        let (first, multipliers) = (self.first_weights.of(block.slots()), multipliers.to_vec());
        weights.copy_from_slice(first);
        iterate.copy_from_slice(x);
        ahead.copy_from_slice(y);
        self.restart(block, state, [&multipliers, first], &vec![0.0; first.len()]);
    }
}
