//! Relaxed ADMM on the dual: Chang, Hong and Wang (2015) give the form, and Bastianello, Carli,
//! Schenato and Todescato (2021) show that it survives lost messages.
//!
//! Each agent has its own price λ for each row, and neighbours must agree on it. For each row on each
//! link an agent keeps z, which is ρλ plus the amount of the row that it takes over from that neighbour.
//! With r = Σⱼ zᵢⱼ and s = Σⱼ ρᵢⱼ over its links, an iteration is:
//!
//! ```text
//! absorb   zᵢⱼ ← zᵢⱼ + α (qⱼᵢ − zᵢⱼ)          for each offer qⱼᵢ that has arrived
//! solve    xᵢ  = argmin over its limits of fᵢ(x) + dist²(aᵢx + r, share) / 2s
//!          λᵢ  = excess(aᵢxᵢ + r, share) / s   how far that lies outside its share of the row's limits
//!          qᵢⱼ = 2ρᵢⱼλᵢ − zᵢⱼ                  sent to j
//! ```
//!
//! A numeric `rho` runs exactly this. On `auto`, [`Penalties`] adapts ρ link by link and restarts the
//! iteration; every line that mentions `tuning` belongs to that.

use super::pieces::penalties::{Penalties, Tuning};
use crate::{
    Agent, ByRow, Error, Fields, Kernel, Method, Parameter, PerLink, PerRow, PerVariable, Rule, Setup, Solver,
};

pub(super) static METHOD: Method = Method::from_rule("admm", "relaxed ADMM on the dual; the default", build)
    .with_parameters(&[
        Parameter::positive("rho", "penalty: how far activity moves for a difference in price").shown_as("ρ"),
        Parameter::between("alpha", 0.0, 1.0, "relaxation: weight of a received message").shown_as("α"),
    ])
    .assuming("convex costs; survives loss, delay and sleeping agents")
    .surviving_faults();

/// The phases of an iteration.
pub(crate) const ABSORB: usize = 0;
const SOLVE: usize = 1;

pub(crate) struct Admm {
    /// The first ρ of each row's links.
    rho: ByRow,
    pub(crate) alpha: f64,
    /// While ρ adapts on a faulty network, a link's ends may differ about it. The sender then leaves one ρλ
    /// out of its offer and sends λ too, and the receiver adds it with its own ρ. No fixed point depends on ρ.
    pub(crate) sends_price: bool,
    pub(crate) solver: Solver,
    pub(crate) tuning: Option<Penalties>,
}

pub(crate) struct State<'a> {
    pub(crate) x: PerVariable<'a>,
    /// λ.
    pub(crate) price: PerRow<'a>,
    pub(crate) z: PerLink<'a>,
    /// q.
    pub(crate) offer: PerLink<'a>,
    /// ρ.
    pub(crate) penalty: PerLink<'a>,
    /// r, and then aᵢxᵢ + r.
    pub(crate) level: PerRow<'a>,
    /// 1/s.
    pub(crate) stiffness: PerRow<'a>,
    pub(crate) tuning: Option<Tuning<'a>>,
}

fn build(setup: &mut Setup<'_>) -> Result<Kernel, Error> {
    let (facts, adapts) = (setup.facts(), setup.given("rho").is_none());
    let rho = setup.by_row("rho", |row| 1.0 / facts.stiffness(row));
    Ok(Admm {
        // α = 1 is fastest, but converges only with the restarts, which need a reliable network.
        alpha: setup.number("alpha", if adapts && !setup.is_faulty() { 1.0 } else { 0.5 }),
        sends_price: adapts && setup.is_faulty(),
        solver: if adapts { Solver::Direct } else { Solver::Iterative },
        tuning: adapts.then(|| Penalties::new(setup, rho.clone())),
        rho,
    }
    .into())
}

impl Rule for Admm {
    type State<'a> = State<'a>;

    #[inline(always)]
    fn state<'a>(&'a self, fields: &mut Fields<'a>) -> State<'a> {
        State {
            x: fields.per_variable("x"),
            price: fields.sent_after(self.sends_price.then_some(SOLVE)).per_row("λ"),
            z: fields.per_link("z"),
            offer: fields.sent_after(SOLVE).per_link(if self.sends_price { "flow" } else { "q" }),
            penalty: fields.adapting("rho").per_link("ρ"),
            level: fields.scratch().per_row("level"),
            stiffness: fields.scratch().per_row("stiffness"),
            tuning: self.tuning.as_ref().map(|tuning| tuning.state(fields, SOLVE)),
        }
    }

    fn update(&self, phase: usize, agent: &Agent<'_>, state: State<'_>) {
        if phase == ABSORB { self.absorb(agent, state) } else { self.solve(agent, state) }
    }

    /// Gives each new link its ρ, and a z with nothing taken over. Links that have adapted keep theirs.
    fn prepare(&self, agent: &Agent<'_>, state: State<'_>) {
        let State { price, mut z, mut offer, mut penalty, tuning, .. } = state;
        for link in agent.links() {
            let (old, price) = (penalty[link], price[link.row]);
            if tuning.is_none() || old == 0.0 {
                penalty[link] = self.rho[link.row];
            }
            z[link] += penalty[link] * price - old * price;
            offer[link] = self.offer(penalty[link], price, z[link]);
        }
        tuning.into_iter().for_each(Tuning::prepare);
    }

    fn keeps_time(&self) -> bool {
        self.tuning.is_some()
    }
}

impl Admm {
    fn absorb(&self, agent: &Agent<'_>, state: State<'_>) {
        let State { price, mut z, offer, mut penalty, tuning, .. } = state;
        let alpha = tuning.as_ref().map_or(self.alpha, |tuning| tuning.relaxation(agent, self.alpha));
        for link in agent.links().filter(|&link| offer.is_fresh(link)) {
            let mut q = offer.received(link);
            if self.sends_price {
                q += penalty[link] * price.received(link);
            }
            z[link] += alpha * (q - z[link]);
        }
        if let Some(tuning) = tuning {
            tuning.after_absorbing(agent, &price, &mut z, &mut penalty);
        }
    }

    fn solve(&self, agent: &Agent<'_>, state: State<'_>) {
        let State { mut x, mut price, mut z, mut offer, penalty, mut level, mut stiffness, mut tuning } = state;
        for row in agent.slots() {
            let (mut r, mut s) = (z.sum(agent, row), penalty.sum(agent, row));
            if agent.links_of(row).len() == 0 {
                // A row within this agent has no links. With r = sλ, this is the method of multipliers.
                s = tuning.as_mut().map_or(self.rho[row], |tuning| tuning.local_penalty(row, price[row]));
                r = s * price[row];
            }
            (level[row], stiffness[row]) = (r, 1.0 / s);
        }
        // Finds x, and adds aᵢx to the levels.
        agent.respond(&mut x, &mut level, &stiffness, self.solver);
        for row in agent.slots() {
            price[row] = stiffness[row] * row.share.excess(level[row]);
        }
        for link in agent.links() {
            offer[link] = self.offer(penalty[link], price[link.row], z[link]);
        }
        if let Some(tuning) = tuning {
            tuning.after_solving(agent, &mut price, &mut z, &mut offer, &penalty);
        }
    }

    #[inline(always)]
    pub(crate) fn offer(&self, penalty: f64, price: f64, z: f64) -> f64 {
        (if self.sends_price { 1.0 } else { 2.0 }) * penalty * price - z
    }
}
