//! Plays one case for `.ci/instructions`, which counts what [`counted`] runs under callgrind. It
//! prints how many operations that was.
//!
//! It needs no crate but the engine, so that CI can afford to build it as a release.

use std::hint::black_box;

use strikebook_engine::{
    BestPrices, Bulk, Cancel, Capacities, Capacity, ClassRules, Command, Engine, Event, Firm,
    Market, Members, NewOrder, Osi, Port, Price, Quote, QuoteOutcome, Right, Series, SeriesId,
    Session, SessionId, Side, Sink, Strike, Ticket, Time,
};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const SERIES: usize = 1_000;
const MAKERS: usize = 4;
const RESTING_ORDERS: usize = 1_000;
const OPERATIONS: usize = 40_000;
const BROKER: SessionId = SessionId(0);

fn main() -> Outcome<()> {
    let mut books = Books::open()?;
    let (seen, expected) = match std::env::args().nth(1).as_deref() {
        Some("quote_update") => (books.update_quotes(), Seen { replaced: OPERATIONS, ..NOTHING }),
        Some("add_and_cancel") => {
            let expected = Seen { accepted: OPERATIONS, cancelled: OPERATIONS, ..NOTHING };
            (books.add_and_cancel(), expected)
        }
        Some("pro_rata_trade") => {
            let expected = Seen { accepted: OPERATIONS, fills: 2 * MAKERS * OPERATIONS, ..NOTHING };
            (books.trade(), expected)
        }
        _ => return Err("usage: guard quote_update|add_and_cancel|pro_rata_trade".into()),
    };
    books.engine.check()?;
    if seen != expected {
        return Err(format!("the events were {seen:?}, and not {expected:?}").into());
    }
    println!("{OPERATIONS}");
    Ok(())
}

#[derive(Debug, PartialEq)]
struct Seen {
    replaced: usize,
    accepted: usize,
    cancelled: usize,
    fills: usize,
    others: usize,
}

const NOTHING: Seen = Seen { replaced: 0, accepted: 0, cancelled: 0, fills: 0, others: 0 };

impl Sink for Seen {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) {
        // Or the compiler could leave out the fields that are not read.
        match black_box(event) {
            Event::Quoted(_, results) => {
                let replaced = results.iter().filter(|it| it.outcome == QuoteOutcome::Replaced);
                self.replaced += replaced.count();
            }
            Event::Accepted(_) => self.accepted += 1,
            Event::Cancelled(_) => self.cancelled += 1,
            Event::Filled(_) => self.fills += 1,
            _ => self.others += 1,
        }
    }
}

