//! Each mistake is refused with its file, line and cause.

use super::*;

const TWO: &str = "agents:\n  - {name: coal, max: 5}\n  - {name: gas, max: 5}\n";

#[test]
fn mistakes_are_named() {
    // What follows the two agents on line 4, and how the message begins.
    for (rest, expected) in [
        (
            "  - {name: oil, cost: {quadratc: 1}}",
            "4: agents[2].cost.quadratc: unknown key `quadratc`; did you mean `quadratic`?",
        ),
        (
            "  - {name: [oil]}",
            "4: agents[2].name: invalid type: sequence, expected a name",
        ),
        ("mpc.bus = [1 3 0];", " this looks like a MATPOWER case"),
        ("  - {name: gas}", "4: agents[2].name: duplicate name `gas`"),
        (
            "  - name: oil\n    max: 1\n    max: 2",
            "6: agents[2]: duplicate key `max`",
        ),
        (
            "  - {name: oil, max: 1,5}",
            "4: agents[2]: `1,5` looks like a decimal comma; write 1.5",
        ),
        (
            "  - name: oil\n    max: 1,5",
            "5: agents[2].max: `1,5` has a comma; use a decimal point (1.5)",
        ),
        (
            "stop:\n\ttolerance: 1",
            "5: this line is indented with a tab",
        ),
        (
            "  - {name: oil, max: .nan}",
            "4: agents[2].max: NaN is not allowed",
        ),
        (
            "  - {name: oil, cost: {quadratic: -1}}",
            "4: agents[2].cost.quadratic: the cost is not convex",
        ),
        (
            "  - {cost: {piecewise: [[0, 0], [1, 5], [2, 6]]}}",
            "4: agents[2].cost.piecewise: the cost is not convex: its slope falls at x = 1",
        ),
        (
            "  - {cost: {log: 1}, max: -1}",
            "4: agents[2].max: a log or power cost is defined only above 0",
        ),
        (
            "  - {name: oil, min: 3, max: 2}",
            "4: agents[2].min: min (3) is above max (2)",
        ),
        (
            "constraints:\n  - {coefficients: [1, 2, 3], max: 1}",
            "5: constraints[0].coefficients: the row has 3 coefficients, but needs one for each of the 2 agents",
        ),
        (
            "constraints:\n  - {coefficients: {cole: 1}, max: 1}",
            "5: constraints[0].coefficients.cole: unknown agent `cole`; did you mean `coal`?",
        ),
        (
            "constraints:\n  - {coefficients: 1}",
            "5: constraints[0]: a constraint needs `equals`, `min` or `max`",
        ),
        (
            "  - {name: oil}\ngraph: {edges: [[coal, gas]]}",
            "5: graph: the graph is not connected; its 2 parts are {coal, gas}, {oil}",
        ),
        (
            "graph: {kind: rnig}",
            "4: graph.kind: unknown value `rnig`; did you mean `ring`?",
        ),
        (
            "algorithm: amdm",
            "4: algorithm.name: unknown algorithm `amdm`; did you mean `admm`?",
        ),
        (
            "algorithm: {rho: -1}",
            "4: algorithm.rho: `rho` must be `auto` or a number above 0, not `-1`",
        ),
        (
            "network: {loss: 30}",
            "4: network.loss: must be a chance from 0 to 1",
        ),
        (
            "sparsify: {zeroed: 9}",
            "4: sparsify.zeroed: must be at most 0",
        ),
        (
            "events:\n  - {at: 1, leave: oil}",
            "5: events[0].leave: unknown agent `oil`",
        ),
        (
            "version: 2\nnovelty: 1",
            "4: version: this optop reads scenarios of version 1, not 2",
        ),
        (
            "random: {agents: 3}",
            "4: random: give `agents` or `random`, not both",
        ),
    ] {
        let error = yaml(&format!("{TWO}{rest}\n")).unwrap_err();
        assert!(error.starts_with(&format!("s.yaml:{expected}")), "{error}");
    }
    assert!(
        yaml("# only a comment\n")
            .unwrap_err()
            .contains("the file is empty")
    );
}

#[test]
fn limits_refuse_before_anything_is_built() {
    let laughs: String = (1..40)
        .map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1))
        .collect();
    for (text, expected) in [
        (
            format!("a0: &a0 [x, x]\n{laughs}"),
            "limit of 3,000,000 values",
        ),
        ("[".repeat(200_000), "limit of 32 levels"),
        (format!("{}x", "- ".repeat(50)), "limit of 32 levels"),
        (
            "random: {agents: 1e12}".into(),
            "agents are over the limit of 10,000,000",
        ),
        (
            "random: {agents: 1e6, constraints: 1e5}".into(),
            "matrix entries are over the limit",
        ),
        (
            "{random: {agents: 2e4}, graph: complete}".into(),
            "links are over the limit",
        ),
    ] {
        let error = yaml(&text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    let crowd = yaml("{random: {agents: 2001}, algorithm: consensus}").unwrap();
    assert!(
        crowd
            .start()
            .err()
            .unwrap()
            .to_string()
            .contains("limited to 2,000")
    );
}

#[test]
fn control_characters_do_not_survive_loading() {
    let scenario = yaml("{name: \"a\\e[2Jb\", agents: [{name: \"x\\e]0;t\\a\"}]}").unwrap();
    assert_eq!(
        (scenario.name.as_str(), scenario.problem.agents.name(0)),
        ("a?[2Jb", "x?]0;t?")
    );
}
