use super::*;
use crate::cancel::Cancel;
use crate::problem::testing::{on_a_path, quadratic};
use crate::problem::{Cost, ExtraTerms, Interval, Piecewise, Problem, Variable, distance};

fn solved(problem: &Problem) -> Solution {
    solve(problem, &Cancel::default()).unwrap()
}

#[test]
fn a_dispatch_has_its_closed_form_optimum_and_multiplier() {
    let solution = solved(&quadratic(
        &[1.0, 2.0],
        &[(&[1.0, 1.0], Interval::point(3.0))],
    ));
    let optimum = solution.optimum().unwrap();
    assert!(distance(&optimum.x, &[2.0, 1.0]) < 1e-12);
    assert!((optimum.multipliers[0] + 4.0).abs() < 1e-10);
}

#[test]
fn every_cost_term_meets_a_linear_rival_at_its_slope() {
    let none = ExtraTerms::default;
    let piecewise = Piecewise::new(vec![(0.0, 5.0), (1.5, 6.0), (4.0, 20.0)]).ok();
    for (terms, rival, expected) in [
        (
            ExtraTerms {
                piecewise,
                ..none()
            },
            2.0,
            1.5,
        ),
        (
            ExtraTerms {
                exp: Some((2.0, 0.5)),
                ..none()
            },
            std::f64::consts::E,
            2.0,
        ),
        (
            ExtraTerms {
                log: Some(3.0),
                ..none()
            },
            -1.0,
            3.0,
        ),
        (
            ExtraTerms {
                power: Some((1.0, 3.0)),
                ..none()
            },
            12.0,
            2.0,
        ),
        (
            ExtraTerms {
                power: Some((2.0, 1.0)),
                ..none()
            },
            1.0,
            0.0,
        ),
        (
            ExtraTerms {
                power: Some((-4.0, 0.5)),
                ..none()
            },
            -1.0,
            4.0,
        ),
        (
            ExtraTerms {
                power: Some((9.0, -1.0)),
                ..none()
            },
            -1.0,
            3.0,
        ),
    ] {
        let costs = [
            Cost::default().with_terms(terms),
            Cost::polynomial(0.0, rival, 0.0),
        ];
        let variables = costs
            .map(|cost| Variable::new(cost, Interval::FREE))
            .to_vec();
        let problem = on_a_path(variables, &[(&[1.0, 1.0], Interval::point(5.0))]);
        let x = solved(&problem).optimum().unwrap().x[0];
        assert!(
            (x - expected).abs() < 1e-3,
            "{:?}: {x}",
            problem.variables()[0]
        );
    }
}

#[test]
fn huge_limits_that_stand_for_none_do_not_blur_the_answer() {
    let variable =
        |slope| Variable::new(Cost::polynomial(0.0, slope, 0.0), Interval::new(0.0, 1e15));
    let problem = on_a_path(
        vec![variable(1.0), variable(2.0)],
        &[(&[1.0, 1.0], Interval::point(3.0))],
    );
    assert!((solved(&problem).optimum().unwrap().objective - 3.0).abs() < 1e-7);
}

#[test]
fn a_conflict_names_only_the_rows_in_it() {
    let rows: [(&[f64], _); 4] = [
        (&[0.0, 1.0, 1.0], Interval::point(1.0)),
        (&[1.0, 1.0, 0.0], Interval::point(3.0)),
        (&[1.0, 0.0, 1.0], Interval::new(-9.0, 9.0)),
        (&[2.0, 2.0, 0.0], Interval::new(0.0, 1.0)),
    ];
    let problem = quadratic(&[1.0; 3], &rows);
    assert!(
        solved(&problem)
            .explain(&problem, &Cancel::default())
            .unwrap()
            .starts_with("rows `r1`, `r3` cannot")
    );
}

#[test]
fn a_falling_ray_is_unbounded() {
    let variable = |slope| Variable::new(Cost::polynomial(0.0, slope, 0.0), Interval::FREE);
    let problem = on_a_path(
        vec![variable(1.0), variable(2.0)],
        &[(&[1.0, 1.0], Interval::point(3.0))],
    );
    assert_eq!(solved(&problem), Solution::Unbounded);
}

#[test]
fn a_cost_that_falls_ever_more_slowly_is_unbounded_unless_another_rises() {
    let none = ExtraTerms::default;
    for terms in [
        ExtraTerms {
            log: Some(1.0),
            ..none()
        },
        ExtraTerms {
            power: Some((-1.0, 0.5)),
            ..none()
        },
    ] {
        let verdict = |slope: f64, row: Interval| {
            let costs = [
                Cost::default().with_terms(terms.clone()),
                Cost::polynomial(0.0, slope, 0.0),
            ];
            let variables = costs
                .map(|cost| Variable::new(cost, Interval::FREE))
                .to_vec();
            solved(&on_a_path(
                variables,
                &[(&[1.0, -1.0], row), (&[1.0, -1.0], Interval::ZERO)],
            ))
            .name()
        };
        assert_eq!(verdict(0.0, Interval::ZERO), "unbounded");
        assert_eq!(verdict(0.01, Interval::ZERO), "optimal");
        assert_eq!(verdict(0.0, Interval::point(1.0)), "infeasible");
    }
}

