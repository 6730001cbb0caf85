//! `admm`, vectorised over a block of agents.

use std::ops::Range;
use std::sync::Arc;

use crate::algorithm::api::{Agent, Bound, Parts, Rule, Vectorised};
use crate::algorithm::layout::Block;
use crate::algorithm::layout::lanes::{map_lanes, vectorised, with_width};
use crate::algorithm::methods::admm::{ABSORB, Admm, State};
use crate::algorithm::methods::pieces::epoch;
use crate::algorithm::methods::pieces::halpern::{Halpern, restarting};
use crate::problem::Interval;

pub(super) struct FastAdmm(pub(super) Arc<Bound<Admm>>);

impl Vectorised for FastAdmm {
    fn update(&self, phase: usize, block: &Block<'_>, parts: &mut Parts<'_>) -> bool {
        let admm = &self.0.rule;
        let age = block.clock.age;
        if phase == ABSORB {
            if admm.sends_price {
                self.0.as_one_agent(block, parts, |agent, state| {
                    admm.update(ABSORB, agent, state)
                });
                return true;
            }
            let restarts =
                admm.tuning.is_some() && (block.clock.was_restarted || epoch::age(age) == 0);
            let (alpha, halpern) = if restarts {
                (restarting(admm.alpha), None)
            } else {
                (admm.alpha, Some(Halpern::at(age)))
            };
            self.0.whole_block(block, parts, |state| {
                vectorised(
                    #[inline(always)]
                    || absorb(block, state, alpha, halpern),
                )
            });
            if restarts {
                self.0.as_one_agent(
                    block,
                    parts,
                    |agent,
                     State {
                         price,
                         mut z,
                         mut penalty,
                         tuning,
                         ..
                     }| {
                        tuning.into_iter().for_each(|tuning| {
                            tuning.after_absorbing(agent, &price, &mut z, &mut penalty)
                        });
                    },
                );
            }
            return true;
        }
        let solved = self.0.whole_block(block, parts, |state| {
            vectorised(
                #[inline(always)]
                || with_width!(block.layout.width, width => solve(admm, block, state, width)),
            )
        });
        let Some(tuning) = admm.tuning.as_ref().filter(|_| solved) else {
            return solved;
        };
        // A dual reset covers all rows of one agent, so agents cannot be merged here.
        if block.clock.follows_event
            && tuning.dual_reset.is_due(age)
            && (epoch::is_last(age) || !tuning.restarts)
        {
            self.0.each_agent(block, parts, adapt);
        } else if epoch::is_last(age) {
            self.0.as_one_agent(block, parts, adapt);
        }
        solved
    }
}

/// The method's own adaptation of its penalties after solving.
fn adapt(agent: &Agent<'_>, state: State<'_>) {
    let State {
        mut price,
        mut z,
        mut offer,
        penalty,
        tuning,
        ..
    } = state;
    if let Some(tuning) = tuning {
        tuning.after_solving(agent, &mut price, &mut z, &mut offer, &penalty);
    }
}

#[inline(always)]
fn absorb(block: &Block<'_>, mut state: State<'_>, alpha: f64, halpern: Option<Halpern>) {
    let inbox = state.offer.inbox();
    let edges = block.layout.edges(block.nodes());
    let anchor = state
        .tuning
        .as_ref()
        .map(|tuning| &*tuning.z_anchor)
        .zip(halpern);
    with_width!(inbox.width, width => for (place, (z, edge)) in state.z.chunks_exact_mut(width).zip(edges).enumerate() {
        let received = inbox.on(edge, width);
        if let Some((anchor, halpern)) = anchor {
            map_lanes(z, [received, &anchor[place * width..][..width]], move |z, [received, anchor]| {
                halpern.pulled(z + alpha * (received - z), anchor)
            });
        } else if inbox.is_fresh(edge) {
            map_lanes(z, [received], move |z, [received]| z + alpha * (received - z));
        }
    });
}

/// False if a row has no links.
#[inline(always)]
fn solve(admm: &Admm, block: &Block<'_>, mut state: State<'_>, width: usize) -> bool {
    let z = &*state.z;
    let penalties = &*state.penalty;
    let offers = &mut *state.offer;
    let prices = &mut *state.price;
    let levels = &mut *state.level;
    let stiffnesses = &mut *state.stiffness;
    for (node, edges) in block.node_edges() {
        if edges.is_empty() {
            return false;
        }
        let levels = &mut levels[node * width..][..width];
        let stiffnesses = &mut stiffnesses[node * width..][..width];
        sum_lanes([z, penalties], edges, [levels, stiffnesses]);
    }
    stiffnesses.iter_mut().for_each(|sum| *sum = 1.0 / *sum);
    block.respond(&mut state.x, levels, stiffnesses, admm.solver, width);

    let (min, max) = block.shares();
    let weight = admm.price_weight();
    for ((price, (&level, &stiffness)), (&min, &max)) in prices
        .iter_mut()
        .zip(levels.iter().zip(&*stiffnesses))
        .zip(min.iter().zip(max))
    {
        *price = stiffness * Interval::new(min, max).excess(level);
    }
    for (node, edges) in block.node_edges() {
        let own = &prices[node * width..][..width];
        let channels = edges.start * width..edges.end * width;
        let offers = &mut offers[channels.clone()];
        let z = &z[channels.clone()];
        let penalties = &penalties[channels];
        let mut first = 0;
        while first + width <= offers.len() {
            let inputs = [
                &penalties[first..first + width],
                own,
                &z[first..first + width],
            ];
            map_lanes(
                &mut offers[first..first + width],
                inputs,
                move |_, [penalty, own, z]| weight * penalty * own - z,
            );
            first += width;
        }
    }
    true
}

/// Adds up two fields over `edges`, lane by lane. Adding in registers spares a store and a load for
/// each link.
#[inline(always)]
fn sum_lanes(fields: [&[f64]; 2], edges: Range<usize>, sums: [&mut [f64]; 2]) {
    let width = sums[0].len();
    let [first, second] = fields;
    let channels = edges.start * width..edges.end * width;
    let fields = [&first[channels.clone()], &second[channels]];
    let mut sums = sums;
    match width {
        ..4 => (0..width).for_each(|lane| sum_group::<1>(fields, &mut sums, lane)),
        4 => sum_group::<4>(fields, &mut sums, 0),
        // The last group may overlap the one before it.
        _ => {
            for group in 0..width.div_ceil(4) {
                sum_group::<4>(fields, &mut sums, (4 * group).min(width - 4));
            }
        }
    }
}

#[inline(always)]
fn sum_group<const N: usize>(fields: [&[f64]; 2], sums: &mut [&mut [f64]; 2], lane: usize) {
    let width = sums[0].len();
    let mut totals = [[0.0; N]; 2];
    let mut channel = lane;
    while channel + N <= fields[0].len() {
        for (total, field) in totals.iter_mut().zip(fields) {
            total
                .iter_mut()
                .zip(&field[channel..channel + N])
                .for_each(|(total, value)| *total += value);
        }
        channel += width;
    }
    sums.iter_mut()
        .zip(totals)
        .for_each(|(sums, total)| sums[lane..][..N].copy_from_slice(&total));
}
