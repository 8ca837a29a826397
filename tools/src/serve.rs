//! `strikebook serve`: the exchange, until a signal stops it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::config::resolve_address;
use crate::failure::Failure;
use crate::launch::{Audience, ExchangeFlags, Launched};
use crate::output;

/// The version of the `--json` line.
const FORMAT_VERSION: u32 = 1;
/// How long a signal or a failure may go unnoticed.
const WATCH_PERIOD: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The BOE listener. The away feed and admin take the next two ports, and port 0 picks free
    /// ports for all three [default: 127.0.0.1:9300]
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    listen: Option<SocketAddr>,
    /// Send PITCH over UDP to this host or multicast group. Each unit has a port for depth from
    /// PORT on, which is not sent yet, and the complex feed's units take the ports after those
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    pitch: Option<SocketAddr>,
    /// Send unit 1's complex feed here, and the other units' to the next ports
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    complex_pitch: Option<SocketAddr>,
    /// Answer every message without touching a book, to measure all the rest
    #[arg(long)]
    floor: bool,
    /// Print the ready line as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    exchange: ExchangeFlags,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { listen, pitch, complex_pitch, .. } = arguments;
    let audience = Audience::Clients { listen, pitch, complex_pitch };
    let launched = arguments.exchange.launch(audience, arguments.floor)?;
    // Until now a signal has ended the process at once, which a slow start calls for.
    let stopping = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, stopping.clone())
            .map_err(|cause| Failure::Run(format!("cannot handle signals: {cause}")))?;
    }
    announce(&launched, &arguments)?;

    let Launched { server, market, .. } = launched;
    drop(market);
    while !stopping.load(Ordering::Relaxed) {
        if let Some(symptom) = server.failure() {
            let cause = server.stop().err().map_or(symptom, |cause| cause.to_string());
            return Err(Failure::Run(format!("the server failed: {cause}")));
        }
        thread::sleep(WATCH_PERIOD);
    }
    server.stop().map_err(Failure::run)
}

fn announce(launched: &Launched, arguments: &Arguments) -> Result<(), Failure> {
    let Launched { server, market, placement } = launched;
    output::note(format_args!("placement: {placement}"));
    placement.warnings.iter().for_each(output::warn);
    if let [first, ..] = server.complex_feed() {
        let units = output::counted(server.complex_feed().len(), "unit", "units");
        output::note(format_args!("complex feed: {units}, each to its own port from {first}"));
    }
    if arguments.floor {
        output::warn("this is the floor: messages are answered, but nothing rests or trades");
    }
    let addresses = server.addresses();
    let (boe, feed, admin) = (addresses.boe, addresses.feed, addresses.admin);
    let (series, classes, date) = (market.series_count(), market.classes().len(), market.date());
    if arguments.json {
        output::print(serde_json::json!({
            "format": FORMAT_VERSION,
            "boe": boe,
            "feed": feed,
            "admin": admin,
            "complex_pitch": server.complex_feed(),
            "series": series,
            "classes": classes,
            "date": date.to_string(),
            "floor": arguments.floor,
        }))
    } else {
        output::print(format_args!(
            "ready: BOE on {boe}, away feed on {feed}, admin on http://{admin}; \
             {series} series in {} on {date}",
            output::counted(classes, "class", "classes"),
        ))
    }
}
