//! Books that are rebuilt from PITCH are the engine's, whatever is lost on the way.
//!
//! `STRIKEBOOK_PITCH_SEEDS` sets how many seeds of each flow the first test runs.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_engine::{SeriesId, Side};
use strikebook_net::pitch::{self, Datagram, Feed, Message, PitchMessage};
use strikebook_net::publish::Service;
use strikebook_tests::campaign::RUN_LENGTH;
use strikebook_tests::flow::Kind;
use strikebook_tests::report::Report;

use crate::pitch_rig::{HOMES, Receivers, Rig};

const ROOM: usize = 1 << 16;

fn runs(seeds: u64) -> impl Iterator<Item = (Kind, u64)> {
    [Kind::Single, Kind::Complex]
        .into_iter()
        .flat_map(move |kind| (1..=seeds).map(move |seed| (kind, seed)))
}

/// The size of each trade in some events, by its id.
fn trades(events: &[Report]) -> BTreeMap<u64, u32> {
    let trade = |event: &Report| match event {
        Report::Filled(fill) | Report::LegFilled { fill, .. } => {
            Some((fill.exec_id.0, fill.quantity))
        }
        _ => None,
    };
    events.iter().filter_map(trade).collect()
}

fn trade(message: &PitchMessage<'_>) -> Option<(u64, u32)> {
    Some(match message {
        PitchMessage::OrderExecuted(it) => (it.execution_id.get(), it.quantity.get()),
        PitchMessage::OrderExecutedAtPrice(it) => (it.execution_id.get(), it.quantity.get()),
        PitchMessage::TradeLong(it) => (it.execution_id.get(), it.quantity.get()),
        PitchMessage::TradeShort(it) => (it.execution_id.get(), it.quantity.get().into()),
        _ => return None,
    })
}

#[test]
fn the_books_and_trades_are_the_engines_after_every_command() {
    let mut kinds = BTreeSet::new();
    for (kind, seed) in runs(crate::setting("STRIKEBOOK_PITCH_SEEDS", 15)) {
        let (mut rig, mut receivers) = (Rig::new(kind, seed, ROOM), Receivers::new());
        for step in 0..RUN_LENGTH {
            let (input, mut published) = (rig.step(), Vec::new());
            if step % 16 == 0 {
                rig.simulator.tape_openings();
            }
            receivers.take(&rig.publish(), |message| {
                kinds.insert(message.to_bytes()[1]);
                published.extend(trade(message));
            });
            let context = (kind, seed, step, &input);
            receivers.assert_same_as(&rig.outcome.reads, context);
            published.sort_unstable();
            assert_eq!(published, Vec::from_iter(trades(&rig.outcome.events)), "{context:?}");
        }
        // An id changes with a refill, which a fresh tape knows nothing of. A complex order that is
        // ranked again keeps its time, which its feed cannot say.
        let queues = |receivers: &Receivers| {
            let is_simple =
                |it: &pitch::Order| !SeriesId::from_symbol(&it.symbol).unwrap().is_strategy();
            let orders = receivers.orders().into_iter().filter(is_simple);
            orders
                .map(|it| {
                    (
                        it.symbol,
                        it.side == Side::Buy,
                        it.price,
                        it.size,
                        it.is_customer,
                        it.all_or_none,
                    )
                })
                .collect::<Vec<_>>()
        };
        let mut fresh = Receivers::new();
        rig.start_again();
        fresh.take(&rig.publish(), |_| {});
        assert_eq!(queues(&receivers), queues(&fresh), "{kind:?} {seed}");
    }
    let expected = [
        0x20, 0x22, 0x2F, 0x23, 0x24, 0x26, 0x28, 0x29, 0x2B, 0x31, 0xD1, 0x96, 0x9A, 0xAD, 0xAE,
        0xAF,
    ];
    assert!(kinds.is_superset(&expected.into()), "only {kinds:X?} were sent");
}

