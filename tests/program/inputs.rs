//! Time series and models as people and their tools write them, against independently solved costs.
//!
//! Each line of a folder's `expected.tsv` has a file, a command, the cost of each period or else
//! the final one, what stderr must contain, and the status. `0|2` allows a refusal.

use serde_json::Value;

use super::{ROOT, number, optop};

fn assert_folder(name: &str) {
    let folder = format!("{ROOT}/tests/data/{name}");
    let table = std::fs::read_to_string(format!("{folder}/expected.tsv")).unwrap();
    for line in table.lines().skip(1) {
        let [file, command, costs, says, statuses] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{line}");
        };
        let words: Vec<&str> = command.split(' ').chain([file, "--json"]).collect();
        let output = optop(&words).current_dir(&folder).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let status = output.status.code().unwrap().to_string();
        assert!(
            statuses.split('|').any(|own| own == status),
            "{file}: {status}\n{stderr}"
        );
        assert!(says == "-" || stderr.contains(says), "{file}: {stderr}");
        if status == "0" && costs != "-" {
            assert_costs(
                file,
                &serde_json::from_slice(&output.stdout).unwrap(),
                costs,
            );
        }
    }
}

fn assert_costs(file: &str, result: &Value, costs: &str) {
    let periods = result["periods"].as_array().filter(|own| !own.is_empty());
    let found = periods.map_or(std::slice::from_ref(result), Vec::as_slice);
    let expected: Vec<f64> = costs.split(',').map(|cost| cost.parse().unwrap()).collect();
    assert_eq!(found.len(), expected.len(), "{file}");
    for (own, cost) in found.iter().zip(expected) {
        let objective = number(&own["objective"]);
        assert!(
            (objective / cost - 1.0).abs() < 1e-5,
            "{file}: {objective}, not {cost}"
        );
    }
}

#[test]
fn series_have_their_costs_in_each_period() {
    assert_folder("series");
}

#[test]
fn models_have_their_optima() {
    assert_folder("models");
}

#[test]
fn a_memory_limit_with_a_unit_is_refused() {
    let refusal = optop(&["solve", "example-4-4"])
        .env("OPTOP_MEMORY_MB", "1MB")
        .assert()
        .code(2);
    let stderr = String::from_utf8_lossy(&refusal.get_output().stderr);
    assert!(
        stderr.contains("OPTOP_MEMORY_MB must be a number"),
        "{stderr}"
    );
}
