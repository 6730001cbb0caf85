//! The live buses, generators and branches of a MATPOWER case, checked.

use std::collections::HashMap;

use super::data::{Matrix, Struct, Value};
use crate::problem::tolerance::LARGEST_INPUT;
use crate::problem::{Cost, ExtraTerms, Interval, Variable};
use crate::scenario::document::keys::GridSpec;
use crate::scenario::draft::{closed, piecewise_cost};
use crate::scenario::text::LineError;

const REFERENCE_BUS: f64 = 3.0;
const ISOLATED_BUS: f64 = 4.0;

pub(super) struct Bus {
    pub(super) number: u64,
    pub(super) area: u64,
    /// Demand and shunt conductance, in MW.
    pub(super) load: f64,
    /// What DC lines lose here whatever they carry. It does not follow the load.
    pub(super) loss: f64,
    pub(super) is_reference: bool,
}

/// Also a DC line, whose variable is what it takes from `bus`.
pub(super) struct Generator {
    /// Its `gen_name`.
    pub(super) name: Option<String>,
    pub(super) bus: usize,
    /// For a DC line: the far bus, and the share that arrives there.
    pub(super) delivery: Option<(usize, f64)>,
    pub(super) variable: Variable,
}

impl Generator {
    /// What a unit of its variable puts into each bus.
    pub(super) fn injections(&self) -> impl Iterator<Item = (usize, f64)> {
        std::iter::once((self.bus, if self.delivery.is_some() { -1.0 } else { 1.0 }))
            .chain(self.delivery)
    }
}

pub(super) struct Branch {
    pub(super) from: usize,
    pub(super) to: usize,
    /// 0 for a tie, which has x = 0.
    pub(super) susceptance: f64,
    /// The phase shift in radians, times the base power.
    pub(super) shift: f64,
    pub(super) limit: Option<f64>,
    /// On the difference of its buses' angles, in the same unit as the shift.
    pub(super) angles: Interval,
    pub(super) line: Option<usize>,
}

impl Branch {
    pub(super) fn is_tie(&self) -> bool {
        self.susceptance == 0.0
    }
}

#[derive(Default)]
pub(super) struct Case {
    pub(super) buses: Vec<Bus>,
    pub(super) generators: Vec<Generator>,
    /// The names that the generators out of service would go by.
    pub(super) idle: Vec<String>,
    pub(super) branches: Vec<Branch>,
    pub(super) warnings: Vec<String>,
}

/// One row of one of the case's matrices.
#[derive(Clone, Copy)]
struct MatrixRow<'a> {
    table: &'static str,
    matrix: &'a Matrix,
    index: usize,
}

impl MatrixRow<'_> {
    fn error(self, message: impl std::fmt::Display) -> LineError {
        LineError::at(
            self.matrix.line(self.index),
            format!("{} row {}: {message}", self.table, self.index + 1),
        )
    }

    /// Columns count from 1, as in MATPOWER's manual.
    fn limit(self, column: usize, name: &str) -> Result<f64, LineError> {
        match self.matrix.row(self.index).get(column - 1) {
            None => Err(self.error(format!("{name} (column {column}) is missing"))),
            Some(value) if value.is_nan() => Err(self.error(format!("{name} is NaN"))),
            Some(value) => Ok(if value.abs() < LARGEST_INPUT {
                *value
            } else {
                f64::INFINITY.copysign(*value)
            }),
        }
    }

    fn number(self, column: usize, name: &str) -> Result<f64, LineError> {
        self.limit(column, name).and_then(|value| {
            if value.is_finite() {
                Ok(value)
            } else {
                Err(self.error(format!("{name} must be finite")))
            }
        })
    }

    fn limits(self, min: usize, max: usize) -> Result<Interval, LineError> {
        let limits = Interval::new(self.limit(min, "Pmin")?, self.limit(max, "Pmax")?);
        closed(limits).ok_or_else(|| {
            self.error(format!(
                "Pmin ({}) is above Pmax ({})",
                limits.min, limits.max
            ))
        })
    }

    /// The live bus that a column names, or `None` for an isolated one.
    fn bus(
        self,
        column: usize,
        name: &str,
        places: &HashMap<u64, Option<usize>>,
    ) -> Result<Option<usize>, LineError> {
        let number = self.number(column, name)?;
        let place = places
            .get(&(number as u64))
            .filter(|_| number >= 0.0 && number.fract() == 0.0);
        place
            .copied()
            .ok_or_else(|| self.error(format!("there is no bus {number}")))
    }
}

