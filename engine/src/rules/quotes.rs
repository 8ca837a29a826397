//! Rule 21.1(j)(3): bulk messages, and the quotes in them.

use super::arrival::{Fate, Incoming};
use super::bulk_answer::{BulkAnswer, NO_ROOM};
use super::plain_quotes::Posted;
use super::validation::{check_tick, is_valid_size, require};
use crate::book::{At, Interest, Key, Maker, Marks, Who};
use crate::{
    Bulk, Capacity, ClassId, Detail, Engine, Event, FirmId, MAX_QUOTES, OnLock, OrderId, Port,
    Price, Quote, QuoteOutcome, QuoteResult, Quoted, Reason, Rejected, Request, SessionId, Side,
    Sink, Terms, TimeInForce, Why,
};

/// What is true of every quote in a message.
pub(super) struct Message<'a> {
    pub(super) bulk: &'a Bulk,
    pub(super) class: ClassId,
    pub(super) maker: Maker,
    firm: FirmId,
    terms: Terms,
    may_post: bool,
    /// Whether a quote of it that locks nothing needs no other check than its size and price, so
    /// long as its firm is not stopped.
    plain: bool,
}

impl Message<'_> {
    /// The record of one of its quotes, before it has an id or a place.
    #[inline(always)]
    pub(super) fn interest(&self, side: Side, limit: Key, open: u32) -> Interest {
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
    pub(super) fn only_cuts(&self, old: &Interest, limit: Key, size: u32) -> bool {
        (old.limit == limit) & (size < old.open) & (old.terms.bits() == self.terms.bits())
    }

    /// A replaced quote keeps its id unless its posting instruction changes.
    #[inline(always)]
    pub(super) fn keeps_id(&self, old: &Interest) -> bool {
        let hours =
            Terms { global_hours: true, ..Terms::default() }.bits() ^ Terms::default().bits();
        old.open > 0 && (old.terms.bits() ^ self.terms.bits()) & !hours == 0
    }
}

impl Engine {
    #[inline(never)]
    pub(crate) fn bulk_message(
        &mut self,
        session: SessionId,
        bulk: &Bulk,
        quotes: &[Quote],
        sink: &mut dyn Sink,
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
        let mut plain = message.plain && !self.is_barred(&message);
        while answer.known() < quotes.len() {
            let entry = answer.known();
            let posted = match plain {
                true => self.post_quotes(&message, &quotes[entry..], answer.coming()),
                false => Posted::default(),
            };
            answer.advance(posted.count);
            match posted.wakes {
                Some(at) => self.move_adjusted(at, &mut answer),
                None if entry + posted.count == quotes.len() => break,
                None => {
                    self.apply_quote(&message, answer.known(), &quotes[answer.known()], &mut answer)
                }
            }
            plain = plain && !answer.is_sent() && !self.is_barred(&message);
        }
        answer.finish(&mut self.held);
        self.settle_message(sink);
    }

    #[inline(always)]
    fn is_barred(&self, message: &Message<'_>) -> bool {
        let &Message { firm, class, maker, bulk, .. } = message;
        self.check_risk(firm, class, maker.efid, bulk.custom_group).is_err()
    }

