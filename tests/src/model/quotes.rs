//! Rule 21.1(j): bulk messages, and the quotes in them.

use strikebook_engine::{
    Bulk, Capacity, ClassId, Detail, Efid, OnLock, OrderId, Port, Price, Quote, QuoteOutcome,
    Reason, Request, Session, SessionId, Status, Terms, Ticket, TimeInForce, Why,
};

use super::arrival::{Arrived, Way};
use super::book::Interest;
use super::orders::check_size;
use super::{Model, Report, State};
use crate::report::{Answer, Refusal};

impl Model {
    pub(super) fn bulk(&mut self, session: SessionId, bulk: &Bulk, quotes: &[Quote]) {
        let refusal = |request, why| Refusal {
            efid: bulk.efid,
            ..Refusal::new(session, request, bulk.id, why)
        };
        let (class, efid) = match self.admit_bulk(session, bulk, quotes) {
            Ok(admitted) => admitted,
            Err(why) => return self.reports.push(Report::Rejected(refusal(Request::Bulk, why))),
        };
        let mut results = Vec::new();
        for (entry, quote) in (0..).zip(quotes) {
            let incoming = as_interest(session, self.session(session), efid, bulk, quote);
            let old = self.quote_before(&incoming.state);
            results.push(self.entry(incoming, old, bulk.reduce).unwrap_or_else(|why| {
                self.reports
                    .push(Report::Rejected(Refusal { entry, ..refusal(Request::Quote, why) }));
                if let Some(old) = old {
                    self.remove(&old.state, why, true);
                }
                let Why { reason, detail, .. } = why;
                Answer { reason, detail, ..plain_answer(OrderId(0), QuoteOutcome::Rejected) }
            }));
            self.settle_entry(class);
        }
        self.reports.insert(0, Report::Quoted { id: bulk.id, session, class, results });
    }

    fn admit_bulk(
        &mut self,
        session: SessionId,
        bulk: &Bulk,
        quotes: &[Quote],
    ) -> Result<(ClassId, Efid), Why> {
        match self.session(session).port {
            Port::Bulk => {}
            Port::Purge => return Err(Why::new(Reason::Port, Detail::PurgePort)),
            _ => return Err(Reason::Port.into()),
        }
        if !matches!(bulk.terms.time_in_force, TimeInForce::Day | TimeInForce::Ioc) {
            return Err(Why::new(Reason::Port, Detail::QuoteTerms));
        }
        if !(1..=20).contains(&quotes.len()) {
            return Err(Reason::QuoteCount.into());
        }
        let listed = quotes.iter().map(Quote::series).filter(|&series| self.lists(series));
        let mut classes: Vec<ClassId> = listed.map(|series| series.class()).collect();
        classes.dedup();
        let class = match classes[..] {
            [] => return Err(Reason::UnknownSeries.into()),
            [class] => class,
            _ => return Err(Reason::MixedClasses.into()),
        };
        let efid = self.resolve_efid(session, bulk.efid).ok_or(Reason::Efid)?;
        let slots = self.capacities.makers_per_class as usize;
        let makers = &mut self.class_mut(class).makers;
        if !makers.contains(&(session, efid)) {
            if makers.len() == slots {
                return Err(Why::new(Reason::Capacity, Detail::MakerSlots));
            }
            makers.push((session, efid));
        }
        Ok((class, efid))
    }

    /// There is one quote for each port, EFID, series and side.
    fn quote_before(&self, new: &State) -> Option<Interest> {
        let key = |it: &State| (it.is_quote, it.session, it.efid, it.side);
        let book = self.lists(new.series).then(|| self.book(new.series))?;
        book.interest.iter().find(|old| key(&old.state) == key(new)).copied()
    }