impl Case {
    pub(super) fn new(data: &Struct, spec: &GridSpec) -> Result<Self, LineError> {
        let models_dc_lines = spec.dc_lines == Some(true);
        let mut case = Self::default();
        let places = case.read_buses(&records(data, "bus", "so it is no MATPOWER case")?)?;
        let base = data
            .get("baseMVA")
            .and_then(|base| base.matrix().ok()?.scalar().ok());
        let base = base
            .filter(|base| *base > 0.0 && *base < LARGEST_INPUT)
            .ok_or(LineError::whole(
                "the case needs `baseMVA`, a number above 0",
            ))?;
        let branches = records(data, "branch", "so it has no grid")?;
        let has_angles = spec.angle_limits != Some(false) && !case.predates_angles(data, &branches);
        case.read_branches(&branches, &places, base, |record| {
            if has_angles {
                angles(record)
            } else {
                Ok(Interval::FREE)
            }
        })?;
        let costs = records(
            data,
            "gencost",
            "so there is nothing to minimise: it is a power-flow case",
        )?;
        let generators = records(data, "gen", "so it has no agents")?;
        let names = case.generator_names(data, generators.len());
        case.read_generators(&generators, &costs, &names, &places)?;
        if models_dc_lines {
            case.read_dc_lines(
                &optional_records(data, "dcline")?,
                &optional_records(data, "dclinecost")?,
                &places,
            )?;
        }
        case.warnings
            .extend(super::unmodelled::warnings(data, models_dc_lines));
        Ok(case)
    }

