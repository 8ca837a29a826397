//! A simulated disk, which holds back what is not synced, and fails when it is told to.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::{Arc, Mutex};

use super::*;

const SECTOR: usize = 512;

/// Writes by their files' inodes.
type Unsynced = HashMap<u64, Vec<(u64, Vec<u8>)>>;

#[derive(Debug)]
struct Simulated(Mutex<State>);

#[derive(Debug)]
struct State {
    unsynced: Unsynced,
    /// How many more calls succeed. The sync that then fails saves some sectors at random.
    calls: u64,
    error: rustix::io::Errno,
    random: Xoshiro256PlusPlus,
}

impl Disk for Simulated {
    fn write(&self, file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let state = &mut *self.0.lock().unwrap();
        state.calls = state.calls.checked_sub(1).ok_or(state.error)?;
        state.unsynced.entry(file.metadata()?.ino()).or_default().push((offset, bytes.into()));
        Ok(())
    }

    fn sync(&self, file: &File) -> io::Result<()> {
        let state = &mut *self.0.lock().unwrap();
        for (offset, bytes) in state.unsynced.remove(&file.metadata()?.ino()).unwrap_or_default() {
            for (offset, sector) in (offset..).step_by(SECTOR).zip(bytes.chunks(SECTOR)) {
                if state.calls > 0 || state.random.random() {
                    file.write_all_at(sector, offset)?;
                }
            }
        }
        state.calls = state.calls.checked_sub(1).ok_or(state.error)?;
        Ok(())
    }
}

fn disk(calls: u64, error: rustix::io::Errno) -> Arc<Simulated> {
    let random = Xoshiro256PlusPlus::seed_from_u64(calls);
    Arc::new(Simulated(Mutex::new(State { unsynced: HashMap::new(), calls, error, random })))
}

/// Trades until the disk fails, and gives the cause with the numbered events that were read.
fn trade_on(disk: Arc<Simulated>, path: &Path, first: u64) -> (String, Vec<String>) {
    let folder = DataFolder::open(path, Durability::Sync).unwrap().disk(disk);
    let builder = timeless().data(folder.segment_bytes(64 * KIB).snapshot_bytes(0));
    let (exchange, mut handles) = match on_two_shards(builder).start() {
        Ok(started) => started,
        Err(error) => return (error.to_string(), Vec::new()),
    };
    let (mut desk, mut events) =
        (Desk { exchange, handle: handles.remove(0), _others: handles }, Vec::new());
    for first in (first..first + 1_000_000).step_by(20) {
        (first..first + 20).for_each(|number| _ = send(&mut desk.handle, number));
        let keep = |envelope: &Envelope, event: Event<'_>| {
            events.extend((envelope.sequence > 0).then(|| numbered(envelope, event)))
        };
        if let Err(cause) = desk.drain(keep) {
            assert_eq!((cause, desk.handle.sync(0)), (Closed::ShardFailed, Err(cause.into())));
            return (desk.exchange.stop().unwrap_err().to_string(), events);
        }
    }
    panic!("it went on past the failure");
}

fn lose_power(rounds: u64) {
    let (mut random, mut torn) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for _ in 0..rounds / 10 {
        let (folder, mut acknowledged) = (tempfile::tempdir().unwrap(), Vec::new());
        for round in 0..10 {
            let calls = random.random_range(0..if round % 3 == 0 { 30 } else { 300 });
            acknowledged
                .extend(trade_on(disk(calls, rustix::io::Errno::IO), folder.path(), round << 32).1);
            let copy = folder_of(&files(folder.path()));
            let data = open(copy.path());
            torn += data.notices().len();
            let kept = sorted(Desk::start(timeless().data(data)).replay());
            assert!(kept.windows(2).all(|pair| pair[0] != pair[1]));
            assert_eq!(acknowledged.iter().find(|it| kept.binary_search(it).is_err()), None);
        }
        assert!(acknowledged.len() > 100);
    }
    assert!(torn > 0, "no write was torn");
}

#[test]
fn a_loss_of_power_loses_nothing_that_was_read() {
    lose_power(30);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn nor_do_two_hundred() {
    lose_power(200);
}

#[test]
fn a_full_disk_or_a_failed_sync_stops_the_exchange_with_its_cause() {
    let causes: Vec<_> = (60..70)
        .map(|calls| {
            trade_on(disk(calls, rustix::io::Errno::NOSPC), tempfile::tempdir().unwrap().path(), 0)
                .0
        })
        .collect();
    assert!(
        causes
            .iter()
            .all(|it| it.starts_with("the journal failed: cannot") && it.contains("No space left")),
        "{causes:?}"
    );
}

#[test]
fn no_event_is_read_while_its_sync_is_under_way() {
    let (folder, disk) = (tempfile::tempdir().unwrap(), disk(u64::MAX, rustix::io::Errno::IO));
    let data = DataFolder::open(folder.path(), Durability::Sync).unwrap().segment_bytes(64 * KIB);
    let mut desk = Desk::start(builder(10).data(data.disk(disk.clone())));
    let (held, meters, began) = (disk.0.lock().unwrap(), desk.handle.meters(), Instant::now());
    (1..=2).for_each(|id| desk.handle.order(FIRST, &buy(id, 0)).unwrap());
    // Matching runs ahead.
    while meters.shards[0].events.get() < 2 {
        assert!(began.elapsed() < PATIENCE);
        std::thread::yield_now();
    }
    desk.handle.wait(Duration::from_millis(50));
    assert_eq!(desk.handle.poll(|_, _| {}), Ok(0));
    drop(held);
    assert_eq!(desk.events(), ["accepted 1", "accepted 2"]);
}
