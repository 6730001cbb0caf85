//! A run: the engine, its events and its verdict.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::engine::{Built, Context, Engine};
use super::monitor::Monitor;
use super::{Change, Configuration, Event, Metrics, PeriodEnd, Settings};
use crate::algorithm::{Facts, Value};
use crate::error::Result;
use crate::network::Cluster;
use crate::problem::{Problem, median};

/// With more matrix entries than this, even the first iterations are not checked one by one.
const LARGE: usize = 20_000;

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// Feasibility, stationarity, agreement and the duality gap are all within the tolerance.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// The iterates grew without bound.
    Diverged,
    /// No point meets all rows and limits.
    Infeasible,
    /// The cost has no minimum.
    Unbounded,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration-limit",
            Self::Diverged => "diverged",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
        })
    }
}

/// An algorithm at work on a problem. It is deterministic, and a clone continues exactly as the original.
#[derive(Clone)]
pub struct Run {
    base: Arc<Problem>,
    settings: Arc<Settings>,
    /// How many of the events have happened.
    happened: usize,
    pub(super) engine: Engine,
    monitor: Monitor,
    iteration: u64,
    reals_sent: u64,
    busy: Duration,
    outcome: Option<Outcome>,
    /// The first check since the last event at which the tolerance was met.
    met_at: Option<u64>,
    last_period: Option<PeriodEnd>,
}

impl Run {
    pub(crate) fn start(problem: Arc<Problem>, settings: Settings) -> Result<Self> {
        Self::start_on(problem, settings, Cluster::default())
    }

    pub(crate) fn start_on(
        problem: Arc<Problem>,
        settings: Settings,
        cluster: Cluster,
    ) -> Result<Self> {
        let facts = Arc::new(Facts::of(problem.clone(), settings.algorithm.scope));
        let context = Context {
            facts,
            seed: settings.seed,
            cluster,
        };
        Self::start_at(problem, settings, context)
    }

    /// What [`Self::start`] would refuse or warn of, without laying out any state.
    pub(crate) fn rehearse(problem: &Arc<Problem>, settings: &Settings) -> Result<Vec<String>> {
        let facts = Arc::new(Facts::of(problem.clone(), settings.algorithm.scope));
        let configuration = Configuration::after(
            settings,
            settings.events.partition_point(|event| event.at == 0),
        );
        let (problem, context) = (
            configuration.problem(problem),
            Context {
                facts,
                seed: settings.seed,
                cluster: Cluster::default(),
            },
        );
        Self::foresee(&context.facts.problem, settings, &context)?;
        let built = Built::new(&problem, &configuration, &context)?;
        built
            .check_size(&problem, &configuration)
            .map(|()| built.warnings)
    }

    /// Equations may suit equalities only, and should say so before the run, not at the event that makes an inequality.
    fn foresee(problem: &Arc<Problem>, settings: &Settings, context: &Context) -> Result<()> {
        let opens = |event: &Event| {
            event.change.parts().iter().any(|change| matches!(change, Change::Limits { limits, .. } | Change::Rating { limits, .. } if !limits.is_point()))
        };
        if let Some(first) = settings
            .events
            .iter()
            .position(opens)
            .filter(|_| settings.algorithm.method.written.is_some())
        {
            let configuration = Configuration::after(settings, first + 1);
            Built::new(&configuration.problem(problem), &configuration, context)?;
        }
        Ok(())
    }

    pub(super) fn start_at(
        problem: Arc<Problem>,
        settings: Settings,
        context: Context,
    ) -> Result<Self> {
        Self::foresee(&problem, &settings, &context)?;
        let happened = settings.events.partition_point(|event| event.at == 0);
        let configuration = Configuration::after(&settings, happened);
        Ok(Self {
            engine: Engine::start(
                configuration.problem(&problem),
                Arc::new(configuration),
                context,
            )?,
            outcome: (settings.iteration_limit() == 0).then_some(Outcome::IterationLimit),
            base: problem,
            settings: Arc::new(settings),
            happened,
            monitor: Monitor::default(),
            iteration: 0,
            reals_sent: 0,
            busy: Duration::ZERO,
            met_at: None,
            last_period: None,
        })
    }

