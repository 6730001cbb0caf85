//! Random problems built around a point that meets the KKT conditions, so their optimal cost is
//! known without any solver or checker.
//!
//! The point, the rows and their multipliers are drawn first. Each cost is then made to have the
//! slope that they call for. Last, every variable, row and the cost get a unit from 1e-6 to 1e12.

use crate::problem::{
    Agents, Cost, ExtraTerms, Hessian, Interval, Piecewise, Problem, Row, Topology, Variable,
};
use crate::random::{Purpose, Random};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Family {
    /// Every kind of cost and their sums, under rows of any sign, some of them repeated.
    Mixed,
    /// Falling costs, such as α-fair utilities and exponential decay, that share capacities.
    Utilities,
    /// Rising costs, with exponents up to 45, that must cover demands.
    Growth,
    /// Expanded squares about large setpoints, whose constants cancel.
    Setpoints,
    /// Kinks with a penalty up to 1e9 times the other slopes on one side.
    Penalties,
    /// Linear costs that all but tie, with the optimum at limits far beyond the rows' own.
    NearTies,
    /// Balances at 0 along a chain, many of whose flows and prices vanish at the optimum.
    Chains,
    /// Singular Hessians on variables without limits.
    Hessians,
    /// Penalties on deviations that are all 0 at the optimum.
    ZeroCost,
}

impl Family {
    pub(super) const ALL: [Self; 9] = [
        Self::Mixed,
        Self::Utilities,
        Self::Growth,
        Self::Setpoints,
        Self::Penalties,
        Self::NearTies,
        Self::Chains,
        Self::Hessians,
        Self::ZeroCost,
    ];
}

pub(super) struct Planted {
    pub(super) problem: Problem,
    pub(super) cost: f64,
    /// How far rounding alone can take a cost from that one.
    pub(super) rounding: f64,
    /// The norm of the planted x.
    pub(super) size: f64,
}

pub(super) fn planted(family: Family, seed: u64) -> Planted {
    let mut plan = Plan {
        family,
        random: Random::new(seed << 4 | family as u64, Purpose::Problem),
        x: Vec::new(),
        slopes: Vec::new(),
        rows: Vec::new(),
        products: Vec::new(),
        worth: 0.0,
    };
    plan.draw_point();
    plan.draw_rows();
    let squares = plan.draw_hessian();
    let mut variables: Vec<Variable> = (0..plan.x.len()).map(|at| plan.variable(at)).collect();
    for (variable, square) in variables.iter_mut().zip(squares) {
        variable.cost.quadratic += square;
    }
    plan.in_random_units(variables)
}

struct Plan {
    family: Family,
    random: Random,
    x: Vec<f64>,
    /// The marginal cost that each variable must have at x.
    slopes: Vec<f64>,
    rows: Vec<Row>,
    products: Vec<(usize, usize, f64)>,
    /// About Σ|νₖ aₖⱼ xⱼ|, also at other optima.
    worth: f64,
}

