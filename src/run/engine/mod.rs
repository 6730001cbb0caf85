//! Steps an algorithm on one unchanging problem: phases of local updates, with messages between.

mod change;
mod concern;
mod footprint;
mod phase;
mod team;
mod wavefront;

use std::ops::Range;
use std::sync::Arc;

use phase::Phase;
use wavefront::{Wave, Wavefront};

use super::Situation;
use crate::algorithm::{Array, Block, Extent, Facts, Kernel, Layout, Parts, Value, add_twin, guarded, zeros};
use crate::error::Result;
use crate::network::{Cluster, Moment, Network};
use crate::problem::Problem;

/// With fewer channels and state values than this, a thread costs more than it saves.
const SIZE_PER_THREAD: usize = 125_000;

/// What stays the same for a whole run.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) facts: Arc<Facts>,
    pub(super) seed: u64,
    pub(super) cluster: Cluster,
}

/// A clone is a checkpoint: only the state and the mail are copied.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) layout: Arc<Layout>,
    pub(super) kernel: Arc<Kernel>,
    pub(super) state: Vec<Array>,
    pub(super) network: Network,
    pub(super) site: Site,
    method: &'static str,
    pub(super) automatic: Vec<Value>,
    pub(super) warnings: Vec<String>,
    pub(super) threads: usize,
    /// The plan, and how many phases each block has done of the present wave.
    pub(super) waves: Option<(Arc<Wavefront>, Vec<usize>)>,
}

impl Engine {
    pub(super) fn start(problem: Arc<Problem>, situation: &Situation, site: Site) -> Result<Self> {
        let mut engine = Self::empty(problem, situation, site)?;
        let layout = engine.layout.clone();
        let variables = layout.all().flat_map(|place| layout.own_variables(place));
        engine.x_mut().iter_mut().zip(variables).for_each(|(x, variable)| *x = variable.initial());
        engine.prepare(layout.blocks.iter().cloned())?;
        Ok(engine)
    }

    /// With all state 0.
    fn empty(problem: Arc<Problem>, situation: &Situation, site: Site) -> Result<Self> {
        let (selection, faults, cluster) = (&situation.algorithm, situation.faults, &site.cluster);
        let (method, mut setup) = (selection.method, selection.setup(&problem, &site.facts, faults.delivery()));
        let mut kernel = method.kernel(&mut setup)?;
        if faults.any() && !method.survives_faults {
            setup.warn("assumes a reliable network; with these faults it may stall or diverge");
        }
        let warnings = setup.warnings.iter().map(|warning| format!("{} {warning}", method.name)).collect();
        let automatic = setup.automatic;
        cluster.agree(footprint::check(&problem, situation, &kernel, cluster.size()))?;
        let agents = cluster.own(problem.agent_count());
        let layout = Layout::new(problem, (!kernel.estimates_x()).then_some(selection.scope), agents);
        add_twin(&mut kernel, &layout);

        let network = Network::new(&layout, &kernel.fields, cluster, faults, site.seed);
        let state: Vec<Array> = kernel.fields.iter().map(|field| zeros(network.length(&layout, field))).collect();
        let values: usize = state.iter().map(|values| values.len()).sum();
        let size = layout.part(Extent::Channel, layout.all()).len() + values;
        let threads =
            if cluster.is_alone() { (size / SIZE_PER_THREAD).clamp(1, rayon::current_num_threads()) } else { 1 };
        let direct = cluster.is_alone() && !faults.any();
        let bytes = 8 * (values + layout.slots(layout.all()).len());
        let waves = direct.then(|| Wavefront::plan(&layout, kernel.phases, bytes, threads)).flatten();
        let waves = waves.map(|plan| (Arc::new(plan), vec![0; layout.blocks.len()]));
        let (layout, kernel, method) = (Arc::new(layout), Arc::new(kernel), method.name);
        Ok(Self { layout, kernel, state, network, site, method, automatic, warnings, threads, waves })
    }

    /// The agents' variables, which every method declares first.
    pub(super) fn x(&self) -> &[f64] {
        &self.state[0]
    }

    fn x_mut(&mut self) -> &mut [f64] {
        &mut self.state[0]
    }

    /// Each slot's multiplier, which every method declares second.
    pub(super) fn multipliers(&self) -> &[f64] {
        &self.state[1]
    }

    /// Lets each of these stretches of agents make its state consistent, and shows the neighbours the result.
    fn prepare(&mut self, stretches: impl Iterator<Item = Range<usize>>) -> Result<()> {
        let (layout, kernel) = (&*self.layout, &*self.kernel);
        let prepared = guarded(self.method, || {
            for agents in stretches {
                let mut own = parts(&mut self.state);
                for (part, field) in own.iter_mut().zip(&kernel.fields) {
                    *part = &mut std::mem::take(part)[layout.part(field.extent, agents.clone())];
                }
                kernel.prepare(&Block::at_rest(layout, agents), &mut own);
            }
        });
        self.site.cluster.agree(prepared)?;
        self.network.open(layout, &kernel.fields, &mut self.state);
        Ok(())
    }

    /// Runs `iterations` and returns the reals sent.
    pub(super) fn advance(&mut self, iterations: Range<u64>) -> Result<u64> {
        guarded(self.method, || self.run(iterations))
    }

    fn run(&mut self, iterations: Range<u64>) -> u64 {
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
        let stages = (iterations.end - iterations.start) as usize * kernel.phases;
        Wave { plan, first, stages }.run(parts(&mut self.state), self.threads, done);
        let phases = (0..stages).map(|stage| first.later(stage));
        Some(phases.map(|phase| self.network.volume(layout, &kernel.fields, phase.number, phase.iteration)).sum())
    }

    fn step(&mut self, iteration: u64) -> u64 {
        let (layout, kernel) = (&*self.layout, &*self.kernel);
        let phases = kernel.phases;
        self.network.wake(layout, iteration);
        let mut reals = 0;
        for phase in 0..phases {
            Phase { layout, kernel, network: &self.network, iteration, number: phase }.run(
                &layout.blocks,
                &mut parts(&mut self.state),
                0,
                self.threads,
            );
            reals += self.network.volume(layout, &kernel.fields, phase, iteration);
            self.network.exchange(layout, &kernel.fields, &mut self.state, Moment { iteration, phase, phases });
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
