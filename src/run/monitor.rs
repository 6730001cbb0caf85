//! Measures how near the agents are to optimality. It sees every agent, and tells them nothing.
//!
//! It never uses the central optimum: the residuals are those of the optimality conditions, at the
//! agents' x and the mean of their multipliers, relative to the sizes of x and of the prices.

use super::engine::Engine;
use crate::algorithm::{Block, Extent, MULTIPLIERS, X};
use crate::network::Cluster;
use crate::problem::{Interval, Row, Typical, worst};

/// Sizes may fall this far below the problem's typical ones, for optima at which x or the price is 0.
const SMALLEST_SIZE: f64 = 1e-3;
/// Beyond this multiple of its typical size, a value has diverged.
const BLOW_UP: f64 = 1e10;

/// The state of a run in a few numbers. The three residuals are relative, and infinite after overflow.
#[derive(Debug, Clone, Default)]
pub(crate) struct Metrics {
    pub(crate) objective: f64,
    pub(crate) feasibility: f64,
    pub(crate) stationarity: f64,
    pub(crate) disagreement: f64,
    /// The largest x or multiplier, as a multiple of its typical size.
    pub(crate) size: f64,
    /// The multipliers prove that no feasible point exists (Farkas' lemma).
    pub(crate) infeasible: bool,
    pub(crate) rows: Vec<RowState>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowState {
    pub(crate) activity: f64,
    pub(crate) multiplier: f64,
    /// The violation relative to the size of the row's terms.
    pub(crate) relative_violation: f64,
}

impl Metrics {
    /// What the tolerance is compared with.
    pub(crate) fn residual(&self) -> f64 {
        self.feasibility.max(self.stationarity).max(self.disagreement)
    }

    pub(crate) fn has_blown_up(&self) -> bool {
        self.size > BLOW_UP
    }
}

/// Sums over all agents of all ranks.
struct Totals {
    activities: Vec<f64>,
    magnitudes: Vec<f64>,
    multipliers: Vec<f64>,
    /// The agents' mean estimate of x; empty unless they exchange estimates.
    estimate: Vec<f64>,
    objective: f64,
    mean_x: f64,
}

impl Engine {
    /// With `each_agent`, also writes every agent's own worst residual.
    pub(super) fn measure(&self, cluster: &Cluster, mut each_agent: Option<&mut [f64]>) -> Metrics {
        let (layout, problem) = (&*self.layout, &*self.layout.problem);
        let totals = self.totals(cluster);
        let sizes = &self.row_sizes;
        let (pulls, mean_pull, infeasible) = self.pulls(&totals.multipliers, cluster);
        let x_size = totals.mean_x.max(SMALLEST_SIZE * self.scales.x);
        let price = mean_pull.max(SMALLEST_SIZE * self.scales.price);
        let present = Typical { x: x_size, price };

        let mut worsts = [0.0; 3];
        for place in layout.all().filter(|&place| !problem.is_absent(layout.agent(place))) {
            let (mut stationarity, mut size) = (0.0, 0.0);
            for (column, variable) in layout.variables(place..place + 1).zip(layout.own_variables(place)) {
                let x = self.state[X][column];
                let own_size = present.size_of(variable);
                let moved = (x - variable.proximal(pulls[column], x, own_size / price)).abs();
                stationarity = worst(stationarity, moved / own_size.max(moved));
                size = worst(
                    size,
                    x.abs() / self.scales.x.max(variable.limits.clip(x).abs().min(variable.limits.magnitude())),
                );
            }
            let (mut largest, mut farthest) = (0.0, 0.0);
            for (row, multiplier) in layout.rows(place).zip(&self.state[MULTIPLIERS][layout.slots(place..place + 1)]) {
                largest = worst(largest, multiplier.abs() * sizes[row]);
                farthest = worst(farthest, (multiplier - totals.multipliers[row]).abs() * sizes[row]);
            }
            let mut size = worst(size, largest / self.scales.price);
            let mut disagreement = 0.0;
            if totals.estimate.is_empty() {
                disagreement = farthest / price;
            } else {
                for (own, mean) in self.estimate(place).iter().zip(&totals.estimate) {
                    disagreement = worst(disagreement, (own - mean).abs() / x_size);
                    size = worst(size, own.abs() / self.scales.x);
                }
            }
            if let Some(each) = &mut each_agent {
                each[place] = worst(stationarity, disagreement);
            }
            worsts = [worst(worsts[0], stationarity), worst(worsts[1], disagreement), worst(worsts[2], size)];
        }

        let (mut feasibility, mut rows) = (0.0, Vec::with_capacity(problem.rows.len()));
        for (index, row) in problem.rows.iter().enumerate() {
            let (activity, multiplier) = (totals.activities[index], totals.multipliers[index]);
            // A row whose terms vanish needs another yardstick, but large variables elsewhere must not excuse it.
            let typical = sizes[index] * present.size_in(row, problem.variables());
            let limit = row.limits.magnitude();
            let least = if limit > 0.0 { limit.max(1e-4 * typical).min(typical) } else { typical };
            let scale = totals.magnitudes[index].max(row.limits.clip(activity).abs()).max(least);
            let relative_violation = row.limits.excess(activity).abs() / scale;
            // Zero only if the row is at the limit that its multiplier pushes against, or that is 0.
            let complementarity =
                (activity - row.limits.clip(activity + multiplier * sizes[index] / price * scale)).abs() / scale;
            (feasibility, worsts[0]) = (worst(feasibility, relative_violation), worst(worsts[0], complementarity));
            rows.push(RowState { activity, multiplier, relative_violation });
        }
        let mut worsts = [feasibility, worsts[0], worsts[1], worsts[2]];
        cluster.max(&mut worsts);
        let [feasibility, stationarity, disagreement, size] = worsts;
        Metrics { objective: totals.objective, feasibility, stationarity, disagreement, size, infeasible, rows }
    }