    /// Runs up to `iterations` more, and stops early once there is an outcome.
    ///
    /// # Errors
    /// If an event leads to a problem that the algorithm refuses, or the algorithm misuses its state.
    pub fn advance(&mut self, iterations: u64) -> Result<()> {
        let started = Instant::now();
        let limit = self.settings.iteration_limit();
        let target = self.iteration.saturating_add(iterations).min(limit);
        while self.outcome.is_none() && self.iteration < target {
            let check = self.next_check().min(limit);
            let end = target.min(check).min(self.next_event().unwrap_or(u64::MAX));
            self.reals_sent += self.engine.advance(self.iteration..end)?;
            self.iteration = end;
            if end == check {
                self.outcome = self.verdict();
            }
            if self
                .outcome
                .is_none_or(|outcome| outcome != Outcome::Diverged)
            {
                self.apply_due_events()?;
            }
        }
        self.busy += started.elapsed();
        Ok(())
    }

    /// Runs until there is an outcome.
    ///
    /// # Errors
    /// As for [`Self::advance`].
    pub fn finish(&mut self) -> Result<Outcome> {
        self.advance(u64::MAX)?;
        Ok(self.outcome.unwrap_or(Outcome::IterationLimit))
    }

    /// Checks thin out as the run goes on, so that they cost little and overshoot by about 3%.
    /// They fall on the same iterations however the run is stepped.
    fn next_check(&self) -> u64 {
        let period = self.configuration().period.as_deref();
        let start = period.map_or(0, |period| period.start());
        let next = self.iteration + 1 - start;
        let (least, least_unwatched) = if self.base.entry_count() > LARGE {
            (16, 512)
        } else {
            (1, 1)
        };
        // Without a tolerance, a check can only find divergence.
        let spacing = if self.settings.tolerance > 0.0 {
            (next / 32).clamp(least, 256)
        } else {
            next.clamp(least_unwatched, 4096)
        };
        let check = start + next.next_multiple_of(1 << spacing.ilog2());
        let Some(end) = period.and_then(|period| period.end()) else {
            return check;
        };
        // Once a period has met the tolerance, only its end is of interest.
        if self.met_at.is_some() {
            end
        } else {
            check.min(end)
        }
    }

    fn next_event(&self) -> Option<u64> {
        self.settings
            .events
            .get(self.happened)
            .map(|event| event.at)
    }

    fn verdict(&mut self) -> Option<Outcome> {
        let tolerance = self.settings.tolerance;
        let totals = self.engine.totals();
        self.monitor.record(self.iteration, &totals);
        let settled = self.next_event().is_none();
        let is_met = (settled || self.configuration().period.is_some())
            && tolerance > 0.0
            && totals.may_meet(self.problem(), tolerance)
            && self
                .monitor
                .measure(&self.engine, &totals, tolerance)
                .meets(tolerance);
        self.met_at = self.met_at.or(is_met.then_some(self.iteration));
        let is_last = self.iteration >= self.settings.iteration_limit();
        let is_infeasible =
            self.monitor
                .seek_certificate(&self.engine, &totals, self.iteration, is_met || is_last);
        if self.first_nan().is_some() {
            Some(Outcome::Diverged)
        } else if settled && is_infeasible {
            Some(Outcome::Infeasible)
        } else if settled && is_met {
            Some(Outcome::Converged)
        } else if self.monitor.has_diverged(&self.engine) {
            Some(Outcome::Diverged)
        } else {
            is_last.then_some(Outcome::IterationLimit)
        }
    }

    /// For a method written as equations: who made the first NaN, and where. Under MPI, every rank must call this.
    pub(crate) fn first_nan(&self) -> Option<String> {
        self.engine.first_nan()
    }

    /// One by one, as they come from the keyboard, so that a saved session repeats the run.
    fn apply_due_events(&mut self) -> Result<()> {
        if self.iteration == 0 && self.next_event() == Some(0) {
            *self = Self::start_at(
                self.base.clone(),
                Settings::clone(&self.settings),
                self.engine.context.clone(),
            )?;
        }
        while let Some(event) = self
            .settings
            .events
            .get(self.happened)
            .filter(|event| event.at <= self.iteration)
        {
            if event.period().is_some() {
                self.last_period = self.period_so_far();
            }
            self.met_at = None;
            self.monitor.forget_problem(self.iteration);
            let mut configuration = self.configuration().clone();
            configuration.apply(&event.change);
            let problem = configuration.problem(&self.base);
            self.reals_sent +=
                self.engine
                    .change(Arc::new(configuration), problem, self.iteration)?;
            self.happened += 1;
        }
        Ok(())
    }

