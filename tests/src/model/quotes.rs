//! Rule 21.1(j): bulk messages, and the quotes in them.

use strikebook_engine::{
    Bulk, Capacity, ClassId, Detail, Efid, OnLock, OrderId, Port, Price, Quote, QuoteOutcome,
    Reason, Request, Restatement, SessionId, Status, Terms, Ticket, TimeInForce, Why,
};

use super::arrival::End;
use super::book::Interest;
use super::orders::check_size;
use super::{Answer, Model, Refusal, Report, State, ticks};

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
            let incoming = as_interest(session, efid, bulk, quote);
            let old = self.quote_before(&incoming.state);
            results.push(self.entry(incoming, old, bulk.reduce).unwrap_or_else(|why| {
                self.reports
                    .push(Report::Rejected(Refusal { entry, ..refusal(Request::Quote, why) }));
                if let Some(old) = old {
                    self.remove(&old.state, why, true);
                }
                Answer { reason: why.reason, ..plain_answer(OrderId(0), QuoteOutcome::Rejected) }
            }));
            if self.lists(quote.series()) {
                self.settle(quote.series());
            }
        }
        self.reports.insert(0, Report::Quoted { id: bulk.id, session, class, results });
    }

    fn admit_bulk(
        &mut self,
        session: SessionId,
        bulk: &Bulk,
        quotes: &[Quote],
    ) -> Result<(ClassId, Efid), Why> {
        if self.session(session).port != Port::Bulk {
            return Err(Reason::Port.into());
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
        let open = new.state.open;
        check_size(open)?;
        if let Some(old) = old
            && open < old.state.open
            && (limit, new.terms) == (old.state.limit, old.terms)
        {
            self.cut(State { id, open, ..old.state });
            return Ok(plain_answer(old.state.order_id, QuoteOutcome::Reduced));
        }
        ticks::check(self.class(series.class()).rules.ticks, limit)?;
        self.check_appointment(&new)?;
        self.check_phase(&new)?;
        if self.may_trade(&new) {
            self.check_quote_price(&new.state)?;
        }
        self.replace(new, old)
    }

    fn replace(&mut self, mut new: Interest, old: Option<Interest>) -> Result<Answer, Why> {
        let plan = self.plan(&new).for_new_interest()?;
        let old = old.map(|old| self.take(&old.state));
        new.state.order_id = match old {
            Some(old) if posting(old.terms) == posting(new.terms) => old.state.order_id,
            _ => self.next_order_id(new.state.series),
        };
        let outcome = match old {
            _ if new.terms.time_in_force == TimeInForce::Ioc => QuoteOutcome::Immediate,
            Some(_) => QuoteOutcome::Replaced,
            None => QuoteOutcome::New,
        };
        let rested = self.carry_out(&new, &plan);
        if let (Some(state), End::Adjusted(_, why)) = (rested, plan.end) {
            self.restate(state, Restatement::Adjusted, state.limit, why);
        }
        Ok(Answer {
            trades: plan.trades(),
            set_nbbo: rested.is_some_and(|state| state.set_nbbo),
            ..plain_answer(new.state.order_id, outcome)
        })
    }
}

fn as_interest(session: SessionId, efid: Efid, bulk: &Bulk, quote: &Quote) -> Interest {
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
    };
    Interest { state, terms, is_bulk: true, locking_price: None }
}

/// The posting instruction: a quote keeps its order id while this stays the same.
fn posting(mut terms: Terms) -> Terms {
    terms.global_hours = false;
    terms
}

fn plain_answer(order_id: OrderId, outcome: QuoteOutcome) -> Answer {
    Answer { order_id, outcome, reason: Reason::None, trades: false, set_nbbo: false }
}
