//! The twin of `admm`.

use std::sync::Arc;

use crate::algorithm::api::{Bound, Parts, Twin};
use crate::algorithm::layout::Block;
use crate::algorithm::layout::lanes::{map_lanes, vectorised, with_width};
use crate::algorithm::methods::admm::{ABSORB, Admm, State};
use crate::algorithm::methods::pieces::epoch;
use crate::algorithm::methods::pieces::halpern::{Halpern, restarting};
use crate::problem::Interval;

pub(super) struct FastAdmm(pub(super) Arc<Bound<Admm>>);

impl Twin for FastAdmm {
    fn update(&self, phase: usize, block: &Block<'_>, parts: &mut Parts<'_>) -> bool {
        let (admm, age) = (&self.0.rule, block.clock.age);
        if phase == ABSORB {
            if admm.sends_price {
                return false;
            }
            let restarts = admm.tuning.is_some() && (block.clock.is_news || epoch::age(age) == 0);
            let (alpha, halpern) =
                if restarts { (restarting(admm.alpha), None) } else { (admm.alpha, Some(Halpern::at(age))) };
            self.0.whole_block(block, parts, |state| {
                vectorised(
                    #[inline(always)]
                    || absorb(block, state, alpha, halpern),
                )
            });
            if restarts {
                self.0.each_agent(block, parts, |agent, State { price, mut z, mut penalty, tuning, .. }| {
                    tuning.into_iter().for_each(|tuning| tuning.after_absorbing(agent, &price, &mut z, &mut penalty));
                });
            }
            return true;
        }
        let solved = self.0.whole_block(block, parts, |state| {
            vectorised(
                #[inline(always)]
                || with_width!(block.layout.width, width => solve(admm, block, state, width)),
            )
        });
        if solved && admm.tuning.is_some() && epoch::is_last(age) {
            self.0.each_agent(block, parts, |agent, State { mut price, mut z, mut offer, penalty, tuning, .. }| {
                tuning
                    .into_iter()
                    .for_each(|tuning| tuning.after_solving(agent, &mut price, &mut z, &mut offer, &penalty));
            });
        }
        solved
    }
}

#[inline(always)]
fn absorb(block: &Block<'_>, mut state: State<'_>, alpha: f64, halpern: Option<Halpern>) {
    let (inbox, edges) = (state.offer.inbox(), block.layout.edges(block.nodes()));
    let anchor = state.tuning.as_ref().map(|tuning| &*tuning.z_anchor).zip(halpern);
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
    let (z, penalties, offers) = (&*state.z, &*state.penalty, &mut *state.offer);
    let (prices, levels, stiffnesses) = (&mut *state.price, &mut *state.level, &mut *state.stiffness);
    for (node, edges) in block.node_edges() {
        if edges.is_empty() {
            return false;
        }
        let channels = edges.start * width..edges.end * width;
        sum_lanes(&z[channels.clone()], &mut levels[node * width..][..width]);
        sum_lanes(&penalties[channels], &mut stiffnesses[node * width..][..width]);
    }
    stiffnesses.iter_mut().for_each(|sum| *sum = 1.0 / *sum);
    block.respond(&mut state.x, levels, stiffnesses, admm.solver, width);

    let (min, max) = block.shares();
    for ((price, (&level, &stiffness)), (&min, &max)) in
        prices.iter_mut().zip(levels.iter().zip(&*stiffnesses)).zip(min.iter().zip(max))
    {
        *price = stiffness * Interval::new(min, max).excess(level);
    }
    for (node, edges) in block.node_edges() {
        let (own, channels) = (&prices[node * width..][..width], edges.start * width..edges.end * width);
        let inputs = z[channels.clone()].chunks_exact(width).zip(penalties[channels.clone()].chunks_exact(width));
        for (offer, (z, penalties)) in offers[channels].chunks_exact_mut(width).zip(inputs) {
            map_lanes(offer, [penalties, own, z], |_, [penalty, own, z]| admm.offer(penalty, own, z));
        }
    }
    true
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
