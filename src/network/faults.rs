//! The fault model: independent and bursty (Gilbert) loss, delay, random activation, links that
//! come and go, and quantization.
//!
//! Every draw is a hash of the seed, the time and the agents, so it does not depend on threads,
//! ranks or rewinding.

use crate::algorithm::Delivery;
use crate::random::keyed;

pub(crate) const MOST_DELAY: u64 = 1000;
pub(crate) const MOST_BURST: f64 = 1e6;
/// Keys of the hash, which make these draws independent of all others.
const UPTIME: u64 = u64::MAX - 2;
const BURST: u64 = u64::MAX - 3;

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
    /// The chance that a link exists in an iteration. Both ends know, and send nothing while it
    /// does not.
    pub uptime: f64,
    /// How many iterations a run of losses on a link lasts, in the mean. Up to 1 / (1 − `loss`),
    /// losses are independent.
    pub burst: f64,
}

impl Default for Faults {
    fn default() -> Self {
        Self {
            loss: 0.0,
            delay: 0,
            activation: 1.0,
            quantization: 0.0,
            uptime: 1.0,
            burst: 1.0,
        }
    }
}

impl Faults {
    pub(crate) fn any(&self) -> bool {
        Self {
            burst: 1.0,
            ..*self
        } != Self::default()
    }

    /// The first value that is out of range, and what it must be.
    pub(crate) fn flaw(&self) -> Option<(&'static str, String)> {
        let rules = [
            (
                "loss",
                (0.0..=1.0).contains(&self.loss),
                "a chance from 0 to 1".into(),
            ),
            (
                "delay",
                self.delay <= MOST_DELAY,
                format!("at most {MOST_DELAY} iterations"),
            ),
            (
                "activation",
                self.activation > 0.0 && self.activation <= 1.0,
                "a chance above 0, at most 1".into(),
            ),
            (
                "quantization",
                (0.0..f64::INFINITY).contains(&self.quantization),
                "0 or more".into(),
            ),
            (
                "uptime",
                self.uptime > 0.0 && self.uptime <= 1.0,
                "a chance above 0, at most 1".into(),
            ),
            (
                "burst",
                (1.0..=MOST_BURST).contains(&self.burst),
                "from 1 to a million iterations".into(),
            ),
        ];
        rules
            .into_iter()
            .find(|rule| !rule.1)
            .map(|(key, _, rule)| (key, format!("must be {rule}")))
    }

    pub(crate) fn delivery(&self) -> Delivery {
        let gap = (1.0 / (self.uptime * self.activation)
            + self.loss * self.burst.max(1.0 / (1.0 - self.loss)))
            / self.activation;
        if self.any() {
            Delivery::Faulty {
                wait: (gap + self.delay as f64 / 2.0).min(1e6),
            }
        } else {
            Delivery::Reliable
        }
    }

    /// Whether the link between two agents exists, which is the same both ways.
    pub(super) fn is_up(&self, seed: u64, iteration: u64, a: usize, b: usize) -> bool {
        self.uptime >= 1.0
            || keyed(&[seed, UPTIME, iteration, a.min(b) as u64, a.max(b) as u64]) < self.uptime
    }

    /// A chain of two states, as Gilbert's: with the chance `renewal` in each iteration, a link
    /// draws anew whether it loses. The last such draw is found within stretches of time that hold
    /// about one, so nothing is stored.
    fn is_in_burst(&self, renewal: f64, seed: u64, iteration: u64, from: usize, to: usize) -> bool {
        let length = (1.0 / renewal) as u64 + 1;
        let draw =
            |time: u64, which: u64| keyed(&[seed, BURST, time, from as u64, to as u64, which]);
        let wait = |time: u64| ((1.0 - draw(time, 0)).ln() / (-renewal).ln_1p()) as u64;
        for stretch in (0..=iteration / length).rev() {
            let start = stretch * length;
            let end = (start + length - 1).min(iteration);
            let renewals = std::iter::successors(Some(start + wait(start)), |time| {
                Some(time + 1 + wait(time + 1))
            });
            if let Some(last) = renewals.take_while(|&time| time <= end).last() {
                return draw(last, 1) < self.loss;
            }
        }
        draw(0, 1) < self.loss
    }

