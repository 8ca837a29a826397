//! `tests/golden/data-v1` is a folder of the first format, as a kill left it. Every later release
//! must open it, and replay it to the same events. It is never made again.
//!
//! Its snapshot has every kind of state, and its journal every kind of command.

use super::*;

fn golden() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/data-v1")
}

const SPREAD: SeriesId = SeriesId::strategy(ClassId(2), 0);

fn limit(scope: RiskScope) -> RiskLimit {
    RiskLimit::new(scope, Measure::Contracts, 100_000, Some(Duration::from_secs(60))).unwrap()
}

fn start(path: &Path) -> Desk {
    let mut members = members(|it| {
        (it.restate_carried, it.limit_bands) = (true, Some(ClassRules::default().limit_bands))
    });
    members.add_risk_limit(limit(RiskScope::of_firm(FirmId(0)))).unwrap();
    let data = open(path);
    let builder = Exchange::builder(data.market(market()).unwrap(), members);
    Desk::start(builder.capacities(capacities(1_000)).shards(2).set_clock().data(data))
}

#[test]
fn the_first_format_opens_with_its_reports_books_and_auction() {
    let folder = folder_of(&files(&golden()));
    let mut desk = start(folder.path());
    let reports = desk.replay();
    assert_eq!(
        (reports.len(), reports.iter().filter(|it| it.contains("Filled")).count()),
        (524, 278)
    );

    desk.exchange.set_time(Time(1_799_000_021_000_000_000));
    let events = desk.events();
    assert!(
        events[0].starts_with("AuctionEnded") && events.contains(&"filled 2502 7".into()),
        "{events:?}"
    );

    let mut levels = Vec::new();
    for book in [series(0), SPREAD] {
        desk.handle.read_book(book).unwrap();
        let keep = |_: &Envelope, event: Event<'_>| {
            if let Event::Level(it) = event {
                levels.push(format!("{}@{}", it.size, it.price));
            }
        };
        desk.drain(keep).unwrap();
    }
    assert_eq!(levels.join(" "), "35@0.99 3@0.98 61@0.97 22@1.01 94@1.02 61@1.03 10@2.01");
}

/// `tests/golden/data-v1-notes` has what the format's spare fields hold: a note on a class in its
/// snapshot and one in its journal, a digest's seed, and rules that its start changed.
#[test]
fn the_first_format_opens_with_its_notes() {
    let folder = folder_of(&files(&golden().with_file_name("data-v1-notes")));
    let mut market = market();
    market.class_mut(ClassId(0)).unwrap().rules.ticks = Ticks::Nickel;
    let builder = Exchange::builder(market, members(|_| {})).capacities(capacities(10));
    let mut desk = Desk::start(builder.data(open(folder.path())));
    let note = |class| desk.handle.recovered_day(ClassId(class)).unwrap().note;
    assert_eq!([0, 1, 2].map(note), [7, 6, 0]);
    // Its start made the ticks nickels, and they were then set back to pennies.
    assert_eq!(desk.order(FIRST, order(1, Side::Buy, 1, 0, 101)), ["accepted 1"]);
}
