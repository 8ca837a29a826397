//! Any message, read from its bytes.

use zerocopy::{FromBytes, IntoBytes};

use super::*;
use crate::wire::Shape;

/// An `M` from at least `least` bytes. The fields that it lacks are zero.
#[inline]
fn leading<M: Message>(frame: &[u8], least: usize) -> Option<M> {
    if let Ok((message, _)) = M::read_from_prefix(frame) {
        return Some(message);
    }
    let mut message = M::new();
    message.as_mut_bytes()[..frame.len()].copy_from_slice(frame);
    (frame.len() >= least).then_some(message)
}

macro_rules! messages {
    ($($name:ident $(from $least:literal)?,)*) => {
        /// A message of either feed, or of their recovery servers.
        ///
        /// Fields that a later edition adds are passed over. Those that an earlier one lacks, such
        /// as a trade's condition, are zero.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[expect(missing_docs, reason = "each variant is named for the struct that documents it")]
        #[non_exhaustive]
        pub enum PitchMessage<'a> {
            $($name($name),)*
            ComplexInstrumentDefinition(ComplexInstrumentDefinition, &'a [LegDefinition]),
            /// All the bytes of a message that has any other type, or is too short for its own.
            Unknown(&'a [u8]),
        }

        /// The layout of each message.
        pub const SHAPES: &[Shape] =
            &[$(Shape::of::<$name>(),)* Shape::of_group::<ComplexInstrumentDefinition>()];

        impl<'a> PitchMessage<'a> {
            /// Reads a message from all of its bytes.
            #[inline]
            pub fn read(frame: &'a [u8]) -> Self {
                let known = || match u16::from(*frame.get(1)?) {
                    $($name::TYPE => {
                        leading(frame, size_of::<$name>()$(.min($least))?).map(Self::$name)
                    })*
                    ComplexInstrumentDefinition::TYPE => {
                        let (fixed, rest) = ComplexInstrumentDefinition::read_from_prefix(frame).ok()?;
                        let legs = FromBytes::ref_from_prefix_with_elems(rest, fixed.leg_count.into());
                        Some(Self::ComplexInstrumentDefinition(fixed, legs.ok()?.0))
                    }
                    _ => None,
                };
                known().unwrap_or(Self::Unknown(frame))
            }

            /// Its bytes, but for any that were passed over.
            pub fn to_bytes(&self) -> Vec<u8> {
                let mut bytes = match self {
                    $(Self::$name(message) => message.as_bytes().to_vec(),)*
                    Self::ComplexInstrumentDefinition(fixed, legs) => {
                        [fixed.as_bytes(), legs.as_bytes()].concat()
                    }
                    Self::Unknown(frame) => return frame.to_vec(),
                };
                bytes.truncate(usize::from(bytes[0]).max(size_of::<Header>()));
                bytes[0] = bytes.len() as u8;
                bytes
            }
        }
    };
}

messages! {
    Time,
    TimeReference,
    UnitClear,
    TransactionBegin,
    TransactionEnd,
    EndOfSession,
    SymbolMapping,
    TradingStatus,
    WidthUpdate,
    AddOrderLong,
    AddOrderShort,
    AddOrderExpanded from 41,
    OrderExecuted from 26,
    OrderExecutedAtPrice from 38,
    ReduceSizeLong,
    ReduceSizeShort,
    ModifyOrderLong,
    ModifyOrderShort,
    DeleteOrder,
    TradeLong from 41,
    TradeShort from 33,
    TradeExpanded from 43,
    TradeBreak,
    OptionsAuctionUpdate,
    AuctionSummary,
    AuctionNotification,
    AuctionCancel,
    AuctionTrade,
    Login,
    LoginResponse,
    GapRequest,
    GapResponse,
    SpinImageAvailable,
    SpinRequest,
    SpinResponse,
    SpinFinished,
    InstrumentDefinitionRequest,
    InstrumentDefinitionResponse,
    InstrumentDefinitionFinished,
}
