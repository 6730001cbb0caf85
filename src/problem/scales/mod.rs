//! A problem's natural units: a size and a price for each variable and each row.
//!
//! Each is built from ratios of the problem's own numbers, so it follows any change of units. They
//! are estimates, and may be out by a few orders of magnitude: checks use them only as floors, and
//! methods as a first guess. Where in doubt they are small, which makes a check stricter.

mod balance;
mod extent;
mod spread;

use balance::Settled;
use spread::{Spread, weighted_median};

use super::{Interval, Problem, Row, Transpose, Variable, median};

/// A limit this far out most likely stands for none, and a number this small for 0. They still hold,
/// but say nothing about sizes.
const NONE: f64 = 1e9;
const ZERO: f64 = 1e-12;
/// A variable may well have this many times more room than its rows call for.
const ROOMY: f64 = 1e3;
const MOST_LIFTS: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scales {
    pub(crate) variables: Vec<Scale>,
    /// A row's size is the sum of its terms' sizes, and its price that of a unit of the row.
    pub(crate) rows: Vec<Scale>,
    /// A typical variable's size times its price.
    pub(crate) cost: f64,
    /// The same, summed over all variables.
    pub(crate) turnover: f64,
    /// How many times dearer than its rows' prices the dearest variable is, as load shedding is.
    pub(crate) premium: f64,
    /// How many times its size a variable without limits might have to grow to matter in one of its rows.
    pub(crate) stretch: f64,
    /// Smaller scales, where these were lifted so far that they may have run away.
    cautious: Option<Box<Scales>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    pub(crate) size: f64,
    pub(crate) price: f64,
}

impl Scales {
    pub(crate) fn of(problem: &Problem) -> Self {
        let columns = Transpose::of(problem, |_, value| !is_zero(value));
        let (first, lifted) = sizes(problem, &columns);
        let cautious: Vec<f64> = first
            .iter()
            .zip(&lifted)
            .map(|(first, lifted)| lifted.min(ROOMY * first))
            .collect();
        let cautious =
            (cautious != lifted).then(|| Box::new(Self::with_sizes(problem, &columns, &cautious)));
        Self {
            cautious,
            ..Self::with_sizes(problem, &columns, &lifted)
        }
    }

    /// The scales that checks take their floors from. Too large a floor would pass a wrong answer.
    pub(crate) fn cautious(&self) -> &Self {
        self.cautious.as_deref().unwrap_or(self)
    }

    fn with_sizes(problem: &Problem, columns: &Transpose, sizes: &[f64]) -> Self {
        let (prices, row_prices) = prices(problem, columns, sizes);
        let variables: Vec<Scale> = sizes
            .iter()
            .zip(prices)
            .map(|(&size, price)| Scale { size, price })
            .collect();
        let cost = median(variables.iter().map(|scale| scale.size * scale.price)).unwrap_or(1.0);
        let row = |(row, price): (&Row, f64)| {
            let terms: f64 = row
                .entries()
                .map(|(column, value)| value.abs() * sizes[column])
                .sum();
            let size = if is_zero(row.largest_coefficient()) {
                terms.max(empty_size(row))
            } else {
                terms
            };
            Scale {
                size,
                price: if price.is_nan() { cost / size } else { price },
            }
        };
        let rows: Vec<Scale> = problem.rows.iter().zip(row_prices).map(row).collect();
        let premium = |(column, scale): (usize, &Scale)| {
            let pulls = columns
                .magnitudes(column)
                .map(|(row, value)| value * rows[row].price);
            Some(scale.price / pulls.reduce(f64::max)?)
        };
        let unlimited = (0..sizes.len())
            .filter(|&column| !stated(problem.variables()[column].limits).is_finite());
        let stretches = unlimited.flat_map(|column| {
            let (rows, size) = (&rows, sizes[column]);
            columns.magnitudes(column).map(move |(row, a)| {
                rows[row].size / problem.rows[row].columns.len() as f64 / (a * size)
            })
        });
        let stretch = stretches.fold(1.0, f64::max);
        Self {
            premium: variables
                .iter()
                .enumerate()
                .filter_map(premium)
                .fold(1.0, f64::max),
            turnover: variables.iter().map(|scale| scale.size * scale.price).sum(),
            stretch,
            cautious: None,
            variables,
            rows,
            cost,
        }
    }
}

