//! Stages and blame, from made-up stamps.

use strikebook_shards::meters::{BatchStamp, Role, Stall};

use crate::dice::Dice;
use crate::trace::Stages;
use crate::trace::blame::{Stalls, blame};
use crate::trace::recorder::DriverStamp;
use crate::trace::stages::Inside;

const MS: u64 = 1_000_000;
/// When the message is due, on the driver's clock and on the exchange's.
const DRIVER_NS: u64 = 7_000 * MS;
const EXCHANGE_NS: u64 = 1_800_000_000_000 * MS;

/// A message that spends so many milliseconds in the driver, the socket on its way in, the ring,
/// the engine, the return and the socket on its way out.
fn message(way: [u64; 6]) -> (DriverStamp, Inside) {
    let after = |steps: usize| way[..steps].iter().sum::<u64>() * MS;
    let [sent_ns, answered_ns] = [1, 6].map(|steps| DRIVER_NS + after(steps));
    let [received_ns, begun_ns, finished_ns, ready_ns] =
        [2, 3, 4, 5].map(|it| EXCHANGE_NS + after(it));
    let batch = BatchStamp { received_ns, begun_ns, finished_ns, handle: 1, ..Default::default() };
    let sample = DriverStamp { due_ns: DRIVER_NS, sent_ns, answered_ns, ..Default::default() };
    (sample, Inside { shard: 2, batch, received_ns, ready_ns: Some(ready_ns) })
}

/// Each stall is a thread's name, and its start and end in milliseconds since the message was due.
fn blamed(sample: &DriverStamp, inside: Option<&Inside>, stalls: &[(&str, i64, i64)]) -> String {
    let blame = blame(Role::Driver(0), sample, inside, |role, from_ns, to_ns| {
        let origin_ns = if matches!(role, Role::Driver(_)) { DRIVER_NS } else { EXCHANGE_NS };
        let at = |ms: i64| origin_ns.wrapping_add_signed(ms * MS as i64);
        let mut own = Stalls::default();
        for &(_, from, to) in stalls.iter().filter(|stall| stall.0 == role.to_string()) {
            own.push(Stall { from_ns: at(from), to_ns: at(to) });
        }
        own.longest_within(from_ns, to_ns)
    });
    format!("{} {}", blame.culprit, blame.stall_ns / MS)
}

#[test]
fn a_thread_s_own_stall_decides_and_not_the_longest_stage() {
    let busy: Vec<_> = (0..25).map(|turn| ("driver-0", 4 * turn, 4 * turn + 4)).collect();
    let cases: [(_, &[_], _); 13] = [
        ([100, 0, 0, 0, 0, 0], &[("driver-0", -5, 100)], "driver-0 100"),
        // It read the answer late.
        ([0, 0, 0, 0, 0, 100], &[("driver-0", 0, 100)], "driver-0 100"),
        ([0, 100, 0, 0, 0, 0], &[("net-1", -5, 100)], "net-1 100"),
        ([0, 0, 0, 0, 100, 0], &[("net-1", 0, 100)], "net-1 100"),
        ([0, 0, 0, 0, 0, 100], &[("net-1", 0, 100)], "net-1 100"),
        ([0, 0, 100, 0, 0, 0], &[("shard-2", -5, 100)], "shard-2 100"),
        // The shard's ring was full, so the message waited in the socket.
        ([0, 99, 1, 0, 0, 0], &[("shard-2", -5, 99)], "shard-2 99"),
        // Two threads lost the CPU that they share.
        ([0, 0, 0, 100, 0, 0], &[("net-1", 0, 100), ("shard-2", 2, 100)], "shard-2 98"),
        ([0, 100, 0, 0, 0, 0], &[("net-1", 2, 100), ("shard-2", 0, 100)], "net-1 98"),
        // Many short stalls are not one long one.
        ([0, 20, 80, 0, 0, 0], &[&busy[..], &[("shard-2", 20, 100)]].concat(), "shard-2 80"),
        // These threads are not on its way, or stalled at another time.
        ([0, 100, 0, 0, 0, 0], &[("net-0", 0, 100), ("shard-0", 0, 100)], "socket 0"),
        ([0, 0, 100, 0, 0, 0], &[("shard-2", -200, -1), ("driver-0", 101, 300)], "shard-2 0"),
        // The answer was not there for the driver to read.
        ([0, 0, 100, 0, 0, 0], &[("driver-0", 10, 60)], "shard-2 0"),
    ];
    for (way, stalls, expected) in cases {
        let (sample, inside) = message(way);
        assert_eq!(blamed(&sample, Some(&inside), stalls), expected, "{way:?} {stalls:?}");
    }
}

#[test]
fn a_driver_that_was_held_back_is_not_blamed_for_being_late() {
    let (mut sample, inside) = message([90, 7, 2, 0, 1, 0]);
    assert_eq!(blamed(&sample, Some(&inside), &[]), "driver-0 0");
    sample.held_back = 1;
    assert_eq!(blamed(&sample, Some(&inside), &[]), "shard-2 0");
    assert_eq!(blamed(&sample, Some(&inside), &[("net-1", 0, 88)]), "net-1 88");
}

#[test]
fn without_stamps_only_the_driver_can_be_blamed() {
    let (sample, _) = message([0, 0, 100, 0, 0, 0]);
    assert_eq!(blamed(&sample, None, &[("shard-2", 0, 100)]), "unknown 0");
    assert_eq!(blamed(&sample, None, &[("driver-0", 0, 100)]), "driver-0 100");
}

#[test]
fn the_stages_do_not_depend_on_the_gap_between_the_clocks() {
    let (sample, inside) = message([1, 2, 4, 8, 16, 32]);
    assert_eq!(Stages::of(&sample, &inside), [1, 34, 4, 8, 16].map(|ms| ms * MS).into());
}

#[test]
fn any_stamps_give_stages_that_sum_to_the_latency() {
    let mut dice = Dice::new(1);
    for _ in 0..20_000 {
        let mut time =
            || [0, MS, u64::MAX - 99][dice.below(3) as usize] + u64::from(dice.below(100));
        let (mut sample, mut inside) = message([0; 6]);
        [sample.due_ns, sample.sent_ns, sample.answered_ns] = [time(), time(), time()];
        [inside.received_ns, inside.batch.begun_ns] = [time(), time()];
        (inside.batch.finished_ns, inside.ready_ns) =
            (time(), Some(time()).filter(|_| time() > MS));
        let stages = Stages::of(&sample, &inside).into_array();
        assert_eq!(stages.iter().sum::<u64>(), sample.latency_ns(), "{sample:?} {inside:?}");
        assert!(blamed(&sample, Some(&inside), &[]).ends_with(" 0"));
    }
}
