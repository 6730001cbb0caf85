//! Steps an algorithm on one unchanging problem: phases of local updates, with messages between.

use std::ops::Range;
use std::sync::Arc;

use super::phase::{Parts, Phase};
use super::wavefront::{Wave, Wavefront};
use super::{Situation, footprint, team};
use crate::algorithm::{Array, Block, Extent, Kernel, Layout, Setup, Value, X, zeros};
use crate::error::Result;
use crate::network::{Clock, Cluster, Network};
use crate::problem::{Problem, Typical};

/// With fewer channels and state values than this, a thread costs more than it saves.
const SIZE_PER_THREAD: usize = 125_000;

/// A clone is a checkpoint: only the state and the mail are copied.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) layout: Arc<Layout>,
    pub(super) kernel: Arc<dyn Kernel>,
    pub(super) state: Vec<Array>,
    pub(super) network: Network,
    pub(super) scales: Typical,
    /// Each row's largest coefficient, or 1.
    pub(super) row_sizes: Vec<f64>,
    pub(super) automatic: Vec<Value>,
    pub(super) warnings: Vec<String>,
    /// The iteration at which this engine took over.
    born: u64,
    pub(super) threads: usize,
    /// The plan, and how many phases each block has done of the present wave.
    pub(super) waves: Option<(Arc<Wavefront>, Vec<usize>)>,
}

/// What an engine starts from.
pub(super) struct Origin<'a> {
    pub(super) iteration: u64,
    pub(super) seed: u64,
    pub(super) cluster: &'a Cluster,
    /// The engine before an event, whose state carries over.
    pub(super) previous: Option<&'a Engine>,
}

impl Engine {
    pub(super) fn new(problem: Arc<Problem>, situation: &Situation, origin: &Origin<'_>) -> Result<Self> {
        let (selection, faults) = (&situation.algorithm, situation.faults);
        origin.cluster.agree(footprint::check(&problem, selection, faults, origin.cluster.size()))?;
        let scales = Typical::of(&problem);
        let agents = origin.cluster.own(problem.agent_count());
        let layout = Layout::new(problem, (!selection.method.estimates_x).then_some(selection.scope), agents);

        let mut setup = Setup::new(&layout, selection, scales, faults.any());
        let kernel: Arc<dyn Kernel> = selection.method.kernel(&mut setup)?.into();
        if faults.any() && !selection.method.survives_faults {
            setup.warn("assumes a reliable network; with these faults it may stall or diverge");
        }
        let Setup { automatic, warnings, .. } = setup;

        let network = Network::new(&layout, kernel.fields(), origin.cluster);
        let state: Vec<Array> = kernel.fields().iter().map(|field| zeros(network.length(&layout, field))).collect();
        let values: usize = state.iter().map(|values| values.len()).sum();
        let size = layout.part(Extent::Channel, layout.all()).len() + values;
        let threads =
            if origin.cluster.is_alone() { (size / SIZE_PER_THREAD).clamp(1, rayon::current_num_threads()) } else { 1 };
        let direct = origin.cluster.is_alone() && !faults.any();
        let bytes = 8 * (values + layout.slots(layout.all()).len());
        let waves = direct.then(|| Wavefront::plan(&layout, kernel.phases(), bytes, threads)).flatten();
        let waves = waves.map(|plan| (Arc::new(plan), vec![0; layout.blocks.len()]));
        let row_sizes = layout
            .problem
            .rows
            .iter()
            .map(|row| if row.columns.is_empty() { 1.0 } else { row.largest_coefficient() })
            .collect();
        let mut engine = Self {
            layout: Arc::new(layout),
            kernel,
            state,
            network,
            scales,
            row_sizes,
            automatic,
            warnings,
            born: origin.iteration,
            threads,
            waves,
        };
        engine.start(origin);
        engine.network.open(&engine.layout, engine.kernel.fields(), &mut engine.state, faults, origin.seed);
        Ok(engine)
    }

    fn start(&mut self, origin: &Origin<'_>) {
        if let Some(previous) = origin.previous {
            self.carry_over(previous);
        }
        let layout = &*self.layout;
        for (x, variable) in self.state[X].iter_mut().zip(layout.all().flat_map(|place| layout.own_variables(place))) {
            let carried = variable.limits.clip(*x);
            *x = if origin.previous.is_some() && variable.cost.slope(carried).is_finite() {
                carried
            } else {
                variable.initial()
            };
        }
        for agents in &layout.blocks {
            let fields = self.kernel.fields().iter().zip(&mut self.state);
            let mut parts: Vec<_> =
                fields.map(|(field, values)| &mut values[layout.part(field.extent, agents.clone())]).collect();
            self.kernel.prepare(&Block { layout, agents: agents.clone(), iteration: 0, inboxes: &[] }, &mut parts);
        }
    }

    /// Each agent keeps what it held for the rows and links that it still has.
    fn carry_over(&mut self, previous: &Self) {
        let (new, old) = (&*self.layout, &*previous.layout);
        for (field, values) in self.kernel.fields().iter().zip(&mut self.state) {
            let mut earlier = previous.kernel.fields().iter().zip(&previous.state);
            let Some((_, before)) = earlier.find(|(other, _)| other.name == field.name && other.extent == field.extent)
            else {
                continue;
            };
            if matches!(field.extent, Extent::Variable | Extent::Estimate) {
                let own = new.part(field.extent, new.all());
                values[own.clone()].copy_from_slice(&before[own]);
                continue;
            }
            for place in new.all() {
                for (node, lane) in
                    new.nodes(place..place + 1).flat_map(|node| (0..new.width).map(move |lane| (node, lane)))
                {
                    let Some((old_node, old_lane)) = old.find(place, new.row(node, lane)) else { continue };
                    if field.extent == Extent::Slot {
                        values[node * new.width + lane] = before[old_node * old.width + old_lane];
                        continue;
                    }
                    for edge in new.edges(node..node + 1) {
                        if let Some(old_edge) = old.edge_to(old_node, new.node_agent(new.neighbours[edge] as usize)) {
                            values[edge * new.width + lane] = before[old_edge * old.width + old_lane];
                        }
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
                reals += self.wave(start..iterations.end.min(start + stride)).unwrap_or_else(|| self.step(start));
            }
        });
        reals
    }

    /// `None` if this engine does not run in waves.
    fn wave(&mut self, iterations: Range<u64>) -> Option<u64> {
        let ((plan, done), layout, kernel) = (self.waves.as_mut()?, &*self.layout, &*self.kernel);
        let first = Phase { layout, kernel, network: &self.network, age: iterations.start - self.born, number: 0 };
        let stages = (iterations.end - iterations.start) as usize * kernel.phases();
        Wave { plan, first, stages }.run(parts(&mut self.state), self.threads, done);
        let phases = (0..stages).map(|stage| first.later(stage));
        Some(phases.map(|phase| self.network.volume(layout, kernel.fields(), phase.number, phase.age)).sum())
    }

    fn step(&mut self, iteration: u64) -> u64 {
        let (layout, kernel) = (&*self.layout, &*self.kernel);
        let (age, phases) = (iteration - self.born, kernel.phases());
        self.network.wake(layout, iteration);
        let mut reals = 0;
        for phase in 0..phases {
            Phase { layout, kernel, network: &self.network, age, number: phase }.run(
                &layout.blocks,
                &mut parts(&mut self.state),
                0,
                self.threads,
            );
            reals += self.network.volume(layout, kernel.fields(), phase, age);
            self.network.exchange(layout, kernel.fields(), &mut self.state, Clock { iteration, age, phase, phases });
        }
        reals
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
