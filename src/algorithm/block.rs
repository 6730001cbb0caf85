//! The operations open to a block of agents. Each gives an agent only its own data and its inbox.
//!
//! Sums run in the same order on every path, so that results do not depend on how agents are split
//! over blocks, threads or ranks, nor on the processor's vector width.

use std::cell::RefCell;
use std::ops::Range;

use super::layout::Coefficients;
use super::{Inbox, Layout};
use crate::problem::{Interval, Variable};

/// Passes over an agent's variables in one local minimisation. The next iteration resumes from there.
const MOST_SWEEPS: usize = 40;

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
pub(super) use with_width;

/// Runs `work` compiled for the widest vector instructions that this processor has.
#[inline(always)]
pub(super) fn vectorised(work: impl FnOnce()) {
    pulp::Arch::new().dispatch(work);
}

/// Lends `N` buffers of this thread, which grow on first use and then never allocate.
pub(super) fn with_scratch<const N: usize>(lengths: [usize; N], work: impl FnOnce([&mut [f64]; N])) {
    thread_local!(static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
    SCRATCH.with_borrow_mut(|scratch| {
        let needed = lengths.iter().sum();
        if scratch.len() < needed {
            scratch.resize(needed, 0.0);
        }
        let mut rest = &mut scratch[..];
        work(lengths.map(|length| rest.split_off_mut(..length).unwrap_or_default()));
    });
}

/// Consecutive agents within one of the layout's blocks. Slices given to it are these agents' parts.
#[derive(Clone)]
pub(crate) struct Block<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) agents: Range<usize>,
    pub(crate) iteration: u64,
    pub(crate) inboxes: &'a [Inbox<'a>],
}

impl<'a> Block<'a> {
    pub(super) fn only(&self, place: usize) -> Self {
        Self { agents: place..place + 1, ..self.clone() }
    }

    #[inline(always)]
    pub(super) fn nodes(&self) -> Range<usize> {
        self.layout.nodes(self.agents.clone())
    }

    #[inline(always)]
    pub(super) fn slots(&self) -> Range<usize> {
        self.layout.slots(self.agents.clone())
    }

    #[inline(always)]
    pub(super) fn variables(&self) -> Range<usize> {
        self.layout.variables(self.agents.clone())
    }

    /// The lower and upper ends of each slot's share of its row's limits.
    #[inline(always)]
    pub(super) fn shares(&self) -> (&'a [f64], &'a [f64]) {
        (self.layout.share_min.of(self.slots()), self.layout.share_max.of(self.slots()))
    }

    pub(super) fn share(&self, slot: usize) -> Interval {
        let (min, max) = self.shares();
        Interval::new(min[slot], max[slot])
    }

