//! Steps an algorithm on one unchanging problem: phases of local updates, with messages between.

use std::ops::Range;
use std::sync::Arc;

use super::{Situation, footprint};
use crate::algorithm::{Array, Block, Extent, Inbox, Kernel, Layout, MOST_FIELDS, Setup, Value, X, zeros};
use crate::error::Result;
use crate::network::{Clock, Cluster, Network};
use crate::problem::{Problem, Scales};

/// Below this many channels and state values, handing work to another thread costs more than it saves.
const PARALLEL_SIZE: usize = 250_000;

type Parts<'a> = [&'a mut [f64]; MOST_FIELDS];

/// A clone is a checkpoint: only the state and the mail are copied.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) layout: Arc<Layout>,
    pub(super) kernel: Arc<dyn Kernel>,
    pub(super) state: Vec<Array>,
    pub(super) network: Network,
    pub(super) scales: Scales,
    /// Each row's largest coefficient, or 1.
    pub(super) row_sizes: Vec<f64>,
    pub(super) automatic: Vec<Value>,
    pub(super) warnings: Vec<String>,
    /// The iteration at which this engine took over.
    born: u64,
    pub(super) threaded: bool,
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
        let scales = Scales::of(&problem);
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
        let size =
            layout.part(Extent::Channel, layout.all()).len() + state.iter().map(|values| values.len()).sum::<usize>();
        let threaded = origin.cluster.is_alone() && size >= PARALLEL_SIZE && rayon::current_num_threads() > 1;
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
            threaded,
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
        let threaded = self.threaded;
        let run = || iterations.map(|iteration| self.step(iteration)).sum();
        // Inside the pool, a phase is handed over without waking a sleeping thread.
        if threaded { rayon::scope(|_| run()) } else { run() }
    }

    fn step(&mut self, iteration: u64) -> u64 {
        let (layout, kernel) = (&*self.layout, &*self.kernel);
        let (age, phases) = (iteration - self.born, kernel.phases());
        self.network.wake(layout, iteration);
        let mut reals = 0;
        for phase in 0..phases {
            let mut inboxes = [Inbox::default(); MOST_FIELDS];
            let mut parts = Parts::default();
            for (index, (field, values)) in kernel.fields().iter().zip(&mut self.state).enumerate() {
                match field.sent_after {
                    Some(sent) if sent != phase => inboxes[index] = self.network.inbox(layout, index, field, values),
                    _ => parts[index] = &mut values[layout.part(field.extent, layout.all())],
                }
            }
            let whole = Block { layout, agents: layout.all(), iteration: age, inboxes: &inboxes };
            let work = Phase { kernel, whole, phase, awake: self.network.awake() };
            work.run(&layout.blocks, parts, if self.threaded { 4 * rayon::current_num_threads() } else { 1 });
            reals += self.network.exchange(
                layout,
                kernel.fields(),
                &mut self.state,
                Clock { iteration, age, phase, phases },
            );
        }
        reals
    }

    pub(super) fn bytes(&self) -> usize {
        self.state.iter().map(|values| 8 * values.len()).sum::<usize>() + self.network.bytes()
    }
}

/// One phase of one iteration. Agents within it are independent, so any split gives the same result.
struct Phase<'a> {
    kernel: &'a dyn Kernel,
    whole: Block<'a>,
    phase: usize,
    awake: Option<&'a [bool]>,
}

impl Phase<'_> {
    fn run(&self, blocks: &[Range<usize>], mut parts: Parts<'_>, pieces: usize) {
        if pieces > 1 && blocks.len() > 1 {
            let (first, second) = blocks.split_at(blocks.len() / 2);
            let first_parts = self.take(&mut parts, first[0].start..second[0].start);
            rayon::join(|| self.run(first, first_parts, pieces / 2), || self.run(second, parts, pieces / 2));
            return;
        }
        for block in blocks {
            let mut start = block.start;
            while start < block.end {
                let (length, awake) = self.awake.map_or((block.end - start, true), |awake| {
                    (awake[start..block.end].iter().take_while(|&&other| other == awake[start]).count(), awake[start])
                });
                let agents = start..start + length;
                let mut own = self.take(&mut parts, agents.clone());
                if awake {
                    self.kernel.update(
                        self.phase,
                        &Block { agents, ..self.whole.clone() },
                        &mut own[..self.kernel.fields().len()],
                    );
                }
                start += length;
            }
        }
    }

    /// Splits the state of `agents` off the front. Fields that are not writable stay empty.
    fn take<'a>(&self, parts: &mut Parts<'a>, agents: Range<usize>) -> Parts<'a> {
        let mut taken = Parts::default();
        for ((taken, rest), field) in taken.iter_mut().zip(parts).zip(self.kernel.fields()) {
            *taken =
                rest.split_off_mut(..self.whole.layout.part(field.extent, agents.clone()).len()).unwrap_or_default();
        }
        taken
    }
}
