//! The steps that the primal-dual methods share.

use crate::{Interval, Parameter, Setup, Variable};

/// The phases of an iteration.
pub(crate) const PRIMAL: usize = 0;
pub(crate) const DUAL: usize = 1;

pub(crate) const PARAMETERS: &[Parameter] = &[
    Parameter::positive("step", "step of the primal-dual dynamics").shown_as("h"),
    Parameter::choice(
        "integrator",
        &["extrapolated", "euler"],
        "whether multipliers see the new x",
    ),
];

/// The multipliers see `old + extrapolation · (new − old)`.
pub(crate) fn extrapolation(setup: &Setup<'_>) -> f64 {
    if setup.choice("integrator") == "euler" {
        0.0
    } else {
        2.0
    }
}

/// A gradient step of a variable against `price`, or a proximal one if its cost is not smooth.
pub(crate) fn descend(variable: &Variable, x: f64, price: f64, step: f64) -> f64 {
    if variable.cost().is_smooth(variable.limits()) {
        variable
            .limits()
            .clip(x - step * (variable.cost().slope(x) + price))
    } else {
        variable.proximal(price, x, step)
    }
}

/// One step of a multiplier: the proximal step of its share's interval.
#[inline(always)]
pub(crate) fn ascend(multiplier: f64, step: f64, level: f64, share: Interval) -> f64 {
    Interval::new(step * share.min, step * share.max).excess(multiplier + step * level)
}