    /// Continues under `settings`, which may differ only in what has not happened yet.
    pub(super) fn reschedule(&mut self, settings: Arc<Settings>) -> Result<()> {
        if Arc::ptr_eq(&self.settings, &settings) {
            return Ok(());
        }
        self.settings = settings;
        self.outcome =
            (self.iteration >= self.settings.iteration_limit()).then_some(Outcome::IterationLimit);
        self.apply_due_events()
    }

    /// How many iterations are done.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// `None` while the run can go on.
    pub fn outcome(&self) -> Option<Outcome> {
        self.outcome
    }

    /// The agents' variables, in the order of [`Problem::variables`].
    pub fn x(&self) -> &[f64] {
        self.engine.x()
    }

    /// The total cost at [`Self::x`].
    pub fn objective(&self) -> f64 {
        self.problem().objective(&self.engine.gather())
    }

    /// How many rows the agents carry now: all of them, unless rows are lazy.
    pub fn awake_rows(&self) -> usize {
        self.engine.layout.carried.len()
    }

    pub(crate) fn is_lazy(&self) -> bool {
        self.engine.generation.is_some()
    }

    /// How many real numbers the agents have sent, lost ones included.
    pub fn reals_sent(&self) -> u64 {
        self.reals_sent
    }

    /// x and the reals sent, collected from every rank.
    pub(crate) fn gather(&self) -> (Vec<f64>, u64) {
        let mut reals = [self.reals_sent as f64];
        self.engine.context.cluster.sum(&mut reals);
        (self.engine.gather(), reals[0] as u64)
    }

    /// The time spent iterating.
    pub(crate) fn seconds(&self) -> f64 {
        self.busy.as_secs_f64()
    }

    pub(crate) fn measure(&self) -> Metrics {
        self.measure_agents().0
    }

    /// Also gives each agent's own worst residual.
    pub(crate) fn measure_agents(&self) -> (Metrics, Vec<f64>) {
        let totals = self.engine.totals();
        let mut metrics = self
            .monitor
            .measure(&self.engine, &totals, self.settings.tolerance);
        let residuals = std::mem::take(&mut metrics.agents);
        (metrics, residuals)
    }

    /// The problem after the events so far.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.engine.layout.problem
    }

    /// The problem before any event.
    pub(super) fn base(&self) -> &Problem {
        &self.base
    }

    pub(crate) fn settings(&self) -> &Arc<Settings> {
        &self.settings
    }

    pub(crate) fn configuration(&self) -> &Configuration {
        &self.engine.configuration
    }

    /// The present period, were it to end now. Under MPI, every rank must call this.
    pub(crate) fn period_so_far(&self) -> Option<PeriodEnd> {
        let period = self.configuration().period.clone()?;
        Some(PeriodEnd {
            period,
            problem: self.problem().clone(),
            x: self.gather().0.into(),
            needed: self.needed(),
        })
    }

    /// The period before the present one.
    pub(crate) fn last_period(&self) -> Option<&PeriodEnd> {
        self.last_period.as_ref()
    }

    /// How many iterations the present period took to meet the tolerance, if it has.
    pub(crate) fn needed(&self) -> Option<u64> {
        Some(self.met_at? - self.configuration().period.as_ref()?.start())
    }

    pub(crate) fn past_events(&self) -> &[Event] {
        &self.settings.events[..self.happened]
    }

    /// What `auto` stands for now, for each parameter.
    pub(crate) fn automatic_values(&self) -> Vec<Value> {
        let mut values = self.engine.automatic.clone();
        for (field, held) in self.engine.kernel.fields.iter().zip(&self.engine.state) {
            if let Some(Ok(index)) = field
                .adapts
                .map(|name| self.configuration().algorithm.method.parameter_index(name))
                && self.configuration().algorithm.values[index] == Value::Auto
            {
                let sample = held.iter().step_by(held.len() / 1000 * 2 + 1).copied();
                values[index] = median(sample).map_or(values[index], Value::Number);
            }
        }
        values
    }

    /// Assumptions that the problem breaks.
    pub fn warnings(&self) -> &[String] {
        &self.engine.warnings
    }

    pub(super) fn bytes(&self) -> usize {
        self.engine.bytes()
    }
}
