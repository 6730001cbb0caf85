//! Follows a run iteration by iteration, looks inside an agent, and disturbs the run.

use std::ops::ControlFlow;

use optop::{Error, Faults, Options, Outcome, Run, Scenario};

fn report(run: &Run) -> ControlFlow<()> {
    if run.iteration().is_multiple_of(100) {
        let residuals = run.residuals();
        println!(
            "{:5}  violation {:.1e}  disagreement {:.1e}",
            run.iteration(),
            residuals.feasibility,
            residuals.disagreement
        );
    }
    ControlFlow::Continue(())
}

fn main() -> Result<(), Error> {
    let mut run = Scenario::load("congested-grid", &Options::default())?.start()?;
    assert_eq!(run.observe(report)?, Some(Outcome::Converged));
    let price = -run.multipliers()[0];
    println!(
        "the price is {price:.3}; agent 0 keeps {:?}",
        run.field_names()
    );
    println!(
        "its own view of the balance's multiplier is {:.3}",
        run.field(0, "λ")?[0]
    );

    let mut faults = Faults::default();
    faults.loss = 0.2;
    run.set_faults(faults)?;
    run.set_load(0.9)?;
    assert_eq!(run.observe(report)?, Some(Outcome::Converged));
    println!(
        "with 10% less load and 20% of messages lost, it is {:.3}",
        -run.multipliers()[0]
    );
    Ok(())
}
