//! The responders' ear on the complex feed.

use std::net::SocketAddr;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use strikebook_engine::{AuctionId, SeriesId, Side};
use strikebook_net::client::{ClientError, PitchReceiver};
use strikebook_net::pitch::PitchMessage;

use crate::stream::Notice;

/// The most datagrams that one look takes from one unit, so that the schedule is soon looked at.
const DATAGRAMS: usize = 64;

/// A socket for each unit. With none, the responders have no feed.
#[derive(Debug, Default)]
pub(super) struct Feed(Vec<PitchReceiver>);

impl Feed {
    /// Listens at every unit's address, or says why the responders must do without.
    pub(super) fn listen(addresses: &[SocketAddr]) -> Result<Self, String> {
        if addresses.is_empty() {
            return Err("the server sends no complex feed (serve --pitch)".into());
        }
        let listen = |&address: &SocketAddr| {
            let open = || -> Result<_, ClientError> {
                let client = PitchReceiver::listen(address, Duration::from_secs(1))?;
                client.socket().set_nonblocking(true)?;
                Ok(client)
            };
            open()
                .map_err(|cause| format!("the complex feed cannot be heard at {address}: {cause}"))
        };
        addresses.iter().map(listen).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn is_heard(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn interests(&self) -> impl Iterator<Item = PollFd<'_>> {
        self.0.iter().map(|unit| PollFd::new(unit.socket(), PollFlags::IN))
    }

    /// Reads what has come. A datagram that is lost or bad is only an auction with no response.
    pub(super) fn receive(&mut self, mut heard: impl FnMut(Notice)) {
        for unit in &mut self.0 {
            for _ in 0..DATAGRAMS {
                let Ok(datagram) = unit.receive() else { break };
                datagram.messages().filter_map(notice).for_each(&mut heard);
            }
        }
    }
}

fn notice(message: PitchMessage<'_>) -> Option<Notice> {
    let PitchMessage::AuctionNotification(started) = message else { return None };
    Some(Notice {
        auction: AuctionId(started.auction_id.get()),
        strategy: SeriesId::from_symbol(&started.complex_instrument_id)?,
        side: if started.side == b'B' { Side::Buy } else { Side::Sell },
        quantity: started.quantity.get(),
    })
}
