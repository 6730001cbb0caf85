//! The local minimisation of an agent with several variables, by an active-set Newton method.
//!
//! Coordinate descent finds which variables rest on a limit or a kink, but is slow where rows tie
//! variables together, as a battery's hours are. So a Newton step on the free variables follows.

use std::cell::RefCell;

use super::cholesky;
use crate::problem::{Cost, Hessian, Interval, Variable};

/// The next iteration resumes from wherever these end.
const MOST_ROUNDS: usize = 40;
const MOST_PIVOTS: usize = 200;
/// Keeps a Newton step finite where costs are linear, relative to each variable's curvature.
const DAMPING: f64 = 1e-7;

/// The same for a factorisation, which copes with far less.
const LEAST_DAMPING: f64 = 1e-13;
/// With more free variables than this, factorising costs more than it gains.
const MOST_FACTORISED: usize = 400;
/// The share of its distance from a pole that a variable keeps in one step.
const NEAREST_TO_POLE: f64 = 1e-3;

/// How an agent with several variables finds Newton's direction.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Solver {
    /// By conjugate gradients. The iterates of numeric parameters depend on its exact steps.
    Iterative,
    /// By a factorisation, for penalties that differ by many orders of magnitude from row to row.
    /// An agent with a Hessian always uses it.
    Direct,
}

/// What a Newton step did.
#[derive(Default)]
struct NewtonStep {
    /// The largest move of a variable.
    moved: f64,
    /// At most how much the cost fell.
    gain: f64,
    /// It reached the minimum over the free variables.
    is_whole: bool,
    /// It ended at a limit or kink.
    is_stopped: bool,
}

/// Adds a row's slope and curvature to those along a variable with this coefficient in it.
#[inline(always)]
pub(crate) fn add_row(
    (slope, curvature): (f64, f64),
    (price, rate): (f64, f64),
    value: f64,
) -> (f64, f64) {
    (slope + value * price, curvature + value * value * rate)
}

fn nonzero(steps: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    steps
        .iter()
        .copied()
        .enumerate()
        .filter(|(_, step)| *step != 0.0)
}

/// Minimise the variables' costs plus `Σₖ φₖ(levelₖ)`, where the levels move with x.
pub(crate) struct Descent<'a, Price> {
    pub(crate) variables: &'a [Variable],
    /// Where each variable's (slot, coefficient) pairs begin and end in `entries`.
    pub(crate) starts: &'a [u32],
    pub(crate) entries: &'a [(u32, f64)],
    pub(crate) first_slot: usize,
    /// (slot, level) ↦ the slope and curvature of φ.
    pub(crate) price: Price,
    pub(crate) solver: Solver,
    /// The terms that join two variables, and the column of the first variable.
    pub(crate) hessian: (&'a Hessian, usize),
    /// Whether to stop early if too many variables are free for a dense factorisation.
    pub(crate) may_defer: bool,
}

