//! The buses, areas and islands whose demand a scenario sets.

use std::collections::{BTreeMap, BTreeSet};

use super::case::Case;
use crate::problem::Zone;
use crate::problem::tolerance::INPUT_ROUNDING;

/// A zone, and each of its buses with its share of the demand.
pub(super) struct Region {
    pub(super) zone: Zone,
    pub(super) shares: Vec<(usize, f64)>,
}

pub(super) fn area_name(area: u64) -> String {
    format!("area{area}")
}

/// What an island's balance row, and so its zone, is called.
pub(super) fn island_name(case: &Case, island: &[usize], count: usize) -> String {
    if count == 1 {
        "balance".into()
    } else {
        format!("balance {}", case.buses[island[0]].number)
    }
}

/// The regions among the `wanted` names, which are in lower case. Smaller ones come first.
/// One of several buses without load is left out, since nothing says how to spread its demand.
pub(super) fn regions(
    case: &Case,
    islands: &[Vec<usize>],
    wanted: &BTreeSet<String>,
) -> Result<Vec<Region>, String> {
    let mut sets = Vec::new();
    let mut areas = BTreeMap::<u64, Vec<usize>>::new();
    for (index, bus) in case.buses.iter().enumerate() {
        sets.push((format!("bus{}", bus.number), vec![index]));
        areas.entry(bus.area).or_default().push(index);
    }
    sets.extend(
        areas
            .into_iter()
            .map(|(area, buses)| (area_name(area), buses)),
    );
    for island in islands.iter().filter(|_| islands.len() > 1) {
        sets.push((island_name(case, island, islands.len()), island.clone()));
    }
    sets.retain(|set| wanted.contains(&set.0));
    sets.sort_by_key(|set| set.1.len());
    let mut regions: Vec<Region> = sets
        .into_iter()
        .filter_map(|(name, buses)| region(case, name, &buses))
        .collect();
    nest(&mut regions, case.buses.len())?;
    Ok(regions)
}

fn region(case: &Case, name: String, buses: &[usize]) -> Option<Region> {
    let load: f64 = buses.iter().map(|&bus| case.buses[bus].load).sum();
    let size: f64 = buses.iter().map(|&bus| case.buses[bus].load.abs()).sum();
    let shares = match buses {
        [only] => vec![(*only, 1.0)],
        _ if load.abs() <= INPUT_ROUNDING * size => return None,
        _ => buses
            .iter()
            .map(|&bus| (bus, case.buses[bus].load / load))
            .collect(),
    };
    Some(Region {
        zone: Zone {
            name,
            load,
            within: None,
        },
        shares,
    })
}

/// Finds the smallest region that holds each. Refuses two that overlap in part.
fn nest(regions: &mut [Region], buses: usize) -> Result<(), String> {
    let mut holders = vec![None; buses];
    for index in (0..regions.len()).rev() {
        let mut around: BTreeSet<Option<usize>> = BTreeSet::new();
        for &(bus, _) in &regions[index].shares {
            around.insert(holders[bus].replace(index));
        }
        if let Some(&other) = around.iter().flatten().next().filter(|_| around.len() > 1) {
            let [first, second] = [index, other].map(|own| &regions[own].zone.name);
            return Err(format!(
                "`{first}` and `{second}` share only some buses; set the demand of one of them"
            ));
        }
        regions[index].zone.within = around.pop_first().flatten();
    }
    Ok(())
}
