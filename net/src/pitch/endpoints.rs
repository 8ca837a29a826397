//! The two feeds, and where a unit's can be had.

use std::net::{Ipv4Addr, SocketAddr};

use serde::{Deserialize, Serialize};

/// One of the two feeds. They use the same message types and unit numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Feed {
    /// Multicast PITCH: the books of series.
    Depth = 0,
    /// Complex PITCH: the books and auctions of strategies.
    Complex = 1,
}

impl Feed {
    pub(crate) const BOTH: [Self; 2] = [Self::Depth, Self::Complex];

    /// A short price in price units.
    #[inline]
    pub(crate) fn widen(self, cents: u16) -> i64 {
        100 * if self == Self::Complex { i64::from(cents as i16) } else { cents.into() }
    }

    /// The short form of a price, if it has one.
    #[inline(always)]
    pub(crate) fn shorten(self, units: i64) -> Option<u16> {
        Some((units / 100) as u16).filter(|&cents| self.widen(cents) == units)
    }
}

/// The addresses of one unit of one feed, as a server lists them under `pitch_units`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Endpoints {
    /// The feed.
    pub feed: Feed,
    /// The unit, from 1.
    pub unit: u8,
    /// Where its datagrams go.
    pub live: SocketAddr,
    /// Where those that are asked for again go.
    pub resend: SocketAddr,
    /// The feed's gap request proxy.
    pub gap: SocketAddr,
    /// The unit's spin server.
    pub spin: SocketAddr,
    /// The interface on which a receiver joins an IPv4 group. By default the system chooses.
    #[serde(skip)]
    pub interface: Option<Ipv4Addr>,
}

impl Endpoints {
    /// From the UDP addresses `[live, resend]` and the TCP ones `[gap, spin]`.
    pub fn new(feed: Feed, unit: u8, udp: [SocketAddr; 2], tcp: [SocketAddr; 2]) -> Self {
        let ([live, resend], [gap, spin]) = (udp, tcp);
        Self { feed, unit, live, resend, gap, spin, interface: None }
    }
}