#[test]
fn huge_multipliers_that_cancel_excuse_nothing() {
    let row: (&[f64], _) = (&[1.0, 1.0], Interval::point(3.0));
    let problem = quadratic(&[1.0, 2.0], &[row, row]);
    let check =
        |x: &[f64], multipliers: &[f64]| KktPoint::new(&problem, x, multipliers).certificate;
    assert!(check(&[2.0, 1.0], &[96.0, -100.0]).worst() < 1e-12);
    for size in [1e12, 1e24, 1e300] {
        let certificate = check(&[1.0, 2.0], &[size, -size]);
        assert!(
            certificate.stationarity > 1e-5 && certificate.gap > 1e-2,
            "{certificate:?}"
        );
    }
}

#[test]
fn a_row_that_holds_a_variable_at_its_limit_gets_no_huge_multiplier() {
    let curved = |terms| Cost::default().with_terms(terms);
    let variables = vec![
        Variable::new(
            curved(ExtraTerms {
                log: Some(1.0),
                ..ExtraTerms::default()
            }),
            Interval::new(0.0, 2.0),
        ),
        Variable::new(
            curved(ExtraTerms {
                power: Some((1.0, 3.0)),
                ..ExtraTerms::default()
            }),
            Interval::FREE,
        ),
        Variable::new(Cost::polynomial(0.0, 3.0, 0.0), Interval::FREE),
    ];
    let rows: [(&[f64], _); 2] = [
        (&[1.0, 0.0, 0.0], Interval::point(2.0)),
        (&[1.0; 3], Interval::point(5.0)),
    ];
    let solution = solved(&on_a_path(variables, &rows));
    assert!(
        distance(&solution.optimum().unwrap().multipliers, &[0.0, -3.0]) < 10.0,
        "{solution:?}"
    );
}

#[test]
fn a_dear_stranger_lends_no_price_to_a_logarithm_at_its_minimum() {
    let log = Cost::polynomial(0.0, 1.0, 0.0).with_terms(ExtraTerms {
        log: Some(2.0),
        ..ExtraTerms::default()
    });
    let dear = Variable::new(Cost::polynomial(0.0, 1e13, 0.0), Interval::new(0.0, 1.0));
    let problem = on_a_path(vec![Variable::new(log, Interval::FREE), dear], &[]);
    let point = KktPoint::new(&problem, &[2.1, 0.0], &[]);
    assert!(point.certificate.stationarity > 1e-2);
}

#[test]
fn an_optimum_on_the_tip_of_a_power_is_found() {
    let tip = Cost::polynomial(0.0, 1.0, 0.0).with_terms(ExtraTerms {
        power: Some((0.5, 1.5)),
        ..ExtraTerms::default()
    });
    let straight = Variable::new(
        Cost::polynomial(0.0, 1.0, 0.0),
        Interval::new(f64::NEG_INFINITY, 0.2),
    );
    let problem = on_a_path(
        vec![Variable::new(tip, Interval::FREE), straight],
        &[(&[1.0; 2], Interval::point(-2.0))],
    );
    assert!(distance(&solved(&problem).optimum().unwrap().x, &[0.0, -2.0]) < 1e-9);
}

#[test]
fn a_hessian_whose_variables_all_reach_their_limits_is_refined() {
    for slope in [-3.001, -3.0001, -3.00001] {
        let variable = Variable::new(Cost::polynomial(1.0, slope, 0.0), Interval::new(0.0, 1.0));
        let mut problem = on_a_path(vec![variable; 2], &[]);
        problem.hessian = crate::problem::Hessian::new(2, [(0, 1, 1.0)]);
        let start = crate::proximal::PrimalDual {
            x: vec![0.0; 2],
            multipliers: Vec::new(),
        };
        let scales = crate::problem::Scales::of(&problem);
        let (refined, _) = refinement::refine(&problem, &scales, start, &Cancel::default());
        assert_eq!(refined.point.x, [1.0, 1.0]);
    }
}

#[test]
fn huge_multipliers_hide_no_reduced_cost_at_the_origin() {
    let variables = vec![
        Variable::new(
            Cost::polynomial(0.0, -1.0, 0.0),
            Interval::new(0.0, f64::INFINITY),
        ),
        Variable::new(Cost::default(), Interval::new(0.0, 5.0)),
    ];
    let row: (&[f64], _) = (&[1.0, -1.0], Interval::ZERO);
    let problem = on_a_path(variables, &[row, row]);
    let point = KktPoint::new(&problem, &[0.0, 0.0], &[1e14, -1e14]);
    assert!(point.certificate.gap > 1.0, "{:?}", point.certificate);
}

#[test]
fn a_huge_price_at_a_limit_does_not_widen_the_rounding_of_the_cost() {
    let variable =
        |slope| Variable::new(Cost::polynomial(0.0, slope, 0.0), Interval::new(1.0, 2.0));
    let rows: [(&[f64], _); 1] = [(&[1.0, 0.0], Interval::point(1.0))];
    let problem = on_a_path(vec![variable(1.0), variable(1.0)], &rows);
    let point = KktPoint::new(&problem, &[1.0, 2.0], &[1e20]);
    assert!(point.certificate.gap > 0.1, "{:?}", point.certificate);
}
