use std::sync::Arc;

use proptest::prelude::*;

use super::bounds::projection;
use super::*;
use crate::cancel::Cancel;
use crate::problem::testing::{quadratic, seeded, seeded_cases};
use crate::problem::{
    Cost, ExtraTerms, Interval, Piecewise, Problem, Row, Scope, distance, median,
};
use crate::random::{Purpose, Random};
use crate::reference::Optimum;

fn optimum(problem: &Problem) -> Option<Optimum> {
    problem.solve().unwrap().optimum().cloned()
}

fn sweep(problem: Problem, strategy: super::Strategy, anchor: bool) -> Sweep {
    let optimum = optimum(&problem).unwrap();
    Sweep::new(
        Arc::new(problem),
        optimum,
        &Recipe {
            strategy,
            anchor,
            ..Recipe::default()
        },
        Scope::Support,
    )
    .unwrap()
}

fn with_scaled_rows(mut problem: Problem, seed: u64) -> Problem {
    let mut random = Random::new(seed, Purpose::Analysis);
    for row in &mut problem.rows {
        let scale = 10f64.powf(random.between(-4.0, 2.0));
        row.coefficients
            .iter_mut()
            .for_each(|value| *value *= scale);
        row.limits = row.limits.scaled(scale);
        row.load *= scale;
    }
    problem
}

#[test]
fn the_printed_bound_fails_on_a_small_row_and_the_corrected_one_holds() {
    for (scale, printed) in [(1.0, 1.295_206), (0.1, 0.129_521)] {
        let problem = quadratic(
            &[1.0; 3],
            &[(&[scale, scale, 0.5 * scale], Interval::point(scale))],
        );
        let point = sweep(problem, super::Strategy::Magnitude, false).point(1, &Cancel::default());
        let found = [
            point.error.unwrap(),
            point.bounds.prop_5_2_as_printed.unwrap(),
            point.bounds.prop_5_2.unwrap(),
            point.bounds.sharp.unwrap(),
        ];
        assert!(
            distance(&found, &[0.235_702, printed, 0.680_147, 0.25]) < 2e-6,
            "{found:?}"
        );
        assert!(point.bounds.prop_5_1.unwrap_err().contains("compact"));
    }
}

proptest! {
    #![proptest_config(seeded_cases(150))]

    #[test]
    fn no_bound_but_the_printed_one_is_below_the_error(
        seed in 0u64..1_000_000, agents in 4usize..10, rows in 1usize..4, share in 0.0..1.0, strategy in 0usize..4, anchor: bool, tight: bool,
    ) {
        let problem = with_scaled_rows(seeded(seed, agents, rows, if tight { 1.0 } else { 50.0 }, tight), seed);
        let sweep = sweep(problem, super::Strategy::ALL[strategy], anchor);
        let point = sweep.point((share * sweep.plan.total() as f64) as usize, &Cancel::default());
        prop_assert!(!anchor || point.bounds.anchored.is_ok(), "an anchored problem is always feasible: {point:?}");
        for (name, _, bound) in point.bounds.all() {
            if let (Ok(bound), Some(error)) = (bound, point.error) {
                prop_assert!(name == "prop_5_2_as_printed" || *bound >= error, "{name}: {bound} < {error}");
            }
        }
    }
}

#[test]
fn the_sharp_bound_is_typically_within_three_times_the_error() {
    let ratios: Vec<f64> = (0..200u64)
        .filter_map(|seed| {
            let problem = with_scaled_rows(
                seeded(
                    seed,
                    5 + seed as usize % 6,
                    1 + seed as usize % 3,
                    100.0,
                    false,
                ),
                seed,
            );
            let sweep = sweep(problem, super::Strategy::Magnitude, false);
            let point = sweep.point(
                1 + seed as usize % (sweep.plan.total() / 2),
                &Cancel::default(),
            );
            Some(point.bounds.sharp.ok()? / point.error?)
        })
        .collect();
    assert!(
        ratios.len() > 100,
        "only {} problems met the assumptions",
        ratios.len()
    );
    let middle = median(ratios.into_iter()).unwrap();
    println!("median of sharp bound over error: {middle:.2}");
    assert!((1.0..=3.0).contains(&middle));
}

/// The vertices of one equality row within a box: all coordinates but one are at a limit.
fn vertices(problem: &Problem) -> Vec<Vec<f64>> {
    let row = &problem.rows[0];
    let count = problem.variables().len();
    let mut found = Vec::new();
    for (free, value) in row.entries() {
        for corner in 0..1 << count {
            let mut x: Vec<f64> = (0..count)
                .map(|column| if corner >> column & 1 == 1 { 1.0 } else { -1.0 })
                .collect();
            x[free] -= (row.activity(&x) - row.limits.min) / value;
            found.extend((x[free].abs() <= 1.0).then_some(x));
        }
    }
    found
}

/// The distance from a convex set is convex, so its maximum over a polytope is at a vertex.
fn farthest_vertex(from: &Problem, onto: &Problem) -> f64 {
    let gap = |vertex: Vec<f64>| {
        let mut projection = onto.clone();
        for (variable, x) in projection.agents.variables.iter_mut().zip(&vertex) {
            variable.cost = Cost::polynomial(1.0, -2.0 * x, 0.0);
        }
        distance(&optimum(&projection).unwrap().x, &vertex)
    };
    vertices(from).into_iter().map(gap).fold(0.0, f64::max)
}

