//! Rule 21.1(j)(3): bulk messages, and the quotes in them.

use super::bulk_answer::BulkAnswer;
use super::orders::{check_tick, is_valid_size, require};
use crate::book::{At, Interest, Key, Maker, Marks, Who};
use crate::{
    Bulk, Capacity, ClassId, Detail, Engine, Event, MAX_QUOTES, OnLock, OrderId, Phase, Port,
    Price, Quote, QuoteOutcome, QuoteResult, Quoted, Reason, Rejected, Request, SessionId, Side,
    Sink, Terms, TimeInForce, Why,
};

/// What is true of every quote in a message.
struct Message<'a> {
    bulk: &'a Bulk,
    class: ClassId,
    maker: Maker,
    terms: Terms,
    may_post: bool,
    /// Whether a quote of it that locks nothing needs no other check than its size and price.
    plain: bool,
}

impl Message<'_> {
    /// The record of one of its quotes, before it has an id or a place.
    #[inline(always)]
    fn interest(&self, side: Side, limit: Key, open: u32) -> Interest {
        Interest {
            id: self.bulk.id,
            terms: self.terms,
            order_id: OrderId(0),
            stamp: 0,
            limit,
            rank: limit,
            goal: limit,
            open,
            efid: self.maker.efid,
            session: self.maker.session,
            capacity: Capacity::MarketMaker,
            marks: Marks::new(side).with(Marks::BULK, true),
        }
    }

    /// Only a smaller size, at the price and with the flags last sent, keeps a quote's place.
    #[inline(always)]
    fn only_cuts(&self, old: &Interest, price: Price, size: u32) -> bool {
        (old.limit.price() == price) & (size < old.open) & (old.terms.bits() == self.terms.bits())
    }

    /// A replaced quote keeps its id unless its posting instruction changes.
    #[inline(always)]
    fn keeps_id(&self, old: &Interest) -> bool {
        let posting = |terms: Terms| Terms { global_hours: false, ..terms }.bits();
        (old.open > 0) & (posting(old.terms) == posting(self.terms))
    }
}

impl Engine {
    #[inline]
    pub(crate) fn bulk_message(
        &mut self,
        session: SessionId,
        bulk: &Bulk,
        quotes: &[Quote],
        sink: &mut impl Sink,
    ) {
        let message = match self.check_message(session, bulk, quotes) {
            Ok(message) => message,
            Err(why) => {
                let rejected = Rejected::new(session, Request::Bulk, bulk.id, why);
                return sink.event(Event::Rejected(&Rejected { efid: bulk.efid, ..rejected }));
            }
        };
        let quoted = Quoted { id: bulk.id, session, class: message.class };
        let mut answer = BulkAnswer::begin(&mut self.held, quoted, quotes.len(), sink);
        let mut plain = message.plain;
        for (entry, quote) in quotes.iter().enumerate() {
            match plain.then(|| self.post_quote(&message, quote, &mut answer)).flatten() {
                Some((_, false)) => continue,
                Some((at, true)) => self.move_adjusted(at, &mut answer),
                None => self.apply_quote(&message, entry, quote, &mut answer),
            }
            plain &= !answer.is_sent();
        }
        answer.finish(&mut self.held);
    }

