//! `quotes_vs_peer`: the standard stream's quotes, in our engine and in `matchcore`.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Instant;

use matchcore as peer;
use strikebook_bench::stream::{Message, Replay, Settings, Stream, Tally};
use strikebook_engine::{Command, Event, Market, QuoteOutcome, SeriesId, Side};

use crate::row::{Outcome, Row, Setup, rounds};

const QUOTES: usize = 1_000_000;

pub fn run(setup: &Setup) -> Outcome<Vec<Row>> {
    let market = &setup.market;
    let fresh = Stream::new(market, Settings { seed: setup.seed, ..Settings::default() })?;
    let mut stream = fresh.clone();
    let mut opening = Vec::new();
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

    let open = || Replay::open(market, &mut fresh.clone());
    let mut rehearsal = Rehearsal::new(market);
    let peer_opening = rehearsal.commands(&opening, |_| Vec::new());
    let mut replay = open()?;
    let peer_timed = rehearsal.commands(&timed, |message| rejections(&mut replay, message));
    let resting = rehearsal.resting();
    drop((rehearsal, replay));
    let sides_quoted = 2 * fresh.settings().makers * market.series_count();
    if resting < sides_quoted * 8 / 10 {
        return Err(format!("the peer's books end with only {resting} orders").into());
    }

    let ours = || ours(open()?, &timed, quotes);
    let theirs =
        || theirs(market, &peer_opening, &peer_timed, resting).map(|ns| ns / quotes as f64);
    let (ours, theirs) = rounds(setup, ours, theirs)?;
    Ok(vec![Row::new("quotes_vs_peer", "ns a quote", ("matchcore", theirs), ("strikebook", ours))])
}

/// Nanoseconds a quote. The away prices take time here too, but do not count as work.
fn ours(mut replay: Replay, messages: &[Message], quotes: usize) -> Outcome<f64> {
    let commands: Vec<Command<'_>> =
        messages.iter().map(|message| replay.command(message)).collect();
    let (mut tally, started) = (Tally::default(), Instant::now());
    replay.apply_batch(&commands, &mut tally);
    let spent = started.elapsed();
    replay.engine.check()?;
    let adjusted = (quotes / 100..=quotes / 20).contains(&(tally.quotes_adjusted as usize));
    if tally.quotes != quotes as u64
        || !adjusted
        || tally.fat_fingers == 0
        // The peer's Post Only orders make none either.
        || tally.trades > 0
        || tally.other_rejections > 100
    {
        return Err(format!("{quotes} quotes did not have the standard outcomes: {tally:?}").into());
    }
    Ok(spent.as_nanos() as f64 / quotes as f64)
}

/// The peer's whole time in nanoseconds. It must apply every command, and end as rehearsed.
fn theirs(market: &Market, opening: &[Step], timed: &[Step], resting: usize) -> Outcome<f64> {
    let mut books = empty_books(market);
    let mut refused = |steps: &[Step]| {
        let outcomes = steps.iter().map(|(book, command)| books[*book].execute(command));
        outcomes.filter(|outcome| matches!(outcome, peer::CommandOutcome::Rejected(_))).count()
    };
    let refused_early = refused(opening);
    let started = Instant::now();
    let refused = refused(timed) + refused_early;
    let spent = started.elapsed();
    if refused > 0 || orders_in(&books) != resting {
        return Err(format!("the peer refused {refused} commands, or its books differ").into());
    }
    Ok(spent.as_nanos() as f64)
}

/// Which of a message's quotes our engine rejects.
fn rejections(replay: &mut Replay, message: &Message) -> Vec<bool> {
    let mut rejected = Vec::new();
    replay.apply(message, &mut |event: Event<'_>| {
        if let Event::Quoted(_, results) = event {
            rejected.extend(results.iter().map(|result| result.outcome == QuoteOutcome::Rejected));
        }
    });
    rejected
}

/// A book's place, and a command for it.
type Step = (usize, peer::Command);

fn empty_books(market: &Market) -> Vec<peer::OrderBook> {
    (0..market.series_count()).map(|_| peer::OrderBook::new("")).collect()
}

fn orders_in(books: &[peer::OrderBook]) -> usize {
    books.iter().map(|book| book.limit().orders().len()).sum()
}

/// An untimed run of the peer, which finds its one cheapest command for each quote. In the timed
/// run it then looks up no series and no order id, and never amends an order that has gone.
///
/// Its orders are Post Only, since our makers never trade with each other either. It has no
/// fat-finger check, so a quote that we reject just cancels the order, as ours does.
struct Rehearsal {
    books: Vec<peer::OrderBook>,
    places: HashMap<SeriesId, usize>,
    ids: HashMap<(usize, SeriesId, Side), peer::OrderId>,
}

impl Rehearsal {
    fn new(market: &Market) -> Self {
        let places = market.all_series().map(|(id, _)| id).zip(0..).collect();
        Self { books: empty_books(market), places, ids: HashMap::new() }
    }

    fn resting(&self) -> usize {
        orders_in(&self.books)
    }

    fn commands(
        &mut self,
        messages: &[Message],
        mut rejections: impl FnMut(&Message) -> Vec<bool>,
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        for message in messages {
            let rejected = rejections(message);
            let Message::Quotes { maker, quotes, .. } = message else { continue };
            for (entry, quote) in quotes.iter().enumerate() {
                let (place, key) =
                    (self.places[&quote.series()], (*maker, quote.series(), quote.side()));
                let book = &mut self.books[place];
                let sequence_number =
                    book.last_sequence_number().map_or(peer::SequenceNumber(0), |last| last.next());
                let price = peer::Price(quote.price().units() as u64);
                let size = peer::QuantityPolicy::Standard {
                    quantity: peer::Quantity(quote.size().into()),
                };
                let side =
                    if quote.side() == Side::Buy { peer::Side::Buy } else { peer::Side::Sell };
                let live = self.ids.get(&key).filter(|id| book.limit().orders().contains_key(id));
                let kind = match (
                    live.copied(),
                    quote.size() == 0 || rejected.get(entry) == Some(&true),
                ) {
                    (None, true) => continue,
                    (Some(order_id), true) => peer::CommandKind::Cancel(peer::CancelCmd {
                        order_id,
                        order_kind: peer::OrderKind::Limit,
                    }),
                    (Some(order_id), false) => {
                        let patch = peer::LimitOrderPatch::new()
                            .with_price(price)
                            .with_quantity_policy(size);
                        peer::CommandKind::Amend(peer::AmendCmd {
                            order_id,
                            patch: peer::AmendPatch::Limit(patch),
                        })
                    }
                    (None, false) => {
                        self.ids.insert(key, sequence_number.into());
                        let flags = peer::OrderFlags::new(side, true, peer::TimeInForce::Gtc);
                        let order =
                            peer::NewOrder::Limit(peer::LimitOrder::new(price, size, flags));
                        peer::CommandKind::Submit(peer::SubmitCmd { order })
                    }
                };
                let meta = peer::CommandMeta { sequence_number, timestamp: peer::Timestamp(0) };
                let command = peer::Command { meta, kind };
                book.execute(&command);
                steps.push((place, command));
            }
        }
        steps
    }
}
