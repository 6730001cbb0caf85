//! The load and the rows' limits, as the events so far have left them.

use std::collections::BTreeMap;

use super::demand::{self, Balances, Consumer};
use super::explicit::row_limits;
use super::targets::unknown_zone;
use crate::problem::tolerance::LARGEST_INPUT;
use crate::problem::{Demands, Interval, Problem};
use crate::run::Change;
use crate::scenario::document::keys::EventSpec;
use crate::scenario::draft::CaseNames;
use crate::scenario::text::tree::{Checked, Within, require};

pub(super) struct Loading<'a> {
    problem: &'a Problem,
    names: &'a CaseNames,
    pub(super) balances: Balances,
    /// At the present `load`, but without what the zones' demands add.
    limits: Vec<Interval>,
    load: f64,
    demands: Demands,
    /// The scenario's load in its unit and any warning about it, once a demand has needed that.
    system_load: Option<(f64, Option<String>)>,
}

impl<'a> Loading<'a> {
    pub(super) fn new(problem: &'a Problem, names: &'a CaseNames, balances: Balances) -> Self {
        Self {
            problem,
            names,
            balances,
            limits: problem.rows.iter().map(|row| row.limits).collect(),
            load: 1.0,
            demands: Demands::default(),
            system_load: None,
        }
    }

    pub(super) fn into_warning(self) -> Option<String> {
        self.system_load?.1
    }

    /// Sets the load factor and then the zones' demands. The system's demand overrules `factor`.
    pub(super) fn move_load(
        &mut self,
        mut factor: Option<f64>,
        demands: &BTreeMap<Consumer, f64>,
    ) -> Checked<Vec<Change>> {
        require(
            "load",
            factor.is_none_or(|factor| factor >= 0.0),
            "0 or more",
        )?;
        let zones = &self.problem.zones;
        let mut changes = Vec::new();
        for (&consumer, &demand) in demands {
            if let Consumer::Zone(zone) = consumer {
                self.demands.set(zone, demand, self.load);
                changes.push(Change::Demand { zone, demand });
            }
        }
        zones.check(&self.demands).within("demand")?;
        if let Some(&demand) = demands.get(&Consumer::System) {
            let load = match &self.system_load {
                Some(known) => known.0,
                None => {
                    self.system_load
                        .insert(demand::system_load(self.problem).within("demand")?)
                        .0
                }
            };
            // Without zones in the same line, those that are set keep what they take at present.
            let own = if changes.is_empty() {
                Some((demand - self.demands_surplus()) / load)
            } else {
                zones
                    .load_factor(&self.demands, demand, load)
                    .within("demand")?
            };
            require(
                "demand",
                own.is_none_or(|own| (0.0..LARGEST_INPUT).contains(&own)),
                "0 or more",
            )?;
            factor = own.or(factor);
        }
        if let Some(factor) = factor {
            let change = factor - std::mem::replace(&mut self.load, factor);
            for (limits, row) in self.limits.iter_mut().zip(&self.problem.rows) {
                *limits = limits.shifted(row.load * change);
            }
            if !changes.is_empty() {
                self.demands = self.demands.at_load(factor);
            }
            changes.insert(0, Change::Load(factor));
        }
        Ok(changes)
    }

    /// What the zones take in all beyond their part of the load.
    fn demands_surplus(&self) -> f64 {
        self.problem
            .zones
            .surpluses(&self.demands)
            .iter()
            .fold(0.0, |sum, surplus| sum + surplus)
    }

    /// The demand that an event sets, by `demand` or by its `row` if that is a grid's balance.
    pub(super) fn demand(
        &self,
        spec: &EventSpec,
        row: Option<usize>,
    ) -> Checked<Option<(Consumer, f64)>> {
        if let Some((&consumer, value)) =
            row.and_then(|row| self.balances.get(&row)).zip(spec.equals)
        {
            let is_alone =
                spec.min.or(spec.max).is_none() && spec.demand.is_none() && spec.zone.is_none();
            require(
                "equals",
                is_alone,
                "given without `min`, `max`, `demand` and `zone`",
            )?;
            return Ok(Some((consumer, value)));
        }
        let Some(name) = &spec.zone else {
            return Ok(spec.demand.map(|demand| (Consumer::System, demand)));
        };
        let zone = self
            .problem
            .zones
            .list
            .iter()
            .position(|zone| zone.name.eq_ignore_ascii_case(name));
        let zone = zone
            .ok_or_else(|| unknown_zone(name, self.problem, self.names))
            .within("zone")?;
        let demand = spec
            .demand
            .ok_or("must be given with `demand`")
            .within("zone")?;
        Ok(Some((Consumer::Zone(zone), demand)))
    }

    pub(super) fn new_limits(&mut self, row: usize, spec: &EventSpec) -> Checked<Change> {
        let Some(rating) = spec.rating else {
            let zones = &self.problem.zones;
            let shift = zones.shift(row, &zones.surpluses(&self.demands));
            // An end that is not given stays, unless the row was an equality.
            let before = if self.limits[row].is_point() {
                Interval::FREE
            } else {
                self.limits[row].shifted(shift)
            };
            let limits = row_limits(spec.equals, spec.min, spec.max, before)?;
            self.limits[row] = limits.shifted(-shift);
            return Ok(Change::Limits { row, limits });
        };
        require("rating", rating >= 0.0, "0 or more")?;
        let alone = spec.equals.is_none() && spec.min.is_none() && spec.max.is_none();
        require(
            "rating",
            alone && self.limits[row].is_finite(),
            "given alone, for a row with two limits",
        )?;
        self.limits[row] = Interval::new(-rating, rating).shifted(self.limits[row].middle());
        Ok(Change::Rating {
            row,
            rating,
            limits: self.limits[row],
            load: self.load,
        })
    }
}