/// A row without terms has no unit but that of its limits, or of its load.
fn empty_size(row: &Row) -> f64 {
    [row.load.abs(), stated(row.limits).magnitude()]
        .into_iter()
        .filter(|size| !is_zero(*size))
        .reduce(f64::max)
        .unwrap_or(1.0)
}

fn is_zero(value: f64) -> bool {
    value.abs() <= ZERO
}

/// Limits as they were meant.
fn stated(limits: Interval) -> Interval {
    let end = |end: f64, none: f64| {
        if end * none.signum() >= NONE {
            none
        } else if is_zero(end) {
            0.0
        } else {
            end
        }
    };
    Interval::new(
        end(limits.min, f64::NEG_INFINITY),
        end(limits.max, f64::INFINITY),
    )
}

/// The end nearest to 0 that is neither 0 nor missing.
fn nearest_end(limits: Interval) -> Option<f64> {
    [limits.min.abs(), limits.max.abs()]
        .into_iter()
        .filter(|end| end.is_normal())
        .reduce(f64::min)
}

/// Rows' limits say how large their terms are, equalities first; other rows pass that on. Without an equality
/// that says so, the costs are asked before limits that may be generous. Returns them before and after the lift.
fn sizes(problem: &Problem, columns: &Transpose) -> (Vec<f64>, Vec<f64>) {
    let (variables, mut ranges) = (problem.variables(), extent::useful_ranges(problem));
    balance::rein_in_steep_costs(problem, &mut ranges);
    let room = |column: usize| {
        // A cost that is all but flat has its minimum as far out as a limit that stands for none.
        let ranges = [ranges[column], variables[column].limits].map(stated);
        ranges
            .into_iter()
            .map(Interval::farthest)
            .find(|room| *room > 0.0)
            .unwrap_or(f64::INFINITY)
    };
    let (mut estimates, mut terms) = (Vec::new(), Vec::new());
    let mut spread = Spread {
        problem,
        columns,
        variables: vec![f64::NAN; variables.len()],
        rows: vec![f64::NAN; problem.rows.len()],
        of_variable: |column: usize, terms: &[f64]| {
            let called_for = weighted_median(
                &mut estimates,
                columns
                    .magnitudes(column)
                    .map(|(row, a)| (terms[row] / a, 1.0)),
            )?;
            // Either the limit is generous or the rows' limits are small by chance; halfway is safe for both.
            let halfway =
                Some((called_for * room(column) / ROOMY).sqrt()).filter(|size| size.is_finite());
            Some(
                called_for
                    .max(halfway.unwrap_or(0.0))
                    .min(room(column))
                    .max(ranges[column].clip(0.0).abs()),
            )
        },
        of_row: |row: usize, sizes: &[f64]| {
            let entries = problem.rows[row]
                .entries()
                .filter(|entry| !is_zero(entry.1));
            weighted_median(
                &mut terms,
                entries.map(|(column, value)| (value.abs() * sizes[column], 1.0)),
            )
        },
    };
    let share = |row: &Row| {
        let limits = if row.limits.is_point() && !is_zero(row.limits.min) {
            row.limits
        } else {
            stated(row.limits)
        };
        Some(
            nearest_end(limits)?
                / row
                    .coefficients
                    .iter()
                    .filter(|value| !is_zero(**value))
                    .count() as f64,
        )
    };
    let settled = |row| Settled::new(problem, row, &ranges);
    let least = |row: &Row, settled: Option<Settled<'_>>| {
        share(row)
            .into_iter()
            .chain(settled.and_then(|settled| settled.typical_term()))
            .reduce(f64::min)
    };
    let mut known = spread.seed_rows(|row| share(row).filter(|_| row.limits.is_point()));
    if known.is_empty() {
        known = spread.seed_rows(|row| least(row, Some(settled(row).filter(Settled::binds)?)));
        known.extend(spread.seed_rows(|row| least(row, settled(row))));
    } else {
        known.extend(spread.seed_rows(share));
    }
    spread.flood(known);
    let known = spread.seed_rows(|row| least(row, settled(row)));
    spread.flood(known);
    spread.seed(|column| Some(room(column)));
    let of_cost = |column: usize| {
        variables[column]
            .cost
            .natural_size()
            .filter(|size| *size < NONE)
    };
    spread.seed(|column| nearest_end(stated(variables[column].limits)).or(of_cost(column)));
    for column in 0..variables.len() {
        if spread.variables[column].is_nan() {
            spread.variables[column] = 1.0;
            spread.flood(vec![column]);
        }
    }
    let mut lifted = spread.variables.clone();
    lift(problem, columns, &mut lifted, room);
    (spread.variables, lifted)
}

