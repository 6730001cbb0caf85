//! Following a time series.

use super::*;
use crate::problem::distance;

#[test]
fn every_hour_of_the_day_ends_at_its_own_optimum() {
    let mut run = bundled("sunny-day", &[("profile.every", "300")])
        .start()
        .unwrap();
    let mut congested = 0;
    for hour in 0..23 {
        run.advance(300).unwrap();
        let end = run.last_period().unwrap();
        let best = optimum(&end.problem);
        assert_eq!(end.period.label, format!("{hour:02}:00"));
        assert!(
            distance(&end.x, &best.x) < 1e-3 && end.needed.is_some(),
            "{hour}: {}",
            distance(&end.x, &best.x)
        );
        congested += usize::from(best.multipliers[1] > 1.0);
    }
    assert!((3..12).contains(&congested), "{congested}");
    assert_reaches_optimum(&mut run);
}

#[test]
fn agents_keep_their_state_from_one_period_to_the_next() {
    let [plain, steady] = [
        "null",
        "{every: 7, periods: [{load: 1}, {sun.max: 260}, {}, {load: 1}]}",
    ]
    .map(|profile| {
        let mut run = bundled(
            "sunny-day",
            &[("profile", profile), ("stop.tolerance", "0")],
        )
        .start()
        .unwrap();
        run.advance(40).unwrap();
        bits(&run)
    });
    assert!(plain == steady);
}

#[test]
fn an_agent_that_starts_fixed_or_a_spell_without_a_solution_does_no_harm() {
    let profile = "{every: 600, periods: [{load: 1}, {load: 3}, {load: 1, sun.max: 200}]}";
    for network in ["{}", "{loss: 0.3, burst: 20, uptime: 0.7}"] {
        let changes = [
            ("agents.sun.max", "0"),
            ("profile", profile),
            ("network", network),
        ];
        assert_reaches_optimum(&mut bundled("sunny-day", &changes).start().unwrap());
    }
}

#[test]
fn a_long_profile_is_charted_a_page_at_a_time() {
    let periods: Vec<String> = (0..8760)
        .map(|hour| format!("{{load: 0.{}}}", 5 + hour % 5))
        .collect();
    let scenario = bundled(
        "sunny-day",
        &[(
            "profile",
            &format!("{{every: 2, periods: [{}]}}", periods.join(",")),
        )],
    );
    let mut timeline =
        crate::run::Timeline::new(scenario.problem.clone(), scenario.settings.clone()).unwrap();
    for (goal, start) in [(17_519, 17_472), (100, 96)] {
        timeline.approach(goal).unwrap();
        while timeline.run.iteration() < goal {
            timeline.step().unwrap();
        }
        assert_eq!(
            timeline.run.configuration().period.as_ref().unwrap().index as u64,
            goal / 2
        );
        assert_eq!(timeline.trajectories.page, Some(start..start + 48));
        assert!(
            timeline
                .trajectories
                .frames
                .iter()
                .all(|frame| (start..=goal).contains(&frame.iteration))
        );
    }
}
