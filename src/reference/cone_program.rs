//! The problem as a scaled cone program for clarabel, an interior-point solver. Each exponential,
//! logarithm and power gets an epigraph variable and a cone.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SolverStatus::{
    AlmostDualInfeasible, AlmostPrimalInfeasible, DualInfeasible, PrimalInfeasible,
};
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SupportedConeT,
};

use crate::cancel::Cancel;
use crate::problem::{ExtraTerms, Interval, Problem, Scales, Variable};
use crate::proximal::PrimalDual;

/// A limit this many units out upsets the solver, and is left out. If it matters, the answer fails
/// its check.
const DISTANT: f64 = 1e6;
/// Of a slack and its dual, one that is below this share of the other is 0 at the optimum.
const CLEARLY: f64 = 1e-6;
const TOLERANCE: f64 = 1e-11;

/// What the solver says. None of it is checked yet.
pub(super) enum Claim {
    /// Also the last iterate of a solver that gave up.
    Optimum(PrimalDual),
    Infeasible(Vec<f64>),
    Unbounded,
    /// The scaled numbers overflow.
    Nothing,
}

/// Minimise `½ uᵀPu + qᵀu` subject to `b − Au` in the cones. The first variables are x / scale.
#[derive(Default)]
pub(super) struct ConeProgram {
    cost_scale: f64,
    /// P's diagonal, and its entries above that.
    quadratic: Vec<f64>,
    products: Vec<(usize, usize, f64)>,
    linear: Vec<f64>,
    triplets: (Vec<usize>, Vec<usize>, Vec<f64>),
    right: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// Each variable's place in the program, and its unit. Fixed variables have none.
    places: Vec<Option<(usize, f64)>>,
    /// (problem row, program row, factor): how duals add up to a row's multiplier.
    duals: Vec<(usize, usize, f64)>,
    /// (variable, program row, limit) for each limit of a variable.
    limits: Vec<(usize, usize, f64)>,
}

impl ConeProgram {
    /// With the rows numbered `rows` only.
    pub(super) fn new(problem: &Problem, rows: &[usize], scales: &Scales) -> Self {
        let mut program = Self {
            cost_scale: scales.cost,
            ..Self::default()
        };
        for (column, variable) in problem.variables().iter().enumerate() {
            program.add_variable(column, variable, scales.variables[column].size);
        }
        for column in 0..problem.variables().len() {
            program.add_cross_terms(problem, column);
        }
        for &index in rows {
            program.add_row(problem, index);
        }
        for (column, variable) in problem.variables().iter().enumerate() {
            if let (Some(place), Some(extra)) = (program.places[column], &variable.cost.extra) {
                program.epigraphs(place, extra, variable.limits);
            }
        }
        // clarabel needs a variable and a constraint.
        if program.linear.is_empty() || program.right.is_empty() {
            let place = program.variable(0.0);
            program.within(&[(place, 1.0)], Interval::ZERO);
        }
        program
    }

    fn add_variable(&mut self, column: usize, variable: &Variable, size: f64) {
        let limits = variable.limits;
        if limits.is_point() {
            self.places.push(None);
            return;
        }
        let weight = size / self.cost_scale;
        let place = self.variable(variable.cost.linear * weight);
        self.quadratic[place] = 2.0 * variable.cost.quadratic * size * weight;
        for (row, sign) in self.within(&[(place, 1.0)], limits.scaled(1.0 / size)) {
            let limit = if sign > 0.0 { limits.max } else { limits.min };
            self.limits.push((column, row, limit));
        }
        self.places.push(Some((place, size)));
    }

    /// A product with a fixed variable is a linear term.
    fn add_cross_terms(&mut self, problem: &Problem, column: usize) {
        let Some((place, size)) = self.places[column] else {
            return;
        };
        for &(other, value) in problem.hessian.of(column) {
            match self.places[other] {
                Some((other_place, other_size)) if place < other_place => {
                    let scaled = value * size * other_size / self.cost_scale;
                    self.products.push((place, other_place, scaled));
                }
                Some(_) => {}
                None => {
                    let fixed = problem.variables()[other].limits.min;
                    self.linear[place] += value * fixed * size / self.cost_scale;
                }
            }
        }
    }

