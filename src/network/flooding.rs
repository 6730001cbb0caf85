//! Reliable flooding of the time of the latest event, which restarts the agents' clocks.
//!
//! Each agent counts iterations from the latest event that it has heard of. It sends each neighbour
//! that time, as one real, until the neighbour acknowledges it. The messages go one hop an
//! iteration, through the same faults as all others.
//!
//! Nothing here depends on the iterates, so each MPI rank simulates the whole exchange by itself.

use std::collections::BTreeSet;

use super::faults::Faults;
use crate::algorithm::{Clock, Field};
use crate::problem::Problem;

/// The phase number that keys these messages' random faults, so that those are independent of the
/// method's.
const PHASE: usize = usize::MAX;

/// The phase that has just ended.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) iteration: u64,
    pub(crate) phase: usize,
    pub(crate) phases: usize,
}

#[derive(Clone, Copy)]
struct Message {
    link: (usize, usize),
    arrival: u64,
    event: u64,
    wants_answer: bool,
}

#[derive(Clone, Default)]
pub(super) struct EventFlood {
    /// The iteration of the latest event.
    latest: u64,
    /// For each agent, the latest event that it knows of, and whether it has yet to act on that.
    /// Empty once all know and have acted.
    known: Vec<(u64, bool)>,
    /// The directed links whose far end may not know, and those whose far end has asked.
    uninformed: BTreeSet<(usize, usize)>,
    asked: BTreeSet<(usize, usize)>,
    in_flight: Vec<Message>,
}

impl EventFlood {
    /// Whether all agents' clocks agree, and no message is under way.
    pub(super) fn is_complete(&self) -> bool {
        self.known.is_empty()
    }

    pub(super) fn clock(&self, agent: usize, iteration: u64) -> Clock {
        let (event, was_restarted) = self
            .known
            .get(agent)
            .copied()
            .unwrap_or((self.latest, false));
        Clock {
            age: iteration - event,
            follows_event: event > 0,
            was_restarted,
        }
    }

    pub(super) fn sends(&self, agent: usize, field: &Field, moment: Moment) -> bool {
        field.is_sent(moment.phase, self.clock(agent, moment.iteration).age)
    }

    /// Whether any agent sends `field` now. While clocks differ, it is assumed that one does.
    pub(super) fn anyone_sends(&self, field: &Field, moment: Moment) -> bool {
        !self.is_complete() || self.sends(0, field, moment)
    }

    /// An event at `iteration` has left `problem`, and the agents `affected` know of it.
    pub(super) fn announce(&mut self, problem: &Problem, affected: &[bool], iteration: u64) {
        if !affected.contains(&true) {
            return;
        }
        self.known.resize(affected.len(), (self.latest, false));
        self.latest = iteration;
        let exists = |&(from, to): &(usize, usize)| problem.graph.are_neighbours(from, to);
        self.uninformed.retain(exists);
        self.asked.retain(exists);
        self.in_flight.retain(|message| exists(&message.link));
        (0..affected.len())
            .filter(|&agent| affected[agent])
            .for_each(|agent| self.learn(problem, agent, iteration));
    }

    fn learn(&mut self, problem: &Problem, agent: usize, event: u64) {
        self.known[agent] = (event, true);
        self.uninformed
            .extend(problem.graph.neighbours(agent).map(|other| (agent, other)));
    }

    /// Sends and delivers the messages at the end of `iteration`. Returns how many agents that
    /// `count` sent.
    pub(super) fn spread(
        &mut self,
        problem: &Problem,
        faults: Faults,
        seed: u64,
        iteration: u64,
        counts: impl Fn(usize) -> bool,
    ) -> u64 {
        let is_awake = |agent: usize| faults.is_awake(seed, iteration, agent);
        self.known
            .iter_mut()
            .enumerate()
            .for_each(|(agent, known)| known.1 &= !is_awake(agent));
        let mut sent = 0;
        for &(from, to) in self
            .uninformed
            .union(&self.asked)
            .filter(|link| is_awake(link.0) && faults.is_up(seed, iteration, link.0, link.1))
        {
            let link = (from, to);
            let event = self.known[from].0;
            let wants_answer = self.uninformed.contains(&(from, to));
            let late = faults.lateness(seed, iteration, PHASE, from, to);
            self.in_flight.extend(late.map(|late| Message {
                link,
                arrival: iteration + late,
                event,
                wants_answer,
            }));
            sent += u64::from(counts(from));
        }
        self.asked.retain(|link| !is_awake(link.0));
        let arrived: Vec<Message> = self
            .in_flight
            .extract_if(.., |message| message.arrival <= iteration)
            .collect();
        for Message {
            link: (from, to),
            event,
            wants_answer,
            ..
        } in arrived
        {
            if event > self.known[to].0 {
                self.learn(problem, to, event);
            }
            if event == self.known[to].0 {
                self.uninformed.remove(&(to, from));
                self.asked.extend(wants_answer.then_some((to, from)));
            }
        }
        let settled = |(agent, known): (usize, &(u64, bool))| {
            *known == (self.latest, false) || problem.is_absent(agent)
        };
        let silent =
            self.uninformed.is_empty() && self.asked.is_empty() && self.in_flight.is_empty();
        if silent && self.known.iter().enumerate().all(settled) {
            self.known = Vec::new();
        }
        sent
    }
}
