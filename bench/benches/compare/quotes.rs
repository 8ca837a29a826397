//! The rows about quotes: the standard stream's, and those on random series of a large market.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use strikebook_bench::generate_market;
use strikebook_bench::stream::{BULKS_IN_A_BATCH, Message, Replay, Settings, Stream, Tally};
use strikebook_engine::{Event, Market, QuoteOutcome, SeriesId, Side};

use crate::flow::{Action, Flow, Step, Trades};
use crate::peers::{Race, race};
use crate::row::{Outcome, Row, Setup};
use crate::scatter::Scatter;

const QUOTES: usize = 1_000_000;
const UNIT: &str = "ns a quote";

pub fn run_stream(setup: &Setup) -> Outcome<Vec<Row>> {
    let market = &setup.market;
    let fresh = Stream::new(market, Settings { seed: setup.seed, ..Settings::default() })?;
    let (mut stream, mut opening) = (fresh.clone(), Vec::new());
    let mut keep = |message| {
        opening.push(message);
        Ok::<(), Infallible>(())
    };
    let (Ok(()), Ok(())) = (stream.open_away(&mut keep), stream.open_quotes(&mut keep));
    let (mut timed, mut quotes) = (Vec::new(), 0);
    while quotes < QUOTES {
        let (_, message) = stream.next_message();
        quotes += message.quotes().len();
        timed.extend(Some(message).filter(Message::is_quoting));
    }

    let flow = for_peers(market, &opening, &timed)?;
    let mut ours = || {
        let (each, tally) = time(&mut Replay::open(market, &mut fresh.clone())?, &timed)?;
        let adjusted = (quotes / 100..=quotes / 20).contains(&(tally.quotes_adjusted as usize));
        if !adjusted || tally.fat_fingers == 0 || tally.other_rejections > 100 {
            return Err(format!("the quotes did not have the standard outcomes: {tally:?}").into());
        }
        Ok(each)
    };
    let Race { peer, ours: [ours], others } = race(setup, &flow, [&mut ours])?;
    Ok(vec![Row::new("quotes_vs_peer", UNIT, peer, ("strikebook", ours)).noting(&others)])
}

pub fn run_million(setup: &Setup) -> Outcome<Vec<Row>> {
    let mut for_peer = Scatter::new(&setup.market, setup.seed);
    let opening: Vec<_> = for_peer.opening().collect();
    let flow = for_peers(&setup.market, &opening, &for_peer.messages(QUOTES))?;
    let (million, thousands) = (generate_market(500, 1_000_000)?, generate_market(500, 10_000)?);
    let (mut large, mut small) = (scattered(&million, setup)?, scattered(&thousands, setup)?);
    let Race { peer, ours: [large, small], others } = race(setup, &flow, [&mut large, &mut small])?;
    Ok(vec![
        Row::new("million_vs_peer", UNIT, peer, ("strikebook", large.clone())).noting(&others),
        Row::new("million_series", UNIT, ("1,000,000 series", large), ("10,000", small)),
    ])
}

/// Opens a market, and gives a function that times new quotes on random series of it.
pub fn scattered(market: &Market, setup: &Setup) -> Outcome<impl FnMut() -> Outcome<f64>> {
    let mut scatter = Scatter::new(market, setup.seed);
    let mut replay = Replay::new(market, Scatter::MAKERS)?;
    scatter.opening().for_each(|message| replay.apply(&message, &mut Tally::default()));
    Ok(move || {
        let (each, tally) = time(&mut replay, &scatter.messages(QUOTES))?;
        if tally.fat_fingers + tally.other_rejections > 0 {
            return Err(format!("some quotes on random series were rejected: {tally:?}").into());
        }
        Ok(each)
    })
}

