//! Many seeded runs, spread over the machine's threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use crate::flow::{Flow, Kind};
use crate::script::{self, Expect};
use crate::shrink::Case;
use crate::simulator::{Fault, Simulator};
use crate::tally::Tally;

/// The commands in the run of one seed.
pub const RUN_LENGTH: u64 = 2_000;

/// A run that failed.
#[derive(Debug)]
pub struct Failure {
    /// Its seed.
    pub seed: u64,
    /// The run, as far as its fault.
    pub case: Case,
    /// What went wrong.
    pub fault: Fault,
}

/// Runs each of `seeds`. It stops at a failure, and gives that of the lowest seed.
pub fn run_all(kind: Kind, seeds: Range<u64>) -> Result<Tally, Box<Failure>> {
    let next = AtomicU64::new(seeds.start);
    let work = || {
        let mut tally = Tally::default();
        while let Some(seed) = Some(next.fetch_add(1, Relaxed)).filter(|seed| seeds.contains(seed))
        {
            run(kind, seed, &mut tally).inspect_err(|_| next.store(seeds.end, Relaxed))?;
        }
        Ok(tally)
    };
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<Result<Tally, Box<Failure>>> = thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().expect("the model panicked")).collect()
    });
    results.sort_by_key(|result| result.as_ref().err().map(|failure| failure.seed));
    results.into_iter().try_fold(Tally::default(), |mut total, result| {
        total.merge(result?);
        Ok(total)
    })
}

/// Runs the flow of one seed, and returns what it sent.
pub fn run(kind: Kind, seed: u64, tally: &mut Tally) -> Result<Case, Box<Failure>> {
    let mut flow = Flow::new(kind, seed);
    let mut simulator = Simulator::new(&flow.venue);
    let mut inputs = Vec::with_capacity(RUN_LENGTH as usize);
    for _ in 0..RUN_LENGTH {
        let input = flow.next(&simulator.model);
        let checked = simulator.step(&input).map(|outcome| tally.add(&outcome.events));
        inputs.push(input);
        if let Err(fault) = checked {
            return Err(Box::new(Failure {
                seed,
                case: Case { venue: flow.venue, inputs },
                fault,
            }));
        }
        simulator.model.notes.drain(..).for_each(|note| tally.add_note(note, 1));
    }
    tally.most_live = tally.most_live.max(simulator.model.live().count());
    Ok(Case { venue: flow.venue, inputs })
}

impl Failure {
    /// The shrunk run as a scenario, with the fault in a comment at its head.
    pub fn scenario(self) -> String {
        let fails = |case: &Case| case.fault().is_some_and(|it| it.check == self.fault.check);
        let shrunk = self.case.shrink(fails);
        let written = script::expressible(&shrunk);
        let (case, mut head) = if fails(&written) {
            (written.shrink(fails), String::new())
        } else {
            let warning = format!(
                "No scenario can say all that this fault needs, so the replay may pass:\n{:?}\n",
                shrunk.venue.capacities
            );
            let inputs = shrunk.inputs.iter().map(|input| format!("  {input:?}\n"));
            let head = [warning].into_iter().chain(inputs).collect();
            (shrunk, head)
        };
        head += &format!("Seed {}: {}", self.seed, case.fault().unwrap_or(self.fault));
        let comment: String = head.lines().map(|line| format!("# {line}\n")).collect();
        comment + &script::write(&case, Expect::AtTheEnd)
    }
}
