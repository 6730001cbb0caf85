//! optop steps distributed optimization algorithms and shows them in a terminal dashboard.
//!
//! As a library it lets you load a problem, run it, and add an algorithm of your own, which every
//! command and the dashboard then offer beside the built-in ones.
//!
//! ```
//! use optop::{Agent, Algorithm, Field, Method, Options, Outcome, Parameter, Scenario};
//!
//! /// Dual ascent, with a running sum of disagreements that drives the prices together.
//! struct PriceConsensus {
//!     gain: f64,
//! }
//!
//! const PRICE: usize = 1;
//!
//! impl Algorithm for PriceConsensus {
//!     fn fields(&self) -> Vec<Field> {
//!         vec![
//!             Field::per_variable("x"),
//!             Field::per_row("price").sent_after(1),
//!             Field::per_row("sum"),
//!             Field::per_row("gap"),
//!             Field::per_row("use"),
//!             Field::per_variable("pull"),
//!         ]
//!     }
//!
//!     fn phases(&self) -> usize {
//!         2
//!     }
//!
//!     fn update(&self, phase: usize, agent: &Agent<'_>, state: &mut [&mut [f64]]) {
//!         let [x, price, sum, gap, used, pull] = state else { return };
//!         if phase == 0 {
//!             // Read the neighbours' prices, and respond to the own one.
//!             agent.laplacian(PRICE, gap);
//!             agent.pull(agent.sent(PRICE), pull);
//!             for (index, variable) in agent.variables().iter().enumerate() {
//!                 x[index] = variable.proximal(pull[index], x[index], 1.0);
//!             }
//!             return;
//!         }
//!         // Move the price, which is sent when this phase ends.
//!         agent.activity(x, used);
//!         for row in 0..price.len() {
//!             sum[row] += self.gain * gap[row];
//!             let level = used[row] - sum[row] - gap[row] + price[row] / self.gain;
//!             price[row] = self.gain * agent.share(row).excess(level);
//!         }
//!     }
//! }
//!
//! static METHOD: Method = Method::new("price-consensus", "dual ascent with integral action", |setup| {
//!     Ok(Box::new(PriceConsensus { gain: setup.number("gain", 0.1) }))
//! })
//! .with_parameters(&[Parameter::positive("gain", "step on the prices")]);
//!
//! optop::register(&METHOD)?;
//! let options = Options::default().set("algorithm", "price-consensus");
//! let scenario = Scenario::load("example-4-4", &options)?;
//!
//! let mut run = scenario.start()?;
//! assert_eq!(run.finish()?, Outcome::Converged);
//! assert!((run.x().iter().sum::<f64>() - 7.5).abs() < 1e-4);
//!
//! // Watch it, with rewind, breakpoints and live tuning of `gain`.
//! if std::env::args().any(|argument| argument == "--watch") {
//!     optop::watch(scenario)?;
//! }
//! # Ok::<(), optop::Error>(())
//! ```
//!
//! To get the whole command line with your algorithm in it, call [`register`] and then [`main`].

// Each module imports only from those above it; a test checks this.
mod cancel;

mod error;

mod random;

mod text;

mod files;

mod memory;

mod problem;

mod reference;

mod sparsify;

mod algorithm;

mod network;

mod run;

mod scenario;

mod tui;

mod cli;

pub use algorithm::{
    Agent, Algorithm, ByRow, Estimate, Facts, Field, Fields, Kernel, Link, Method, Parameter, PerLink, PerRow,
    PerVariable, Rule, Setup, Slot, Solver, register,
};
pub use cli::main;
pub use error::Error;
pub use problem::{Cost, Interval, Problem, Row, Variable};
pub use run::{Outcome, Run};
pub use scenario::{Options, Scenario};
pub use tui::watch;
