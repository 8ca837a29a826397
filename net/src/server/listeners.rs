//! A server's TCP listeners.

use std::io;
use std::net::{SocketAddr, TcpListener};

use socket2::{Domain, Socket, Type};

use super::pitch::{Destinations, with_port};
use super::{Addresses, ServerError, Settings};
use crate::pitch::{Endpoints, Feed};
use crate::publish::Service;

/// They can outlive a server, so that the next takes up the connections that waited meanwhile.
#[derive(Debug)]
pub struct Listeners {
    pub(super) boe: TcpListener,
    pub(super) feed: TcpListener,
    pub(super) admin: TcpListener,
    pub(super) recovery: Vec<(TcpListener, Service)>,
}

fn listen(what: &'static str, address: SocketAddr) -> Result<TcpListener, ServerError> {
    let listen = || {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        socket.set_reuse_address(true)?;
        socket.bind(&address.into())?;
        socket.listen(1_024)?;
        socket.set_nonblocking(true)?;
        Ok(socket.into())
    };
    listen().map_err(|cause| ServerError::Listen { what, address, cause })
}

/// A listener for each of these, on the ports from `first` on, or with port 0 on free ones.
fn listen_from(
    first: SocketAddr,
    services: &[Service],
) -> Result<Vec<(TcpListener, Service)>, ServerError> {
    const WHAT: &str = "gap requests and spins";
    let listener = |(step, &service)| {
        let port = first.port().checked_add(if first.port() == 0 { 0 } else { step });
        let cause = || io::Error::other(format!("they need {} ports, up to 65535", services.len()));
        let port =
            port.ok_or_else(|| ServerError::Listen { what: WHAT, address: first, cause: cause() })?;
        Ok((listen(WHAT, with_port(first, port))?, service))
    };
    (0..).zip(services).map(listener).collect()
}

impl Listeners {
    pub(super) fn bind(
        settings: &Settings,
        destinations: &Destinations,
        hosted: &[u8],
    ) -> Result<Self, ServerError> {
        let boe = listen("BOE", settings.boe)?;
        let feed = listen("the away feed", settings.feed)?;
        let admin = listen("the admin routes", settings.admin)?;
        let mut services = Vec::new();
        for (feed, _) in Feed::BOTH.into_iter().zip(destinations).filter(|it| !it.1.is_empty()) {
            services.push(Service::Gaps(feed));
            services.extend(hosted.iter().map(|&unit| Service::Spins(feed, unit)));
        }
        let following = settings.boe.port().checked_add(3).filter(|_| settings.boe.port() != 0);
        let recovery = match settings.pitch.recovery {
            Some(first) => listen_from(first, &services)?,
            None => listen_from(with_port(settings.boe, following.unwrap_or(0)), &services)
                .or_else(|cause| {
                    tracing::warn!(
                        "{cause}, so they take free ports: pitch_recovery can fix others"
                    );
                    listen_from(with_port(settings.boe, 0), &services)
                })?,
        };
        Ok(Self { boe, feed, admin, recovery })
    }

    pub(super) fn try_clone(&self) -> io::Result<Self> {
        let clone = |(listener, service): &(TcpListener, _)| Ok((listener.try_clone()?, *service));
        Ok(Self {
            boe: self.boe.try_clone()?,
            feed: self.feed.try_clone()?,
            admin: self.admin.try_clone()?,
            recovery: self.recovery.iter().map(clone).collect::<io::Result<_>>()?,
        })
    }

    pub(super) fn addresses(&self) -> io::Result<Addresses> {
        let (boe, feed) = (self.boe.local_addr()?, self.feed.local_addr()?);
        Ok(Addresses { boe, feed, admin: self.admin.local_addr()? })
    }

    pub(super) fn endpoints(&self, destinations: &Destinations) -> io::Result<Vec<Endpoints>> {
        let (mut all, mut gap) = (Vec::new(), self.boe.local_addr()?);
        for (listener, service) in &self.recovery {
            match *service {
                Service::Gaps(_) => gap = listener.local_addr()?,
                Service::Spins(feed, unit) => {
                    let udp = destinations[feed as usize][usize::from(unit) - 1];
                    all.push(Endpoints::new(feed, unit, udp, [gap, listener.local_addr()?]));
                }
            }
        }
        Ok(all)
    }
}
