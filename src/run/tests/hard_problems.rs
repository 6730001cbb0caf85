//! Problems on which `auto` or the central solver can go wrong. Each side checks the other.

use super::*;
use crate::problem::{Agents, Cost, ExtraTerms, Interval, Piecewise, Row, Topology, Variable};
use crate::random::{Purpose, Random};

/// Every kind of cost, with sizes and prices that differ up to 10,000-fold between agents.
fn mixed(seed: u64, count: usize, topology: Topology) -> Problem {
    let (mut random, mut agents, mut inside) = (Random::new(seed, Purpose::Problem), Agents::default(), Vec::new());
    for index in 0..count {
        let [size, price] = [(); 2].map(|()| 10f64.powf(random.between(-2.0, 2.0)));
        let (none, worth) = (ExtraTerms::default(), price * size);
        let kinked = Piecewise::new(vec![(0.0, 0.0), (size, worth), (2.0 * size, 3.0 * worth)]).ok();
        let cost = match index % 6 {
            0 => Cost::polynomial(price / size, -price, 0.0),
            1 => Cost::polynomial(0.0, price, 0.0),
            2 => Cost::default().with_terms(ExtraTerms { piecewise: kinked, ..none }),
            3 => Cost::default().with_terms(ExtraTerms { exp: Some((worth, 1.0 / size)), ..none }),
            4 => Cost::default().with_terms(ExtraTerms { log: Some(worth), ..none }),
            _ => Cost::default().with_terms(ExtraTerms { power: Some((worth / size.powi(4), 4.0)), ..none }),
        };
        agents.push(&format!("a{index}"), [("", Variable::new(cost, Interval::new(0.0, 3.0 * size)))]);
        inside.push(size * random.between(0.5, 2.5));
    }
    let rows = [0.0, 0.1].map(|slack| {
        let entries: Vec<_> = (0..count).map(|column| (column, random.between(-0.5, 1.0))).collect();
        let value: f64 = entries.iter().map(|&(column, a)| a * inside[column]).sum();
        Row::new(format!("{slack}"), Interval::new(-slack, slack).scaled(value).shifted(value), entries)
    });
    Problem::new(agents, rows.into(), topology.generate(count, seed))
}

#[test]
fn costs_of_very_different_scales_are_solved_alike_centrally_and_by_the_agents() {
    for seed in 0..60 {
        assert_reaches_optimum(&mut start(&mixed(seed, 18, Topology::Ring), settings("admm")));
    }
}

#[test]
fn the_hub_of_a_star_does_not_freeze_the_automatic_steps() {
    for seed in 0..10 {
        assert_reaches_optimum(&mut start(&mixed(seed, 30, Topology::Star), settings("mismatch")));
    }
}

#[test]
fn batteries_with_linear_costs_and_a_row_for_each_hour_converge_quickly() {
    const HOURS: usize = 48;
    let (mut random, mut agents, mut rows) = (Random::new(1, Purpose::Problem), Agents::default(), Vec::new());
    for car in 0..4 {
        let hours = (0..HOURS).map(|hour| {
            let tariff = 27.0 + 8.0 * (hour as f64 / 7.6).sin() + random.unit();
            ("", Variable::new(Cost::polynomial(0.0, tariff, 0.0), Interval::new(-4.0, 4.0)))
        });
        agents.push(&format!("car{car}"), hours);
        for hour in 0..HOURS {
            let charge = Interval::new(if hour + 1 == HOURS { 12.0 } else { -9.0 }, 24.0);
            rows.push(Row::new(String::new(), charge, (0..=hour).map(|before| (car * HOURS + before, 1.0))));
        }
    }
    for hour in 0..HOURS {
        rows.push(Row::new(String::new(), Interval::new(-8.0, 8.0), (0..4).map(|car| (car * HOURS + hour, 1.0))));
    }
    let problem = Problem::new(agents, rows, Topology::Ring.generate(4, 0));
    assert_reaches_optimum(&mut start(&problem, Settings { max_iterations: Some(2000), ..settings("admm") }));
}
