//! What the model holds: the reads of the engine, and those that a flow aims by.

use strikebook_engine::{
    AuctionId, BestPrices, ClassId, ClassRules, Date, NewOrder, Phase, Price, RiskScope, SeriesId,
    Side, Ticket, Time,
};

use super::mass_cancel::Lockout;
use super::{Model, Report, State, phases};

impl Model {
    /// Every displayed price of a series: bids and then offers, best first. A strategy's
    /// synthetic prices come before them.
    pub fn read_book(&self, series: SeriesId) -> Vec<Report> {
        let is_strategy = series.is_strategy() && self.has_strategy(series);
        let mut levels = Vec::from_iter(is_strategy.then(|| self.read_synthetic(series)));
        for side in Side::BOTH.into_iter().filter(|_| is_strategy || self.lists(series)) {
            let displayed = self.book(series).displayed(side);
            let mut shown: Vec<(Price, u32)> = displayed.map(|it| (it.price, it.shown)).collect();
            shown.sort_unstable();
            if side == Side::Buy {
                shown.reverse();
            }
            levels.extend(shown.chunk_by(|one, other| one.0 == other.0).map(|level| {
                let size = level.iter().map(|&(_, size)| u64::from(size)).sum();
                Report::Level { series, side, price: level[0].0, size }
            }));
        }
        levels
    }

    /// The prices of every series in a class.
    pub fn read_prices(&self, class: ClassId) -> Vec<Report> {
        let prices = |series| {
            let book = self.book(series);
            let (bid, offer) = (book.own_best(Side::Buy), book.own_best(Side::Sell));
            Report::Prices {
                series,
                away: book.away,
                displayed: BestPrices::new(bid, offer),
                bid_size: bid.map_or(0, |bid| book.size_at(Side::Buy, bid)),
                offer_size: offer.map_or(0, |offer| book.size_at(Side::Sell, offer)),
                date: self.date(class),
                phase: self.series_phase(series),
                class_phase: self.phase(class),
            }
        };
        self.series_of(class).map(prices).collect()
    }

    /// A listed series' own phase.
    pub fn series_phase(&self, series: SeriesId) -> Phase {
        match (self.book(series), self.phase(series.class())) {
            (book, _) if book.is_expired => Phase::Closed,
            (book, phase) if phases::trades(phase) && !book.is_open => Phase::PreOpen,
            (_, phase) => phase,
        }
    }

    /// Every live order and quote.
    pub fn live(&self) -> impl Iterator<Item = &State> {
        self.classes.iter().flat_map(|class| class.all()).map(|interest| &interest.state)
    }

    /// `order` as a response to the auction of the order with the ticket `to`, or else to none
    /// that ever ran.
    pub fn response(&self, mut order: NewOrder, to: Ticket) -> NewOrder {
        let auction = self.auctions().find(|&(_, ticket)| ticket == to);
        order.auction = auction.map_or(AuctionId(u64::MAX), |(notice, _)| notice.id);
        order
    }

    /// The series that a class lists.
    pub fn series_of(&self, class: ClassId) -> impl Iterator<Item = SeriesId> + use<> {
        let count = self.classes.get(usize::from(class.0)).map_or(0, |class| class.books.len());
        (0..count as u32).map(move |index| SeriesId::new(class, index))
    }

    /// The id of the next series that a class lists, if it has room for one.
    pub fn next_listing(&self, id: ClassId) -> Option<SeriesId> {
        let class = self.classes.get(usize::from(id.0))?;
        (class.books.len() < class.room).then(|| SeriesId::new(id, class.books.len() as u32))
    }

    /// The NBBO of a listed series.
    pub fn nbbo(&self, series: SeriesId) -> BestPrices {
        self.book(series).nbbo()
    }

    /// A listed class's rules.
    pub fn rules(&self, class: ClassId) -> &ClassRules {
        &self.class(class).rules
    }

    /// A listed class's phase.
    pub fn phase(&self, class: ClassId) -> Phase {
        self.class(class).phase
    }

    /// A listed class's trading date.
    pub fn date(&self, class: ClassId) -> Date {
        self.class(class).date
    }

    /// The time.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The scopes that have tripped.
    pub fn tripped(&self) -> impl Iterator<Item = RiskScope> {
        self.risk.tripped()
    }

    /// How often a scope has been reset.
    pub fn resets_of(&self, scope: RiskScope) -> u64 {
        self.risk.resets_of(scope)
    }

    /// The lockouts that hold.
    pub fn lockouts(&self) -> &[Lockout] {
        &self.lockouts
    }
}
