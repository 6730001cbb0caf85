//! Damaged input gives an error or a working run, never a panic. `OPTOP_FUZZ_CASES` makes it a long
//! run.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::problem::testing::seeded_cases;

#[rustfmt::skip]
const TOKENS: [&str; 44] = [
    "[", "]", "{", "}", "(", ")", ":", ",", ";", "\n", " ", "-", "'", "\"", "%", "...", "=", "*", "^", "/", ".", "&a ", "*a", "<<: ", "é", "\t",
    "0", "1", "-1", "1e99", "1e-99", "1e308", "99999999999999999999", "Inf", "NaN", "null", "[]", "{}", "end", "if ", "mpc.bus", "gas", "auto", "0.5",
];
#[rustfmt::skip]
const KEYS: [&str; 36] = [
    "agents", "agents.0", "agents.coal.min", "agents.1.max", "agents.2.start", "agents.0.cost.quadratic", "agents.0.cost.log", "agents.1.cost.exp.rate",
    "agents.1.cost.power.exponent", "agents.2.cost.piecewise.1.0", "agents.0.variables", "constraints", "constraints.0.equals", "constraints.0.coefficients",
    "constraints.1.min", "constraints.1.coefficients.gas", "graph", "graph.edges.1.2", "graph.degree", "algorithm.rho", "algorithm.alpha", "algorithm.step",
    "algorithm.scope", "stop.tolerance", "stop.max_iterations", "sparsify.zeroed", "sparsify.threshold", "sparsify.anchor", "network.loss", "network.delay",
    "network.activation", "network.quantization", "events", "seed", "", "a..b",
];
const EVENTS: [&str; 4] = [
    "[{at: 2, leave: gas}]",
    "[{at: 0, leave: gas, load: 0}, {at: 1, leave: coal}, {at: 1, leave: hydro}]",
    "[{at: 3, cut: [gas, coal]}]",
    "[]",
];

fn cases() -> u32 {
    std::env::var("OPTOP_FUZZ_CASES")
        .ok()
        .and_then(|cases| cases.parse().ok())
        .unwrap_or(600)
}

/// Each edit replaces a few characters with a token.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    prop::collection::vec((any::<Index>(), 0usize..5, select(&TOKENS[..])), 1..4)
}

fn damaged(text: &str, edits: &[(Index, usize, &str)]) -> String {
    let lines = text.lines().filter(|line| !line.starts_with(['%', '#']));
    let mut letters: Vec<char> = lines.flat_map(|line| line.chars().chain(['\n'])).collect();
    for (place, length, token) in edits {
        let start = place.index(letters.len());
        letters.splice(start..(start + length).min(letters.len()), token.chars());
    }
    letters.into_iter().collect()
}

/// Expressions whose shapes mostly fit: one for the variables and one for the rows, of which one is
/// taken.
fn expressions() -> impl Strategy<Value = String> {
    let leaves = (
        select(&["x", "u", "k", "degree", "0", "1e308"][..]),
        select(&["w", "b", "degree", "-1"][..]),
    );
    let pairs = leaves
        .prop_map(|(v, r)| (v.to_owned(), r.to_owned()))
        .prop_recursive(4, 12, 2, |inner| {
            let words = (
                select(&["L", "W", "sqrt", "log", "exp", "-"][..]),
                select(&["+", "-", "*", "/", "^"][..]),
            );
            (inner.clone(), inner, words, 0..6).prop_map(|((v, r), (u, s), (word, sign), form)| {
                match form {
                    0 => (format!("{word}({v})"), format!("{word}({r})")),
                    1 => (format!("At({r})"), format!("A({v})")),
                    2 => (format!("prox({v}, grad({u}))"), format!("excess({r})")),
                    3 => (
                        format!("best({r}, {s}, {s})"),
                        format!("min({r}, A(best({s})))"),
                    ),
                    _ => (format!("({v}) {sign} ({u})"), format!("({r}) {sign} ({s})")),
                }
            })
        });
    (pairs, 0..3).prop_map(|((variables, rows), side)| if side > 0 { variables } else { rows })
}

/// An error must say something; a scenario must be solvable, steppable and writable.
fn exercise(loaded: Result<Scenario, String>) -> Result<(), TestCaseError> {
    let scenario = match loaded {
        Ok(scenario) => scenario,
        Err(message) => {
            prop_assert!(message.len() > 10);
            return Ok(());
        }
    };
    if let Ok(solution) = scenario.problem.solve() {
        prop_assert!(
            solution
                .optimum()
                .is_none_or(|optimum| optimum.x.iter().all(|x| x.is_finite()))
        );
    }
    if let Ok(mut run) = scenario.start() {
        prop_assert!(run.advance(25).is_ok());
        prop_assert!(
            run.outcome() != Some(crate::Outcome::Converged)
                || run.x().iter().all(|x| x.is_finite())
        );
    }
    prop_assert!(scenario.to_yaml().is_ok());
    Ok(())
}

