//! How a scenario reaches its exchange. Tests play the same files through other gateways.

use strikebook_shards::{
    AwayPrice, Builder, Bulk, Cancel, Capacities, ClassId, ClassRules, Closed, Cross, CrossParty,
    Date, Event, Exchange, FirmId, Handle, Leg, Market, MassCancel, Members, Modify, NewOrder,
    NewStrategy, Phase, Quote, Rejected, Reset, RiskLimit, Series, SeriesId, SessionId, StartError,
    Stepper, SubmitError, Time, Trip, Why,
};

/// The exchange that a scenario needs: one shard, and one handle that has every session.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "each is the builder's setting of that name")]
pub struct Setup<'a> {
    pub market: &'a Market,
    pub members: &'a Members,
    pub capacities: Capacities,
    pub ring_slots: usize,
    pub open_orders: u32,
}

impl Setup<'_> {
    /// A builder with these settings.
    pub fn builder(&self) -> Builder {
        Exchange::builder(self.market.clone(), self.members.clone())
            .capacities(self.capacities)
            .ring_slots(self.ring_slots)
            .open_orders(self.open_orders)
    }
}

/// One call of a [`Handle`]. A [`Why`] has a request refused in its turn, as BOE's layer can.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "each is the handle's method of that name")]
pub enum Call<'a> {
    Order(SessionId, &'a NewOrder),
    Modify(SessionId, &'a Modify, Option<Why>),
    Cancel(SessionId, &'a Cancel),
    Quote(SessionId, &'a Bulk, &'a [Quote]),
    Define(SessionId, &'a NewStrategy, &'a [Leg]),
    Cross(SessionId, &'a Cross, &'a [CrossParty], Option<Why>),
    MassCancel(SessionId, &'a MassCancel),
    ResetRisk(SessionId, &'a Reset),
    Refuse(SessionId, &'a Rejected),
    Disconnect(SessionId),
    Away(&'a [AwayPrice]),
    PriorClose(&'a AwayPrice),
    SetPhase(ClassId, Phase),
    NearClose(ClassId),
    NextDay(ClassId, Date),
    Appoint(FirmId, ClassId),
    ListSeries(ClassId, &'a Series),
    SetRules(ClassId, &'a ClassRules),
    SetRiskLimit(&'a RiskLimit),
    Trip(&'a Trip),
    ReadBook(SeriesId),
    ReadSeries(SeriesId),
}

impl Call<'_> {
    /// Makes the call. A disconnect's token is zero.
    pub fn make(self, handle: &mut Handle) -> Result<(), SubmitError> {
        match self {
            Self::Order(from, order) => handle.order(from, order),
            Self::Modify(from, modify, why) => {
                handle.modify_or_refuse(from.into(), modify, why, &[])
            }

            Self::Cancel(from, cancel) => handle.cancel(from, cancel),
            Self::Quote(from, bulk, quotes) => handle.quote(from, bulk, quotes),
            Self::Define(from, request, legs) => handle.define(from, request, legs),
            Self::Cross(from, cross, parties, why) => {
                handle.cross_or_refuse(from.into(), cross, parties, why)
            }
            Self::MassCancel(from, request) => handle.mass_cancel(from, request),
            Self::ResetRisk(from, request) => handle.reset_risk(from, request),
            Self::Refuse(from, rejected) => handle.refuse(from.into(), rejected),
            Self::Disconnect(session) => handle.disconnect(session, 0),
            Self::Away(prices) => handle.away(prices),
            Self::PriorClose(close) => handle.prior_close(close),
            Self::SetPhase(class, phase) => handle.set_phase(class, phase),
            Self::NearClose(class) => handle.near_close(class),
            Self::NextDay(class, date) => handle.next_day(class, date),
            Self::Appoint(firm, class) => handle.appoint(firm, class),
            Self::ListSeries(class, series) => handle.list_series(class, series).map(drop),
            Self::SetRules(class, rules) => handle.set_rules(class, rules),
            Self::SetRiskLimit(limit) => handle.set_risk_limit(limit),
            Self::Trip(trip) => handle.trip(trip),
            Self::ReadBook(book) => handle.read_book(book),
            Self::ReadSeries(series) => handle.read_series(series),
        }
    }
}

/// An exchange on a virtual clock.
pub trait Gateway {
    /// Sends a command, which is to be applied at the time last given to [`Gateway::work`].
    fn send(&mut self, call: Call<'_>) -> Result<(), SubmitError>;

    /// Lets the exchange work at `now`, and gives `hear` its events. It is called until it says
    /// that nothing happened.
    fn work(&mut self, now: Time, hear: &mut dyn FnMut(Event<'_>)) -> Result<bool, Closed>;

    /// When the next timer is due.
    fn next_timer(&self) -> Option<Time>;
}

/// Starts a gateway for a scenario.
pub type Start = dyn Fn(Setup<'_>) -> Result<Box<dyn Gateway>, StartError>;

/// An exchange with no threads.
pub(crate) struct Stepped {
    stepper: Stepper,
    handle: Handle,
}

impl Stepped {
    pub fn start(setup: Setup<'_>) -> Result<Box<dyn Gateway>, StartError> {
        let (stepper, mut handles) = setup.builder().stepped()?;
        Ok(Box::new(Self { stepper, handle: handles.swap_remove(0) }))
    }
}

impl Gateway for Stepped {
    fn send(&mut self, call: Call<'_>) -> Result<(), SubmitError> {
        call.make(&mut self.handle)
    }

    fn work(&mut self, now: Time, hear: &mut dyn FnMut(Event<'_>)) -> Result<bool, Closed> {
        Ok(self.stepper.step(now) + self.handle.poll(|_, event| hear(event))? > 0)
    }

    fn next_timer(&self) -> Option<Time> {
        self.stepper.next_timer()
    }
}
