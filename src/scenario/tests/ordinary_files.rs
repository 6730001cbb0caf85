//! Files as people write them give the same problem as the clean one.

use super::*;

const CLEAN: &str = "agents:
  - {name: café, cost: {quadratic: 0.5, linear: 8}, min: 0, max: 1000}
  - {name: '7', cost: {quadratic: 0.5, linear: 8}, min: 0}
  - {name: 'no', cost: {quadratic: 1.25}, min: 0, max: 1000}
graph: {edges: [[café, '7'], ['7', 'no', 0.5]]}
constraints:
  - {name: sum, coefficients: {café: 1, '7': 1.5}, equals: 10}
algorithm: tracking-admm
";

#[track_caller]
fn assert_clean(files: &[(&str, &[u8])]) {
    let found = load(files, &Options::default()).unwrap();
    let clean = yaml(CLEAN).unwrap();
    assert_eq!(found.problem, clean.problem);
    assert_eq!(found.settings.algorithm.method.name, "tracking-admm");
}

#[test]
fn encodings_line_ends_and_extensions() {
    let windows = CLEAN.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{windows}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        &utf16[..],
        &encoding_rs::WINDOWS_1252.encode(&windows).0,
        format!("\u{feff}{CLEAN}").as_bytes(),
    ] {
        assert_clean(&[("S.YAML", bytes)]);
    }
    let case: Vec<u8> = format!("\u{feff}{}", QUIRKS.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    assert_eq!(
        load(&[("Q.M", &case)], &dcopf()).unwrap().problem,
        load(&[("q.m", QUIRKS.as_bytes())], &dcopf())
            .unwrap()
            .problem
    );
}

#[test]
fn loose_numbers_names_keywords_and_merges() {
    let text = r#"
Agents:
  - &first {name: café, cost: {Quadratic: .5, linear: "8"}, min: 0, max: 1e3}
  - {<<: *first, name: 7, max: Inf}
  - {name: no, cost: {quadratic: +1.25}, MIN: "0", max: 1_000}
graph: {edges: [[café, 7], [7, no, 5e-1], [7, café]]}
constraints:
  - {name: sum, coefficients: {café: 1, 7: 1.5}, equals: 10.}
algorithm: Tracking_ADMM
"#;
    assert_clean(&[("s.yml", text.as_bytes())]);
}

const TABLES: &[u8] =
    b"{agents: a.csv, constraints: c.csv, graph: {edges: e.csv}, algorithm: tracking-admm}";

#[test]
fn tables_as_a_spreadsheet_saves_them() {
    let agents = "Our plants;;;;\n\nName;Quadratic;Linear;Min;Max\ncafé;0,5;8;0;1000\n;;;;\n7;0,5;8;0;\nno;1,25;;0;1000\n";
    let rows = ",CAFÉ,7,no,equals,Remarks\r\nsum,1,1.5,0,10,checked\r\n";
    for links in [
        "café\t7\n7\tno\t0.5\n",
        "sep=;\nweight;from;to\n;café;7\n0,5;7;no\n",
    ] {
        assert_clean(&[
            ("s.yaml", TABLES),
            ("a.csv", agents.as_bytes()),
            ("c.csv", rows.as_bytes()),
            ("e.csv", links.as_bytes()),
        ]);
    }
}

