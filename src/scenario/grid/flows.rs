//! The DC power flow Bθ = p: one sparse LDLᵀ factorisation of the susceptance matrix B, then a
//! solve with iterative refinement for each injection p.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettingsBuilder};

use super::case::Case;
use super::ties::Ties;

const SINGULAR: &str = "the susceptance matrix is singular, so the case has no DC power flow; check negative reactances";

pub(super) struct FlowSolver<'a> {
    case: &'a Case,
    ties: Ties,
    /// Whether each bus is its island's slack, whose angle is 0, or takes its angle from its hub.
    slack: Vec<bool>,
    factors: QDLDLFactorisation<f64>,
}

impl<'a> FlowSolver<'a> {
    pub(super) fn new(case: &'a Case, islands: &[Vec<usize>]) -> Result<Self, String> {
        let count = case.buses.len();
        let ties = Ties::of(case);
        let mut slack: Vec<bool> = (0..count).map(|bus| ties.hub[bus] != bus).collect();
        for island in islands {
            let reference = island.iter().find(|&&bus| case.buses[bus].is_reference);
            slack[ties.hub[*reference.unwrap_or(&island[0])]] = true;
        }
        // Negative reactances can make a pivot vanish. A slight regularisation avoids that, and
        // iterative refinement in `flows` removes its error.
        let factors = factorise(case, &ties, &slack, 0.0)
            .or_else(|| factorise(case, &ties, &slack, 1e-9))
            .ok_or(SINGULAR)?;
        Ok(Self {
            case,
            ties,
            slack,
            factors,
        })
    }

    /// The flow on each branch, with each island's slack bus taking up the balance.
    pub(super) fn flows(&mut self, injections: &[f64]) -> Result<Vec<f64>, String> {
        let size = injections
            .iter()
            .map(|injection| injection.abs())
            .sum::<f64>();
        let mut flows = vec![0.0; self.case.branches.len()];
        let mut unbalanced = injections.to_vec();
        for _ in 0..20 {
            for &(tie, outer, inner) in &self.ties.inwards {
                let passed = std::mem::take(&mut unbalanced[outer]);
                flows[tie] += if self.case.branches[tie].from == outer {
                    passed
                } else {
                    -passed
                };
                unbalanced[inner] += passed;
            }
            unbalanced
                .iter_mut()
                .zip(&self.slack)
                .filter(|(_, slack)| **slack)
                .for_each(|(rest, _)| *rest = 0.0);
            if unbalanced.iter().all(|rest| rest.abs() <= 1e-12 * size) {
                return Ok(flows);
            }
            let mut angles = unbalanced.clone();
            self.factors.solve(&mut angles);
            for (flow, branch) in flows.iter_mut().zip(&self.case.branches) {
                let more = branch.susceptance
                    * (angles[self.ties.hub[branch.from]] - angles[self.ties.hub[branch.to]]);
                *flow += more;
                unbalanced[branch.from] -= more;
                unbalanced[branch.to] += more;
            }
        }
        Err(SINGULAR.into())
    }
}

/// LDLᵀ of the susceptance matrix with the `slack` buses pinned. Each branch's diagonal entries are
/// raised by the share `regularisation`.
fn factorise(
    case: &Case,
    ties: &Ties,
    slack: &[bool],
    regularisation: f64,
) -> Option<QDLDLFactorisation<f64>> {
    let count = case.buses.len();
    let mut entries: Vec<(usize, usize, f64)> = (0..count)
        .map(|bus| (bus, bus, if slack[bus] { 1.0 } else { 0.0 }))
        .collect();
    for branch in case
        .branches
        .iter()
        .filter(|branch| ties.hub[branch.from] != ties.hub[branch.to])
    {
        let ends = [ties.hub[branch.from], ties.hub[branch.to]];
        let own = branch.susceptance + regularisation * branch.susceptance.abs();
        entries.extend(
            ends.into_iter()
                .filter(|&bus| !slack[bus])
                .map(|bus| (bus, bus, own)),
        );
        entries.extend((!slack[ends[0]] && !slack[ends[1]]).then(|| {
            (
                ends[0].min(ends[1]),
                ends[0].max(ends[1]),
                -branch.susceptance,
            )
        }));
    }
    let column = |pick: fn(&(usize, usize, f64)) -> usize| entries.iter().map(pick).collect();
    let upper = CscMatrix::new_from_triplets(
        count,
        count,
        column(|entry| entry.0),
        column(|entry| entry.1),
        entries.iter().map(|entry| entry.2).collect(),
    );
    QDLDLFactorisation::new(
        &upper,
        Some(
            QDLDLSettingsBuilder::default()
                .regularize_enable(false)
                .build()
                .ok()?,
        ),
    )
    .ok()
}
