//! Framing what the exchange sends. Later editions may add fields and types (1.1.3), so both are
//! passed over.

use zerocopy::FromBytes;

use super::*;
use crate::wire::Frame;

/// A message from the exchange, borrowed from the stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is named for the struct that documents it")]
#[non_exhaustive]
pub enum FromExchange<'a> {
    LoginResponse(&'a LoginResponse, &'a [UnitPair]),
    ReplayComplete(&'a ReplayComplete),
    LogoutResponse(&'a LogoutResponse),
    ServerHeartbeat(&'a ServerHeartbeat),
    OrderAcknowledgment(&'a OrderAcknowledgment),
    OrderRejected(&'a OrderRejected),
    OrderModified(&'a OrderModified),
    OrderRestated(&'a OrderRestated),
    ModifyRejected(&'a ModifyRejected),
    OrderCancelled(&'a OrderCancelled),
    CancelRejected(&'a CancelRejected),
    OrderExecution(&'a OrderExecution),
    CarriedRestatement(&'a CarriedRestatement),
    DoneForDay(&'a DoneForDay),
    NewComplexInstrumentAccepted(&'a NewComplexInstrumentAccepted, &'a [LegEntry]),
    NewComplexInstrumentRejected(&'a NewComplexInstrumentRejected),
    CrossOrderAcknowledgment(&'a CrossOrderAcknowledgment, &'a [AcceptedAlloc]),
    CrossOrderRejected(&'a CrossOrderRejected),
    CrossOrderCancelled(&'a CrossOrderCancelled, &'a [CancelledAlloc]),
    QuoteUpdateAcknowledgment(&'a QuoteUpdateAcknowledgment, &'a [QuoteResultEntry]),
    QuoteUpdateRejected(&'a QuoteUpdateRejected),
    QuoteRestated(&'a QuoteRestated),
    QuoteCancelled(&'a QuoteCancelled),
    QuoteExecution(&'a QuoteExecution),
    MassCancelAcknowledgment(&'a MassCancelAcknowledgment),
    MassCancelRejected(&'a MassCancelRejected),
    PurgeAcknowledgment(&'a PurgeAcknowledgment),
    PurgeRejected(&'a PurgeRejected),
    PurgeNotification(&'a PurgeNotification),
    ResetRiskAcknowledgment(&'a ResetRiskAcknowledgment),
    /// A message of any other type, with the bytes after its header.
    Unknown(&'a Header, &'a [u8]),
}

impl<'a> FromExchange<'a> {
    /// The size in bytes of the largest message that a header can announce.
    pub const LARGEST: usize = Frame::LARGEST;

    /// Reads the message at the front of `stream`.
    #[inline]
    pub fn read(stream: &'a [u8]) -> Framed<Self> {
        let sizes = size_of::<Header>()..=Self::LARGEST;
        let Some(frame) = Frame::find(stream, Header::START, sizes)? else { return Ok(None) };
        let message = match frame.message_type {
            LoginResponse::TYPE => frame
                .counted(|fixed: &LoginResponse| fixed.number_of_units)?
                .map(|(fixed, entries)| Self::LoginResponse(fixed, entries)),
            ReplayComplete::TYPE => frame.leading()?.map(Self::ReplayComplete),
            LogoutResponse::TYPE => frame.leading()?.map(Self::LogoutResponse),
            ServerHeartbeat::TYPE => frame.leading()?.map(Self::ServerHeartbeat),
            OrderAcknowledgment::TYPE => frame.leading()?.map(Self::OrderAcknowledgment),
            OrderRejected::TYPE => frame.leading()?.map(Self::OrderRejected),
            OrderModified::TYPE => frame.leading()?.map(Self::OrderModified),
            OrderRestated::TYPE => frame.leading()?.map(Self::OrderRestated),
            ModifyRejected::TYPE => frame.leading()?.map(Self::ModifyRejected),
            OrderCancelled::TYPE => frame.leading()?.map(Self::OrderCancelled),
            CancelRejected::TYPE => frame.leading()?.map(Self::CancelRejected),
            OrderExecution::TYPE => frame.leading()?.map(Self::OrderExecution),
            CarriedRestatement::TYPE => frame.leading()?.map(Self::CarriedRestatement),
            DoneForDay::TYPE => frame.leading()?.map(Self::DoneForDay),
            NewComplexInstrumentAccepted::TYPE => frame
                .counted(|fixed: &NewComplexInstrumentAccepted| fixed.leg_cnt)?
                .map(|(fixed, entries)| Self::NewComplexInstrumentAccepted(fixed, entries)),
            NewComplexInstrumentRejected::TYPE => {
                frame.leading()?.map(Self::NewComplexInstrumentRejected)
            }
            CrossOrderAcknowledgment::TYPE => frame
                .counted(|fixed: &CrossOrderAcknowledgment| fixed.alloc_cnt)?
                .map(|(fixed, entries)| Self::CrossOrderAcknowledgment(fixed, entries)),
            CrossOrderRejected::TYPE => frame.leading()?.map(Self::CrossOrderRejected),
            CrossOrderCancelled::TYPE => frame
                .counted(|fixed: &CrossOrderCancelled| fixed.alloc_cnt)?
                .map(|(fixed, entries)| Self::CrossOrderCancelled(fixed, entries)),
            QuoteUpdateAcknowledgment::TYPE => frame
                .counted(|fixed: &QuoteUpdateAcknowledgment| fixed.quote_cnt)?
                .map(|(fixed, entries)| Self::QuoteUpdateAcknowledgment(fixed, entries)),
            QuoteUpdateRejected::TYPE => frame.leading()?.map(Self::QuoteUpdateRejected),
            QuoteRestated::TYPE => frame.leading()?.map(Self::QuoteRestated),
            QuoteCancelled::TYPE => frame.leading()?.map(Self::QuoteCancelled),
            QuoteExecution::TYPE => frame.leading()?.map(Self::QuoteExecution),
            MassCancelAcknowledgment::TYPE => frame.leading()?.map(Self::MassCancelAcknowledgment),
            MassCancelRejected::TYPE => frame.leading()?.map(Self::MassCancelRejected),
            PurgeAcknowledgment::TYPE => frame.leading()?.map(Self::PurgeAcknowledgment),
            PurgeRejected::TYPE => frame.leading()?.map(Self::PurgeRejected),
            PurgeNotification::TYPE => frame.leading()?.map(Self::PurgeNotification),
            ResetRiskAcknowledgment::TYPE => frame.leading()?.map(Self::ResetRiskAcknowledgment),
            _ => {
                let parts = frame.bytes.and_then(|bytes| Header::ref_from_prefix(bytes).ok());
                parts.map(|(header, body)| Self::Unknown(header, body))
            }
        };
        Ok(message.map(|message| (message, frame.size)))
    }

    /// Its header.
    #[inline]
    pub fn header(self) -> &'a Header {
        match self {
            Self::LoginResponse(message, _) => &message.header,
            Self::ReplayComplete(message) => &message.header,
            Self::LogoutResponse(message) => &message.header,
            Self::ServerHeartbeat(message) => &message.header,
            Self::OrderAcknowledgment(message) => &message.header,
            Self::OrderRejected(message) => &message.header,
            Self::OrderModified(message) => &message.header,
            Self::OrderRestated(message) => &message.header,
            Self::ModifyRejected(message) => &message.header,
            Self::OrderCancelled(message) => &message.header,
            Self::CancelRejected(message) => &message.header,
            Self::OrderExecution(message) => &message.header,
            Self::CarriedRestatement(message) => &message.header,
            Self::DoneForDay(message) => &message.header,
            Self::NewComplexInstrumentAccepted(message, _) => &message.header,
            Self::NewComplexInstrumentRejected(message) => &message.header,
            Self::CrossOrderAcknowledgment(message, _) => &message.header,
            Self::CrossOrderRejected(message) => &message.header,
            Self::CrossOrderCancelled(message, _) => &message.header,
            Self::QuoteUpdateAcknowledgment(message, _) => &message.header,
            Self::QuoteUpdateRejected(message) => &message.header,
            Self::QuoteRestated(message) => &message.header,
            Self::QuoteCancelled(message) => &message.header,
            Self::QuoteExecution(message) => &message.header,
            Self::MassCancelAcknowledgment(message) => &message.header,
            Self::MassCancelRejected(message) => &message.header,
            Self::PurgeAcknowledgment(message) => &message.header,
            Self::PurgeRejected(message) => &message.header,
            Self::PurgeNotification(message) => &message.header,
            Self::ResetRiskAcknowledgment(message) => &message.header,
            Self::Unknown(header, _) => header,
        }
    }
}