    /// Version 1 has flows in the columns that later held angles. Without a `version`, MATPOWER
    /// goes by the width of `gen`.
    fn predates_angles(&mut self, data: &Struct, branches: &[MatrixRow<'_>]) -> bool {
        let is_old = match data.get("version") {
            Some(Value::Text(version)) => &**version == "1",
            Some(_) => false,
            None => data
                .get("gen")
                .is_some_and(|own| own.matrix().is_ok_and(|own| own.columns < 21)),
        };
        if is_old
            && branches.iter().any(|&record| {
                record.matrix.columns == 13 && angles(record).is_ok_and(|own| own != Interval::FREE)
            })
        {
            self.warnings.push("the case counts as version 1, so its angle limits are ignored, as in MATPOWER; set its `version` to '2'".into());
        }
        is_old
    }

    /// One for each row of `gen`, or none.
    fn generator_names(&mut self, data: &Struct, count: usize) -> Vec<String> {
        let Some(Value::Text(text)) = data.get(super::names::FIELD) else {
            return Vec::new();
        };
        let names: Vec<String> = text
            .split('\n')
            .map(|name| crate::text::printable(name.trim()))
            .collect();
        if names.len() == count {
            return names;
        }
        self.warnings.push(format!(
            "`gen_name` has {} names for {count} generators, so they go only by their buses",
            names.len()
        ));
        Vec::new()
    }

    fn read_dc_lines(
        &mut self,
        records: &[MatrixRow<'_>],
        costs: &[MatrixRow<'_>],
        places: &HashMap<u64, Option<usize>>,
    ) -> Result<(), LineError> {
        if !costs.is_empty() && costs.len() < records.len() {
            return Err(LineError::whole(format!(
                "dclinecost has {} rows, but there are {} DC lines",
                costs.len(),
                records.len()
            )));
        }
        for record in records {
            let ends = (
                record.bus(1, "fbus", places)?,
                record.bus(2, "tbus", places)?,
            );
            let ((Some(bus), Some(to)), true) = (ends, record.number(3, "status")? > 0.0) else {
                continue;
            };
            let loss = record.number(16, "loss0")?;
            let share = 1.0 - record.number(17, "loss1")?;
            let limits = intake(record.limits(10, 11)?, loss, share).ok_or_else(|| {
                record.error("with its losses, no flow lies within Pmin and Pmax")
            })?;
            let cost = costs
                .get(record.index)
                .map_or(Ok(Cost::default()), |own| cost(*own, limits))?;
            self.buses[to].loss += loss;
            let delivery = Some((to, share));
            self.generators.push(Generator {
                name: None,
                bus,
                delivery,
                variable: Variable::new(cost, limits),
            });
        }
        Ok(())
    }

    fn read_buses(
        &mut self,
        records: &[MatrixRow<'_>],
    ) -> Result<HashMap<u64, Option<usize>>, LineError> {
        let mut places = HashMap::new();
        for record in records {
            let number = record.number(1, "the bus number")?;
            let kind = record.number(2, "the bus type")?;
            if number < 0.0 || number.fract() != 0.0 {
                return Err(record.error(format!("the bus number {number} is not a whole number")));
            }
            let live = kind != ISOLATED_BUS;
            if places
                .insert(number as u64, live.then_some(self.buses.len()))
                .is_some()
            {
                return Err(record.error(format!("bus {number} is listed twice")));
            }
            if live {
                let load = record.number(3, "Pd")? + record.number(5, "Gs")?;
                self.buses.push(Bus {
                    number: number as u64,
                    area: record.number(7, "the area").unwrap_or(1.0) as u64,
                    load,
                    loss: 0.0,
                    is_reference: kind == REFERENCE_BUS,
                });
            }
        }
        Ok(places)
    }

    fn read_branches(
        &mut self,
        records: &[MatrixRow<'_>],
        places: &HashMap<u64, Option<usize>>,
        base: f64,
        angles: impl Fn(MatrixRow<'_>) -> Result<Interval, LineError>,
    ) -> Result<(), LineError> {
        for record in records {
            let ends = (
                record.bus(1, "fbus", places)?,
                record.bus(2, "tbus", places)?,
            );
            let ((Some(from), Some(to)), true) = (ends, record.number(11, "status")? != 0.0) else {
                continue;
            };
            let tap = record.number(9, "the tap ratio")?;
            let rate = record.limit(6, "rateA")?;
            if rate < 0.0 {
                return Err(record.error("rateA is negative; 0 means no limit"));
            }
            let susceptance = 1.0 / (record.number(4, "x")? * if tap == 0.0 { 1.0 } else { tap });
            self.branches.push(Branch {
                from,
                to,
                susceptance: if susceptance.is_finite() {
                    susceptance
                } else {
                    0.0
                },
                angles: angles(*record)?.scaled(1f64.to_radians() * base),
                shift: record.number(10, "the phase shift")?.to_radians() * base,
                limit: (rate > 0.0 && rate.is_finite()).then_some(rate),
                line: record.matrix.line(record.index),
            });
        }
        Ok(())
    }

    fn read_generators(
        &mut self,
        records: &[MatrixRow<'_>],
        costs: &[MatrixRow<'_>],
        names: &[String],
        places: &HashMap<u64, Option<usize>>,
    ) -> Result<(), LineError> {
        if costs.len() < records.len() {
            return Err(LineError::at(
                costs.first().and_then(|cost| cost.matrix.line(0)),
                format!(
                    "gencost has {} rows, but there are {} generators",
                    costs.len(),
                    records.len()
                ),
            ));
        }
        if ![1, 2]
            .map(|times| times * records.len())
            .contains(&costs.len())
        {
            self.warnings.push(format!(
                "gencost has {} rows for {} generators; if one was removed without its cost, the later ones have the wrong costs",
                costs.len(),
                records.len()
            ));
        }
        for (record, cost_record) in records.iter().zip(costs) {
            let name = names.get(record.index).cloned();
            let (Some(bus), true) = (
                record.bus(1, "the bus", places)?,
                record.number(8, "status")? > 0.0,
            ) else {
                self.idle.push(format!("g{}", record.number(1, "the bus")?));
                self.idle.extend(name);
                continue;
            };
            let limits = record.limits(10, 9)?;
            self.generators.push(Generator {
                name,
                bus,
                delivery: None,
                variable: Variable::new(cost(*cost_record, limits)?, limits),
            });
        }
        if self.generators.is_empty() {
            Err(LineError::whole("no generator is in service"))
        } else {
            Ok(())
        }
    }
}

fn optional_records<'a>(
    data: &'a Struct,
    table: &'static str,
) -> Result<Vec<MatrixRow<'a>>, LineError> {
    if data.get(table).is_some() {
        records(data, table, "")
    } else {
        Ok(Vec::new())
    }
}

/// The rows of a table. If it is missing, the error ends with `consequence`.
fn records<'a>(
    data: &'a Struct,
    table: &'static str,
    consequence: &str,
) -> Result<Vec<MatrixRow<'a>>, LineError> {
    let value = data.get(table).ok_or_else(|| {
        LineError::whole(format!("the case has no `{table}` matrix, {consequence}"))
    })?;
    let matrix = value
        .matrix()
        .map_err(|reason| LineError::whole(format!("cannot read `{table}`: {reason}")))?;
    Ok((0..matrix.rows)
        .map(|index| MatrixRow {
            table,
            matrix,
            index,
        })
        .collect::<Vec<_>>())
}

/// The limits on what a DC line takes in, x, if `share` · x − `loss` arrives. As in MATPOWER's
/// `toggle_dcline`, a negative limit holds for what arrives, since the line then runs backwards.
fn intake(limits: Interval, loss: f64, share: f64) -> Option<Interval> {
    let end = |limit: f64| {
        if limit < 0.0 {
            (limit + loss) / share
        } else {
            limit
        }
    };
    closed(Interval::new(end(limits.min), end(limits.max)))
        .filter(|_| share > 0.0 || limits.min >= 0.0)
}

/// In degrees. As in MATPOWER, two zeros mean no limit, and so does an end beyond ±360°, or both at
/// it.
fn angles(record: MatrixRow<'_>) -> Result<Interval, LineError> {
    let values = record.matrix.row(record.index);
    let given = |column: usize| values.get(column - 1).copied().filter(|own| !own.is_nan());
    let min = given(12).unwrap_or(f64::NEG_INFINITY);
    let max = given(13).unwrap_or(f64::INFINITY);
    if (min, max) == (0.0, 0.0) || min <= -360.0 && max >= 360.0 {
        return Ok(Interval::FREE);
    }
    if min > max || min == f64::INFINITY || max == f64::NEG_INFINITY {
        return Err(record.error(format!(
            "angmin ({min}) is above angmax ({max}); `grid.angle_limits: false` ignores both"
        )));
    }
    Ok(Interval::new(
        if min < -360.0 { f64::NEG_INFINITY } else { min },
        if max > 360.0 { f64::INFINITY } else { max },
    ))
}

fn cost(record: MatrixRow<'_>, limits: Interval) -> Result<Cost, LineError> {
    let model = record.number(1, "the cost model")?;
    let count = record.number(4, "NCOST")?;
    if (model != 1.0 && model != 2.0) || count < 0.0 || count.fract() != 0.0 {
        return Err(record.error(
            "the model must be 1 (piecewise linear) or 2 (polynomial), and NCOST a whole number",
        ));
    }
    let length = (count as usize).saturating_mul(if model == 1.0 { 2 } else { 1 });
    let mut values: Vec<f64> = (0..length)
        .map(|place| record.number(5 + place, "a value that NCOST announces"))
        .collect::<Result<_, _>>()?;
    if model == 1.0 {
        let points: Vec<_> = values
            .chunks_exact(2)
            .map(|point| (point[0], point[1]))
            .collect();
        return piecewise_cost(&points, limits).map_err(|message| record.error(message));
    }
    values.reverse();
    values.resize(values.len().max(3), 0.0);
    if values[2] < 0.0 && !limits.is_point() {
        return Err(record.error(format!(
            "the cost is not convex: its quadratic term is {}",
            values[2]
        )));
    }
    // A fixed generator's cost is a constant, however it bends.
    let concave = values[2].min(0.0);
    let mut constant = values[0]
        + if concave < 0.0 {
            concave * limits.min * limits.min
        } else {
            0.0
        };
    let higher: Vec<(f64, f64)> = values
        .iter()
        .zip(0..)
        .skip(3)
        .filter(|(value, _)| **value != 0.0)
        .map(|(&value, power)| (value, f64::from(power)))
        .collect();
    let power = match higher[..] {
        [] => None,
        [term] if term.0 > 0.0 && limits.min >= 0.0 => Some(term),
        _ if limits.is_point() => {
            constant += higher
                .iter()
                .map(|(scale, power)| scale * limits.min.powf(*power))
                .sum::<f64>();
            if !constant.is_finite() {
                return Err(record.error("the cost overflows"));
            }
            None
        }
        _ => {
            return Err(record
                .error("beyond the quadratic, a cost may have only one term, which must be positive, with Pmin ≥ 0"));
        }
    };
    Ok(
        Cost::polynomial(values[2] - concave, values[1], constant).with_terms(ExtraTerms {
            power,
            ..ExtraTerms::default()
        }),
    )
}
