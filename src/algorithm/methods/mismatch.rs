//! Primal-dual dynamics on reformulation (4) of Cherukuri and Cortés (Allerton 2016), in which a
//! mismatch variable y for each row lets every agent hold a local share of that row.
//!
//! With step h, and `excess` measured from the agent's share of the row's limits:
//!
//! ```text
//! x⁺ = clip(x − h (f′(x) + aᵢᵀν))           a non-smooth cost takes its proximal step
//! y⁺ = y − h L ν
//! ν⁺ = h · excess(ν/h + aᵢ(2x⁺ − x) + L (2y⁺ − y))
//! ```
//!
//! This is Chambolle and Pock's method; it needs convex costs and a small enough h. `integrator:
//! euler` uses the old x and y in the last line, which leaves barely damped modes. A numeric step
//! runs exactly this, on the data as written; `auto` runs the variant in `tuned`.

use crate::algorithm::api::method::Builder;
use crate::algorithm::layout::block::{vectorised, with_scratch};
use crate::algorithm::{Array, Block, Field, Kernel, MULTIPLIERS, Method, Parameter, Setup};
use crate::problem::{Interval, Problem, Variable};

pub(crate) static METHOD: Method = {
    let mut method = Method::built_by(
        "mismatch",
        "primal-dual dynamics with mismatch variables (reformulation 4)",
        Builder::Blocks(build),
    )
    .with_parameters(&[Parameter::positive("step", "step of the primal-dual dynamics").shown_as("h"), INTEGRATOR])
    .assuming("convex costs, a reliable network");
    method.footprint = (9, 0);
    method
};

pub(crate) const INTEGRATOR: Parameter =
    Parameter::choice("integrator", &["extrapolated", "euler"], "whether multipliers see the new x");

pub(crate) const PRIMAL: usize = 0;
pub(crate) const DUAL: usize = 1;
pub(crate) const AHEAD: usize = 3;

pub(crate) const SHARED_FIELDS: [Field; 4] = [
    Field::per_variable("x"),
    Field::per_row("ν").sent_after(DUAL),
    Field::per_row("y"),
    Field::per_row("y ahead").sent_after(PRIMAL),
];

/// The multipliers see `old + extrapolation · (new − old)`.
pub(crate) fn extrapolation(setup: &Setup<'_>) -> f64 {
    if setup.choice("integrator") == "euler" { 0.0 } else { 2.0 }
}

/// One step of a variable against `price`: proximal if `exact` or the cost is not smooth.
pub(crate) fn descend(variable: &Variable, x: f64, price: f64, step: f64, exact: bool) -> f64 {
    if exact || !variable.cost.is_smooth(variable.limits) {
        return variable.proximal(price, x, step);
    }
    variable.limits.clip(x - step * (variable.cost.slope(x) + price))
}

/// One step of a multiplier: the proximal step of its share's interval.
#[inline(always)]
pub(crate) fn ascend(multiplier: f64, step: f64, level: f64, share: Interval) -> f64 {
    Interval::new(step * share.min, step * share.max).excess(multiplier + step * level)
}

struct Mismatch {
    fields: Vec<Field>,
    step: f64,
    extrapolation: f64,
    /// When all costs are quadratic: 2q, c, min and max in arrays of their own, which vectorise.
    quadratics: Option<[Array; 4]>,
}

fn build(setup: &mut Setup<'_>) -> Box<dyn Kernel> {
    let (layout, extrapolation) = (setup.layout, extrapolation(setup));
    let stable = stable_step(setup.problem());
    let step = match setup.explicit("step", stable) {
        None if extrapolation > 0.0 => return Box::new(super::mismatch_auto::Tuned::new(setup)),
        step => step.unwrap_or(stable),
    };
    if step > 3.0 * stable {
        setup.warn(format!("is only known to be stable here for steps up to {}", crate::text::short(stable)));
    }
    let variables = || layout.all().flat_map(|place| layout.own_variables(place));
    let columns: [fn(&Variable) -> f64; 4] =
        [|v| 2.0 * v.cost.quadratic, |v| v.cost.linear, |v| v.limits.min, |v| v.limits.max];
    let quadratics = variables()
        .all(|variable| variable.cost.extra.is_none())
        .then(|| columns.map(|column| Array::from_iter(64, variables().map(column))));
    let fields = SHARED_FIELDS.into_iter().chain([Field::per_variable("x ahead")]).collect();
    Box::new(Mismatch { fields, step, extrapolation, quadratics })
}

