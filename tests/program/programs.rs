//! Public linear and quadratic programs against their known optima. They are read from the folder
//! that `OPTOP_PROGRAMS` names; without it, only the project's own are used.

use serde_json::Value;

use super::{ROOT, number, optop};

struct Program {
    /// As in the table.
    name: String,
    path: String,
    /// Variables times rows.
    size: u32,
    /// `None` if it is infeasible.
    optimum: Option<f64>,
}

/// `separable` is `yes` or `no`, as in the table.
fn programs(separable: &str) -> Vec<Program> {
    let folder =
        std::env::var("OPTOP_PROGRAMS").unwrap_or_else(|_| format!("{ROOT}/tests/data/programs"));
    let table = std::fs::read_to_string(format!("{folder}/expected.tsv")).unwrap();
    let mut programs = Vec::new();
    for line in table.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let count = |column: usize| cells[column].parse::<u32>().unwrap();
        if cells[3] == separable {
            programs.push(Program {
                name: cells[0].into(),
                path: format!("{folder}/{}", cells[0]),
                size: count(1) * count(2),
                optimum: cells[4].parse().ok(),
            });
        }
    }
    programs
}

impl Program {
    /// Whether the command reaches the right verdict. Fails if it gives a wrong one.
    #[track_caller]
    fn is_settled_by(&self, command: &str, tolerance: f64) -> bool {
        let output = optop(&command.split(' ').collect::<Vec<_>>())
            .args([&self.path, "--json"])
            .output()
            .unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        match (result["outcome"].as_str().unwrap(), self.optimum) {
            ("unsolved" | "iteration-limit", _) => return false,
            ("infeasible", None) => {}
            ("optimal" | "converged", Some(optimum)) => {
                let error = (number(&result["objective"]) - optimum).abs() / optimum.abs().max(1.0);
                assert!(error < tolerance, "{}: off by {error}", self.path);
            }
            (outcome, _) => panic!("{}: {outcome}", self.path),
        }
        true
    }
}

/// Fails unless exactly the `exceptions` that are among `programs` get no verdict. So the list
/// can neither hide a new failure nor outlive an old one.
#[track_caller]
fn assert_settles(command: &str, tolerance: f64, programs: &[Program], exceptions: &[&str]) {
    assert!(!programs.is_empty());
    let mut unsettled = Vec::new();
    let mut expected = Vec::new();
    for program in programs {
        if !program.is_settled_by(command, tolerance) {
            unsettled.push(&program.name);
        }
        if exceptions.contains(&program.name.as_str()) {
            expected.push(&program.name);
        }
    }
    assert_eq!(unsettled, expected, "the programs without a verdict");
}

#[test]
fn solve_is_right_on_every_separable_one() {
    assert_settles("solve", 1e-6, &programs("yes"), &[]);
}

#[test]
fn solve_is_right_on_every_other_one() {
    assert_settles("solve", 1e-6, &programs("no"), &[]);
}

/// `cargo bench --bench tables` runs the larger ones too.
#[test]
fn six_agents_are_right_on_the_small_ones() {
    let command =
        "run --no-reference --set program.agents=6 --tolerance 1e-4 --max-iterations 4000";
    let small: Vec<Program> = programs("yes")
        .into_iter()
        .filter(|program| program.size <= 15_000)
        .collect();
    // The agents do not prove this one infeasible within the iterations.
    let exceptions = ["infeasible/klein1.mps.gz"];
    assert_settles(command, 1e-4, &small, &exceptions);
}