/// Nanoseconds a quote. Away prices take time here too, but do not count as work.
///
/// As for a peer, the commands come into the cache off the clock, some 500 quotes at a time.
fn time(replay: &mut Replay, messages: &[Message]) -> Outcome<(f64, Tally)> {
    let (mut tally, mut spent, mut cached) = (Tally::default(), Duration::ZERO, Vec::new());
    for chunk in messages.chunks(2 * BULKS_IN_A_BATCH) {
        chunk.clone_into(&mut cached);
        let commands: Vec<_> = cached.iter().map(|message| replay.command(message)).collect();
        let started = Instant::now();
        commands.chunks(BULKS_IN_A_BATCH).for_each(|batch| replay.apply_batch(batch, &mut tally));
        spent += started.elapsed();
    }
    replay.engine.check()?;
    let quotes: usize = messages.iter().map(|message| message.quotes().len()).sum();
    if tally.quotes != quotes as u64 || tally.trades > 0 {
        return Err(format!("{quotes} quotes were sent, but the outcomes are {tally:?}").into());
    }
    Ok((spent.as_nanos() as f64 / quotes as f64, tally))
}

/// Works out a peer's one cheapest step for each quote, so that it looks up no series and no order.
///
/// Our makers never trade with each other, so a quote that would reach the peer's other side goes
/// a cent behind it. A quote that we reject cancels the peer's order, as it does ours.
fn for_peers(market: &Market, opening: &[Message], timed: &[Message]) -> Outcome<Flow> {
    let makers = Settings::default().makers;
    let places: HashMap<SeriesId, usize> = market.all_series().map(|(id, _)| id).zip(0..).collect();
    let mut books = vec![(0, [(); 2].map(|()| vec![None::<Step>; makers])); places.len()];
    let mut replay = Replay::new(market, makers)?;
    let mut steps_for = |messages: &[Message]| {
        let mut steps = Vec::new();
        for message in messages {
            let outcomes = outcomes(&mut replay, message);
            let Message::Quotes { maker, quotes, .. } = message else { continue };
            for (quote, outcome) in quotes.iter().zip(outcomes) {
                let (book, side) = (places[&quote.series()], quote.side());
                let (number, sides) = &mut books[book];
                let opposite = sides[side.opposite() as usize].iter().flatten();
                let sent = (quote.price().units() / 100) as u32;
                let cents = opposite.fold(sent, |cents, other| match side {
                    Side::Buy => cents.min(other.cents - 1),
                    Side::Sell => cents.max(other.cents + 1),
                });
                let ends = matches!(outcome, QuoteOutcome::Rejected | QuoteOutcome::Deleted);
                let slot = &mut sides[side as usize][*maker];
                let (action, order) = match (*slot, ends || cents == 0) {
                    (None, true) => continue,
                    (None, false) => (Action::Add, *number),
                    (Some(old), true) => (Action::Cancel, old.order),
                    (Some(old), false) => (Action::Replace, old.order),
                };
                let (book, size) = (book as u32, quote.size());
                let step = Step { book, number: *number, order, action, side, cents, size };
                (*slot, *number) = ((action != Action::Cancel).then_some(step), *number + 1);
                steps.push(step);
            }
        }
        steps
    };
    let work = timed.iter().map(|message| message.quotes().len()).sum();
    let (opening, timed) = (steps_for(opening), steps_for(timed));
    let resting = books.iter().flat_map(|(_, sides)| sides).flatten().flatten();
    Ok(Flow {
        books: books.len(),
        orders: 2 * makers,
        at_a_price: makers / 2,
        opening,
        timed,
        work,
        trades: Trades::default(),
        resting: resting.map(|order| u64::from(order.size)).sum(),
    })
}

/// What our engine makes of each quote of a message.
fn outcomes(replay: &mut Replay, message: &Message) -> Vec<QuoteOutcome> {
    let mut outcomes = Vec::new();
    replay.apply(message, &mut |event: Event<'_>| {
        if let Event::Quoted(_, results) = event {
            outcomes.extend(results.iter().map(|result| result.outcome));
        }
    });
    outcomes
}
