//! Building, steering and misusing.

use optop::*;

fn plants() -> ScenarioBuilder {
    Scenario::builder("plants")
        .agent("a", Decision::within(..).polynomial(1.0, 0.0, 0.0))
        .agent_with(
            "b",
            [
                ("day", Decision::within(0.0..).log(1.0)),
                ("night", Decision::within(..=9.0).power(1.0, 4.0)),
            ],
        )
        .agent("c", Decision::within(0.0..=5.0).exp(1.0, 0.5))
        .row(
            "sum",
            [("a", 0.5), ("a", 0.5), ("b", 1.0), ("c", 1.0)],
            6.0..=6.0,
        )
}

#[test]
fn events_applied_by_a_program_equal_those_of_a_scenario() -> Result<(), Error> {
    let events = "[{at: 9, load: 1.5}, {at: 9, cut: [a, b]}, {at: 9, algorithm: {rho: 2}}, {at: 20, leave: c}, {at: 20, restore: [a, b]}, \
                  {at: 30, join: c}, {at: 30, constraint: sum, min: 2, max: 4}]";
    let mut scripted = plants()
        .build(&Options::default().set("events", events))?
        .start()?;
    let mut steered = plants().build(&Options::default())?.start()?;
    steered
        .advance(9)
        .and(steered.set_load(1.5))
        .and(steered.cut(0, 1))
        .and(steered.set_parameter("rho", 2))?;
    steered
        .advance(11)
        .and(steered.leave(2))
        .and(steered.restore(0, 1))?;
    steered
        .advance(10)
        .and(steered.join(2))
        .and(steered.set_limits(0, 2.0..=4.0))?;
    assert_eq!(
        (scripted.finish()?, steered.finish()?),
        (Outcome::Converged, Outcome::Converged)
    );
    assert_eq!(
        (scripted.x(), scripted.reals_sent()),
        (steered.x(), steered.reals_sent())
    );
    let optimal = steered.problem().solve()?.optimum().unwrap().objective;
    assert!((steered.objective() - optimal).abs() < 1e-5 && steered.residuals().gap < Some(1e-6));
    Ok(())
}

#[test]
fn bad_problems_and_events_are_refused_by_name() {
    let build = |builder: ScenarioBuilder| builder.build(&Options::default());
    let mut run = build(plants()).unwrap().start().unwrap();
    for (result, cause) in [
        (
            build(plants().agent("d", Decision::within(..).polynomial(-1.0, 0.0, 0.0))).err(),
            "not convex",
        ),
        (
            build(plants().agent("d", Decision::within(f64::NAN..))).err(),
            "NaN",
        ),
        (
            build(plants().agent("d", Decision::within(..).log(1.0).log(2.0))).err(),
            "duplicate key `log`",
        ),
        (
            build(plants().row("more", [("z", 1.0)], ..=1.0)).err(),
            "unknown variable `z`",
        ),
        (build(plants().link("a", "b", 1.0)).err(), "not connected"),
        (run.set_limits(1, ..).err(), "no row 1"),
        (run.set_limits(0, f64::NAN..).err(), "no number lies"),
        (run.set_load(-1.0).err(), "0 or more"),
        (run.cut(0, 0).err(), "no link"),
        (run.leave(3).err(), "no agent 3"),
        (run.set_parameter("roh", 1).err(), "rho"),
        (run.field(0, "q anchor").err(), "z anchor"),
    ] {
        assert!(
            result
                .as_ref()
                .is_some_and(|error| error.to_string().contains(cause)),
            "{cause}: {result:?}"
        );
    }
}

#[test]
fn a_sparsified_run_lands_where_the_sweep_says() -> Result<(), Error> {
    let scenario = Scenario::load("dense-constraints", &Options::default())?;
    let point = scenario.sweep(2)?.remove(1);
    let original = scenario.problem().solve()?;
    let mut run = scenario.sparsified(point.zeroed).start()?;
    run.finish()?;
    let error = run
        .x()
        .iter()
        .zip(&original.optimum().unwrap().x)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt();
    assert!(
        (error - point.error.unwrap()).abs() < 1e-3
            && point.bounds().iter().any(|bound| bound.0 == "sharp")
    );
    Ok(())
}

struct Clumsy(&'static str);

impl Rule for Clumsy {
    type State<'a> = (PerVariable<'a>, PerRow<'a>, PerRow<'a>);

    fn state<'a>(&'a self, fields: &mut Fields<'a>) -> Self::State<'a> {
        let phase = if self.0 == "phase" { 2 } else { 1 };
        (
            fields.per_variable("x"),
            fields.sent_after(phase).per_row("price"),
            fields.per_row("sum"),
        )
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, (_, mut price, mut sum): Self::State<'_>) {
        match (self.0, phase) {
            ("read", 1) => price.laplacian(agent, &mut sum),
            ("write", 0) => price.fill(1.0),
            ("private", 0) => agent.links().for_each(|link| _ = sum.received(link)),
            ("numbered", 0) => agent.laplacian(7, &mut sum),
            _ => {}
        }
    }

    fn prepare(&self, agent: &Agent<'_>, (_, price, mut sum): Self::State<'_>) {
        if self.0 == "early" {
            price.mix(optop::Mixing::Average, agent, &mut sum);
        }
    }
}

#[test]
fn misuse_is_an_error_that_names_the_field() {
    const SLIPS: &[&str] = &["phase", "read", "write", "private", "numbered", "early"];
    static METHOD: Method =
        Method::from_rule(
            "clumsy",
            "",
            |setup| Ok(Clumsy(setup.choice("slip")).into()),
        )
        .with_parameters(&[Parameter::choice("slip", SLIPS, "")]);
    register(&METHOD).unwrap();
    let causes = [
        "cannot send `price`",
        "messages of `price`",
        "writes the message `price`",
        "messages of `sum`",
        "of field 7",
        "messages of `price`",
    ];
    for (slip, cause) in SLIPS.iter().zip(causes) {
        let scenario = plants()
            .build(
                &Options::default()
                    .set("algorithm", "clumsy")
                    .set("algorithm.slip", slip),
            )
            .unwrap();
        let error = scenario
            .start()
            .and_then(|mut run| run.advance(1))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Misuse);
        let message = error.to_string();
        assert!(
            message.starts_with("the method `clumsy`") && message.contains(cause),
            "{slip}: {message}"
        );
    }
}
