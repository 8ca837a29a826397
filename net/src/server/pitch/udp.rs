//! PITCH's datagrams on their way out.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::socket::sockopt::UdpGsoSegment;
use nix::sys::socket::{getsockopt, setsockopt};
use socket2::SockRef;

use super::settings::{Destinations, PitchSettings};
use crate::admin::Status;
use crate::pitch::Datagram;
use crate::publish::{Route, Wire};
use crate::server::ServerError;

/// How long a datagram may wait for a full socket. Only the PITCH thread waits with it.
const SEND_TIME: Duration = Duration::from_millis(20);

struct Socket {
    /// The host that it sends from.
    source: IpAddr,
    socket: UdpSocket,
    /// Whether the kernel cuts a train into its datagrams, which costs a quarter as much.
    cuts_trains: bool,
}

impl Socket {
    /// Gives `None` if the route or its device turns out not to let the kernel cut trains.
    fn send(&mut self, bytes: &[u8], address: SocketAddr) -> Option<bool> {
        let Err(error) = self.socket.send_to(bytes, address) else { return Some(true) };
        let cause = Errno::from_raw(error.raw_os_error().unwrap_or(0));
        if !self.cuts_trains || ![Errno::EIO, Errno::EINVAL, Errno::EMSGSIZE].contains(&cause) {
            return Some(false);
        }
        self.cuts_trains = false;
        let _ = setsockopt(&self.socket, UdpGsoSegment, &0);
        None
    }
}

pub(super) struct Udp {
    sockets: Vec<Socket>,
    /// By feed, unit and whether it is a resend: which socket, and where to.
    routes: [Vec<[(usize, SocketAddr); 2]>; 2],
    status: Arc<Status>,
}

fn open(source: IpAddr, settings: &PitchSettings) -> io::Result<Socket> {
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
    let size = Datagram::LARGEST as i32;
    let cuts_trains = setsockopt(&socket, UdpGsoSegment, &size).is_ok()
        && getsockopt(&socket, UdpGsoSegment) == Ok(size);
    Ok(Socket { source, socket, cuts_trains })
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
        let known = self.sockets.iter().position(|it| it.source == source);
        if known.is_none() {
            let socket =
                open(source, settings).map_err(|cause| ServerError::Publish { address, cause })?;
            self.sockets.push(socket);
        }
        Ok((known.unwrap_or(self.sockets.len() - 1), address))
    }

    fn way(&mut self, route: Route) -> (&mut Socket, SocketAddr) {
        let (socket, address) = self.routes[route.feed as usize][usize::from(route.unit) - 1]
            [usize::from(route.is_resend)];
        (&mut self.sockets[socket], address)
    }

    fn count(&self, is_sent: bool, datagrams: usize) {
        let counts = &self.status.pitch_counts;
        if is_sent { &counts.sent } else { &counts.unsent }.fetch_add(datagrams as u64, Relaxed);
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
        if !self.status.hosted_units.contains(&route.unit) {
            return;
        } else if self.is_to_be_dropped(route, datagram) {
            return self.count(false, 1);
        }
        let (socket, address) = self.way(route);
        let is_sent = socket.send(datagram, address).or_else(|| socket.send(datagram, address));
        self.count(is_sent == Some(true), 1);
    }

    fn send_train(&mut self, route: Route, train: &[u8]) {
        // A test control may have to drop any one of them.
        let goes_whole =
            self.status.controls.is_none() && self.status.hosted_units.contains(&route.unit);
        let (socket, address) = self.way(route);
        let datagrams = train.chunks(Datagram::LARGEST);
        match (goes_whole && socket.cuts_trains).then(|| socket.send(train, address)).flatten() {
            Some(is_sent) => self.count(is_sent, datagrams.len()),
            None => datagrams.for_each(|datagram| self.send(route, datagram)),
        }
    }
}
