//! The objective's terms off the diagonal, and the agents that they call for.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::blocks::Blocks;
use super::model::{Model, WarningKind};
use crate::problem::tolerance::INPUT_ROUNDING;
use crate::scenario::draft::Product;
use crate::scenario::text::LineError;

/// How a section of an MPS file lists the symmetric matrix P.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Triangles {
    /// QUADOBJ. Solvers differ on a mirrored entry, so that is refused.
    #[default]
    One,
    /// QMATRIX.
    Both,
    /// QSECTION and its kin, in which a mirrored entry adds to the first, as in HiGHS and Gurobi.
    Summed,
}

impl Triangles {
    pub(super) fn of_section(name: &str) -> Self {
        match name.to_ascii_uppercase().as_str() {
            "QUADOBJ" => Self::One,
            "QMATRIX" => Self::Both,
            _ => Self::Summed,
        }
    }
}

/// Gives the model each pair of the `listed` entries once. Those come with their lines.
pub(super) fn fold(
    model: &mut Model<'_>,
    listed: &BTreeMap<(usize, usize), (f64, usize)>,
    triangles: Triangles,
) -> Result<(), LineError> {
    for (&(first, second), &(value, line)) in listed {
        let [a, b] = [first, second].map(|column| model.columns[column].name);
        let mirror = listed.get(&(second, first)).map(|own| own.0);
        let is_symmetric =
            mirror.is_some_and(|other| (other - value).abs() <= INPUT_ROUNDING * value.abs());
        let entry = match (triangles, mirror) {
            (Triangles::Both, _) if !is_symmetric => {
                let message = format!(
                    "the quadratic terms are not symmetric: `{a}`·`{b}` has no equal `{b}`·`{a}`; QUADOBJ lists one triangle"
                );
                return Err(LineError::at(line, message));
            }
            (Triangles::One, Some(_)) => {
                let message = format!(
                    "QUADOBJ lists one triangle, but has both `{a}`·`{b}` and `{b}`·`{a}`; QMATRIX lists both"
                );
                return Err(LineError::at(line, message));
            }
            (_, Some(_)) if first > second => continue,
            (Triangles::Summed, Some(other)) => {
                let message = format!(
                    "`{a}`·`{b}` and `{b}`·`{a}` are added, since this section lists one triangle; if it is the whole matrix, call it QMATRIX"
                );
                model.warn(WarningKind::Objective, line, message);
                value + other
            }
            _ => value,
        };
        model.products.insert((first, second), entry);
    }
    Ok(())
}

/// Moves columns that are coupled to the block of the first of them. Returns how many have moved.
pub(super) fn gather(blocks: &mut Blocks, products: &[Product], columns: usize) -> usize {
    let mut groups = UnionFind::<usize>::new(columns);
    let mut homes = vec![None; columns];
    products
        .iter()
        .for_each(|&(a, b, _)| _ = groups.union(a, b));
    let mut moved = 0;
    for block in 0..blocks.len() {
        for column in std::mem::take(&mut blocks[block].1) {
            let home = *homes[groups.find_mut(column)].get_or_insert(block);
            blocks[home].1.push(column);
            moved += usize::from(home != block);
        }
    }
    blocks.retain(|block| !block.1.is_empty());
    moved
}
