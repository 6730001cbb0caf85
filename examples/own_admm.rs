//! Relaxed ADMM written from outside the crate, with state on each link, beside the built-in one.
//!
//! `cargo run --release --example own_admm -- --watch` opens it in the dashboard.

use optop::{
    Agent, Error, Fields, Method, Options, Parameter, PerLink, PerRow, PerVariable, Rule, Scenario,
    Solver,
};

static METHOD: Method =
    Method::from_rule("own-admm", "relaxed ADMM with a fixed penalty", |setup| {
        Ok(OwnAdmm {
            rho: setup.number("rho", 1.0),
        }
        .into())
    })
    .with_parameters(&[Parameter::positive("rho", "penalty")])
    .surviving_faults();

const ABSORB: usize = 0;
const SOLVE: usize = 1;

struct OwnAdmm {
    rho: f64,
}

struct State<'a> {
    x: PerVariable<'a>,
    price: PerRow<'a>,
    z: PerLink<'a>,
    offer: PerLink<'a>,
    level: PerRow<'a>,
    stiffness: PerRow<'a>,
}

impl Rule for OwnAdmm {
    type State<'a> = State<'a>;

    fn state<'a>(&'a self, fields: &mut Fields<'a>) -> State<'a> {
        State {
            x: fields.per_variable("x"),
            price: fields.per_row("λ"),
            z: fields.per_link("z"),
            offer: fields.sent_after(SOLVE).per_link("offer"),
            level: fields.scratch().per_row("level"),
            stiffness: fields.scratch().per_row("stiffness"),
        }
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: State<'_>) {
        let State {
            mut x,
            mut price,
            mut z,
            mut offer,
            mut level,
            mut stiffness,
        } = state;
        if phase == ABSORB {
            for link in agent.links().filter(|&link| offer.is_fresh(link)) {
                z[link] += 0.5 * (offer.received(link) - z[link]);
            }
            return;
        }
        for row in agent.slots() {
            // A row within one agent has no links, and takes a step of the method of multipliers.
            (level[row], stiffness[row]) = match agent.links_of(row).len() {
                0 => (self.rho * price[row], 1.0 / self.rho),
                links => (z.sum(agent, row), 1.0 / (self.rho * links as f64)),
            };
        }
        agent.respond(&mut x, &mut level, &stiffness, Solver::Iterative);
        for row in agent.slots() {
            price[row] = stiffness[row] * row.share.excess(level[row]);
        }
        for link in agent.links() {
            offer[link] = 2.0 * self.rho * price[link.row] - z[link];
        }
    }
}

fn main() -> Result<(), Error> {
    optop::register(&METHOD)?;
    let load = |algorithm: &str| {
        let options = Options::default()
            .set("algorithm", algorithm)
            .set("algorithm.rho", 0.25)
            .set("network.loss", 0.2);
        Scenario::load("dense-constraints", &options)
    };
    if std::env::args().any(|argument| argument == "--watch") {
        return optop::watch(load("own-admm")?);
    }
    let mut own = load("own-admm")?.start()?;
    let mut built_in = load("admm")?.start()?;
    for (name, run) in [("own", &mut own), ("built-in", &mut built_in)] {
        println!(
            "{name:>8}: {} after {} iterations and {} reals",
            run.finish()?,
            run.iteration(),
            run.reals_sent()
        );
    }
    assert_eq!(own.x(), built_in.x());
    println!("their iterates are equal, bit for bit");
    Ok(())
}
