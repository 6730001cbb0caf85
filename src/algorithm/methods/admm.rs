//! Relaxed ADMM on the dual, with one variable z for each row on each directed link.
//!
//! Chang, Hong and Wang (2015) give the dual-consensus form; Bastianello, Carli, Schenato and
//! Todescato (2021) show that it survives lost messages. With r = Σⱼ zᵢⱼ and s = Σⱼ ρᵢⱼ:
//!
//! ```text
//! xᵢ = argmin over its limits of fᵢ(x) + dist²(aᵢx + r, share) / 2s
//! λᵢ = excess(aᵢxᵢ + r, share) / s
//! send 2ρᵢⱼλᵢ − zᵢⱼ to j;  on receipt of q:  zⱼᵢ ← (1 − α) zⱼᵢ + α q
//! ```
//!
//! A numeric `rho` runs exactly this. `auto` adds two things, both on the timetable of `epoch`:
//!
//! - z splits into a price ρλ and a flow z − ρλ. Where flows moved more than prices in an epoch, ρ
//!   was too small. Each agent scales its own factor accordingly, and a link's ρ is the row's base
//!   value times the factors of its two ends.
//! - Linear costs make the iterates circle. Halpern's iteration, which pulls z back towards its value
//!   at the start of the epoch with weight 1/(k + 1), cancels the circling.
//!
//! On a faulty network the two ends may briefly differ about ρ, so `auto` sends price and flow
//! apart. That doubles the messages, but makes the fixed point independent of ρ.

use super::pieces::epoch;
use super::pieces::runaway::Runaway;
use crate::algorithm::api::agent::spring;
use crate::algorithm::api::method::Builder;
use crate::algorithm::layout::block::{map_lanes, vectorised, with_scratch, with_width};
use crate::algorithm::layout::{Coefficients, PerSlot};
use crate::algorithm::local::descent::Solver;
use crate::algorithm::{Array, Block, Extent, Field, Kernel, MULTIPLIERS, Method, Parameter, Setup};
use crate::problem::Interval;

pub(crate) static METHOD: Method = {
    let mut method = Method::built_by("admm", "relaxed ADMM on the dual; the default", Builder::Blocks(build))
        .with_parameters(&[
            Parameter::positive("rho", "penalty: how far activity moves for a difference in price").shown_as("ρ"),
            Parameter::between("alpha", 0.0, 1.0, "relaxation: weight of a received message").shown_as("α"),
        ])
        .assuming("convex costs; survives loss, delay and sleeping agents");
    method.survives_faults = true;
    method.footprint = (4, 4);
    method
};

const ABSORB: usize = 0;
const SOLVE: usize = 1;
const MESSAGE: usize = 3;
const PENALTY: usize = 4;
const FACTOR: usize = 7;

/// A link's ρ stays within the square of these times its base value.
const FACTORS: Interval = Interval::new(1e-5, 1e3);
/// The exponent with which a factor returns to 1 where nothing speaks for its value.
const TOWARDS_BASE: f64 = 0.02;
/// A row within one agent needs no agreement, so it can be far stiffer than a shared one, and stiffer still if it creeps.
const LOCAL_STIFFNESS: f64 = 100.0;
const LOCAL_FACTORS: Interval = Interval::new(1e-6, 1.0);

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Fixed,
    Adaptive,
    AdaptiveWithFaults,
}

struct Admm {
    fields: Vec<Field>,
    base_penalties: PerSlot,
    runaway: Runaway,
    alpha: f64,
    mode: Mode,
}

fn build(setup: &mut Setup<'_>) -> Box<dyn Kernel> {
    let (layout, fixed) = (setup.layout, setup.explicit("rho", 1.0).is_some());
    let penalties = setup.per_row("rho", |facts, row| 1.0 / facts.stiffness(row));
    let mode = if fixed {
        Mode::Fixed
    } else if setup.faulty {
        Mode::AdaptiveWithFaults
    } else {
        Mode::Adaptive
    };
    let alpha = setup.number("alpha", if mode == Mode::Adaptive { 1.0 } else { 0.5 });

    let multipliers = Field::per_row("λ");
    let mut fields = vec![
        Field::per_variable("x"),
        if mode == Mode::AdaptiveWithFaults { multipliers.sent_after(SOLVE) } else { multipliers },
        Field::new("z", Extent::Channel),
        Field::new(if mode == Mode::AdaptiveWithFaults { "flow" } else { "q" }, Extent::Channel).sent_after(SOLVE),
        Field::new("ρ", Extent::Channel),
    ];
    if !fixed {
        // A lost factor is soon sent again.
        let cadence = if setup.faulty { |iteration: u64| iteration.is_multiple_of(4) } else { epoch::is_last };
        let factor = Field::per_row("ρ factor").sent_after(SOLVE).only_when(cadence);
        fields.extend([Field::new("z anchor", Extent::Channel), Field::per_row("λ anchor"), factor]);
    }
    let base_penalties = PerSlot::new(layout, |_, node, row| {
        let alone = !fixed && layout.edges(node..node + 1).is_empty();
        if alone { penalties[row] / LOCAL_STIFFNESS } else { penalties[row] }
    });
    Box::new(Admm { fields, base_penalties, runaway: Runaway::new(setup), alpha, mode })
}

