//! Files in the forms that people keep them, each with its right answer.

use std::io::Write;

use super::*;

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");
pub(super) const MAT: &[u8] = include_bytes!("../../../tests/data/grid-files/octave_v6.mat");
pub(super) const PYTHON: &str = include_str!("../../../tests/data/grid-files/python_case.py");

fn open(name: &str, options: &Options) -> Result<Scenario, String> {
    Scenario::load(format!("{DATA}/{name}"), options).map_err(|error| error.to_string())
}

fn cost(scenario: &Scenario) -> f64 {
    scenario
        .problem
        .solve()
        .unwrap()
        .optimum()
        .unwrap()
        .objective
}

#[test]
fn grid_files_have_matpowers_costs_and_warn_only_where_they_must() {
    for line in include_str!("../../../tests/data/grid-files/expected.tsv")
        .lines()
        .skip(1)
    {
        let [name, expected, word] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let scenario = open(
            &format!("grid-files/{name}"),
            &dcopf().set("grid.dc_lines", true),
        )
        .unwrap();
        assert!(
            (cost(&scenario) / expected.parse::<f64>().unwrap() - 1.0).abs() < 1e-7,
            "{name}: {}",
            cost(&scenario)
        );
        let warnings = &scenario.warnings;
        assert!(
            if word == "-" {
                warnings.is_empty()
            } else {
                warnings.concat().contains(word)
            },
            "{name}: {warnings:?}"
        );
    }
}

#[test]
fn mat_files_hold_the_same_problem_as_their_sources() {
    for (saved, source) in [
        ("octave_v6.mat", "base_harbour.m"),
        ("version_one.mat", "version_one.m"),
    ] {
        let [saved, source] =
            [saved, source].map(|name| open(&format!("grid-files/{name}"), &dcopf()).unwrap());
        assert_eq!(
            (saved.problem, saved.warnings),
            (source.problem, source.warnings)
        );
    }
    let through_a_script = load(
        &[
            ("a.m", b"mpc = loadcase('b');"),
            ("b.mat", MAT),
            ("b.m", b"broken"),
        ],
        &dcopf(),
    );
    assert_eq!(through_a_script.unwrap().files.len(), 2);
}

#[test]
fn a_mat_file_may_not_inflate_past_the_limit() {
    let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    (0..129).for_each(|_| packed.write_all(&[0; 1 << 20]).unwrap());
    let packed = packed.finish().unwrap();
    let bytes = [
        &MAT[..128],
        &15u32.to_le_bytes(),
        &(packed.len() as u32).to_le_bytes(),
        &packed,
    ]
    .concat();
    assert!(
        load(&[("c.mat", &bytes)], &dcopf())
            .unwrap_err()
            .ends_with("128 MB, once decompressed")
    );
}

#[test]
fn loads_end() {
    let error = load(
        &[
            ("a.m", b"mpc = loadcase('b');"),
            ("b.m", b"mpc = loadcase('a.m');"),
        ],
        &dcopf(),
    )
    .unwrap_err();
    assert!(
        error.contains("b.m:1: ") && error.contains("circle"),
        "{error}"
    );
    let chain: Vec<(String, String)> = (0..12)
        .map(|link| {
            (
                format!("c{link}.m"),
                format!("mpc = loadcase('c{}');", link + 1),
            )
        })
        .collect();
    let files: Vec<(&str, &[u8])> = chain
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_bytes()))
        .collect();
    assert!(
        load(&files, &dcopf())
            .unwrap_err()
            .contains("limit of 8 files")
    );
}

#[test]
fn python_is_read_as_data_or_refused_by_line() {
    let read = |text: String| load(&[("c.py", text.as_bytes())], &dcopf());
    let plain = read(PYTHON.into()).unwrap().problem;
    for (from, to) in [
        ("array(", "np.array("),
        ("    ])", "    ], dtype=np.float64)  # done"),
        ("= 100.0", "= 1e3 / 10; ppc['note'] = ['a', 'b']"),
        (
            "():",
            "():\n    \"\"\"A case.\n\n    ppc['bus'] = 0\n    \"\"\"",
        ),
        (
            "return ppc",
            "return ppc\n\nif __name__ == '__main__':\n    print(1)",
        ),
    ] {
        assert_eq!(
            read(PYTHON.replace(from, to)).unwrap().problem,
            plain,
            "{to}"
        );
    }
    for statement in [
        "ppc['bus'][:, 2] *= 2",
        "scale(ppc)",
        "if False: ppc['baseMVA'] = 1",
        "other = ppc",
    ] {
        let error = read(PYTHON.replace("return ppc", &format!("{statement}\n    return ppc")))
            .unwrap_err();
        assert!(
            error.starts_with("c.py:38: cannot read") && error.contains("never run"),
            "{error}"
        );
    }
}

