//! Time series as people save them.

use super::*;
use crate::problem::Interval;
use crate::run::{Configuration, Event};

const PLANTS: &str = "agents: [{name: sun, min: 0, max: 5}, {name: gas, cost: {linear: 2}, min: 0, max: 2000}]
constraints: [{name: balance, coefficients: 1, equals: 1000}, {name: tie, coefficients: {gas: 1}, min: -9, max: 9}]
profile: {file: day.csv, every: 10}";

fn profile(table: &str) -> Result<Scenario, String> {
    load(
        &[("s.yaml", PLANTS.as_bytes()), ("day.csv", table.as_bytes())],
        &Options::default(),
    )
}

fn labels(scenario: &Scenario) -> Vec<&str> {
    scenario
        .settings
        .events
        .iter()
        .filter_map(Event::period)
        .map(|period| period.label.as_str())
        .collect()
}

/// The load, and the limit of the sun, in each period.
fn values(scenario: &Scenario) -> Vec<(f64, f64)> {
    let problem =
        |count: usize| Configuration::after(&scenario.settings, count).problem(&scenario.problem);
    let read = |own: std::sync::Arc<crate::Problem>| {
        (
            own.rows[0].limits.max.round(),
            own.variables()[0].limits.max,
        )
    };
    (1..=labels(scenario).len())
        .map(problem)
        .map(read)
        .collect()
}

#[test]
fn any_spelling_of_the_time_is_a_label() {
    for (table, expected) in [
        (
            "time,load,sun.max\n00:00,0.5,0\n01:00,1.05,7",
            ["00:00", "01:00"],
        ),
        ("Zeit [min],load,sun.max\n0,0.5,0\n15,1.05,7", ["0", "15"]),
        ("t_min,load,sun.max\n0,0.5,0\n15,1.05,7", ["0", "15"]),
        ("load,sun.max\n0.5,0\n1.05,7", ["1", "2"]),
        ("hour,demand,sun.max\nh,MW,-\n1,500,0\n2,1050,7", ["1", "2"]),
        (",Load,SUN.Max\n0,0.5,0\n1,1.05,7", ["0", "1"]),
        (
            "Zeit;load;sun.max\r\n06.15;0,500;0\r\n06.30;1,050;7\r\n",
            ["06.15", "06.30"],
        ),
        (
            "Load\n\nwhen\tload\tsun.max\tnotes\n2026-03-29T01:00+01:00\t50%\t0\tdark\n3 AM\t105 %\t7\n\nSource: meter",
            ["2026-03-29T01:00+01:00", "3 AM"],
        ),
        (
            "Datum,hour,load,sun.max\n\"Jan 1, 2026\",0,0.5,0\n1.1.2026,01,1.05,7",
            ["Jan 1, 2026 0", "1.1.2026 01"],
        ),
        (
            "balance.equals,sun.max,Uhrzeit\n500,0,0:00\n1050,7,1:00",
            ["0:00", "1:00"],
        ),
    ] {
        let scenario = profile(table).unwrap();
        assert_eq!(
            (labels(&scenario), values(&scenario)),
            (expected.into(), vec![(500.0, 0.0), (1050.0, 7.0)]),
            "{table}"
        );
    }
}

