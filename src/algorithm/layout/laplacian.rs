//! The Laplacian of a message field, fused with the update that uses it.
//!
//! Consecutive nodes whose neighbours lie at the same offsets, as on a ring or a lattice, form one
//! span: a few plain streams with no index to load. Any other node is a span of its own.

use super::lanes::load;
use super::{Block, Inbox};

/// Values handled at once. All are loaded before any is stored, so that they vectorise.
const LANES: usize = 8;

/// The slots of a span, in the arrays that are updated and in those that are only read.
struct Span<'a, const OUT: usize, const IN: usize> {
    own: &'a [f64],
    degree: f64,
    outputs: [&'a mut [f64]; OUT],
    inputs: [&'a [f64]; IN],
}

impl Block<'_> {
    /// Writes `Σⱼ wᵢⱼ (own − received)` for each slot.
    #[inline(always)]
    pub(crate) fn laplacian(&self, inbox: &Inbox<'_>, out: &mut [f64]) {
        self.with_laplacian(inbox, [out], [], |spread, _, []| [spread]);
    }

    /// Sets each slot of `outputs` to `update(its Laplacian, its old outputs, its inputs)`.
    #[inline(always)]
    pub(crate) fn with_laplacian<const OUT: usize, const IN: usize>(
        &self,
        inbox: &Inbox<'_>,
        mut outputs: [&mut [f64]; OUT],
        mut inputs: [&[f64]; IN],
        update: impl Fn(f64, [f64; OUT], [f64; IN]) -> [f64; OUT],
    ) {
        let layout = self.layout;
        let nodes = self.nodes();
        let mut node = nodes.start;
        while node < nodes.end {
            // On a faulty network each edge has its own mailbox, and the offsets are lost.
            let end = if inbox.fresh.is_none() {
                (layout.stencil_ends[node] as usize).min(nodes.end)
            } else {
                node + 1
            };
            let edges = layout.edges(node..node + 1);
            let length = (end - node) * inbox.width;
            let sources = &inbox.sources[edges.clone()];
            let weights = &layout.weights[edges];
            let mut span = Span {
                own: inbox.sent_by(node..end),
                degree: layout.degrees[node],
                outputs: std::array::from_fn(|index| {
                    outputs[index].split_off_mut(..length).unwrap_or_default()
                }),
                inputs: std::array::from_fn(|index| {
                    inputs[index].split_off(..length).unwrap_or_default()
                }),
            };
            let mut done = match (sources, weights) {
                _ if length < 2 * LANES => 0,
                (&[a, b], [1.0, 1.0]) => span.stream(inbox, [a, b], &update),
                (&[a, b, c, d], [1.0, 1.0, 1.0, 1.0]) => span.stream(inbox, [a, b, c, d], &update),
                _ => 0,
            };
            while done + 4 <= length {
                span.apply::<4>(done, gather(inbox, sources, weights, done), &update);
                done += 4;
            }
            for place in done..length {
                span.apply::<1>(place, gather(inbox, sources, weights, place), &update);
            }
            node = end;
        }
    }
}

/// The weighted sum of what was received, for `N` slots from `place` on.
#[inline(always)]
fn gather<const N: usize>(
    inbox: &Inbox<'_>,
    sources: &[u32],
    weights: &[f64],
    place: usize,
) -> [f64; N] {
    let mut sums = [0.0; N];
    for (&source, weight) in sources.iter().zip(weights) {
        let received: [f64; N] = load(
            inbox.values,
            source as usize * inbox.width + place - inbox.offset,
        );
        for lane in 0..N {
            sums[lane] += weight * received[lane];
        }
    }
    sums
}

impl<const OUT: usize, const IN: usize> Span<'_, OUT, IN> {
    /// For links of weight 1. Returns how many slots it has updated.
    #[inline(always)]
    fn stream<const DEGREE: usize>(
        &mut self,
        inbox: &Inbox<'_>,
        sources: [u32; DEGREE],
        update: &impl Fn(f64, [f64; OUT], [f64; IN]) -> [f64; OUT],
    ) -> usize {
        // Cutting everything to one length lets the compiler drop the bounds checks in the loop.
        let length = self.own.len() / LANES * LANES;
        let mut streams = [self.own; DEGREE];
        for edge in 0..DEGREE {
            streams[edge] = &inbox.starting_at(sources[edge])[..length];
        }
        let mut whole = Span {
            own: &self.own[..length],
            degree: self.degree,
            outputs: self.outputs.each_mut().map(|values| &mut values[..length]),
            inputs: self.inputs.map(|values| &values[..length]),
        };
        let mut place = 0;
        while place + LANES <= length {
            let mut sums: [f64; LANES] = load(streams[0], place);
            for stream in &streams[1..] {
                let received: [f64; LANES] = load(stream, place);
                for lane in 0..LANES {
                    sums[lane] += received[lane];
                }
            }
            whole.apply(place, sums, update);
            place += LANES;
        }
        length
    }

    #[inline(always)]
    fn apply<const N: usize>(
        &mut self,
        place: usize,
        received: [f64; N],
        update: &impl Fn(f64, [f64; OUT], [f64; IN]) -> [f64; OUT],
    ) {
        let own: [f64; N] = load(self.own, place);
        let mut outputs: [[f64; N]; OUT] =
            std::array::from_fn(|index| load(self.outputs[index], place));
        let inputs: [[f64; N]; IN] = std::array::from_fn(|index| load(self.inputs[index], place));
        for lane in 0..N {
            let spread = self.degree * own[lane] - received[lane];
            let new = update(
                spread,
                std::array::from_fn(|index| outputs[index][lane]),
                std::array::from_fn(|index| inputs[index][lane]),
            );
            for index in 0..OUT {
                outputs[index][lane] = new[index];
            }
        }
        for (values, new) in self.outputs.iter_mut().zip(outputs) {
            values[place..place + N].copy_from_slice(&new);
        }
    }
}
