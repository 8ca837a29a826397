//! The address of each listener and feed.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use strikebook_net::server::PitchSettings;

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

/// Where PITCH goes, from `--pitch`, `--complex-pitch` and the file. Unless it is given, the complex
/// feed follows the ports of the depth feed.
pub(super) fn pitch(
    [depth, complex]: [Option<SocketAddr>; 2],
    file: &Options,
    units: u8,
) -> Result<PitchSettings, Failure> {
    let mut pitch = file.pitch.clone();
    for (flag, addresses) in [(depth, &mut pitch.depth), (complex, &mut pitch.complex)] {
        flag.into_iter().for_each(|address| *addresses = vec![address]);
    }
    let Some(&given) =
        pitch.depth.iter().max_by_key(|it| it.port()).filter(|_| pitch.complex.is_empty())
    else {
        return Ok(pitch);
    };
    let step = 1 + usize::from(units).saturating_sub(pitch.depth.len()) as u16;
    let last = u16::MAX - step - (u16::from(units) - 1);
    if !(1..=last).contains(&given.port()) {
        return Err(Failure::input(format_args!(
            "the PITCH port is {}, but must be from 1 to {last} to leave two for each unit",
            given.port()
        )));
    }
    pitch.complex = vec![with_port(given, given.port() + step)];
    Ok(pitch)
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
        let port = |flags: [Option<u16>; 2], complex_pitch, depth| {
            let mut file = Config::default().options().unwrap();
            file.pitch.complex.extend(local(complex_pitch));
            file.pitch.depth.extend(local(depth));
            let found = pitch([flags[1], flags[0]].map(local), &file, 3);
            found.ok().map(|it| it.complex.first().map(|it| it.port()))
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
