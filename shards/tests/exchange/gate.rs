//! No event is read before its input is safe.

use std::sync::mpsc;

use super::*;

struct Recorder(mpsc::Sender<(u64, u64)>);

impl Journal for Recorder {
    fn append(&mut self, batch: SealedBatch<'_>) {
        assert!(!batch.records.is_empty());
        self.0.send((batch.first_input, batch.last_input)).unwrap();
    }
}

#[test]
fn events_wait_for_the_durable_mark() {
    let ((batches, sealed), (marks, mark)) = (mpsc::channel(), mpsc::channel());
    let journal = move |mark| {
        marks.send(mark).unwrap();
        Box::new(Recorder(batches.clone())) as _
    };
    let (mut stepper, mut handles) = builder(10).journal(journal).stepped().unwrap();
    let (mark, handle): (DurableMark, _) = (mark.recv().unwrap(), &mut handles[0]);
    (1..=3).for_each(|id| handle.order(FIRST, &buy(id, 0)).unwrap());
    assert_eq!(settle(&mut stepper, handle), [""; 0]);
    assert_eq!(sealed.try_recv(), Ok((1, 3)));
    mark.advance(2);
    assert_eq!(settle(&mut stepper, handle), ["accepted 1", "accepted 2"]);
    mark.advance(3);
    assert_eq!(settle(&mut stepper, handle), ["accepted 3"]);
}

struct Broken;

impl Journal for Broken {
    fn append(&mut self, _: SealedBatch<'_>) {
        panic!("the disk is on fire");
    }
}

#[test]
fn a_shard_that_fails_is_reported_and_not_waited_for() {
    let (exchange, mut handles) = builder(10).journal(|_| Box::new(Broken)).start().unwrap();
    handles[0].order(FIRST, &buy(1, 0)).unwrap();
    let began = Instant::now();
    while handles[1].poll(|_, _| {}).is_ok() {
        handles[1].wait(PATIENCE);
        assert!(began.elapsed() < PATIENCE);
    }
    assert_eq!(handles[1].order(OTHER_HANDLE, &buy(1, 0)), Err(Closed::ShardFailed.into()));
    assert_eq!(exchange.stop().unwrap_err().to_string(), "shard 0 failed: the disk is on fire");
}

#[test]
fn a_stepped_shard_that_fails_is_reported_too() {
    let builder = on_two_shards(builder(10)).journal(|_| Box::new(Broken));
    let (mut stepper, mut handles) = builder.stepped().unwrap();
    assert_eq!(handles[0].failure(), None);
    handles[0].order(FIRST, &buy(1, 1)).unwrap();
    assert_eq!([stepper.step(Time(1)), stepper.step(Time(2))], [0, 0]);
    assert_eq!(handles[1].poll(|_, _| {}), Err(Closed::ShardFailed));
    let failure = handles[1].failure().unwrap();
    assert_eq!(failure.to_string(), "shard 1 failed: the disk is on fire");
    assert_eq!(stepper.stop(), Err(failure));
}