#[test]
fn errors_in_a_table_name_its_line() {
    for (table, expected) in [
        (
            "name,min,max\n\na,0,1\nb,5,1\n",
            "a.csv:4: agents[1].min: min (5) is above max (1)",
        ),
        (
            "name,max\na,\"1,250\"\n",
            "a.csv:2: column `max`: `1,250` could hold a decimal mark or a thousands separator",
        ),
        (
            "name;max\na;1.250\n",
            "a.csv:2: column `max`: `1.250` could hold",
        ),
        (
            "name,max\na,1\nTotal,2\n",
            "a.csv:3: this looks like a line of totals",
        ),
        (
            "name,max\na,1,5\n",
            "a.csv:2: this line has 3 cells, but the heading has 2",
        ),
    ] {
        let error = load(
            &[("s.yaml", b"agents: a.csv"), ("a.csv", table.as_bytes())],
            &Options::default(),
        )
        .unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn set_reaches_any_key() {
    let options = Options::default()
        .set("agents.café.max", 5)
        .set("agents[2].cost.linear", 3)
        .set("constraints.0.coefficients.no", 2)
        .set("algorithm.penalty", 4)
        .set("graph.kind", "ring");
    let scenario = Scenario::from_yaml(CLEAN, &options).unwrap();
    let problem = &scenario.problem;
    assert_eq!(
        (
            problem.variables()[0].limits.max,
            problem.variables()[2].cost.linear,
            problem.rows[0].coefficient(2)
        ),
        (5.0, 3.0, 2.0)
    );
    assert_eq!(
        (
            problem.graph.link_count(),
            scenario.settings.algorithm.to_yaml().as_str()
        ),
        (3, "{name: tracking-admm, penalty: 4}")
    );
    let error = Scenario::from_yaml(CLEAN, &Options::default().set("stop.tolerence", 1))
        .unwrap_err()
        .to_string();
    assert_eq!(
        error,
        "--set stop.tolerence=1: stop.tolerence: unknown key `tolerence`; did you mean `tolerance`?"
    );
}

#[test]
fn degenerate_problems_are_valid_and_converge() {
    let three = "agents: [{cost: {quadratic: 1}}, {cost: {quadratic: 2}}, {cost: {quadratic: 1, linear: -4}}]";
    let balance = "{coefficients: [1, 1, 0], equals: 3}";
    for (text, expected) in [
        (
            format!("{three}\nconstraints: [{balance}, {balance}, {{coefficients: [2, 2, 0], equals: 6}}]"),
            &[2.0, 1.0, 2.0][..],
        ),
        (
            format!("{three}\nconstraints: [{balance}, {{coefficients: 0, equals: 0}}, {{coefficients: 0, max: 1}}]"),
            &[2.0, 1.0, 2.0],
        ),
        (three.into(), &[0.0, 0.0, 2.0]),
        ("{agents: [{cost: {linear: 1}, min: -9, max: 9}], constraints: [{coefficients: 2, min: 3}]}".into(), &[1.5]),
        (
            "{agents: [{min: 1, max: 1}, {min: 2, max: 2}], constraints: [{coefficients: 1, equals: 3}]}".into(),
            &[1.0, 2.0],
        ),
    ] {
        for algorithm in ["admm", "mismatch", "consensus", "tracking-admm"] {
            let mut run =
                Scenario::from_yaml(&text, &Options::default().set("algorithm", algorithm)).unwrap().start().unwrap();
            assert_eq!(run.finish().unwrap(), crate::Outcome::Converged, "{algorithm} on {text}");
            assert!(crate::problem::distance(run.x(), expected) < 1e-4, "{algorithm} on {text}: {:?}", run.x());
        }
    }
}

#[test]
fn names_that_look_like_values_stay_as_written() {
    let text = "{agents: [{name: 1.1}, {name: 1.10}, {name: True}, {name: 1e3}], graph: {edges: [[1.1, 1.10, 2], [1.10, True], [True, 1e3]]},
        constraints: [{name: 0x10, coefficients: {1.10: 1}, max: 1}], events: [{at: 1, leave: 1e3}, {at: 2, cut: [1.1, 1.10]}, {at: 3, constraint: 0x10, max: 2}]}";
    let scenario = yaml(text).unwrap();
    for problem in [
        yaml(&scenario.to_yaml().unwrap()).unwrap().problem,
        scenario.problem,
    ] {
        assert_eq!(
            [0, 1, 2, 3].map(|agent| problem.agents.name(agent)),
            ["1.1", "1.10", "True", "1e3"]
        );
        assert_eq!(
            (problem.rows[0].name.as_str(), &problem.rows[0].columns[..]),
            ("0x10", &[1][..])
        );
    }
}
