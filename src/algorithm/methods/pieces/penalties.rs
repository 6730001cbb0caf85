//! Adaptive ADMM penalties ρ for `auto`, which balance primal against dual movement. They are
//! adapted by the agents once an epoch.
//!
//! z splits into a price ρλ and a flow z − ρλ. Where flows moved more than prices in an epoch, ρ
//! was too small. Each agent scales its own factor for the row accordingly and sends it, and a
//! link's ρ is the row's first value times the factors of its two ends. On a reliable network each
//! epoch is also one run of [`Halpern`]'s iteration on z.

use super::dual_reset::DualReset;
use super::epoch;
use super::halpern::{Halpern, restarting};
use crate::{Agent, ByRow, Fields, Interval, PerLink, PerRow, Setup, Slot};

/// A link's ρ stays within the square of these times its first value.
const FACTORS: Interval = Interval::new(1e-5, 1e3);
/// After so many iterations, each epoch divides a factor above 1 by this power of itself.
const LONG_RUN: u64 = 1000;
const BRAKE: f64 = 0.125;
/// A row within one agent needs no agreement, so it can be far stiffer than a shared one, and
/// stiffer still if its price drifts steadily.
const LOCAL_STIFFNESS: f64 = 100.0;
const LOCAL_FACTORS: Interval = Interval::new(1e-6, 1.0);

pub(crate) struct Penalties {
    first: ByRow,
    /// Moves of a row's activity that are no more than rounding.
    rounding: ByRow,
    pub(crate) dual_reset: DualReset,
    pub(crate) restarts: bool,
}

/// One agent's part in the adaptation. Anchors hold the values at the start of the epoch.
pub(crate) struct Tuning<'a> {
    penalties: &'a Penalties,
    pub(crate) z_anchor: PerLink<'a>,
    price_anchor: PerRow<'a>,
    factor: PerRow<'a>,
    previous_price: PerRow<'a>,
}

impl Penalties {
    pub(crate) fn new(setup: &Setup<'_>, first: ByRow) -> Self {
        let rounding = (0..setup.problem().row_count())
            .map(|row| 1e-10 * setup.facts().activity(row))
            .collect();
        Self {
            first,
            rounding,
            dual_reset: DualReset::new(setup),
            restarts: !setup.is_faulty(),
        }
    }

    #[inline(always)]
    pub(crate) fn state<'a>(&'a self, fields: &mut Fields<'a>, sent_after: usize) -> Tuning<'a> {
        // A factor that may be lost is soon sent again.
        let cadence = if self.restarts {
            epoch::is_last
        } else {
            |iteration: u64| iteration.is_multiple_of(4)
        };
        Tuning {
            penalties: self,
            z_anchor: fields.per_link("z anchor"),
            price_anchor: fields.per_row("λ anchor"),
            factor: fields
                .sent_after(sent_after)
                .only_when(cadence)
                .per_row("ρ factor"),
            previous_price: fields.scratch().per_row("previous λ"),
        }
    }
}

