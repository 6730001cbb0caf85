//! Events that a program applies to a run.

use std::ops::RangeBounds;
use std::sync::Arc;

use crate::error::{Error, Result, refuse};
use crate::network::Faults;
use crate::problem::Interval;
use crate::run::{Change, Event, Outcome, Run, Settings};

/// Each of these is an event at the present iteration, exactly like one in a scenario. A run that
/// had converged goes on. Rows and agents go by their numbers. If a grid's dropped lines could bind
/// now, they are added after the other rows, and the run is repeated with them up to the present.
///
/// # Errors
/// If the row, agent, link or parameter does not exist, a value is out of range, or the algorithm
/// refuses the result. The run is then unchanged.
impl Run {
    /// Gives a row new limits, such as `..=80.0` or `100.0..=100.0`. One value for the balance of a
    /// grid in one piece is its demand, which moves the lines' limits too.
    pub fn set_limits(&mut self, row: usize, limits: impl RangeBounds<f64>) -> Result<()> {
        let limits = Interval::of(limits);
        if row >= self.base().row_count() {
            refuse!(
                "there is no row {row}; the problem has {}, numbered from 0",
                self.base().row_count()
            );
        }
        if !(limits.min <= limits.max && limits.clip(0.0).is_finite()) {
            refuse!(
                "no number lies within the limits {} and {}",
                limits.min,
                limits.max
            );
        }
        let change = self.configuration().new_limits(self.base(), row, limits);
        self.apply(change)
    }

    /// Sets the load to a multiple of the scenario's.
    pub fn set_load(&mut self, factor: f64) -> Result<()> {
        if !(0.0..1e100).contains(&factor) {
            refuse!("the load must be a finite multiple, 0 or more, not {factor}");
        }
        self.apply(Change::Load(factor))
    }

    /// Cuts the link between two agents.
    pub fn cut(&mut self, a: usize, b: usize) -> Result<()> {
        self.check_link(a, b)
            .and_then(|()| self.apply(Change::Cut(a, b)))
    }

    /// Restores a link that was cut.
    pub fn restore(&mut self, a: usize, b: usize) -> Result<()> {
        self.check_link(a, b)
            .and_then(|()| self.apply(Change::Restore(a, b)))
    }

    /// Takes an agent out, with its cost and its links.
    pub fn leave(&mut self, agent: usize) -> Result<()> {
        self.check_agent(agent)
            .and_then(|()| self.apply(Change::Leave(agent)))
    }

    /// Brings back an agent that has left.
    pub fn join(&mut self, agent: usize) -> Result<()> {
        self.check_agent(agent)
            .and_then(|()| self.apply(Change::Join(agent)))
    }

    /// Sets one of the algorithm's parameters to a number, a choice or `"auto"`.
    pub fn set_parameter(&mut self, name: &str, value: impl std::fmt::Display) -> Result<()> {
        let method = self.configuration().algorithm.method;
        let index = method.parameter_index(name).map_err(Error::new)?;
        let value = method.parameters[index]
            .parse(&value.to_string())
            .map_err(Error::new)?;
        self.apply(Change::Parameter { index, value })
    }

    /// Changes the network's faults.
    pub fn set_faults(&mut self, faults: Faults) -> Result<()> {
        if let Some((key, rule)) = faults.flaw() {
            refuse!("`{key}` {rule}");
        }
        self.apply(Change::Network(faults))
    }
}

impl Run {
    pub(in crate::run) fn check_agent(&self, agent: usize) -> Result<()> {
        if agent >= self.base().agent_count() {
            refuse!(
                "there is no agent {agent}; the problem has {}, numbered from 0",
                self.base().agent_count()
            );
        }
        Ok(())
    }

    fn check_link(&self, a: usize, b: usize) -> Result<()> {
        [a, b]
            .into_iter()
            .try_for_each(|agent| self.check_agent(agent))?;
        if !self.base().graph.are_neighbours(a, b) {
            refuse!(
                "the graph has no link between `{}` and `{}`",
                self.base().agent_name(a),
                self.base().agent_name(b)
            );
        }
        Ok(())
    }

    /// A fresh start of the same problem under other settings, in the same scope.
    pub(in crate::run) fn restarted(&self, settings: Settings) -> Result<Self> {
        let context = self.engine.context.clone();
        Self::start_at(context.facts.problem.clone(), settings, context)
    }

    /// A clone that goes on under `settings`, which differ only in what has not happened yet.
    /// One that has converged or failed stays as it is.
    pub(in crate::run) fn continued(&self, settings: Settings) -> Self {
        let mut clone = self.clone();
        if matches!(self.outcome(), None | Some(Outcome::IterationLimit)) {
            // No event is due, so nothing can be refused.
            let _ = clone.reschedule(Arc::new(settings));
        }
        clone
    }

    /// A clone to which no more events will happen.
    pub(crate) fn without_future(&self) -> Self {
        self.continued(Settings {
            events: self.past_events().to_vec(),
            ..Settings::clone(self.settings())
        })
    }

    pub(in crate::run) fn apply(&mut self, change: Change) -> Result<()> {
        let mut settings = Settings::clone(self.settings());
        let mut changed = self.clone();
        let wider = settings.widen(self.base(), &change)?;
        settings.events.insert(
            self.past_events().len(),
            Event {
                at: self.iteration(),
                change,
            },
        );
        if let Some(wider) = wider {
            changed = Self::start(Arc::new(wider), settings)?;
            changed.advance(self.iteration())?;
        } else {
            changed.reschedule(Arc::new(settings))?;
        }
        *self = changed;
        Ok(())
    }
}
