//! How good an answer is, judged without the solver.

use super::Optimum;
use crate::problem::{Interval, Problem, Variable, worst};

pub(super) struct Quality {
    /// The worst violation of a row, relative to its terms.
    pub(super) violation: f64,
    /// The duality gap among points about as large as the answer, in units of cost.
    pub(super) gap: f64,
    /// The sum of |price · x|, which is what a gap should be small against.
    pub(super) turnover: f64,
}

impl Quality {
    /// `sizes` holds a typical size of each variable.
    pub(super) fn of(answer: &Optimum, problem: &Problem, rows: &[usize], sizes: &[f64]) -> Self {
        let (mut violation, mut gap, mut turnover) = (0.0, 0.0, 0.0);
        let pulls = problem.pull(&answer.multipliers);
        for (column, variable) in problem.variables().iter().enumerate().filter(|(_, own)| !own.limits.is_point()) {
            let (x, pull, cost) = (answer.x[column], pulls[column], &variable.cost);
            let reach = x.abs().max(sizes[column]);
            let nearby = Variable::new(cost.clone(), variable.limits.intersect(Interval::new(x - reach, x + reach)));
            let best = nearby.proximal(pull, x, f64::INFINITY);
            gap += (cost.value(x) - cost.value(best) + pull * (x - best)).abs();
            turnover += (cost.slope(x) * x).abs();
        }
        for (row, multiplier) in rows.iter().map(|&index| (&problem.rows[index], answer.multipliers[index])) {
            let size = |(column, value): (usize, f64)| value.abs() * answer.x[column].abs().max(1e-3 * sizes[column]);
            violation = worst(violation, row.violation(&answer.x) / row.entries().map(size).sum::<f64>());
            let pushed_against = if multiplier > 0.0 { row.limits.max } else { row.limits.min };
            gap +=
                if multiplier == 0.0 { 0.0 } else { (multiplier * (pushed_against - row.activity(&answer.x))).abs() };
        }
        Self { violation, gap, turnover }
    }
}