/// The largest h with `1/h − h ‖K‖² ≥ f″/2` (Condat and Vũ), where K = [diag(a), L].
fn stable_step(problem: &Problem) -> f64 {
    let mut squares = vec![0.0; problem.agent_count()];
    for (column, value) in problem.rows.iter().flat_map(|row| row.entries()) {
        squares[problem.agents.owner(column)] += value * value;
    }
    let degree = (0..problem.agent_count()).map(|agent| problem.graph.weighted_degree(agent)).fold(0.0, f64::max);
    let coupling = squares.into_iter().fold(f64::MIN_POSITIVE, f64::max) + 4.0 * degree * degree;
    let steepness =
        |variable: &Variable| Some(variable.cost.curvature_range(variable.limits).max).filter(|most| most.is_finite());
    let half = problem.variables().iter().filter_map(steepness).fold(0.0, f64::max) / 2.0;
    2.0 / (half + (half * half + 4.0 * coupling).sqrt())
}

impl Kernel for Mismatch {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn phases(&self) -> usize {
        2
    }

    fn update(&self, phase: usize, block: &Block<'_>, state: &mut [&mut [f64]]) {
        let [x, multipliers, y, y_ahead, x_ahead] = state else { return };
        let (step, reach, (min, max)) = (self.step, self.step * self.extrapolation, block.shares());
        with_scratch([if phase == PRIMAL { x.len() } else { multipliers.len() }], |[coupling]| {
            vectorised(
                #[inline(always)]
                || {
                    if phase == PRIMAL {
                        block.with_laplacian(MULTIPLIERS, [y, y_ahead], [], move |spread, [y, _], []| {
                            [y - step * spread, y - reach * spread]
                        });
                        block.pull(block.sent(MULTIPLIERS), coupling);
                        return self.move_x(block, x, x_ahead, coupling);
                    }
                    block.activity(x_ahead, coupling);
                    if block.layout.only_equalities {
                        // The same arithmetic as in `ascend`, without the comparisons.
                        return block.with_laplacian(
                            AHEAD,
                            [multipliers],
                            [coupling, min],
                            move |spread, [old], [activity, share]| [old + step * (activity + spread) - step * share],
                        );
                    }
                    block.with_laplacian(
                        AHEAD,
                        [multipliers],
                        [coupling, min, max],
                        move |spread, [old], [activity, min, max]| {
                            [ascend(old, step, activity + spread, Interval::new(min, max))]
                        },
                    );
                },
            );
        });
    }

    fn prepare(&self, _: &Block<'_>, _: &mut [&mut [f64]]) {}

    fn keeps_time(&self) -> bool {
        false
    }
}

impl Mismatch {
    #[inline(always)]
    fn move_x(&self, block: &Block<'_>, x: &mut [f64], ahead: &mut [f64], prices: &[f64]) {
        let (step, extrapolation, count) = (self.step, self.extrapolation, x.len());
        let (ahead, prices) = (&mut ahead[..count], &prices[..count]);
        let Some([curvatures, slopes, min, max]) = &self.quadratics else {
            for (index, variable) in block.each_variable().enumerate() {
                let next = descend(variable, x[index], prices[index], step, false);
                ahead[index] = x[index] + extrapolation * (next - x[index]);
                x[index] = next;
            }
            return;
        };
        let first = block.variables().start;
        let (curvatures, slopes, min, max) =
            (&curvatures[first..][..count], &slopes[first..][..count], &min[first..][..count], &max[first..][..count]);
        for index in 0..count {
            let old = x[index];
            let next = Interval::new(min[index], max[index])
                .clip(old - step * (curvatures[index] * old + slopes[index] + prices[index]));
            (x[index], ahead[index]) = (next, old + extrapolation * (next - old));
        }
    }
}
