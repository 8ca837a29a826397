//! Run `strikebook serve`, and then `cargo run --example order [HOST:PORT]`.

use std::time::Duration;

use strikebook_net::boe::{FromExchange, trimmed};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Capacity, NewOrder, Side};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:9300".into()).parse()?;
    let mut client = BoeClient::connect(address, Duration::from_secs(5))?;
    client.login("ORDR", "0001", "DEMO")?;

    // `GET /series` lists the symbols. Every market has this one.
    let (id, series) = (u64::from(std::process::id()), "000000".parse()?);
    client.order(&NewOrder::limit(
        id,
        Capacity::Customer,
        Side::Buy,
        10,
        series,
        "0.05".parse()?,
    ))?;
    match client.receive()? {
        FromExchange::OrderAcknowledgment(it) => println!("accepted as {}", it.order_id),
        FromExchange::OrderRejected(it) => {
            println!("rejected: {}", trimmed(&it.text).escape_ascii())
        }
        other => println!("{other:?}"),
    }
    Ok(client.request_logout()?)
}
