//! The checks behind `infeasible` and `unbounded`: each is a ray, verified in the user's data.

use super::kkt::{Checker, FLOOR};
use super::projection::{Sum, cancel};
use crate::problem::Interval;

/// A sum this small beside its terms is 0 but for rounding.
const ROUNDING: f64 = 1e-13;
/// A proof must hold by this share of its terms.
const MARGIN: f64 = 1e-11;
/// A limit this many sizes out spoils a proof that leans on it ever so slightly.
const FAR: f64 = 1e4;
const MOST_REPAIRS: usize = 12;
/// Ever bolder repairs of a proof: how many sizes out a limit counts as none, and the share of the
/// largest multiplier below which one is taken for a solver's noise.
const REPAIRS: [(f64, f64); 14] = {
    let (mut repairs, mut place) = ([(FAR, 1e-12); 14], 9);
    (repairs[0], repairs[1].0, repairs[2].0) = ((1e30, 0.0), 1e30, 1e30);
    while place < repairs.len() {
        repairs[place].1 = 100.0 * repairs[place - 1].1;
        place += 1;
    }
    repairs
};

/// Multipliers ν with which νᵀAx exceeds what the rows allow, for every x within the limits.
#[derive(Debug, Clone, PartialEq)]
pub struct Contradiction(pub(super) Vec<f64>);

impl Contradiction {
    /// One for each row.
    pub fn multipliers(&self) -> &[f64] {
        &self.0
    }
}

