//! What a server says once it is ready.

use strikebook_net::pitch::{Endpoints, Feed};
use strikebook_net::server::Addresses;
use strikebook_shards::Market;
use strikebook_shards::placement::Placement;

use super::Arguments;
use crate::failure::Failure;
use crate::output;

/// The version of the `--json` line.
const FORMAT_VERSION: u32 = 1;

pub(super) fn announce(
    arguments: &Arguments,
    (addresses, pitch): (Addresses, &[Endpoints]),
    market: &Market,
    placement: &Placement,
) -> Result<(), Failure> {
    let of_feed = |feed| pitch.iter().filter(move |it| it.feed == feed);
    let live_addresses = |feed| of_feed(feed).map(|it| it.live).collect::<Vec<_>>();
    output::note(format_args!("placement: {placement}"));
    placement.warnings.iter().for_each(output::warn);
    for first in [Feed::Depth, Feed::Complex].into_iter().filter_map(|feed| of_feed(feed).next()) {
        let units = output::counted(live_addresses(first.feed).len(), "unit", "units");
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
    let (boe, feed, admin) = (addresses.boe, addresses.feed, addresses.admin);
    let (series, classes, date) = (market.series_count(), market.classes().len(), market.date());
    let role = if arguments.standby { " to stand by" } else { "" };
    if arguments.json {
        output::print(serde_json::json!({
            "format": FORMAT_VERSION,
            "boe": boe,
            "feed": feed,
            "admin": admin,
            "pitch": live_addresses(Feed::Depth),
            "complex_pitch": live_addresses(Feed::Complex),
            "pitch_units": pitch,
            "test_controls": arguments.test_controls,
            "series": series,
            "classes": classes,
            "date": date.to_string(),
            "floor": arguments.floor,
            "role": if arguments.standby { "standby" } else { "primary" },
            "durability": arguments.exchange.data.word(),
        }))
    } else {
        output::print(format_args!(
            "ready{role}: BOE on {boe}, away feed on {feed}, admin on http://{admin}; \
             {series} series in {} on {date}",
            output::counted(classes, "class", "classes"),
        ))
    }
}
