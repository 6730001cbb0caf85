//! Time series as people save them.

use super::*;
use crate::problem::Interval;
use crate::run::{Event, Situation};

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
        |count: usize| Situation::after(&scenario.settings, count).problem(&scenario.problem);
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
        (
            "time,power\n1,2",
            "day.csv: the profile needs a heading line",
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
            "day.csv:2: column `sun_max`: expected a number",
        ),
        (
            "time,load,gas price\n1,1,$30",
            "day.csv:2: column `gas price`: expected a number",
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
            "time,load\n1,1\nMax,1\nMin:,1",
            "day.csv:4: this looks like a line of totals",
        ),
        (
            "time,load\n1,1\n2,1\n,2",
            "day.csv:4: this looks like a line of totals",
        ),
        (
            "time,load\n1,1\nTotal,1",
            "day.csv:3: this looks like a line of totals",
        ),
    ] {
        let found = profile(table).unwrap_err();
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn what_may_be_meant_otherwise_gives_a_warning() {
    for (table, expected) in [
        ("time,load\n1,950", "a multiple of the scenario's"),
        (
            "demand,sun.max\n950,1",
            "day.csv:1: the column `demand` is taken as a label",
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
