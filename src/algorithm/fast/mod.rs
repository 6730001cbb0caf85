//! Vectorised (SIMD) forms of `admm` and of both variants of `mismatch`.
//!
//! Each does its method's arithmetic in the same order on a whole block of agents, and leaves the
//! rare steps to the method itself. Tests hold them equal bit for bit. The methods stay because
//! they are the readable definition, on the public interface alone. These forms stay because
//! `benches/step.rs` and the figures of `docs/performance.md` measure them.

mod admm;
mod mismatch;
mod mismatch_auto;
mod quadratics;

use mismatch::FastMismatch;
use mismatch_auto::FastAutoMismatch;
use quadratics::Quadratics;

use super::api::{Kernel, Vectorised};
use crate::problem::Problem;

/// Gives `kernel` the vectorised form of its rule, if there is one that applies. `agents` are those
/// that this process runs.
pub(crate) fn add_vectorised(kernel: &mut Kernel, problem: &Problem, agents: &[u32]) {
    fn boxed(vectorised: impl Vectorised + 'static) -> Box<dyn Vectorised> {
        Box::new(vectorised)
    }
    kernel.vectorised = (kernel.bound().map(admm::FastAdmm).map(boxed))
        .or_else(|| {
            kernel
                .bound()
                .map(|bound| FastMismatch {
                    bound,
                    quadratics: Quadratics::of(problem, agents),
                })
                .map(boxed)
        })
        .or_else(|| {
            kernel
                .bound()
                .map(|bound| FastAutoMismatch {
                    bound,
                    quadratics: Quadratics::of(problem, agents),
                })
                .map(boxed)
        });
}
