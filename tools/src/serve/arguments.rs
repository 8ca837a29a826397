//! The flags of `strikebook serve`.

use std::net::SocketAddr;
use std::time::Duration;

use crate::config::resolve_address;
use crate::launch::ExchangeFlags;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The BOE listener. The away feed and admin take the next two ports, and port 0 picks free
    /// ports for all three [default: 127.0.0.1:9300]
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    pub(super) listen: Option<SocketAddr>,
    /// Send PITCH over UDP to this host or multicast group. Each unit has a port for depth from
    /// PORT on, and the complex feed's units take the ports after those
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    pub(super) pitch: Option<SocketAddr>,
    /// Send unit 1's complex feed here, and the other units' to the next ports
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address)]
    pub(super) complex_pitch: Option<SocketAddr>,
    /// Add admin routes that cause faults: dropped sessions, delays, rejections, lost packets and
    /// a reset
    #[arg(long, conflicts_with_all = ["data", "nats"])]
    pub(super) test_controls: bool,
    /// Answer every message without touching a book, to measure all the rest
    #[arg(long, conflicts_with_all = ["data", "nats"])]
    pub(super) floor: bool,
    /// Host only these units, as in 1-4,7, and leave the rest to other processes
    #[arg(long, value_name = "LIST", value_parser = parse_units)]
    pub(super) units: Option<Units>,
    /// Follow the replicated log, and refuse logins until taking over from its primary
    #[arg(long, requires = "nats")]
    pub(super) standby: bool,
    /// Take over once the primary has been silent for so long, or with `never` only on an admin call
    #[arg(long, value_name = "TIME", requires = "standby", default_value = "1s", value_parser = parse_silence)]
    pub(super) takeover_after: Duration,
    /// Print the ready line as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) exchange: ExchangeFlags,
}

/// In order, and each once.
#[derive(Clone)]
pub(super) struct Units(pub(super) Vec<u8>);

fn parse_units(text: &str) -> Result<Units, String> {
    let range = |item: &str| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let [first, last] =
            [first, last].map(|it| it.trim().parse::<u8>().ok().filter(|&it| it > 0));
        Some(first?..=last?).filter(|it| !it.is_empty())
    };
    let ranges = text
        .split(',')
        .map(range)
        .collect::<Option<Vec<_>>>()
        .ok_or("write units from 1 to 255, as in 1-4,7")?;
    Ok(Units((1..=u8::MAX).filter(|unit| ranges.iter().any(|it| it.contains(unit))).collect()))
}

fn parse_silence(text: &str) -> Result<Duration, String> {
    let time = if text == "never" { Ok(Duration::MAX) } else { humantime::parse_duration(text) };
    let time = time.map_err(|cause| cause.to_string())?;
    (time >= Duration::from_millis(300))
        .then_some(time)
        .ok_or("a primary beats every 100ms, so it must be at least 300ms".into())
}
