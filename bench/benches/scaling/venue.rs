//! A running exchange with one gateway.

use std::time::{Duration, Instant};

use strikebook_shards::{
    Capacity, Envelope, Event, Exchange, Firm, FirmId, Handle, Market, Members, NewOrder, Port,
    Price, SeriesId, Session, SessionId, Side, SubmitError,
};

use crate::Outcome;

/// One firm has the first three.
pub const ORDERS: SessionId = SessionId(0);
pub const QUOTES: SessionId = SessionId(1);
pub const PURGES: SessionId = SessionId(2);
pub const OTHER: SessionId = SessionId(3);
pub const FIRM: FirmId = FirmId(0);

pub fn members() -> Outcome<Members> {
    let mut members = Members::new();
    let firm = members.add_firm(Firm::maker("MAKR".parse()?))?;
    let other = members.add_firm(Firm::new("BRKR".parse()?))?;
    for (firm, port) in
        [(firm, Port::Order), (firm, Port::Bulk), (firm, Port::Purge), (other, Port::Order)]
    {
        members.add_session(Session::new(firm, port))?;
    }
    Ok(members)
}

pub struct Venue {
    pub handle: Handle,
    last_id: u64,
    _exchange: Exchange,
}

impl Venue {
    pub fn new((exchange, mut handles): (Exchange, Vec<Handle>)) -> Self {
        Self { handle: handles.remove(0), last_id: 0, _exchange: exchange }
    }

    pub fn start(market: Market) -> Outcome<Self> {
        Ok(Self::new(Exchange::builder(market, members()?).start()?))
    }

    /// Submits a command. Events that are in its way are dropped.
    pub fn send(&mut self, submit: impl Fn(&mut Handle) -> Result<(), SubmitError>) -> Outcome<()> {
        loop {
            match submit(&mut self.handle) {
                Err(SubmitError::Full) => _ = self.handle.poll(|_, _| {})?,
                outcome => return Ok(outcome?),
            }
        }
    }

    /// Sends a customer's order for 10 contracts.
    pub fn order(
        &mut self,
        from: SessionId,
        side: Side,
        series: SeriesId,
        cents: i64,
    ) -> Outcome<()> {
        self.last_id += 1;
        let limit = Price::from_cents(cents);
        let order = NewOrder::limit(self.last_id, Capacity::Customer, side, 10, series, limit);
        self.send(|handle| handle.order(from, &order))
    }

    /// Reads every event of all that has been sent.
    pub fn drain(&mut self, mut on_event: impl FnMut(&Envelope, Event<'_>)) -> Outcome<()> {
        self.send(|handle| handle.sync(0))?;
        let mut synced = false;
        while !synced {
            self.handle.poll(|envelope, event| match event {
                Event::Synced(_) => synced = true,
                event => on_event(envelope, event),
            })?;
        }
        Ok(())
    }

    /// Times one command, which must cause exactly `expected` events.
    pub fn time(
        &mut self,
        expected: usize,
        submit: impl Fn(&mut Handle) -> Result<(), SubmitError>,
    ) -> Outcome<(Duration, usize)> {
        self.drain(|_, _| {})?;
        let (began, mut events) = (Instant::now(), 0);
        submit(&mut self.handle)?;
        self.drain(|_, _| events += 1)?;
        if events != expected {
            return Err(format!("{events} events came, not {expected}").into());
        }
        Ok((began.elapsed(), events))
    }
}
