//! The problem as a scaled cone program for clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SupportedConeT};

use super::Optimum;
use crate::cancel::Cancel;
use crate::error::{Error, Result, refuse};
use crate::problem::{ExtraTerms, Interval, Problem, Scales};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Optimum,
    AnyFeasiblePoint,
}

/// A limit this many times the typical size upsets the solver, and is left out until it is broken.
pub(super) const DISTANT: f64 = 1e5;

/// The solver's tolerance, whether it equilibrates, and how far it steps towards a cone's boundary.
pub(super) type Attempt = (f64, bool, f64);

/// Minimise `½ uᵀPu + qᵀu` subject to `b − Au` in the cones. The first variables are x / scale.
#[derive(Default)]
pub(super) struct Program {
    x_scale: f64,
    cost_scale: f64,
    quadratic: Vec<f64>,
    pub(super) linear: Vec<f64>,
    triplets: (Vec<usize>, Vec<usize>, Vec<f64>),
    right: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// Whether there are exponential or power cones.
    pub(super) curved: bool,
    /// The place of each variable in the program; fixed variables have none.
    places: Vec<Option<usize>>,
    /// (problem row, program row, factor): how duals add up to a row's multiplier.
    duals: Vec<(usize, usize, f64)>,
}

impl Program {
    pub(super) fn new(problem: &Problem, rows: &[usize], goal: Goal, scales: Scales, horizon: f64) -> Self {
        let mut program = Self { x_scale: scales.x, cost_scale: scales.x * scales.price, ..Self::default() };
        let weight = if goal == Goal::Optimum { 1.0 / scales.price } else { 0.0 };
        for variable in problem.variables() {
            let place = (!variable.limits.is_point()).then(|| {
                let place = program.variable(variable.cost.linear * weight);
                program.quadratic[place] = 2.0 * variable.cost.quadratic * scales.x * weight;
                let min = if variable.limits.min < -horizon { f64::NEG_INFINITY } else { variable.limits.min };
                let max = if variable.limits.max > horizon { f64::INFINITY } else { variable.limits.max };
                program.within(&[(place, 1.0)], Interval::new(min, max).scaled(1.0 / scales.x));
                place
            });
            program.places.push(place);
        }
        for &index in rows {
            let row = &problem.rows[index];
            let (mut entries, mut fixed) = (Vec::new(), 0.0);
            let size = row.largest_coefficient();
            for (column, value) in row.entries() {
                match program.places[column] {
                    Some(place) => entries.push((place, value / size)),
                    None => fixed += value * problem.variables()[column].limits.min,
                }
            }
            let reach = row.reach(problem.variables());
            let mut limits = row.limits;
            if !limits.is_point() {
                limits.min = if limits.min < reach.min { f64::NEG_INFINITY } else { limits.min };
                limits.max = if limits.max > reach.max { f64::INFINITY } else { limits.max };
            }
            for (place, sign) in program.within(&entries, limits.shifted(-fixed).scaled(1.0 / (size * scales.x))) {
                program.duals.push((index, place, sign * scales.price / size));
            }
        }
        for (column, variable) in problem.variables().iter().enumerate().filter(|_| goal == Goal::Optimum) {
            if let (Some(place), Some(extra)) = (program.places[column], &variable.cost.extra) {
                program.epigraphs(place, extra, variable.limits);
            }
        }
        if program.right.is_empty() {
            // clarabel needs a constraint.
            program.nonnegative(1.0, []);
        }
        program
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

    fn nonnegative(&mut self, offset: f64, entries: impl IntoIterator<Item = (usize, f64)>) -> usize {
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
        let above = limits.max.is_finite().then(|| (self.nonnegative(limits.max, negated()), 1.0));
        let below = limits.min.is_finite().then(|| (self.nonnegative(-limits.min, entries.iter().copied()), -1.0));
        above.into_iter().chain(below).collect()
    }

    /// Each slack is a constant plus, if any, a multiple of one variable.
    fn cone(&mut self, cone: SupportedConeT<f64>, slacks: [(f64, Option<(usize, f64)>); 3]) {
        self.cones.push(cone);
        self.curved = true;
        slacks.into_iter().for_each(|(offset, entry)| _ = self.slack(offset, entry));
    }

    /// Gives each extra term a variable that bounds it, and that is about 1 where the term has the typical slope.
    fn epigraphs(&mut self, place: usize, extra: &ExtraTerms, limits: Interval) {
        use SupportedConeT::{ExponentialConeT, PowerConeT};
        let (size, unit) = (self.x_scale, self.cost_scale);
        let (price, one, plain) = (unit / size, (1.0, None), |place: usize| (0.0, Some((place, 1.0))));
        let likely = |length: f64| {
            length
                .clamp(size / DISTANT, size * DISTANT)
                .clamp(limits.clip(0.0).abs(), limits.min.abs().max(limits.max.abs()))
        };
        if let Some(curve) = &extra.piecewise {
            let top = self.variable(1.0);
            let base = curve.points()[0].1;
            for ((x, cost), slope) in curve.segments() {
                self.nonnegative((slope * x - cost + base) / unit, [(top, 1.0), (place, -slope * size / unit)]);
            }
        }
        if let Some((scale, rate)) = extra.exp {
            let centre = rate * limits.clip((price / (scale * rate.abs())).ln() / rate);
            let top = self.variable(scale * centre.exp() / unit);
            self.cone(ExponentialConeT(), [(-centre, Some((place, rate * size))), one, plain(top)]);
        }
        if let Some(weight) = extra.log {
            let logarithm = self.variable(-weight / unit);
            self.cone(ExponentialConeT(), [plain(logarithm), one, (0.0, Some((place, size / likely(weight / price))))]);
        }
        if let Some((scale, exponent)) = extra.power {
            // Near the exponent 1 the slope says little about x.
            let by_slope = (price / (scale * exponent).abs()).powf(1.0 / (exponent - 1.0));
            let length = likely(if (exponent - 1.0).abs() < 0.4 { size } else { by_slope });
            let power = self.variable(scale * length.powf(exponent) / unit);
            let (t, u) = (plain(power), (0.0, Some((place, size / length))));
            match exponent {
                1.0 => [size, -size]
                    .into_iter()
                    .for_each(|side| _ = self.nonnegative(0.0, [(power, 1.0), (place, side / length)])),
                _ if exponent > 1.0 => self.cone(PowerConeT(1.0 / exponent), [t, one, u]),
                _ if exponent > 0.0 => self.cone(PowerConeT(exponent), [u, one, t]),
                _ => self.cone(PowerConeT(1.0 / (1.0 - exponent)), [t, u, one]),
            }
        }
    }

    pub(super) fn solve(
        &self,
        (tolerance, equilibrate_enable, max_step_fraction): Attempt,
        cancel: &Cancel,
    ) -> Result<DefaultSolution<f64>> {
        let (count, (rows, columns, values)) = (self.linear.len(), self.triplets.clone());
        if ![&values, &self.right, &self.linear, &self.quadratic].into_iter().flatten().all(|value| value.is_finite()) {
            refuse!("the central solver cannot scale this problem: its numbers span too wide a range");
        }
        let a = CscMatrix::new_from_triplets(self.right.len(), count, rows, columns, values);
        let p = CscMatrix::new(count, count, (0..=count).collect(), (0..count).collect(), self.quadratic.clone());
        let settings = DefaultSettings {
            verbose: false,
            equilibrate_enable,
            max_step_fraction,
            tol_feas: tolerance,
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            reduced_tol_feas: 100.0 * tolerance,
            reduced_tol_gap_abs: 100.0 * tolerance,
            reduced_tol_gap_rel: 100.0 * tolerance,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(&p, &self.linear, &a, &self.right, &self.cones, settings)
            .map_err(|error| Error::new(format!("the central solver refused the problem: {error}")))?;
        let flag = cancel.clone();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| flag.requested());
        solver.solve();
        Ok(solver.solution)
    }

    pub(super) fn optimum(&self, problem: &Problem, primal: &[f64], dual: &[f64]) -> Optimum {
        let values = self.places.iter().map(|place| place.map_or(0.0, |place| primal[place] * self.x_scale));
        let x: Vec<f64> = problem.variables().iter().zip(values).map(|(variable, x)| variable.limits.clip(x)).collect();
        let mut multipliers = vec![0.0; problem.rows.len()];
        for &(row, place, factor) in &self.duals {
            multipliers[row] += factor * dual[place];
        }
        Optimum { objective: problem.objective(&x), x, multipliers }
    }
}