#[test]
fn with_one_datagram_in_twenty_dropped_gap_requests_make_them_whole() {
    let mut dropped = 0;
    for (kind, seed) in runs(4) {
        let (mut rig, mut random) =
            (Rig::new(kind, seed, ROOM), Xoshiro256PlusPlus::seed_from_u64(seed));
        let (mut lossy, mut whole) = (Receivers::new(), Receivers::new());
        let proxies = [Feed::Depth, Feed::Complex].map(|feed| rig.log_in(Service::Gaps(feed)).0);
        // What is sent again can be dropped too.
        let mut deliver = |rig: &mut Rig, lossy: &mut Receivers, whole: &mut Receivers| {
            let mut sent = rig.publish();
            whole.take(&sent, |_| {});
            let before = sent.len();
            sent.retain(|_| !random.random_ratio(1, 20));
            dropped += before - sent.len();
            lossy.take(&sent, |_| {});
        };
        for step in 1..=RUN_LENGTH {
            rig.step();
            deliver(&mut rig, &mut lossy, &mut whole);
            let is_behind = |lossy: &Receivers, whole: &Receivers| {
                lossy
                    .0
                    .iter()
                    .zip(&whole.0)
                    .any(|(one, other)| one.next_sequence() != other.next_sequence())
            };
            for round in (0..).take_while(|_| step % 50 == 0) {
                if !is_behind(&lossy, &whole) {
                    lossy.assert_same_as(&rig.outcome.reads, (kind, seed, step));
                    assert_eq!(lossy.orders(), whole.orders());
                    break;
                }
                assert!(round < 10, "it does not converge");
                rig.heartbeats();
                for (builder, (feed, unit)) in lossy.0.iter().zip(HOMES) {
                    for gap in builder.gaps() {
                        let (sequence, count) =
                            (gap.sequence.into(), (gap.count.min(100) as u16).into());
                        let answer = rig.ask(
                            proxies[feed as usize],
                            pitch::GapRequest { unit, sequence, count, ..Message::new() },
                        );
                        assert_eq!(answer[0].last(), Some(&b'A'));
                    }
                }
                deliver(&mut rig, &mut lossy, &mut whole);
            }
        }
    }
    assert!(dropped > 300, "{dropped}");
}

#[test]
fn a_late_joiner_gets_them_from_a_spin_of_an_earlier_moment() {
    let mut spun = 0;
    for (kind, seed) in runs(6) {
        let (mut rig, mut whole, mut late) =
            (Rig::new(kind, seed, ROOM), Receivers::new(), Receivers::new());
        let play = |rig: &mut Rig, steps, all: &mut [&mut Receivers]| {
            for _ in 0..steps {
                rig.step();
                let sent = rig.publish();
                all.iter_mut().for_each(|receivers| receivers.take(&sent, |_| {}));
            }
        };
        play(&mut rig, 150 * seed, &mut [&mut whole]);
        let images = HOMES.map(|(feed, unit)| {
            let (slot, answers) = rig.log_in(Service::Spins(feed, unit));
            match Datagram::read(&answers[1]).unwrap().messages().next() {
                Some(PitchMessage::SpinImageAvailable(image)) => (slot, image.sequence),
                other => panic!("{other:?}"),
            }
        });
        let then = whole.orders();
        // The books move on before the spin is asked for.
        play(&mut rig, 100, &mut [&mut whole, &mut late]);
        let mut alone = Receivers::new();
        for (place, (slot, sequence)) in images.into_iter().enumerate() {
            for bytes in rig.ask(slot, pitch::SpinRequest { sequence, ..Message::new() }) {
                for it in [&mut late, &mut alone] {
                    it.0[place].handle_spin(Datagram::read(&bytes).unwrap(), |_| {});
                }
            }
        }
        assert_eq!(alone.orders(), then, "{kind:?} {seed}");
        spun += then.len();
        for step in 0..100 {
            late.assert_same_as(&rig.outcome.reads, (kind, seed, step));
            assert_eq!(late.orders(), whole.orders());
            play(&mut rig, 1, &mut [&mut whole, &mut late]);
        }
    }
    assert!(spun > 50, "{spun}");
}

#[test]
fn a_feed_that_falls_too_far_behind_is_cleared_and_told_again() {
    let mut losses = 0;
    for (kind, seed) in runs(3) {
        let (mut rig, mut receivers) = (Rig::new(kind, seed, 0), Receivers::new());
        for step in 1..=3 * RUN_LENGTH {
            rig.step();
            if step % 1_500 < 20 {
                receivers.take(&rig.publish(), |_| {});
                receivers.assert_same_as(&rig.outcome.reads, (kind, seed, step));
            }
        }
        losses += rig.publisher.losses();
    }
    assert!(losses > 5, "{losses}");
}
