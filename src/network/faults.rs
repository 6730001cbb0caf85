//! What can go wrong with a message. Every draw is keyed by the seed, the time and the agents, so
//! it does not depend on threads, ranks or rewinding.

use crate::algorithm::Delivery;
use crate::random::keyed;

pub(crate) const MOST_DELAY: u64 = 1000;

/// What can go wrong with a message. The default is an ideal network.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Faults {
    /// The chance that all that one agent sends another in a phase is lost.
    pub loss: f64,
    /// A message arrives 0 to `delay` iterations late, each as likely.
    pub delay: u64,
    /// The chance that an agent takes part in an iteration.
    pub activation: f64,
    /// Values are rounded to multiples of this; 0 leaves them exact.
    pub quantization: f64,
}

impl Default for Faults {
    fn default() -> Self {
        Self { loss: 0.0, delay: 0, activation: 1.0, quantization: 0.0 }
    }
}

impl Faults {
    pub(crate) fn any(&self) -> bool {
        *self != Self::default()
    }

    /// The first value that is out of range, and what it must be.
    pub(crate) fn flaw(&self) -> Option<(&'static str, String)> {
        let rules = [
            ("loss", (0.0..=1.0).contains(&self.loss), "a chance from 0 to 1".into()),
            ("delay", self.delay <= MOST_DELAY, format!("at most {MOST_DELAY} iterations")),
            ("activation", self.activation > 0.0 && self.activation <= 1.0, "a chance above 0, at most 1".into()),
            ("quantization", (0.0..f64::INFINITY).contains(&self.quantization), "0 or more".into()),
        ];
        rules.into_iter().find(|rule| !rule.1).map(|(key, _, rule)| (key, format!("must be {rule}")))
    }

    pub(crate) fn delivery(&self) -> Delivery {
        if self.any() { Delivery::Faulty } else { Delivery::Reliable }
    }

    pub(super) fn is_awake(&self, seed: u64, iteration: u64, agent: usize) -> bool {
        self.activation >= 1.0 || keyed(&[seed, iteration, agent as u64]) < self.activation
    }

    /// How late a message will be, or `None` if it is never sent or is lost.
    pub(super) fn lateness(&self, seed: u64, iteration: u64, phase: usize, from: usize, to: usize) -> Option<u64> {
        let draw = keyed(&[seed, iteration, from as u64, to as u64, phase as u64]);
        let arrives = self.is_awake(seed, iteration, from) && draw >= self.loss;
        arrives.then(|| (((draw - self.loss) / (1.0 - self.loss) * (self.delay + 1) as f64) as u64).min(self.delay))
    }

    pub(super) fn round(&self, value: f64) -> f64 {
        let steps = (value / self.quantization).round();
        if steps.is_finite() { steps * self.quantization } else { value }
    }
}

impl std::fmt::Display for Faults {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [
            (self.loss > 0.0).then(|| format!("loss {}", self.loss)),
            (self.delay > 0).then(|| format!("delay {}", self.delay)),
            (self.activation < 1.0).then(|| format!("activation {}", self.activation)),
            (self.quantization > 0.0).then(|| format!("quantization {:e}", self.quantization)),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        out.write_str(&if parts.is_empty() { "ideal".into() } else { parts.join(", ") })
    }
}

/// What became of one message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    Arrived,
    /// Its sender was asleep.
    Unsent,
    Late,
    Lost,
}

/// The last exchange of an iteration. Its draws can be repeated, so nothing is stored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LastPost {
    pub(crate) faults: Faults,
    pub(crate) seed: u64,
    pub(crate) iteration: u64,
    pub(crate) phase: usize,
}

impl LastPost {
    pub(crate) fn fate(&self, from: usize, to: usize) -> Fate {
        match self.faults.lateness(self.seed, self.iteration, self.phase, from, to) {
            Some(0) => Fate::Arrived,
            Some(_) => Fate::Late,
            None if self.faults.is_awake(self.seed, self.iteration, from) => Fate::Lost,
            None => Fate::Unsent,
        }
    }
}