impl Kernel for Admm {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, block: &Block<'_>, state: &mut [&mut [f64]]) {
        if phase == ABSORB {
            return self.absorb(block, state);
        }
        let adapts = self.mode != Mode::Fixed && epoch::is_last(block.time.age);
        with_scratch([block.slots().len(); 3], |[levels, stiffnesses, previous]| {
            if adapts {
                previous.copy_from_slice(state[MULTIPLIERS]);
            }
            vectorised(
                #[inline(always)]
                || with_width!(block.layout.width, width => self.solve(block, state, levels, stiffnesses, width)),
            );
            if adapts {
                self.adapt(block, state, previous);
            }
        });
    }

    fn prepare(&self, block: &Block<'_>, state: &mut [&mut [f64]]) {
        let [_, multipliers, z, message, penalties, adaptation @ ..] = state else { return };
        let base = self.base_penalties.of(block.slots());
        block.for_each_channel(|slot, _, channel| {
            // A link that is not new keeps the penalty that its ends have adapted.
            let penalty =
                if self.mode == Mode::Fixed || penalties[channel] == 0.0 { base[slot] } else { penalties[channel] };
            z[channel] += penalty * multipliers[slot] - penalties[channel] * multipliers[slot];
            penalties[channel] = penalty;
            message[channel] = self.price_weight() * penalty * multipliers[slot] - z[channel];
        });
        if let [_, _, factors] = adaptation {
            factors.iter_mut().filter(|factor| **factor == 0.0).for_each(|factor| *factor = 1.0);
        }
    }

    fn keeps_time(&self) -> bool {
        self.mode != Mode::Fixed
    }

    fn adapted(&self, state: &[Array]) -> Option<(&'static str, f64)> {
        let penalties = state[PENALTY].iter().step_by(state[PENALTY].len() / 1000 * 2 + 1).copied();
        crate::problem::median(penalties).filter(|_| self.mode != Mode::Fixed).map(|median| ("rho", median))
    }
}

impl Admm {
    /// How many times ρλ is in a message; the receiver adds the rest itself.
    fn price_weight(&self) -> f64 {
        if self.mode == Mode::AdaptiveWithFaults { 1.0 } else { 2.0 }
    }

    fn absorb(&self, block: &Block<'_>, state: &mut [&mut [f64]]) {
        let [_, multipliers, z, _, penalties, adaptation @ ..] = state else { return };
        let (inbox, width) = (&block.inboxes[MESSAGE], block.layout.width);
        let [anchor, anchored_multipliers, ..] = adaptation else {
            return relax(block, z, self.alpha, None);
        };
        let age = epoch::age(block.time.age);
        if self.mode == Mode::AdaptiveWithFaults {
            let (multipliers, prices) = (block.sent(MULTIPLIERS), &block.inboxes[MULTIPLIERS]);
            block.for_each_channel(|_, edge, channel| {
                if inbox.is_fresh(edge) {
                    let received = inbox.on(edge, width)[channel % width]
                        + penalties[channel] * prices.on(edge, width)[channel % width];
                    z[channel] += self.alpha * (received - z[channel]);
                }
            });
            if block.time.is_news {
                anchor.copy_from_slice(z);
                anchored_multipliers.copy_from_slice(multipliers);
            }
            return self.agree_on_penalties(block, multipliers, z, penalties, Some((anchor, anchored_multipliers)));
        }
        if age > 0 && !block.time.is_news {
            return relax(block, z, self.alpha, Some((anchor, 1.0 / (age + 1) as f64)));
        }
        // A restart begins from the averaged point, which has shed the fastest oscillation.
        relax(block, z, self.alpha.min(0.5), None);
        self.agree_on_penalties(block, multipliers, z, penalties, None);
        anchor.copy_from_slice(z);
        anchored_multipliers.copy_from_slice(multipliers);
    }

