//! Iterative refinement: the error of an answer, magnified into a quadratic program of its own.
//!
//! The solver is accurate relative to the largest costs, so a cheap market beside a dear one comes out
//! rough. Here the origin moves to the answer, costs become reduced costs, and each variable gets a unit
//! in which its reduced cost is about as large as the error that is left. Curved costs become their
//! Taylor series, so on them a round is a step of Newton's method.

use super::cone_program::{Answer, Units};
use super::kkt::{Checker, Pull};
use crate::problem::{Agents, Cost, Coupling, Graph, Interval, Problem, Row, Variable};

/// Errors below this share of their terms are rounding, and are not magnified.
pub(super) const ROUNDING: f64 = 1e-14;
/// A round moves a variable by at most this many of its sizes, and this many of its new units.
const TRUSTED_SIZES: f64 = 10.0;
const TRUSTED_UNITS: f64 = 1e4;

pub(super) struct Zoom<'a> {
    original: Checker<'a>,
    /// Its variables are the moves from the origin: the parts of each original one, and then each row's slack.
    pub(super) problem: Problem,
    pub(super) units: Units,
    origin: Answer,
    /// Where each original variable's parts begin.
    starts: Vec<usize>,
    /// For each row that has one, its slack and the moves that take that to a limit.
    slacks: Vec<Option<(usize, Interval)>>,
}

/// A smooth stretch of a move, before it has a unit.
struct Part {
    slope: f64,
    curvature: f64,
    room: Interval,
    /// The size of the variable now, and the largest that it is likely to get.
    size: f64,
    reach: f64,
}

impl Part {
    /// The cost that a move of up to `size` could save.
    fn error(&self) -> f64 {
        let room = if self.slope > 0.0 {
            -self.room.min
        } else {
            self.room.max
        };
        if self.slope == 0.0 {
            0.0
        } else {
            self.slope.abs() * room.min(self.size).min(self.slope.abs() / self.curvature)
        }
    }
}

impl<'a> Zoom<'a> {
    /// A row within the share `met` of a limit counts as on it.
    pub(super) fn new(checker: Checker<'a>, answer: &Answer, met: f64) -> Self {
        let (problem, x) = (checker.problem, &answer.x);
        let (checks, pulls) = checker.rows_and_pulls(x, &answer.multipliers);
        let (mut parts, mut starts) = (Vec::new(), vec![0]);
        for (column, &pull) in pulls.iter().enumerate() {
            parts.extend(self::parts(checker, column, x[column], pull));
            starts.push(parts.len());
        }
        let (mut rows, mut slacks, mut error) = (Vec::new(), Vec::new(), 0.0f64);
        for ((row, check), scale) in problem.rows.iter().zip(&checks).zip(&checker.scales.rows) {
            let entries = row
                .entries()
                .flat_map(|(at, a)| (starts[at]..starts[at + 1]).map(move |part| (part, a)));
            let rounded = |room: f64| {
                if room.abs() <= met * check.size {
                    0.0
                } else {
                    room
                }
            };
            let room = Interval::new(
                rounded(row.limits.min - check.activity),
                rounded(row.limits.max - check.activity),
            );
            let short = room.clip(0.0);
            error = error.max((short * check.multiplier).abs());
            if check.multiplier == 0.0 || row.limits.is_point() {
                rows.push(Row::new(String::new(), room, entries));
                slacks.push(None);
                continue;
            }
            // The multiplier is now part of the costs, so the row's slack must pay it back.
            rows.push(Row::new(
                String::new(),
                Interval::point(short),
                entries.chain([(parts.len(), -1.0)]),
            ));
            slacks.push(Some((parts.len(), room.shifted(-short))));
            let (size, reach) = (check.size, check.size.max(scale.size));
            parts.push(Part {
                slope: -check.multiplier,
                curvature: 0.0,
                room: room.shifted(-short),
                size,
                reach,
            });
        }
        let error = parts.iter().map(Part::error).fold(error, f64::max);
        let cost = if error > 0.0 {
            error
        } else {
            1e-9 * checker.scales.cost
        };
        let unit = |part: &Part| {
            part.size
                .min(cost / part.slope.abs())
                .min((cost / part.curvature).sqrt())
        };
        let units = Units {
            sizes: parts.iter().map(unit).collect(),
            cost,
        };
        // Each row that is short must be able to get there, however stiff its variables are.
        let strain = |row: &Row| {
            let largest = row
                .entries()
                .map(|(part, value)| value.abs() * units.sizes[part])
                .fold(0.0, f64::max);
            Some(row.limits.clip(0.0).abs() / largest).filter(|strain| strain.is_finite())
        };
        let strain = rows.iter().filter_map(strain).fold(1.0, f64::max);
        let units = Units {
            sizes: parts
                .iter()
                .map(|part| part.size.min(strain * unit(part)))
                .collect(),
            cost: strain * cost,
        };
        let variable = |(part, unit): (&Part, &f64)| {
            let trusted = (TRUSTED_SIZES * part.reach).min(TRUSTED_UNITS * unit);
            let cost = Cost::polynomial(part.curvature / 2.0, part.slope, 0.0);
            (
                "",
                Variable::new(cost, part.room.intersect(Interval::new(-trusted, trusted))),
            )
        };
        let mut agents = Agents::default();
        agents.push("", parts.iter().zip(&units.sizes).map(variable));
        let origin = Answer {
            x: x.clone(),
            multipliers: checks.iter().map(|check| check.multiplier).collect(),
        };
        Self {
            original: checker,
            problem: Problem {
                coupling: coupling(problem, &starts, parts.len()),
                ..Problem::new(agents, rows, Graph::new(1, []))
            },
            units,
            origin,
            starts,
            slacks,
        }
    }

