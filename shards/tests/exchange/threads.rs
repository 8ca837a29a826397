//! Starting, stopping, sleeping and pinning.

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