    /// What these agents last sent in a message field with one message for all neighbours.
    #[inline(always)]
    pub(super) fn sent(&self, field: usize) -> &'a [f64] {
        let (inbox, nodes) = (&self.inboxes[field], self.nodes());
        &inbox.sent[nodes.start * inbox.width..nodes.end * inbox.width]
    }

    /// The block's nodes with their edges, both counted from the block's first.
    #[inline(always)]
    pub(super) fn node_edges(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<'a> {
        let starts = &self.layout.edge_starts[self.nodes().start..=self.nodes().end];
        starts.windows(2).map(|ends| (ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize).enumerate()
    }

    pub(super) fn each_variable(&self) -> impl Iterator<Item = &'a Variable> + use<'a> {
        let layout = self.layout;
        self.agents.clone().flat_map(move |place| layout.own_variables(place))
    }

    /// Calls `visit(variable, slot, coefficient)`, with both counted from the block's first.
    #[inline(always)]
    pub(super) fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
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
    pub(super) fn uniform_coefficients(&self) -> Option<&'a [f64]> {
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
        with_width!(self.layout.width, width => {
            for ((out, values), x) in out.chunks_exact_mut(width).zip(coefficients.chunks_exact(width)).zip(x) {
                (0..width).for_each(|lane| out[lane] = values[lane] * x);
            }
        });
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

    /// `Σⱼ wᵢⱼ (own − received)` of a message field.
    #[inline(always)]
    pub(super) fn laplacian(&self, field: usize, out: &mut [f64]) {
        let (layout, inbox, nodes) = (self.layout, &self.inboxes[field], self.nodes());
        with_width!(inbox.width, width => {
            let mut node = nodes.start;
            while node < nodes.end {
                let edges = layout.edges(node..node + 1);
                let streams = inbox.fresh.is_none() && edges.len() <= 4;
                let end = if streams { (layout.stencil_ends[node] as usize).min(nodes.end) } else { node + 1 };
                let out = &mut out[(node - nodes.start) * width..(end - nodes.start) * width];
                let own = &inbox.sent[node * width..end * width];
                let (sources, weights) = (&inbox.sources[edges.clone()], &layout.weights[edges.clone()]);
                match edges.len() {
                    2 if end > node + 1 => stencil::<2>(inbox, sources, weights, own, out),
                    3 if end > node + 1 => stencil::<3>(inbox, sources, weights, own, out),
                    4 if end > node + 1 => stencil::<4>(inbox, sources, weights, own, out),
                    _ => {
                        gather(inbox, sources, weights, &own[..width], &mut out[..width]);
                        node += 1;
                        continue;
                    }
                }
                node = end;
            }
        });
    }

    /// For one agent: minimises its costs plus `Σₖ φₖ(levelₖ + aₖx)`, starting from `x`, where
    /// `price(slot, t)` gives φ's slope and curvature. Leaves `level + a·x` in `levels`.
    #[inline(always)]
    pub(super) fn minimise(&self, x: &mut [f64], levels: &mut [f64], price: impl Fn(usize, f64) -> (f64, f64)) {
        let variables = self.layout.own_variables(self.agents.start);
        let slots = self.slots();
        let add_row = |(slope, curvature): (f64, f64), slot: usize, level: f64, value: f64| {
            let (price, rate) = price(slot, level);
            (slope + value * price, curvature + value * value * rate)
        };
        match &self.layout.coefficients {
            Coefficients::Dense(values) => {
                let values = &values[slots];
                let best = variables[0].minimise(x[0], |x| {
                    let rows = levels.iter().zip(values).enumerate();
                    rows.fold((0.0, 0.0), |sum, (slot, (level, &value))| add_row(sum, slot, level + value * x, value))
                });
                x[0] = best;
                levels.iter_mut().zip(values).for_each(|(level, value)| *level += value * best);
            }
            Coefficients::Sparse { starts, entries } => {
                self.for_each_entry(|variable, slot, value| levels[slot] += value * x[variable]);
                let mut first_move = None;
                for _ in 0..MOST_SWEEPS {
                    let mut largest_move = 0.0f64;
                    for ((variable, x), bounds) in
                        variables.iter().zip(&mut *x).zip(starts[self.variables().start..].windows(2))
                    {
                        let column = entries[bounds[0] as usize..bounds[1] as usize].iter();
                        let column = column.map(|&(slot, value)| (slot as usize - slots.start, value));
                        let old = *x;
                        *x = variable.minimise(old, |x| {
                            column.clone().fold((0.0, 0.0), |sum, (slot, value)| {
                                add_row(sum, slot, levels[slot] + value * (x - old), value)
                            })
                        });
                        column.for_each(|(slot, value)| levels[slot] += value * (*x - old));
                        largest_move = largest_move.max((*x - old).abs());
                    }
                    if largest_move <= 1e-4 * *first_move.get_or_insert(largest_move) {
                        break;
                    }
                }
            }
        }
    }
}

/// Nodes whose neighbours lie at the same offsets: a few plain streams, with no index to load.
#[inline(always)]
fn stencil<const DEGREE: usize>(inbox: &Inbox<'_>, sources: &[u32], weights: &[f64], own: &[f64], out: &mut [f64]) {
    let length = out.len();
    let own = &own[..length];
    let mut streams = [own; DEGREE];
    let mut factors = [0.0; DEGREE];
    for edge in 0..DEGREE {
        streams[edge] = &inbox.values[sources[edge] as usize * inbox.width..][..length];
        factors[edge] = weights[edge];
    }
    for place in 0..length {
        let mut sum = factors[0] * (own[place] - streams[0][place]);
        for edge in 1..DEGREE {
            sum += factors[edge] * (own[place] - streams[edge][place]);
        }
        out[place] = sum;
    }
}

#[inline(always)]
fn gather(inbox: &Inbox<'_>, sources: &[u32], weights: &[f64], own: &[f64], out: &mut [f64]) {
    let width = out.len();
    out.fill(0.0);
    for (&source, weight) in sources.iter().zip(weights) {
        let received = &inbox.values[source as usize * width..][..width];
        for lane in 0..width {
            out[lane] += weight * (own[lane] - received[lane]);
        }
    }
}