    /// Sets each link's ρ from the factors of its ends, and moves z so that the flow stays as it is.
    fn agree_on_penalties(
        &self,
        block: &Block<'_>,
        multipliers: &[f64],
        z: &mut [f64],
        penalties: &mut [f64],
        mut anchor: Option<(&mut [f64], &[f64])>,
    ) {
        let (base, own, width) = (self.base_penalties.of(block.slots()), block.sent(FACTOR), block.layout.width);
        block.for_each_channel(|slot, edge, channel| {
            let penalty =
                base[slot] * (own[slot] * FACTORS.clip(block.inboxes[FACTOR].on(edge, width)[channel % width]));
            let change = penalty - std::mem::replace(&mut penalties[channel], penalty);
            z[channel] += change * multipliers[slot];
            if let Some((anchor, anchored_multipliers)) = &mut anchor {
                anchor[channel] += change * anchored_multipliers[slot];
            }
        });
    }

    #[inline(always)]
    fn solve(
        &self,
        block: &Block<'_>,
        state: &mut [&mut [f64]],
        levels: &mut [f64],
        stiffnesses: &mut [f64],
        width: usize,
    ) {
        let [x, multipliers, z, message, penalties, adaptation @ ..] = state else { return };
        let factors = adaptation.last().map_or(&[][..], |factors| factors);
        let base = self.base_penalties.of(block.slots());
        for (node, edges) in block.node_edges() {
            let (levels, sums) = (&mut levels[node * width..][..width], &mut stiffnesses[node * width..][..width]);
            let channels = edges.start * width..edges.end * width;
            if edges.is_empty() {
                // With nobody to talk to, this is the method of multipliers.
                for lane in 0..width {
                    sums[lane] = base[node * width + lane] * factors.get(node * width + lane).unwrap_or(&1.0);
                    levels[lane] = sums[lane] * multipliers[node * width + lane];
                }
            } else {
                sum_lanes(&z[channels.clone()], levels);
                sum_lanes(&penalties[channels], sums);
            }
        }
        stiffnesses.iter_mut().for_each(|sum| *sum = 1.0 / *sum);
        let solver = if self.mode == Mode::Fixed { Solver::Iterative } else { Solver::Direct };
        respond(block, x, levels, stiffnesses, solver, width);

        let (min, max) = block.shares();
        for ((multiplier, (&level, &stiffness)), (&min, &max)) in
            multipliers.iter_mut().zip(levels.iter().zip(&*stiffnesses)).zip(min.iter().zip(max))
        {
            *multiplier = stiffness * Interval::new(min, max).excess(level);
        }
        let weight = self.price_weight();
        for (node, edges) in block.node_edges() {
            let (own, channels) = (&multipliers[node * width..][..width], edges.start * width..edges.end * width);
            let inputs = z[channels.clone()].chunks_exact(width).zip(penalties[channels.clone()].chunks_exact(width));
            for (message, (z, penalties)) in message[channels].chunks_exact_mut(width).zip(inputs) {
                map_lanes(message, [penalties, own, z], move |_, [penalty, own, z]| weight * penalty * own - z);
            }
        }
    }

    /// Compares how far flows and prices moved in this epoch, each in the metric of ρ.
    fn adapt(&self, block: &Block<'_>, state: &mut [&mut [f64]], previous: &[f64]) {
        let [_, multipliers, z, message, penalties, anchor, anchored_multipliers, factors] = state else { return };
        let (base, width) = (self.base_penalties.of(block.slots()), block.layout.width);
        for (node, edges) in block.node_edges() {
            for (lane, slot) in (node * width..(node + 1) * width).enumerate() {
                let price_move = multipliers[slot] - anchored_multipliers[slot];
                let runs_away = self.runaway.is_growing(block, slot, anchored_multipliers[slot], multipliers[slot]);
                if edges.is_empty() {
                    // A price that moves at a steady pace has far to go.
                    let pace =
                        (multipliers[slot] - previous[slot]) * (epoch::age(block.time.age) + 1) as f64 / price_move;
                    if (0.8..1.25).contains(&pace) && price_move.abs() > 1e-12 * multipliers[slot].abs() && !runs_away {
                        factors[slot] = LOCAL_FACTORS.clip(factors[slot] / 4.0);
                    }
                    continue;
                }
                let (mut flows, mut prices, mut total) = (0.0, 0.0, 0.0);
                for channel in edges.clone().map(|edge| edge * width + lane) {
                    let penalty = penalties[channel];
                    // Equal floors keep rounding noise from steering ρ once nothing moves.
                    let noise = (1e-12 * z[channel]).powi(2) / penalty;
                    flows += (z[channel] - anchor[channel] - penalty * price_move).powi(2) / penalty + noise;
                    prices += penalty * price_move * price_move + noise;
                    total += penalty;
                }
                let neighbours = total / (edges.len() as f64 * base[slot] * factors[slot]);
                let smoothed =
                    factors[slot].powf(1.0 - TOWARDS_BASE) * epoch::rebalance(neighbours, factors[slot], f64::INFINITY);
                let change = epoch::rebalance(flows, prices, 2.0);
                factors[slot] = FACTORS.clip(smoothed * if runs_away { change.max(1.0) } else { change });
            }
        }
        for agent in self.runaway.to_forget(block, multipliers) {
            let (slots, channels) = (block.part_of(Extent::Slot, agent), block.part_of(Extent::Channel, agent));
            multipliers[slots.clone()].fill(0.0);
            factors[slots].fill(1.0);
            z[channels.clone()].fill(0.0);
            message[channels].fill(0.0);
        }
        if self.mode == Mode::AdaptiveWithFaults {
            anchor.copy_from_slice(z);
            anchored_multipliers.copy_from_slice(multipliers);
        }
    }
}

