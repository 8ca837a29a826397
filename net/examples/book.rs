//! Run `strikebook serve --pitch 127.0.0.1:30001`, and then `cargo run --example book`.

use std::time::Duration;

use strikebook_net::client::PitchClient;
use strikebook_net::pitch::{Endpoints, Feed};
use strikebook_shards::Side;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `serve` prints these, and `GET /health` lists them.
    let udp = ["127.0.0.1:30001".parse()?, "127.0.0.1:30003".parse()?];
    let tcp = ["127.0.0.1:9303".parse()?, "127.0.0.1:9304".parse()?];
    let endpoints = Endpoints::new(Feed::Depth, 1, udp, tcp);
    let mut client = PitchClient::join(endpoints, "ORDR", "0001", "DEMO", Duration::from_secs(5))?;

    let (symbol, mut shown) = (*b"000000", None);
    println!("{:?}", client.builder().books().osi(symbol).ok_or("it is on another unit")?);
    while !client.builder().has_ended() {
        let top =
            Side::BOTH.map(|side| client.builder().books().levels(symbol, side).first().copied());
        if shown.replace(top) != Some(top) {
            println!("bid {:?}, offer {:?}", top[0], top[1]);
        }
        client.poll(Duration::from_secs(1), |_message| {})?;
    }
    Ok(())
}