impl Tuning<'_> {
    pub(crate) fn prepare(mut self) {
        self.factor
            .iter_mut()
            .filter(|factor| **factor == 0.0)
            .for_each(|factor| *factor = 1.0);
    }

    pub(crate) fn relaxation(&self, agent: &Agent<'_>, alpha: f64) -> f64 {
        if self.penalties.restarts && epoch::begins(agent) {
            restarting(alpha)
        } else {
            alpha
        }
    }

    /// The ρ of a row without links, whose price is about to move from `price`.
    pub(crate) fn local_penalty(&mut self, row: Slot, price: f64) -> f64 {
        self.previous_price[row] = price;
        self.penalties.first[row] / LOCAL_STIFFNESS * self.factor[row]
    }

    /// Within an epoch, pulls z towards its anchor. Otherwise takes up the factors, keeping each
    /// flow as it is.
    #[inline(always)]
    pub(crate) fn after_absorbing(
        mut self,
        agent: &Agent<'_>,
        price: &PerRow<'_>,
        z: &mut PerLink<'_>,
        penalty: &mut PerLink<'_>,
    ) {
        if self.penalties.restarts && !epoch::begins(agent) {
            let halpern = Halpern::at(agent.iteration());
            return agent
                .links()
                .for_each(|link| z[link] = halpern.pulled(z[link], self.z_anchor[link]));
        }
        for row in agent.slots() {
            for link in agent.links_of(row) {
                let factors = self.factor[row] * FACTORS.clip(self.factor.received(link));
                let agreed = self.penalties.first[row] * factors;
                let change = agreed - std::mem::replace(&mut penalty[link], agreed);
                z[link] += change * price[row];
                self.z_anchor[link] += change * self.price_anchor[row];
            }
        }
        if self.penalties.restarts || agent.has_news() {
            self.drop_anchors(price, z);
        }
    }

    /// At the end of an epoch, chooses the next factors.
    #[inline(always)]
    pub(crate) fn after_solving(
        mut self,
        agent: &Agent<'_>,
        price: &mut PerRow<'_>,
        z: &mut PerLink<'_>,
        offer: &mut PerLink<'_>,
        penalty: &PerLink<'_>,
    ) {
        let ends_epoch = epoch::is_last(agent.iteration());
        for row in agent.slots().filter(|_| ends_epoch) {
            self.factor[row] = match agent.links_of(row).len() {
                0 => self.local_factor(agent, row, price[row]),
                _ => self.shared_factor(agent, row, price[row], z, penalty),
            };
        }
        // With faults, neighbours cannot reset at the same moment, so none may pass a stale price
        // on.
        let forgets = (ends_epoch || !self.penalties.restarts)
            && self.penalties.dual_reset.must_reset(agent, price);
        if forgets {
            [&mut **price, z, offer]
                .into_iter()
                .for_each(|values| values.fill(0.0));
            self.factor.fill(1.0);
        }
        if (ends_epoch || forgets) && !self.penalties.restarts {
            self.drop_anchors(price, z);
        }
    }

    fn drop_anchors(&mut self, price: &PerRow<'_>, z: &PerLink<'_>) {
        self.z_anchor.copy_from_slice(z);
        self.price_anchor.copy_from_slice(price);
    }

    /// A price that moves at a steady pace has far to go.
    fn local_factor(&self, agent: &Agent<'_>, row: Slot, price: f64) -> f64 {
        let moved = price - self.price_anchor[row];
        let steps = epoch::age(agent.iteration()) + 1;
        let pace = (price - self.previous_price[row]) * steps as f64 / moved;
        let creeps = (0.8..1.25).contains(&pace) && moved.abs() > 1e-12 * price.abs();
        let runs_away = self
            .penalties
            .dual_reset
            .is_growing(row, self.price_anchor[row], price);
        if creeps && !runs_away {
            LOCAL_FACTORS.clip(self.factor[row] / 4.0)
        } else {
            self.factor[row]
        }
    }

    /// Compares how far flows and prices moved in this epoch, each in the metric of ρ.
    #[inline(always)]
    fn shared_factor(
        &self,
        agent: &Agent<'_>,
        row: Slot,
        price: f64,
        z: &PerLink<'_>,
        penalty: &PerLink<'_>,
    ) -> f64 {
        let moved = price - self.price_anchor[row];
        let factor = self.factor[row];
        let mut flows = 0.0;
        let mut prices = 0.0;
        let mut total = 0.0;
        for link in agent.links_of(row) {
            let z = z[link];
            let penalty = penalty[link];
            // Equal floors keep rounding noise from steering ρ once nothing moves.
            let noise = (1e-12 * z).powi(2);
            let inverse = 1.0 / penalty;
            flows += ((z - self.z_anchor[link] - penalty * moved).powi(2) + noise) * inverse;
            prices += penalty * moved * moved + noise * inverse;
            total += penalty;
        }
        let neighbours =
            total / (agent.links_of(row).len() as f64 * self.penalties.first[row] * factor);
        // Without evidence for its value, a factor moves towards the neighbours', and far more
        // slowly back to 1.
        let smoothed = factor
            * epoch::rebalance(
                neighbours,
                factor * factor.sqrt().sqrt().sqrt(),
                f64::INFINITY,
            );
        // A tiny ρ magnifies rounding into prices that never agree, so it grows once nothing else
        // moves.
        let is_still =
            factor < 1.0 && (flows + prices) * total < self.penalties.rounding[row].powi(2);
        let change = if is_still {
            2.0
        } else {
            epoch::rebalance(flows, prices, 2.0)
        };
        let runs_away = self
            .penalties
            .dual_reset
            .is_growing(row, self.price_anchor[row], price);
        // A large ρ lets x leap between corners, which looks like moving flows and would raise ρ
        // for good.
        let brake = if agent.iteration() > LONG_RUN && !runs_away {
            factor.max(1.0).powf(BRAKE)
        } else {
            1.0
        };
        FACTORS.clip(smoothed / brake * if runs_away { change.max(1.0) } else { change })
    }
}