impl Plan {
    fn chance(&mut self, probability: f64) -> bool {
        self.random.unit() < probability
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.random.between(low, high))
    }

    fn sign(&mut self) -> f64 {
        if self.chance(0.5) { 1.0 } else { -1.0 }
    }

    fn draw_point(&mut self) {
        let count = 3 + self.random.below(6);
        let offset = self.decades(2.0, 5.0);
        for column in 0..count {
            let family = self.family;
            let x = match family {
                Family::Utilities => self.decades(-2.0, 1.0),
                Family::Setpoints | Family::NearTies => offset * self.random.between(0.5, 2.0),
                Family::Chains if self.chance(0.4) => 0.0,
                Family::ZeroCost if column % 2 == 0 => 0.0,
                _ => self.random.between(0.2, 6.0),
            };
            self.x.push(x);
        }
        self.slopes = vec![0.0; count];
    }

    fn draw_rows(&mut self) {
        let count = self.x.len();
        let is_chain = self.family == Family::Chains;
        let row_count = if is_chain {
            count / 2
        } else {
            1 + self.random.below(3)
        };
        for index in 0..row_count {
            let mut coefficients: Vec<f64> =
                (0..count).map(|at| self.coefficient(index, at)).collect();
            let balances = is_chain || self.family == Family::NearTies;
            let pivot = (0..count).find(|&at| coefficients[at] * self.x[at] != 0.0);
            if let Some(pivot) = pivot.filter(|_| balances) {
                coefficients[pivot] = 0.0;
                let rest: f64 = coefficients.iter().zip(&self.x).map(|(a, x)| a * x).sum();
                let limit = if is_chain { 0.0 } else { 1.0 };
                coefficients[pivot] = (limit - rest) / self.x[pivot];
            }
            let row = Row::new(
                String::new(),
                Interval::FREE,
                coefficients.into_iter().enumerate(),
            );
            let activity = if is_chain { 0.0 } else { row.activity(&self.x) };
            self.add_row(row, activity, index == 0);
        }
    }

    fn coefficient(&mut self, row: usize, column: usize) -> f64 {
        let family = self.family;
        match family {
            Family::Chains if !(2 * row..2 * row + 3).contains(&column) => 0.0,
            _ if row > 0 && self.chance(0.3) => 0.0,
            Family::Utilities => 1.0,
            Family::Growth | Family::Penalties | Family::Setpoints => self.random.between(0.5, 2.0),
            _ => self.sign() * self.random.between(0.2, 2.0),
        }
    }

    fn add_row(&mut self, mut row: Row, activity: f64, must_bind: bool) {
        let family = self.family;
        let multiplier = match family {
            Family::ZeroCost => 0.0,
            _ if !must_bind && self.chance(0.3) => 0.0,
            Family::Utilities => self.decades(-1.0, 1.0),
            Family::Growth => -self.decades(-1.0, 1.0),
            _ => self.sign() * self.decades(-1.0, 0.5),
        };
        let is_slack = multiplier == 0.0 && !must_bind && self.family != Family::Chains;
        row.limits = if is_slack {
            let room = row.terms(&self.x).max(1.0) * self.decades(-1.0, 3.0);
            Interval::new(f64::NEG_INFINITY, activity + room)
        } else if multiplier == 0.0 || self.chance(0.5) {
            Interval::point(activity)
        } else {
            Interval::point(activity).including(-multiplier * f64::INFINITY)
        };
        for (column, value) in row.entries() {
            self.slopes[column] -= value * multiplier;
        }
        self.worth += multiplier.abs() * (row.terms(&self.x) + row.largest_coefficient());
        if self.family == Family::Mixed && self.chance(0.15) {
            self.rows.push(row.clone());
        }
        self.rows.push(row);
    }

    /// ½(vᵀx)² for each agent's three variables. Returns its diagonal, as quadratic terms.
    fn draw_hessian(&mut self) -> Vec<f64> {
        let mut squares = vec![0.0; self.x.len()];
        if self.family != Family::Hessians {
            return squares;
        }
        for first in (0..self.x.len()).step_by(3) {
            let columns = first..self.x.len().min(first + 3);
            let v: Vec<f64> = columns
                .clone()
                .map(|_| self.random.between(-1.0, 1.0))
                .collect();
            let product: f64 = v.iter().zip(&self.x[first..]).map(|(v, x)| v * x).sum();
            for column in columns {
                squares[column] = 0.5 * v[column - first].powi(2);
                self.slopes[column] -= v[column - first] * product;
                for other in first..column {
                    let value = v[other - first] * v[column - first];
                    self.products.push((other, column, value));
                }
            }
        }
        squares
    }

    fn variable(&mut self, column: usize) -> Variable {
        let x = self.x[column];
        let slope = self.slopes[column];
        let mut limits = match self.random.below(3) {
            _ if matches!(self.family, Family::Utilities | Family::Growth) => {
                Interval::new(0.0, f64::INFINITY)
            }
            0 => Interval::FREE,
            1 => Interval::new(0.0, 1e20),
            _ => Interval::new(-1e7, 1e7),
        };
        // What a binding limit adds to the slope.
        let mut push = 0.0;
        if self.family == Family::NearTies {
            limits = Interval::new(-x, x);
            push = -self.decades(-8.0, -4.0);
        } else if self.family == Family::Utilities && self.chance(0.2) {
            limits.max = x;
            push = slope * self.decades(0.0, 6.0);
        } else if matches!(self.family, Family::Mixed | Family::Chains) && self.chance(0.3) {
            limits.min = x;
            push = self.decades(-1.0, 1.0);
        }
        let mut cost = self.cost(x, slope + push);
        let has_own_slope = matches!(
            self.family,
            Family::Utilities | Family::Growth | Family::Penalties
        );
        if !has_own_slope {
            cost.linear += slope + push - cost.slope(x);
        }
        if self.family == Family::Setpoints {
            cost.constant = cost.linear.powi(2) / (4.0 * cost.quadratic);
        }
        Variable::new(cost, limits)
    }

    /// A cost whose slope at `x` is about `slope`, or exactly that in the families without linear
    /// terms.
    fn cost(&mut self, x: f64, slope: f64) -> Cost {
        let weight = self.decades(-1.0, 1.0);
        let mut terms = ExtraTerms::default();
        let mut quadratic = 0.0;
        let family = self.family;
        match family {
            Family::Mixed => {
                for _ in 0..self.random.below(4) {
                    let own = self.sign() * self.decades(-1.0, 0.5);
                    self.add_smooth_term(&mut terms, x, own);
                }
                if self.chance(0.2) {
                    terms.piecewise = kinked(x * self.decades(-0.3, 0.3), -weight, weight);
                }
                quadratic = if self.chance(0.3) { weight } else { 0.0 };
            }
            Family::Utilities | Family::Growth => self.add_smooth_term(&mut terms, x, slope),
            Family::Setpoints => quadratic = weight,
            Family::Penalties => {
                quadratic = 0.1 * weight;
                let rest = slope - 2.0 * quadratic * x;
                let penalty = self.decades(3.0, 9.0);
                terms.piecewise = if self.chance(0.4) {
                    kinked(x, rest - penalty, rest + weight)
                } else {
                    kinked(x * self.random.between(0.5, 0.99), rest - penalty, rest)
                };
            }
            Family::ZeroCost if x == 0.0 && self.chance(0.3) => {
                terms.piecewise = kinked(0.0, -weight, 0.0);
            }
            Family::ZeroCost if x == 0.0 => quadratic = weight,
            Family::Chains if self.chance(0.5) => quadratic = weight,
            _ => {}
        }
        Cost::polynomial(quadratic, 0.0, 0.0).with_terms(terms)
    }

    /// Sets one term that has this slope at `x`.
    fn add_smooth_term(&mut self, terms: &mut ExtraTerms, x: f64, slope: f64) {
        let steepness = if self.chance(0.5) {
            self.random.between(1.1, 45.0)
        } else {
            self.random.between(1.1, 4.0)
        };
        let exponent = match self.random.below(4) {
            0 => {
                let rate = (steepness / x).copysign(slope);
                terms.exp = Some((slope / rate / (rate * x).exp(), rate));
                return;
            }
            _ if slope > 0.0 => steepness,
            1 => {
                terms.log = Some(-slope * x);
                return;
            }
            2 => self.random.between(0.1, 0.9),
            _ => -self.random.between(0.2, 4.0),
        };
        terms.power = Some((slope / exponent / x.powf(exponent - 1.0), exponent));
    }

    fn unit(&mut self) -> f64 {
        if self.chance(0.3) {
            1.0
        } else {
            self.decades(-6.0, 12.0)
        }
    }

    fn in_random_units(mut self, variables: Vec<Variable>) -> Planted {
        let cost_unit = self.unit();
        let common_unit = self.chance(0.5).then(|| self.unit());
        let mut units = Vec::new();
        let mut scaled = Vec::new();
        for variable in &variables {
            let power = variable.cost.extra.as_ref().and_then(|extra| extra.power);
            // A steep power of a large unit would overflow.
            let most = 1e200f64.powf(power.map_or(1.0, |power| power.1.abs().max(1.0).recip()));
            let unit = common_unit
                .unwrap_or_else(|| self.unit())
                .clamp(most.recip(), most);
            scaled.push(in_units(variable, unit, cost_unit));
            units.push(unit);
        }
        let mut rows = Vec::new();
        for (index, row) in std::mem::take(&mut self.rows).into_iter().enumerate() {
            let unit = common_unit.unwrap_or_else(|| self.unit());
            let entries = row
                .entries()
                .map(|(at, value)| (at, value * unit / units[at]));
            rows.push(Row::new(
                format!("r{index}"),
                row.limits.scaled(unit),
                entries,
            ));
        }
        let is_grouped = self.family == Family::Hessians || self.chance(0.25);
        let mut agents = Agents::default();
        for (index, own) in scaled.chunks(if is_grouped { 3 } else { 1 }).enumerate() {
            let named = ["u", "v", "w"].into_iter().zip(own.iter().cloned());
            agents.push(&format!("a{index}"), named);
        }
        let graph = Topology::Ring.generate(agents.len(), 0);
        let mut problem = Problem::new(agents, rows, graph);
        let products = self.products.iter();
        let products =
            products.map(|&(a, b, value)| (a, b, value * cost_unit / units[a] / units[b]));
        problem.hessian = Hessian::new(units.len(), products);

        let x: Vec<f64> = self
            .x
            .iter()
            .zip(&units)
            .map(|(x, unit)| x * unit)
            .collect();
        let terms = problem.objective_terms(&x);
        // An optimum without any terms is judged by the size of the other costs.
        let floor = if terms == 0.0 {
            1e-9
        } else {
            1e-12 * self.worth
        };
        // Rounding a row's limit can push a variable from its kink into a penalty.
        let kinks = problem.variables().iter().zip(&x);
        let kinks: f64 = kinks
            .map(|(own, &x)| own.cost.slopes(x).width() * x.abs())
            .sum();
        Planted {
            cost: problem.objective(&x),
            rounding: 8.0 * f64::EPSILON * (terms + kinks) + floor * cost_unit,
            size: crate::problem::norm(x),
            problem,
        }
    }
}

