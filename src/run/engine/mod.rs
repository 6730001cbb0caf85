//! Steps an algorithm on one unchanging problem: phases of local updates, with messages between.

mod concern;
mod footprint;
mod phase;
mod team;
mod wavefront;

use std::ops::Range;
use std::sync::Arc;

use super::Situation;
use crate::algorithm::{Array, Block, Clock, Extent, Facts, Field, Kernel, Layout, Setup, Value, X, zeros};
use crate::error::Result;
use crate::network::{Cluster, Moment, Network, Stage};
use crate::problem::Problem;
pub(super) use concern::concerned;
use phase::{Parts, Phase};
use wavefront::{Wave, Wavefront};

/// With fewer channels and state values than this, a thread costs more than it saves.
const SIZE_PER_THREAD: usize = 125_000;

/// A clone is a checkpoint: only the state and the mail are copied.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) layout: Arc<Layout>,
    pub(super) kernel: Arc<dyn Kernel>,
    pub(super) state: Vec<Array>,
    pub(super) network: Network,
    pub(super) facts: Arc<Facts>,
    pub(super) automatic: Vec<Value>,
    pub(super) warnings: Vec<String>,
    pub(super) threads: usize,
    /// The plan, and how many phases each block has done of the present wave.
    pub(super) waves: Option<(Arc<Wavefront>, Vec<usize>)>,
}

impl Engine {
    pub(super) fn start(
        problem: Arc<Problem>,
        situation: &Situation,
        facts: Arc<Facts>,
        seed: u64,
        cluster: &Cluster,
    ) -> Result<Self> {
        let mut engine = Self::empty(problem, situation, facts, seed, cluster)?;
        let layout = engine.layout.clone();
        let variables = layout.all().flat_map(|place| layout.own_variables(place));
        engine.state[X].iter_mut().zip(variables).for_each(|(x, variable)| *x = variable.initial());
        layout.blocks.iter().for_each(|agents| engine.prepare(agents.clone()));
        engine.network.open(&layout, engine.kernel.fields(), &mut engine.state);
        Ok(engine)
    }

    /// The engine after an event at `iteration`, and the reals that the event itself sends. Only the
    /// agents that it concerns are touched.
    pub(super) fn after_event(
        &self,
        problem: Arc<Problem>,
        situation: &Situation,
        concerned: &[bool],
        iteration: u64,
        seed: u64,
        cluster: &Cluster,
    ) -> Result<(Self, u64)> {
        let mut engine = Self::empty(problem, situation, self.facts.clone(), seed, cluster)?;
        let layout = engine.layout.clone();
        engine.carry_over(self);
        for place in layout.all() {
            let is_new = |row: usize| self.layout.find(place, row).is_none();
            if concerned[layout.agent(place)] {
                for (x, variable) in
                    engine.state[X][layout.variables(place..place + 1)].iter_mut().zip(layout.own_variables(place))
                {
                    *x = Some(variable.limits.clip(*x))
                        .filter(|&x| variable.cost.slope(x).is_finite())
                        .unwrap_or(variable.initial());
                }
            }
            if concerned[layout.agent(place)] || layout.rows(place).any(is_new) {
                engine.prepare(place..place + 1);
            }
        }
        engine.network.open(&layout, engine.kernel.fields(), &mut engine.state);
        let stage = Stage { layout: &layout, fields: engine.kernel.fields(), state: &engine.state };
        let before = Stage { layout: &self.layout, fields: self.kernel.fields(), state: &self.state };
        let sent = engine.network.take_over(stage, before, &self.network, iteration);
        if engine.kernel.keeps_time() {
            engine.network.announce(&layout, concerned, iteration);
        }
        Ok((engine, sent))
    }

    /// With all state 0.
    fn empty(
        problem: Arc<Problem>,
        situation: &Situation,
        facts: Arc<Facts>,
        seed: u64,
        cluster: &Cluster,
    ) -> Result<Self> {
        let (selection, faults) = (&situation.algorithm, situation.faults);
        cluster.agree(footprint::check(&problem, selection, faults, cluster.size()))?;
        let agents = cluster.own(problem.agent_count());
        let layout = Layout::new(problem, (!selection.method.estimates_x).then_some(selection.scope), agents);

        let mut setup = Setup::new(&layout, selection, &facts, faults.any());
        let kernel: Arc<dyn Kernel> = selection.method.kernel(&mut setup)?.into();
        if faults.any() && !selection.method.survives_faults {
            setup.warn("assumes a reliable network; with these faults it may stall or diverge");
        }
        let Setup { automatic, warnings, .. } = setup;

        let network = Network::new(&layout, kernel.fields(), cluster, faults, seed);
        let state: Vec<Array> = kernel.fields().iter().map(|field| zeros(network.length(&layout, field))).collect();
        let values: usize = state.iter().map(|values| values.len()).sum();
        let size = layout.part(Extent::Channel, layout.all()).len() + values;
        let threads =
            if cluster.is_alone() { (size / SIZE_PER_THREAD).clamp(1, rayon::current_num_threads()) } else { 1 };
        let direct = cluster.is_alone() && !faults.any();
        let bytes = 8 * (values + layout.slots(layout.all()).len());
        let waves = direct.then(|| Wavefront::plan(&layout, kernel.phases(), bytes, threads)).flatten();
        let waves = waves.map(|plan| (Arc::new(plan), vec![0; layout.blocks.len()]));
        Ok(Self { layout: Arc::new(layout), kernel, state, network, facts, automatic, warnings, threads, waves })
    }