    /// The checks that reject a message whole.
    #[inline(always)]
    fn check_message<'a>(
        &mut self,
        session: SessionId,
        bulk: &'a Bulk,
        quotes: &[Quote],
    ) -> Result<Message<'a>, Why> {
        let sender =
            self.roster.sender(session).filter(|sender| sender.settings.port == Port::Bulk);
        let sender = sender.ok_or(Reason::Port)?;
        require((1..=MAX_QUOTES).contains(&quotes.len()), Reason::QuoteCount)?;
        let first = quotes[0].class;
        let count = self.class(first).map_or(0, |class| class.slots.series_count);
        let all_listed = quotes
            .iter()
            .fold(true, |all, quote| all & (quote.class == first) & (quote.index < count));
        let id = if all_listed { first } else { self.class_of(quotes)? };
        let efid = sender.efid(bulk.efid).ok_or(Reason::Efid)?;

        let class = &mut self.classes[usize::from(id.0)];
        let maker = class.slots.find(session, efid);
        let maker = maker.or_else(|| class.slots.bind(session, efid, &mut self.books.spare_rows));
        let maker = maker.ok_or(Why::new(Reason::Capacity, Detail::MakerSlots))?;
        let mut terms = bulk.terms;
        if terms.on_lock == OnLock::AdjustMultiple {
            terms.on_lock = OnLock::Adjust;
        }
        let may_post =
            terms.post_only || self.roster.is_appointed(sender.settings.firm, id.0.into());
        let rests = class.phase == Phase::Open && terms.time_in_force == TimeInForce::Day;
        let plain = all_listed && may_post && rests && !bulk.reduce;
        self.prefetch_quotes(id, maker, quotes);
        Ok(Message { bulk, class: id, maker, terms, may_post, plain })
    }

    /// The one class of the listed series among `quotes`, whichever shard lists them.
    #[cold]
    fn class_of(&self, quotes: &[Quote]) -> Result<ClassId, Why> {
        let is_listed = |quote: &&Quote| {
            self.class(quote.class).is_some_and(|class| quote.index < class.listed)
        };
        let mut classes = quotes.iter().filter(is_listed).map(|quote| quote.class);
        let first = classes.next().ok_or(Reason::UnknownSeries)?;
        require(classes.all(|class| class == first), Reason::MixedClasses)?;
        require(self.classes[usize::from(first.0)].slots.series_count > 0, Reason::UnknownSeries)?;
        Ok(first)
    }

    /// The common case. In the regular session, a bid below the NBO cannot trade, lock or be a fat
    /// finger, so it only takes the old one's slot.
    ///
    /// Returns `None`, having changed nothing, for any other quote. Otherwise it says whether an
    /// adjusted order may now be free to move.
    #[inline(always)]
    fn post_quote(
        &mut self,
        message: &Message<'_>,
        quote: &Quote,
        answer: &mut BulkAnswer<'_, impl Sink>,
    ) -> Option<(At, bool)> {
        let class = &mut self.classes[usize::from(message.class.0)];
        if !(class.tick_test.allows(quote.price) & is_valid_size(quote.size)) {
            return None;
        }
        let at = At { series: quote.series(), row: class.slots.first_row + quote.index };
        let (side, limit) = (quote.side(), Key::new(quote.side(), quote.price));
        let slot = message.maker.slot(quote.index, side);
        let old = self.books.interest(Who::Quote(slot));
        if limit.reaches(self.books.header(at).national(side.opposite()))
            | message.only_cuts(old, quote.price, quote.size)
        {
            return None;
        }
        let outcome = if old.open > 0 { QuoteOutcome::Replaced } else { QuoteOutcome::New };
        let order_id =
            if message.keeps_id(old) { old.order_id } else { class.counters.next_order_id() };

        self.books.set_quote_key(&class.slots, at, slot, side, Key::NONE);
        let without_it = self.books.header(at).national(side);
        self.books.set_quote_key(&class.slots, at, slot, side, limit);
        let set_nbbo = limit > without_it;
        let new = message.interest(side, limit, quote.size);
        let marks = new.marks.with(Marks::DISPLAYED, true).with(Marks::SET_NBBO, set_nbbo);
        *self.books.interest_mut(Who::Quote(slot)) =
            Interest { order_id, stamp: class.counters.next_stamp(), marks, ..new };
        answer.result(QuoteResult { set_nbbo, ..QuoteResult::new(order_id, outcome) });
        let wake = self.books.header(at).wake[side.opposite() as usize];
        Some((at, !wake.reaches(limit.max(without_it))))
    }

    /// Applies any quote. If it is rejected, the one that it would have replaced is cancelled.
    #[inline(never)]
    fn apply_quote(
        &mut self,
        message: &Message<'_>,
        entry: usize,
        quote: &Quote,
        answer: &mut BulkAnswer<'_, impl Sink>,
    ) {
        let slot = |at| (at, Who::Quote(message.maker.slot(quote.index, quote.side())));
        let place = self.locate(quote.series()).map(slot);
        let applied = match place {
            _ if answer.is_sent() => Err(Why::new(Reason::Capacity, Detail::BulkReports)),
            None => Err(Reason::UnknownSeries.into()),
            Some((at, who)) => self.update_quote(message, at, who, quote, answer),
        };
        let Err(why) = applied else { return };
        answer.result(QuoteResult::rejected(why.reason));
        let rejected = Rejected::new(message.maker.session, Request::Quote, message.bulk.id, why);
        answer.event(Event::Rejected(&Rejected {
            efid: message.bulk.efid,
            entry: entry as u8,
            ..rejected
        }));
        if let Some((at, who)) = place.filter(|&(_, who)| self.books.interest(who).open > 0) {
            self.withdraw(at, who, why, true, answer);
        }
    }

    fn update_quote(
        &mut self,
        message: &Message<'_>,
        at: At,
        who: Who,
        quote: &Quote,
        answer: &mut BulkAnswer<'_, impl Sink>,
    ) -> Result<(), Why> {
        let old = *self.books.interest(who);
        let size =
            if message.bulk.reduce { old.open.saturating_sub(quote.size) } else { quote.size };
        if size == 0 || quote.size == 0 || quote.price == Price::ZERO {
            require(old.open > 0, Reason::UnknownOrder)?;
            answer.result(QuoteResult::new(old.order_id, QuoteOutcome::Deleted));
            self.withdraw(at, who, Reason::User.into(), true, answer);
            return Ok(());
        }
        require(is_valid_size(size), Reason::Size)?;
        if message.only_cuts(&old, quote.price, size) {
            self.books.shrink(who, old.open - size);
            self.books.interest_mut(who).id = message.bulk.id;
            answer.result(QuoteResult::new(old.order_id, QuoteOutcome::Reduced));
            return Ok(());
        }
        let class = &self.classes[at.class()];
        check_tick(class, quote.price)?;
        require(message.may_post, Reason::NotAppointed)?;
        require(class.phase.accepts(message.terms), Reason::Phase)?;
        let (side, limit) = (quote.side(), Key::new(quote.side(), quote.price));
        if class.phase.trades(message.terms) {
            self.check_quote_price(at, side, limit)?;
        }

        // No adjusted order moves between the old quote leaving and the new one arriving.
        self.books.header_mut(at).remember();
        if old.open > 0 {
            self.books.hide(&class.slots, at, who);
        }
        let mut new = message.interest(side, limit, size);
        let plan = self.plan(at, &new).unless_rejected()?;
        let counters = &mut self.classes[at.class()].counters;
        new.order_id = if message.keeps_id(&old) { old.order_id } else { counters.next_order_id() };
        *self.books.interest_mut(who) = new;
        let outcome = match message.terms.time_in_force {
            TimeInForce::Ioc => QuoteOutcome::Immediate,
            _ if old.open > 0 => QuoteOutcome::Replaced,
            _ => QuoteOutcome::New,
        };
        let result = QuoteResult::new(new.order_id, outcome);
        answer.result(QuoteResult { trades: plan.trades, set_nbbo: plan.sets_nbbo, ..result });
        self.commit(at, who, &plan, answer);
        self.restate_adjusted(at, who, &plan, answer);
        self.settle(at, answer);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn prefetch_bulk(
        &self,
        session: SessionId,
        bulk: &Bulk,
        quotes: &[Quote],
    ) -> Option<()> {
        let class = quotes.first()?.class;
        let efid = self.roster.sender(session)?.efid(bulk.efid)?;
        self.prefetch_quotes(class, self.class(class)?.slots.find(session, efid)?, quotes);
        Some(())
    }

    #[inline(always)]
    fn prefetch_quotes(&self, class: ClassId, maker: Maker, quotes: &[Quote]) {
        let first_row = self.classes[usize::from(class.0)].slots.first_row;
        for quote in quotes {
            self.books.prefetch_header(first_row.wrapping_add(quote.index));
            self.books.prefetch_quote(maker.slot(quote.index, quote.side()));
        }
    }
}