    /// In the unit of its largest term, and without a limit that it cannot reach.
    fn add_row(&mut self, problem: &Problem, index: usize) {
        let row = &problem.rows[index];
        let mut entries = Vec::new();
        let mut fixed = 0.0;
        for (column, value) in row.entries() {
            match self.places[column] {
                Some((place, size)) => entries.push((place, value * size)),
                None => fixed += value * problem.variables()[column].limits.min,
            }
        }
        let unit = entries
            .iter()
            .map(|entry| entry.1.abs())
            .fold(0.0, f64::max);
        for entry in &mut entries {
            entry.1 /= unit;
        }
        let reach = row.reach(problem.variables());
        let mut limits = row.limits;
        if !row.limits.is_point() && limits.min < reach.min {
            limits.min = f64::NEG_INFINITY;
        }
        if !row.limits.is_point() && limits.max > reach.max {
            limits.max = f64::INFINITY;
        }
        for (place, sign) in self.within(&entries, limits.shifted(-fixed).scaled(1.0 / unit)) {
            self.duals
                .push((index, place, sign * self.cost_scale / unit));
        }
    }

    fn variable(&mut self, linear: f64) -> usize {
        self.quadratic.push(0.0);
        self.linear.push(linear);
        self.linear.len() - 1
    }

    /// Adds the slack `offset + Σ coefficient · u`.
    fn slack(&mut self, offset: f64, entries: impl IntoIterator<Item = (usize, f64)>) -> usize {
        for (place, value) in entries {
            self.triplets.0.push(self.right.len());
            self.triplets.1.push(place);
            self.triplets.2.push(-value);
        }
        self.right.push(offset);
        self.right.len() - 1
    }

