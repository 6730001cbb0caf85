//! Diagonal preconditioning with adaptive primal weights: the steps of `mismatch` on `auto`.
//!
//! Each agent keeps a weight ω, a price per unit of activity, for each row. Its steps follow from
//! its own and its neighbours' weights by Pock and Chambolle's diagonal rule, so any weights are
//! stable. After each epoch ω moves towards the ratio of dual to primal movement.

use super::dual_reset::DualReset;
use super::epoch;
use crate::{Agent, ByRow, Fields, PerRow, PerVariable, Setup};

/// Exponents of the pulls on ω, towards the neighbours' mean and back towards its first value.
/// Without the last, a weight that shrinks can freeze its multiplier and keep shrinking.
const DOWN_TO_NEIGHBOURS: f64 = 0.4;
const UP_TO_NEIGHBOURS: f64 = 0.1;
const TOWARDS_FIRST: f64 = 0.09;
/// Weights rise slowly, or many agents with drifting prices would dominate one whose y has far to
/// go.
const MOST_GROWTH: f64 = 1.3;

pub(crate) struct Weights {
    activities: ByRow,
    first: ByRow,
    dual_reset: DualReset,
    /// Each variable's size and price.
    scales: Vec<(f64, f64)>,
    /// Undoes the scale of the link weights.
    link_scale: f64,
    pub(crate) adapts: bool,
}

/// One agent's steps. Anchors hold the values at the start of the epoch.
pub(crate) struct Steps<'a> {
    weights: &'a Weights,
    pub(crate) x_anchor: PerVariable<'a>,
    pub(crate) y_anchor: PerRow<'a>,
    pub(crate) price_anchor: PerRow<'a>,
    weight: PerRow<'a>,
    pub(crate) x: PerVariable<'a>,
    pub(crate) y: PerRow<'a>,
    pub(crate) price: PerRow<'a>,
    /// L ω at a restart, and the primal movement at the end of an epoch.
    work: PerRow<'a>,
}

impl Weights {
    pub(crate) fn new(setup: &Setup<'_>) -> Self {
        let facts = setup.facts();
        let rows = 0..setup.problem().row_count();
        Self {
            activities: rows.clone().map(|row| facts.activity(row)).collect(),
            first: rows.map(|row| facts.stiffness(row)).collect(),
            dual_reset: DualReset::new(setup),
            scales: (0..setup.problem().variables().len())
                .map(|variable| facts.size_and_price(variable))
                .collect(),
            link_scale: 1.0 / facts.link_weight(),
            adapts: !setup.is_faulty(),
        }
    }

    #[inline(always)]
    pub(crate) fn state<'a>(&'a self, fields: &mut Fields<'a>, sent_after: usize) -> Steps<'a> {
        Steps {
            weights: self,
            x_anchor: fields.per_variable("x anchor"),
            y_anchor: fields.per_row("y anchor"),
            price_anchor: fields.per_row("ν anchor"),
            weight: fields
                .sent_after(sent_after)
                .only_when(if self.adapts {
                    epoch::is_last
                } else {
                    |_| false
                })
                .per_row("ω"),
            x: fields.per_variable("x step"),
            y: fields.per_row("y step"),
            price: fields.per_row("ν step"),
            work: fields.scratch().per_row("work"),
        }
    }
}

impl Steps<'_> {
    /// Until it hears otherwise, an agent takes its neighbours' weights to equal its own.
    pub(crate) fn prepare(&mut self, agent: &Agent<'_>, x: &[f64], y: &[f64], price: &[f64]) {
        for row in agent.slots() {
            let keeps = self.weight[row] > 0.0 && self.weights.adapts;
            self.weight[row] = if keeps {
                self.weight[row]
            } else {
                self.weights.first[row]
            };
        }
        self.set(agent, x, y, price);
    }

    pub(crate) fn restart(&mut self, agent: &Agent<'_>, x: &[f64], y: &[f64], price: &[f64]) {
        self.weight.laplacian(agent, &mut self.work);
        self.set(agent, x, y, price);
    }

    fn set(&mut self, agent: &Agent<'_>, x: &[f64], y: &[f64], price: &[f64]) {
        let Weights {
            activities,
            link_scale,
            ..
        } = self.weights;
        let scales = &self.weights.scales[agent.columns()];
        self.x_anchor.copy_from_slice(x);
        self.y_anchor.copy_from_slice(y);
        self.price_anchor.copy_from_slice(price);
        self.x.fill(0.0);
        self.price.fill(0.0);
        agent.for_each_entry(|variable, row, value| {
            let unit = activities[row] / scales[variable].0;
            self.x[variable] += value.abs() * unit * self.weight[row];
            self.price[row] += value.abs() / unit;
        });
        // Stale messages erode the stability margin.
        let margin = if self.weights.adapts { 1.0 } else { 0.25 };
        for (sum, (size, price)) in self.x.iter_mut().zip(scales) {
            *sum = if *sum > 0.0 {
                margin / *sum
            } else {
                1e3 * size / price
            };
        }
        for row in agent.slots() {
            let weight = self.weight[row];
            let reach = 2.0 * agent.degree(row);
            let row_sum = self.price[row] + reach * link_scale;
            self.price[row] = if row_sum > 0.0 {
                margin * weight / row_sum
            } else {
                weight
            };
            self.y[row] = if reach > 0.0 {
                margin * link_scale / (reach * weight - self.work[row])
            } else {
                0.0
            };
        }
    }

    pub(crate) fn adapt(
        &mut self,
        agent: &Agent<'_>,
        x: &[f64],
        y: &mut PerRow<'_>,
        price: &mut PerRow<'_>,
    ) {
        let Weights {
            activities,
            first,
            link_scale,
            dual_reset,
            ..
        } = self.weights;
        let scales = &self.weights.scales[agent.columns()];
        self.work.fill(0.0);
        agent.for_each_entry(|variable, row, value| {
            let moved = (x[variable] - self.x_anchor[variable]).powi(2);
            self.work[row] +=
                moved * value.abs() * activities[row] / scales[variable].0 * self.weight[row];
        });
        for row in agent.slots() {
            let weight = self.weight[row];
            let degree = agent.degree(row);
            let mut primal_move = self.work[row];
            let mut neighbours = weight;
            if degree > 0.0 {
                primal_move += (y[row] - self.y_anchor[row]).powi(2) / self.y[row];
                neighbours = (link_scale / (self.y[row] * degree) - weight).max(1e-6 * weight);
            }
            let dual_move = (price[row] - self.price_anchor[row]).powi(2) / self.price[row];
            let noise = (1e-12 * price[row]).powi(2) / self.price[row];
            let exponent = if neighbours > weight {
                UP_TO_NEIGHBOURS
            } else {
                DOWN_TO_NEIGHBOURS
            };
            let pulls =
                (neighbours / weight).powf(exponent) * (first[row] / weight).powf(TOWARDS_FIRST);
            let factor = pulls
                * epoch::rebalance(dual_move + noise, primal_move + noise, 3.0).min(MOST_GROWTH);
            self.weight[row] = (weight * factor).clamp(1e-4 * first[row], 1e4 * first[row]);
        }
        if dual_reset.must_reset(agent, price) {
            agent
                .slots()
                .for_each(|row| (price[row], y[row], self.weight[row]) = (0.0, 0.0, first[row]));
        }
    }
}