    /// The checks that reject a message whole.
    #[inline(always)]
    fn check_message<'a>(
        &mut self,
        session: SessionId,
        bulk: &'a Bulk,
        quotes: &[Quote],
    ) -> Result<Message<'a>, Why> {
        let sender = self.roster.sender(session).ok_or(Reason::Port)?;
        if sender.settings.port != Port::Bulk {
            let is_purge = sender.settings.port == Port::Purge;
            return Err(Why::new(
                Reason::Port,
                if is_purge { Detail::PurgePort } else { Detail::None },
            ));
        }
        if !matches!(bulk.terms.time_in_force, TimeInForce::Day | TimeInForce::Ioc) {
            return Err(Why::new(Reason::Port, Detail::QuoteTerms));
        }
        require((1..=MAX_QUOTES).contains(&quotes.len()), Reason::QuoteCount)?;
        let first = quotes[0].class;
        let count = self.class(first).map_or(0, |class| class.slots.series_count);
        let all_listed = quotes.iter().all(|quote| quote.class == first && quote.index < count);
        let id = if all_listed { first } else { self.class_of(quotes)? };
        let efid = sender.firm.trading_efid(bulk.efid).ok_or(Reason::Efid)?;

        let class = &mut self.classes[usize::from(id.0)];
        let maker = class.slots.find(session, efid);
        let maker = maker.or_else(|| self.books.bind(&mut class.slots, session, efid));
        let maker = maker.ok_or(Why::new(Reason::Capacity, Detail::MakerSlots))?;
        let mut terms = bulk.terms;
        if terms.on_lock == OnLock::AdjustMultiple {
            terms.on_lock = OnLock::Adjust;
        }
        let firm = sender.settings.firm;
        let may_post = terms.post_only || self.roster.is_appointed(firm, id.0.into());
        let rests = terms.time_in_force == TimeInForce::Day;
        let plain = all_listed && may_post && rests && !bulk.reduce;
        Ok(Message { bulk, class: id, maker, firm, terms, may_post, plain })
    }

    /// The one class of the listed series among `quotes`, whichever shard lists them.
    #[cold]
    fn class_of(&self, quotes: &[Quote]) -> Result<ClassId, Why> {
        let is_listed = |quote: &&Quote| self.is_listed(quote.series());
        let mut classes = quotes.iter().filter(is_listed).map(|quote| quote.class);
        let first = classes.next().ok_or(Reason::UnknownSeries)?;
        require(classes.all(|class| class == first), Reason::MixedClasses)?;
        require(self.classes[usize::from(first.0)].slots.series_count > 0, Reason::UnknownSeries)?;
        Ok(first)
    }

    /// Applies any quote. If it is rejected, the one that it would have replaced is cancelled.
    #[inline(never)]
    fn apply_quote(
        &mut self,
        message: &Message<'_>,
        entry: usize,
        quote: &Quote,
        answer: &mut BulkAnswer<'_>,
    ) {
        let (place, slot) =
            (self.locate(quote.series()), message.maker.slot(quote.index, quote.side()));
        self.unsettled.next_step();
        self.books.foresight.advance();
        place.inspect(|&at| self.books.remember(at));
        let applied = match place {
            _ if answer.is_sent() => Err(NO_ROOM),
            None => Err(Reason::UnknownSeries.into()),
            Some(at) => self.update_quote(message, at, slot, quote, answer),
        };
        if let Err(why) = applied {
            answer.result(QuoteResult::rejected(why));
            let rejected =
                Rejected::new(message.maker.session, Request::Quote, message.bulk.id, why);
            let (efid, entry) = (message.bulk.efid, entry as u8);
            answer.event(Event::Rejected(&Rejected { efid, entry, ..rejected }));
            if let Some(at) = place.filter(|_| self.books.interest(Who::Quote(slot)).open > 0) {
                self.cancel(at, Who::Quote(slot), why, true, answer);
            }
        }
        place.inspect(|&at| self.settle_entry(at, answer));
    }

    fn update_quote(
        &mut self,
        message: &Message<'_>,
        at: At,
        slot: u32,
        quote: &Quote,
        answer: &mut BulkAnswer<'_>,
    ) -> Result<(), Why> {
        let (who, custom_group) = (Who::Quote(slot), message.bulk.custom_group);
        let old = *self.books.interest(who);
        let size =
            if message.bulk.reduce { old.open.saturating_sub(quote.size) } else { quote.size };
        if size == 0 || quote.size == 0 || quote.price == Price::ZERO {
            require(old.open > 0, Reason::UnknownOrder)?;
            answer.result(QuoteResult::new(old.order_id, QuoteOutcome::Deleted));
            self.cancel(at, who, Reason::User.into(), true, answer);
            return Ok(());
        }
        require(is_valid_size(size), Reason::Size)?;
        let (side, limit) = (quote.side(), Key::new(quote.side(), quote.price));
        if message.only_cuts(&old, limit, size) && self.books.custom_group(who) == custom_group {
            self.books.cut(who, old.open - size);
            self.books.interest_mut(who).id = message.bulk.id;
            let result = QuoteResult::new(old.order_id, QuoteOutcome::Reduced);
            answer.result(QuoteResult { queued: old.marks.has(Marks::QUEUED), ..result });
            return Ok(());
        }
        let class = &self.classes[at.class()];
        check_tick(class, quote.price)?;
        require(message.may_post, Reason::NotAppointed)?;
        let mut new = message.interest(side, limit, size);
        self.check_admission(at, message.firm, &new, custom_group, None)?;
        self.check_put(at, side, limit)?;
        if self.books.phase(at).trades(message.terms) {
            self.check_quote_price(at, side, limit)?;
        }

        // No adjusted order moves between the old quote leaving and the new one arriving.
        if old.open > 0 {
            self.books.hide(&class.slots, at, who);
        }
        let self_trade = self.roster.settings(message.maker.session).quote_self_trade;
        let plan = self.plan(at, &Incoming::new(new, size, self_trade)).unless_rejected()?;
        let class = &mut self.classes[at.class()];
        new.order_id =
            if message.keeps_id(&old) { old.order_id } else { class.counters.next_order_id() };
        class.slots.note_quote(message.maker, quote.index);
        self.books.put_quote(slot, new, custom_group);
        let outcome = match message.terms.time_in_force {
            TimeInForce::Ioc => QuoteOutcome::Immediate,
            _ if old.open > 0 => QuoteOutcome::Replaced,
            _ => QuoteOutcome::New,
        };
        answer.result(QuoteResult {
            trades: plan.trades,
            set_nbbo: plan.sets_nbbo,
            queued: plan.fate == Fate::Queues,
            ..QuoteResult::new(new.order_id, outcome)
        });
        self.commit(at, who, &plan, None, answer);
        Ok(())
    }
}
