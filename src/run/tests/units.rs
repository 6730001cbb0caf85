//! Units, and the ways of writing "none" and 0, change neither verdict nor answer, and hardly the
//! iterations.

use proptest::prelude::*;

use super::*;
use crate::problem::testing::{on_a_path, seeded, seeded_cases};
use crate::problem::{Interval, Row, distance};
use crate::random::{Purpose, Random};

/// `changed` is `plain` with each variable multiplied by its factor in `units`.
fn assert_alike(plain: &Problem, changed: &Problem, units: &[f64]) {
    let expected = optimum(plain).x;
    let error = |x: &[f64]| {
        distance(
            &x.iter()
                .zip(units)
                .map(|(x, unit)| x / unit)
                .collect::<Vec<_>>(),
            &expected,
        )
    };
    assert!(error(&optimum(changed).x) < 1e-6);
    let [before, after] = [plain, changed].map(|problem| {
        let mut run = start(problem, settings("admm"));
        assert_eq!(run.finish().unwrap(), Outcome::Converged);
        run
    });
    assert!(error(after.x()) < 1e-3, "off by {}", error(after.x()));
    assert!(
        after.iteration() <= 3 * before.iteration(),
        "{} iterations against {}",
        after.iteration(),
        before.iteration()
    );
}

/// Two copies of `market` that share no row, the second `premium` times dearer.
fn side_by_side(market: &Problem, premium: f64) -> Problem {
    let count = market.variables().len();
    let mut dear = market.variables().to_vec();
    for variable in &mut dear {
        variable.cost.quadratic *= premium;
        variable.cost.linear *= premium;
    }
    let mut both = on_a_path([market.variables(), &dear].concat(), &[]);
    for (row, first) in market.rows.iter().flat_map(|row| [(row, 0), (row, count)]) {
        both.rows.push(Row::new(
            String::new(),
            row.limits,
            row.entries().map(|(column, a)| (first + column, a)),
        ));
    }
    both
}

proptest! {
    #![proptest_config(seeded_cases(60))]

    #[test]
    fn each_variable_and_row_may_have_its_own_unit(seed in 0..10_000u64) {
        let plain = seeded(seed, 8, 3, 1.0, true);
        let mut random = Random::new(seed, Purpose::Sparsify);
        let mut unit = || [1e-5, 1.0, 1e5][(3.0 * random.unit()) as usize];
        let mut changed = plain.clone();
        let units = [(); 8].map(|()| unit());
        for (variable, unit) in changed.agents.variables.iter_mut().zip(units) {
            variable.cost.quadratic /= unit * unit;
            variable.cost.linear /= unit;
            variable.limits = variable.limits.scaled(unit);
        }
        for row in &mut changed.rows {
            let factor = unit();
            row.coefficients.iter_mut().zip(units).for_each(|(value, unit)| *value *= factor / unit);
            row.limits = row.limits.scaled(factor);
        }
        assert_alike(&plain, &changed, &units);
    }

    #[test]
    fn one_market_may_be_a_million_times_dearer(seed in 0..10_000u64) {
        let market = seeded(seed, 4, 2, 1.0, true);
        assert_alike(&side_by_side(&market, 1.0), &side_by_side(&market, 1e6), &[1.0; 8]);
    }

    #[test]
    fn none_and_zero_may_be_written_as_numbers(seed in 0..10_000u64, none in prop::sample::select(&[1e9, 1e20, 1e30])) {
        let [plain, changed] = [(f64::INFINITY, 0.0), (none, 1e-15)].map(|(none, zero)| {
            let mut problem = seeded(seed, 8, 3, none, true);
            problem.agents.variables[0].limits.min = zero;
            problem.agents.variables[1].cost.linear = zero;
            problem.rows[0].limits = Interval::point(zero);
            problem.rows[1].limits.min = -none;
            let row = &problem.rows[2];
            let entries = row.entries().map(|(column, value)| (column, if column == 3 { zero } else { value }));
            problem.rows[2] = Row::new(String::new(), row.limits, entries);
            problem
        });
        assert_alike(&plain, &changed, &[1.0; 8]);
    }
}