#[test]
fn the_projections_never_exceed_the_exact_hausdorff_distance() {
    let mut compared = 0;
    for seed in 0..25 {
        let original = seeded(seed, 3, 1, 1.0, false);
        let sparse = sweep(original.clone(), super::Strategy::Magnitude, false)
            .plan
            .apply(1);
        let (Some(first), Some(second)) = (optimum(&original), optimum(&sparse)) else {
            continue;
        };
        let away = |x: &[f64], onto| distance(&projection(x, onto, &Cancel::default()).unwrap(), x);
        let gap = away(&first.x, &sparse).max(away(&second.x, &original));
        let hausdorff =
            farthest_vertex(&original, &sparse).max(farthest_vertex(&sparse, &original));
        assert!(gap <= hausdorff + 1e-7, "seed {seed}: {gap} > {hausdorff}");
        compared += 1;
    }
    assert!(compared >= 20);
}

#[test]
fn hops_makes_every_row_local_before_it_touches_a_neighbourhood() {
    let problem = seeded(4, 14, 3, 10.0, false);
    assert!(problem.rows.iter().all(|row| !problem.is_local(row)));
    let plan = sweep(problem, super::Strategy::Hops, false).plan;
    let all_local = |sparse: &Problem| sparse.rows.iter().all(|row| sparse.is_local(row));
    let sparse = (0..=plan.total())
        .map(|zeroed| plan.apply(zeroed))
        .find(all_local)
        .unwrap();
    assert!(sparse.rows.iter().all(|row| row.columns.len() >= 3));
}

#[test]
fn sensitivity_empties_a_slack_row_first_and_kept_rows_stay() {
    let rows: [(&[f64], _); 3] = [
        (&[1.0, 1.0, 1.0], Interval::point(3.0)),
        (&[0.1, 0.2, 0.0], Interval::new(0.5, 1.0)),
        (&[5.0, -4.0, 3.0], Interval::new(-99.0, 99.0)),
    ];
    let mut problem = quadratic(&[1.0; 3], &rows);
    problem.rows[0].keep = true;
    let sweep = sweep(problem, super::Strategy::Sensitivity, false);
    assert_eq!(sweep.plan.total(), 5);
    assert!(sweep.plan.apply(3).rows[2].columns.is_empty());
    let points = sweep.points(&[0, 3, 5], || ());
    assert_eq!(
        (points[1].error, points[2].outcome),
        (Some(0.0), "infeasible")
    );
    assert!(points[1].channels < points[0].channels);
}

/// Linear, quadratic, kinked and curved costs, within limits that often bind.
fn any_convex(seed: u64) -> Problem {
    let mut problem = seeded(seed, 8, 3, 1.0, true);
    for (variable, kind) in problem.agents.variables.iter_mut().zip(seed as usize..) {
        let none = ExtraTerms::default();
        let slope = variable.cost.linear;
        let terms = match kind % (1 + seed as usize % 5) {
            0 => none,
            1 => continue,
            2 => ExtraTerms {
                piecewise: Piecewise::new(vec![(-1.0, 1.0), (0.2, 0.0), (1.0, 2.0)]).ok(),
                ..none
            },
            3 => ExtraTerms {
                exp: Some((1.0, slope)),
                ..none
            },
            _ => ExtraTerms {
                power: Some((1.0, 1.5 + slope.abs())),
                ..none
            },
        };
        variable.cost = Cost::polynomial(0.0, slope, 0.0).with_terms(terms);
    }
    problem
}

proptest! {
    #![proptest_config(seeded_cases(150))]

    #[test]
    fn any_convex_costs_with_limits_have_bounds_that_hold(seed in 0..100_000u64, zeroed in 0..20usize, anchor: bool) {
        let point = sweep(with_scaled_rows(any_convex(seed), seed), super::Strategy::Magnitude, anchor).point(zeroed, &Cancel::default());
        if let (Some(error), Some(gap)) = (point.error, point.cost_gap) {
            let Bounds { dual, anchored, cost, .. } = point.bounds;
            prop_assert!(dual.clone().is_ok_and(|bound| bound >= error), "{dual:?} against {error}");
            prop_assert!(!anchor || anchored.clone().is_ok_and(|bound| bound >= error), "{anchored:?} against {error}");
            prop_assert!(cost.is_finite() && cost.clip(gap) == gap, "{gap} is not {cost}");
        }
    }
}

#[test]
fn the_dual_bound_covers_variables_that_cost_nothing() {
    for seed in 0..60 {
        let mut problem = seeded(seed, 5, 2, 1.0, true);
        problem.agents.variables[1..]
            .iter_mut()
            .for_each(|variable| variable.cost = Cost::default());
        problem.rows[0] = Row::new(
            "pin".into(),
            Interval::point(0.01 * seed as f64),
            [(0, 1.9)],
        );
        let point = sweep(problem, super::Strategy::Magnitude, true).point(2, &Cancel::default());
        assert!(
            point.bounds.dual.clone().unwrap() >= point.error.unwrap(),
            "seed {seed}: {point:?}"
        );
    }
}
