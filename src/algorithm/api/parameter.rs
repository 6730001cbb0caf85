//! An algorithm's parameters: declared once, then used by the reader, the editor and the search.

use crate::text::{same_keyword, significant, suggestion};

/// A parameter that users can set in a scenario, edit live and search with `optop tune`.
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub(crate) name: &'static str,
    /// What the dashboard's header calls it.
    pub(crate) symbol: &'static str,
    pub(crate) about: &'static str,
    pub(crate) kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Positive,
    /// Above the first end, up to the second.
    Between(f64, f64),
    /// From the first end to the second, which may be infinite.
    Within(f64, f64),
    /// The first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Value {
    Auto,
    Number(f64),
    Choice(&'static str),
}

impl Parameter {
    /// Any number above 0. The search tries orders of magnitude around its automatic value.
    pub const fn positive(name: &'static str, about: &'static str) -> Self {
        Self {
            name,
            symbol: name,
            about,
            kind: Kind::Positive,
        }
    }

    /// A number above `low` and at most `high`.
    pub const fn between(name: &'static str, low: f64, high: f64, about: &'static str) -> Self {
        Self {
            name,
            symbol: name,
            about,
            kind: Kind::Between(low, high),
        }
    }

    /// A number from `min` to `max`, which may be infinite.
    pub const fn within(name: &'static str, min: f64, max: f64, about: &'static str) -> Self {
        Self {
            name,
            symbol: name,
            about,
            kind: Kind::Within(min, max),
        }
    }

    /// One of `choices`, of which the first is the default.
    pub const fn choice(
        name: &'static str,
        choices: &'static [&'static str],
        about: &'static str,
    ) -> Self {
        Self {
            name,
            symbol: name,
            about,
            kind: Kind::Choice(choices),
        }
    }

    /// What the dashboard's header calls it, such as `ρ`.
    pub const fn shown_as(mut self, symbol: &'static str) -> Self {
        self.symbol = symbol;
        self
    }

    pub(crate) fn range(&self) -> String {
        match self.kind {
            Kind::Positive => "above 0".into(),
            Kind::Between(low, high) => format!("above {low}, at most {high}"),
            Kind::Within(min, max) => match (min.is_finite(), max.is_finite()) {
                (true, true) => format!("from {min} to {max}"),
                (true, false) => format!("from {min} up"),
                (false, true) => format!("up to {max}"),
                (false, false) => "of any size".into(),
            },
            Kind::Choice(choices) => choices.join(" or "),
        }
    }

    pub(crate) fn parse(&self, text: &str) -> Result<Value, String> {
        if same_keyword(text, "auto") {
            return Ok(Value::Auto);
        }
        let (low, high) = match self.kind {
            Kind::Positive => (0.0, f64::MAX),
            Kind::Between(low, high) => (low, high),
            Kind::Within(min, max) => (min.next_down(), max.min(f64::MAX)),
            Kind::Choice(choices) => {
                let choice = choices.iter().find(|choice| same_keyword(text, choice));
                let unknown = || {
                    format!(
                        "unknown {} `{text}`; {}",
                        self.name,
                        suggestion(text, choices.iter().copied())
                    )
                };
                return choice
                    .map(|choice| Value::Choice(choice))
                    .ok_or_else(unknown);
            }
        };
        match text.trim().parse::<f64>() {
            Ok(number) if low < number && number <= high => Ok(Value::Number(number)),
            _ => {
                let hint = if text.contains(',') {
                    " with a decimal point"
                } else {
                    ""
                };
                Err(format!(
                    "`{}` must be `auto` or a number {}{hint}, not `{text}`",
                    self.name,
                    self.range()
                ))
            }
        }
    }
}

impl Value {
    pub(crate) fn number(self) -> Option<f64> {
        if let Self::Number(number) = self {
            Some(number)
        } else {
            None
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => out.pad("auto"),
            Self::Number(number) => out.pad(&significant(*number, 3)),
            Self::Choice(choice) => out.pad(choice),
        }
    }
}