/// A curve that is 0 at its kink.
fn kinked(kink: f64, left: f64, right: f64) -> Option<Piecewise> {
    Piecewise::new(vec![(kink - 1.0, -left), (kink, 0.0), (kink + 1.0, right)]).ok()
}

/// The variable `unit` times as large, with its cost `cost_unit` times as large.
fn in_units(variable: &Variable, unit: f64, cost_unit: f64) -> Variable {
    let cost = &variable.cost;
    let own = cost.extra.as_deref().cloned().unwrap_or_default();
    let piecewise = own.piecewise.and_then(|curve| {
        let points = curve
            .points()
            .iter()
            .map(|(x, cost)| (x * unit, cost * cost_unit));
        Piecewise::new(points.collect()).ok()
    });
    let terms = ExtraTerms {
        piecewise,
        exp: own
            .exp
            .map(|(scale, rate)| (scale * cost_unit, rate / unit)),
        log: own.log.map(|weight| weight * cost_unit),
        power: (own.power)
            .map(|(scale, exponent)| (scale * cost_unit / unit.powf(exponent), exponent)),
    };
    let polynomial = Cost::polynomial(
        cost.quadratic * cost_unit / unit / unit,
        cost.linear * cost_unit / unit,
        cost.constant * cost_unit,
    );
    Variable::new(polynomial.with_terms(terms), variable.limits.scaled(unit))
}
