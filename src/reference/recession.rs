//! Linear programs whose answer is a ray along which the cost falls without end, if there is one.
//!
//! A logarithm falls ever more slowly, so it counts wherever the other costs do not rise.

use crate::problem::{Agents, Cost, Graph, Interval, Problem, Row, Scales, Variable};

/// The share of a side's step below which a move may mean none.
const NOISE: f64 = 1e-7;

/// A direction in which a variable has no limit, and its cost no more than a steady rise.
struct Side {
    column: usize,
    /// The variable's size, with the direction's sign.
    step: f64,
    /// What the cost changes by over `step`, in the end.
    rise: f64,
    creeps: bool,
}

pub(super) struct Recession<'a> {
    problem: &'a Problem,
    sides: Vec<Side>,
}

impl<'a> Recession<'a> {
    pub(super) fn of(problem: &'a Problem, scales: &Scales) -> Self {
        let mut sides = Vec::new();
        for (column, (variable, scale)) in problem
            .variables()
            .iter()
            .zip(&scales.variables)
            .enumerate()
        {
            for end in [variable.limits.min, variable.limits.max]
                .into_iter()
                .filter(|end| end.is_infinite())
            {
                let (rise, creeps) = (
                    variable.cost.final_rate(end) * scale.size,
                    end > 0.0 && variable.cost.creeps_down(),
                );
                sides.extend(rise.is_finite().then_some(Side {
                    column,
                    step: scale.size.copysign(end),
                    rise,
                    creeps,
                }));
            }
        }
        Self { problem, sides }
    }

    /// One program for a steady fall and one for a creeping one, where each is possible. Every side moves by 0 to 1.
    pub(super) fn programs(&self) -> impl Iterator<Item = Problem> {
        let steady = self
            .sides
            .iter()
            .any(|side| side.rise < 0.0)
            .then(|| self.program(|side| side.rise));
        let creeping = self.sides.iter().any(|side| side.creeps).then(|| {
            let mut program = self.program(|side| -f64::from(side.creeps));
            let rises = self.sides.iter().map(|side| side.rise).enumerate();
            program.rows.push(Row::new(
                String::new(),
                Interval::new(f64::NEG_INFINITY, 0.0),
                rises,
            ));
            program
        });
        steady.into_iter().chain(creeping)
    }

    fn program(&self, cost: impl Fn(&Side) -> f64) -> Problem {
        let (sides, mut agents) = (&self.sides, Agents::default());
        let variable = |side| {
            (
                "",
                Variable::new(
                    Cost::polynomial(0.0, cost(side), 0.0),
                    Interval::new(0.0, 1.0),
                ),
            )
        };
        agents.push("", sides.iter().map(variable));
        let sides_of = |column: usize| {
            let first = sides.partition_point(|side| side.column < column);
            (first..)
                .zip(&sides[first..])
                .take_while(move |(_, side)| side.column == column)
        };
        let level = |end: f64| if end.is_finite() { 0.0 } else { end };
        let row = |row: &Row| {
            let entries = row.entries().flat_map(|(column, a)| {
                sides_of(column).map(move |(at, side)| (at, a * side.step))
            });
            Row::new(
                String::new(),
                Interval::new(level(row.limits.min), level(row.limits.max)),
                entries,
            )
        };
        Problem::new(
            agents,
            self.problem.rows.iter().map(row).collect(),
            Graph::new(1, []),
        )
    }

    /// The direction in x for a program's answer: as it is, and without the moves that may be the solver's noise.
    pub(super) fn rays(&self, moves: &[f64]) -> [Vec<f64>; 2] {
        let mut ray = vec![0.0; self.problem.variables().len()];
        self.sides
            .iter()
            .zip(moves)
            .for_each(|(side, share)| ray[side.column] += side.step * share);
        let mut clean = ray.clone();
        let noisy = self
            .sides
            .iter()
            .filter(|side| ray[side.column].abs() < NOISE * side.step.abs());
        noisy.for_each(|side| clean[side.column] = 0.0);
        [ray, clean]
    }
}