    fn nonnegative(
        &mut self,
        offset: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(size)) => *size += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
        self.slack(offset, entries)
    }

    /// Returns the program rows used, each with the sign of its dual.
    fn within(&mut self, entries: &[(usize, f64)], limits: Interval) -> Vec<(usize, f64)> {
        let negated = || entries.iter().map(|&(place, value)| (place, -value));
        if limits.is_point() {
            self.cones.push(SupportedConeT::ZeroConeT(1));
            return vec![(self.slack(limits.max, negated()), 1.0)];
        }
        let above = (limits.max < DISTANT).then(|| (self.nonnegative(limits.max, negated()), 1.0));
        let below = (limits.min > -DISTANT)
            .then(|| (self.nonnegative(-limits.min, entries.iter().copied()), -1.0));
        above.into_iter().chain(below).collect()
    }

    /// Each slack is a constant plus, if any, a multiple of one variable.
    fn cone(&mut self, cone: SupportedConeT<f64>, slacks: [(f64, Option<(usize, f64)>); 3]) {
        self.cones.push(cone);
        slacks
            .into_iter()
            .for_each(|(offset, entry)| _ = self.slack(offset, entry));
    }

    /// Gives each extra term a variable that bounds it, and that is about 1 where the term has the
    /// typical slope.
    fn epigraphs(&mut self, (place, size): (usize, f64), extra: &ExtraTerms, limits: Interval) {
        use SupportedConeT::{ExponentialConeT, PowerConeT};
        let unit = self.cost_scale;
        let price = unit / size;
        let one = (1.0, None);
        let plain = |place: usize| (0.0, Some((place, 1.0)));
        let likely = |length: f64| {
            length
                .clamp(size / DISTANT, size * DISTANT)
                .clamp(limits.clip(0.0).abs(), limits.farthest())
        };
        if let Some(curve) = &extra.piecewise {
            let top = self.variable(1.0);
            let base = curve.points()[0].1;
            for ((x, cost), slope) in curve.segments() {
                self.nonnegative(
                    (slope * x - cost + base) / unit,
                    [(top, 1.0), (place, -slope * size / unit)],
                );
            }
        }
        if let Some((scale, rate)) = extra.exp {
            let centre = rate * limits.clip((price / (scale * rate.abs())).ln() / rate);
            let top = self.variable(scale * centre.exp() / unit);
            self.cone(
                ExponentialConeT(),
                [(-centre, Some((place, rate * size))), one, plain(top)],
            );
        }
        if let Some(weight) = extra.log {
            let logarithm = self.variable(-weight / unit);
            self.cone(
                ExponentialConeT(),
                [
                    plain(logarithm),
                    one,
                    (0.0, Some((place, size / likely(weight / price)))),
                ],
            );
        }
        if let Some((scale, exponent)) = extra.power {
            // Near the exponent 1 the slope says little about x.
            let by_slope = (price / (scale * exponent).abs()).powf(1.0 / (exponent - 1.0));
            let length = likely(if (exponent - 1.0).abs() < 0.4 {
                size
            } else {
                by_slope
            });
            let power = self.variable(scale * length.powf(exponent) / unit);
            let t = plain(power);
            let u = (0.0, Some((place, size / length)));
            match exponent {
                1.0 => [size, -size].into_iter().for_each(|side| {
                    _ = self.nonnegative(0.0, [(power, 1.0), (place, side / length)])
                }),
                _ if exponent > 1.0 => self.cone(PowerConeT(1.0 / exponent), [t, one, u]),
                _ if exponent > 0.0 => self.cone(PowerConeT(exponent), [u, one, t]),
                _ => self.cone(PowerConeT(1.0 / (1.0 - exponent)), [t, u, one]),
            }
        }
    }

    pub(super) fn solve(&self, problem: &Problem, cancel: &Cancel) -> Claim {
        let count = self.linear.len();
        let (rows, columns, values) = self.triplets.clone();
        if ![&values, &self.right, &self.linear, &self.quadratic]
            .into_iter()
            .flatten()
            .all(|value| value.is_finite())
        {
            return Claim::Nothing;
        }
        let a = CscMatrix::new_from_triplets(self.right.len(), count, rows, columns, values);
        let upper = self
            .quadratic
            .iter()
            .enumerate()
            .map(|(place, &value)| (place, place, value))
            .chain(self.products.iter().copied());
        let (rows, columns, values) = upper.collect();
        let p = CscMatrix::new_from_triplets(count, count, rows, columns, values);
        let settings = DefaultSettings {
            verbose: false,
            // It would take limits from 1e20 on for none.
            presolve_enable: false,
            tol_feas: TOLERANCE,
            tol_gap_abs: TOLERANCE,
            tol_gap_rel: TOLERANCE,
            ..DefaultSettings::default()
        };
        let solver = DefaultSolver::new(&p, &self.linear, &a, &self.right, &self.cones, settings);
        let Ok(mut solver) = solver else {
            return Claim::Nothing;
        };
        let flag = cancel.clone();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| flag.requested());
        solver.solve();
        if cancel.requested() {
            return Claim::Nothing;
        }
        let solution = &solver.solution;
        match solution.status {
            PrimalInfeasible | AlmostPrimalInfeasible => {
                Claim::Infeasible(self.multipliers(problem, |row| solution.z[row]))
            }
            DualInfeasible | AlmostDualInfeasible => Claim::Unbounded,
            _ => Claim::Optimum(self.answer(problem, solution)),
        }
    }

    fn multipliers(&self, problem: &Problem, dual: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; problem.rows.len()];
        self.duals
            .iter()
            .for_each(|&(row, place, factor)| multipliers[row] += factor * dual(place));
        multipliers
    }

    /// An interior point never reaches a limit or a multiplier of 0. Where it is clearly heading
    /// for one, it is put there.
    fn answer(&self, problem: &Problem, solution: &DefaultSolution<f64>) -> PrimalDual {
        let slacks = &solution.s;
        let duals = &solution.z;
        let values = self
            .places
            .iter()
            .map(|place| place.map_or(0.0, |(place, size)| solution.x[place] * size));
        let mut x: Vec<f64> = problem
            .variables()
            .iter()
            .zip(values)
            .map(|(own, x)| own.limits.clip(x))
            .collect();
        for &(column, row, limit) in &self.limits {
            if slacks[row] < CLEARLY * duals[row].min(1.0)
                && problem.variables()[column].cost.slope(limit).is_finite()
            {
                x[column] = limit;
            }
        }
        let multipliers = self.multipliers(problem, |row| snapped_dual(duals[row], slacks[row]));
        PrimalDual { x, multipliers }
    }
}

fn snapped_dual(dual: f64, slack: f64) -> f64 {
    if dual.abs() < CLEARLY * slack.min(1.0) {
        0.0
    } else {
        dual
    }
}
