//! What must not change a run: units, threads, and how it is stepped.

use super::*;
use crate::problem::Interval;

fn rescaled(problem: &Problem, costs: f64, rows: f64, unit: f64) -> Problem {
    let mut problem = problem.clone();
    for variable in &mut problem.agents.variables {
        variable.cost.quadratic *= costs / (unit * unit);
        variable.cost.linear *= costs / unit;
        variable.limits = variable.limits.scaled(unit);
    }
    for (row, factor) in problem
        .rows
        .iter_mut()
        .zip([rows, 1.0, 1.0 / rows].into_iter().cycle())
    {
        row.coefficients
            .iter_mut()
            .for_each(|value| *value *= factor);
        row.limits = Interval::scaled(row.limits, factor * unit);
    }
    problem
}

#[test]
fn rescaling_costs_rows_or_units_hardly_changes_the_iterations() {
    for name in ["congested-grid", "ieee-118-dispatch", "ev-charging"] {
        let problem = bundled(name, &[]).problem;
        for algorithm in ["admm", "mismatch"] {
            let iterations = |(costs, rows, unit): (f64, f64, f64)| {
                let mut run = start(&rescaled(&problem, costs, rows, unit), settings(algorithm));
                assert_reaches_optimum(&mut run);
                run.iteration() as f64
            };
            let plain = iterations((1.0, 1.0, 1.0));
            for scales in [
                (1e3, 1.0, 1.0),
                (1e-3, 1.0, 1.0),
                (1.0, 1e3, 1.0),
                (1.0, 1.0, 1e3),
                (1.0, 1.0, 1e-3),
            ] {
                let scaled = iterations(scales);
                assert!(
                    (scaled / plain - 1.0).abs() < 0.15,
                    "{name}, {algorithm}, {scales:?}: {scaled} against {plain}"
                );
            }
        }
    }
}

#[test]
fn neither_threads_nor_waves_change_a_bit() {
    let problems = [
        ("admm", "lattice", "density: 1"),
        ("mismatch", "ring", "density: 1"),
        ("{name: mismatch, step: 0.05}", "lattice", "density: 1"),
        (
            "{name: tracking-admm, scope: support}",
            "path",
            "density: 0.9",
        ),
    ];
    for (algorithm, graph, density) in problems {
        let text = format!(
            "{{random: {{agents: 24000, constraints: 4, {density}}}, graph: {graph}, algorithm: {algorithm}}}"
        );
        let scenario = Scenario::from_yaml(&text, &Options::default()).unwrap();
        let results = [(1, false), (3, false), (1, true), (2, true)].map(|(threads, waves)| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| {
                    let mut run = scenario.start().unwrap();
                    run.engine.waves.take_if(|_| !waves);
                    assert_eq!(
                        (run.engine.threads, run.engine.waves.is_some()),
                        (threads, waves),
                        "{algorithm}"
                    );
                    run.advance(13).unwrap();
                    bits(&run)
                })
        });
        assert!(
            results.iter().all(|bits| *bits == results[0]),
            "{algorithm}"
        );
    }
}

/// A fault that never strikes still sends every message through the mailboxes, off the fast paths.
#[test]
fn the_lattice_fast_path_equals_the_general_one() {
    let results = ["{}", "{loss: 1e-300}"].map(|network| {
        let text = format!("{{random: {{agents: 900, constraints: 3}}, graph: lattice, algorithm: {{name: mismatch, step: 0.05}}, network: {network}}}");
        let mut run = Scenario::from_yaml(&text, &Options::default()).unwrap().start().unwrap();
        run.advance(30).unwrap();
        (run.x().to_vec(), run.reals_sent())
    });
    assert_eq!(results[0], results[1]);
}

#[test]
fn single_steps_end_where_one_call_does() {
    let scenario = bundled("rough-network", &[]);
    let mut whole = scenario.start().unwrap();
    let mut stepped = scenario.start().unwrap();
    whole.finish().unwrap();
    while stepped.outcome().is_none() {
        stepped.advance(1).unwrap();
    }
    assert_eq!(
        (whole.iteration(), bits(&whole)),
        (stepped.iteration(), bits(&stepped))
    );
}
