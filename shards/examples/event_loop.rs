//! A gateway on its own thread waits for the exchange as it would for a socket.

use rustix::event::{PollFd, PollFlags, poll};
use strikebook_shards::{
    Capacity, ClassRules, Event, Exchange, Firm, Handle, Market, Members, NewOrder, Port, Price,
    Series, SeriesId, Session, SessionId, Side, SubmitError,
};

type Failure = Box<dyn std::error::Error + Send + Sync>;

const ORDERS: u64 = 100_000;

fn main() -> Result<(), Failure> {
    let mut market = Market::new("2027-01-04".parse()?);
    let class = market.add_class("XYZ", ClassRules::default())?;
    let call = market.add_series(class, Series::new("XYZ270115C00050000".parse()?))?;
    let mut members = Members::new();
    let firm = members.add_firm(Firm::new("BRKR".parse()?))?;
    let session = members.add_session(Session::new(firm, Port::Order))?;

    let (exchange, mut handles) = Exchange::builder(market, members).bbo_events(0).start()?;
    let handle = handles.remove(0);
    std::thread::spawn(move || gateway(handle, session, call)).join().expect("no panic")?;
    Ok(exchange.stop()?)
}

/// Buys and sells in turn, as fast as the exchange takes the orders.
fn gateway(mut handle: Handle, session: SessionId, call: SeriesId) -> Result<(), Failure> {
    let (mut sent, mut fills, mut bbos) = (0, 0, 0);
    while fills < ORDERS {
        while sent < ORDERS {
            let (side, price) = (Side::BOTH[sent as usize % 2], Price::from_cents(105));
            match handle
                .order(session, &NewOrder::limit(sent, Capacity::Firm, side, 1, call, price))
            {
                Ok(()) => sent += 1,
                Err(SubmitError::Full) => break,
                Err(error) => return Err(error.into()),
            }
        }
        // Your sockets would be in this list too.
        poll(&mut [PollFd::from_borrowed_fd(handle.descriptor(), PollFlags::IN)], None)?;
        let mut count = |_: &_, event: Event<'_>| match event {
            Event::Filled(_) => fills += 1,
            Event::Bbo(_) => bbos += 1,
            _ => {}
        };
        while handle.poll(&mut count)? > 0 {}
    }
    println!("{sent} orders gave {fills} fills and {bbos} changes to the BBO");
    Ok(())
}
