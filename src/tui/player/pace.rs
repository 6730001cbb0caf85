//! The playback rate, in iterations a second.

use std::time::{Duration, Instant};

/// The rates that the user can choose.
const RATES: [f64; 12] = [
    1.0,
    2.0,
    5.0,
    10.0,
    20.0,
    50.0,
    100.0,
    200.0,
    500.0,
    2000.0,
    10_000.0,
    f64::INFINITY,
];
/// A run that falls further behind than this does not hurry to catch up.
const MOST_LAG: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub(in crate::tui) struct Pace {
    /// The user's rate. Without one, the rate grows with the iteration, since runs differ a
    /// thousandfold in length.
    chosen: Option<f64>,
    next_step: Instant,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            chosen: None,
            next_step: Instant::now(),
        }
    }
}

impl Pace {
    pub(in crate::tui) fn rate(&self, iteration: u64) -> f64 {
        self.chosen.unwrap_or((iteration as f64 / 5.0).max(10.0))
    }

    pub(crate) fn shift(&mut self, direction: i32, iteration: u64) {
        let rate = self.rate(iteration);
        let next = if direction > 0 {
            RATES.into_iter().find(|&step| step > rate)
        } else {
            RATES.into_iter().rfind(|&step| step < rate)
        };
        self.chosen = next.or(self.chosen);
        self.resume();
    }

    pub(crate) fn resume(&mut self) {
        self.next_step = Instant::now();
    }

    pub(crate) fn wait(&self) -> Duration {
        self.next_step.saturating_duration_since(Instant::now())
    }

    /// Whether an iteration is due.
    pub(crate) fn take_due_step(&mut self, iteration: u64) -> bool {
        let now = Instant::now();
        let due = now >= self.next_step;
        if due {
            let from = if now - self.next_step > MOST_LAG {
                now
            } else {
                self.next_step
            };
            self.next_step = from + Duration::from_secs_f64(1.0 / self.rate(iteration));
        }
        due
    }
}
