//! `mismatch` with `step: auto`: the same dynamics, with steps that each agent sets for itself.
//!
//! Each agent keeps a weight ω (price per unit of activity) for each row. Its steps follow from its
//! own and its neighbours' weights by Pock and Chambolle's diagonal rule, so any weights are stable.
//! After each epoch ω moves towards the ratio of dual to primal movement, and within an epoch the
//! iterates are reflected and pulled towards their starting point (Halpern). On a faulty network
//! the weights stay fixed and there are no restarts.

use super::mismatch::{AHEAD, DUAL, PRIMAL, SHARED_FIELDS, ascend};
use super::pieces::epoch;
use super::pieces::runaway::Runaway;
use crate::algorithm::layout::PerSlot;
use crate::algorithm::layout::block::{vectorised, with_scratch};
use crate::algorithm::{Block, Extent, Field, Kernel, MULTIPLIERS, Setup};
use crate::problem::{Interval, median};

const WEIGHT: usize = 8;
/// Exponents of the pulls on ω, towards the neighbours' mean and back towards its first value.
/// Without the last, a weight that shrinks can freeze its multiplier and keep shrinking.
const DOWN_TO_NEIGHBOURS: f64 = 0.4;
const UP_TO_NEIGHBOURS: f64 = 0.1;
const TOWARDS_START: f64 = 0.09;
/// Weights rise warily: many agents whose prices creep would outvote one whose y has far to go.
const MOST_GROWTH: f64 = 1.3;

pub(crate) struct Tuned {
    fields: Vec<Field>,
    activities: PerSlot,
    first_weights: PerSlot,
    runaway: Runaway,
    /// Each variable's size, and its step if it is in no row.
    sizes: Vec<(f64, f64)>,
    /// Undoes the scale of the link weights.
    link_scale: f64,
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
    pub(crate) fn new(setup: &Setup<'_>) -> Self {
        let (layout, facts, restarts) = (setup.layout, setup.facts, !setup.faulty);
        let columns = layout.all().flat_map(|place| layout.problem.agents.columns(layout.agent(place)));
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
            activities: PerSlot::new(layout, |_, _, row| facts.activity(row)),
            first_weights: PerSlot::new(layout, |_, _, row| facts.stiffness(row)),
            runaway: Runaway::new(setup),
            sizes: columns
                .map(|column| facts.scales.variables[column])
                .map(|own| (own.size, 1e3 * own.size / own.price))
                .collect(),
            link_scale: 1.0 / median(facts.problem.graph.links().take(4096).map(|link| link.2)).unwrap_or(1.0),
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
        let ([multipliers, weights], activities, sizes) =
            (own, self.activities.of(block.slots()), &self.sizes[block.variables()]);
        x_anchor.copy_from_slice(iterate);
        y_anchor.copy_from_slice(y);
        dual_anchor.copy_from_slice(multipliers);
        x_steps.fill(0.0);
        dual_steps.fill(0.0);
        block.for_each_entry(|variable, slot, value| {
            let unit = activities[slot] / sizes[variable].0;
            x_steps[variable] += value.abs() * unit * weights[slot];
            dual_steps[slot] += value.abs() / unit;
        });
        // Stale messages erode the stability margin.
        let margin = if self.restarts { 1.0 } else { 0.25 };
        x_steps.iter_mut().zip(sizes).for_each(|(sum, size)| *sum = if *sum > 0.0 { margin / *sum } else { size.1 });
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
        let (activities, first) = (self.activities.of(block.slots()), self.first_weights.of(block.slots()));
        let sizes = &self.sizes[block.variables()];
        primal_moves.fill(0.0);
        block.for_each_entry(|variable, slot, value| {
            primal_moves[slot] += (x[variable] - x_anchor[variable]).powi(2) * value.abs() * activities[slot]
                / sizes[variable].0
                * weights[slot];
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
        for slots in
            self.runaway.to_forget(block, multipliers).into_iter().map(|agent| block.part_of(Extent::Slot, agent))
        {
            multipliers[slots.clone()].fill(0.0);
            y[slots.clone()].fill(0.0);
            weights[slots.clone()].copy_from_slice(&first[slots]);
        }
    }

    #[inline(always)]
    fn primal(&self, block: &Block<'_>, state: &mut [&mut [f64]], prices: &mut [f64]) {
        let [x, _, y, ahead, iterate, _, y_anchor, _, _, x_steps, y_steps, _] = state else { return };
        block.pull(block.sent(MULTIPLIERS), prices);
        for (index, variable) in block.each_variable().enumerate() {
            x[index] = variable.proximal(prices[index], iterate[index], x_steps[index]);
        }
        let blend = self.blend(block.time.age);
        block.with_laplacian(MULTIPLIERS, [y, ahead], [y_steps, y_anchor], move |spread, [old, _], [step, anchor]| {
            let next = old - step * spread;
            [blend.of(old, next, anchor), 2.0 * next - old]
        });
    }

    #[inline(always)]
    fn dual(&self, block: &Block<'_>, state: &mut [&mut [f64]], activities: &mut [f64], ahead: &mut [f64]) {
        let [x, multipliers, _, _, iterate, x_anchor, _, anchor, _, _, _, steps] = state else { return };
        let (blend, (min, max)) = (self.blend(block.time.age), block.shares());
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
                if self.restarts && (block.time.is_news || epoch::age(block.time.age) == 0) {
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
            if self.restarts && epoch::is_last(block.time.age) {
                self.adapt(block, state, per_slot);
            }
        });
    }

    fn prepare(&self, block: &Block<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, _, _, iterate, _, _, _, weights, ..] = state else { return };
        for (weight, &first) in weights.iter_mut().zip(self.first_weights.of(block.slots())) {
            *weight = if *weight > 0.0 && self.restarts { *weight } else { first };
        }
        iterate.copy_from_slice(x);
        let own = [multipliers.to_vec(), weights.to_vec()];
        self.restart(block, state, [&own[0], &own[1]], &vec![0.0; own[0].len()]);
    }

    fn keeps_time(&self) -> bool {
        self.restarts
    }
}
