//! How a run is going, read from its curves. It names no cause: that takes a diagnosis.

use super::{History, Series};
use crate::run::{Metrics, Outcome, Run};
use crate::text::{grouped, scientific, significant};

/// Fewer iterations since the last event say too little.
const LEAST_ITERATIONS: u64 = 24;
/// Trouble must last this long before it is named: good runs also have plateaus.
const PATIENCE: u64 = 200;
/// A residual that takes longer than this to fall tenfold falls slowly.
const SLOW: f64 = 1000.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Behaviour {
    Starting,
    Converging,
    Converged,
    Slow,
    Stalled,
    Oscillating,
    Diverging,
    Infeasible,
    Split,
}

#[derive(Debug, Clone)]
pub(crate) struct Progress {
    pub(crate) behaviour: Behaviour,
    description: String,
    /// Whether the run is in trouble, or has gone on for long enough to ask how long it will take.
    pub(crate) is_worth_diagnosing: bool,
}

/// Exponential growth passes 30 times the peak of the first half early; a steady drift never does.
pub(crate) fn is_diverging(history: &History, since: u64, now: u64, size: f64) -> bool {
    let peak = history.peak(Series::Size, 0..=since.midpoint(now));
    size > 30.0 * peak.unwrap_or(1.0).max(1.0)
}

impl Progress {
    pub(crate) fn of(run: &Run, metrics: &Metrics, history: &History) -> Self {
        let now = run.iteration();
        let event = run.past_events().last().map_or(0, |event| event.at);
        // A row that wakes disturbs the run as an event does.
        let mut buckets = history.buckets().iter();
        let woken = buckets.rfind(|bucket| bucket.woke && bucket.last <= now);
        let since = woken.map_or(event, |bucket| bucket.last.max(event));
        let (behaviour, description) = plain_fact(run, metrics, history, since)
            .unwrap_or_else(|| trend(run, metrics, history, since));
        let is_long = now - event >= PATIENCE && run.configuration().period.is_none();
        Self {
            behaviour,
            description,
            is_worth_diagnosing: match behaviour {
                Behaviour::Starting | Behaviour::Converging => is_long || run.outcome().is_some(),
                Behaviour::Converged | Behaviour::Infeasible => false,
                _ => true,
            },
        }
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.description)
    }
}

/// What is plain from the present state.
fn plain_fact(
    run: &Run,
    metrics: &Metrics,
    history: &History,
    since: u64,
) -> Option<(Behaviour, String)> {
    let age = run.iteration() - since;
    let tolerance = run.settings().tolerance;
    if run.outcome() == Some(Outcome::Converged) {
        let text = format!(
            "converged: all residuals are below {}",
            scientific(tolerance)
        );
        return Some((Behaviour::Converged, text));
    }
    if run.outcome() == Some(Outcome::Diverged) {
        let cause = run.first_nan().map(|cause| format!(": {cause}"));
        return Some((
            Behaviour::Diverging,
            format!("diverged{}", cause.unwrap_or_default()),
        ));
    }
    if metrics.infeasible {
        let text = "infeasible: the prices prove that no point meets the rows";
        return Some((Behaviour::Infeasible, text.into()));
    }
    let parts = run.configuration().parts_if_split(run.problem());
    if !parts.is_empty() {
        let named = run.problem().describe_parts(&parts);
        return Some((Behaviour::Split, format!("the graph is split into {named}")));
    }
    if is_diverging(history, since, run.iteration(), metrics.size) {
        return Some((Behaviour::Diverging, "diverging".into()));
    }
    let worst = metrics.feasibility.max(tolerance);
    let mut sleeping = metrics.rows.iter().filter(|row| row.is_asleep);
    if age < 10 * PATIENCE
        && run.configuration().faults.loss <= 0.9
        && sleeping.any(|row| row.relative_violation >= worst)
    {
        let text =
            "a sleeping row is violated; the agents will find it in one of their next rounds";
        return Some((Behaviour::Starting, text.into()));
    }
    if age > 0 && metrics.meets(tolerance.max(1e-13)) {
        let next = run.settings().events.get(run.past_events().len());
        let next =
            next.map(|event| format!("; the next event is at iteration {}", grouped(event.at)));
        return Some((
            Behaviour::Converged,
            format!("settled{}", next.unwrap_or_default()),
        ));
    }
    None
}

/// How the residual's envelope has moved from the third quarter of the run to the fourth.
fn trend(run: &Run, metrics: &Metrics, history: &History, since: u64) -> (Behaviour, String) {
    let now = run.iteration();
    let age = now - since;
    let residual = scientific(metrics.residual());
    let unclear = (
        Behaviour::Starting,
        format!("residual {residual}; no steady rate yet"),
    );
    let half = since + age / 2;
    let three_quarters = now - age / 4;
    let peaks = [half..=three_quarters, three_quarters..=now]
        .map(|own| history.peak(Series::Residual, own));
    let ([Some(earlier), Some(later)], LEAST_ITERATIONS..) = (peaks, age) else {
        return unclear;
    };
    // A relative error above 1 that shrinks is no sign of progress yet.
    let ratio = later.min(1.0) / earlier.min(1.0);
    let decade = -((age / 4) as f64) / ratio.log10();
    if ratio < 0.9 && (decade <= SLOW || age < PATIENCE) {
        let text = format!(
            "converging 10× every {} iterations",
            significant(decade.round(), 2)
        );
        return (Behaviour::Converging, text);
    }
    if age < PATIENCE {
        return unclear;
    }
    // Rounding makes a run jitter at its floor, which is no oscillation of the method.
    if history.turns(half..=now) >= 4
        && run.configuration().faults.quantization == 0.0
        && ratio > 0.7
    {
        (Behaviour::Oscillating, "oscillating".into())
    } else if ratio < 0.97 {
        (
            Behaviour::Slow,
            format!("slow, at a residual of {residual}"),
        )
    } else {
        (Behaviour::Stalled, format!("stalled at {residual}"))
    }
}