impl Checker<'_> {
    /// Repairs `claim`, if it is nearly a proof of infeasibility, and verifies it.
    pub(crate) fn contradiction(self, claim: &[f64]) -> Option<Contradiction> {
        let (rows, variables) = (&self.problem.rows, self.problem.variables());
        let largest = claim
            .iter()
            .zip(&self.scales.rows)
            .map(|(value, scale)| value.abs() * scale.size)
            .fold(0.0, f64::max);
        let mut ray: Vec<f64> = claim.iter().map(|value| value / largest).collect();
        if !largest.is_normal() {
            return None;
        }
        let mut must_vanish = vec![false; variables.len()];
        let (mut checked, mut prices) = (Vec::new(), Vec::new());
        for (far, noise) in REPAIRS {
            // Most repairs change nothing, and a check is a pass over the matrix.
            if ray != checked {
                let terms;
                ((prices, terms), checked) = (self.prices(&ray), ray.clone());
                if self.refutes(&ray, &prices, &terms) {
                    return Some(Contradiction(ray));
                }
            }
            for (index, value) in ray.iter_mut().enumerate() {
                let allowed = rows[index].limits.scaled(value.signum()).max;
                let size = self.scales.rows[index].size;
                *value = if value.abs() * size < noise || allowed > far * size {
                    0.0
                } else {
                    *value
                };
            }
            if ray != checked {
                prices = self.problem.pull(&ray);
            }
            for (column, price) in prices
                .iter()
                .enumerate()
                .filter(|(_, price)| **price != 0.0)
            {
                let least = variables[column].limits.scaled(price.signum()).min;
                must_vanish[column] |= least < -far * self.scales.variables[column].size;
            }
            if !must_vanish.contains(&true) {
                continue;
            }
            let mut sums: Vec<Sum> = vec![Vec::new(); variables.len()];
            for (index, row) in rows
                .iter()
                .enumerate()
                .filter(|&(index, _)| ray[index] != 0.0)
            {
                row.entries()
                    .filter(|entry| must_vanish[entry.0])
                    .for_each(|(column, a)| sums[column].push((index, a)));
            }
            sums.retain(|sum| !sum.is_empty());
            cancel(&mut ray, &sums)?;
        }
        None
    }

    /// Aᵀν, and the sum of the magnitudes of each entry's terms.
    fn prices(self, ray: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut terms = vec![0.0; self.problem.variables().len()];
        for (row, multiplier) in self
            .problem
            .rows
            .iter()
            .zip(ray)
            .filter(|(_, multiplier)| **multiplier != 0.0)
        {
            row.entries()
                .for_each(|(column, value)| terms[column] += (value * multiplier).abs());
        }
        (self.problem.pull(ray), terms)
    }

    fn refutes(self, ray: &[f64], prices: &[f64], terms: &[f64]) -> bool {
        let (mut excess, mut size) = (0.0, 0.0);
        for ((variable, &price), &terms) in self.problem.variables().iter().zip(prices).zip(terms) {
            let price = if price.abs() <= ROUNDING * terms {
                0.0
            } else {
                price
            };
            let x = match price {
                0.0 => variable.limits.clip(0.0),
                _ if price > 0.0 => variable.limits.min,
                _ => variable.limits.max,
            };
            (excess, size) = (excess + price * x, size + terms * x.abs());
        }
        for ((row, &multiplier), scale) in self.problem.rows.iter().zip(ray).zip(&self.scales.rows)
        {
            let allowed = row.limits.scaled(multiplier).max;
            (excess, size) = (
                excess - allowed,
                size + allowed.abs() + multiplier.abs() * FLOOR * scale.size,
            );
        }
        excess > MARGIN * size
    }

    /// A row that cannot be met even alone.
    pub(crate) fn impossible_row(self) -> Option<Contradiction> {
        self.problem
            .rows
            .iter()
            .enumerate()
            .find_map(|(index, row)| {
                let reach = row.reach(self.problem.variables());
                let short = row.limits.excess(reach.clip(row.limits.clip(0.0)));
                let size = row.limits.clip(0.0).abs().max(self.scales.rows[index].size);
                (short.abs() > 1e-9 * size).then(|| {
                    let mut ray = vec![0.0; self.problem.rows.len()];
                    ray[index] = short.signum();
                    let (prices, terms) = self.prices(&ray);
                    self.refutes(&ray, &prices, &terms)
                        .then_some(Contradiction(ray))
                })?
            })
    }

    /// Whether `claim` is, or can be repaired to, a direction that no limit stops and along which the cost falls for ever.
    pub(super) fn is_falling_ray(self, claim: &[f64]) -> bool {
        let open =
            |limits: Interval, step: f64| step == 0.0 || limits.scaled(step).max == f64::INFINITY;
        let variables = self.problem.variables();
        let mut ray: Vec<f64> = claim.to_vec();
        ray.iter_mut()
            .zip(variables)
            .filter(|(step, own)| !open(own.limits, **step))
            .for_each(|(step, _)| *step = 0.0);
        let mut must_vanish = vec![false; self.problem.rows.len()];
        for _ in 0..MOST_REPAIRS {
            let mut stopped = false;
            for (row, must_vanish) in self.problem.rows.iter().zip(&mut must_vanish) {
                let (step, terms) = (
                    row.activity(&ray),
                    row.entries()
                        .map(|(at, a)| (a * ray[at]).abs())
                        .sum::<f64>(),
                );
                if !(step.abs() <= ROUNDING * terms || open(row.limits, step)) {
                    (stopped, *must_vanish) = (true, true);
                }
            }
            if !stopped {
                return self.falls_along(&ray);
            }
            let rows = self
                .problem
                .rows
                .iter()
                .zip(&must_vanish)
                .filter(|(_, must_vanish)| **must_vanish);
            if cancel(
                &mut ray,
                &rows
                    .map(|(row, _)| row.entries().collect())
                    .collect::<Vec<_>>(),
            )
            .is_none()
            {
                break;
            }
        }
        false
    }

    fn falls_along(self, ray: &[f64]) -> bool {
        let (mut rate, mut terms, mut creeps) = (0.0, 0.0, false);
        for (variable, &step) in self
            .problem
            .variables()
            .iter()
            .zip(ray)
            .filter(|(_, step)| **step != 0.0)
        {
            let own = variable.cost.final_rate(f64::INFINITY.copysign(step)) * step.abs();
            (rate, terms) = (rate + own, terms + own.abs());
            creeps |= step > 0.0 && variable.cost.creeps_down();
        }
        rate.is_finite() && (rate < -MARGIN * terms || creeps && rate <= ROUNDING * terms)
    }
}