#[test]
fn other_formats_are_named() {
    for (name, bytes, expected) in [
        (
            "c.raw",
            &b"0, 100.00, 33, 0, 1, 60.00 / PSS(R)E\n"[..],
            "psse2mpc",
        ),
        (
            "c.json",
            b"{\"bus\": {}, \"per_unit\": true}",
            "PowerModels",
        ),
        (
            "c.json",
            b"{\"_module\": \"pandapower.auxiliary\", \"_class\": \"pandapowerNet\"}",
            "to_mpc",
        ),
        (
            "c.xlsx",
            b"PK\x03\x04\0\0xl/workbook.xml",
            "save each sheet as CSV",
        ),
        ("c.csv", b"name,min\na,0\n", "is a table"),
        ("c.mat", b"MATLAB 7.3 MAT-file, Platform: GLNXA64", "'-v7'"),
        ("c.mat", b"# Created by Octave 7.3.0", "'-v7'"),
    ] {
        assert!(
            load(&[(name, bytes)], &Options::default())
                .unwrap_err()
                .contains(expected),
            "{name}"
        );
    }
}

#[test]
fn ordinary_files_have_their_right_answers() {
    let read = |name: &str| open(&format!("readers/{name}"), &Options::default());
    for (name, expected) in [
        ("footer.yaml", 310.7143),
        ("thousands.yaml", 3099.5),
        ("anchor-reuse.yaml", 49.7512),
        ("trailing_block.m", 1500.0),
    ] {
        assert!(
            (cost(&read(name).unwrap()) - expected).abs() < 1e-3,
            "{name}"
        );
    }
    assert!(
        read("footer.yaml").unwrap().warnings[0]
            .ends_with("footer.csv:4: `Source: annual report` is taken for a note, and left out")
    );
    assert!(
        read("unclosed.yaml")
            .unwrap_err()
            .contains("unclosed.csv:3: a quote opens")
    );
    assert!(
        read("three-docs.yaml")
            .unwrap_err()
            .contains("three-docs.yaml:4: the file holds several")
    );
    let brackets = "  - {cost: {linear: 1}, name: 'é[N'}  # hour [0, 1)\n";
    let many: String = (0..400)
        .map(|hour| brackets.replace('N', &hour.to_string()))
        .collect();
    let reused = "  - {name: &n x, min: &n 1, max: *n}\n  - {name: &other y, min: *n}\n---\n";
    let variables = yaml(&format!("agents:\n{many}{reused}"))
        .unwrap()
        .problem
        .variables()
        .to_vec();
    assert_eq!(
        (variables[400].limits.max, variables[401].limits.min),
        (1.0, 1.0)
    );
}

fn table(text: &str) -> Result<Scenario, String> {
    let scenario = b"{agents: a.csv, constraints: [{coefficients: 1, max: 1}], defaults: spare}";
    load(
        &[("s.yaml", scenario), ("a.csv", text.as_bytes())],
        &Options::default(),
    )
}

#[test]
fn notes_are_told_from_agents() {
    for (last, agents, warnings) in [
        ("Source: EIA, 2024", 2, 1),
        ("Data from the annual report, page 12", 2, 1),
        ("\n* estimated,,\nConfidential,,", 2, 2),
        (",see also the appendix,", 2, 1),
        ("spare,,", 3, 0),
        ("Unit 3: north,0,5", 3, 0),
        ("old mill,1", 3, 1),
        ("Thermal,,\nc,0,1", 4, 1),
    ] {
        let scenario = table(&format!("name,min,max\na,0,1\nb,0,2\n{last}")).unwrap();
        assert_eq!(
            (scenario.problem.agent_count(), scenario.warnings.len()),
            (agents, warnings),
            "{last}"
        );
    }
}

#[test]
fn a_quote_spans_lines_only_on_purpose() {
    let agents =
        |rest: &str| table(&format!("name,max,notes\n{rest}")).map(|own| own.problem.agent_count());
    assert_eq!(
        agents("a,1,\"two\nlines, \"\"quoted\"\"\"\nb,2,12\" pipe"),
        Ok(2)
    );
    for rest in [
        "a,1,\"open",
        "a,1,\"one\nb,2,\"two\nc,3,",
        "a,1,\"one\nb,2,12\"\n",
    ] {
        assert!(
            agents(rest)
                .unwrap_err()
                .starts_with("a.csv:2: a quote opens"),
            "{rest}"
        );
    }
}

#[test]
fn thousands_separators_are_read_where_they_leave_no_doubt() {
    for (cells, expected) in [
        (["1,400.5", "2,000"], [1400.5, 2000.0]),
        (["1.400,5", "2.000"], [1400.5, 2000.0]),
        (["-1,234,567", "1.250"], [-1_234_567.0, 1.25]),
        (["1 400,5", "12'500"], [1400.5, 12_500.0]),
        (["0,5", "1.250"], [0.5, 1250.0]),
        (["1,40,000", "1,5e3"], [140_000.0, 1500.0]),
    ] {
        let scenario = table(&format!("name\tmax\na\t{}\nb\t{}", cells[0], cells[1])).unwrap();
        assert_eq!(
            [0, 1].map(|agent| scenario.problem.variables()[agent].limits.max),
            expected
        );
    }
    assert!(
        ["1,40.5", "1,400.5.1", "14 00"]
            .iter()
            .all(|cell| table(&format!("name\tmax\na\t{cell}")).is_err())
    );
}
