//! The verdict on a run.

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// Feasibility, stationarity, agreement and the duality gap are all within the tolerance.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// The iterates grew without bound.
    Diverged,
    /// No point meets all rows and limits.
    Infeasible,
    /// The cost has no minimum.
    Unbounded,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration-limit",
            Self::Diverged => "diverged",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
        })
    }
}
