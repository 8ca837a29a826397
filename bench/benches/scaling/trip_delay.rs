//! How long after the execution that reaches a firm-wide limit another shard cancels the firm's
//! orders. Both times are the shards' own, from one clock.

use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use strikebook_shards::{
    ClassId, Clear, Event, Exchange, Measure, Reset, RiskLimit, RiskScope, SeriesId, Side,
};

use crate::Outcome;
use crate::cases::market;
use crate::venue::{FIRM, ORDERS, OTHER, Venue, members};

/// The delays of so many trips, in nanoseconds.
pub fn measure(trips: usize) -> Outcome<Histogram<u64>> {
    let mut members = members()?;
    members.add_risk_limit(RiskLimit::new(
        RiskScope::of_firm(FIRM),
        Measure::Executions,
        1,
        None,
    )?)?;
    let builder = Exchange::builder(market(2, 1)?, members).shards(2);
    let mut venue =
        Venue::new(builder.assign_class(ClassId(0), 1).assign_class(ClassId(1), 2).start()?);
    let [traded, elsewhere] = [0, 1].map(|class| SeriesId::new(ClassId(class), 0));
    let mut reset = Reset::new(1);
    reset.firm_level = Clear::All;

    let mut delays = Histogram::new(3)?;
    for _ in 0..trips {
        venue.order(ORDERS, Side::Buy, elsewhere, 110)?;
        venue.order(ORDERS, Side::Buy, traded, 110)?;
        venue.drain(|_, _| {})?;
        venue.order(OTHER, Side::Sell, traded, 110)?;
        let (began, mut filled, mut cancelled) = (Instant::now(), None, None);
        let (filled, cancelled) = loop {
            venue.handle.wait(Duration::from_secs(1));
            venue.handle.poll(|envelope, event| match event {
                Event::Filled(_) => filled = Some(envelope.time),
                Event::Cancelled(_) => cancelled = Some(envelope.time),
                _ => {}
            })?;
            match filled.zip(cancelled) {
                Some(times) => break times,
                None if began.elapsed() > Duration::from_secs(10) => {
                    return Err("no trip came".into());
                }
                None => {}
            }
        };
        delays.record(cancelled.0.saturating_sub(filled.0))?;
        venue.send(|handle| handle.reset_risk(ORDERS, &reset))?;
    }
    Ok(delays)
}
