//! Where PITCH goes.

use std::net::{Ipv4Addr, SocketAddr};

use strikebook_shards::{Coverage, SetupError};

use crate::pitch::Feed;

/// The settings of both feeds. Each list of addresses begins with unit 1's, and the units past its
/// end take the next ports. A feed that has no live address is off.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PitchSettings {
    /// The depth feed's live addresses.
    pub depth: Vec<SocketAddr>,
    /// The complex feed's.
    pub complex: Vec<SocketAddr>,
    /// Where the depth feed's gaps are sent again. By default, to the ports after all live ones.
    pub depth_resend: Vec<SocketAddr>,
    /// The same for the complex feed, whose default comes after those.
    pub complex_resend: Vec<SocketAddr>,
    /// The first of the TCP listeners: each feed's gap request proxy, and then its spin servers.
    /// By default they follow the admin listener's default port, or take free ports if they cannot.
    pub recovery: Option<SocketAddr>,
    /// The time to live of a multicast datagram.
    pub ttl: u8,
    /// The interface by which IPv4 multicast leaves, in place of the system's choice.
    pub interface: Option<Ipv4Addr>,
    /// The room for messages that can be asked for again.
    pub gap_bytes: usize,
    /// The changes that a shard keeps for a feed that is behind, beyond one for all that it holds.
    pub backlog: usize,
}

impl Default for PitchSettings {
    fn default() -> Self {
        let (depth, complex, depth_resend, complex_resend, recovery, interface) =
            Default::default();
        Self {
            depth,
            complex,
            depth_resend,
            complex_resend,
            recovery,
            interface,
            ttl: 1,
            gap_bytes: 32 << 20,
            backlog: 1 << 20,
        }
    }
}

/// For each feed, each unit's live address and resend address.
pub(in crate::server) type Destinations = [Vec<[SocketAddr; 2]>; 2];

pub(in crate::server) fn with_port(mut address: SocketAddr, port: u16) -> SocketAddr {
    address.set_port(port);
    address
}

/// An address for each unit, or none at all.
fn for_each_unit(given: &[SocketAddr], units: u8) -> Result<Vec<SocketAddr>, SetupError> {
    let Some(&last) = given.last() else { return Ok(Vec::new()) };
    let fault =
        |address, fault| Err(SetupError::Invalid(format!("PITCH cannot go to {address}: {fault}")));
    if let Some(&bad) = given.iter().find(|it| it.port() == 0 || it.ip().is_unspecified()) {
        return fault(bad, "it needs a receiver's host and port".into());
    }
    let Some(more) = usize::from(units).checked_sub(given.len()) else {
        return fault(last, format!("it is address {}, and units number {units}", given.len()));
    };
    let Some(end) = last.port().checked_add(more as u16) else {
        return fault(last, format!("its {units} units need a port each, up to 65535"));
    };
    let rest = (last.port()..end).map(|before| with_port(last, before + 1));
    Ok(given.iter().copied().chain(rest).collect())
}

impl PitchSettings {
    pub(in crate::server) fn covers(&self) -> Option<Coverage> {
        let covers = Coverage { simple: !self.depth.is_empty(), complex: !self.complex.is_empty() };
        (covers.simple || covers.complex).then_some(covers)
    }

    pub(in crate::server) fn destinations(&self, units: u8) -> Result<Destinations, SetupError> {
        let live = [for_each_unit(&self.depth, units)?, for_each_unit(&self.complex, units)?];
        let given = [
            for_each_unit(&self.depth_resend, units)?,
            for_each_unit(&self.complex_resend, units)?,
        ];
        let mut port = live.iter().chain(&given).flatten().map(SocketAddr::port).max();
        Ok(Feed::BOTH.map(|feed| {
            let with_resend = |(unit, &live): (usize, &SocketAddr)| {
                let resend = given[feed as usize].get(unit).copied().or_else(|| {
                    port = port?.checked_add(1);
                    Some(with_port(live, port?))
                });
                // With no port left they go out with the live ones, which receivers take as repeats.
                [live, resend.unwrap_or(live)]
            };
            live[feed as usize].iter().enumerate().map(with_resend).collect()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ports(lists: [&[u16]; 3]) -> Result<Vec<[u16; 2]>, String> {
        let local =
            |ports: &[u16]| ports.iter().map(|&port| (Ipv4Addr::LOCALHOST, port).into()).collect();
        let [depth, complex, depth_resend] = lists.map(local);
        let settings = PitchSettings { depth, complex, depth_resend, ..PitchSettings::default() };
        let all = settings.destinations(2).map_err(|fault| fault.to_string())?.concat();
        Ok(all.iter().map(|pair| pair.map(|it| it.port())).collect())
    }

    #[test]
    fn what_is_not_given_follows_on_the_next_ports() {
        assert_eq!(ports([&[1], &[3], &[]]).unwrap(), [[1, 5], [2, 6], [3, 7], [4, 8]]);
        assert_eq!(ports([&[9, 1], &[3], &[20]]).unwrap(), [[9, 20], [1, 21], [3, 22], [4, 23]]);
        assert_eq!(ports([&[], &[65_533], &[]]).unwrap(), [[65_533, 65_535], [65_534, 65_534]]);
        assert!(ports([&[1, 2, 3], &[], &[]]).unwrap_err().contains("units number 2"));
    }
}
