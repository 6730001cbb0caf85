//! Constraint generation. Of many dense inequality rows few bind, so they join the cone program
//! only once an answer violates them.

use super::cone_program::{Claim, ConeProgram};
use crate::cancel::Cancel;
use crate::problem::{Problem, Row, Scales};

/// With fewer entries in inequality rows, in all or in each, one solve with all of them is quicker.
const LEAST_ENTRIES: usize = 30_000;
const LEAST_ENTRIES_PER_ROW: usize = 20;
/// A round adds this many rows, or as many as there are already.
const BATCH: usize = 50;

pub(super) fn solve(problem: &Problem, scales: &Scales, cancel: &Cancel) -> Claim {
    let solve_with =
        |rows: &[usize]| ConeProgram::new(problem, rows, scales).solve(problem, cancel);
    let rows: Vec<usize> = (0..problem.rows.len())
        .filter(|&index| can_bind(&problem.rows[index], problem))
        .collect();
    let (mut working_set, mut waiting): (Vec<usize>, Vec<usize>) =
        (rows.iter()).partition(|&&index| problem.rows[index].limits.is_point());
    let entries = waiting
        .iter()
        .map(|&index| problem.rows[index].columns.len());
    if entries.sum::<usize>() < LEAST_ENTRIES.max(LEAST_ENTRIES_PER_ROW * waiting.len()) {
        return solve_with(&rows);
    }
    loop {
        let answer = match solve_with(&working_set) {
            Claim::Optimum(answer) => answer,
            // Only all rows together can show that a problem is unbounded.
            Claim::Unbounded => return solve_with(&rows),
            other => return other,
        };
        let depth =
            |index: usize| problem.rows[index].violation(&answer.x) / scales.rows[index].size;
        let mut violated: Vec<(f64, usize)> = (waiting.iter())
            .map(|&index| (depth(index), index))
            .filter(|(depth, _)| *depth > 0.0)
            .collect();
        if violated.is_empty() {
            return Claim::Optimum(answer);
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(working_set.len().max(BATCH));
        working_set.extend(violated.into_iter().map(|(_, index)| index));
        working_set.sort_unstable();
        waiting.retain(|index| working_set.binary_search(index).is_err());
    }
}

fn can_bind(row: &Row, problem: &Problem) -> bool {
    let reach = row.reach(problem.variables());
    !reach.is_point() && !row.limits.contains(reach)
}
