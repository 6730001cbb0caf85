//! A small infeasible subsystem, by the deletion filter: rows are dropped for as long as the rest
//! are still proved infeasible.

use std::time::Duration;

use super::cone_program::Claim;
use super::constraint_generation;
use super::farkas::FarkasCertificate;
use crate::cancel::Cancel;
use crate::problem::{Problem, Scales};
use crate::text::listed;

/// Matrix entries and variables, summed over all trial solves. The time limit is a backstop.
const WORK: usize = 100_000;
const PATIENCE: Duration = Duration::from_millis(500);

/// Names rows that cannot hold together: as few as a brief search finds.
pub(super) fn explain(proof: &FarkasCertificate, problem: &Problem, cancel: &Cancel) -> String {
    let rows = fewest_rows(proof, problem, &cancel.or_after(PATIENCE));
    if let [only] = rows[..] {
        let row = &problem.rows[only];
        let (shift, limits) = row.reading(0.0);
        let reach = row.reach(problem.variables()).shifted(shift);
        return format!(
            "row `{}` must be {limits}, but within the agents' limits it is {reach}",
            row.name
        );
    }
    let names = rows
        .into_iter()
        .map(|index| format!("`{}`", problem.rows[index].name));
    format!(
        "rows {} cannot hold together within the agents' limits",
        listed(names, 12)
    )
}

/// Deletes ever smaller groups of the proof's rows, for as long as the rest is proved infeasible
/// too.
fn fewest_rows(proof: &FarkasCertificate, problem: &Problem, cancel: &Cancel) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..proof.0.len())
        .filter(|&index| proof.0[index] != 0.0)
        .collect();
    let mut trial = problem.without_costs();
    let mut group = rows.len();
    let mut work = 0;
    while group > 1 {
        group = group.div_ceil(2);
        let mut start = 0;
        while start < rows.len() && rows.len() > 1 && !cancel.requested() {
            let rest = [&rows[..start], &rows[(start + group).min(rows.len())..]].concat();
            work += problem.variables().len()
                + rest
                    .iter()
                    .map(|&row| problem.rows[row].columns.len())
                    .sum::<usize>();
            if work > WORK {
                return rows;
            }
            trial.rows = rest.iter().map(|&row| problem.rows[row].clone()).collect();
            if is_refuted(&trial, cancel) {
                rows = rest
            } else {
                start += group
            }
        }
    }
    rows
}

fn is_refuted(problem: &Problem, cancel: &Cancel) -> bool {
    if FarkasCertificate::of_single_row(problem).is_some() {
        return true;
    }
    let scales = Scales::of(problem);
    let Claim::Infeasible(multipliers) = constraint_generation::solve(problem, &scales, cancel)
    else {
        return false;
    };
    FarkasCertificate::near(&multipliers, problem, &scales).is_some()
}
