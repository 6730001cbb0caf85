//! After t exchanges, a change to an agent more than t hops away has changed nothing.

use super::*;
use crate::algorithm::methods;
use crate::network::Faults;
use crate::problem::testing::on_a_path;
use crate::problem::{Cost, Interval, Variable};

const AGENTS: usize = 60;

/// Agent 0 is the dearest either way, so the medians that `auto` reads at set-up stay the same.
fn path(far_cost: f64, far_max: f64) -> Problem {
    let variable = |agent: usize| match agent {
        0 => Variable::new(Cost::polynomial(1.0, far_cost, 0.0), Interval::new(-50.0, far_max)),
        _ => Variable::new(Cost::polynomial(1.0, 0.1 * agent as f64, 0.0), Interval::new(-9.0, 9.0)),
    };
    let slope: Vec<f64> = (0..AGENTS).map(|agent| 1.0 + agent as f64 / 30.0).collect();
    on_a_path(
        (0..AGENTS).map(variable).collect(),
        &[(&[1.0; AGENTS], Interval::point(30.0)), (&slope, Interval::new(-5.0, 40.0))],
    )
}

/// The last agent whose state differs at all.
fn farthest_change(first: &Run, second: &Run) -> Option<usize> {
    let (layout, fields) = (&first.engine.layout, first.engine.kernel.fields());
    let differs = |agent: usize| {
        let part = |index: usize| layout.part(fields[index].extent, agent..agent + 1);
        (0..fields.len()).any(|index| first.engine.state[index][part(index)] != second.engine.state[index][part(index)])
    };
    (0..AGENTS).rfind(|&agent| differs(agent))
}

#[test]
fn news_travels_one_hop_an_exchange() {
    let fixed = ["admm rho=1", "mismatch step=0.05", "consensus step=0.01"];
    for words in methods().iter().map(|method| method.name).chain(fixed) {
        for faults in [Faults::default(), Faults { loss: 0.2, delay: 1, activation: 0.9, quantization: 0.0 }] {
            let mut runs = [path(20.0, 50.0), path(25.0, 60.0)]
                .map(|problem| start(&problem, Settings { faults, ..settings(words) }));
            let kernel = runs[0].engine.kernel.clone();
            let exchanges = (0..kernel.phases())
                .filter(|&phase| kernel.fields().iter().any(|field| field.sent_after == Some(phase)))
                .count();
            // Long enough to pass two rounds of adaptation.
            for iteration in 1..=25 {
                runs.iter_mut().for_each(|run| run.advance(1).unwrap());
                let reach = farthest_change(&runs[0], &runs[1]).unwrap_or(0);
                assert!(reach <= iteration * exchanges, "{words}: {reach} hops in {iteration} iterations");
            }
            let spread = farthest_change(&runs[0], &runs[1]);
            assert!(spread >= Some(1), "{words}: the change must spread, or this test shows nothing");
        }
    }
}
