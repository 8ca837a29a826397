//! Framing what a member sends. It is strict, as section 2.1.1 requires.

use zerocopy::little_endian::U16;

use super::*;
use crate::wire::Frame;

/// A message from a member, borrowed from the stream.
///
/// The entries of a group are all that its length holds. Its count field may disagree: that is for
/// the session to reject, since the stream can still be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is named for the struct that documents it")]
#[non_exhaustive]
pub enum FromMember<'a> {
    LoginRequest(&'a LoginRequest, &'a [UnitPair]),
    LogoutRequest(&'a LogoutRequest),
    ClientHeartbeat(&'a ClientHeartbeat),
    NewOrder(&'a NewOrder),
    NewOrderShort(&'a NewOrderShort),
    NewComplexInstrument(&'a NewComplexInstrument, &'a [LegEntry]),
    NewComplexOrder(&'a NewComplexOrder, &'a [u8]),
    NewComplexOrderShort(&'a NewComplexOrderShort, &'a [u8]),
    /// With the bytes of both its groups, which [`NewOrderCrossMultileg::allocs`] reads.
    NewOrderCrossMultileg(&'a NewOrderCrossMultileg, &'a [u8]),
    CancelOrder(&'a CancelOrder),
    ModifyOrder(&'a ModifyOrder),
    QuoteUpdate(&'a QuoteUpdate, &'a [QuoteEntry]),
    QuoteUpdateShort(&'a QuoteUpdateShort, &'a [QuoteEntryShort]),
    MassCancelOrder(&'a MassCancelOrder),
    PurgeOrders(&'a PurgeOrders, &'a [U16]),
    ResetRisk(&'a ResetRisk),
}

impl<'a> FromMember<'a> {
    /// The size in bytes of the largest message: a long Quote Update with 255 entries.
    pub const LARGEST: usize = size_of::<QuoteUpdate>() + 255 * size_of::<QuoteEntry>();

    /// Reads the message at the front of `stream`.
    ///
    /// A bad start, length or type is an error once its own two bytes have arrived.
    #[inline]
    pub fn read(stream: &'a [u8]) -> Framed<Self> {
        let sizes = size_of::<Header>()..=Self::LARGEST;
        let Some(frame) = Frame::find(stream, Header::START, sizes)? else { return Ok(None) };
        let message = match frame.message_type {
            LoginRequest::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::LoginRequest(fixed, entries))
            }
            LogoutRequest::TYPE => frame.exact()?.map(Self::LogoutRequest),
            ClientHeartbeat::TYPE => frame.exact()?.map(Self::ClientHeartbeat),
            NewOrder::TYPE => frame.exact()?.map(Self::NewOrder),
            NewOrderShort::TYPE => frame.exact()?.map(Self::NewOrderShort),
            NewComplexInstrument::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::NewComplexInstrument(fixed, entries))
            }
            NewComplexOrder::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::NewComplexOrder(fixed, entries))
            }
            NewComplexOrderShort::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::NewComplexOrderShort(fixed, entries))
            }
            NewOrderCrossMultileg::TYPE => {
                frame.with_rest()?.map(|(fixed, rest)| Self::NewOrderCrossMultileg(fixed, rest))
            }
            CancelOrder::TYPE => frame.exact()?.map(Self::CancelOrder),
            ModifyOrder::TYPE => frame.exact()?.map(Self::ModifyOrder),
            QuoteUpdate::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::QuoteUpdate(fixed, entries))
            }
            QuoteUpdateShort::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::QuoteUpdateShort(fixed, entries))
            }
            MassCancelOrder::TYPE => frame.exact()?.map(Self::MassCancelOrder),
            PurgeOrders::TYPE => {
                frame.filled(0)?.map(|(fixed, entries)| Self::PurgeOrders(fixed, entries))
            }
            ResetRisk::TYPE => frame.exact()?.map(Self::ResetRisk),
            other => return Err(refusal(other)),
        };
        Ok(message.map(|message| (message, frame.size)))
    }

    /// Its header.
    #[inline]
    pub fn header(self) -> &'a Header {
        match self {
            Self::LoginRequest(message, _) => &message.header,
            Self::LogoutRequest(message) => &message.header,
            Self::ClientHeartbeat(message) => &message.header,
            Self::NewOrder(message) => &message.header,
            Self::NewOrderShort(message) => &message.header,
            Self::NewComplexInstrument(message, _) => &message.header,
            Self::NewComplexOrder(message, _) => &message.header,
            Self::NewComplexOrderShort(message, _) => &message.header,
            Self::NewOrderCrossMultileg(message, _) => &message.header,
            Self::CancelOrder(message) => &message.header,
            Self::ModifyOrder(message) => &message.header,
            Self::QuoteUpdate(message, _) => &message.header,
            Self::QuoteUpdateShort(message, _) => &message.header,
            Self::MassCancelOrder(message) => &message.header,
            Self::PurgeOrders(message, _) => &message.header,
            Self::ResetRisk(message) => &message.header,
        }
    }
}

/// Tells the rest of section 7.1's types from those that do not exist.
#[cold]
fn refusal(message_type: u16) -> FrameError {
    let name = match message_type {
        0x07D3 => "New Order Cross",
        0x07D4 => "New Order Cross Short",
        _ => return FrameError::UnknownType(message_type),
    };
    FrameError::UnsupportedType { message_type, name }
}
