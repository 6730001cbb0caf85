//! What version 1 promises. Never edit `tests/data/v1`, `v1-additions` or these lists, except to
//! add to them.

use serde_json::Value;

use super::{ROOT, json, number, optop};

/// A JSON pointer, and the fields of the object there.
type Object = (&'static str, &'static str);

/// Each file keeps its meaning: the same graph, and the same optimum before and after its events.
#[test]
fn version_1_scenarios_open_whole() {
    ["v1", "v1-additions"]
        .into_iter()
        .for_each(assert_open_whole);
}

fn assert_open_whole(folder: &str) {
    let folder = format!("{ROOT}/tests/data/{folder}");
    let expected: Value =
        serde_json::from_slice(&std::fs::read(format!("{folder}/expected.json")).unwrap()).unwrap();
    for (name, expected) in expected.as_object().unwrap() {
        let path = format!("{folder}/{name}");
        let summary = json(&["check", &path], 0);
        let solved = json(&["solve", &path], 0);
        let run = json(&["run", &path], 0);
        let found = [
            ("links", &summary["links"]),
            ("lambda_2", &summary["lambda_2"]),
            ("entries", &summary["entries"]),
            ("first", &solved["objective"]),
            ("last", &run["reference"]["objective"]),
        ];
        for (key, value) in found {
            assert!(
                (number(value) - number(&expected[key])).abs()
                    <= 1e-6 * number(&expected[key]).abs(),
                "{name}: {key} is {value}"
            );
        }
        assert_eq!(run["algorithm"], expected["algorithm"], "{name}");
        for (index, period) in expected["periods"]
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
        {
            assert_eq!(run["periods"][index]["label"], period[0], "{name}");
            assert!(
                (number(&run["periods"][index]["reference"]) / number(&period[1]) - 1.0).abs()
                    < 1e-6,
                "{name}"
            );
        }
    }
}

#[test]
fn version_1_graph_generators_give_the_same_graphs() {
    let expected: Value = serde_json::from_str(include_str!("../data/v1/graphs.json")).unwrap();
    for (kind, connectivity) in expected.as_object().unwrap() {
        let found = json(
            &[
                "check",
                &format!("{ROOT}/tests/data/v1/random.yaml"),
                "--set",
                &format!("graph={kind}"),
            ],
            0,
        );
        assert!(
            (number(&found["lambda_2"]) - number(connectivity)).abs() < 1e-9,
            "{kind}"
        );
    }
}

#[test]
fn version_1_json_fields_are_there() {
    let bounds = "prop_5_1 prop_5_2 prop_5_2_as_printed sharp anchored";
    let trial = "algorithm parameters yaml outcome iterations residual";
    let promised: [(&[&str], &[Object]); 13] = [
        (
            &["run", "sunny-day"],
            &[
                ("", "gap awake_rows"),
                (
                    "/periods/0",
                    "label objective reference central distance max_violation iterations_needed",
                ),
            ],
        ),
        (&["solve", "buildings"], &[("", "gap")]),
        (
            &["sparsify", "example-4-4", "--steps", "1"],
            &[
                ("/points/0/bounds", "dual"),
                ("/points/0/cost_bounds", "lower upper"),
            ],
        ),
        (
            &["scaling", "--agents", "6"],
            &[("/runs/0", "graph step lambda_2")],
        ),
        (&["list"], &[("", "methods")]),
        (
            &["run", "bandwidth"],
            &[
                (
                    "",
                    "outcome algorithm iterations objective x max_violation reals_sent seconds message",
                ),
                ("/reference", "objective distance"),
                ("/residuals", "feasibility stationarity disagreement"),
            ],
        ),
        (
            &["solve", "bandwidth"],
            &[("", "outcome objective x multipliers message")],
        ),
        (
            &["sparsify", "bandwidth", "--steps", "1"],
            &[
                (
                    "",
                    "outcome strategy anchor entries dense_reals_per_iteration",
                ),
                (
                    "/points/0",
                    "zeroed outcome error cost_gap max_violation reals_per_iteration load_error local_rows",
                ),
                ("/points/0/load_errors", "lower higher"),
                ("/points/0/bounds", bounds),
                (
                    "/points/0/why_not",
                    "prop_5_2 prop_5_2_as_printed sharp anchored",
                ),
            ],
        ),
        (
            &["compare", "bandwidth", "--max-iterations", "500"],
            &[(
                "/runs/0",
                "algorithm outcome iterations reals_sent seconds objective error distance max_violation message",
            )],
        ),
        (
            &["tune", "bandwidth"],
            &[("/best", trial), ("/trials/0", trial)],
        ),
        (
            &["scaling", "--agents", "5"],
            &[(
                "/runs/0",
                "agents algorithm outcome iterations reals_per_iteration reals_sent",
            )],
        ),
        (
            &["check", "bandwidth"],
            &[
                (
                    "",
                    "name agents variables rows entries links non_local_rows lambda_2",
                ),
                ("/reals_per_iteration/admm", "network support"),
            ],
        ),
        (
            &["list"],
            &[
                ("/scenarios/0", "name title description"),
                ("/algorithms/0", "name summary assumptions"),
                ("/algorithms/0/parameters/0", "name range about"),
            ],
        ),
    ];
    for (arguments, objects) in promised {
        let printed = json(arguments, 0);
        for (pointer, fields) in objects {
            for field in fields.split(' ') {
                assert!(
                    printed.pointer(&format!("{pointer}/{field}")).is_some(),
                    "{arguments:?} lacks {pointer}/{field}"
                );
            }
        }
    }
}

#[test]
fn version_1_flags_are_there() {
    let input = "model algorithm tolerance max-iterations set threads";
    for (command, flags) in [
        (
            "",
            format!("{input} paused demo ascii glyphs theme colors fps"),
        ),
        (
            "run",
            format!("{input} json trace no-reference mpi trajectories field"),
        ),
        ("solve", format!("{input} json")),
        ("sparsify", format!("{input} json max-error steps")),
        ("compare", format!("{input} json csv no-reference")),
        ("tune", format!("{input} json")),
        ("check", format!("{input} json")),
        ("convert", format!("{input} output force")),
        (
            "scaling",
            "agents graph step seed max-iterations threads json".into(),
        ),
        ("new", "force method".into()),
    ] {
        let help = String::from_utf8(
            optop(&["help"])
                .args(command.split_whitespace())
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap();
        assert!(
            flags
                .split(' ')
                .all(|flag| help.contains(&format!("--{flag}"))),
            "optop {command}"
        );
    }
}