    fn estimate(&self, place: usize) -> &[f64] {
        let field = self.kernel.fields().iter().position(|field| field.extent == Extent::Estimate);
        field.map_or(&[], |field| &self.state[field][self.layout.part(Extent::Estimate, place..place + 1)])
    }

    pub(super) fn block(&self, agents: &std::ops::Range<usize>) -> Block<'_> {
        Block { layout: &self.layout, agents: agents.clone(), iteration: 0, inboxes: &[] }
    }

    fn totals(&self, cluster: &Cluster) -> Totals {
        let (layout, problem) = (&*self.layout, &*self.layout.problem);
        let (rows, variables) = (problem.rows.len(), problem.variables().len());
        let estimates = self.kernel.fields().iter().any(|field| field.extent == Extent::Estimate);
        let mut sums = vec![0.0; 4 * rows + 2 + if estimates { variables } else { 0 }];
        let (per_row, rest) = sums.split_at_mut(4 * rows);
        let mut activities = Vec::new();
        for agents in &layout.blocks {
            let slots = layout.slots(agents.clone());
            activities.resize(slots.len(), 0.0);
            self.block(agents).activity(&self.state[X][layout.variables(agents.clone())], &mut activities);
            for place in agents.clone().filter(|&place| !problem.is_absent(layout.agent(place))) {
                for (row, slot) in layout.rows(place).zip(layout.slots(place..place + 1)) {
                    let activity = activities[slot - slots.start];
                    let terms = [activity, activity.abs(), self.state[MULTIPLIERS][slot], 1.0];
                    per_row[4 * row..][..4].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
                for (variable, &x) in
                    layout.own_variables(place).iter().zip(&self.state[X][layout.variables(place..place + 1)])
                {
                    rest[0] += variable.cost.value(x);
                    rest[1] += if variable.limits.is_point() { 0.0 } else { x.abs() };
                }
                if estimates {
                    rest[2..].iter_mut().zip(self.estimate(place)).for_each(|(sum, own)| *sum += own);
                }
            }
        }
        cluster.sum(&mut sums);
        let (per_row, rest) = sums.split_at(4 * rows);
        let column = |value: &dyn Fn(&[f64]) -> f64| per_row.chunks_exact(4).map(value).collect();
        let present = (problem.agent_count() - problem.absent.len()).max(1) as f64;
        Totals {
            activities: column(&|sums| sums[0]),
            magnitudes: column(&|sums| sums[1]),
            // With estimates, each agent of a row holds a part of its multiplier, not a copy.
            multipliers: column(&|sums| if estimates { sums[2] } else { sums[2] / sums[3].max(1.0) }),
            estimate: rest[2..].iter().map(|sum| sum / present).collect(),
            objective: rest[0],
            mean_x: rest[1] / variables as f64,
        }
    }

    /// `Aᵀλ` for the own variables, its mean size over all, and whether λ proves infeasibility.
    fn pulls(&self, multipliers: &[f64], cluster: &Cluster) -> (Vec<f64>, f64, bool) {
        let (layout, problem) = (&*self.layout, &*self.layout.problem);
        let mut pulls = vec![0.0; self.state[X].len()];
        let mut spread = Vec::new();
        for agents in &layout.blocks {
            spread.clear();
            agents.clone().for_each(|place| spread.extend(layout.rows(place).map(|row| multipliers[row])));
            self.block(agents).pull(&spread, &mut pulls[layout.variables(agents.clone())]);
        }
        // Every feasible x has  min over the limits of λᵀAx  ≤  λᵀAx  ≤  max over the rows' limits of λᵀb.
        let mut sums = [0.0; 3];
        for (pull, variable) in pulls.iter().zip(layout.all().flat_map(|place| layout.own_variables(place))) {
            let least = variable.limits.scaled(*pull).min;
            sums = [sums[0] + pull.abs(), sums[1] + least, sums[2] + least.abs()];
        }
        cluster.sum(&mut sums);
        let most = |(row, &multiplier): (&Row, &f64)| Interval::scaled(row.limits, multiplier).max;
        let allowed = problem.rows.iter().zip(multipliers).map(most);
        let margin = 1e-6 * (sums[2] + allowed.clone().map(f64::abs).sum::<f64>());
        let empty_row_fails = problem
            .rows
            .iter()
            .any(|row| row.columns.is_empty() && row.limits.excess(0.0).abs() > 1e-9 * self.scales.x);
        (pulls, sums[0] / problem.variables().len() as f64, empty_row_fails || sums[1] > allowed.sum::<f64>() + margin)
    }
}
