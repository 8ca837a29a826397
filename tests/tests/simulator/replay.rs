//! Runs are written as scenarios that the real runner replays, and failures shrink.

use strikebook_engine::{Allocation, ClassId, ClassRules};
use strikebook_scenario::Script;
use strikebook_tests::campaign;
use strikebook_tests::flow::Kind;
use strikebook_tests::input::Input;
use strikebook_tests::model::Model;
use strikebook_tests::script::{self, Expect};
use strikebook_tests::shrink::Case;
use strikebook_tests::simulator::{Check, Fault, Simulator};
use strikebook_tests::tally::Tally;

/// How many expectations a scenario has, and the runner's line for each that fails.
fn replay(text: &str) -> (usize, Vec<String>) {
    let mut failures = Vec::new();
    let script = Script::read("run.scn", text).unwrap();
    let tally = script.play(true, |line| {
        failures.push(line.into());
        Ok(())
    });
    (tally.unwrap().expectations, failures)
}

fn run(kind: Kind, seed: u64) -> Case {
    campaign::run(kind, seed, &mut Tally::default())
        .unwrap_or_else(|it| panic!("{}", it.scenario()))
}

#[test]
fn written_runs_replay_with_the_models_expectations() {
    for (kind, seed) in (9..25).flat_map(|seed| [(Kind::Single, seed), (Kind::Complex, seed)]) {
        let text = script::write(&run(kind, seed), Expect::Throughout);
        let (expectations, failures) = replay(&text);
        let path = format!("{}/replay-{kind:?}-{seed}.scn", env!("CARGO_TARGET_TMPDIR"));
        if let Some(first) = failures.first() {
            std::fs::write(&path, text).unwrap();
            panic!("{path}: {first}");
        }
        assert!(expectations > 10_000, "seed {seed} has only {expectations} expectations");
    }
}

/// The first fault of an engine that shares by time, when the model is told to share pro-rata.
fn planted_fault(case: &Case) -> Option<Fault> {
    let mut wrong = case.venue.clone();
    wrong.market.class_mut(ClassId(0)).unwrap().rules.allocation = Allocation::PriceTime;
    let mut simulator = Simulator::new(&wrong);
    simulator.model = Model::new(&case.venue);
    case.inputs.iter().find_map(|input| simulator.step(input).err())
}

#[test]
fn a_planted_disagreement_shrinks_to_a_few_lines_that_fail_on_replay() {
    for seed in [2, 4, 6] {
        let mut case = script::expressible(&run(Kind::Single, seed));
        case.venue.market.class_mut(ClassId(0)).unwrap().rules = ClassRules::default();
        case.inputs.retain(|input| !matches!(input, Input::SetRules { .. }));
        let fails = |case: &Case| planted_fault(case).is_some_and(|it| it.check == Check::Events);
        assert!(case.inputs.len() > 1_500 && fails(&case));

        let shrunk = case.shrink(fails);
        let text = script::write(&shrunk, Expect::AtTheEnd);
        assert!(shrunk.inputs.len() <= 8 && text.lines().count() < 60, "{text}");
        assert_eq!(replay(&text).1, [""; 0], "{text}");
        let on_wrong_engine = text.replace("class C0", "class C0 allocation=price-time");
        assert_ne!(replay(&on_wrong_engine).1, [""; 0], "{text}");
    }
}

#[test]
fn the_rare_cases_that_were_found_stay_fixed() {
    let (expectations, failures) = replay(include_str!("found.scn"));
    assert!(expectations > 0 && failures.is_empty(), "{failures:#?}");
}
