//! What each source of a problem hands on.

use crate::problem::{Agents, Graph, Reserve, Row, Scope};

/// Two different columns, and the Hessian's entry for them.
pub(super) type Product = (usize, usize, f64);

/// A problem before `graph` is applied.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) agents: Agents,
    pub(super) rows: Vec<Row>,
    pub(super) products: Vec<Product>,
    pub(super) graph: Option<Graph>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    pub(super) dropped_lines: usize,
    pub(super) reserve: Reserve,
    pub(super) changed: Option<String>,
    pub(super) negates_objective: bool,
    /// The scope that suits `graph`, if not the usual one.
    pub(super) scope: Option<Scope>,
}
