//! The data folder.

mod damage;
mod disks;
mod golden;
mod restarts;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::TempDir;

use super::*;

const KIB: u64 = 1 << 10;

fn open(path: &Path) -> DataFolder {
    DataFolder::open(path, Durability::Write).unwrap().segment_bytes(64 * KIB)
}

/// An exchange of two units, and its first handle.
struct Desk {
    exchange: Exchange,
    handle: Handle,
    _others: Vec<Handle>,
}

impl Desk {
    fn start(builder: Builder) -> Self {
        let builder = builder.units(2).assign_class(ClassId(0), 1).assign_class(ClassId(1), 2);
        let (exchange, mut handles) = builder.start().unwrap();
        Self { exchange, handle: handles.remove(0), _others: handles }
    }

    fn on(path: &Path) -> Self {
        Self::start(builder(1_000).data(open(path)))
    }

    /// Gives `take` the events of all that has been sent.
    fn drain(&mut self, mut take: impl FnMut(&Envelope, Event<'_>)) -> Result<(), Closed> {
        let (mut is_synced, began) = (false, Instant::now());
        match self.handle.sync(0) {
            Err(SubmitError::Closed(cause)) => return Err(cause),
            sent => sent.unwrap(),
        }
        while !is_synced {
            assert!(began.elapsed() < PATIENCE);
            self.handle.wait(PATIENCE);
            self.handle.poll(|envelope, event| match event {
                Event::Synced(_) => is_synced = true,
                _ => take(envelope, event),
            })?;
        }
        Ok(())
    }

    fn events(&mut self) -> Vec<String> {
        let mut events = Vec::new();
        self.drain(|_, event| events.push(describe(event))).unwrap();
        events
    }

    fn order(&mut self, session: SessionId, order: NewOrder) -> Vec<String> {
        self.handle.order(session, &order).unwrap();
        self.events()
    }

    /// The numbered events from before its start.
    fn replay(&mut self) -> Vec<String> {
        let mut events = Vec::new();
        self.handle.replay(|envelope, event| events.push(numbered(envelope, event)));
        events
    }

    fn stop(self) {
        self.exchange.stop().unwrap();
    }
}

/// All that an event says but for its time and its ticket, which differ from run to run.
fn numbered(envelope: &Envelope, event: Event<'_>) -> String {
    let text = format!("{event:?}");
    let parts = text.split(", ").filter(|part| !part.starts_with("ticket:"));
    format!("{} {} {}", envelope.unit, envelope.sequence, parts.collect::<String>())
}

fn files(path: &Path) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| {
        Some((path.file_name()?.to_str()?.into(), fs::read(&path).ok()?))
    };
    paths.filter_map(read).collect()
}

fn folder_of(files: &BTreeMap<String, Vec<u8>>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

/// What a kill would leave of an exchange that is quiet, and has no snapshot due.
fn killed(desk: Desk, path: &Path) -> TempDir {
    let copy = folder_of(&files(path));
    desk.stop();
    copy
}

/// Sends the seeded request with this number: an order of some kind, a change to one, or quotes.
fn send(handle: &mut Handle, number: u64) -> Result<(), SubmitError> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(number);
    let (class, side) = (random.random_range(0..2), Side::BOTH[random.random_range(0..2)]);
    let (cents, size) = (random.random_range(97..=103), random.random_range(1..30));
    let (session, earlier) = (
        [FIRST, SECOND][number as usize % 2],
        number.saturating_sub(2 * random.random_range(1..9)),
    );
    let mut order = order(number, side, size, class, cents);
    order.capacity = [Capacity::Customer, Capacity::Firm][random.random_range(0..2)];
    match random.random_range(0..12) {
        0 => (order.max_floor, order.display_range) = (3, 2),
        1 => order.all_or_none = true,
        2 => order.stop = Price::from_cents(random.random_range(97..=103)),
        3 | 4 => return handle.cancel(session, &Cancel::new(earlier)),
        5 => return handle.modify(session, &Modify::new(earlier, size, order.limit)),
        6 | 7 => {
            return handle.quote(
                MAKER,
                &Bulk::new(number),
                &[Quote::new(order.series, side, size, order.limit)],
            );
        }
        8 => {
            let [bid, offer] = [cents - 3, cents + 3].map(|it| Some(Price::from_cents(it)));
            return handle.away(&[AwayPrice::new(order.series, BestPrices::new(bid, offer))]);
        }
        _ => {}
    }
    handle.order(session, &order)
}

/// Sends those requests one by one, and gives the events that have a number.
fn play(desk: &mut Desk, numbers: std::ops::Range<u64>) -> Vec<String> {
    let mut events = Vec::new();
    for number in numbers {
        send(&mut desk.handle, number).unwrap();
        desk.drain(|envelope, event| {
            events.extend((envelope.sequence > 0).then(|| numbered(envelope, event)))
        })
        .unwrap();
    }
    events
}

/// Drill-through steps go by the clock, which no two runs share.
fn timeless() -> Builder {
    let mut market = market();
    (0..4).for_each(|class| market.class_mut(ClassId(class)).unwrap().rules.drill_through = None);
    Exchange::builder(market, members(|_| {})).capacities(capacities(3_000))
}

fn sorted(mut events: Vec<String>) -> Vec<String> {
    events.sort();
    events
}
