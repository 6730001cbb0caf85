//! Measures how near the agents are to optimality. It sees every agent, and tells them nothing.
//!
//! It never uses the central optimum. It puts the agents' x and the mean of their multipliers to the
//! same check as the central solver's answers.

use std::ops::Range;

use super::engine::Engine;
use crate::algorithm::{Block, Extent};
use crate::problem::{Interval, worst};
use crate::reference::{Checker, Pull, RowCheck, Tally};

/// Beyond this multiple of its natural size, a value has diverged.
const BLOW_UP: f64 = 1e10;
/// Multipliers that cancel to this share of their terms are more nearly a proof of infeasibility than prices.
const EDGE: f64 = 1e-4;

/// The state of a run in a few numbers. The residuals are relative, and infinite after overflow.
#[derive(Debug, Clone, Default)]
pub(crate) struct Metrics {
    pub(crate) objective: f64,
    pub(crate) feasibility: f64,
    /// The largest violation against its row's natural size. Unlike the relative one, it grows as x runs away.
    pub(crate) overshoot: f64,
    pub(crate) stationarity: f64,
    pub(crate) disagreement: f64,
    /// The duality gap, with variables that have no limits kept near where they are.
    gap: f64,
    /// The largest reduced cost among those variables.
    unlimited: f64,
    /// The largest x or multiplier, as a multiple of its natural size.
    pub(crate) size: f64,
    /// The multipliers prove that no feasible point exists.
    pub(crate) infeasible: bool,
    /// The multipliers all but cancel, as they do where a problem is barely feasible or barely not.
    pub(crate) is_at_edge: bool,
    pub(crate) rows: Vec<RowState>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowState {
    pub(crate) activity: f64,
    pub(crate) multiplier: f64,
    /// The violation relative to the size of the row's terms.
    pub(crate) relative_violation: f64,
    pub(crate) is_asleep: bool,
    /// Whether the multiplier is more than rounding.
    pub(crate) is_priced: bool,
}

impl Metrics {
    /// What the tolerance is compared with.
    pub(crate) fn residual(&self) -> f64 {
        self.feasibility
            .max(self.stationarity)
            .max(self.disagreement)
            .max(self.gap.min(1.0))
    }

    /// At the edge, a loose tolerance would pass problems that have no feasible point.
    pub(crate) fn meets(&self, tolerance: f64) -> bool {
        self.residual()
            <= if self.is_at_edge {
                tolerance.min(super::DEFAULT_TOLERANCE)
            } else {
                tolerance
            }
    }

    /// The gap, if it is a bound when reduced costs within the tolerance count as 0.
    pub(crate) fn certified_gap(&self, tolerance: f64) -> Option<f64> {
        (self.gap.is_finite() && self.unlimited <= tolerance.max(super::DEFAULT_TOLERANCE))
            .then_some(self.gap)
    }

    pub(crate) fn has_blown_up(&self) -> bool {
        self.size > BLOW_UP
    }
}

/// Which rows are measured.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    All,
    /// Those that sleep count as met.
    Carried,
}

/// Sums over all agents of all ranks.
struct Totals {
    rows: Vec<RowCheck>,
    multipliers: Vec<f64>,
    asleep: Vec<bool>,
    /// The agents' mean estimate of x; empty unless they exchange estimates.
    estimate: Vec<f64>,
}

