//! The problem as a scaled cone program for clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SupportedConeT};

use super::Optimum;
use crate::cancel::Cancel;
use crate::error::{Error, Result, refuse};
use crate::problem::{ExtraTerms, Interval, Problem, Typical};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Optimum,
    AnyFeasiblePoint,
}

/// A limit this many times the typical size upsets the solver, and is left out until it is broken.
const DISTANT: f64 = 1e5;

/// The solver's tolerance, whether it equilibrates, and how far it steps towards a cone's boundary.
pub(super) type Attempt = (f64, bool, f64);

/// The units in which the solver sees the problem.
pub(super) struct Scaling {
    pub(super) sizes: Vec<f64>,
    pub(super) cost: f64,
}

impl Scaling {
    pub(super) fn of(problem: &Problem) -> Self {
        let scales = Typical::of(problem);
        Self {
            sizes: problem.variables().iter().map(|variable| scales.size_of(variable)).collect(),
            cost: scales.x * scales.price,
        }
    }

    /// The units that suit a point near `x`, where the costs vary by about `total`.
    pub(super) fn around(&self, x: &[f64], total: f64) -> Self {
        Self {
            sizes: self.sizes.iter().zip(x).map(|(size, x)| x.abs().max(1e-2 * size)).collect(),
            cost: total / x.len() as f64,
        }
    }

    pub(super) fn has_distant_limits(&self, problem: &Problem) -> bool {
        problem
            .variables()
            .iter()
            .zip(&self.sizes)
            .any(|(variable, size)| !variable.limits.is_point() && variable.limits.magnitude() > DISTANT * size)
    }

    pub(super) fn is_near(&self, x: &[f64]) -> bool {
        x.iter().zip(&self.sizes).all(|(x, size)| x.abs() < DISTANT * size)
    }
}

/// Minimise `½ uᵀPu + qᵀu` subject to `b − Au` in the cones. The first variables are x / scale.
#[derive(Default)]
pub(super) struct Program {
    cost_scale: f64,
    quadratic: Vec<f64>,
    linear: Vec<f64>,
    triplets: (Vec<usize>, Vec<usize>, Vec<f64>),
    right: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// Each variable's place in the program, and its unit. Fixed variables have none.
    places: Vec<Option<(usize, f64)>>,
    /// (problem row, program row, factor): how duals add up to a row's multiplier.
    duals: Vec<(usize, usize, f64)>,
}

impl Program {
    /// With `only_near`, distant limits are left out.
    pub(super) fn new(problem: &Problem, rows: &[usize], goal: Goal, scaling: &Scaling, only_near: bool) -> Self {
        let mut program = Self { cost_scale: scaling.cost, ..Self::default() };
        let horizon = if only_near { DISTANT } else { f64::INFINITY };
        for (variable, &size) in problem.variables().iter().zip(&scaling.sizes) {
            let place = (!variable.limits.is_point()).then(|| {
                let (weight, limits) =
                    (if goal == Goal::Optimum { size / scaling.cost } else { 0.0 }, variable.limits.scaled(1.0 / size));
                let place = program.variable(variable.cost.linear * weight);
                program.quadratic[place] = 2.0 * variable.cost.quadratic * size * weight;
                let min = if limits.min < -horizon { f64::NEG_INFINITY } else { limits.min };
                let max = if limits.max > horizon { f64::INFINITY } else { limits.max };
                program.within(&[(place, 1.0)], Interval::new(min, max));
                (place, size)
            });
            program.places.push(place);
        }
        for &index in rows {
            let row = &problem.rows[index];
            let (mut entries, mut fixed) = (Vec::new(), 0.0);
            for (column, value) in row.entries() {
                match program.places[column] {
                    Some((place, size)) => entries.push((place, value * size)),
                    None => fixed += value * problem.variables()[column].limits.min,
                }
            }
            let size = entries.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
            entries.iter_mut().for_each(|entry| entry.1 /= size);
            let reach = row.reach(problem.variables());
            let mut limits = row.limits;
            if !limits.is_point() {
                limits.min = if limits.min < reach.min { f64::NEG_INFINITY } else { limits.min };
                limits.max = if limits.max > reach.max { f64::INFINITY } else { limits.max };
            }
            for (place, sign) in program.within(&entries, limits.shifted(-fixed).scaled(1.0 / size)) {
                program.duals.push((index, place, sign * scaling.cost / size));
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
        slacks.into_iter().for_each(|(offset, entry)| _ = self.slack(offset, entry));
    }

    /// Gives each extra term a variable that bounds it, and that is about 1 where the term has the typical slope.
    fn epigraphs(&mut self, (place, size): (usize, f64), extra: &ExtraTerms, limits: Interval) {
        use SupportedConeT::{ExponentialConeT, PowerConeT};
        let unit = self.cost_scale;
        let (price, one, plain) = (unit / size, (1.0, None), |place: usize| (0.0, Some((place, 1.0))));
        let likely =
            |length: f64| length.clamp(size / DISTANT, size * DISTANT).clamp(limits.clip(0.0).abs(), limits.farthest());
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
        if cancel.requested() {
            refuse!("cancelled");
        }
        Ok(solver.solution)
    }

    pub(super) fn optimum(&self, problem: &Problem, primal: &[f64], dual: &[f64]) -> Optimum {
        let values = self.places.iter().map(|place| place.map_or(0.0, |(place, size)| primal[place] * size));
        let x: Vec<f64> = problem.variables().iter().zip(values).map(|(variable, x)| variable.limits.clip(x)).collect();
        let mut multipliers = vec![0.0; problem.rows.len()];
        for &(row, place, factor) in &self.duals {
            multipliers[row] += factor * dual[place];
        }
        Optimum { objective: problem.objective(&x), x, multipliers }
    }
}
