//! Steps of a parameter by the arrow keys. The steps from `auto` are counted, so that as many steps
//! back return to `auto` itself, and not to its number.

use std::collections::HashMap;

use super::Setting;
use crate::algorithm::Value;
use crate::run::Run;

/// For each parameter: the value that the last nudge gave, and the net steps since `auto`.
#[derive(Default)]
pub(super) struct Nudges(HashMap<&'static str, (Value, i32)>);

impl Nudges {
    /// The value of `setting` one step up or down.
    pub(super) fn next(&mut self, setting: Setting, run: &Run, direction: i32) -> Value {
        let present = setting.value(run.configuration());
        let Setting::Parameter(index, parameter) = setting else {
            return setting.nudged(present, direction);
        };
        let last = self
            .0
            .remove(parameter.name)
            .filter(|last| last.0 == present);
        let (from, steps) = match present {
            Value::Auto => (run.automatic_values().get(index).copied(), Some(0)),
            value => (Some(value), last.map(|last| last.1)),
        };
        let next = setting.nudged(from.unwrap_or(present), direction);
        let Some(steps) = steps else {
            return next;
        };
        if steps + direction == 0 {
            return Value::Auto;
        }
        // A step that the end of the range blocks is not counted.
        let steps = if next == present {
            steps
        } else {
            steps + direction
        };
        self.0.insert(parameter.name, (next, steps));
        next
    }
}
