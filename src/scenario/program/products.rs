//! The objective's terms off the diagonal, and the agents that they call for.

use petgraph::unionfind::UnionFind;

use super::blocks::Blocks;
use super::mps::MpsModel;
use crate::scenario::draft::Product;

/// Each pair once. Solvers differ on any listing but one triangle or two equal ones, so others are refused.
pub(super) fn of(model: &MpsModel<'_>) -> Result<Vec<Product>, String> {
    let mirror = |&(a, b): &(usize, usize)| model.products.get(&(b, a));
    let has_both = model
        .lists_both_triangles
        .unwrap_or_else(|| model.products.keys().any(|pair| mirror(pair).is_some()));
    for (pair, value) in &model.products {
        let (a, b) = (model.columns[pair.0].name, model.columns[pair.1].name);
        match mirror(pair) {
            Some(_) if !has_both => {
                return Err(format!(
                    "QUADOBJ lists one triangle, but has both `{a}`·`{b}` and `{b}`·`{a}`; QMATRIX lists both"
                ));
            }
            other
                if has_both
                    && other.is_none_or(|other| (other - value).abs() > 1e-9 * value.abs()) =>
            {
                return Err(format!(
                    "the quadratic terms are not symmetric: `{a}`·`{b}` has no equal `{b}`·`{a}`; QUADOBJ lists one triangle"
                ));
            }
            _ => {}
        }
    }
    Ok(model
        .products
        .iter()
        .filter(|((a, b), _)| !has_both || a < b)
        .map(|(&(a, b), &value)| (a, b, value))
        .collect())
}

/// Moves columns that are coupled to the block of the first of them. Returns how many have moved.
pub(super) fn gather(blocks: &mut Blocks, products: &[Product], columns: usize) -> usize {
    let (mut groups, mut homes) = (UnionFind::<usize>::new(columns), vec![None; columns]);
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
