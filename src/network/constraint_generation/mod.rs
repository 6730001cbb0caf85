//! Lazy rows: distributed constraint generation over the echo algorithm (a flood, then a
//! convergecast along the tree that the flood built).
//!
//! The agents solve a relaxation that has only a *working set* of the inequalities. Those rows are
//! *awake*, and the others *sleep*. Each round adds the most violated rows and drops slack ones:
//!
//! 1. The root floods a *call*, with the working set and a time at which to sample x. Whoever an
//!    agent hears it from first is its parent.
//! 2. Once its other neighbours have answered, an agent *reports* to its parent how far its own and
//!    its children's terms overshoot each row.
//! 3. The root chooses the next working set from those sums, and calls again.
//!
//! Each round builds its own tree, so none needs repair. An agent that an event affects starts a
//! round of its own, and the latest caller nearest to the graph's centre stays root: leader
//! election by extinction. On a faulty network an agent *polls* the neighbours that it waits for.
//! All messages go one hop an iteration, through the faults. Each MPI rank simulates the whole
//! exchange.

mod candidates;
mod node;
mod root;

use std::cmp::Reverse;
use std::sync::Arc;

use candidates::Candidates;
use node::{Content, Message, Node, Round, WorkingSet};
use root::Reading;

use super::faults::Faults;
use crate::algorithm::Facts;
use crate::problem::Problem;

/// The phase number that keys these messages' random faults, so that those are independent of all
/// others'.
const PHASE: usize = usize::MAX - 1;
/// The reals that identify a round and a working set.
const HEADER: u64 = 6;
/// The iterations that agents get to respond to a working set, beyond those that it takes to reach
/// them.
const SETTLING: u64 = 80;

#[derive(Clone)]
pub(crate) struct ConstraintGeneration {
    problem: Arc<Problem>,
    facts: Arc<Facts>,
    candidates: Arc<Candidates>,
    /// Each agent's distance from the centre of the graph, as it was at set-up.
    hops: Arc<Vec<u32>>,
    nodes: Vec<Node>,
    in_flight: Vec<Message>,
}

/// What the protocol did in one iteration.
#[derive(Default)]
pub(crate) struct Activity {
    /// Each sender, and its reals.
    pub(crate) sent: Vec<(usize, u64)>,
    /// The agents that have a new working set, and the roots among them that woke a row.
    pub(crate) informed: Vec<usize>,
    pub(crate) wakers: Vec<usize>,
}

impl ConstraintGeneration {
    /// With every row asleep that can be.
    pub(crate) fn new(problem: Arc<Problem>, facts: Arc<Facts>, iteration: u64) -> Self {
        let graph = &facts.problem.graph;
        let nodes = vec![Node::default(); problem.agent_count()];
        let hops = Arc::new(graph.search([graph.centre()]).hops);
        let candidates = Arc::new(Candidates::of(&problem));
        let mut generation = Self {
            problem,
            facts,
            candidates,
            hops,
            nodes,
            in_flight: Vec::new(),
        };
        for part in generation.problem.parts() {
            if let Some(root) = part.into_iter().min_by_key(|&agent| generation.hops[agent]) {
                generation.start_election(root, iteration);
            }
        }
        generation
    }

    /// An event has left `problem`, and the agents `affected` know of it.
    pub(crate) fn after_event(&mut self, problem: Arc<Problem>, affected: &[bool], iteration: u64) {
        // Which rows can sleep depends on the variables' limits and costs too.
        if problem.rows != self.problem.rows || problem.variables() != self.problem.variables() {
            self.candidates = Arc::new(Candidates::of(&problem));
        }
        self.in_flight
            .retain(|message| problem.graph.are_neighbours(message.link.0, message.link.1));
        self.problem = problem;
        (0..affected.len())
            .filter(|&agent| affected[agent])
            .for_each(|agent| self.start_election(agent, iteration));
    }

    /// Makes `agent` the root of a new round. Of competing rounds, the greatest [`Round`] survives.
    fn start_election(&mut self, agent: usize, iteration: u64) {
        let round = Round {
            election: iteration,
            root: Reverse((self.hops[agent], agent)),
            sample_at: iteration + self.facts.hops() + SETTLING,
        };
        self.nodes[agent].enter(round, None, self.problem.graph.neighbours(agent));
    }

    /// Whether `agent` takes `row` to be awake.
    pub(crate) fn knows(&self, agent: usize, row: usize) -> bool {
        !self.candidates.can_sleep[row] || self.nodes[agent].working_set.contains(row)
    }

    /// The distinct working sets that the agents who are present hold.
    fn working_sets(&self) -> Vec<&WorkingSet> {
        let present = (0..self.nodes.len()).filter(|&agent| !self.problem.is_absent(agent));
        let mut sets: Vec<_> = present
            .map(|agent| &*self.nodes[agent].working_set)
            .collect();
        sets.sort_by_key(|set| set.issued);
        sets.dedup_by_key(|set| set.issued);
        sets
    }

    /// Whether all agents hold the same working set.
    pub(crate) fn is_agreed(&self) -> bool {
        self.working_sets().len() < 2
    }

    /// The rows that any agent takes to be awake, ascending.
    pub(crate) fn carried(&self) -> Vec<u32> {
        let sets = self.working_sets();
        (0..self.problem.rows.len())
            .filter(|&row| {
                !self.candidates.can_sleep[row] || sets.iter().any(|set| set.contains(row))
            })
            .map(|row| row as u32)
            .collect()
    }

