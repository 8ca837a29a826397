//! What a series holds. Nothing here changes a book.

use super::header::GROUP;
use super::ladder::Ladder;
use super::list::List;
use super::slots::slot;
use super::{At, Books, Key, Slots, Who};
use crate::{ClassId, SeriesId, SessionId, Side};

impl Books {
    /// The best displayed price of all but the first four makers' quotes.
    #[inline(always)]
    pub(super) fn others(&self, slots: &Slots, at: At, side: Side) -> Key {
        let mut best = self.ladders.best(self.displayed_ladder(at, side));
        for (_, keys) in self.further_groups(slots, at, side) {
            best = keys.into_iter().fold(best, Key::max);
        }
        best
    }

    #[inline(always)]
    pub(super) fn displayed_ladder(&self, at: At, side: Side) -> Ladder {
        self.depths[at.row as usize].ladders[side as usize]
    }

    /// The row and the displayed prices of each group of makers on one side.
    #[inline(always)]
    fn groups(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
    ) -> impl Iterator<Item = (u32, [Key; GROUP])> {
        let first = (at.row, self.header(at).first_group[side as usize]);
        std::iter::once(first).chain(self.further_groups(slots, at, side))
    }

    #[inline(always)]
    fn further_groups(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
    ) -> impl Iterator<Item = (u32, [Key; GROUP])> {
        slots.further_groups.iter().map(move |first_row| {
            let row = first_row + at.series.index();
            (row, self.further_keys[row as usize - self.headers.len()][side as usize])
        })
    }

    /// Each displayed quote on one side with its price, in no useful order.
    #[inline(always)]
    pub(crate) fn quotes(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
    ) -> impl Iterator<Item = (Who, Key)> {
        self.groups(slots, at, side).flat_map(move |(row, keys)| {
            let lanes = (0..GROUP).filter(move |&lane| keys[lane] != Key::NONE);
            lanes.map(move |lane| (Who::Quote(slot(row, lane, side)), keys[lane]))
        })
    }

    /// The displayed quotes at one price, in no useful order.
    #[inline(always)]
    pub(crate) fn quotes_at(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
        key: Key,
    ) -> impl Iterator<Item = Who> {
        self.quotes(slots, at, side).filter(move |&(_, rank)| rank == key).map(|(who, _)| who)
    }

    /// Every live quote of a series, displayed or queued, in no useful order.
    pub(crate) fn live_quotes(&self, slots: &Slots, at: At) -> impl Iterator<Item = Who> {
        let bound =
            Side::BOTH.into_iter().flat_map(move |side| slots.bound(at.series.index(), side));
        bound.map(Who::Quote).filter(|&who| self.interest(who).open > 0)
    }

    /// A level's orders: customers', and the rest. Each is oldest first.
    #[inline(always)]
    pub(super) fn queues(&self, level: Option<u32>) -> [impl Iterator<Item = Who>; 2] {
        let rings = &self.ladders.rings;
        [0, 1]
            .map(|number| rings.iter(level.map(|level| rings.queue(level, number))).map(Who::Order))
    }

    #[inline(always)]
    fn queues_at(&self, ladder: Ladder, key: Key) -> [impl Iterator<Item = Who>; 2] {
        self.queues(self.ladders.find(ladder, key))
    }

    /// The displayed orders at one price: customers', and the rest. Each is oldest first.
    #[inline(always)]
    pub(crate) fn orders_at(&self, at: At, side: Side, key: Key) -> [impl Iterator<Item = Who>; 2] {
        self.queues_at(self.displayed_ladder(at, side), key)
    }

    /// All that is displayed at one price, in no useful order.
    #[inline]
    pub(crate) fn displayed_at(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
        key: Key,
    ) -> impl Iterator<Item = Who> {
        let [customers, others] = self.orders_at(at, side, key);
        self.quotes_at(slots, at, side, key).chain(others).chain(customers)
    }

    /// The all-or-none orders at one price: customers' and then the rest, each oldest first.
    pub(crate) fn all_or_none_at(&self, at: At, side: Side, key: Key) -> impl Iterator<Item = Who> {
        self.queues_at(self.annex(at).all_or_none[side as usize], key).into_iter().flatten()
    }

    /// Whether a Priority Customer is displayed at one price.
    #[inline]
    pub(crate) fn has_customer_at(&self, at: At, side: Side, key: Key) -> bool {
        let [mut customers, _] = self.orders_at(at, side, key);
        customers.next().is_some()
    }

