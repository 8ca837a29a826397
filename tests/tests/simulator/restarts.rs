//! An engine that is restored from its image goes on as the model does, which never stopped.
//!
//! `STRIKEBOOK_RESTART_SEEDS` sets how many seeds of each flow are run.

use strikebook_tests::campaign::RUN_LENGTH;
use strikebook_tests::flow::{Flow, Kind};
use strikebook_tests::simulator::Simulator;

#[test]
fn a_restart_between_any_two_commands_changes_nothing() {
    for kind in [Kind::Single, Kind::Complex] {
        for seed in 1..=crate::setting("STRIKEBOOK_RESTART_SEEDS", 20) {
            let mut flow = Flow::new(kind, seed);
            let mut simulator = Simulator::new(&flow.venue);
            for step in 0..RUN_LENGTH {
                if step % (1 + 7 * (seed % 5)) == 0 {
                    simulator.restart();
                }
                let input = flow.next(&simulator.model);
                if let Err(fault) = simulator.step(&input) {
                    panic!("{kind:?} seed {seed}, step {step}, {input:?}: {fault}");
                }
            }
        }
    }
}
