//! New orders and cancels, with their checks in the order in which they are made.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use strikebook_engine::{
    AuctionId, Cancel, Capacity, ClientId, Detail, NewOrder, OrderId, Phase, Port, Price, Reason,
    Request, SessionId, Status, Ticket, Time, TimeInForce, Why,
};

use super::arrival::Way;
use super::book::Interest;
use super::complex::Extras;
use super::{Model, Report, State, ticks};
use crate::report::Refusal;

pub(super) fn check_size(size: u32) -> Result<(), Why> {
    if (1..=999_999).contains(&size) { Ok(()) } else { Err(Reason::Size.into()) }
}

pub(super) fn check_instructions(order: &Interest, is_market: bool) -> Result<(), Why> {
    if order.series.is_strategy() {
        Model::check_complex_instructions(order)?;
    }
    let is_day = order.terms.time_in_force == TimeInForce::Day;
    let post_only = order.terms.post_only;
    let detail = if is_market && (order.limit != Price::ZERO || post_only || order.is_iso) {
        Detail::MarketTerms
    } else if order.all_or_none && (post_only || order.max_floor > 0) {
        Detail::AllOrNoneTerms
    } else if order.stop.is_some() && !is_day && !order.outlives_the_day() {
        Detail::StopTerms
    } else if order.display_range > 0 && order.display_range >= order.max_floor {
        Detail::DisplayRange
    } else if !order.series.is_strategy() && order.extras.needs_strategy() {
        Detail::SimpleTerms
    } else if order.extras.own_drill.is_some_and(|it| it < Price::ZERO || it > Price::MAX) {
        Detail::ComplexTerms
    } else {
        return Ok(());
    };
    Err(Why::new(Reason::Instructions, detail))
}

fn eastern_date(time: Time) -> jiff::civil::Date {
    let zone = TimeZone::posix("EST5EDT,M3.2.0,M11.1.0").expect("a POSIX time zone");
    zone.to_datetime(Timestamp::from_nanosecond(time.0.into()).expect("before 9999")).date()
}

