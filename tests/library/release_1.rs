//! A program written against release 1, which uses every Rust item that it had. Never edit it, except to add.

use std::fmt::Debug;
use std::process::ExitCode;

use optop::{
    Agent, Algorithm, Cost, Error, Field, Interval, Method, Options, Outcome, Parameter, Problem,
    Run, Scenario, Setup, Variable,
};

/// Dual ascent, with a running sum of disagreements that drives the prices together.
struct PriceConsensus {
    gain: f64,
}

const PRICE: usize = 1;
const FIELDS: [Field; 6] = [
    Field::per_variable("x"),
    Field::per_row("price").sent_after(1),
    Field::per_row("sum"),
    Field::per_row("gap"),
    Field::per_row("use"),
    Field::per_variable("pull"),
];

impl Algorithm for PriceConsensus {
    fn fields(&self) -> Vec<Field> {
        FIELDS.into()
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, price, sum, gap, used, pull] = state else {
            panic!("there are six fields")
        };
        let sent = agent.sent(PRICE);
        if phase == 0 {
            assert!(
                price.is_empty() && agent.rows().eq(0..gap.len()) && agent.iteration() < 200_000
            );
            agent.average(PRICE, used);
            agent.laplacian(PRICE, gap);
            agent.pull(sent, pull);
            for (index, variable) in agent.variables().iter().enumerate() {
                x[index] = variable.proximal(pull[index], x[index], 1.0);
            }
            return;
        }
        agent.activity(x, used);
        for row in 0..price.len() {
            sum[row] += self.gain * gap[row];
            let level = used[row] - sum[row] - gap[row] + price[row] / self.gain;
            price[row] = self.gain * agent.share(row).excess(level);
        }
    }

    fn prepare(&self, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
        let [x, _, _, _, levels, _] = state else {
            panic!("there are six fields")
        };
        agent.minimise(x, levels, |_, level| (level, 1.0));
    }
}

fn build(setup: &mut Setup<'_>) -> Result<Box<dyn Algorithm>, Error> {
    let problem: &Problem = setup.problem();
    if problem.row_count() == 0 {
        return Err(Error::new("it needs a row"));
    }
    assert!(setup.price_per_unit() > 0.0 && setup.row_sizes().len() == problem.row_count());
    assert_eq!(
        (setup.choice("style"), setup.number("share", 0.5)),
        ("plain", 0.5)
    );
    setup.warn("is only an example");
    Ok(Box::new(PriceConsensus {
        gain: setup.number("gain", 0.1),
    }))
}

static METHOD: Method = Method::new("price-consensus", "dual ascent with integral action", build)
    .with_parameters(&[
        Parameter::positive("gain", "step on the prices"),
        Parameter::between("share", 0.0, 1.0, "unused"),
        Parameter::choice("style", &["plain", "other"], "unused"),
    ])
    .assuming("strictly convex costs");

#[test]
fn a_method_of_ones_own_runs() -> Result<(), Box<dyn std::error::Error>> {
    optop::register(&METHOD)?;
    assert!(optop::register(&METHOD).is_err());
    let scenario = Scenario::load(
        "example-4-4",
        &Options::default().set("algorithm", "price-consensus"),
    )?;
    let mut run: Run = scenario.start()?;
    run.advance(3)?;
    assert_eq!(
        (run.iteration(), run.outcome(), run.reals_sent() > 0),
        (3, None, true)
    );
    assert_eq!(run.clone().finish()?, run.finish()?);
    assert_eq!(run.outcome(), Some(Outcome::Converged));
    assert!((run.x().iter().sum::<f64>() - 7.5).abs() < 1e-4);
    assert!((run.objective() - scenario.problem().objective(run.x())).abs() < 1e-12);
    Ok(())
}

#[test]
fn a_problem_can_be_read() -> Result<(), Error> {
    let scenario = Scenario::from_yaml(
        "{name: one, agents: [{cost: {quadratic: 2}, min: 1, max: 3}]}",
        &Options::default(),
    )?;
    let variable: &Variable = &scenario.problem().variables()[0];
    let (cost, limits): (&Cost, Interval) = (variable.cost(), variable.limits());
    assert_eq!(
        (scenario.name(), scenario.problem().agent_count()),
        ("one", 1)
    );
    assert_eq!(
        (cost.value(2.0), cost.slope(2.0), Cost::default().value(2.0)),
        (8.0, 8.0, 0.0)
    );
    assert_eq!(
        (limits, limits.clip(5.0), limits.excess(5.0)),
        (Interval { min: 1.0, max: 3.0 }, 3.0, 2.0)
    );
    assert_eq!(limits.to_string(), "1 to 3");
    Ok(())
}

#[test]
fn signatures_and_traits_stay() {
    fn data<T: Debug + Clone + PartialEq + Send + Sync>() {}
    fn shared<T: Debug + Clone + Send + Sync>() {}
    fn copied<T: Debug + Copy + Send + Sync>() {}
    let _: [fn(); 6] = [
        data::<Problem>,
        data::<Variable>,
        data::<Cost>,
        data::<Interval>,
        data::<Error>,
        data::<Outcome>,
    ];
    let _: [fn(); 5] = [
        shared::<Scenario>,
        shared::<Options>,
        copied::<Field>,
        copied::<Parameter>,
        copied::<&Method>,
    ];
    let _: fn(Run) -> Box<dyn Send + Sync> = |run| Box::new(run);
    let _: fn() -> ExitCode = optop::main;
    let _: fn(Scenario) -> Result<(), Error> = optop::watch;
    let outcomes = [
        Outcome::Converged,
        Outcome::IterationLimit,
        Outcome::Diverged,
        Outcome::Infeasible,
        Outcome::Unbounded,
    ];
    let names = [
        "converged",
        "iteration-limit",
        "diverged",
        "infeasible",
        "unbounded",
    ];
    assert_eq!(outcomes.map(|outcome| outcome.to_string()), names);
    assert_eq!(serde_json::json!(outcomes), serde_json::json!(names));
}