    pub(super) fn is_awake(&self, seed: u64, iteration: u64, agent: usize) -> bool {
        self.activation >= 1.0 || keyed(&[seed, iteration, agent as u64]) < self.activation
    }

    /// How late a message will be, or `None` if it is never sent or is lost.
    pub(super) fn lateness(
        &self,
        seed: u64,
        iteration: u64,
        phase: usize,
        from: usize,
        to: usize,
    ) -> Option<u64> {
        let draw = keyed(&[seed, iteration, from as u64, to as u64, phase as u64]);
        let renewal = 1.0 / (self.burst * (1.0 - self.loss));
        let luck = match self.loss > 0.0 && renewal < 1.0 {
            true => (!self.is_in_burst(renewal, seed, iteration, from, to)).then_some(draw),
            false => (draw >= self.loss).then(|| (draw - self.loss) / (1.0 - self.loss)),
        };
        let luck = luck.filter(|_| {
            self.is_awake(seed, iteration, from) && self.is_up(seed, iteration, from, to)
        })?;
        Some(((luck * (self.delay + 1) as f64) as u64).min(self.delay))
    }

    pub(super) fn round(&self, value: f64) -> f64 {
        let steps = (value / self.quantization).round();
        if steps.is_finite() {
            steps * self.quantization
        } else {
            value
        }
    }
}

impl std::fmt::Display for Faults {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [
            (self.loss > 0.0).then(|| format!("loss {}", self.loss)),
            (self.loss > 0.0 && self.burst > 1.0).then(|| format!("burst {}", self.burst)),
            (self.uptime < 1.0).then(|| format!("uptime {}", self.uptime)),
            (self.delay > 0).then(|| format!("delay {}", self.delay)),
            (self.activation < 1.0).then(|| format!("activation {}", self.activation)),
            (self.quantization > 0.0).then(|| format!("quantization {:e}", self.quantization)),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        out.write_str(&if parts.is_empty() {
            "ideal".into()
        } else {
            parts.join(", ")
        })
    }
}

/// What became of one message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    Arrived,
    /// Its sender was asleep.
    Unsent,
    /// Its link did not exist.
    Down,
    Late,
    Lost,
}

/// The last exchange of an iteration. Its draws can be repeated, so nothing is stored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LastExchange {
    pub(crate) faults: Faults,
    pub(crate) seed: u64,
    pub(crate) iteration: u64,
    pub(crate) phase: usize,
}

impl LastExchange {
    pub(crate) fn fate(&self, from: usize, to: usize) -> Fate {
        match self
            .faults
            .lateness(self.seed, self.iteration, self.phase, from, to)
        {
            Some(0) => Fate::Arrived,
            Some(_) => Fate::Late,
            None if !self.faults.is_up(self.seed, self.iteration, from, to) => Fate::Down,
            None if self.faults.is_awake(self.seed, self.iteration, from) => Fate::Lost,
            None => Fate::Unsent,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of messages that do not arrive, and the mean length of their runs.
    fn measured(faults: Faults) -> (f64, f64) {
        let lost: Vec<bool> = (0..400_000)
            .map(|iteration| faults.lateness(7, iteration, 0, 1, 2).is_none())
            .collect();
        let count = lost.iter().filter(|&&lost| lost).count();
        let runs = lost.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
        (count as f64 / lost.len() as f64, count as f64 / runs as f64)
    }

    #[test]
    fn shares_and_bursts_are_as_set() {
        for (loss, burst, uptime, expected) in [
            (0.3, 20.0, 1.0, (0.3, 20.0)),
            (0.1, 2.0, 1.0, (0.1, 2.0)),
            (0.5, 1.0, 1.0, (0.5, 2.0)),
            (0.0, 9.0, 0.4, (0.6, 2.5)),
        ] {
            let (share, length) = measured(Faults {
                loss,
                burst,
                uptime,
                ..Faults::default()
            });
            assert!(
                (share / expected.0 - 1.0).abs() < 0.04 && (length / expected.1 - 1.0).abs() < 0.04,
                "{share} {length}"
            );
        }
        let faults = Faults {
            uptime: 0.4,
            ..Faults::default()
        };
        assert!(
            (0..100).all(|iteration| faults.lateness(7, iteration, 0, 1, 2)
                == faults.lateness(7, iteration, 1, 2, 1))
        );
    }
}