impl Engine {
    /// With `each_agent`, also writes every agent's own worst residual.
    pub(super) fn measure(
        &self,
        coverage: Coverage,
        mut each_agent: Option<&mut [f64]>,
    ) -> Metrics {
        let (layout, problem) = (&*self.layout, &*self.layout.problem);
        let checker = Checker {
            problem,
            scales: &self.context.facts.scales,
        };
        let totals = self.totals(checker, coverage);
        let (mut tally, mut disagreement, mut size, mut least_nearby) =
            (Tally::default(), 0.0, 0.0, 0.0);
        let (mut rows, mut pulls, mut paid) = (Vec::new(), Vec::new(), 0.0);
        for agents in &layout.blocks {
            let first = layout.variables(agents.clone()).start;
            self.slot_rows(agents, &mut rows);
            pulls.clear();
            pulls.resize(layout.variables(agents.clone()).len(), Pull::default());
            Block::at_rest(layout, agents.clone()).for_each_entry(|variable, slot, a| {
                pulls[variable].add(a, &totals.rows[rows[slot]])
            });
            for place in agents
                .clone()
                .filter(|&place| !problem.is_absent(layout.agent(place)))
            {
                let (mut own, own_size) = self.disagreement(place, &totals);
                (disagreement, size) = (worst(disagreement, own), worst(size, own_size));
                for (index, column) in layout
                    .variables(place..place + 1)
                    .zip(problem.agents.columns(layout.agent(place)))
                {
                    let own_x = &self.x()[layout.variables(place..place + 1)];
                    pulls[index - first].couple(
                        problem,
                        column,
                        own_x,
                        problem.agents.columns(layout.agent(place)).start,
                    );
                    let (x, pull, limits) = (
                        self.x()[index],
                        pulls[index - first],
                        problem.variables()[column].limits,
                    );
                    own = worst(own, checker.variable(column, x, pull, &mut tally));
                    let natural = checker.scales.variables[column].size;
                    let within = limits.clip(x).abs().min(limits.magnitude());
                    size = worst(size, x.abs() / within.max(natural * checker.scales.stretch));
                    let reach = natural.max(x.abs());
                    least_nearby += pull.price * limits.clip(x - reach.copysign(pull.price));
                    paid += (pull.price * x).abs();
                }
                if let Some(each) = &mut each_agent {
                    each[place] = own;
                }
            }
        }
        let (mut sums, mut maxima) = (
            [
                tally.sums[0],
                tally.sums[1],
                tally.sums[2],
                least_nearby,
                paid,
            ],
            [0.0; 4],
        );
        maxima.copy_from_slice(&[tally.maxima[0], tally.maxima[1], disagreement, size]);
        self.context.cluster.sum(&mut sums);
        self.context.cluster.max(&mut maxima);
        let (
            [objective, gap, turnover, least_nearby, paid],
            [stationarity, unlimited, disagreement, size],
        ) = (sums, maxima);
        let certificate = checker.conclude(
            &totals.rows,
            Tally {
                sums: [objective, gap, turnover],
                maxima: [stationarity, unlimited],
            },
        );
        let state = |(index, row): (usize, &RowCheck)| RowState {
            activity: row.activity,
            multiplier: totals.multipliers[index],
            relative_violation: row.violation,
            is_asleep: totals.asleep[index],
            is_priced: totals.multipliers[index].abs() > 1e-7 * checker.scales.rows[index].price,
        };
        let overshoot = |(row, scale): (&RowCheck, f64)| row.violation * row.size / scale;
        let traded: f64 = totals
            .rows
            .iter()
            .map(|row| row.multiplier.abs() * row.size)
            .sum();
        Metrics {
            objective,
            overshoot: totals
                .rows
                .iter()
                .zip(checker.scales.rows.iter().map(|scale| scale.size))
                .map(overshoot)
                .fold(0.0, f64::max),
            feasibility: if certificate.feasibility.is_nan() {
                f64::INFINITY
            } else {
                certificate.feasibility
            },
            stationarity,
            disagreement,
            gap: certificate.gap,
            unlimited,
            size,
            infeasible: is_refuted(checker, &totals.rows, least_nearby),
            is_at_edge: EDGE * traded > paid.max(turnover).max(checker.scales.cost),
            rows: totals.rows.iter().enumerate().map(state).collect(),
        }
    }

    /// How far an agent is from the mean, and its largest multiplier or estimate against the natural size.
    fn disagreement(&self, place: usize, totals: &Totals) -> (f64, f64) {
        let (layout, scales) = (&*self.layout, &self.context.facts.scales);
        let (mut farthest, mut largest) = (0.0, 0.0);
        for (row, own) in layout
            .rows(place)
            .zip(&self.multipliers()[layout.slots(place..place + 1)])
        {
            let (mean, price) = (totals.multipliers[row], scales.rows[row].price);
            farthest = worst(farthest, (own - mean).abs() / price.max(mean.abs()));
            largest = worst(largest, own.abs() / price);
        }
        largest /= scales.premium * scales.stretch;
        if !totals.estimate.is_empty() {
            farthest = 0.0;
            for ((own, mean), scale) in self
                .estimate(place)
                .iter()
                .zip(&totals.estimate)
                .zip(&scales.variables)
            {
                farthest = worst(farthest, (own - mean).abs() / scale.size.max(mean.abs()));
                largest = worst(largest, own.abs() / scale.size);
            }
        }
        (farthest, largest)
    }

