//! The largest stable gain of gradient tracking on a graph, found by simulation.
//!
//! No simple formula holds for unbalanced graphs. So the recursion is tried once at set-up, on the
//! graph alone, with agents that respond to a price as strongly as the proximal term allows, or not
//! at all.

use crate::{Facts, Setup};

/// Arcs times iterations, in the longest trial.
const WORK: f64 = 2e7;
/// A trial lasts this many iterations, divided by its gain.
const LENGTH: f64 = 80.0;
const LARGEST: f64 = 0.5;
/// The share of the largest stable gain that is used. At 0.8, rings with delays are unstable.
const MARGIN: f64 = 0.6;

#[derive(Clone, Copy)]
pub(crate) struct Gains {
    /// α/c.
    pub(crate) gain: f64,
    /// θ.
    pub(crate) drift: f64,
    /// How far a price goes towards the mean. Were R and C alike, their modes would resonate on a
    /// ring.
    pub(crate) pull: f64,
}

impl Gains {
    pub(crate) fn of(setup: &Setup<'_>) -> Self {
        let facts = setup.facts();
        Self::with(facts.remember(|| largest_stable(facts)) * MARGIN / setup.wait().sqrt())
    }

    fn with(gain: f64) -> Self {
        Self {
            gain,
            drift: 0.6 * gain,
            pull: 0.3,
        }
    }

    /// Whether a disturbance grows while just the agents that `answer` move.
    fn is_unstable(
        self,
        agents: usize,
        arcs: &[(usize, usize)],
        answers: impl Fn(usize) -> bool,
    ) -> bool {
        let mut heard = vec![1.0; agents];
        let mut listeners = vec![1.0; agents];
        for &(from, to) in arcs {
            listeners[from] += 1.0;
            heard[to] += 1.0;
        }
        // Each agent's price, tracker, centre and imbalance.
        let mut now: Vec<[f64; 4]> = (0..agents)
            .map(|agent| [(agent as f64).powi(2).cos(), 0.0, 0.0, 0.0])
            .collect();
        let mut sums = vec![[0.0; 2]; agents];
        let mut sizes = [0.0f64; 4];
        let iterations = (LENGTH / self.gain) as usize;
        let offer = |own: [f64; 4]| own[0] + self.gain * own[1];
        for iteration in 0..iterations {
            for &(from, to) in arcs {
                let [apart, received] = sums[to];
                sums[to] = [
                    apart + offer(now[from]) - offer(now[to]),
                    received + now[from][1] / listeners[from],
                ];
            }
            let size = &mut sizes[4 * iteration / iterations];
            for (agent, own) in now.iter_mut().enumerate() {
                let [_, tracker, centre, before] = *own;
                let [apart, received] = std::mem::take(&mut sums[agent]);
                let price = offer(*own) + self.pull * apart / heard[agent];
                let imbalance = if answers(agent) { centre - price } else { 0.0 };
                let tracker = tracker / listeners[agent] + received + imbalance - before;
                *own = [
                    price,
                    tracker,
                    centre + self.drift * (imbalance - centre),
                    imbalance,
                ];
                *size = size.max(price.abs());
            }
            if *size > 1e6 {
                return true;
            }
        }
        sizes[3] > 1e-9 && sizes[3] > 1.1 * sizes[1].max(sizes[2])
    }
}

/// The search goes upwards, since a gain beyond an unstable one may hold only while the same agents
/// answer.
fn largest_stable(facts: &Facts) -> f64 {
    let agents = facts.problem().agent_count();
    let arcs: Vec<_> = facts.problem().arcs().collect();
    let is_stable = |gain: f64| is_stable_on(gain, agents, &arcs);
    // A directed ring is the worst balanced graph of its diameter.
    let for_ring = (5.0 / (facts.hops() as f64 + 1.0).powi(2)).min(LARGEST / 4.0);
    let affordable = LENGTH * (agents + arcs.len()) as f64 / WORK;
    let gains = |factor: f64| {
        let all = std::iter::successors(Some(for_ring.max(affordable)), move |gain| {
            Some(gain * factor)
        });
        all.take_while(|gain| (affordable..=LARGEST).contains(gain))
    };
    let upwards = gains(1.4).take_while(|&gain| is_stable(gain)).last();
    upwards
        .or_else(|| gains(0.5).skip(1).find(|&gain| is_stable(gain)))
        .unwrap_or(for_ring.min(affordable / 2.0))
}

/// Whether the gain is stable with all, 80%, 50% and 20% of the agents responding.
fn is_stable_on(gain: f64, agents: usize, arcs: &[(usize, usize)]) -> bool {
    let fails = |tenths: usize| {
        Gains::with(gain).is_unstable(agents, arcs, |agent| 10 * agent < tenths * agents)
    };
    ![10, 8, 5, 2].into_iter().any(fails)
}