    /// The displayed size at one price.
    pub(crate) fn size_at(&self, slots: &Slots, at: At, side: Side, key: Key) -> u64 {
        let level = self.ladders.find(self.displayed_ladder(at, side), key);
        let quotes = self.quotes_at(slots, at, side, key).map(|who| self.interest(who).open);
        level.map_or(0, |level| self.ladders.levels[level].size)
            + quotes.map(u64::from).sum::<u64>()
    }

    /// The best displayed price that is worse than `key`.
    #[inline]
    pub(crate) fn displayed_behind(&self, slots: &Slots, at: At, side: Side, key: Key) -> Key {
        let orders = self.ladders.best_behind(self.displayed_ladder(at, side), key);
        let quotes = self.quotes(slots, at, side).map(|(_, rank)| rank);
        quotes.filter(|&rank| rank < key).fold(orders, Key::max)
    }

    /// The best price of an all-or-none order.
    #[inline(always)]
    pub(crate) fn best_all_or_none(&self, at: At, side: Side) -> Key {
        if !self.header(at).is_special() {
            return Key::NONE;
        }
        self.ladders.best(self.annex(at).all_or_none[side as usize])
    }

    /// The best price of an all-or-none order that is worse than `key`.
    pub(crate) fn all_or_none_behind(&self, at: At, side: Side, key: Key) -> Key {
        self.ladders.best_behind(self.annex(at).all_or_none[side as usize], key)
    }

    /// The orders on a ladder, best price first, for as long as the price is `wanted`.
    fn top_of(&self, ladder: Ladder, wanted: impl Fn(Key) -> bool) -> impl Iterator<Item = Who> {
        let levels = self
            .ladders
            .iter(ladder)
            .take_while(move |&level| wanted(self.ladders.levels[level].key));
        levels.flat_map(|level| self.queues(Some(level))).flatten()
    }

    pub(super) fn members(&self, list: List) -> impl Iterator<Item = Who> {
        list.iter(&self.orders).map(Who::Order)
    }

    /// The all-or-none orders that are ranked better than `key`.
    pub(crate) fn all_or_none_above(
        &self,
        at: At,
        side: Side,
        key: Key,
    ) -> impl Iterator<Item = Who> {
        self.top_of(self.annex(at).all_or_none[side as usize], move |rank| rank > key)
    }

    /// The waiting stops whose stop price `trigger` has reached.
    pub(crate) fn stops_reached(
        &self,
        at: At,
        side: Side,
        trigger: Key,
    ) -> impl Iterator<Item = Who> {
        self.top_of(self.annex(at).stops[side as usize], move |stop| trigger.reaches(stop))
    }

    /// The orders that wait for an opening, in no useful order.
    pub(crate) fn queued(&self, at: At) -> impl Iterator<Item = Who> {
        self.members(self.annex(at).queued)
    }

    /// The orders that wait for the close.
    pub(crate) fn held(&self, at: At) -> impl Iterator<Item = Who> {
        self.members(self.annex(at).held)
    }

    /// Everything live in a series, in no useful order.
    pub(crate) fn live(&self, slots: &Slots, at: At) -> impl Iterator<Item = Who> {
        let annex = self.annex(at);
        let ladders = [self.depths[at.row as usize].ladders, annex.all_or_none, annex.stops];
        let ranked = ladders.into_iter().flatten().flat_map(|ladder| self.top_of(ladder, |_| true));
        ranked.chain(self.queued(at)).chain(self.held(at)).chain(self.live_quotes(slots, at))
    }

    /// A session's live orders in one class, but for a simple IOC or FOK that is arriving.
    pub(crate) fn owned(&self, session: SessionId, class: ClassId) -> impl Iterator<Item = Who> {
        self.ladders.rings.iter(Some(self.owner(session, class))).map(Who::Order)
    }

    /// The series, or the strategy, of one of a class's records.
    #[inline(always)]
    pub(crate) fn series_of(&self, slots: &Slots, class: ClassId, who: Who) -> At {
        let index = match who {
            Who::Order(order) if self.orders[order].series.is_strategy() => {
                return self.strategy_of(order);
            }
            Who::Order(order) => self.orders[order].series.index(),
            Who::Quote(slot) => slots.series_index(slot),
        };
        At { series: SeriesId::new(class, index), row: slots.first_row + index }
    }
}