proptest! {
    #![proptest_config(seeded_cases(cases()))]

    #[test]
    fn damaged_case_files(edits in edits()) {
        exercise(load(&[("q.m", damaged(QUIRKS, &edits).as_bytes())], &dcopf()))?;
    }

    #[test]
    fn damaged_statements(edits in edits(), line: Index) {
        let lines: Vec<&str> = include_str!("../../../tests/data/statements.tsv").lines().skip(1).collect();
        let statements = line.get(&lines).split('\t').next().unwrap().replace("\\n", "\n") + "\n";
        exercise(load(&[("q.m", format!("{}{}", cases::TRIANGLE, damaged(&statements, &edits)).as_bytes())], &dcopf()))?;
    }

    #[test]
    fn damaged_python_cases(edits in edits()) {
        exercise(load(&[("q.py", damaged(formats::PYTHON, &edits).as_bytes())], &dcopf()))?;
    }

    #[test]
    fn damaged_mat_files(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..6), cut in prop::option::weighted(0.1, any::<Index>())) {
        let mut bytes = formats::MAT.to_vec();
        edits.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        exercise(load(&[("q.mat", &bytes)], &dcopf()))?;
    }

    #[test]
    fn damaged_programs(edits in edits()) {
        exercise(load(&[("p.mps", damaged(programs::EVERYTHING, &edits).as_bytes())], &Options::default()))?;
    }

    #[test]
    fn damaged_lp_files(edits in edits()) {
        exercise(load(&[("p.lp", damaged(lp_files::EVERYTHING, &edits).as_bytes())], &Options::default()))?;
    }

    #[test]
    fn damaged_sparse_mat_files(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4)) {
        let mut bytes = include_bytes!("../../../tests/data/models/sparse_gencost.mat").to_vec();
        edits.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        exercise(load(&[("q.mat", &bytes)], &dcopf()))?;
    }

    #[test]
    fn damaged_scenarios(edits in edits()) {
        exercise(yaml(&damaged(bundled::STARTER, &edits)))?;
    }

    #[test]
    fn damaged_methods(edits in edits(), name: Index) {
        let name = name.get(&bundled::method_names().collect::<Vec<_>>()).to_owned();
        exercise(methods::method(&damaged(bundled::method(name).unwrap(), &edits), &Options::default()))?;
    }

    #[test]
    fn random_equations(lines in prop::collection::vec((select(&["x", "u", "w", "t"][..]), expressions()), 1..4), start in expressions()) {
        let lines: String = lines.iter().map(|(name, value)| format!("  - {name} = {value}\n")).collect();
        let text = format!("state: {{u: variables, w: rows}}\nmultiplier: w\nstart:\n  - t = {start}\nupdate:\n{lines}");
        exercise(methods::method(&text, &Options::default().set("network", "{loss: 0.2, activation: 0.7}")))?;
    }

    #[test]
    fn damaged_tables(edits in edits()) {
        let table = damaged("Plants\nname;quadratic;min;max\na;0,5;0;10\n\"b\";1;;20\n", &edits);
        exercise(load(&[("s.yaml", b"{agents: a.csv, constraints: [{coefficients: 1, equals: 3}]}"), ("a.csv", table.as_bytes())], &Options::default()))?;
    }

    #[test]
    fn damaged_series(edits in edits(), is_mapped: bool) {
        let table = damaged("Date,Hour,demand,area2.demand,bus201.demand,103_WIND_1\n1.6.2031,1 PM,260,140,n/a,5\n1.6.2031,2 PM,270,,60,7\nTotal,,530,140,60,12\n", &edits);
        let columns = r#"columns: {demand: demand, area2.demand: area2.demand, bus201.demand: bus201.demand, "*": "*.max"}, only: 1.6"#;
        let text = format!("{{grid: {{case: c.m, model: dcopf}}, profile: {{file: a.csv, every: 9, {}}}}}", if is_mapped { columns } else { "" });
        let table = if is_mapped { table } else { table.replace("WIND_1", "WIND_1.max") };
        exercise(load(&[("s.yaml", text.as_bytes()), ("a.csv", table.as_bytes()), ("c.m", demand::LAKESIDE.as_bytes())], &Options::default()))?;
    }

    #[test]
    fn odd_assignments(
        assignments in prop::collection::vec((select(&KEYS[..]), select(&TOKENS[25..]), select(&TOKENS[..]), 0..8), 1..4), events in select(&EVENTS[..]), algorithm: Index,
    ) {
        let start = Options::default().set("algorithm", algorithm.get(&crate::algorithm::methods()).name).set("events", events);
        let options = assignments.iter().fold(start, |options, (key, value, noise, roll)| options.set(key, if *roll == 0 { noise } else { value }));
        exercise(Scenario::from_yaml(bundled::STARTER, &options).map_err(|error| error.to_string()))?;
    }
}