/// A row's terms may cancel, so a small limit is no proof of small variables. Raises those that are
/// negligible in at least half of their rows.
fn lift(problem: &Problem, columns: &Transpose, sizes: &mut [f64], room: impl Fn(usize) -> f64) {
    let mut candidates = Vec::new();
    for _ in 0..MOST_LIFTS {
        let mean_term = |row: &Row| {
            let terms: f64 = row
                .entries()
                .map(|(column, value)| value.abs() * sizes[column])
                .sum();
            terms.max(row.limits.clip(0.0).abs()) / row.columns.len() as f64
        };
        let (terms, mut lifted): (Vec<f64>, _) =
            (problem.rows.iter().map(mean_term).collect(), false);
        for (column, size) in sizes.iter_mut().enumerate() {
            let shares = columns
                .magnitudes(column)
                .map(|(row, value)| (value * *size / terms[row], 1.0));
            if room(column) > *size
                && let Some(share) =
                    weighted_median(&mut candidates, shares).filter(|share| share * ROOMY < 1.0)
            {
                (*size, lifted) = ((*size / share / 10.0).min(room(column)), true);
            }
        }
        if !lifted {
            break;
        }
    }
}

/// The variables' and the rows' prices. A row's is what its larger terms cost; those without a cost take their rows'.
fn prices(problem: &Problem, columns: &Transpose, sizes: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let own: Vec<f64> = problem
        .variables()
        .iter()
        .zip(sizes)
        .map(|(variable, &size)| steepest(variable, size))
        .collect();
    let dearest = own
        .iter()
        .zip(sizes)
        .map(|(price, size)| price * size)
        .fold(0.0, f64::max);
    let (mut pulls, mut offers) = (Vec::new(), Vec::new());
    let mut spread = Spread {
        problem,
        columns,
        variables: vec![f64::NAN; sizes.len()],
        rows: vec![f64::NAN; problem.rows.len()],
        of_variable: |column: usize, prices: &[f64]| {
            weighted_median(
                &mut pulls,
                columns
                    .magnitudes(column)
                    .map(|(row, value)| (value * prices[row], 1.0)),
            )
        },
        of_row: |row: usize, prices: &[f64]| {
            let entries = problem.rows[row]
                .entries()
                .filter(|entry| !is_zero(entry.1));
            weighted_median(
                &mut offers,
                entries.map(|(column, a)| (prices[column] / a.abs(), a.abs() * sizes[column])),
            )
        },
    };
    spread.seed(|column| {
        Some(own[column])
            .filter(|&price| !is_zero(price) || !is_zero(price * sizes[column] / dearest))
    });
    let typical = median(
        spread
            .variables
            .iter()
            .zip(sizes)
            .map(|(price, size)| price * size),
    )
    .unwrap_or(1.0);
    spread.seed(|column| Some(typical / sizes[column]));
    (spread.variables, spread.rows)
}

/// The largest marginal cost within `size` of 0.
fn steepest(variable: &Variable, size: f64) -> f64 {
    if variable.limits.is_point() {
        return 0.0;
    }
    // An exponential cost soon becomes a wall, and nothing climbs far up that.
    let rate = variable
        .cost
        .extra
        .as_deref()
        .and_then(|extra| extra.exp)
        .map_or(0.0, |(_, rate)| rate.abs());
    let size = size.min(3.0 / rate);
    let slopes = [-size, size].map(|x| variable.cost.slope(variable.limits.clip(x)).abs());
    // Beside a pole only one side tells, and the cost may well be flat just there.
    let bend = variable
        .cost
        .has_pole()
        .then(|| 0.1 * size * variable.cost.curvature(variable.limits.clip(size)));
    slopes
        .into_iter()
        .chain(bend)
        .filter(|slope| slope.is_finite())
        .fold(0.0, f64::max)
}
