//! One line on how a run is going, from its measured curves.

use super::advice::{Advice, advise};
use super::{Behaviour, History, Series};
use crate::problem::Spectrum;
use crate::run::{Metrics, Outcome, Run};
use crate::text::{grouped, scientific, short};

/// Fewer iterations since the last event say too little.
const LEAST_ITERATIONS: u64 = 24;
/// Trouble must last this long before it is named: good runs also have plateaus.
const PATIENCE: u64 = 200;
/// More iterations left than this count as slow.
const SLOW: f64 = 5000.0;

#[derive(Debug, Clone)]
pub(crate) struct Diagnosis {
    pub(crate) behaviour: Behaviour,
    finding: String,
    pub(crate) advice: Option<Advice>,
}

/// Exponential growth passes 30 times the peak of the first half early; a steady drift never does.
pub(crate) fn is_diverging(history: &History, since: u64, now: u64, size: f64) -> bool {
    size > 30.0
        * history
            .peak(Series::Size, 0..=since.midpoint(now))
            .unwrap_or(1.0)
            .max(1.0)
}

impl Diagnosis {
    pub(crate) fn new(
        run: &Run,
        metrics: &Metrics,
        history: &History,
        spectrum: Option<&Spectrum>,
    ) -> Self {
        let (behaviour, finding) = observe(run, metrics, history);
        Self {
            behaviour,
            finding,
            advice: advise(behaviour, run, metrics, spectrum).filter(|_| run.first_nan().is_none()),
        }
    }
}

impl std::fmt::Display for Diagnosis {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.finding)?;
        self.advice
            .iter()
            .try_for_each(|advice| write!(out, ": {}", advice.text))
    }
}

fn observe(run: &Run, metrics: &Metrics, history: &History) -> (Behaviour, String) {
    let (now, since) = (
        run.iteration(),
        run.past_events().last().map_or(0, |event| event.at),
    );
    // A row that wakes disturbs the run as an event does.
    let woken = history
        .buckets()
        .iter()
        .rfind(|bucket| bucket.woke && bucket.last <= now)
        .map_or(0, |bucket| bucket.last);
    let since = since.max(woken);
    let (age, tolerance) = (now - since, run.settings().tolerance);
    let parts = run.situation().parts_if_split(run.problem());
    match run.outcome() {
        Some(Outcome::Converged) => {
            return (
                Behaviour::Converged,
                format!(
                    "converged: all residuals are below {}",
                    scientific(tolerance)
                ),
            );
        }
        Some(Outcome::Diverged) => {
            return (
                Behaviour::Diverging,
                run.first_nan()
                    .map_or("diverged".into(), |cause| format!("diverged: {cause}")),
            );
        }
        _ if metrics.infeasible => {
            return (
                Behaviour::Infeasible,
                "infeasible: the prices prove that no point meets the rows".into(),
            );
        }
        _ if !parts.is_empty() => {
            return (
                Behaviour::Split,
                format!(
                    "the graph is split into {}",
                    run.problem().describe_parts(&parts)
                ),
            );
        }
        _ if is_diverging(history, since, now, metrics.size) => {
            return (Behaviour::Diverging, "diverging".into());
        }
        _ if metrics.rows.iter().any(|row| {
            row.is_asleep && row.relative_violation >= metrics.feasibility.max(tolerance)
        }) && run.situation().faults.loss <= 0.9
            && age < 10 * PATIENCE =>
        {
            return (
                Behaviour::Starting,
                "a sleeping row is violated; the agents will find it in one of their next rounds"
                    .into(),
            );
        }
        _ if metrics.meets(tolerance.max(1e-13)) && age > 0 => {
            let next = run.settings().events.get(run.past_events().len());
            let waiting =
                next.map(|event| format!("; the next event is at iteration {}", grouped(event.at)));
            return (
                Behaviour::Converged,
                format!("settled{}", waiting.unwrap_or_default()),
            );
        }
        _ => {}
    }
    // The rate is that of the envelope, from the third quarter of the run to the fourth.
    let (half, three_quarters) = (since + age / 2, now - age / 4);
    let peaks = history
        .peak(Series::Residual, half..=three_quarters)
        .zip(history.peak(Series::Residual, three_quarters..=now));
    let unclear = (
        Behaviour::Starting,
        format!(
            "residual {}; no steady rate yet",
            scientific(metrics.residual())
        ),
    );
    let Some((earlier, later)) = peaks.filter(|_| age >= LEAST_ITERATIONS) else {
        return unclear;
    };
    // A relative error above 1 that shrinks is no sign of progress yet.
    let (earlier, later) = (earlier.min(1.0), later.min(1.0));
    let decade = (age / 4) as f64 / (earlier / later).log10();
    let left = decade * (metrics.residual() / tolerance.max(1e-13)).log10();
    let pace = || {
        format!(
            "10× every {} iterations, about {} left",
            rounded(decade),
            rounded(left)
        )
    };
    // Rounding makes a run jitter at its floor, which is no oscillation of the method.
    let turning = history.turns(half..=now) >= 4 && run.situation().faults.quantization == 0.0;
    match () {
        () if later < 0.9 * earlier && (left <= SLOW.max(2.0 * age as f64) || age < PATIENCE) => {
            (Behaviour::Converging, format!("converging {}", pace()))
        }
        () if age < PATIENCE => unclear,
        () if turning && later > 0.7 * earlier => (Behaviour::Oscillating, "oscillating".into()),
        () if later < 0.97 * earlier => (
            Behaviour::Slow,
            format!("slow, {} or more left", rounded(left)),
        ),
        () => (
            Behaviour::Stalled,
            format!("stalled at {}", short(metrics.residual())),
        ),
    }
}

/// Two significant digits, since more would claim too much.
fn rounded(iterations: f64) -> String {
    let unit = 10f64.powf(iterations.max(10.0).log10().floor() - 1.0);
    grouped(((iterations / unit).round() * unit).max(1.0) as u64)
}
