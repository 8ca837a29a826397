//! The twelve bytes that begin every message.

use zerocopy::little_endian::{U16, U32};

use crate::wire::{Frame, layout};

layout! {
    /// The start of every message (2.1).
    Header, size 12 {
        0 start_of_message: [u8; 2],
        /// The message's size, less the two start bytes.
        2 message_length: U16,
        4 message_type: U16,
        6 matching_unit: u8,
        7 reserved: u8,
        8 sequence_number: U32,
    }
}

impl Header {
    /// The value of `start_of_message`.
    pub const START: [u8; 2] = [0xB0, 0xE3];

    /// The header of an unsequenced message of `size` bytes in all.
    #[inline]
    pub(crate) const fn new(message_type: u16, size: usize) -> Self {
        Self {
            start_of_message: Self::START,
            message_length: U16::new(Frame::length_of(size)),
            message_type: U16::new(message_type),
            matching_unit: 0,
            reserved: 0,
            sequence_number: U32::ZERO,
        }
    }
}
