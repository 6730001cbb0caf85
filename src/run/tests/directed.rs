//! One-way links.

use super::*;
use crate::algorithm::methods;

const ONE_WAY: (&str, &str) = ("graph.directed", "true");

#[test]
fn the_default_reaches_the_optimum_on_listed_and_generated_graphs() {
    let mut run = bundled("one-way", &[]).start().unwrap();
    assert_eq!(
        run.configuration().algorithm.method.name,
        "dual-gradient-tracking"
    );
    assert_reaches_optimum(&mut run);
    // An offer and a push for each of two rows, on each of eight links.
    assert_eq!(run.reals_sent(), run.iteration() * 2 * 2 * 8);
    for (name, kind) in [
        ("dense-constraints", "ring"),
        ("ieee-118-dispatch", "random"),
        ("buildings", "ring"),
        ("bandwidth", "small-world"),
    ] {
        let mut run = bundled(name, &[("graph", kind), ONE_WAY]).start().unwrap();
        assert!(run.problem().graph.is_directed);
        assert_reaches_optimum(&mut run);
    }
}

#[test]
fn it_survives_faults_and_events() {
    let events = (
        "events",
        "[{at: 50, load: 1.1}, {at: 90, cut: [coal, import]}, {at: 130, agent: gas, max: 150}]",
    );
    for network in [
        "{uptime: 0.4}",
        "{loss: 0.3, burst: 20}",
        "{loss: 0.3, delay: 2, activation: 0.7}",
    ] {
        assert_reaches_optimum(
            &mut bundled("one-way", &[("network", network), events])
                .start()
                .unwrap(),
        );
    }
}

#[test]
fn a_method_that_needs_two_way_links_names_one_that_does_not() {
    for method in methods()
        .into_iter()
        .filter(|method| !method.handles_one_way_links)
    {
        let refusal = bundled("one-way", &[("algorithm", method.name)])
            .start()
            .err()
            .unwrap()
            .to_string();
        assert!(refusal.ends_with(
            "needs two-way links, and this graph is directed; use dual-gradient-tracking"
        ));
    }
}

#[test]
fn nothing_travels_against_the_arrows() {
    let ring = "[[coal, hydro], [hydro, gas], [gas, import], [import, biomass], [biomass, peaker], [peaker, coal]]";
    let mut runs = ["[]", "[{at: 300, agent: coal, max: 40}]"].map(|events| {
        bundled(
            "one-way",
            &[
                ("graph.edges", ring),
                ("events", events),
                ("stop.tolerance", "0"),
            ],
        )
        .start()
        .unwrap()
    });
    runs.iter_mut().for_each(|run| run.advance(300).unwrap());
    for iteration in 1..=4 {
        runs.iter_mut().for_each(|run| run.advance(1).unwrap());
        let farthest =
            (0..6).rfind(|&agent| runs[0].field(agent, "s") != runs[1].field(agent, "s"));
        assert_eq!(farthest, Some(iteration - 1));
    }
}

#[test]
fn agents_that_cannot_be_reached_are_named() {
    let text =
        "{agents: [{}, {}, {}], graph: {directed: true, edges: [[a1, a2], [a2, a1], [a3, a1]]}}";
    let refusal = Scenario::from_yaml(text, &Options::default())
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("strongly connected") && refusal.contains("a3"),
        "{refusal}"
    );
}
