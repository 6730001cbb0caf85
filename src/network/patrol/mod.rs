//! Lazy rows: how the agents find out for themselves which inequalities they must carry.
//!
//! They work in rounds of the echo algorithm. A root floods a *call*, which holds the rows that are awake
//! and a time at which to sample x. Whoever an agent hears it from first is its parent. Once its other
//! neighbours have answered, it *reports* to that parent its own and its children's sums for every row.
//! The root then judges, and calls again. Each round builds its own tree, so nothing needs mending.
//!
//! An agent that an event concerns calls an election, in which the latest caller nearest to the graph's
//! centre becomes the root. On a faulty network an agent *polls* the neighbours that it is waiting for.
//! All messages go one hop an iteration, through the faults. Each rank follows the whole exchange.

mod judge;
mod sentry;
mod watchlist;

use std::cmp::Reverse;
use std::sync::Arc;

use judge::Reading;
use sentry::{Content, Letter, Order, Round, Sentry};
use watchlist::Watchlist;

use super::faults::Faults;
use crate::algorithm::Facts;
use crate::problem::Problem;

/// Keeps these messages' luck apart from that of all others.
const PHASE: usize = usize::MAX - 1;
/// The reals that name a round and an order.
const HEADER: u64 = 6;
/// The iterations that agents get to respond to an order, beyond those that it takes to reach them.
const SETTLING: u64 = 80;

#[derive(Clone)]
pub(crate) struct Patrol {
    problem: Arc<Problem>,
    facts: Arc<Facts>,
    watchlist: Arc<Watchlist>,
    /// Each agent's distance from the centre of the graph, as it was at set-up.
    hops: Arc<Vec<u32>>,
    sentries: Vec<Sentry>,
    in_flight: Vec<Letter>,
}

/// What an iteration of the patrol did.
#[derive(Default)]
pub(crate) struct Rounds {
    /// Each sender, and its reals.
    pub(crate) sent: Vec<(usize, u64)>,
    /// The agents that have a new order, and the roots among them that woke a row.
    pub(crate) informed: Vec<usize>,
    pub(crate) wakers: Vec<usize>,
}

impl Patrol {
    /// With every row asleep that can be.
    pub(crate) fn new(problem: Arc<Problem>, facts: Arc<Facts>, iteration: u64) -> Self {
        let (graph, sentries) = (
            &facts.problem.graph,
            vec![Sentry::default(); problem.agent_count()],
        );
        let (hops, watchlist) = (
            Arc::new(graph.search([graph.centre()]).hops),
            Arc::new(Watchlist::of(&problem)),
        );
        let mut patrol = Self {
            problem,
            facts,
            watchlist,
            hops,
            sentries,
            in_flight: Vec::new(),
        };
        for part in patrol.problem.parts() {
            part.into_iter()
                .min_by_key(|&agent| patrol.hops[agent])
                .into_iter()
                .for_each(|root| patrol.stand(root, iteration));
        }
        patrol
    }

    /// An event has left `problem`, and the agents `concerned` know of it.
    pub(crate) fn after_event(
        &mut self,
        problem: Arc<Problem>,
        concerned: &[bool],
        iteration: u64,
    ) {
        // Which rows can sleep depends on the variables' limits and costs too.
        if problem.rows != self.problem.rows || problem.variables() != self.problem.variables() {
            self.watchlist = Arc::new(Watchlist::of(&problem));
        }
        self.in_flight
            .retain(|letter| problem.graph.are_neighbours(letter.link.0, letter.link.1));
        self.problem = problem;
        (0..concerned.len())
            .filter(|&agent| concerned[agent])
            .for_each(|agent| self.stand(agent, iteration));
    }

    /// Stands for election.
    fn stand(&mut self, agent: usize, iteration: u64) {
        let round = Round {
            election: iteration,
            root: Reverse((self.hops[agent], agent)),
            sample_at: iteration + self.facts.hops() + SETTLING,
        };
        self.sentries[agent].enter(round, None, self.problem.graph.neighbours(agent));
    }

    /// Whether `agent` takes `row` to be awake.
    pub(crate) fn knows(&self, agent: usize, row: usize) -> bool {
        !self.watchlist.can_sleep[row]
            || self.sentries[agent]
                .order
                .awake
                .binary_search(&(row as u32))
                .is_ok()
    }

    /// The rows that any agent takes to be awake, and whether all agree on them.
    pub(crate) fn carried(&self) -> (Vec<u32>, bool) {
        let present = self
            .sentries
            .iter()
            .enumerate()
            .filter(|(agent, _)| !self.problem.is_absent(*agent));
        let mut orders: Vec<&Order> = present.map(|(_, sentry)| &*sentry.order).collect();
        orders.sort_by_key(|order| order.issued);
        orders.dedup_by_key(|order| order.issued);
        let is_awake = |row: &u32| {
            !self.watchlist.can_sleep[*row as usize]
                || orders
                    .iter()
                    .any(|order| order.awake.binary_search(row).is_ok())
        };
        (
            (0..self.problem.rows.len() as u32)
                .filter(is_awake)
                .collect(),
            orders.len() < 2,
        )
    }

    /// Whether an agent will look at its own x in [`Self::step`].
    pub(crate) fn samples(&self, iteration: u64) -> bool {
        self.sentries.iter().any(|sentry| sentry.is_due(iteration))
    }