    fn estimate(&self, place: usize) -> &[f64] {
        let field = self
            .kernel
            .fields
            .iter()
            .position(|field| field.extent == Extent::Estimate);
        field.map_or(&[], |field| {
            &self.state[field][self.layout.part(Extent::Estimate, place..place + 1)]
        })
    }

    /// The row of each of the agents' slots.
    fn slot_rows(&self, agents: &Range<usize>, rows: &mut Vec<usize>) {
        let slots = self.layout.slots(agents.clone()).len();
        if !(self.layout.nodes_are_agents() && rows.len() >= slots) {
            rows.clear();
            agents
                .clone()
                .for_each(|place| rows.extend(self.layout.rows(place)));
        }
    }

    fn totals(&self, checker: Checker<'_>, coverage: Coverage) -> Totals {
        let (layout, problem) = (&*self.layout, checker.problem);
        let (count, variables) = (problem.rows.len(), problem.variables().len());
        let estimates = self.kernel.estimates_x();
        let mut sums = vec![0.0; 4 * count + if estimates { variables } else { 0 }];
        let (per_row, estimate) = sums.split_at_mut(4 * count);
        // For each row: its activity, its terms, its multipliers, and how many agents hold one.
        let (per_row, mut rows) = (per_row.as_chunks_mut::<4>().0, Vec::new());
        for agents in &layout.blocks {
            let (x, first) = (
                &self.x()[layout.variables(agents.clone())],
                layout.slots(agents.clone()).start,
            );
            self.slot_rows(agents, &mut rows);
            Block::at_rest(layout, agents.clone()).for_each_entry(|variable, slot, value| {
                let (sums, term) = (&mut per_row[rows[slot]], value * x[variable]);
                (sums[0], sums[1]) = (sums[0] + term, sums[1] + term.abs());
            });
            for place in agents
                .clone()
                .filter(|&place| !problem.is_absent(layout.agent(place)))
            {
                for slot in layout.slots(place..place + 1) {
                    let sums = &mut per_row[rows[slot - first]];
                    (sums[2], sums[3]) = (sums[2] + self.multipliers()[slot], sums[3] + 1.0);
                }
                if estimates {
                    estimate
                        .iter_mut()
                        .zip(self.estimate(place))
                        .for_each(|(sum, own)| *sum += own);
                }
            }
        }
        let mut asleep = vec![true; count];
        layout
            .carried
            .iter()
            .for_each(|&row| asleep[row as usize] = false);
        if coverage == Coverage::All && layout.carried.len() < count {
            let x = self.scatter();
            for row in (0..count).filter(|&row| asleep[row]) {
                let terms = problem.rows[row]
                    .entries()
                    .map(|(column, value)| value * x[column]);
                (per_row[row][0], per_row[row][1]) = terms.fold((0.0, 0.0), |sums, term| {
                    (sums.0 + term, sums.1 + term.abs())
                });
            }
        }
        self.context.cluster.sum(&mut sums);
        let (per_row, estimate) = sums.split_at(4 * count);
        let per_row = per_row.as_chunks::<4>().0;
        // With estimates, each agent of a row holds a part of its multiplier, not a copy.
        let multipliers: Vec<f64> = per_row
            .iter()
            .map(|sums| {
                if estimates {
                    sums[2]
                } else {
                    sums[2] / sums[3].max(1.0)
                }
            })
            .collect();
        let present = (problem.agent_count() - problem.absent.len()).max(1) as f64;
        let check = |row: usize| match coverage {
            Coverage::Carried if asleep[row] => RowCheck::default(),
            _ => checker.row(row, per_row[row][0], per_row[row][1], multipliers[row]),
        };
        Totals {
            rows: (0..count).map(check).collect(),
            asleep,
            multipliers,
            estimate: estimate.iter().map(|sum| sum / present).collect(),
        }
    }
}

/// A proof takes time, so one is sought only once the multipliers rule out every point near x.
fn is_refuted(checker: Checker<'_>, rows: &[RowCheck], least_nearby: f64) -> bool {
    let both = || checker.problem.rows.iter().zip(rows);
    if both().any(|(row, check)| row.columns.is_empty() && check.violation > 0.0)
        && checker.impossible_row().is_some()
    {
        return true;
    }
    let allowed: f64 = both()
        .map(|(row, check)| Interval::scaled(row.limits, check.multiplier).max)
        .sum();
    least_nearby > allowed
        && checker
            .contradiction(&rows.iter().map(|row| row.multiplier).collect::<Vec<_>>())
            .is_some()
}
