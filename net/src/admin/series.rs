//! The answer to `/series`: every class and series, with its prices now.

use std::collections::HashMap;

use serde::Serialize;
use strikebook_shards::{
    BestPrices, ClassId, Date, Event, Osi, Phase, Price, SeriesId, SeriesPrices, Ticks,
};

use super::desk::Desk;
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
    date: Text<Date>,
    phase: Text<Phase>,
}

#[derive(Serialize)]
struct SeriesRow<'a> {
    osi: Text<Osi>,
    symbol: Text<SeriesId>,
    class: &'a str,
    unit: u8,
    phase: Text<Phase>,
    bid: Option<Text<Price>>,
    ask: Option<Text<Price>>,
    book_bid: Option<Text<Price>>,
    book_bid_size: u64,
    book_ask: Option<Text<Price>>,
    book_ask_size: u64,
}

impl Desk {
    /// Writes the answer round by round, since a tree of a million rows would take gigabytes.
    pub(super) fn all_series(&mut self) -> Result<Response, LinkError> {
        let (mut classes, mut body, mut prices) = (Vec::new(), Vec::new(), HashMap::new());
        let mut latest = self.link.handle().market().date();
        for round in rounds(&self.link) {
            // A long answer must not hold up the schedule.
            self.keep_up()?;
            prices.clear();
            self.link.ask(
                &round,
                |handle, &class| {
                    if handle.is_elsewhere(class) { Ok(()) } else { handle.read_prices(class) }
                },
                |event| {
                    if let Event::Prices(series) = event {
                        prices.insert(series.series, *series);
                    }
                },
            )?;
            for id in round {
                let (handle, class) = (self.link.handle(), self.classes.get(id));
                let name = handle.market().class(id).map_or("", |listed| listed.name());
                let (date, phase) = match prices.get(&SeriesId::new(id, 0)) {
                    Some(first) => (first.date, first.class_phase),
                    None => (class.sent.date, class.sent.phase),
                };
                latest = latest.max(date);
                let (unit, ticks) = (handle.unit_of(id), Text(class.rules.ticks));
                let row = ClassRow { name, unit, ticks, date: Text(date), phase: Text(phase) };
                append(&mut classes, &row);
                if !handle.is_elsewhere(id) {
                    append_series(&mut body, &self.link, id, &row, &prices)?;
                }
            }
        }
        let date = format!(r#"{{"date":"{latest}","classes":["#);
        body.splice(..0, [date.as_bytes(), &classes, br#"],"series":["#].concat());
        body.extend(b"]}");
        Ok(Response::new(OK, "", body))
    }
}

fn rounds(link: &Link) -> Vec<Vec<ClassId>> {
    let (mut rounds, mut round, mut series) = (Vec::new(), Vec::new(), 0);
    for (id, _) in link.handle().market().classes() {
        if series >= SERIES_PER_ROUND {
            rounds.push(std::mem::take(&mut round));
            series = 0;
        }
        round.push(id);
        series += link.handle().series_count(id) as usize;
    }
    rounds.push(round);
    rounds
}

fn append_series(
    body: &mut Vec<u8>,
    link: &Link,
    id: ClassId,
    class: &ClassRow<'_>,
    prices: &HashMap<SeriesId, SeriesPrices>,
) -> Result<(), LinkError> {
    for index in 0..link.handle().series_count(id) {
        link.check_running()?;
        let series = SeriesId::new(id, index);
        let Some(listed) = link.handle().series(series) else { continue };
        let (phase, away, book, book_bid_size, book_ask_size) = match prices.get(&series) {
            Some(now) => (now.phase, now.away, now.displayed, now.bid_size, now.offer_size),
            // The floor keeps no books, so its prices stay as they were listed.
            None => (class.phase.0, listed.away, BestPrices::NONE, 0, 0),
        };
        let row = SeriesRow {
            osi: Text(listed.osi),
            symbol: Text(series),
            class: class.name,
            unit: class.unit,
            phase: Text(phase),
            bid: away.bid().map(Text),
            ask: away.offer().map(Text),
            book_bid: book.bid().map(Text),
            book_bid_size,
            book_ask: book.offer().map(Text),
            book_ask_size,
        };
        append(body, &row);
    }
    Ok(())
}

fn append(rows: &mut Vec<u8>, row: &impl Serialize) {
    if !rows.is_empty() {
        rows.push(b',');
    }
    serde_json::to_writer(rows, row).expect("a row of text and numbers can be written to memory");
}
