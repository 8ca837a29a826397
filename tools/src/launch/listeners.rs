//! The address of each listener and feed.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use crate::config::Options;
use crate::failure::Failure;

const DEFAULT_PORT: u16 = 9_300;

/// The BOE, feed and admin addresses, from `--listen` and the file.
pub(super) fn addresses(
    flag: Option<SocketAddr>,
    file: &Options,
) -> Result<[SocketAddr; 3], Failure> {
    let boe = flag.or(file.listen).unwrap_or((Ipv4Addr::LOCALHOST, DEFAULT_PORT).into());
    let after = |configured: Option<SocketAddr>, step| match (configured, boe.port()) {
        (Some(address), 0) if flag.is_some() => Ok(with_port(address, 0)),
        (Some(address), _) => Ok(address),
        (None, 0) => Ok(boe),
        (None, port) => port.checked_add(step).map(|port| with_port(boe, port)).ok_or_else(|| {
            Failure::input(format_args!(
                "port {port} leaves no two ports after it for the feed and admin"
            ))
        }),
    };
    Ok([boe, after(file.feed, 1)?, after(file.admin, 2)?])
}

/// Unit 1's complex feed, from `--complex-pitch`, `--pitch` and the file. Unless it is given, it
/// follows the ports of the units' depth feeds.
pub(super) fn complex_feed(
    [own_flag, depth_flag]: [Option<SocketAddr>; 2],
    file: &Options,
    units: u8,
) -> Result<Option<SocketAddr>, Failure> {
    let own = own_flag.or(file.complex_pitch);
    let Some(depth) = depth_flag.or(file.pitch).filter(|_| own.is_none()) else { return Ok(own) };
    let last = u16::MAX - (2 * u16::from(units) - 1);
    if !(1..=last).contains(&depth.port()) {
        return Err(Failure::input(format_args!(
            "the PITCH port is {}, but must be from 1 to {last} to leave two for each unit",
            depth.port()
        )));
    }
    Ok(Some(with_port(depth, depth.port() + u16::from(units))))
}

/// The first of so many consecutive UDP ports on loopback that are free now.
pub(super) fn free_udp_ports(count: u8) -> Option<SocketAddr> {
    const TRIES: usize = 20;
    let bind = |port| UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).ok();
    (0..TRIES).find_map(|_| {
        let first = bind(0)?.local_addr().ok()?;
        let is_free = |step| first.port().checked_add(step).and_then(bind).is_some();
        (1..u16::from(count)).all(is_free).then_some(first)
    })
}

fn with_port(mut address: SocketAddr, port: u16) -> SocketAddr {
    address.set_port(port);
    address
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    fn ports(flag: Option<u16>, listen: Option<u16>, admin: Option<u16>) -> Option<[u16; 3]> {
        let local = |port: Option<u16>| port.map(|port| (Ipv4Addr::LOCALHOST, port).into());
        let file = Options {
            listen: local(listen),
            admin: local(admin),
            ..Config::default().options().unwrap()
        };
        let found = addresses(local(flag), &file).ok()?;
        assert!(found.iter().all(|address| address.ip().is_loopback()));
        Some(found.map(|address| address.port()))
    }

    #[test]
    fn the_others_follow_the_first_unless_configured() {
        assert_eq!(ports(None, None, None), Some([9_300, 9_301, 9_302]));
        assert_eq!(ports(None, Some(7_000), Some(80)), Some([7_000, 7_001, 80]));
        assert_eq!(ports(Some(8_000), Some(7_000), Some(80)), Some([8_000, 8_001, 80]));
        assert_eq!(ports(Some(65_534), None, None), None);
    }

    #[test]
    fn the_complex_feed_follows_the_depth_feed_unless_it_is_given() {
        let local = |port: Option<u16>| port.map(|port| (Ipv4Addr::LOCALHOST, port).into());
        let port = |flags: [Option<u16>; 2], complex_pitch, pitch| {
            let (complex_pitch, pitch) = (local(complex_pitch), local(pitch));
            let file = Options { complex_pitch, pitch, ..Config::default().options().unwrap() };
            complex_feed(flags.map(local), &file, 3).ok().map(|it| it.map(|it| it.port()))
        };
        assert_eq!(port([None, None], None, None), Some(None));
        assert_eq!(port([None, None], None, Some(100)), Some(Some(103)));
        assert_eq!(port([None, Some(200)], None, Some(100)), Some(Some(203)));
        assert_eq!(port([None, Some(200)], Some(300), None), Some(Some(300)));
        assert_eq!(port([Some(400), None], Some(300), None), Some(Some(400)));
        assert_eq!(port([None, Some(65_530)], None, None), Some(Some(65_533)));
        assert_eq!(port([None, Some(65_531)], None, None), None);
        assert_eq!(port([None, Some(0)], None, None), None);
    }

    #[test]
    fn port_zero_in_the_flag_frees_every_port() {
        assert_eq!(ports(Some(0), Some(7_000), Some(80)), Some([0, 0, 0]));
        assert_eq!(ports(None, Some(0), Some(80)), Some([0, 0, 80]));
    }
}
