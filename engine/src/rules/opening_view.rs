//! Rule 21.7: what a series' opening would be if it were held now. Nothing here changes a book.

use super::opening::takes_part;
use super::opening_price::Collar;
use crate::book::{At, Key};
use crate::{BestPrices, Engine, OpeningView, Phase, Price, Readiness, Side};

impl Engine {
    /// It gives nothing for a series that is open or closed.
    pub(crate) fn view_opening(&mut self, at: At) -> Option<(Readiness, OpeningView)> {
        if !matches!(self.books.phase(at), Phase::PreOpen | Phase::Halted) {
            return None;
        }
        let class = &self.classes[at.class()];
        let (ticks, phase) = (class.rules.ticks, Some(class.phase).filter(|it| it.opens()));
        let phase = phase.unwrap_or(Phase::Open);
        self.list_queue(at, |interest| takes_part(phase, interest));
        let (composite, _) = self.composite(at, phase);
        let [bid, offer] = composite.map(|key| key.present().map(Key::price));
        let floor = bid.unwrap_or(Price::ZERO);
        let width = self.classes[at.class()].rules.opening.widths.amount(floor);
        let readiness = match offer {
            Some(offer) if floor > offer => Readiness::Crossed,
            Some(offer) if offer.units() - floor.units() <= width.units() => Readiness::Ready,
            _ => Readiness::NeedsQuote,
        };
        let (market, away) = ([floor, offer.unwrap_or(floor)], self.books.header(at).away);
        let collar =
            Collar::new(ticks, market, width, away).filter(|_| readiness == Readiness::Ready);
        let [price, uncollared] = [collar, Collar::unbounded(ticks, market)].map(|collar| {
            collar.and_then(|it| self.price_queue(it)).map_or(Price::ZERO, |(price, _)| price)
        });
        let mut sizes = [0_u32; 2];
        for &(_, who) in self.arrivals.0.iter().filter(|_| price != Price::ZERO) {
            let (side, limit): (Side, _) =
                (self.books.interest(who).side(), self.books.interest(who).limit);
            if limit >= Key::new(side, price) {
                sizes[side as usize] = sizes[side as usize].saturating_add(self.books.shown(who));
            }
        }
        let composite = BestPrices::new(bid, offer);
        Some((readiness, OpeningView { price, uncollared, sizes, composite }))
    }
}