    /// Sends and delivers the messages at the end of `iteration`.
    pub(crate) fn step(&mut self, x: &[f64], faults: Faults, seed: u64, iteration: u64) -> Rounds {
        let (mut rounds, mut outbox) = (Rounds::default(), Vec::new());
        for agent in
            (0..self.sentries.len()).filter(|&agent| faults.is_awake(seed, iteration, agent))
        {
            self.act(agent, x, faults, iteration, &mut outbox, &mut rounds);
            for (to, content) in outbox
                .drain(..)
                .filter(|letter| faults.is_up(seed, iteration, agent, letter.0))
            {
                let (order, round) = (
                    self.sentries[agent].order.clone(),
                    self.sentries[agent].round.unwrap_or_default(),
                );
                let sums = if let Content::Report(_) = content {
                    self.watchlist.reals
                } else {
                    0
                };
                rounds
                    .sent
                    .push((agent, HEADER + order.awake.len() as u64 + sums));
                let late = faults.lateness(seed, iteration, PHASE, agent, to);
                self.in_flight.extend(late.map(|late| Letter {
                    link: (agent, to),
                    arrival: iteration + late,
                    round,
                    order,
                    content,
                }));
            }
        }
        for letter in self
            .in_flight
            .extract_if(.., |letter| letter.arrival <= iteration)
        {
            let (sentry, to) = (&mut self.sentries[letter.link.1], letter.link.1);
            if letter.order.issued > sentry.order.issued {
                sentry.order = letter.order.clone();
                rounds.informed.push(to);
            }
            sentry.receive(letter, self.problem.graph.neighbours(to));
        }
        rounds
    }

    fn act(
        &mut self,
        agent: usize,
        x: &[f64],
        faults: Faults,
        now: u64,
        outbox: &mut Vec<(usize, Content)>,
        rounds: &mut Rounds,
    ) {
        let (sentry, columns) = (
            &mut self.sentries[agent],
            self.problem.agents.columns(agent),
        );
        if sentry.is_due(now) {
            sentry.sample = Some(x[columns.clone()].to_vec());
        }
        if let (Some(sample), [], None) = (&sentry.sample, &sentry.awaited[..], sentry.reported_at)
        {
            let sums = Arc::make_mut(
                sentry
                    .sums
                    .get_or_insert_with(|| Arc::new(vec![[0.0; 2]; self.problem.rows.len()])),
            );
            columns
                .zip(sample)
                .for_each(|(column, &x)| self.watchlist.add(column, x, sums));
            if sentry.parent.is_none() {
                self.conclude(agent, now, rounds);
            } else {
                outbox.extend(sentry.report(now, faults));
            }
        }
        let (sentry, patience) = (&mut self.sentries[agent], 3 + 2 * faults.delay);
        match (
            std::mem::take(&mut sentry.owes_parent) && faults.any(),
            sentry.reported_at,
        ) {
            (true, None) => outbox.extend(sentry.parent.map(|to| (to, Content::Receipt))),
            (true, Some(then)) if now >= then + patience => {
                outbox.extend(sentry.report(now, faults))
            }
            _ => {}
        }
        if !sentry.owed.is_empty() {
            outbox.extend(sentry.owed.drain(..).map(|to| (to, Content::Call)));
            sentry.asked_at = now;
        }
        if faults.any() && now >= sentry.asked_at + patience {
            let missing = if sentry.sample.is_some() {
                &sentry.awaited
            } else {
                &sentry.silent
            };
            outbox.extend(missing.iter().map(|&to| (to, Content::Poll)));
            sentry.asked_at = now;
        }
    }

    /// The root judges the sums and begins the next round. Rounds thin out for as long as nothing changes.
    fn conclude(&mut self, root: usize, now: u64, rounds: &mut Rounds) {
        let sentry = &mut self.sentries[root];
        let (sums, before) = (sentry.sums.take().unwrap_or_default(), sentry.order.clone());
        let reading = |&row: &u32| {
            let (size, can_sleep) = (
                self.facts.scales.rows[row as usize].size,
                self.watchlist.can_sleep[row as usize],
            );
            Reading {
                row,
                overshoot: sums[row as usize],
                size,
                can_sleep,
            }
        };
        let awake = sentry
            .judge
            .decide(&before.awake, self.watchlist.rows.iter().map(reading));
        if awake != before.awake {
            rounds.informed.push(root);
            rounds.wakers.extend(
                awake
                    .iter()
                    .any(|row| before.awake.binary_search(row).is_err())
                    .then_some(root),
            );
            sentry.order = Arc::new(Order {
                issued: (now + 1, root),
                awake,
            });
        }
        let round = sentry.round.unwrap_or_default();
        let calm = now.saturating_sub(sentry.order.issued.0.max(round.election));
        let sample_at = now + self.facts.hops() + SETTLING + calm / 4;
        sentry.enter(
            Round { sample_at, ..round },
            None,
            self.problem.graph.neighbours(root),
        );
    }

    pub(crate) fn bytes(&self) -> usize {
        self.sentries
            .iter()
            .map(|sentry| {
                size_of::<Sentry>() + sentry.sums.as_ref().map_or(0, |sums| 16 * sums.len())
            })
            .sum()
    }
}