    fn prepare(&mut self, agents: Range<usize>) {
        let (layout, fields) = (&*self.layout, self.kernel.fields());
        let own =
            |(field, values): (&Field, _)| &mut Array::as_mut_slice(values)[layout.part(field.extent, agents.clone())];
        let mut parts: Vec<_> = fields.iter().zip(&mut self.state).map(own).collect();
        self.kernel.prepare(&Block { layout, agents, time: Clock::default(), inboxes: &[] }, &mut parts);
    }

    /// Each agent keeps what it held for the rows and links that it still has.
    fn carry_over(&mut self, previous: &Self) {
        let (new, old) = (&*self.layout, &*previous.layout);
        for (field, values) in self.kernel.fields().iter().zip(&mut self.state) {
            let mut earlier = previous.kernel.fields().iter().zip(&previous.state);
            let Some((_, before)) = earlier.find(|(other, _)| other.is_same(field)) else { continue };
            match field.extent {
                Extent::Variable | Extent::Estimate => {
                    let own = new.part(field.extent, new.all());
                    values[own.clone()].copy_from_slice(&before[own]);
                }
                Extent::Slot => new.slots_since(old).for_each(|(slot, was)| values[slot] = before[was]),
                Extent::Channel => {
                    for channel in new.channels_since(old, new.width) {
                        let was = channel.before.map(|(edge, lane)| before[edge * old.width + lane]);
                        values[channel.edge * new.width + channel.lane] = was.unwrap_or(0.0);
                    }
                }
            }
        }
    }

    /// Runs `iterations` and returns the reals sent.
    pub(super) fn advance(&mut self, iterations: Range<u64>) -> u64 {
        let (stride, mut reals) = (self.waves.as_ref().map_or(1, |(plan, _)| plan.iterations), 0);
        team::standing_by(self.threads, &mut || {
            for start in iterations.clone().step_by(stride as usize) {
                let stretch = start..iterations.end.min(start + stride);
                reals +=
                    self.wave(stretch.clone()).unwrap_or_else(|| stretch.map(|iteration| self.step(iteration)).sum());
            }
        });
        reals
    }

    /// `None` if this engine does not run in waves, or news is still spreading.
    fn wave(&mut self, iterations: Range<u64>) -> Option<u64> {
        let ((plan, done), layout, kernel) =
            (self.waves.as_mut().filter(|_| self.network.is_in_step())?, &*self.layout, &*self.kernel);
        let first = Phase { layout, kernel, network: &self.network, iteration: iterations.start, number: 0 };
        let stages = (iterations.end - iterations.start) as usize * kernel.phases();
        Wave { plan, first, stages }.run(parts(&mut self.state), self.threads, done);
        let phases = (0..stages).map(|stage| first.later(stage));
        Some(phases.map(|phase| self.network.volume(layout, kernel.fields(), phase.number, phase.iteration)).sum())
    }

    fn step(&mut self, iteration: u64) -> u64 {
        let (layout, kernel) = (&*self.layout, &*self.kernel);
        let phases = kernel.phases();
        self.network.wake(layout, iteration);
        let mut reals = 0;
        for phase in 0..phases {
            Phase { layout, kernel, network: &self.network, iteration, number: phase }.run(
                &layout.blocks,
                &mut parts(&mut self.state),
                0,
                self.threads,
            );
            reals += self.network.volume(layout, kernel.fields(), phase, iteration);
            self.network.exchange(layout, kernel.fields(), &mut self.state, Moment { iteration, phase, phases });
        }
        reals + self.network.spread_news(layout, iteration)
    }

    pub(super) fn bytes(&self) -> usize {
        self.state.iter().map(|values| 8 * values.len()).sum::<usize>() + self.network.bytes()
    }
}

fn parts(state: &mut [Array]) -> Parts<'_> {
    let mut parts = Parts::default();
    parts.iter_mut().zip(state).for_each(|(part, values)| *part = values);
    parts
}
