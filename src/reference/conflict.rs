//! Which rows make a problem infeasible.

use super::Solution;
use super::program::Goal;
use crate::cancel::Cancel;
use crate::problem::Problem;
use crate::text::listed;

/// Matrix entries summed over all trial solves, which bounds the time.
const WORK: usize = 20_000_000;

/// True unless the rows are shown to conflict.
pub(super) fn feasible(problem: &Problem, rows: &[usize], cancel: &Cancel) -> bool {
    !matches!(super::solve_lazily(problem, rows, Goal::AnyFeasiblePoint, cancel), Ok(Solution::Infeasible))
}

/// Names rows that cannot hold together. `problem` must be infeasible.
pub(crate) fn explain_infeasibility(problem: &Problem, cancel: &Cancel) -> String {
    for row in &problem.rows {
        let reach = row.reach(problem.variables());
        let gap = reach.intersect(row.limits).width();
        if gap < -1e-9 * row.limits.magnitude() {
            let (shift, limits) = row.reading(0.0);
            return format!(
                "row `{}` must be {limits}, but within the agents' limits it is {}",
                row.name,
                reach.shifted(shift)
            );
        }
    }
    let names = conflict(problem, cancel).into_iter().map(|index| format!("`{}`", problem.rows[index].name));
    format!("rows {} cannot hold together within the agents' limits", listed(names, 12))
}

/// Deletes ever smaller groups of rows for as long as the rest stays infeasible.
fn conflict(problem: &Problem, cancel: &Cancel) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..problem.rows.len()).collect();
    let (mut group, mut work) = (rows.len(), 0);
    while group > 1 {
        group = group.div_ceil(2);
        let mut start = 0;
        while start < rows.len() && work < WORK && !cancel.requested() {
            let rest = [&rows[..start], &rows[(start + group).min(rows.len())..]].concat();
            work +=
                10 * problem.variables().len() + rest.iter().map(|&row| problem.rows[row].columns.len()).sum::<usize>();
            if feasible(problem, &rest, cancel) { start += group } else { rows = rest }
        }
    }
    rows
}
