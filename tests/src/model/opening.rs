//! Rule 21.7: the opening of one series.

use std::cmp::Reverse;

use strikebook_engine::{Detail, Phase, Price, Reason, SeriesId, Side, TimeInForce, Why};

use super::allocation::{self, Lot};
use super::arrival::Way;
use super::book::{Interest, best, best_first, look_up, reaches, side_of};
use super::matching::Party;
use super::{Model, Note, Report, phases, reserve, ticks};

/// What would trade at one price.
#[derive(Debug, Clone, Copy)]
struct Cross {
    price: Price,
    buying: u64,
    selling: u64,
}

impl Cross {
    fn at(price: Price, queue: &[Interest]) -> Self {
        let willing = |side| {
            let all = queue.iter().filter(|it| is_willing(it, side, price));
            all.map(|it| u64::from(it.open)).sum()
        };
        Self { price, buying: willing(Side::Buy), selling: willing(Side::Sell) }
    }

    fn volume(&self) -> u64 {
        self.buying.min(self.selling)
    }

    fn merit(&self) -> (u64, Reverse<u64>) {
        (self.volume(), Reverse(self.buying.abs_diff(self.selling)))
    }
}

fn is_willing(interest: &Interest, side: Side, price: Price) -> bool {
    interest.side == side && reaches(side, interest.furthest(), price)
}

/// Whether there is a market order, or a buy that reaches a sell.
fn is_marketable(queue: &[Interest]) -> bool {
    let best_limit =
        |side| best(side, queue.iter().filter(|it| it.side == side).map(|it| it.limit));
    queue.iter().any(Interest::is_market)
        || best_limit(Side::Buy).zip(best_limit(Side::Sell)).is_some_and(|(buy, sell)| buy >= sell)
}

impl Model {
    /// Opens a series that waits to, if it can.
    pub(super) fn try_to_open(&mut self, series: SeriesId) {
        let (class, book) = (self.class(series.class()), self.book(series));
        if book.is_open || book.is_expired || !phases::trades(class.phase) {
            return;
        }
        let mut queue = book.those(|it| self.is_eligible(it) && !it.all_or_none);
        for it in &mut queue {
            it.shown = reserve::first_display(it);
        }
        let composite = |side| {
            let quotes = queue.iter().filter(|it| it.side == side && it.is_quote);
            let makers = quotes.filter(|it| class.appointed.contains(&it.firm));
            best(side, makers.map(|it| it.limit).chain(side_of(book.away, side)))
        };
        let (bid, offer) = (composite(Side::Buy).unwrap_or_default(), composite(Side::Sell));
        let width = look_up(&class.rules.opening.widths, bid).units();
        match offer {
            Some(offer) if offer < bid => return,
            Some(offer) if offer.units() - bid.units() <= width => {
                let twice_midpoint = bid.units() + offer.units();
                if let Some(cross) = self.opening_cross(series, &queue, twice_midpoint, width) {
                    self.auction(series, queue, cross);
                }
            }
            _ if !is_marketable(&queue) => self.notes.push(Note::OpeningWithNoAuction),
            _ if class.force_at.is_none() && book.away.offer().is_some() => {
                self.notes.push(Note::ForcedOpening);
            }
            _ => return,
        }
        self.book_mut(series).is_open = true;
        self.enter_queue(series);
    }

    /// Tries every tick in the collar.
    fn opening_cross(
        &self,
        series: SeriesId,
        queue: &[Interest],
        twice_midpoint: i64,
        width: i64,
    ) -> Option<Cross> {
        let away = self.book(series).away;
        let low = Price::from_units((twice_midpoint - width + 1).div_euclid(2));
        let high = Price::from_units((twice_midpoint + width) / 2);
        let low = low.max(away.bid().unwrap_or_default());
        let high = high.min(away.offer().unwrap_or(Price::MAX));
        let prices = ticks::between(self.rules(series.class()).ticks, low, high);
        let mut crosses: Vec<Cross> = prices.map(|price| Cross::at(price, queue)).collect();
        let top = crosses.iter().map(Cross::merit).max()?;
        crosses.retain(|cross| cross.merit() == top && cross.volume() > 0);
        if crosses.iter().all(|cross| cross.buying > cross.selling) {
            crosses.last().copied()
        } else if crosses.iter().all(|cross| cross.selling > cross.buying) {
            crosses.first().copied()
        } else {
            let distance = |cross: &Cross| (2 * cross.price.units()).abs_diff(twice_midpoint);
            crosses.into_iter().min_by_key(|cross| (distance(cross), cross.price))
        }
    }

    fn auction(&mut self, series: SeriesId, mut queue: Vec<Interest>, cross: Cross) {
        self.notes.push(Note::Auction);
        let first_report = self.reports.len();
        let [mut buys, mut sells] = Side::BOTH.map(|side| self.auction_lots(&queue, side, cross));
        while let (Some(buy), Some(sell)) = (buys.first_mut(), sells.first_mut()) {
            let size = buy.size.min(sell.size);
            let parties = [buy, sell].map(|lot| {
                lot.size -= size;
                queue[lot.place].open -= size;
                self.store_filled(queue[lot.place]);
                Party { state: queue[lot.place].state, hidden: lot.hidden }
            });
            self.trade(parties, cross.price, size, true);
            buys.retain(|lot| lot.size > 0);
            sells.retain(|lot| lot.size > 0);
        }
        self.test_limits(series.class(), first_report);
    }

    /// One side's fills: market orders, and then each limit, best first.
    fn auction_lots(&mut self, queue: &[Interest], side: Side, cross: Cross) -> Vec<Lot> {
        let rule = self.rules(queue[0].series.class()).allocation;
        let is_in = |it: &Interest| is_willing(it, side, cross.price);
        let limits = queue.iter().filter(|it| is_in(it) && !it.is_market()).map(|it| it.limit);
        let (mut left, mut lots) = (cross.volume(), Vec::new());
        for limit in [Price::ZERO].into_iter().chain(best_first(side, limits)) {
            let (places, there): (Vec<usize>, Vec<Interest>) = queue
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, it)| is_in(it) && it.limit == limit)
                .unzip();
            let wanted = left.try_into().expect("no flow queues four billion contracts");
            for lot in allocation::share(rule, &there, wanted, None, &mut self.notes) {
                left -= u64::from(lot.size);
                lots.push(Lot { place: places[lot.place], ..lot });
            }
        }
        lots
    }

    /// What the opening left arrives, oldest first, with no second fat-finger check.
    fn enter_queue(&mut self, series: SeriesId) {
        if self.class(series.class()).phase == Phase::Open {
            for it in self.book(series).those(|it| it.terms.time_in_force == TimeInForce::AtOpen) {
                self.remove(&it, Why::new(Reason::Unfilled, Detail::Opening), false);
            }
        }
        for queued in self.book(series).those(|it| self.is_eligible(it)) {
            if self.find(&queued).is_none() {
                continue;
            }
            let (mut entering, nbbo) = (self.take(&queued), self.book(series).nbbo());
            if let Err(why) = self.admit_market(&mut entering, nbbo) {
                self.reports.push(Report::cancelled(queued.state, why, false));
                continue;
            }
            let way = Way::Entry(queued.limit);
            entering.cap = self.cap(&entering, nbbo, way);
            self.arrive_again(entering, way);
        }
    }
}
