//! The ways in which a run can go.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Behaviour {
    Starting,
    Converging,
    Converged,
    Slow,
    Stalled,
    Oscillating,
    Diverging,
    Infeasible,
    Split,
}
