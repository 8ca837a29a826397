//! The auctions of complex orders as messages.

use strikebook_shards::{AuctionKind, Change, Side};

use super::Wire;
use super::channel::Channels;
use crate::pitch::{self, Message, spaced};

/// Publishes a change, if it is about an auction.
pub(super) fn publish(change: &Change, channels: &mut Channels<impl Wire>) {
    match *change {
        Change::AuctionStarted {
            id,
            strategy,
            ends,
            side,
            price,
            size,
            kind,
            is_customer,
            all_or_none,
        } => {
            let end_offset =
                ends.0.saturating_sub(channels.time().0) + u64::from(channels.offset().get());
            channels.publish(strategy, |time_offset| pitch::AuctionNotification {
                time_offset,
                complex_instrument_id: strategy.symbol(),
                auction_id: id.0.into(),
                auction_type: match kind {
                    AuctionKind::Aim => b'B',
                    AuctionKind::Sam => b'S',
                    _ if all_or_none => b'O',
                    _ => b'C',
                },
                side: if side == Side::Buy { b'B' } else { b'S' },
                price: price.units().into(),
                quantity: size.into(),
                customer_indicator: if is_customer { b'C' } else { b'N' },
                participant_id: spaced(""),
                auction_end_offset: u32::try_from(end_offset).unwrap_or(u32::MAX).into(),
                client_id: spaced(""),
                ..Message::new()
            });
        }
        Change::AuctionTraded { auction, strategy, id, price, size } => {
            channels.publish(strategy, |time_offset| pitch::AuctionTrade {
                time_offset,
                auction_id: auction.0.into(),
                execution_id: id.0.into(),
                price: price.units().into(),
                quantity: size.into(),
                ..Message::new()
            });
        }
        Change::AuctionCancelled { auction, strategy } => {
            let auction_id = auction.0.into();
            let cancel =
                |time_offset| pitch::AuctionCancel { time_offset, auction_id, ..Message::new() };
            channels.publish(strategy, cancel);
        }
        _ => {}
    }
}
