//! Zones: parts of the load, such as a grid's areas and buses, whose demand can be set by itself.
//!
//! With the load at f times the scenario's, a row's limits move by `load` · (f − 1) + Σ sᶻ δᶻ. Here
//! sᶻ is the row's factor for zone z, and δᶻ what that zone takes beyond its proportional part.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::tolerance::INPUT_ROUNDING;
use super::{Problem, Row};

/// Published parts and totals are rounded, so they may disagree by this share.
const MISMATCH: f64 = 5e-3;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Zone {
    pub(crate) name: String,
    /// Its part of the scenario's load.
    pub(crate) load: f64,
    /// The smallest zone that holds it, which comes later in the list.
    pub(crate) within: Option<usize>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Zones {
    pub(crate) list: Vec<Zone>,
    /// For each row and each zone, how far the row's limits move for a unit of demand there.
    /// Empty if there are no zones.
    pub(crate) factors: Vec<Vec<f64>>,
}

/// The demands that have been set. Each holds, and a zone's is spread over what is left of it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Demands {
    given: Arc<BTreeMap<usize, f64>>,
    /// The load factor when the last was set. Later changes of the load come on top.
    load: f64,
}

impl Demands {
    pub(crate) fn is_empty(&self) -> bool {
        self.given.is_empty()
    }

    pub(crate) fn set(&mut self, zone: usize, demand: f64, load: f64) {
        Arc::make_mut(&mut self.given).insert(zone, demand);
        self.load = load;
    }

    pub(crate) fn at_load(&self, load: f64) -> Self {
        Self {
            given: self.given.clone(),
            load,
        }
    }
}

/// The outermost zones within another, or within the system, whose demands are set.
#[derive(Clone, Copy, Default)]
struct Parts {
    demand: f64,
    load: f64,
    count: usize,
}

impl Parts {
    /// The factor on the rest of a zone with this `load` that meets its `demand`, if there is a
    /// rest.
    fn scale(self, demand: f64, load: f64) -> Option<f64> {
        let rest = load - self.load;
        (rest.abs() > INPUT_ROUNDING * load.abs()).then(|| (demand - self.demand) / rest)
    }

    fn check(self, name: &str, demand: f64, load: f64) -> Result<(), String> {
        let is_equal = (demand - self.demand).abs() <= MISMATCH * demand.abs();
        if self.count == 0 || is_equal || self.scale(demand, load).is_some_and(|scale| scale >= 0.0)
        {
            return Ok(());
        }
        let parts = crate::text::significant(self.demand, 7);
        Err(format!(
            "the demand of {name} is {demand}, but those of its parts add up to {parts}"
        ))
    }
}

impl Zones {
    /// For each zone, and last for the system.
    fn parts(&self, demands: &Demands) -> Vec<Parts> {
        let mut parts = vec![Parts::default(); self.list.len() + 1];
        for (index, zone) in self.list.iter().enumerate() {
            let own = match demands.given.get(&index) {
                Some(&demand) => Parts {
                    demand,
                    load: zone.load,
                    count: 1,
                },
                None => parts[index],
            };
            let outer = &mut parts[zone.within.unwrap_or(self.list.len())];
            outer.demand += own.demand;
            outer.load += own.load;
            outer.count += own.count;
        }
        parts
    }

    /// δ for each zone.
    pub(crate) fn surpluses(&self, demands: &Demands) -> Vec<f64> {
        let parts = self.parts(demands);
        let mut surpluses = vec![0.0; self.list.len()];
        // The factor on the loads in each zone that no smaller zone sets.
        let mut scales = vec![demands.load; self.list.len()];
        for (index, zone) in self.list.iter().enumerate().rev() {
            let outer = zone.within.map_or(demands.load, |outer| scales[outer]);
            scales[index] = outer;
            if let Some(&demand) = demands.given.get(&index) {
                scales[index] = parts[index].scale(demand, zone.load).unwrap_or(outer);
                surpluses[index] = if parts[index].count == 0 {
                    demand - outer * zone.load
                } else {
                    (scales[index] - outer) * zone.load
                };
            }
        }
        surpluses
    }

    /// How far `surpluses` move a row's limits.
    pub(crate) fn shift(&self, row: usize, surpluses: &[f64]) -> f64 {
        let factors = self.factors.get(row).into_iter().flatten();
        factors
            .zip(surpluses)
            .fold(0.0, |sum, (factor, surplus)| sum + factor * surplus)
    }

    /// Refuses demands that cannot all hold.
    pub(crate) fn check(&self, demands: &Demands) -> Result<(), String> {
        let parts = self.parts(demands);
        demands.given.iter().try_for_each(|(&index, &demand)| {
            let zone = &self.list[index];
            parts[index].check(&zone.name, demand, zone.load)
        })
    }

    /// The load factor at which a system with this `load` takes `demand` in all.
    /// `None` if its zones already make up that demand and leave nothing to scale.
    pub(crate) fn load_factor(
        &self,
        demands: &Demands,
        demand: f64,
        load: f64,
    ) -> Result<Option<f64>, String> {
        let parts = self.parts(demands)[self.list.len()];
        parts.check("the system", demand, load)?;
        let scale = parts.scale(demand, load);
        Ok(scale.map(|scale| {
            if parts.count > 0 {
                scale.max(0.0)
            } else {
                scale
            }
        }))
    }
}

impl Row {
    /// Whether it limits the flow on a grid's branch, by its rating or by its angle.
    pub(crate) fn is_flow(&self) -> bool {
        self.is_line || self.name.starts_with("angle ")
    }
}

impl Problem {
    /// Whether this row balances a whole grid, so that its value means the demand: it is the only
    /// row with a load, apart from flows.
    pub(crate) fn is_grid_balance(&self, row: usize) -> bool {
        let own = &self.rows[row];
        let loaded = || self.rows.iter().filter(|other| other.load != 0.0);
        own.limits.is_point()
            && own.load > 0.0
            && !own.is_flow()
            && loaded().filter(|other| !other.is_flow()).count() == 1
    }

    /// Whether a flow depends on where the load is.
    pub(crate) fn has_loaded_flows(&self) -> bool {
        self.screened.0.is_some() || self.rows.iter().any(|row| row.is_flow() && row.load != 0.0)
    }
}
