//! `strikebook serve`: the exchange, until a signal stops it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use strikebook_net::pitch::Feed;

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
    /// PORT on, and the complex feed's units take the ports after those
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    pitch: Option<SocketAddr>,
    /// Send unit 1's complex feed here, and the other units' to the next ports
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    complex_pitch: Option<SocketAddr>,
    /// Add admin routes that cause faults: dropped sessions, delays, rejections, lost packets and
    /// a reset
    #[arg(long, conflicts_with = "data")]
    test_controls: bool,
    /// Answer every message without touching a book, to measure all the rest
    #[arg(long, conflicts_with = "data")]
    floor: bool,
    /// Print the ready line as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    exchange: ExchangeFlags,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { listen, pitch, complex_pitch, test_controls, floor, .. } = arguments;
    let audience = Audience::Clients { listen, pitch, complex_pitch, test_controls };
    let (flags, mut first_market) = (&arguments.exchange, None);
    let config = flags.read_config()?;
    let market =
        || flags.market(&config).inspect(|it| first_market = test_controls.then(|| it.clone()));
    let launched = flags.launch_with(&config, market, audience, floor)?;
    // Until now a signal has ended the process at once, which a slow start calls for.
    let stopping = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, stopping.clone())
            .map_err(|cause| Failure::Run(format!("cannot handle signals: {cause}")))?;
    }
    announce(&launched, &arguments)?;

    let Launched { mut server, market, .. } = launched;
    drop(market);
    while !stopping.load(Ordering::Relaxed) {
        if let Some(symptom) = server.failure() {
            let cause = server.stop().err().map_or(symptom, |cause| cause.to_string());
            return Err(Failure::Run(format!("the server failed: {cause}")));
        }
        if let Some((market, call)) = first_market.as_ref().zip(server.take_reset()) {
            let listeners = server.listeners();
            server.stop().map_err(Failure::run)?;
            server =
                flags.launch_on(listeners, &config, || Ok(market.clone()), audience, floor)?.server;
            tracing::info!("the exchange has been reset");
            call.answer();
        }
        thread::sleep(WATCH_PERIOD);
    }
    server.stop().map_err(Failure::run)
}

fn announce(launched: &Launched, arguments: &Arguments) -> Result<(), Failure> {
    let Launched { server, market, placement, .. } = launched;
    output::note(format_args!("placement: {placement}"));
    placement.warnings.iter().for_each(output::warn);
    for first in server.pitch().iter().filter(|it| it.unit == 1) {
        let units = output::counted(server.live_addresses(first.feed).len(), "unit", "units");
        let name = if first.feed == Feed::Depth { "depth" } else { "complex" };
        output::note(format_args!(
            "{name} feed: {units}; the first sends to {} and resends to {}, \
                 with gap requests on {} and spins on {}",
            first.live, first.resend, first.gap, first.spin
        ));
    }
    if arguments.test_controls {
        output::warn("test controls are on: admin calls can drop sessions and reset the exchange");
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
            "pitch": server.live_addresses(Feed::Depth),
            "complex_pitch": server.live_addresses(Feed::Complex),
            "pitch_units": server.pitch(),
            "test_controls": arguments.test_controls,
            "series": series,
            "classes": classes,
            "date": date.to_string(),
            "floor": arguments.floor,
            "durability": arguments.exchange.data.word(),
        }))
    } else {
        output::print(format_args!(
            "ready: BOE on {boe}, away feed on {feed}, admin on http://{admin}; \
             {series} series in {} on {date}",
            output::counted(classes, "class", "classes"),
        ))
    }
}
