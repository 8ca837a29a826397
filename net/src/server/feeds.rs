//! Sets up the complex feed, and gives each network thread its part in it.

use std::net::SocketAddr;
use std::sync::Arc;

use strikebook_shards::{Handle, SetupError};

use super::ServerError;
use crate::publish::{Channels, ComplexFeed, FeedPart, Relay};

/// The address of each unit: the first's, and then the next ports.
pub(super) fn unit_addresses(
    first: Option<SocketAddr>,
    units: u8,
) -> Result<Vec<SocketAddr>, SetupError> {
    let Some(first) = first else { return Ok(Vec::new()) };
    let fault = match first.port().checked_add(u16::from(units) - 1) {
        _ if first.port() == 0 || first.ip().is_unspecified() => {
            "it needs a receiver's host and port".into()
        }
        None => format!("its {units} units need a port each, up to 65535"),
        Some(last) => {
            return Ok((first.port()..=last).map(|port| with_port(first, port)).collect());
        }
    };
    Err(SetupError::Invalid(format!("the complex feed cannot go to {first}: {fault}")))
}

fn with_port(mut address: SocketAddr, port: u16) -> SocketAddr {
    address.set_port(port);
    address
}

/// A part for the thread of each handle. The first that has a session publishes, since only those
/// hear of strategies and auctions.
pub(super) fn parts(
    addresses: &[SocketAddr],
    handles: &[Handle],
    strategies: usize,
) -> Result<Vec<FeedPart>, ServerError> {
    let Some(&address) = addresses.first() else {
        return Ok(handles.iter().map(|_| FeedPart::None).collect());
    };
    let sessions = handles[0].members().sessions();
    let publisher = sessions.iter().map(|session| session.handle).min().unwrap_or(0);
    let relay = Arc::new(Relay::new(publisher));
    let part = |(thread, handle)| {
        if thread != publisher {
            return Ok(FeedPart::Witness { relay: relay.clone(), has_news: false });
        }
        let channels =
            Channels::open(addresses).map_err(|cause| ServerError::Publish { address, cause })?;
        let feed = ComplexFeed::new(channels, relay.clone(), handle, strategies)?;
        Ok(FeedPart::Publisher(Box::new(feed)))
    };
    handles.iter().enumerate().map(part).collect()
}
