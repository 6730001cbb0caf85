//! What the editor can change: the algorithm's parameters, the network's faults and the load.

use crate::algorithm::{Kind, Parameter, Value};
use crate::network::{Faults, MOST_BURST, MOST_DELAY};
use crate::run::{Change, Configuration};
use crate::text::short;
use crate::tui::player::Snapshot;

#[derive(Debug, Clone, Copy)]
pub(in crate::tui) enum Setting {
    Parameter(usize, Parameter),
    Loss,
    Delay,
    Activation,
    Quantization,
    Uptime,
    Burst,
    Load,
}

impl Setting {
    pub(in crate::tui) fn all(snapshot: &Snapshot) -> Vec<Self> {
        let parameters = snapshot
            .configuration
            .algorithm
            .method
            .parameters
            .iter()
            .enumerate()
            .map(|(index, &parameter)| Self::Parameter(index, parameter));
        parameters
            .chain([
                Self::Loss,
                Self::Delay,
                Self::Activation,
                Self::Quantization,
                Self::Uptime,
                Self::Burst,
                Self::Load,
            ])
            .collect()
    }

    /// Its name, range and meaning.
    pub(in crate::tui) fn describe(self) -> (&'static str, String, &'static str) {
        match self {
            Self::Parameter(_, parameter) => (parameter.name, parameter.range(), parameter.about),
            Self::Loss => ("loss", "0 to 1".into(), "chance that a message is lost"),
            Self::Delay => (
                "delay",
                format!("0 to {MOST_DELAY}"),
                "most iterations that a message is late",
            ),
            Self::Activation => (
                "activation",
                "above 0, at most 1".into(),
                "chance that an agent takes part",
            ),
            Self::Quantization => (
                "quantization",
                "0 or more".into(),
                "messages are rounded to multiples of this",
            ),
            Self::Uptime => (
                "uptime",
                "above 0, at most 1".into(),
                "chance that a link exists",
            ),
            Self::Burst => (
                "burst",
                "1 or more".into(),
                "mean length of a run of losses",
            ),
            Self::Load => (
                "load",
                "0 or more".into(),
                "as a multiple of the scenario's",
            ),
        }
    }

    pub(in crate::tui) fn value(self, configuration: &Configuration) -> Value {
        Value::Number(match self {
            Self::Parameter(index, _) => {
                return configuration
                    .algorithm
                    .values
                    .get(index)
                    .copied()
                    .unwrap_or(Value::Auto);
            }
            Self::Loss => configuration.faults.loss,
            Self::Delay => configuration.faults.delay as f64,
            Self::Activation => configuration.faults.activation,
            Self::Quantization => configuration.faults.quantization,
            Self::Uptime => configuration.faults.uptime,
            Self::Burst => configuration.faults.burst,
            Self::Load => configuration.load,
        })
    }

    /// Whether a number that is not negative lies in the range of a fault or of the load.
    fn allows(self, number: f64) -> bool {
        match self {
            Self::Loss => number <= 1.0,
            Self::Delay => number <= MOST_DELAY as f64 && number.fract() == 0.0,
            Self::Activation | Self::Uptime => number > 0.0 && number <= 1.0,
            Self::Burst => (1.0..=MOST_BURST).contains(&number),
            _ => number < 1e100,
        }
    }

    pub(super) fn parse(self, text: &str) -> Result<Value, String> {
        let (name, range, _) = self.describe();
        match self {
            Self::Parameter(_, parameter) => parameter.parse(text),
            _ => text
                .trim()
                .parse()
                .ok()
                .filter(|&number| number >= 0.0 && self.allows(number))
                .map(Value::Number)
                .ok_or(format!("`{name}` must be {range}, not `{text}`")),
        }
    }

    /// The change that sets `value`. `Auto` means the undisturbed value for faults and the load.
    pub(super) fn change(self, value: Value, faults: Faults) -> Change {
        let or = |default: f64| value.number().unwrap_or(default);
        match self {
            Self::Parameter(index, _) => Change::Parameter { index, value },
            Self::Loss => Change::Network(Faults {
                loss: or(0.0),
                ..faults
            }),
            Self::Delay => Change::Network(Faults {
                delay: or(0.0) as u64,
                ..faults
            }),
            Self::Activation => Change::Network(Faults {
                activation: or(1.0),
                ..faults
            }),
            Self::Quantization => Change::Network(Faults {
                quantization: or(0.0),
                ..faults
            }),
            Self::Uptime => Change::Network(Faults {
                uptime: or(1.0),
                ..faults
            }),
            Self::Burst => Change::Network(Faults {
                burst: or(1.0),
                ..faults
            }),
            Self::Load => Change::Load(or(1.0)),
        }
    }

    /// The next value up or down from `value`; `value` itself at the end of the range.
    pub(super) fn nudged(self, value: Value, direction: i32) -> Value {
        let number = value.number().unwrap_or(1.0);
        let sign = f64::from(direction);
        let next = match self {
            Self::Parameter(
                _,
                Parameter {
                    kind: Kind::Choice(choices),
                    ..
                },
            ) => {
                let place = choices
                    .iter()
                    .position(|&choice| Value::Choice(choice) == value)
                    .unwrap_or(0);
                return Value::Choice(
                    choices[(place + choices.len()).saturating_add_signed(direction as isize)
                        % choices.len()],
                );
            }
            Self::Parameter(
                _,
                Parameter {
                    kind: Kind::Between(low, high),
                    ..
                },
            ) => number + sign * (high - low) / 10.0,
            Self::Parameter(
                _,
                Parameter {
                    kind: Kind::Within(min, max),
                    ..
                },
            ) => {
                let next = if number == 0.0 {
                    0.01 * sign
                } else {
                    number * 1.5f64.powf(sign * number.signum())
                };
                next.clamp(min, max)
            }
            Self::Parameter(..) => number * 1.5f64.powi(direction),
            Self::Delay => number + sign,
            Self::Quantization if number == 0.0 => 1e-6 * sign,
            Self::Quantization => Some(number * 10f64.powi(direction))
                .filter(|next| *next > 5e-10)
                .unwrap_or(0.0),
            Self::Burst => (number * 2f64.powi(direction)).max(1.0),
            Self::Loss | Self::Activation | Self::Uptime | Self::Load => {
                ((number + 0.05 * sign) * 100.0).round() / 100.0
            }
        };
        self.parse(&short(next)).unwrap_or(value)
    }
}