#[inline(never)]
fn counted(engine: &mut Engine, commands: &[Command<'_>]) -> Seen {
    let mut seen = NOTHING;
    commands.chunks(32).for_each(|batch| engine.apply_batch(Time(0), batch, &mut seen));
    seen
}

/// One class with the default rules, in which every maker is on both sides of every series.
struct Books {
    engine: Engine,
    series: Vec<SeriesId>,
}

impl Books {
    fn open() -> Outcome<Self> {
        let (mut market, mut members) = (Market::new("2027-01-04".parse()?), Members::new());
        let class = market.add_class("XYZ", ClassRules::default())?;
        let away = BestPrices::new(Some(Price::from_cents(120)), Some(Price::from_cents(180)));
        let mut series = Vec::new();
        for dollars in 1..=SERIES as u32 {
            let strike = Strike::from_thousandths(1_000 * dollars).ok_or("a strike is too high")?;
            let osi = Osi::new("XYZ", "2027-01-15".parse()?, Right::Call, strike)?;
            series.push(market.add_series(class, Series::priced(osi, away))?);
        }
        let broker = members.add_firm(Firm::new("BRKR".parse()?))?;
        members.add_session(Session::new(broker, Port::Order))?;
        for maker in 0..MAKERS {
            let firm = members.add_firm(Firm::maker(format!("MM0{maker}").parse()?))?;
            members.add_session(Session::new(firm, Port::Bulk))?;
        }
        let tickets = RESTING_ORDERS + 1;
        let engine = Engine::new(&market, &members, &Capacities::default(), tickets, |_| true)?;
        let mut books = Self { engine, series };
        let opening = books.bulks(0);
        books.set_up(&quoting(&opening));
        Ok(books)
    }

    fn set_up(&mut self, commands: &[Command<'_>]) {
        commands.iter().for_each(|&it| self.engine.apply(Time(0), it, &mut |_: Event<'_>| {}));
    }

    /// Each maker's quotes, ten to a message. In round 0 they all join at the best price, each with
    /// its own size. Each later round has new prices: behind, at or inside the away market.
    fn bulks(&self, round: usize) -> Vec<(SessionId, Bulk, Vec<Quote>)> {
        let mut bulks = Vec::new();
        for (place, group) in self.series.chunks(5).enumerate() {
            for maker in 1..=MAKERS {
                let step = if round == 0 { 8 } else { (3 * round + place + maker) % 8 };
                let (inward, size) = (5 * step as i64, 1_000 * (2 + maker as u32));
                let quotes = group.iter().flat_map(|&series| {
                    [(Side::Buy, 100 + inward), (Side::Sell, 200 - inward)].map(|(side, cents)| {
                        Quote::new(series, side, size, Price::from_cents(cents))
                    })
                });
                bulks.push((SessionId(maker as u16), Bulk::new(round as u64), quotes.collect()));
            }
        }
        bulks
    }

    fn update_quotes(&mut self) -> Seen {
        let rounds = 1..=OPERATIONS / (2 * MAKERS * SERIES);
        let bulks: Vec<_> = rounds.flat_map(|round| self.bulks(round)).collect();
        counted(&mut self.engine, &quoting(&bulks))
    }

    /// One book holds 1,000 orders at 40 prices. Each operation adds one and cancels the oldest.
    fn add_and_cancel(&mut self) -> Seen {
        let order = |number: usize| {
            let (side, inward) = (Side::BOTH[number % 2], 5 * (number / 2 * 7 % 20) as i64);
            let cents = if side == Side::Buy { 40 + inward } else { 260 - inward };
            let (id, limit) = (number as u64, Price::from_cents(cents));
            (NewOrder::limit(id, Capacity::Firm, side, 10, self.series[0], limit), Cancel::new(id))
        };
        let requests: Vec<_> = (0..RESTING_ORDERS + OPERATIONS).map(order).collect();
        let ticket = |number: usize| Ticket((number % (RESTING_ORDERS + 1)) as u32);
        let add = |number: usize| {
            let order = &requests[number].0;
            Command::Order { session: BROKER, ticket: Ok(ticket(number)), order }
        };
        let cancel = |number: usize| {
            let cancel = &requests[number].1;
            Command::Cancel { session: BROKER, ticket: ticket(number), cancel }
        };
        self.set_up(&(0..RESTING_ORDERS).map(add).collect::<Vec<_>>());
        let pairs =
            (0..OPERATIONS).flat_map(|oldest| [add(oldest + RESTING_ORDERS), cancel(oldest)]);
        counted(&mut self.engine, &pairs.collect::<Vec<_>>())
    }

    /// Each operation is an order that all four makers share.
    fn trade(&mut self) -> Seen {
        let order = |(number, &series): (usize, _)| {
            let (id, size) = (number as u64, 20 + number as u32 % 77);
            NewOrder::limit(id, Capacity::Firm, Side::Buy, size, series, Price::from_cents(160))
        };
        let orders: Vec<_> =
            self.series.iter().cycle().take(OPERATIONS).enumerate().map(order).collect();
        let take = |order| Command::Order { session: BROKER, ticket: Ok(Ticket(0)), order };
        counted(&mut self.engine, &orders.iter().map(take).collect::<Vec<_>>())
    }
}

fn quoting(bulks: &[(SessionId, Bulk, Vec<Quote>)]) -> Vec<Command<'_>> {
    let commands = bulks.iter();
    commands
        .map(|(session, bulk, quotes)| Command::Quotes { session: *session, bulk, quotes })
        .collect()
}
