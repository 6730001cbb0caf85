//! The kind and the place of an error, from every reader.

use std::path::Path;

use optop::ErrorKind::{Invalid, Io, Parse, TooLarge};
use optop::{Error, ErrorKind, Options, Scenario};

/// The kind, the file's name, the line and the column.
type Found<'a> = (ErrorKind, Option<&'a str>, Option<usize>, Option<usize>);

fn found(error: &Error) -> Found<'_> {
    let name = error.file().and_then(Path::file_name);
    (
        error.kind(),
        name.and_then(|name| name.to_str()),
        error.line(),
        error.column(),
    )
}

/// Writes the files, each a name and a text, and loads the first.
#[track_caller]
fn assert_refused(files: &[(&str, &str)], expected: Found<'_>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let loaded = Scenario::load(folder.path().join(files[0].0), &Options::default());
    let error = loaded.expect_err("the input is wrong");
    assert_eq!(found(&error), expected, "{error}");
    assert!(error.file().unwrap().is_file());
}

#[test]
fn yaml_gives_the_line_and_the_column() {
    for (text, kind, line, column) in [
        ("random: {agents: 4}\nname: a: b\n", Parse, 2, 8),
        ("random: {agents: 4}\nname: é\u{1}\n", Parse, 2, 8),
        ("random: {agents: 4}\n---\n  name: b\n", Parse, 3, 3),
        (
            "random: {agents: 4}\nstop:\n  tolerance: soon\n",
            Invalid,
            3,
            3,
        ),
    ] {
        assert_refused(
            &[("a.yaml", text)],
            (kind, Some("a.yaml"), Some(line), Some(column)),
        );
    }
    assert_refused(&[("a.yaml", "")], (Parse, Some("a.yaml"), None, None));
}

#[test]
fn a_table_or_a_profile_is_named_instead_of_its_scenario() {
    let scenario = ("a.yaml", "agents: b.csv\n");
    let table = ("b.csv", "name,quadratic,min,max\ncoal,1,0,5\ngas,1,7,5\n");
    assert_refused(&[scenario, table], (Invalid, Some("b.csv"), Some(3), None));
    let scenario = ("a.yaml", "random: {agents: 4}\nprofile: b.csv\n");
    let profile = ("b.csv", "hour,load\n1,1.0\n2,1.1\n3,1..2\n4,1.0\n");
    assert_refused(&[scenario, profile], (Parse, Some("b.csv"), Some(4), None));
}

#[test]
fn programs_and_cases_give_their_line() {
    let mps = "NAME a\nROWS\n N cost\nCOLUMNS\n x missing 1\nENDATA\n";
    assert_refused(&[("a.mps", mps)], (Parse, Some("a.mps"), Some(5), None));
    let lp = "Minimize\n x\nSubject To\n c: x >= y\nEnd\n";
    assert_refused(&[("a.lp", lp)], (Parse, Some("a.lp"), Some(4), Some(10)));
    let matlab = "function mpc = a\nmpc.baseMVA = 100;\nmpc.bus = [1 2; 3];\n";
    assert_refused(&[("a.m", matlab)], (Parse, Some("a.m"), Some(3), None));
    let python = "def a():\n    ppc = {}\n    ppc['bus'] = compute()\n    return ppc\n";
    assert_refused(&[("a.py", python)], (Parse, Some("a.py"), Some(3), None));
    assert_refused(
        &[("a.mat", "MATLAB 5.0")],
        (Parse, Some("a.mat"), None, None),
    );
}

#[test]
fn equations_give_the_place_of_the_word() {
    let scenario = ("a.yaml", "random: {agents: 4}\nalgorithm: {file: b.yaml}\n");
    let method = (
        "b.yaml",
        "state: {nu: rows}\nmultiplier: nu\nupdate:\n  - x = x - stp\n",
    );
    assert_refused(
        &[scenario, method],
        (Parse, Some("b.yaml"), Some(4), Some(13)),
    );
}

#[test]
fn a_file_that_cannot_be_read_is_placed_where_it_is_named() {
    let scenario = ("a.yaml", "name: a\nagents: b.csv\n");
    assert_refused(&[scenario], (Io, Some("a.yaml"), Some(2), Some(1)));
    let scenario = ("a.yaml", "random: {agents: 4}\nalgorithm: {file: b.yaml}\n");
    let long = "#".repeat(2 << 20);
    assert_refused(
        &[scenario, ("b.yaml", &long)],
        (TooLarge, Some("a.yaml"), Some(2), Some(13)),
    );
    let error = Scenario::load("missing.yaml", &Options::default())
        .err()
        .unwrap();
    assert_eq!(found(&error), (Io, Some("missing.yaml"), None, None));
}

#[test]
fn texts_and_options_are_no_files() {
    let error = Scenario::from_yaml("seed: 1\nagnts: []", &Options::default())
        .err()
        .unwrap();
    assert_eq!(found(&error), (Invalid, None, Some(2), Some(1)));
    assert_eq!(error, Error::new(error.to_string()));
    let options = Options::default().set("stop.tolerance", "soon");
    let error = Scenario::load("example-4-4", &options).err().unwrap();
    assert_eq!(found(&error), (Invalid, None, None, None));
}
