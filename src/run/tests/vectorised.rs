//! Each vectorised form does exactly what its method does.

use proptest::prelude::*;

use super::*;
use crate::network::Faults;
use crate::problem::testing::{seeded, seeded_cases};
use crate::problem::{ExtraTerms, Interval, Row, Topology};
use crate::run::{Change, Event};

/// Takes away the vectorised form, which every event brings back.
fn step_without_vectorised(run: &mut Run) {
    assert!(
        Arc::get_mut(&mut run.engine.kernel)
            .unwrap()
            .vectorised
            .take()
            .is_some()
            || run.iteration() > 0
    );
    run.advance(1).unwrap();
}

proptest! {
    #![proptest_config(seeded_cases(150))]

    #[test]
    fn a_vectorised_form_equals_its_method_through_faults_and_events(
        seed in 0..10_000u64,
        words in prop::sample::select(&["admm", "admm rho=0.7", "mismatch", "mismatch step=0.05", "mismatch integrator=euler"]),
        rows in 1..6usize,
        [inequalities, faulty, lattice, curved, sparse] in any::<[bool; 5]>(),
    ) {
        let mut problem = seeded(seed, 36, rows, 1.0, inequalities);
        let mut settings = Settings { tolerance: 0.0, seed, ..settings(words) };
        if faulty {
            settings.faults = Faults { loss: 0.2, delay: 2, activation: 0.8, quantization: 1e-9, ..Faults::default() };
        }
        if lattice {
            problem.graph = Topology::Lattice { columns: 12 }.generate(36, seed);
        }
        if curved {
            problem.agents.variables[3].cost.extra = Some(Box::new(ExtraTerms { exp: Some((1.0, 0.5)), ..ExtraTerms::default() }));
        }
        if sparse {
            problem.rows.push(Row::new("pair".into(), Interval::point(0.1), [(2, 1.0), (9, -1.0)]));
            settings.algorithm.scope = Scope::Support;
        }
        let (a, b, _) = problem.graph.links().next().unwrap();
        let changes = [(13, Change::Load(1.2)), (25, Change::Cut(a, b)), (31, Change::Leave(7)), (44, Change::Join(7))];
        settings.events = changes.map(|(at, change)| Event { at, change }).into();
        let [mut fast, mut readable] = [(); 2].map(|()| start(&problem, settings.clone()));
        fast.advance(70).unwrap();
        (0..70).for_each(|_| step_without_vectorised(&mut readable));
        prop_assert!(fast.engine.kernel.vectorised.is_some() && bits(&fast) == bits(&readable));
    }
}
