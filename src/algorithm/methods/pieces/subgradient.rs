//! What the methods with shrinking steps, and others that need compact limits, have in common.

use crate::{Agent, Parameter, Problem, Setup, Variable};

pub(crate) const DECAY: Parameter =
    Parameter::between("decay", 0.5, 1.0, "steps shrink as 1 / k^decay");

#[derive(Clone, Copy)]
pub(crate) struct Decay(f64);

impl Decay {
    pub(crate) fn new(setup: &mut Setup<'_>) -> Self {
        Self(setup.number("decay", 0.55))
    }

    /// This iteration's step as a share of the first.
    pub(crate) fn now(self, agent: &Agent<'_>) -> f64 {
        (agent.iteration() as f64 + 1.0).powf(-self.0)
    }
}

/// The name of the first variable that lacks a limit and is `such`.
pub(crate) fn unlimited(problem: &Problem, such: impl Fn(&Variable) -> bool) -> Option<String> {
    let found = problem
        .variables()
        .iter()
        .position(|variable| !variable.limits().is_finite() && such(variable));
    found.map(|variable| problem.variable_name(variable))
}

pub(crate) fn expect_finite_limits(setup: &mut Setup<'_>) {
    if let Some(name) = unlimited(setup.problem(), |_| true) {
        setup.warn(format!(
            "assumes a finite min and max for every variable, which `{name}` lacks"
        ));
    }
}
