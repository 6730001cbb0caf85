//! Graph layout in the unit square, so that distances on screen follow hop counts.
//!
//! Pivot MDS (Brandes and Pich) takes linear time. Small graphs are then refined by stochastic
//! gradient descent on the stress Σ (‖pᵢ − pⱼ‖ − dᵢⱼ)² / dᵢⱼ² (Zheng, Pawar and Goodman).

use nalgebra::{DMatrix, SymmetricEigen};

use crate::cancel::Cancel;
use crate::problem::{Graph, Interval};
use crate::random::{Purpose, Random};

const PIVOTS: usize = 16;
const MOST_REFINED: usize = 500;
const ROUNDS: i32 = 30;

/// Each node's position. `graph` must be connected. Empty if cancelled.
pub(in crate::tui) fn place(graph: &Graph, cancel: &Cancel) -> Vec<[f64; 2]> {
    let Some(mut points) = pivot_mds(graph, cancel) else {
        return Vec::new();
    };
    if graph.nodes() <= MOST_REFINED {
        minimise_stress(graph, &mut points);
    }
    rotate_to_fit(&mut points);
    for axis in 0..2 {
        let range = extent(&points, |point| point[axis]);
        points.iter_mut().for_each(|point| {
            point[axis] = if range.width() > 0.3 {
                (point[axis] - range.min) / range.width()
            } else {
                0.5
            }
        });
    }
    points
}

fn extent(points: &[[f64; 2]], value: impl Fn(&[f64; 2]) -> f64) -> Interval {
    points
        .iter()
        .map(&value)
        .fold(Interval::point(value(&points[0])), Interval::including)
}

fn pivot_mds(graph: &Graph, cancel: &Cancel) -> Option<Vec<[f64; 2]>> {
    let nodes = graph.nodes();
    let pivots = PIVOTS.min(graph.nodes());
    let mut squares = DMatrix::<f64>::zeros(nodes, pivots);
    let mut nearest = vec![u32::MAX; nodes];
    for pivot in 0..pivots {
        if cancel.requested() {
            return None;
        }
        let farthest = (0..nodes).rev().max_by_key(|&node| nearest[node]);
        for (node, hops) in graph.search(farthest).hops.into_iter().enumerate() {
            squares[(node, pivot)] = f64::from(hops).powi(2);
            nearest[node] = nearest[node].min(hops);
        }
    }
    squares
        .column_iter_mut()
        .for_each(|mut column| column.add_scalar_mut(-column.mean()));
    squares
        .row_iter_mut()
        .for_each(|mut row| row.add_scalar_mut(-row.mean()));
    let eigen = SymmetricEigen::new(squares.tr_mul(&squares));
    let mut order: Vec<usize> = (0..pivots).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let axes =
        [0, 1].map(|axis: usize| &squares * eigen.eigenvectors.column(order[axis.min(pivots - 1)]));
    let scale = graph.search_from_rim(0).depth() as f64 / (axes[0].max() - axes[0].min()).max(1e-9);
    Some(
        (0..nodes)
            .map(|node| [scale * axes[0][node], scale * axes[1][node]])
            .collect(),
    )
}

fn minimise_stress(graph: &Graph, points: &mut [[f64; 2]]) {
    let mut random = Random::new(0, Purpose::Analysis);
    // Jitter separates nodes that have the same neighbours, and so the same position.
    points
        .iter_mut()
        .flatten()
        .for_each(|coordinate| *coordinate += random.between(-0.05, 0.05));
    let mut pairs: Vec<(usize, usize, f64)> = Vec::new();
    for a in 0..graph.nodes() {
        let hops = graph.search([a]).hops;
        pairs.extend((0..a).map(|b| (a, b, f64::from(hops[b]))));
    }
    for round in 0..ROUNDS {
        random.shuffle(&mut pairs);
        let step = 2.0 * 0.85f64.powi(round);
        for &(a, b, hops) in &pairs {
            let gap = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let length = crate::problem::norm(gap).max(1e-9);
            let share = (step / (hops * hops)).min(1.0) * (length - hops) / (2.0 * length);
            for axis in 0..2 {
                points[a][axis] -= share * gap[axis];
                points[b][axis] += share * gap[axis];
            }
        }
    }
}

/// Rotates the layout to its smallest bounding box, with the long side horizontal.
fn rotate_to_fit(points: &mut [[f64; 2]]) {
    let turns = (0..36).map(|step| (f64::from(step) * 5.0).to_radians().sin_cos());
    let best = turns
        .map(|turn| (box_area(points, turn), turn))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or((0.0, 1.0), |best| best.1);
    points
        .iter_mut()
        .for_each(|point| *point = rotated(point, best));
}

fn rotated(point: &[f64; 2], (sin, cos): (f64, f64)) -> [f64; 2] {
    [
        cos * point[0] - sin * point[1],
        sin * point[0] + cos * point[1],
    ]
}

/// The area of the bounding box after a rotation, with width counting a little less than height.
fn box_area(points: &[[f64; 2]], turn: (f64, f64)) -> f64 {
    let width = extent(points, |point| rotated(point, turn)[0]).width();
    let height = extent(points, |point| rotated(point, turn)[1]).width();
    width.powf(0.9) * (height + 0.01)
}