impl<Price: Fn(usize, f64) -> (f64, f64)> Descent<'_, Price> {
    /// `levels` must already include `a·x`. False if it deferred to another method.
    pub(crate) fn run(mut self, x: &mut [f64], levels: &mut [f64]) -> bool {
        thread_local!(static ROOM: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        if x.len() == 1 {
            self.sweep(x, levels);
            return true;
        }
        // A Hessian may be singular, and only the direct solver keeps still along its flat
        // directions.
        if (0..x.len()).any(|index| !self.hessian.0.of(self.hessian.1 + index).is_empty()) {
            self.solver = Solver::Direct;
        }
        ROOM.with_borrow_mut(|room| {
            let factorised = if self.solver == Solver::Direct {
                x.len().min(MOST_FACTORISED)
            } else {
                0
            };
            room.resize(
                room.len()
                    .max(6 * x.len() + 2 * levels.len() + factorised * factorised),
                0.0,
            );
            match self.solver {
                Solver::Iterative => {
                    self.until_still(x, levels, room);
                    true
                }
                Solver::Direct => self.until_optimal(x, levels, room),
            }
        })
    }

    fn until_still(&self, x: &mut [f64], levels: &mut [f64], room: &mut [f64]) {
        let mut first_move = None;
        for _ in 0..MOST_ROUNDS {
            let moved = self
                .sweep(x, levels)
                .max(self.newton(x, levels, room).moved);
            let rounding = 1e-13 * x.iter().fold(0.0, |largest, x| x.abs().max(largest));
            if moved <= rounding.max(1e-4 * *first_move.get_or_insert(moved)) {
                break;
            }
        }
    }

    /// An active-set method: Newton steps until one is whole, and only then lets variables off
    /// their limits.
    fn until_optimal(&self, x: &mut [f64], levels: &mut [f64], room: &mut [f64]) -> bool {
        let worth = |(index, own): (usize, &f64)| own.abs() * self.noise(index, x, levels);
        let rounding = 0.1 * x.iter().enumerate().map(worth).sum::<f64>();
        let mut gained = 0.0;
        for _ in 0..MOST_PIVOTS {
            if self.may_defer && self.has_too_many_free(x) {
                return false;
            }
            let step = self.newton(x, levels, room);
            gained += step.gain;
            let negligible = rounding.max(1e-10 * gained);
            if (step.is_whole || !step.is_stopped && step.gain <= negligible)
                && self.release(x, levels) <= negligible
            {
                return true;
            }
        }
        // Otherwise steps that never settle would hold the others at their limits for good.
        self.release(x, levels);
        true
    }

    fn has_too_many_free(&self, x: &[f64]) -> bool {
        let pieces = self
            .variables
            .iter()
            .zip(x)
            .map(|(variable, &x)| variable.smooth_piece(x));
        x.len() > MOST_FACTORISED
            && pieces.filter(|piece| !piece.is_point()).count() > MOST_FACTORISED
    }

    /// The magnitudes of the prices that the rows and the Hessian put on a variable, summed.
    fn terms(&self, index: usize, x: &[f64], levels: &[f64]) -> f64 {
        let first = self.hessian.1;
        self.column(index)
            .map(|(slot, value)| (value * (self.price)(slot, levels[slot]).0).abs())
            .sum::<f64>()
            + self
                .hessian
                .0
                .of(first + index)
                .iter()
                .map(|&(other, value)| (value * x[other - first]).abs())
                .sum::<f64>()
    }

    /// A slope along this variable that may be nothing but rounding.
    fn noise(&self, index: usize, x: &[f64], levels: &[f64]) -> f64 {
        let cost = &self.variables[index].cost;
        let own = x[index];
        1e-13
            * (self.terms(index, x, levels)
                + cost.slope(own).abs()
                + (cost.curvature(own) * own).abs())
    }

    /// Moves the variables that Newton's method cannot, because they rest on a limit or kink.
    /// Returns about how much that lowers the cost at most, once the others follow.
    fn release(&self, x: &mut [f64], levels: &mut [f64]) -> f64 {
        let mut gain = 0.0;
        for (index, variable) in self.variables.iter().enumerate() {
            let old = x[index];
            let (slope, rate) = self.along(index, 0.0, x, levels);
            let excess = variable.cost.slopes(old).shifted(slope).clip(0.0);
            let has_room = if excess > 0.0 {
                old > variable.limits.min
            } else {
                old < variable.limits.max
            };
            if has_room
                && !self.is_free(index, old, rate)
                && excess.abs() > 1e-11 * self.terms(index, x, levels)
            {
                let best = variable.minimise(old, |to| self.along(index, to - old, x, levels));
                gain += 1e4 * excess.abs() * self.place(index, best, x, levels);
            }
        }
        gain
    }

    fn is_free(&self, index: usize, x: f64, rate: f64) -> bool {
        let variable = &self.variables[index];
        !variable.smooth_piece(x).is_point() && (variable.cost.curvature(x) + rate).is_normal()
    }

    fn column(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        let own = &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize];
        own.iter()
            .map(|&(slot, value)| (slot as usize - self.first_slot, value))
    }

    /// The Hessian's entries off the diagonal in one variable's row, times `x`.
    fn cross_slope(&self, index: usize, x: &[f64]) -> f64 {
        self.hessian
            .0
            .slope(self.hessian.1 + index, x, self.hessian.1)
    }

    /// The slope and curvature along one variable, but for its own cost, once it has moved by
    /// `step`.
    fn along(&self, index: usize, step: f64, x: &[f64], levels: &[f64]) -> (f64, f64) {
        self.column(index)
            .fold((self.cross_slope(index, x), 0.0), |sum, (slot, value)| {
                add_row(sum, (self.price)(slot, levels[slot] + value * step), value)
            })
    }

    /// Returns how far the variable moved.
    fn place(&self, index: usize, new: f64, x: &mut [f64], levels: &mut [f64]) -> f64 {
        let step = new - std::mem::replace(&mut x[index], new);
        if step != 0.0 {
            self.column(index)
                .for_each(|(slot, value)| levels[slot] += value * step);
        }
        step.abs()
    }

    /// Returns the largest move.
    fn sweep(&self, x: &mut [f64], levels: &mut [f64]) -> f64 {
        (0..x.len()).fold(0.0, |largest, index| {
            let old = x[index];
            let best =
                self.variables[index].minimise(old, |to| self.along(index, to - old, x, levels));
            self.place(index, best, x, levels).max(largest)
        })
    }

    /// Where one Newton step may take a variable. At a pole the line search would see only
    /// rounding.
    fn stride(&self, index: usize, x: f64) -> Interval {
        let variable = &self.variables[index];
        let piece = self.variables[index].smooth_piece(x);
        let keeps_away = self.solver == Solver::Direct && variable.cost.has_pole();
        if keeps_away {
            Interval::new(piece.min.max(NEAREST_TO_POLE * x), piece.max)
        } else {
            piece
        }
    }

    /// The cost's slope and curvature at `length` along `direction`, which moves the levels by
    /// `shifts`. `joint` holds those of the cross terms at 0.
    #[inline]
    fn along_line(
        &self,
        x: &[f64],
        levels: &[f64],
        direction: &[f64],
        shifts: &[f64],
        joint: (f64, f64),
        length: f64,
    ) -> (f64, f64) {
        let mut slope = joint.0 + length * joint.1;
        let mut curvature = joint.1;
        for (index, step) in nonzero(direction) {
            let cost = &self.variables[index].cost;
            let at = x[index] + length * step;
            slope += cost.slope(at) * step;
            curvature += cost.curvature(at) * step * step;
        }
        for (slot, &shift) in shifts.iter().enumerate() {
            let (price, rate) = (self.price)(slot, levels[slot] + length * shift);
            slope += price * shift;
            curvature += rate * shift * shift;
        }
        (slope, curvature)
    }

    /// Goes along Newton's direction for as long as that pays, up to the first limit or kink.
    fn newton(&self, x: &mut [f64], levels: &mut [f64], room: &mut [f64]) -> NewtonStep {
        let (direction, room) = room.split_at_mut(x.len());
        if self.solver == Solver::Iterative || !self.factorise(x, levels, direction, room) {
            self.find_direction(x, levels, direction, room);
        }
        let shifts = &mut room[..levels.len()];
        self.spread(direction, shifts);
        let moving = || nonzero(direction);
        let longest = moving().fold(f64::INFINITY, |longest, (index, step)| {
            let piece = self.stride(index, x[index]);
            longest.min((if step > 0.0 { piece.max } else { piece.min } - x[index]) / step)
        });
        let joint = moving().fold((0.0, 0.0), |sum, (index, step)| {
            (
                sum.0 + step * self.cross_slope(index, x),
                sum.1 + step * self.cross_slope(index, direction),
            )
        });
        let line = |length| self.along_line(x, levels, direction, shifts, joint, length);
        let fall = line(0.0).0;
        if !(fall < 0.0 && longest > 0.0) {
            return NewtonStep::default();
        }
        let length = Variable::new(
            Cost::polynomial(0.0, fall, 0.0),
            Interval::new(0.0, longest),
        )
        .minimise(1.0, |length| {
            let (slope, curvature) = line(length);
            // A slope this much flatter than the first one is as good as none.
            (
                if slope.abs() < -1e-6 * fall {
                    -fall
                } else {
                    slope - fall
                },
                curvature,
            )
        });
        if !length.is_finite() {
            return NewtonStep::default();
        }
        let is_whole = length < longest && (length - 1.0).abs() < 1e-3 && {
            let keeps_rate = |(slot, shift): (usize, &f64)| {
                (self.price)(slot, levels[slot]).1
                    == (self.price)(slot, levels[slot] + length * shift).1
            };
            shifts.iter().enumerate().all(keeps_rate)
        };
        // A kink may show the search the slope beyond it, which then ends just short.
        let reached = length * (1.0 + 1e-12);
        let moved = moving().fold(0.0, |largest, (index, step)| {
            let piece = self.stride(index, x[index]);
            let end = if step > 0.0 { piece.max } else { piece.min };
            let stopped = self.solver == Solver::Direct && (end - x[index]) / step <= reached;
            self.place(
                index,
                if stopped {
                    end
                } else {
                    piece.clip(x[index] + length * step)
                },
                x,
                levels,
            )
            .max(largest)
        });
        NewtonStep {
            moved,
            gain: -fall * length,
            is_whole,
            is_stopped: reached >= longest,
        }
    }

    /// Newton's direction from the Hessian of the free variables, scaled to a unit diagonal. False
    /// if they are too many.
    fn factorise(
        &self,
        x: &[f64],
        levels: &[f64],
        direction: &mut [f64],
        mut room: &mut [f64],
    ) -> bool {
        let mut take = |length: usize| room.split_off_mut(..length).unwrap_or_default();
        let [units, values] = [x.len(); 2].map(&mut take);
        let [rates, weighted] = [levels.len(); 2].map(&mut take);
        let mut count = 0;
        let mut noise = 0.0f64;
        for (index, variable) in self.variables.iter().enumerate() {
            units[index] = 0.0;
            if !variable.smooth_piece(x[index]).is_point()
                && let (slope, rate) = self.along(index, 0.0, x, levels)
                && self.is_free(index, x[index], rate)
            {
                units[index] = 1.0 / (variable.cost.curvature(x[index]) + rate).sqrt();
                values[count] = -(slope + variable.cost.slope(x[index])) * units[index];
                noise = noise.max(self.noise(index, x, levels) * units[index]);
                count += 1;
            }
        }
        if count > MOST_FACTORISED {
            return false;
        }
        rates
            .iter_mut()
            .enumerate()
            .for_each(|(slot, rate)| *rate = (self.price)(slot, levels[slot]).1);
        weighted.fill(0.0);
        let free = || (0..x.len()).filter(|&index| units[index] > 0.0);
        let lower = take(count * (count + 1) / 2);
        let mut place = 0;
        for index in free() {
            self.column(index)
                .for_each(|(slot, value)| weighted[slot] = value * rates[slot] * units[index]);
            let mut products = self.hessian.0.of(self.hessian.1 + index).iter().peekable();
            for other in free().take_while(|&other| other < index) {
                while products
                    .next_if(|entry| entry.0 < self.hessian.1 + other)
                    .is_some()
                {}
                let product = products
                    .next_if(|entry| entry.0 == self.hessian.1 + other)
                    .map_or(0.0, |entry| entry.1);
                let rows = self
                    .column(other)
                    .map(|(slot, value)| value * weighted[slot])
                    .sum::<f64>();
                lower[place] = units[other] * (rows + product * units[index]);
                place += 1;
            }
            lower[place] = 1.0 + LEAST_DAMPING;
            place += 1;
            self.column(index)
                .for_each(|(slot, _)| weighted[slot] = 0.0);
        }
        cholesky::solve(lower, &mut values[..count], LEAST_DAMPING, noise);
        direction.fill(0.0);
        free()
            .zip(&*values)
            .for_each(|(index, value)| direction[index] = value * units[index]);
        true
    }

    /// `shifts = a · steps`.
    fn spread(&self, steps: &[f64], shifts: &mut [f64]) {
        shifts.fill(0.0);
        for (index, step) in steps.iter().enumerate().filter(|(_, step)| **step != 0.0) {
            self.column(index)
                .for_each(|(slot, value)| shifts[slot] += value * step);
        }
    }

    /// Conjugate gradients on the variables that are free to move, scaled by their curvatures.
    fn find_direction(
        &self,
        x: &[f64],
        levels: &[f64],
        direction: &mut [f64],
        mut room: &mut [f64],
    ) {
        let mut take = |length: usize| room.split_off_mut(..length).unwrap_or_default();
        let [mobility, own_curvature, residual, search, image] = [x.len(); 5].map(&mut take);
        let [rates, shifts] = [levels.len(); 2].map(take);
        rates
            .iter_mut()
            .enumerate()
            .for_each(|(slot, rate)| *rate = (self.price)(slot, levels[slot]).1);
        for (index, variable) in self.variables.iter().enumerate() {
            mobility[index] = 0.0;
            own_curvature[index] = 0.0;
            residual[index] = 0.0;
            if !variable.smooth_piece(x[index]).is_point() {
                let (slope, rate) = self.along(index, 0.0, x, levels);
                let own = variable.cost.curvature(x[index]);
                if (own + rate).is_normal() {
                    mobility[index] = 1.0 / (own + rate);
                    own_curvature[index] = own + DAMPING * (own + rate);
                    residual[index] = -slope - variable.cost.slope(x[index]);
                }
            }
        }
        direction.fill(0.0);
        search.fill(0.0);
        let squared_noise = |index: usize| self.noise(index, x, levels).powi(2) * mobility[index];
        let floor = match self.solver {
            Solver::Direct => (0..x.len())
                .filter(|&index| mobility[index] > 0.0)
                .map(squared_noise)
                .sum(),
            Solver::Iterative => 0.0,
        };
        let mut first_size = None;
        let mut last_size = f64::INFINITY;
        for _ in 0..2 * x.len() {
            let size: f64 = residual
                .iter()
                .zip(&*mobility)
                .map(|(residual, mobility)| residual * residual * mobility)
                .sum();
            if !size.is_normal() || size <= f64::max(floor, 1e-14 * *first_size.get_or_insert(size))
            {
                break;
            }
            (0..x.len()).for_each(|index| {
                search[index] = mobility[index] * residual[index] + size / last_size * search[index]
            });
            self.spread(search, shifts);
            shifts
                .iter_mut()
                .zip(&*rates)
                .for_each(|(shift, rate)| *shift *= rate);
            let mut curvature = 0.0;
            for index in 0..x.len() {
                let rows = || {
                    self.column(index)
                        .map(|(slot, value)| value * shifts[slot])
                        .sum::<f64>()
                        + self.cross_slope(index, search)
                };
                image[index] = if mobility[index] > 0.0 {
                    own_curvature[index] * search[index] + rows()
                } else {
                    0.0
                };
                curvature += search[index] * image[index];
            }
            for index in 0..x.len() {
                direction[index] += size / curvature * search[index];
                residual[index] -= size / curvature * image[index];
            }
            last_size = size;
        }
    }
}
