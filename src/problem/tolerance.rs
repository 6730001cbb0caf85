//! The tolerances that more than one part of optop rests on.

/// What a run stops at, unless it is told otherwise.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;
/// A sum within this share of its terms is 0 but for rounding. It is about 450 ε, which leaves room
/// for long sums and for the linear solves that made their terms.
pub(crate) const ROUNDING: f64 = 1e-13;
/// Files round their numbers, so a Hessian scaled to a unit diagonal may have eigenvalues this far
/// below 0, for each of its variables.
pub(crate) const HESSIAN_ROUNDING: f64 = 1e-9;
/// Published cost curves are rounded, so a point may lie this share of their range above the chord.
pub(crate) const CURVE_ROUNDING: f64 = 1e-4;
/// A proof of infeasibility or unboundedness must hold by this share of its terms, well clear of
/// [`ROUNDING`].
pub(crate) const PROOF_MARGIN: f64 = 1e-11;
/// A limit this near 0 may be a 0 that was rounded, as in files whose limits were computed. It
/// always holds, but no scale and no proof of infeasibility rests on it.
pub(crate) const ROUNDED_ZERO: f64 = 1e-10;
/// Numbers of an input that differ by this share are meant to be equal: limits that cross, the two
/// halves of a Hessian, or a total and its parts. Other programs computed them and printed perhaps
/// ten digits, so this is far wider than [`ROUNDING`].
pub(crate) const INPUT_ROUNDING: f64 = 1e-9;
/// A bound on the error of sparsification is raised by this share. Some bounds are attained
/// exactly, and rounding could otherwise put them just below the error.
pub(crate) const BOUND_MARGIN: f64 = 1e-9;
/// Every finite number of an input lies below this, so that its square can still be summed. In a
/// scenario or a grid case, a limit of this size or more means none.
pub(crate) const LARGEST_INPUT: f64 = 1e100;
/// In an MPS or LP file, a limit of this size or more means none. The solvers that write those
/// files have this convention, and scenarios do not.
pub(crate) const PROGRAM_INFINITY: f64 = 1e20;