    /// Applies one quote. If it is refused, nothing has changed yet.
    fn entry(
        &mut self,
        mut new: Interest,
        old: Option<Interest>,
        reduce: bool,
    ) -> Result<Answer, Why> {
        let State { series, id, limit, open: size, .. } = new.state;
        if self.reports.len() > self.capacities.bulk_reports as usize {
            return Err(Why::new(Reason::Capacity, Detail::BulkReports));
        }
        if !self.lists(series) {
            return Err(Reason::UnknownSeries.into());
        }
        let is_delete = limit == Price::ZERO || size == 0;
        if is_delete || reduce {
            let old = old.ok_or(Reason::UnknownOrder)?.state;
            if is_delete || size >= old.open {
                self.remove(&old, Reason::User.into(), true);
                return Ok(plain_answer(old.order_id, QuoteOutcome::Deleted));
            }
            new.state.open = old.open - size;
        }
        let open = new.open;
        new.quantity = open;
        check_size(open)?;
        if let Some(mut old) = old
            && open < old.open
            && (limit, new.terms, new.custom_group) == (old.limit, old.terms, old.custom_group)
        {
            (old.id, old.quantity, old.open, old.shown) = (id, open, open, open);
            self.update(old);
            let queued = !old.is_resting();
            return Ok(Answer { queued, ..plain_answer(old.order_id, QuoteOutcome::Reduced) });
        }
        self.check_ticks(&new, false)?;
        self.check_appointment(&new)?;
        self.check_standing(&new)?;
        if self.may_trade(&new) {
            self.check_quote_price(&new)?;
        }
        self.replace(new, old)
    }

    fn replace(&mut self, mut new: Interest, old: Option<Interest>) -> Result<Answer, Why> {
        let order_count = self.class(new.series.class()).order_count;
        new.order_id = match old.map(|old| self.take(&old)) {
            Some(old) if posting(old.terms) == posting(new.terms) => old.order_id,
            _ => self.next_order_id(new.series),
        };
        let outcome = match old {
            _ if new.is_immediate() => QuoteOutcome::Immediate,
            Some(_) => QuoteOutcome::Replaced,
            None => QuoteOutcome::New,
        };
        let answer = plain_answer(new.order_id, outcome);
        if !self.may_trade(&new) {
            self.add(new.queued());
            return Ok(Answer { queued: true, ..answer });
        }
        let Arrived { trades, set_nbbo } = self.arrive(new, Way::Quote).inspect_err(|_| {
            self.class_mut(new.series.class()).order_count = order_count;
            old.into_iter().for_each(|old| self.put_back(old));
        })?;
        Ok(Answer { trades, set_nbbo, ..answer })
    }
}

fn as_interest(
    session: SessionId,
    port: &Session,
    efid: Efid,
    bulk: &Bulk,
    quote: &Quote,
) -> Interest {
    let mut terms = bulk.terms;
    if terms.on_lock == OnLock::AdjustMultiple {
        terms.on_lock = OnLock::Adjust;
    }
    let state = State {
        order_id: OrderId(0),
        series: quote.series(),
        id: bulk.id,
        limit: quote.price(),
        price: quote.price(),
        quantity: 0,
        open: quote.size(),
        ticket: Ticket::NONE,
        efid,
        routing_firm: Efid::BLANK,
        session,
        side: quote.side(),
        status: Status::Passing,
        capacity: Capacity::MarketMaker,
        is_quote: true,
        set_nbbo: false,
        all_or_none: false,
    };
    Interest {
        custom_group: bulk.custom_group,
        self_trade: port.quote_self_trade,
        ..Interest::plain(state, terms, port.firm, true)
    }
}

/// The posting instruction: a quote keeps its order id while this stays the same.
fn posting(mut terms: Terms) -> Terms {
    terms.global_hours = false;
    terms
}

fn plain_answer(order_id: OrderId, outcome: QuoteOutcome) -> Answer {
    let (reason, detail) = (Reason::None, Detail::None);
    Answer { order_id, outcome, reason, detail, trades: false, set_nbbo: false, queued: false }
}
