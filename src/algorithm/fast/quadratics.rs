//! Quadratic costs and limits in arrays of their own, which vectorise.

use crate::algorithm::layout::{Array, Block};
use crate::problem::{Interval, Problem, Variable};

/// 2q, c, min and max.
pub(super) struct Quadratics([Array; 4]);

impl Quadratics {
    /// `None` unless all costs are quadratic.
    pub(super) fn of(problem: &Problem, agents: &[u32]) -> Option<Self> {
        let variables = || {
            agents
                .iter()
                .flat_map(|&agent| &problem.variables()[problem.agents.columns(agent as usize)])
        };
        let columns: [fn(&Variable) -> f64; 4] = [
            |v| 2.0 * v.cost.quadratic,
            |v| v.cost.linear,
            |v| v.limits.min,
            |v| v.limits.max,
        ];
        let are_quadratic = variables().all(|variable| variable.cost.extra.is_none());
        are_quadratic
            .then(|| Self(columns.map(|column| Array::from_iter(64, variables().map(column)))))
    }

    /// Calls `visit(index, curvature, slope at 0, limits)` for the first `count` variables of
    /// `block`.
    #[inline(always)]
    pub(super) fn for_each(
        &self,
        block: &Block<'_>,
        count: usize,
        mut visit: impl FnMut(usize, f64, f64, Interval),
    ) {
        let first = block.variables().start;
        let [curvatures, slopes, min, max] = &self.0;
        let curvatures = &curvatures[first..][..count];
        let slopes = &slopes[first..][..count];
        let min = &min[first..][..count];
        let max = &max[first..][..count];
        for index in 0..count {
            visit(
                index,
                curvatures[index],
                slopes[index],
                Interval::new(min[index], max[index]),
            );
        }
    }
}
