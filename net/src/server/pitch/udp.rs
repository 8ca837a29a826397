//! PITCH's datagrams on their way out.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use socket2::SockRef;

use super::settings::{Destinations, PitchSettings};
use crate::admin::Status;
use crate::pitch::Datagram;
use crate::publish::{Route, Wire};
use crate::server::ServerError;

/// How long a datagram may wait for a full socket. Only the PITCH thread waits with it.
const SEND_TIME: Duration = Duration::from_millis(20);

pub(super) struct Udp {
    /// Each with the host that it sends from.
    sockets: Vec<(IpAddr, UdpSocket)>,
    /// By feed, unit and whether it is a resend: which socket, and where to.
    routes: [Vec<[(usize, SocketAddr); 2]>; 2],
    status: Arc<Status>,
}

fn open(source: IpAddr, settings: &PitchSettings) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind((source, 0))?;
    socket.set_write_timeout(Some(SEND_TIME))?;
    let options = SockRef::from(&socket);
    options.set_send_buffer_size(4 << 20)?;
    if source.is_ipv6() {
        options.set_multicast_hops_v6(settings.ttl.into())?;
    } else {
        options.set_multicast_ttl_v4(settings.ttl.into())?;
        options.set_multicast_if_v4(&settings.interface.unwrap_or(Ipv4Addr::UNSPECIFIED))?;
    }
    Ok(socket)
}

impl Udp {
    pub(super) fn open(
        destinations: &Destinations,
        settings: &PitchSettings,
        status: Arc<Status>,
    ) -> Result<Self, ServerError> {
        let mut udp = Self { sockets: Vec::new(), routes: Default::default(), status };
        for (feed, units) in destinations.iter().enumerate() {
            for &[live, resend] in units {
                let routes = [udp.route(live, settings)?, udp.route(resend, settings)?];
                udp.routes[feed].push(routes);
            }
        }
        Ok(udp)
    }

    fn route(
        &mut self,
        address: SocketAddr,
        settings: &PitchSettings,
    ) -> Result<(usize, SocketAddr), ServerError> {
        let source = match address.ip() {
            host if host.is_loopback() => host,
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        };
        let known = self.sockets.iter().position(|(host, _)| *host == source);
        if known.is_none() {
            let socket =
                open(source, settings).map_err(|cause| ServerError::Publish { address, cause })?;
            self.sockets.push((source, socket));
        }
        Ok((known.unwrap_or(self.sockets.len() - 1), address))
    }

    fn is_to_be_dropped(&self, route: Route, datagram: &[u8]) -> bool {
        let Some(controls) = self.status.controls.as_ref().filter(|_| !route.is_resend) else {
            return false;
        };
        Datagram::read(datagram).is_ok_and(|it| it.header.count > 0 && it.header.sequence != 0)
            && controls.loss(route.feed, route.unit).takes()
    }
}

impl Wire for Udp {
    fn send(&mut self, route: Route, datagram: &[u8]) {
        let (socket, address) = self.routes[route.feed as usize][usize::from(route.unit) - 1]
            [usize::from(route.is_resend)];
        let is_sent = !self.is_to_be_dropped(route, datagram)
            && self.sockets[socket].1.send_to(datagram, address).is_ok();
        let counts = &self.status.pitch_counts;
        if is_sent { &counts.sent } else { &counts.unsent }.fetch_add(1, Relaxed);
    }
}
