//! The answer to `/series`: every class and series, with its prices now.

use std::collections::HashMap;

use serde::Serialize;
use strikebook_shards::{BestPrices, ClassId, Event, Osi, Price, SeriesId, SeriesPrices, Ticks};

use super::link::{Link, LinkError};
use super::response::{OK, Response, Text};

/// Whole classes are read, about this many series at a time, so that the shards' other work goes
/// on in between.
const SERIES_PER_ROUND: usize = 4096;

#[derive(Serialize)]
struct ClassRow<'a> {
    name: &'a str,
    unit: u8,
    ticks: Text<Ticks>,
}

#[derive(Serialize)]
struct SeriesRow<'a> {
    osi: Text<Osi>,
    symbol: Text<SeriesId>,
    class: &'a str,
    unit: u8,
    bid: Option<Text<Price>>,
    ask: Option<Text<Price>>,
    book_bid: Option<Text<Price>>,
    book_bid_size: u64,
    book_ask: Option<Text<Price>>,
    book_ask_size: u64,
}

/// Writes the answer round by round, since a tree of a million rows would take gigabytes.
pub(super) fn list(link: &mut Link) -> Result<Response, LinkError> {
    let (handle, market) = (link.handle(), link.handle().market());
    let classes = market.classes().map(|(id, class)| ClassRow {
        name: class.name(),
        unit: handle.unit_of(id),
        ticks: Text(class.rules.ticks),
    });
    let mut body = format!(r#"{{"date":"{}","classes":"#, market.date()).into_bytes();
    append(&mut body, &classes.collect::<Vec<_>>());
    body.extend(br#","series":["#);

    let mut prices = HashMap::new();
    for round in rounds(link) {
        prices.clear();
        link.ask(
            &round,
            |handle, &class| handle.read_prices(class),
            |event| {
                if let Event::Prices(series) = event {
                    prices.insert(series.series, *series);
                }
            },
        )?;
        for class in round {
            append_class(&mut body, link, class, &prices)?;
        }
    }
    body.extend(b"]}");
    Ok(Response::new(OK, "", body))
}

fn rounds(link: &Link) -> Vec<Vec<ClassId>> {
    let (mut rounds, mut round, mut series) = (Vec::new(), Vec::new(), 0);
    for (id, class) in link.handle().market().classes() {
        if series >= SERIES_PER_ROUND {
            rounds.push(std::mem::take(&mut round));
            series = 0;
        }
        round.push(id);
        series += class.series().len();
    }
    rounds.push(round);
    rounds
}

fn append_class(
    body: &mut Vec<u8>,
    link: &Link,
    id: ClassId,
    prices: &HashMap<SeriesId, SeriesPrices>,
) -> Result<(), LinkError> {
    let Some(class) = link.handle().market().class(id) else { return Ok(()) };
    let unit = link.handle().unit_of(id);
    for (index, listed) in (0..).zip(class.series()) {
        link.check_running()?;
        let series = SeriesId::new(id, index);
        let (away, book, book_bid_size, book_ask_size) = match prices.get(&series) {
            Some(now) => (now.away, now.displayed, now.bid_size, now.offer_size),
            // The floor keeps no books, so its prices stay as they were listed.
            None => (listed.away, BestPrices::NONE, 0, 0),
        };
        let row = SeriesRow {
            osi: Text(listed.osi),
            symbol: Text(series),
            class: class.name(),
            unit,
            bid: away.bid().map(Text),
            ask: away.offer().map(Text),
            book_bid: book.bid().map(Text),
            book_bid_size,
            book_ask: book.offer().map(Text),
            book_ask_size,
        };
        if !body.ends_with(b"[") {
            body.push(b',');
        }
        append(body, &row);
    }
    Ok(())
}

fn append(body: &mut Vec<u8>, rows: &impl Serialize) {
    serde_json::to_writer(body, rows).expect("rows of text and numbers can be written to memory");
}
