//! The likely cause of a bad run, and the change to try.

use super::Behaviour;
use crate::algorithm::{Kind, Value};
use crate::network::Faults;
use crate::problem::Spectrum;
use crate::run::{Change, Metrics, Run};
use crate::text::short;

#[derive(Debug, Clone)]
pub(crate) struct Advice {
    pub(crate) text: String,
    pub(crate) remedy: Option<Remedy>,
}

/// A change that the dashboard can make with one key.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Remedy {
    Edit(Change),
    SwitchToDefault,
}

fn advice(text: impl Into<String>, remedy: Option<Remedy>) -> Option<Advice> {
    Some(Advice {
        text: text.into(),
        remedy,
    })
}

pub(crate) fn advise(
    behaviour: Behaviour,
    run: &Run,
    metrics: &Metrics,
    spectrum: Option<&Spectrum>,
) -> Option<Advice> {
    use Behaviour::{Diverging, Oscillating, Slow, Split, Stalled};
    if !matches!(behaviour, Diverging | Oscillating | Slow | Stalled | Split) {
        return None;
    }
    let (situation, problem) = (run.situation(), run.problem());
    let (method, faults) = (situation.algorithm.method, situation.faults);
    let (parts, default) = (
        situation.parts_if_split(problem),
        crate::algorithm::default_for(problem),
    );
    if behaviour != Diverging && !parts.is_empty() {
        let part = |agent: usize| {
            parts
                .iter()
                .position(|part| part.binary_search(&agent).is_ok())
        };
        let bridge = situation
            .cut
            .iter()
            .find(|&&(a, b)| part(a).zip(part(b)).is_some_and(|(a, b)| a != b));
        let mend = bridge
            .map(|&(a, b)| Change::Restore(a, b))
            .or(problem.absent.first().map(|&agent| Change::Join(agent)));
        return advice(
            "parts that cannot talk cannot agree; reconnect them",
            mend.map(Remedy::Edit),
        );
    }
    if behaviour != Diverging && faults.quantization > 0.0 {
        let finer = Change::Network(Faults {
            quantization: faults.quantization * 1e-3,
            ..faults
        });
        return advice(
            "rounding of messages limits accuracy; try finer quantization",
            Some(Remedy::Edit(finer)),
        );
    }
    if faults.loss > 0.9 {
        return advice(
            "hardly any message arrives; lower the loss",
            Some(Remedy::Edit(Change::Network(Faults {
                loss: 0.5,
                ..faults
            }))),
        );
    }
    if faults.any() && !method.survives_faults {
        return advice(
            format!(
                "{} needs a reliable network; try {}",
                method.name, default.name
            ),
            Some(Remedy::SwitchToDefault),
        );
    }
    if let Some(found) = blame_parameter(run, behaviour) {
        return Some(found);
    }
    if method.written.is_some() && behaviour != Diverging && !problem.absent.is_empty() {
        return advice(
            "an agent has left with its state, which spoils any sum that the equations track",
            None,
        );
    }
    if method.written.is_some() && behaviour != Slow {
        let what = if behaviour == Stalled {
            "the equations and the multiplier's sign"
        } else {
            "the equations"
        };
        return advice(
            format!("search the parameters with `optop tune`, or check {what}"),
            None,
        );
    }
    if behaviour == Diverging
        && !problem
            .variables()
            .iter()
            .all(|variable| variable.limits.is_finite())
    {
        return advice(
            "the cost may have no minimum; give every variable a min and a max",
            None,
        );
    }
    if behaviour == Diverging {
        return match method.is(default) {
            true => advice(
                "the rows may be in conflict; `optop solve` names them",
                None,
            ),
            false => advice(
                format!("{} is unstable here; try {}", method.name, default.name),
                Some(Remedy::SwitchToDefault),
            ),
        };
    }
    if metrics.is_at_edge {
        return advice(
            "the multipliers all but cancel: the rows are barely feasible, or barely not",
            None,
        );
    }
    let bottleneck = spectrum.filter(|spectrum| {
        spectrum.connectivity < 0.02 * spectrum.largest()
            && metrics.disagreement >= 0.3 * metrics.residual()
    });
    if let Some((spectrum, (a, b))) =
        bottleneck.and_then(|spectrum| Some((spectrum, spectrum.bottleneck?)))
    {
        let (a, b) = (problem.agents.name(a), problem.agents.name(b));
        return advice(
            format!(
                "link {a}–{b} is the bottleneck (λ₂ {}); add links beside it",
                short(spectrum.connectivity)
            ),
            None,
        );
    }
    if !method.is(default) {
        return advice(
            format!(
                "{} is slow on such problems; try {}",
                method.name, default.name
            ),
            Some(Remedy::SwitchToDefault),
        );
    }
    advice(
        if problem.is_strictly_convex() {
            "the rows may be nearly dependent; give it time"
        } else {
            "flat or straight costs cause plateaus; give it time"
        },
        None,
    )
}

/// Blames a value that the user chose, if one is far from what `auto` would take.
fn blame_parameter(run: &Run, behaviour: Behaviour) -> Option<Advice> {
    let unstable = matches!(behaviour, Behaviour::Diverging | Behaviour::Oscillating);
    let algorithm = &run.situation().algorithm;
    let automatic = run.automatic_values();
    let set = |index: usize, value: Value| Some(Remedy::Edit(Change::Parameter { index, value }));
    let suspects = algorithm
        .method
        .parameters
        .iter()
        .enumerate()
        .filter(|&(index, _)| ![Value::Auto, automatic[index]].contains(&algorithm.values[index]));
    let suspicion = |index: usize| match (algorithm.values[index], automatic[index]) {
        (Value::Number(own), Value::Number(usual)) => (own / usual).ln().abs(),
        _ => {
            if unstable {
                f64::INFINITY
            } else {
                0.0
            }
        }
    };
    let (index, parameter) = suspects.max_by(|a, b| suspicion(a.0).total_cmp(&suspicion(b.0)))?;
    let (name, own) = (parameter.name, algorithm.values[index]);
    match (parameter.kind, own, automatic[index]) {
        (Kind::Choice(_), _, usual) => advice(
            format!("{own} barely damps the modes; try {name} {usual}"),
            set(index, usual),
        ),
        (_, Value::Number(number), Value::Number(usual))
            if unstable && number > usual && name != "rho" =>
        {
            let safe = Value::Number(two_digits_down(usual));
            advice(
                format!("{name} {own} is too large; try {safe}"),
                set(index, safe),
            )
        }
        (_, Value::Number(number), Value::Number(usual))
            if !(0.2..=5.0).contains(&(number / usual)) =>
        {
            advice(
                format!(
                    "{name} {own} is too {}; try auto",
                    if number > usual { "large" } else { "small" }
                ),
                set(index, Value::Auto),
            )
        }
        _ => None,
    }
}

fn two_digits_down(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    format!("{:.1e}", (value / unit + 1e-9).floor() * unit)
        .parse()
        .unwrap_or(value)
}