/// Moves z towards the fresh messages, and then towards an anchor with the given weight.
fn relax(block: &Block<'_>, z: &mut [f64], alpha: f64, halpern: Option<(&[f64], f64)>) {
    let (inbox, edges) = (&block.inboxes[MESSAGE], block.layout.edges(block.nodes()));
    vectorised(
        #[inline(always)]
        || {
            let (anchor, weight) = halpern.unwrap_or_default();
            with_width!(inbox.width, width => for (place, (z, edge)) in z.chunks_exact_mut(width).zip(edges).enumerate() {
                let received = inbox.on(edge, width);
                if halpern.is_some() {
                    map_lanes(z, [received, &anchor[place * width..][..width]], move |z, [received, anchor]| {
                        let relaxed = z + alpha * (received - z);
                        relaxed + weight * (anchor - relaxed)
                    });
                } else if inbox.is_fresh(edge) {
                    map_lanes(z, [received], move |z, [received]| z + alpha * (received - z));
                }
            });
        },
    );
}

#[inline(always)]
fn sum_lanes(values: &[f64], sums: &mut [f64]) {
    let width = sums.len();
    // Adding up in registers spares a store and a load for each link.
    let (fours, rest) = sums.as_chunks_mut::<4>();
    for (group, sums) in fours.iter_mut().enumerate() {
        *sums = values
            .chunks_exact(width)
            .fold([0.0; 4], |sums, link| std::array::from_fn(|lane| sums[lane] + link[4 * group + lane]));
    }
    for (sum, lane) in rest.iter_mut().zip(width / 4 * 4..) {
        *sum = values.chunks_exact(width).map(|link| link[lane]).sum();
    }
}

/// Each agent's local minimisation. Adds its `a·x` to `levels`.
#[inline(always)]
fn respond(block: &Block<'_>, x: &mut [f64], levels: &mut [f64], stiffnesses: &[f64], solver: Solver, width: usize) {
    let (layout, (min, max)) = (block.layout, block.shares());
    let (first_slot, first_variable) = (block.slots().start, block.variables().start);
    for place in block.agents.clone() {
        let own = layout.slots(place..place + 1);
        let count = if layout.nodes_are_agents() { width } else { own.len() };
        let slots = own.start - first_slot..own.start - first_slot + count;
        let (levels, stiffnesses, min, max) =
            (&mut levels[slots.clone()], &stiffnesses[slots.clone()], &min[slots.clone()], &max[slots]);
        if let Coefficients::Dense(values) = &layout.coefficients
            && layout.only_equalities
            && let variable = &layout.problem.variables()[layout.agent(place)]
            && variable.cost.extra.is_none()
        {
            // Equality rows and a quadratic cost make one parabola.
            let values = &values[own.start..][..count];
            let (mut slope, mut curvature) = (variable.cost.linear, 2.0 * variable.cost.quadratic);
            for slot in 0..count {
                let weight = values[slot] * stiffnesses[slot];
                (slope, curvature) = (slope + weight * (levels[slot] - min[slot]), curvature + weight * values[slot]);
            }
            if curvature > 0.0 {
                let best = variable.limits.clip(-slope / curvature);
                x[place - first_variable] = best;
                (0..count).for_each(|slot| levels[slot] += values[slot] * best);
                continue;
            }
        }
        let variables = layout.variables(place..place + 1);
        let x = &mut x[variables.start - first_variable..variables.end - first_variable];
        block.only(place).minimise(x, levels, solver, |slot, level| {
            spring(Interval::new(min[slot], max[slot]), stiffnesses[slot], level)
        });
    }
}
