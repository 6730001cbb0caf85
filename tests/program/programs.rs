//! Public linear and quadratic programs against their known optima. They are read from the folder
//! that `OPTOP_PROGRAMS` names; without it, only the project's own are used.

use serde_json::Value;

use super::{ROOT, number, optop};

struct Program {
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
    let program = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let path = format!("{folder}/{}", cells[0]);
        let size = cells[1..3]
            .iter()
            .map(|cell| cell.parse::<u32>().unwrap())
            .product();
        (cells[3] == separable).then(|| Program {
            path,
            size,
            optimum: cells[4].parse().ok(),
        })
    };
    table.lines().skip(1).filter_map(program).collect()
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

fn assert_solves(percent: usize, programs: &[Program]) {
    let right = programs
        .iter()
        .filter(|program| program.is_settled_by("solve", 1e-6))
        .count();
    assert!(
        100 * right >= percent * programs.len() && right > 0,
        "{right} of {}",
        programs.len()
    );
}

#[test]
fn solve_is_right_on_nearly_all_separable_ones_and_wrong_on_none() {
    assert_solves(96, &programs("yes"));
}

#[test]
fn solve_is_right_on_most_others_and_wrong_on_none() {
    assert_solves(90, &programs("no"));
}

/// `cargo bench --bench tables` runs the larger ones too.
#[test]
fn six_agents_are_right_on_most_small_ones_and_wrong_on_none() {
    let command =
        "run --no-reference --set program.agents=6 --tolerance 1e-4 --max-iterations 4000";
    let small: Vec<Program> = programs("yes")
        .into_iter()
        .filter(|program| program.size <= 15_000)
        .collect();
    let right = small
        .iter()
        .filter(|program| program.is_settled_by(command, 1e-4))
        .count();
    assert!(
        100 * right >= 80 * small.len() && right > 0,
        "{right} of {}",
        small.len()
    );
}