impl Model {
    pub(super) fn order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        new: &NewOrder,
    ) {
        let accepted = self.admit_order(session, ticket, new).and_then(|mut order| {
            order.order_id = self.next_order_id(new.series);
            let sent = self.send(order, Way::Order);
            sent.inspect_err(|_| self.class_mut(new.series.class()).order_count -= 1)
        });
        if let Err(why) = accepted {
            self.reports.push(Report::Rejected(Refusal {
                efid: new.efid,
                routing_firm: new.routing_firm,
                ..Refusal::new(session, Request::Order, new.id, why)
            }));
        }
    }

    /// Queues or brings in a new or modified order that has passed its checks.
    pub(super) fn send(&mut self, mut order: Interest, way: Way) -> Result<(), Why> {
        if order.series.is_strategy() {
            self.send_complex(order, way);
            return Ok(());
        }
        if self.may_trade(&order) {
            order.cap = self.cap(&order, self.book(order.series).nbbo(), way);
            return self.arrive(order, way).map(drop);
        }
        self.add(order.queued());
        self.answer(order.queued().state, way);
        Ok(())
    }

    /// An answer that foretells nothing.
    pub(super) fn answer(&mut self, order: State, way: Way) {
        let (why, trades) = (Why::NONE, false);
        self.reports.push(match way {
            Way::Modify { previous_id } => {
                Report::Modified { order, why, previous_id, trades, kept_place: false }
            }
            _ => Report::Accepted { order, why, trades },
        });
    }

    fn admit_order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        new: &NewOrder,
    ) -> Result<Interest, Why> {
        let is_complex = new.series.is_strategy();
        if is_complex {
            self.check_strategy(new.series)?;
        } else if !self.lists(new.series) {
            return Err(Reason::UnknownSeries.into());
        }
        let mut order = self.as_sent(session, new);
        check_size(new.quantity)?;
        self.check_ticks(&order, new.market)?;
        check_instructions(&order, new.market)?;
        if order.is_response() {
            order.terms.time_in_force = TimeInForce::Day;
        }
        order.ticket = ticket?;
        if self.live_orders().any(|live| live.ticket == order.ticket) {
            return Err(Reason::Duplicate.into());
        }
        if self.session(session).port == Port::Purge {
            return Err(Why::new(Reason::Port, Detail::PurgePort));
        }
        order.efid = self.resolve_efid(session, new.efid).ok_or(Reason::Efid)?;
        self.check_appointment(&order)?;
        let is_for_today = || match order.terms.time_in_force {
            TimeInForce::Gtd => eastern_date(new.expires) == eastern_date(self.now),
            other => other == TimeInForce::Day,
        };
        if order.is_bulk && !is_for_today() {
            return Err(Reason::Port.into());
        }
        Self::check_complex_only(&order)?;
        let time_in_force = order.terms.time_in_force;
        order.terms.global_hours &=
            !order.awaits_election() && time_in_force != TimeInForce::AtOpen;
        if time_in_force == TimeInForce::AtClose && self.class(new.series.class()).is_near_close {
            order.terms.time_in_force = TimeInForce::Day;
        }
        self.check_order(&mut order)?;
        if self.live_orders().count() == self.capacities.orders as usize {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        if is_complex {
            self.check_post_only(&order)?;
        }
        Ok(order)
    }

    pub(super) fn as_sent(&self, session: SessionId, new: &NewOrder) -> Interest {
        let state = State {
            order_id: OrderId(0),
            series: new.series,
            id: new.id,
            limit: new.limit,
            price: new.limit,
            quantity: new.quantity,
            open: new.quantity,
            ticket: Ticket::NONE,
            efid: new.efid,
            routing_firm: new.routing_firm,
            session,
            side: new.side,
            status: Status::Passing,
            capacity: new.capacity,
            is_quote: false,
            set_nbbo: false,
            all_or_none: new.all_or_none,
        };
        let port = self.session(session);
        Interest {
            is_iso: new.iso,
            stop: Some(new.stop).filter(|&stop| stop != Price::ZERO),
            expires: new.expires,
            max_floor: new.max_floor,
            display_range: new.display_range,
            min_quantity: new.min_quantity,
            directed: new.directed,
            custom_group: new.custom_group,
            self_trade: new.self_trade,
            extras: Extras {
                is_market: new.market && new.series.is_strategy(),
                coa: new.coa,
                complex_only: new.complex_only,
                own_drill: new.own_drill.then_some(new.drill_amount),
                responds_to: Some(new.auction).filter(|&auction| auction != AuctionId(0)),
                ..Extras::NONE
            },
            ..Interest::plain(state, new.terms, port.firm, port.port == Port::Bulk)
        }
    }

    pub(super) fn check_ticks(&self, order: &Interest, is_market: bool) -> Result<(), Why> {
        if order.series.is_strategy() {
            return self.check_complex_numbers(order);
        }
        let schedule = self.rules(order.series.class()).ticks;
        let mut prices = (!is_market).then_some(order.limit).into_iter().chain(order.stop);
        prices.try_for_each(|price| ticks::check(schedule, price))
    }

    /// Rule 21.1(j)(3): only an appointed maker's bulk interest may take liquidity.
    pub(super) fn check_appointment(&self, interest: &Interest) -> Result<(), Why> {
        if interest.series.is_strategy() {
            return Self::check_complex_sender(interest);
        }
        let is_maker = interest.capacity == Capacity::MarketMaker
            && self.class(interest.series.class()).appointed.contains(&interest.firm);
        if interest.is_bulk && !interest.terms.post_only && !is_maker {
            return Err(Reason::NotAppointed.into());
        }
        Ok(())
    }

    /// The checks from `risk` to `put-strike`, which orders, modifies and quotes share.
    pub(super) fn check_standing(&self, interest: &Interest) -> Result<(), Why> {
        let (series, time_in_force) = (interest.series, interest.terms.time_in_force);
        self.check_trips(interest)?;
        self.check_lockouts(interest)?;
        if interest.is_response() {
            return self.check_response(interest);
        }
        if self.book(series).is_expired {
            return Err(Why::new(Reason::Expired, Detail::SeriesExpiry));
        }
        if time_in_force == TimeInForce::Gtd && interest.expires <= self.now {
            return Err(Why::new(Reason::Expired, Detail::ExpiryTime));
        }
        if self.class(series.class()).phase == Phase::Closed
            || (interest.is_immediate() && !self.may_trade(interest))
            || (time_in_force == TimeInForce::AtOpen && self.is_in_regular_session(series))
        {
            return Err(Reason::Phase.into());
        }
        self.check_put(interest, interest.limit)
    }

    /// The checks from `risk` to those of the price, and what they make of the order.
    pub(super) fn check_order(&mut self, order: &mut Interest) -> Result<(), Why> {
        order.terms.global_hours &= !order.is_market();
        self.check_standing(order)?;
        if order.series.is_strategy() {
            return self.check_complex_price(order);
        }
        if !order.is_market() {
            return if order.awaits_election() { Ok(()) } else { self.check_order_price(order) };
        }
        order.market_limit = self.market_limit(order)?;
        if self.may_trade(order) {
            self.admit_market(order, self.book(order.series).nbbo())?;
            if order.is_market() {
                self.check_width(order)?;
            }
        }
        Ok(())
    }

    pub(super) fn cancel(&mut self, session: SessionId, ticket: Ticket, cancel: &Cancel) {
        let reason = match self.find_order(session, ticket, cancel.id) {
            Some(order) if order.extras.is_paired => Reason::Auction,
            Some(order) => return self.remove(&order, Reason::User.into(), false),
            None => Reason::UnknownOrder,
        };
        self.reports.push(Report::Rejected(Refusal {
            efid: cancel.efid,
            routing_firm: cancel.routing_firm,
            ..Refusal::new(session, Request::Cancel, cancel.id, reason.into())
        }));
    }

    pub(super) fn live_orders(&self) -> impl Iterator<Item = &State> {
        self.live().filter(|state| !state.is_quote)
    }

    pub(super) fn find_order(
        &self,
        session: SessionId,
        ticket: Ticket,
        id: ClientId,
    ) -> Option<Interest> {
        let is_named = |it: &&State| (it.ticket, it.session, it.id) == (ticket, session, id);
        self.find(self.live_orders().find(is_named)?)
    }
}
