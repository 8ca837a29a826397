//! Starting, stopping, sleeping and pinning, and handles that do not keep up.

use std::thread;

use super::*;

/// Polls a stopped exchange's handle to its end, and counts the answers.
fn last_answers(handle: &mut Handle) -> usize {
    let mut answers = 0;
    loop {
        if let Err(closed) = handle.poll(|envelope, _| answers += usize::from(envelope.is_answer)) {
            assert_eq!(closed, Closed::Stopped);
            return answers;
        }
    }
}

/// Runs `test`, and every thread that it starts, on one CPU.
fn on_one_cpu(test: impl FnOnce() + Send + 'static) {
    let pinned = || {
        pin_current_thread(allowed_cpus()[0]).unwrap();
        test();
    };
    thread::spawn(pinned).join().unwrap();
}

#[test]
fn stopping_answers_every_order_on_one_cpu() {
    on_one_cpu(|| {
        for _ in 0..1_000 {
            let (exchange, mut handles) = builder(10).ring_slots(64).start().unwrap();
            (0..10).for_each(|id| handles[0].order(FIRST, &buy(id, 0)).unwrap());
            exchange.stop().unwrap();
            assert_eq!(handles[0].order(FIRST, &buy(10, 0)), Err(Closed::Stopped.into()));
            assert_eq!(last_answers(&mut handles[0]), 10);
        }
    });
}

#[test]
fn stopping_answers_every_order_with_full_rings_on_one_cpu() {
    on_one_cpu(|| {
        for _ in 0..1_000 {
            let (exchange, mut handles) = builder(200).ring_slots(64).start().unwrap();
            // More answers than the ring back holds, and then as many orders as the ring in does.
            let mut taken = 0;
            loop {
                match handles[0].order(FIRST, &buy(taken, 0)) {
                    Ok(()) => taken += 1,
                    Err(_) if taken > 60 => break,
                    Err(_) => thread::yield_now(),
                }
            }
            exchange.stop().unwrap();
            assert_eq!(last_answers(&mut handles[0]) as u64, taken);
        }
    });
}

#[test]
fn an_order_that_races_the_stop_is_answered_or_refused() {
    for round in 0..200 {
        let (exchange, mut handles) = on_two_shards(builder(50)).start().unwrap();
        let mut handle = handles.remove(0);
        let sender = thread::spawn(move || {
            let (mut taken, mut answers) = (0, 0);
            loop {
                match handle.order(FIRST, &buy(taken, taken as u16 % 2)) {
                    Ok(()) => taken += 1,
                    Err(SubmitError::Full) => drop(handle.poll(|_, _| answers += 1)),
                    Err(_) => return (taken as usize, answers + last_answers(&mut handle)),
                }
            }
        });
        thread::sleep(Duration::from_micros(round * 5));
        exchange.stop().unwrap();
        let (taken, answers) = sender.join().unwrap();
        assert_eq!(answers, taken);
    }
}

#[test]
fn no_wake_up_is_missed_in_any_idle_policy() {
    for idle in [Idle::Park, Idle::Yield, Idle::Spin] {
        let (_exchange, mut handles) = builder(200).idle(idle).start().unwrap();
        for id in 0..100 {
            // Around the moment at which a shard parks.
            thread::sleep(Duration::from_micros(800 + 4 * id));
            handles[0].order(FIRST, &buy(id, 0)).unwrap();
            assert_eq!(receive(&mut handles[0], 1), [format!("accepted {id}")]);
        }
    }
}

/// Rests 5,000 one-lot offers, whose fills are many times what a ring and an outbox hold.
fn rest_offers(handle: &mut Handle, session: SessionId) {
    for first in (0..5_000).step_by(20) {
        (first..first + 20)
            .for_each(|id| handle.order(session, &order(id, Side::Sell, 1, 0, 100)).unwrap());
        receive(handle, 20);
    }
}

#[test]
fn a_burst_larger_than_the_ring_loses_nothing() {
    let (_exchange, mut handles) = builder(6_000).ring_slots(64).start().unwrap();
    rest_offers(&mut handles[0], FIRST);
    handles[0].order(SECOND, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    let fills = (0..5_000).flat_map(|id| [format!("filled {id} 1"), "filled 7 1".into()]);
    assert!(receive(&mut handles[0], 10_001).into_iter().skip(1).eq(fills));
}

#[test]
fn a_handle_that_holds_up_a_shard_is_cut_off_and_told() {
    let builder = builder(6_000).ring_slots(64).stall_timeout(Duration::from_secs(1));
    let (_exchange, mut handles) = builder.start().unwrap();
    rest_offers(&mut handles[1], OTHER_HANDLE);
    handles[0].order(FIRST, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    receive(&mut handles[0], 5_001);
    assert_eq!(handles[1].cancel(OTHER_HANDLE, &Cancel::new(1)), Err(Closed::CutOff.into()));
    let ending =
        std::iter::repeat_with(|| handles[1].poll(|_, _| {})).take(1_000).find_map(Result::err);
    assert_eq!(ending, Some(Closed::CutOff));
}

#[test]
fn a_dropped_handle_holds_up_nobody() {
    let (_exchange, mut handles) =
        builder(6_000).ring_slots(64).stall_timeout(2 * PATIENCE).start().unwrap();
    rest_offers(&mut handles.remove(1), OTHER_HANDLE);
    handles[0].order(FIRST, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    assert_eq!(receive(&mut handles[0], 5_001)[5_000], "filled 7 1");
}

#[test]
fn a_handle_that_only_sends_backs_up_alone() {
    let (_exchange, mut handles) =
        builder(1_000).ring_slots(64).stall_timeout(2 * PATIENCE).start().unwrap();
    let mut taken = 0;
    for id in 0..20 {
        while handles[1].order(OTHER_HANDLE, &buy(taken, 1)).is_ok() {
            taken += 1;
        }
        handles[0].order(FIRST, &buy(id, 0)).unwrap();
        receive(&mut handles[0], 1);
    }
    assert!(taken < 200, "{taken} orders were taken from a handle that reads nothing");
    receive(&mut handles[1], taken as usize);
}

/// Reports the CPUs that its shard's thread may use.
struct Affinity(std::sync::mpsc::Sender<Vec<usize>>);

impl Journal for Affinity {
    fn append(&mut self, _: SealedBatch<'_>) {
        self.0.send(allowed_cpus()).unwrap();
    }
}

#[test]
fn pinning_twice_gives_the_same_cpu_and_leaves_the_caller_alone() {
    let allowed = allowed_cpus();
    let cpu = *allowed.last().unwrap();
    for _ in 0..2 {
        let (report, reported) = std::sync::mpsc::channel();
        let builder =
            builder(1).cpus(vec![cpu]).journal(move |_| Box::new(Affinity(report.clone())));
        let (exchange, mut handles) = builder.start().unwrap();
        handles[0].sync(0).unwrap();
        exchange.stop().unwrap();
        assert_eq!(reported.recv(), Ok(vec![cpu]));
        assert_eq!(allowed_cpus(), allowed);
    }
}

#[test]
fn a_cpu_that_is_not_allowed_is_an_error_that_lists_those_that_are() {
    let error = builder(1).shards(2).cpus(vec![allowed_cpus()[0], 99_999]).start().unwrap_err();
    let expected =
        format!("cannot pin a thread to CPU 99999: the allowed CPUs are {:?}", allowed_cpus());
    assert_eq!(error.to_string(), expected);
}
