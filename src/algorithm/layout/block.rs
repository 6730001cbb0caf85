//! The operations open to a block of agents. Each gives an agent only its own data and its inbox.
//!
//! Sums run in the same order on every path, so that results do not depend on how agents are split
//! over blocks, threads or ranks, nor on the processor's vector width.

use std::cell::RefCell;
use std::ops::Range;

use super::Coefficients;
use crate::algorithm::local::descent::{Descent, Solver, add_row};
use crate::algorithm::{Array, Extent, Inbox, Layout, zeros};
use crate::problem::{Interval, Variable};

/// Compiles `body` once for each common width, so that its inner loops unroll.
macro_rules! with_width {
    ($value:expr, $width:ident => $body:expr) => {
        match $value {
            1 => {
                let $width = 1;
                $body
            }
            2 => {
                let $width = 2;
                $body
            }
            4 => {
                let $width = 4;
                $body
            }
            $width => $body,
        }
    };
}
pub(crate) use with_width;

/// Runs `work` compiled for the widest vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorised(work: impl FnOnce()) {
    pulp::Arch::new().dispatch(work);
}

/// Lends `N` buffers of this thread, which grow on first use and then never allocate.
pub(crate) fn with_scratch<const N: usize>(lengths: [usize; N], work: impl FnOnce([&mut [f64]; N])) {
    thread_local!(static SCRATCH: RefCell<Array> = RefCell::new(zeros(0)));
    SCRATCH.with_borrow_mut(|scratch| {
        let padded = |length: usize| length.next_multiple_of(8);
        let needed = lengths.into_iter().map(padded).sum();
        if scratch.len() < needed {
            scratch.resize(needed, 0.0);
        }
        let mut rest = &mut scratch[..];
        work(lengths.map(|length| &mut rest.split_off_mut(..padded(length)).unwrap_or_default()[..length]));
    });
}

/// An agent's clock, which restarts at each event that it hears of.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Clock {
    /// Iterations since the start, or since that event.
    pub(crate) age: u64,
    pub(crate) follows_event: bool,
    /// Whether this is the agent's first iteration since it heard.
    pub(crate) is_news: bool,
}

/// Consecutive agents within one of the layout's blocks. Slices given to it are these agents' parts.
#[derive(Clone)]
pub(crate) struct Block<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) agents: Range<usize>,
    pub(crate) time: Clock,
    pub(crate) inboxes: &'a [Inbox<'a>],
}

impl<'a> Block<'a> {
    pub(crate) fn only(&self, place: usize) -> Self {
        Self { agents: place..place + 1, ..self.clone() }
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

    /// One agent's part of a field, counted from the block's first.
    pub(crate) fn part_of(&self, extent: Extent, place: usize) -> Range<usize> {
        self.layout.part(extent, self.agents.start..place).len()
            ..self.layout.part(extent, self.agents.start..place + 1).len()
    }

    /// The lower and upper ends of each slot's share of its row's limits.
    #[inline(always)]
    pub(crate) fn shares(&self) -> (&'a [f64], &'a [f64]) {
        (self.layout.share_min.of(self.slots()), self.layout.share_max.of(self.slots()))
    }

    pub(crate) fn share(&self, slot: usize) -> Interval {
        let (min, max) = self.shares();
        Interval::new(min[slot], max[slot])
    }

    /// What these agents last sent in a message field with one message for all neighbours.
    #[inline(always)]
    pub(crate) fn sent(&self, field: usize) -> &'a [f64] {
        self.inboxes[field].sent_by(self.nodes())
    }

