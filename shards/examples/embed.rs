//! A maker quotes, Price Adjust keeps its bid off the away offer, and a customer sells to it.

use std::time::Duration;

use strikebook_shards::{
    BestPrices, Bulk, Capacity, ClassRules, Event, Exchange, Firm, Market, Members, NewOrder, Port,
    Quote, Series, Session, Side,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut market = Market::new("2027-01-04".parse()?);
    let class = market.add_class("XYZ", ClassRules::default())?;
    let away = BestPrices::new(Some("1.00".parse()?), Some("1.10".parse()?));
    let call = market.add_series(class, Series::priced("XYZ270115C00050000".parse()?, away))?;

    let mut members = Members::new();
    let maker = members.add_firm(Firm::maker("MAKR".parse()?))?;
    let broker = members.add_firm(Firm::new("BRKR".parse()?))?;
    let quotes = members.add_session(Session::new(maker, Port::Bulk))?;
    let orders = members.add_session(Session::new(broker, Port::Order))?;

    let (exchange, mut handles) = Exchange::builder(market, members).start()?;
    let handle = &mut handles[0];
    handle.quote(quotes, &Bulk::new(1), &[Quote::new(call, Side::Buy, 10, "1.10".parse()?)])?;
    let sell = NewOrder::limit(2, Capacity::Customer, Side::Sell, 4, call, "1.05".parse()?);
    handle.order(orders, &sell)?;
    handle.sync(0)?;

    let mut synced = false;
    while !synced {
        handle.wait(Duration::from_secs(1));
        handle.poll(|_, event| match event {
            Event::Restated(quote) => {
                println!("the bid rests at {}: {}", quote.order.price, quote.why)
            }
            Event::Filled(fill) => {
                println!("{} traded {} at {}", fill.order.efid, fill.quantity, fill.price)
            }
            Event::Rejected(rejected) => println!("{} was rejected: {}", rejected.id, rejected.why),
            Event::Synced(_) => synced = true,
            _ => {}
        })?;
    }
    Ok(exchange.stop()?)
}