    /// Whether an agent will look at its own x in [`Self::step`].
    pub(crate) fn samples(&self, iteration: u64) -> bool {
        self.nodes.iter().any(|node| node.is_due(iteration))
    }

    /// Sends and delivers the messages at the end of `iteration`.
    pub(crate) fn step(
        &mut self,
        x: &[f64],
        faults: Faults,
        seed: u64,
        iteration: u64,
    ) -> Activity {
        let mut activity = Activity::default();
        let mut outbox = Vec::new();
        for agent in (0..self.nodes.len()).filter(|&agent| faults.is_awake(seed, iteration, agent))
        {
            self.act(agent, x, faults, iteration, &mut outbox, &mut activity);
            for (to, content) in outbox
                .drain(..)
                .filter(|message| faults.is_up(seed, iteration, agent, message.0))
            {
                let working_set = self.nodes[agent].working_set.clone();
                let round = self.nodes[agent].round.unwrap_or_default();
                let sums = if let Content::Report(_) = content {
                    self.candidates.reals
                } else {
                    0
                };
                activity
                    .sent
                    .push((agent, HEADER + working_set.awake.len() as u64 + sums));
                let late = faults.lateness(seed, iteration, PHASE, agent, to);
                self.in_flight.extend(late.map(|late| Message {
                    link: (agent, to),
                    arrival: iteration + late,
                    round,
                    working_set,
                    content,
                }));
            }
        }
        for message in self
            .in_flight
            .extract_if(.., |message| message.arrival <= iteration)
        {
            let node = &mut self.nodes[message.link.1];
            let to = message.link.1;
            if message.working_set.issued > node.working_set.issued {
                node.working_set = message.working_set.clone();
                activity.informed.push(to);
            }
            node.receive(message, self.problem.graph.neighbours(to));
        }
        activity
    }

    /// One agent's turn: it samples x when that is due, reports once no neighbour is awaited,
    /// passes the call on, and on a faulty network retransmits.
    fn act(
        &mut self,
        agent: usize,
        x: &[f64],
        faults: Faults,
        now: u64,
        outbox: &mut Vec<(usize, Content)>,
        activity: &mut Activity,
    ) {
        let node = &mut self.nodes[agent];
        let columns = self.problem.agents.columns(agent);
        if node.is_due(now) {
            node.sample = Some(x[columns.clone()].to_vec());
        }
        if let (Some(sample), [], None) = (&node.sample, &node.awaited[..], node.reported_at) {
            let sums = Arc::make_mut(
                node.sums
                    .get_or_insert_with(|| Arc::new(vec![[0.0; 2]; self.problem.rows.len()])),
            );
            columns
                .zip(sample)
                .for_each(|(column, &x)| self.candidates.add(column, x, sums));
            if node.parent.is_none() {
                self.conclude(agent, now, activity);
            } else {
                outbox.extend(node.report(now, faults));
            }
        }
        let node = &mut self.nodes[agent];
        // A round trip at the longest delay.
        let timeout = 3 + 2 * faults.delay;
        match (
            std::mem::take(&mut node.owes_parent) && faults.any(),
            node.reported_at,
        ) {
            (true, None) => outbox.extend(node.parent.map(|to| (to, Content::Receipt))),
            (true, Some(then)) if now >= then + timeout => outbox.extend(node.report(now, faults)),
            _ => {}
        }
        if !node.owed.is_empty() {
            outbox.extend(node.owed.drain(..).map(|to| (to, Content::Call)));
            node.asked_at = now;
        }
        if faults.any() && now >= node.asked_at + timeout {
            let missing = if node.sample.is_some() {
                &node.awaited
            } else {
                &node.silent
            };
            outbox.extend(missing.iter().map(|&to| (to, Content::Poll)));
            node.asked_at = now;
        }
    }

    /// The root chooses the next working set from the sums, and begins the next round. Rounds thin
    /// out for as long as nothing changes.
    fn conclude(&mut self, root: usize, now: u64, activity: &mut Activity) {
        let node = &mut self.nodes[root];
        let sums = node.sums.take().unwrap_or_default();
        let before = node.working_set.clone();
        let readings = self.candidates.rows.iter().map(|&row| Reading {
            row,
            overshoot: sums[row as usize],
            size: self.facts.scales.rows[row as usize].size,
            can_sleep: self.candidates.can_sleep[row as usize],
        });
        let awake = node.root.decide(&before.awake, readings);
        if awake != before.awake {
            activity.informed.push(root);
            if awake.iter().any(|&row| !before.contains(row as usize)) {
                activity.wakers.push(root);
            }
            node.working_set = Arc::new(WorkingSet {
                issued: (now + 1, root),
                awake,
            });
        }
        let round = node.round.unwrap_or_default();
        let unchanged_for = now.saturating_sub(node.working_set.issued.0.max(round.election));
        let sample_at = now + self.facts.hops() + SETTLING + unchanged_for / 4;
        node.enter(
            Round { sample_at, ..round },
            None,
            self.problem.graph.neighbours(root),
        );
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nodes
            .iter()
            .map(|node| size_of::<Node>() + node.sums.as_ref().map_or(0, |sums| 16 * sums.len()))
            .sum()
    }
}
