//! Of many inequality rows few bind, so they join the cone program only once an answer violates them.

use super::cone_program::{Claim, Program, Tuning, Units};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::Problem;

/// Below this many entries in inequality rows, one solve with all of them is quicker.
const LAZY_ENTRIES: usize = 30_000;

pub(super) fn solve(
    problem: &Problem,
    units: &Units,
    tuning: Tuning,
    cancel: &Cancel,
) -> Result<Claim> {
    let with = |rows: &[usize]| Program::new(problem, rows, units).solve(problem, tuning, cancel);
    let can_bind = |&index: &usize| {
        let (row, reach) = (
            &problem.rows[index],
            problem.rows[index].reach(problem.variables()),
        );
        !reach.is_point() && !row.limits.contains(reach)
    };
    let rows: Vec<usize> = (0..problem.rows.len()).filter(can_bind).collect();
    let (mut active, mut waiting): (Vec<usize>, Vec<usize>) = rows
        .iter()
        .partition(|&&index| problem.rows[index].limits.is_point());
    let waiting_entries: usize = waiting
        .iter()
        .map(|&index| problem.rows[index].columns.len())
        .sum();
    // Sparse rows cost the solver little, and many of them bind.
    if waiting_entries < LAZY_ENTRIES.max(20 * waiting.len()) {
        return with(&rows);
    }
    loop {
        let answer = match with(&active)? {
            Claim::Optimum(answer) => answer,
            // Only all rows together can show that a problem is unbounded.
            Claim::Unbounded => return with(&rows),
            infeasible => return Ok(infeasible),
        };
        let depth = |&index: &usize| {
            (
                problem.rows[index].violation(&answer.x) / units.of_row(&problem.rows[index]),
                index,
            )
        };
        let mut violated: Vec<(f64, usize)> = waiting
            .iter()
            .map(depth)
            .filter(|(depth, _)| *depth > 0.0)
            .collect();
        if violated.is_empty() {
            return Ok(Claim::Optimum(answer));
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        active.extend(
            violated
                .iter()
                .take(active.len().max(50))
                .map(|&(_, index)| index),
        );
        active.sort_unstable();
        waiting.retain(|index| active.binary_search(index).is_err());
    }
}