    /// The block's nodes with their edges, both counted from the block's first.
    #[inline(always)]
    pub(crate) fn node_edges(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<'a> {
        let starts = &self.layout.edge_starts[self.nodes().start..=self.nodes().end];
        starts.windows(2).map(|ends| (ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize).enumerate()
    }

    /// Calls `visit(slot, edge, channel)`; the edge is the layout's, the others count from the block's first.
    #[inline(always)]
    pub(crate) fn for_each_channel(&self, mut visit: impl FnMut(usize, usize, usize)) {
        let (width, first_edge) = (self.layout.width, self.layout.edges(self.nodes()).start);
        for (node, edges) in self.node_edges() {
            for edge in edges {
                (0..width).for_each(|lane| visit(node * width + lane, first_edge + edge, edge * width + lane));
            }
        }
    }

    pub(crate) fn each_variable(&self) -> impl Iterator<Item = &'a Variable> + use<'a> {
        let layout = self.layout;
        self.agents.clone().flat_map(move |place| layout.own_variables(place))
    }

    /// Calls `visit(variable, slot, coefficient)`, with both counted from the block's first.
    #[inline(always)]
    pub(crate) fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let first = self.slots().start;
        match &self.layout.coefficients {
            Coefficients::Dense(values) => {
                for (variable, place) in self.agents.clone().enumerate() {
                    self.layout.slots(place..place + 1).for_each(|slot| visit(variable, slot - first, values[slot]));
                }
            }
            Coefficients::Sparse { starts, entries } => {
                for (variable, bounds) in starts[self.variables().start..=self.variables().end].windows(2).enumerate() {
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
            Coefficients::Dense(values) if self.layout.nodes_are_agents() && self.layout.width > 0 => {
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
                for ((out, values), x) in out.chunks_exact_mut(width).zip(coefficients.chunks_exact(width)).zip(x) {
                    out.iter_mut().zip(values).for_each(|(out, value)| *out = value * x);
                }
            }
        }
    }

    /// Each variable's `aᵢᵀλᵢ`.
    #[inline(always)]
    pub(crate) fn pull(&self, multipliers: &[f64], out: &mut [f64]) {
        let Some(coefficients) = self.uniform_coefficients() else {
            out.fill(0.0);
            return self.for_each_entry(|variable, slot, value| out[variable] += value * multipliers[slot]);
        };
        with_width!(self.layout.width, width => {
            for ((out, values), multipliers) in out.iter_mut().zip(coefficients.chunks_exact(width)).zip(multipliers.chunks_exact(width)) {
                *out = (1..width).fold(values[0] * multipliers[0], |sum, lane| sum + values[lane] * multipliers[lane]);
            }
        });
    }

    /// For one agent: minimises its costs plus `Σₖ φₖ(levelₖ + aₖx)`, starting from `x`, where
    /// `price(slot, t)` gives φ's slope and curvature. Leaves `level + a·x` in `levels`.
    #[inline(always)]
    pub(crate) fn minimise(
        &self,
        x: &mut [f64],
        levels: &mut [f64],
        solver: Solver,
        price: impl Fn(usize, f64) -> (f64, f64),
    ) {
        let variables = self.layout.own_variables(self.agents.start);
        let slots = self.slots();
        match &self.layout.coefficients {
            Coefficients::Dense(values) => {
                let values = &values[slots];
                let best = variables[0].minimise(x[0], |x| {
                    let rows = levels.iter().zip(values).enumerate();
                    rows.fold((0.0, 0.0), |sum, (slot, (level, &value))| {
                        add_row(sum, price(slot, level + value * x), value)
                    })
                });
                x[0] = best;
                levels.iter_mut().zip(values).for_each(|(level, value)| *level += value * best);
            }
            Coefficients::Sparse { starts, entries } => {
                self.for_each_entry(|variable, slot, value| levels[slot] += value * x[variable]);
                let starts = &starts[self.variables().start..];
                Descent { variables, starts, entries, first_slot: slots.start, price, solver }.run(x, levels);
            }
        }
    }
}

/// A whole row is loaded before any of it is stored, which makes it one vector operation.
#[inline(always)]
fn scale_rows<const WIDTH: usize>(values: &[f64], factors: &[f64], out: &mut [f64]) {
    for ((out, &row), &factor) in
        out.as_chunks_mut::<WIDTH>().0.iter_mut().zip(values.as_chunks::<WIDTH>().0).zip(factors)
    {
        *out = row.map(|value| value * factor);
    }
}

/// `out[k] = update(out[k], inputs[k])`, four at a time so that short slices vectorise too.
#[inline(always)]
pub(crate) fn map_lanes<const IN: usize>(
    out: &mut [f64],
    inputs: [&[f64]; IN],
    update: impl Fn(f64, [f64; IN]) -> f64,
) {
    let (fours, rest) = out.as_chunks_mut::<4>();
    for (group, out) in fours.iter_mut().enumerate() {
        let loaded: [[f64; 4]; IN] = std::array::from_fn(|input| inputs[input].as_chunks::<4>().0[group]);
        *out = std::array::from_fn(|lane| update(out[lane], std::array::from_fn(|input| loaded[input][lane])));
    }
    for (out, lane) in rest.iter_mut().zip(4 * fours.len()..) {
        *out = update(*out, std::array::from_fn(|input| inputs[input][lane]));
    }
}
