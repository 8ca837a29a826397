//! A slow, plain exchange, written from the rules alone, against which the engine is checked.
//!
//! It shares the engine's vocabulary and settings, and none of its matching or arithmetic. Each
//! book is one list, oldest first, and every question is answered by scanning it. One rule is one
//! file, so a new rule is a new file and a call from [`arrival`] or [`Model::settle`].

mod allocation;
mod arrival;
mod book;
mod fat_finger;
mod orders;
mod phases;
mod price_adjust;
mod quotes;
mod report;
mod ticks;

use strikebook_engine::{
    Appointments, AwayPrice, BestPrices, Capacities, ClassId, ClassRules, Command, Date, Efid,
    FirmId, Market, Members, Phase, Price, SeriesId, Session, SessionId, Side,
};

use book::{Book, Interest};
pub use report::{Answer, Refusal, Report, State};

/// One shard that lists a whole market.
#[derive(Debug)]
pub struct Model {
    members: Members,
    capacities: Capacities,
    classes: Vec<Class>,
    reports: Vec<Report>,
}

#[derive(Debug)]
struct Class {
    rules: ClassRules,
    phase: Phase,
    date: Date,
    books: Vec<Book>,
    appointed: Vec<FirmId>,
    /// Each port and EFID that has sent a bulk message since the last close.
    makers: Vec<(SessionId, Efid)>,
    order_count: u64,
    trade_count: u64,
}

impl Model {
    /// An exchange with empty books.
    pub fn new(market: &Market, members: &Members, capacities: &Capacities) -> Self {
        let classes = market.classes().map(|(id, class)| Class {
            rules: class.rules.clone(),
            phase: phases::as_observed(class.phase, &class.rules),
            date: market.date(),
            books: class.series().iter().map(Book::new).collect(),
            appointed: appointed_in(id, members),
            makers: Vec::new(),
            order_count: 0,
            trade_count: 0,
        });
        Self {
            members: members.clone(),
            capacities: *capacities,
            classes: classes.collect(),
            reports: Vec::new(),
        }
    }

    /// Applies one command, and returns all that it caused, in order.
    pub fn apply(&mut self, command: Command<'_>) -> Vec<Report> {
        match command {
            Command::MassCancel { .. }
            | Command::Reset { .. }
            | Command::Disconnect(_)
            | Command::Timers
            | Command::SetRiskLimit(_)
            | Command::Trip(_)
            | Command::NearClose(_)
            | Command::List(_)
            | Command::SetRules { .. } => {}
            Command::Order { session, ticket, order } => self.order(session, ticket, order),
            Command::Modify { session, ticket, refusal, modify } => {
                self.modify(session, ticket, refusal, modify);
            }
            Command::Cancel { session, ticket, cancel } => self.cancel(session, ticket, cancel),
            Command::Quotes { session, bulk, quotes } => self.bulk(session, bulk, quotes),
            Command::Refuse(rejected) => self.reports.push(Report::Rejected(rejected.into())),
            Command::Away(prices) => prices.iter().for_each(|price| self.away(price)),
            Command::PriorClose(close) => {
                if self.lists(close.series) {
                    self.book_mut(close.series).close = close.prices;
                }
            }
            Command::SetPhase { class, phase } => self.set_phase(class, phase),
            Command::NextDay { class, date } => self.next_day(class, date),
            Command::Appoint { firm, class } => {
                if let Some(class) = self.classes.get_mut(usize::from(class.0)) {
                    class.appointed.push(firm);
                }
            }
            Command::ReadBook(series) => self.read_book(series),
            Command::ReadPrices(class) => self.read_prices(class),
        }
        std::mem::take(&mut self.reports)
    }

    /// Every live order and quote.
    pub fn live(&self) -> impl Iterator<Item = &State> {
        let books = self.classes.iter().flat_map(|class| &class.books);
        books.flat_map(|book| &book.interest).map(|interest| &interest.state)
    }

    /// The national best price on one side of a listed series.
    pub fn national_best(&self, series: SeriesId, side: Side) -> Option<Price> {
        self.book(series).national_best(side)
    }

    /// What follows each command, bulk entry and away entry.
    fn settle(&mut self, series: SeriesId) {
        self.move_adjusted(series);
        self.book_mut(series).remember_nbbo();
    }

    fn away(&mut self, away: &AwayPrice) {
        if self.lists(away.series) {
            self.book_mut(away.series).away = away.prices;
            self.settle(away.series);
        }
    }

    fn read_book(&mut self, series: SeriesId) {
        if !self.lists(series) {
            return;
        }
        for side in Side::BOTH {
            for price in self.book(series).prices(side) {
                let size = self.book(series).size_at(side, price);
                self.reports.push(Report::Level { series, side, price, size });
            }
        }
    }

    fn read_prices(&mut self, class: ClassId) {
        for series in self.series_of(class) {
            let book = self.book(series);
            let size = |side| book.own_best(side).map_or(0, |price| book.size_at(side, price));
            self.reports.push(Report::Prices {
                series,
                away: book.away,
                displayed: BestPrices::new(book.own_best(Side::Buy), book.own_best(Side::Sell)),
                bid_size: size(Side::Buy),
                offer_size: size(Side::Sell),
            });
        }
    }

    /// The EFID that a request trades under, if its firm may use it.
    fn resolve_efid(&self, session: SessionId, sent: Efid) -> Option<Efid> {
        let firm = &self.members.firms()[usize::from(self.session(session).firm.0)];
        if sent == Efid::BLANK || sent == firm.efid {
            return Some(firm.efid);
        }
        firm.other_efids.as_ref().is_none_or(|others| others.contains(&sent)).then_some(sent)
    }

    fn session(&self, session: SessionId) -> &Session {
        &self.members.sessions()[usize::from(session.0)]
    }

    fn series_of(&self, class: ClassId) -> Vec<SeriesId> {
        let count = self.classes.get(usize::from(class.0)).map_or(0, |class| class.books.len());
        (0..count as u32).map(|index| SeriesId::new(class, index)).collect()
    }

    fn lists(&self, series: SeriesId) -> bool {
        self.series_of(series.class()).contains(&series)
    }

    fn class(&self, class: ClassId) -> &Class {
        &self.classes[usize::from(class.0)]
    }

    fn class_mut(&mut self, class: ClassId) -> &mut Class {
        &mut self.classes[usize::from(class.0)]
    }

    fn book(&self, series: SeriesId) -> &Book {
        &self.class(series.class()).books[series.index() as usize]
    }

    fn book_mut(&mut self, series: SeriesId) -> &mut Book {
        &mut self.class_mut(series.class()).books[series.index() as usize]
    }

    /// Takes something live out of its book.
    fn take(&mut self, state: &State) -> Interest {
        let book = self.book_mut(state.series);
        book.interest.remove(book.place_of(state.order_id))
    }
}

fn appointed_in(class: ClassId, members: &Members) -> Vec<FirmId> {
    let firms = (0..).map(FirmId).zip(members.firms());
    let appointed = firms.filter(|(_, firm)| match &firm.appointments {
        Appointments::All => true,
        Appointments::Classes(classes) => classes.contains(&class),
        other => panic!("the model has no rule for {other:?}"),
    });
    appointed.map(|(id, _)| id).collect()
}

/// The `count`th id of its kind in `class`.
fn numbered(count: u64, class: ClassId) -> u64 {
    count * ClassId::LIMIT as u64 + u64::from(class.0)
}