    /// The first answer, corrected by the answer to [`Self::problem`].
    pub(super) fn correct(self, correction: &Answer) -> Answer {
        let Answer {
            mut x,
            mut multipliers,
        } = self.origin;
        for (column, (x, variable)) in x
            .iter_mut()
            .zip(self.original.problem.variables())
            .enumerate()
        {
            let step: f64 = correction.x[self.starts[column]..self.starts[column + 1]]
                .iter()
                .sum();
            // A step to a limit or kink lands on it only up to rounding.
            let stops = [variable.limits.min, variable.limits.max, 0.0]
                .into_iter()
                .chain(variable.cost.kinks());
            let stop = stops
                .into_iter()
                .find(|stop| (*x + step - stop).abs() <= 1e-15 * x.abs().max(step.abs()));
            *x = stop.unwrap_or(variable.limits.clip(*x + step));
        }
        let changes = correction
            .multipliers
            .iter()
            .zip(&self.original.scales.rows);
        for ((multiplier, (change, scale)), slack) in
            multipliers.iter_mut().zip(changes).zip(self.slacks)
        {
            // Where a row and the limits leave no room at all, the solver's multiplier runs away.
            if change.abs() * ROUNDING > multiplier.abs().max(scale.price) {
                continue;
            }
            let inside = slack.is_some_and(|(part, room)| {
                room.min < correction.x[part] && correction.x[part] < room.max
            });
            let cancelled = inside && (*multiplier + change).abs() <= 1e-6 * multiplier.abs();
            *multiplier = if cancelled { 0.0 } else { *multiplier + change };
        }
        Answer { x, multipliers }
    }
}

/// The same products, between the variables' parts. Two parts of a coupled variable share its quadratic term.
fn coupling(problem: &Problem, starts: &[usize], count: usize) -> Coupling {
    let (mut pairs, parts) = (Vec::new(), |column: usize| {
        starts[column]..starts[column + 1]
    });
    for column in (0..problem.variables().len()).filter(|&column| problem.is_coupled(column)) {
        let own = (column, 2.0 * problem.variables()[column].cost.quadratic);
        for &(other, value) in problem.coupling.of(column).iter().chain([&own]) {
            pairs.extend(parts(column).flat_map(|a| {
                parts(other)
                    .filter(move |&b| a < b)
                    .map(move |b| (a, b, value))
            }));
        }
    }
    Coupling::new(count, pairs)
}

/// The smooth stretch around x, and the one beyond its nearest kink. Convexity uses them in the right order.
fn parts(checker: Checker<'_>, column: usize, x: f64, pull: Pull) -> impl Iterator<Item = Part> {
    let variable = &checker.problem.variables()[column];
    let (cost, limits) = (&variable.cost, variable.limits);
    let ((size, price), reach) = (
        checker.yardsticks(column, x, pull),
        x.abs().max(checker.scales.variables[column].size),
    );
    let kinks = || {
        cost.kinks()
            .filter(|&kink| limits.min < kink && kink < limits.max)
    };
    let after = |at: f64| kinks().filter(|&kink| kink > at).fold(limits.max, f64::min);
    let before = |at: f64| kinks().filter(|&kink| kink < at).fold(limits.min, f64::max);
    // Near a pole the series holds only a short way, and steps across the tip of |x|^1.5 would swing for ever.
    let holds = if cost.has_pole() {
        Interval::new(-0.9 * x, f64::INFINITY)
    } else if x == 0.0 || cost.curvature(0.0).is_finite() {
        Interval::FREE
    } else {
        Interval::new(-1.0, f64::INFINITY).scaled(x)
    };
    let part = |slope: f64, room: Interval| {
        let slope = Some(slope + pull.coupling + pull.price)
            .filter(|slope| slope.abs() > ROUNDING * price)
            .unwrap_or(0.0);
        let curvature = Some(cost.curvature(x))
            .filter(|curvature| curvature.is_finite())
            .unwrap_or(price / size);
        Part {
            slope,
            curvature,
            room: room.intersect(holds),
            size,
            reach,
        }
    };
    let stretch = Interval::new(before(x), after(x));
    let own = || {
        part(
            if x == limits.max {
                cost.slopes(x).min
            } else {
                cost.slope(x)
            },
            stretch.shifted(-x),
        )
    };
    let rightwards = |kink: f64| {
        part(
            cost.slopes(kink).max,
            Interval::new(0.0, after(kink) - kink),
        )
    };
    let leftwards = |kink: f64| {
        part(
            cost.slopes(kink).min,
            Interval::new(before(kink) - kink, 0.0),
        )
    };
    match kinks().min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs())) {
        _ if limits.is_point() => [None, None],
        None => [Some(own()), None],
        Some(kink) if kink == x => [Some(leftwards(x)), Some(rightwards(x))],
        Some(kink) => [
            Some(own()),
            Some(if kink > x {
                rightwards(kink)
            } else {
                leftwards(kink)
            }),
        ],
    }
    .into_iter()
    .flatten()
}
