//! The operations open to a block of agents. Each gives an agent only its own data and its inbox.
//!
//! Sums run in the same order on every path, so that results do not depend on how agents are split
//! over blocks, threads or ranks, nor on the processor's vector width.

use std::ops::Range;

use super::lanes::with_width;
use super::{Coefficients, Inbox, Layout};
use crate::problem::Variable;

/// An agent's clock, which restarts at each event that it hears of.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Clock {
    /// Iterations since the start, or since that event.
    pub(crate) age: u64,
    pub(crate) follows_event: bool,
    /// Whether this is the agent's first iteration since it heard.
    pub(crate) was_restarted: bool,
}

/// Consecutive agents within one of the layout's blocks. Slices given to it are these agents'
/// parts.
#[derive(Clone)]
pub(crate) struct Block<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) agents: Range<usize>,
    pub(crate) clock: Clock,
    /// For each field, its messages if they can be read now.
    pub(crate) inboxes: &'a [Option<Inbox<'a>>],
}

impl<'a> Block<'a> {
    /// Outside any phase.
    pub(crate) fn at_rest(layout: &'a Layout, agents: Range<usize>) -> Self {
        Self {
            layout,
            agents,
            clock: Clock::default(),
            inboxes: &[],
        }
    }

    pub(crate) fn only(&self, place: usize) -> Self {
        Self {
            agents: place..place + 1,
            ..self.clone()
        }
    }

    #[inline(always)]
    pub(crate) fn nodes(&self) -> Range<usize> {
        self.layout.nodes(self.agents.clone())
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> Range<usize> {
        self.layout.slots(self.agents.clone())
    }

    #[inline(always)]
    pub(crate) fn variables(&self) -> Range<usize> {
        self.layout.variables(self.agents.clone())
    }

    /// From the first agent's first variable to the last one's last, by their numbers in the
    /// problem.
    #[inline(always)]
    pub(crate) fn columns(&self) -> Range<usize> {
        let of = |place: usize| self.layout.problem.agents.columns(self.layout.agent(place));
        of(self.agents.start).start..of(self.agents.end - 1).end
    }

    /// The lower and upper ends of each slot's share of its row's limits.
    #[inline(always)]
    pub(crate) fn shares(&self) -> (&'a [f64], &'a [f64]) {
        (
            self.layout.share_min.of(self.slots()),
            self.layout.share_max.of(self.slots()),
        )
    }

    /// The block's nodes with their edges, both counted from the block's first.
    #[inline(always)]
    pub(crate) fn node_edges(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<'a> {
        let starts = &self.layout.edge_starts[self.nodes().start..=self.nodes().end];
        starts
            .windows(2)
            .map(|ends| (ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize)
            .enumerate()
    }

    pub(crate) fn each_variable(&self) -> impl Iterator<Item = &'a Variable> + use<'a> {
        let layout = self.layout;
        self.agents
            .clone()
            .flat_map(move |place| layout.own_variables(place))
    }

    /// Calls `visit(variable, slot, coefficient)`, with both counted from the block's first.
    #[inline(always)]
    pub(crate) fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let first = self.slots().start;
        match &self.layout.coefficients {
            Coefficients::Dense(values) => {
                for (variable, place) in self.agents.clone().enumerate() {
                    self.layout
                        .slots(place..place + 1)
                        .for_each(|slot| visit(variable, slot - first, values[slot]));
                }
            }
            Coefficients::Sparse { starts, entries } => {
                for (variable, bounds) in starts[self.variables().start..=self.variables().end]
                    .windows(2)
                    .enumerate()
                {
                    for &(slot, value) in &entries[bounds[0] as usize..bounds[1] as usize] {
                        visit(variable, slot as usize - first, value);
                    }
                }
            }
        }
    }

    /// The coefficients as one row of `width` for each agent, if they have that shape.
    #[inline(always)]
    pub(crate) fn uniform_coefficients(&self) -> Option<&'a [f64]> {
        match &self.layout.coefficients {
            Coefficients::Dense(values)
                if self.layout.nodes_are_agents() && self.layout.width > 0 =>
            {
                Some(&values[self.slots()])
            }
            _ => None,
        }
    }

    /// Each slot's `aᵢxᵢ`.
    #[inline(always)]
    pub(crate) fn activity(&self, x: &[f64], out: &mut [f64]) {
        let Some(coefficients) = self.uniform_coefficients() else {
            out.fill(0.0);
            return self.for_each_entry(|variable, slot, value| out[slot] += value * x[variable]);
        };
        match self.layout.width {
            1 => scale_rows::<1>(coefficients, x, out),
            2 => scale_rows::<2>(coefficients, x, out),
            4 => scale_rows::<4>(coefficients, x, out),
            width => {
                for ((out, values), x) in out
                    .chunks_exact_mut(width)
                    .zip(coefficients.chunks_exact(width))
                    .zip(x)
                {
                    out.iter_mut()
                        .zip(values)
                        .for_each(|(out, value)| *out = value * x);
                }
            }
        }
    }

    /// Each variable's `aᵢᵀλᵢ`.
    #[inline(always)]
    pub(crate) fn pull(&self, multipliers: &[f64], out: &mut [f64]) {
        let Some(coefficients) = self.uniform_coefficients() else {
            out.fill(0.0);
            return self.for_each_entry(|variable, slot, value| {
                out[variable] += value * multipliers[slot]
            });
        };
        with_width!(self.layout.width, width => {
            for ((out, values), multipliers) in out.iter_mut().zip(coefficients.chunks_exact(width)).zip(multipliers.chunks_exact(width)) {
                *out = (1..width).fold(values[0] * multipliers[0], |sum, lane| sum + values[lane] * multipliers[lane]);
            }
        });
    }
}

/// A whole row is loaded before any of it is stored, which makes it one vector operation.
#[inline(always)]
fn scale_rows<const WIDTH: usize>(values: &[f64], factors: &[f64], out: &mut [f64]) {
    for ((out, &row), &factor) in out
        .as_chunks_mut::<WIDTH>()
        .0
        .iter_mut()
        .zip(values.as_chunks::<WIDTH>().0)
        .zip(factors)
    {
        *out = row.map(|value| value * factor);
    }
}
