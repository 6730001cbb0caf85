//! Builds an economic dispatch in Rust, lets the agents solve it, and prints the prices.

use optop::{Decision, Error, Options, Outcome, Scenario};

fn main() -> Result<(), Error> {
    let scenario = Scenario::builder("dispatch")
        .agent(
            "coal",
            Decision::within(0.0..=80.0).polynomial(0.02, 2.0, 0.0),
        )
        .agent(
            "gas",
            Decision::within(0.0..=50.0).polynomial(0.05, 1.0, 0.0),
        )
        .agent(
            "hydro",
            Decision::within(0.0..=40.0).piecewise([(0.0, 0.0), (20.0, 30.0), (40.0, 130.0)]),
        )
        .row(
            "balance",
            [("coal", 1.0), ("gas", 1.0), ("hydro", 1.0)],
            100.0..=100.0,
        )
        .row("corridor", [("coal", 0.6), ("hydro", -0.2)], -24.0..=24.0)
        .link("coal", "gas", 1.0)
        .link("gas", "hydro", 1.0)
        .build(&Options::default())?;
    let problem = scenario.problem();

    let mut run = scenario.start()?;
    assert_eq!(run.finish()?, Outcome::Converged);
    println!(
        "converged in {} iterations, at a cost of {:.3}",
        run.iteration(),
        run.objective()
    );
    for (variable, output) in run.x().iter().enumerate() {
        println!("{:>10}  {output:7.3} MW", problem.variable_name(variable));
    }

    let solution = problem.solve()?;
    let optimum = solution
        .optimum()
        .ok_or(Error::new("there is no optimum"))?;
    for ((row, found), central) in problem
        .rows()
        .iter()
        .zip(run.multipliers())
        .zip(&optimum.multipliers)
    {
        println!(
            "{:>10}  {:7.3} a MWh; centrally {:.3}",
            row.name(),
            -found,
            -central
        );
        assert!((found - central).abs() < 1e-3);
    }

    for point in scenario.sweep(2)? {
        println!(
            "with {} entries zeroed: {}, error {:.3?}",
            point.zeroed, point.outcome, point.error
        );
    }
    Ok(())
}