#[test]
fn an_empty_cell_keeps_the_last_value_and_a_line_changes_as_one() {
    let scenario =
        profile("t,load,sun.min,sun.max,gas.linear,tie.max\na,2,,,,\nb,,8,9,3,4\nc,1,,inf,,")
            .unwrap();
    assert_eq!(
        values(&scenario),
        [(2000.0, 5.0), (2000.0, 9.0), (1000.0, f64::INFINITY)]
    );
    let last = crate::run::final_problem(&scenario.problem, &scenario.settings);
    assert_eq!(
        (
            last.variables()[0].limits.min,
            last.variables()[1].cost.linear
        ),
        (8.0, 3.0)
    );
    assert_eq!(last.rows[1].limits, Interval::new(-9.0, 4.0));
    assert_eq!(
        yaml(&scenario.to_yaml().unwrap()).unwrap().settings.events,
        scenario.settings.events
    );
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (table, expected) in [
        ("time,power\n1,2", r#"columns: {"power": demand}"#),
        (
            "Hour,Load (MW),Sun,gas.max\n1,2,3,4",
            r#"columns: {"Load (MW)": demand, "gas.max": gas.max, "*": "*.max"}"#,
        ),
        (
            "time,note\n1,2",
            "day.csv:1: the profile needs a heading line",
        ),
        ("time,load", "a profile has 1 to 200,000 periods, not 0"),
        (
            "time,load\n1,1\n2,high",
            "day.csv:3: column `load`: expected a number, found `high`",
        ),
        (
            "time,load\n1,1\n2,-1",
            "day.csv:3: profile.file[1].load: must be 0 or more",
        ),
        (
            "time,load\n1,0,9",
            "day.csv:2: this line has 3 cells, but the heading has 2",
        ),
        (
            "time,snu.max\n1,1",
            "day.csv:2: profile.file[0].snu.max: unknown agent or row `snu`; did you mean `sun`?",
        ),
        (
            "sun.mx,load\n1,1",
            "a profile cannot change `mx`; did you mean `max`?",
        ),
        ("laod,sun.max\n1,1", "profile.file[0].laod: unknown column"),
        ("sun,load\n1,1", "profile.file[0].sun: unknown column"),
        (
            "time,load,wind\n1,1,3",
            "profile.file[0].wind: unknown column",
        ),
        ("time,sun.equals\n1,1", "unknown row `sun`"),
        (
            "time,sun.max,Sun.max\n1,1,2",
            "another column gives this value too",
        ),
        (
            "time,load,load\n1,1,2",
            "day.csv:1: the heading has two columns named `load`",
        ),
        (
            "time,sun.min\n1,1\n2,6",
            "day.csv:3: profile.file[1].sun.min: min (6) is above max (5)",
        ),
        (
            "time,load,sun_max\n1,1,N/A\n2,1,45",
            "day.csv:2: profile.file[0].sun_max: unknown column",
        ),
        (
            "time,load,gas price\n1,1,$30",
            "day.csv:2: profile.file[0].gas price: unknown column",
        ),
        (
            "Max power,load\n4,1",
            "profile.file[0].Max power: unknown column",
        ),
        (
            "time,balance.equals [MW]\n1,1",
            "a profile cannot change `equals [MW]`",
        ),
        ("time,sun\n1,1", "profile.file[0].sun: unknown column"),
        (
            "time,sun.max\n1,-0.01",
            "profile.file[0].sun.max: min (0) is above max (-0.01)",
        ),
        (
            "time,load\n1,1\n2,1\n,3",
            "day.csv:4: this looks like a line of totals",
        ),
        (
            "day,load\nMo,1\nTu,1\nTotal,1.5",
            "day.csv:4: this looks like a line of totals",
        ),
        (
            "sun.max\n1\n2\n4\n5\n12",
            "day.csv:6: this looks like a line of totals",
        ),
    ] {
        let found = profile(table).unwrap_err();
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn what_may_be_meant_otherwise_gives_a_warning() {
    for (table, expected) in [
        (
            "hour,sun.max\n1,1\n2,2\n3,3\n4,4\n5,10",
            "day.csv:6: `5` counts as a period",
        ),
        ("time,load\n1,950", "a multiple of the scenario's"),
        (
            "power,sun.max\n950,1",
            "day.csv:1: the column `power` is taken as a label",
        ),
        (
            "time,load,tariff\n1,1,$30",
            "day.csv:1: the column `tariff` is taken as a label",
        ),
    ] {
        assert!(
            profile(table).unwrap().warnings[0].contains(expected),
            "{table}"
        );
    }
    assert!(
        profile("Zeit,hour,load\nMo,1,1")
            .unwrap()
            .warnings
            .is_empty()
    );
    let program =
        b"NAME p\nOBJSENSE MAX\nROWS\n N profit\nCOLUMNS\n z profit 3\nBOUNDS\n UP b z 4\nENDATA";
    for (key, value, expected) in [
        ("profile.periods", "[{z.linear: 3}]", "for a profit of 3"),
        (
            "events",
            "[{at: 1, agent: z, cost: {linear: 3}}]",
            "for a profit of 3",
        ),
        ("network.burst", "9", "`network.burst` has no effect"),
    ] {
        assert!(
            load(&[("p.mps", program)], &Options::default().set(key, value))
                .unwrap()
                .warnings[0]
                .contains(expected)
        );
    }
}

#[test]
fn an_empty_cell_beside_a_load_means_the_last_value_again() {
    let balances = |table: &str| {
        values(&profile(table).unwrap())
            .iter()
            .map(|own| own.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        balances("load,balance.equals\n1.1,\n1.2,80\n1.3,"),
        [1100.0, 80.0, 80.0]
    );
    assert_eq!(
        balances("load,balance.min,balance.max\n1,0,80\n1.3,5,\n2,,"),
        [80.0; 3]
    );
}

#[test]
fn a_last_line_with_only_its_time_is_a_period() {
    let scenario = profile("time,load\n10 PM,1\n11 PM,\n2026 figures from the meter").unwrap();
    assert_eq!(labels(&scenario), ["10 PM", "11 PM"]);
}

#[test]
fn a_flag_replaces_a_profile_that_is_missing() {
    for key in ["profile", "profile.file"] {
        let files = [
            ("s.yaml", PLANTS.as_bytes()),
            ("night.csv", b"time,load\n23:00,1"),
        ];
        assert_eq!(
            labels(&load(&files, &Options::default().set(key, "night.csv")).unwrap()),
            ["23:00"]
        );
    }
}

#[test]
fn a_grid_keeps_the_lines_that_its_profile_names_or_can_overload() {
    let has_line = |periods: &str| {
        let options = dcopf().set("profile.periods", periods);
        let text = format!("{}mpc.branch(1, 6) = 40;", cases::TRIANGLE);
        load(&[("q.m", text.as_bytes())], &options)
            .unwrap()
            .problem
            .rows
            .iter()
            .any(|row| row.name == "line 1-2")
    };
    let profiles = [
        "[{g2.max: 50}]",
        "[{load: 1}, {g2.max: 500}]",
        "[{Line 1-2.rating: 5}]",
    ];
    assert_eq!(profiles.map(has_line), [false, true, true]);
}

#[test]
fn the_lines_that_come_back_can_be_sparsified_too() {
    let open = |options: &Options| {
        Scenario::load(
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/quirks.m"),
            options,
        )
        .unwrap()
    };
    let options = dcopf().set("profile.periods", "[{g20.max: 900}]");
    let [few, all] =
        [&dcopf(), &options].map(|own| crate::sparsify::candidate_count(&open(own).problem));
    assert!(
        few < all
            && open(&options.set("sparsify.zeroed", all))
                .sparsify
                .amount
                .is_some()
    );
}

#[test]
fn a_total_is_known_by_two_of_its_name_its_form_and_its_sum() {
    for (table, expected) in [
        ("time,sun.max\n1,1\n2,4\nMax,4\nMin:,1", &["1", "2"][..]),
        (
            "time,sun.max\n08:00,1\n09:00,4\nYhteensä,5",
            &["08:00", "09:00"],
        ),
        (
            "time,sun.max\n08:00,1.3\n09:00,400.3\n,401.7\n10:00,2",
            &["08:00", "09:00", "10:00"],
        ),
        (
            "time,sun.max\nwhole day,5\n08:00,1\n09:00,4",
            &["08:00", "09:00"],
        ),
        (
            "day,sun.max\nMo,1\nTu,4\nWeek 1 total,5\nWe,2\nTh,1\nWeek 2 total,3\nTotal,8",
            &["Mo", "Tu", "We", "Th"],
        ),
        (
            "day,sun.max,gas.linear\na,1,10\nb,2,20\nc,3,30",
            &["a", "b", "c"],
        ),
        // A line with a time is a period, whatever it adds up to.
        (
            "time,sun.max\n1,1\n2,2\n3,3\n4,4\n5,10",
            &["1", "2", "3", "4", "5"],
        ),
        (
            "time,sun.max\n11 AM,1\n11:30 AM,4\nnoon,3",
            &["11 AM", "11:30 AM", "noon"],
        ),
    ] {
        assert_eq!(labels(&profile(table).unwrap()), expected, "{table}");
    }
}

#[test]
fn a_total_among_agents_is_left_out_and_a_coincidence_is_not() {
    let count = |last: &str, rest: &str| {
        let table = format!("name,linear,min,max\na,14,5,70\nb,17,10,50\n{last}");
        let text = format!("{{agents: a.csv, {rest}}}");
        let files = [("s.yaml", text.as_bytes()), ("a.csv", table.as_bytes())];
        load(&files, &Options::default()).map(|scenario| scenario.problem.agent_count())
    };
    assert_eq!(count("Fleet,,15,120", ""), Ok(2));
    assert_eq!(count(",31,15,120\nc,3,0,9", ""), Ok(3));
    assert_eq!(count("All (total),15.5,,120", ""), Ok(2));
    assert_eq!(count("Soma,35,0,90", ""), Ok(3));
    assert_eq!(
        count(
            "Total,,,120",
            "constraints: [{name: Total, coefficients: 1, max: 9}]"
        ),
        Ok(2)
    );
    assert_eq!(count("import,35,0,120", ""), Ok(3));
    assert_eq!(count("Total Gas,35,0,90\nc,3,0,9", ""), Ok(4));
    assert!(
        count("sun,,,120", "")
            .unwrap_err()
            .starts_with("a.csv:4: this looks like a line of totals")
    );
    assert_eq!(
        count(
            "sun,,,120",
            "constraints: [{coefficients: {sun: 1}, max: 9}]"
        ),
        Ok(3)
    );
}

fn joined(keys: &str, first: &str, second: &str) -> Result<Scenario, String> {
    let text = PLANTS.replace("file: day.csv", &format!("file: [a.csv, b.csv], {keys}"));
    let files = [
        ("s.yaml", text.as_bytes()),
        ("a.csv", first.as_bytes()),
        ("b.csv", second.as_bytes()),
    ];
    load(&files, &Options::default())
}

const LOADS: &str = "Exported 2031,by us\nDate,Hour Ending,MW,Area\n2031-06-01,24,900,X\n2031-06-02,1,n/a,X\n2031-06-02,2,700,X";
const SUN: &str =
    "Date,Hour Ending,sun [MW],moon [MW]\n2031-06-01,24,1,x\n2031-06-02,1,2,y\n2031-06-02,2,3,z";
const COLUMNS: &str = r#"columns: {mw: demand, "* [MW]": "*.max"}"#;

#[test]
fn one_day_of_joined_files_starts_from_the_values_before_it() {
    let scenario = joined(&format!("{COLUMNS}, only: 2031-06-02"), LOADS, SUN).unwrap();
    assert_eq!(labels(&scenario), ["2031-06-02 1", "2031-06-02 2"]);
    assert_eq!(values(&scenario), [(900.0, 2.0), (700.0, 3.0)]);
    assert!(scenario.warnings[0].contains("a.csv:4: the column `MW` has 1 gap"));
    assert!(scenario.warnings[1].contains("left out: `moon [MW]`"));
}

#[test]
fn a_mistake_in_joined_files_names_its_own_file() {
    for (keys, old, new, expected) in [
        (
            COLUMNS,
            ",2,y",
            ",-2,y",
            "b.csv:3: profile.file[1].sun.max: min (0) is above",
        ),
        (
            COLUMNS,
            ",2,y",
            ",high,y",
            "b.csv:3: profile.file[1].sun.max: expected a number",
        ),
        (
            COLUMNS,
            "02,1,2",
            "03,1,2",
            "b.csv:3: `2031-06-03 1` is joined with `2031-06-02 1`",
        ),
        (
            COLUMNS,
            "\n2031-06-02,2,3,z",
            "",
            "b.csv: it has 2 periods, but a.csv has 3",
        ),
        (
            COLUMNS,
            "moon [MW]",
            "MW",
            "b.csv:2: column `MW`: expected a number",
        ),
        (
            "columns: {MW: demand, 'sun [MW]': demand}",
            "",
            "",
            "b.csv: with the files before it, `MW` and `sun [MW]` both give",
        ),
        (
            "columns: {MV: demand}",
            "",
            "",
            "s.yaml:3: profile.columns.MV: no column has this heading; did you mean `MW`?",
        ),
        (
            "columns: {MW: sun}",
            "",
            "",
            "s.yaml:3: profile.columns.MW: expected a target",
        ),
        (
            "columns: {'*': '*.max'}",
            "",
            "",
            "s.yaml:3: profile.columns: no column is left",
        ),
        (
            "columns: {MW: area1.demand}",
            "",
            "",
            "a.csv:3: profile.file[0].area1.demand: unknown zone",
        ),
        (
            "columns: {MW: demand}, only: 2031-06-0",
            "",
            "",
            "s.yaml:3: profile.only: no period's label begins",
        ),
    ] {
        let found = joined(keys, LOADS, &SUN.replace(old, new)).unwrap_err();
        assert!(found.starts_with(expected), "{found}");
    }
}
