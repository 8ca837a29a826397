//! A receiver of one PITCH address.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::time::Duration;

use socket2::{Domain, Socket, Type};

use super::ClientError;
use crate::pitch::Datagram;

/// The datagrams that come to one address, as they come.
#[derive(Debug)]
pub struct PitchReceiver {
    socket: UdpSocket,
    received: Vec<u8>,
}

impl PitchReceiver {
    /// Listens at the address to which a unit sends, and joins it if it is a multicast group.
    /// Each receive blocks for at most `timeout`.
    pub fn listen(address: SocketAddr, timeout: Duration) -> Result<Self, ClientError> {
        Self::listen_on(address, None, timeout)
    }

    pub(super) fn listen_on(
        address: SocketAddr,
        interface: Option<Ipv4Addr>,
        timeout: Duration,
    ) -> Result<Self, ClientError> {
        let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
        socket.set_reuse_address(address.ip().is_multicast())?;
        socket.set_recv_buffer_size(4 << 20)?;
        socket.bind(&address.into())?;
        match address.ip() {
            IpAddr::V4(group) if group.is_multicast() => {
                socket.join_multicast_v4(&group, &interface.unwrap_or(Ipv4Addr::UNSPECIFIED))?
            }
            IpAddr::V6(group) if group.is_multicast() => socket.join_multicast_v6(&group, 0)?,
            _ => {}
        }
        socket.set_read_timeout(Some(timeout))?;
        Ok(Self { socket: socket.into(), received: vec![0; u16::MAX.into()] })
    }

    /// The next datagram, which may be a heartbeat. It never allocates.
    ///
    /// If the [socket](Self::socket) is made non-blocking, having none is [`ClientError::TimedOut`].
    pub fn receive(&mut self) -> Result<Datagram<'_>, ClientError> {
        let size = self.socket.recv(&mut self.received)?;
        Ok(Datagram::read(&self.received[..size])?)
    }

    /// The socket.
    pub fn socket(&self) -> &UdpSocket {
        &self.socket
    }
}
