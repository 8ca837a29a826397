//! One TCP connection to a gap request proxy or a spin server.

use std::net::IpAddr;

use strikebook_shards::Time;
use zerocopy::IntoBytes;

use super::Service;
use crate::pitch::{Message, UnitHeader};
use crate::publish::spins::Spin;

/// Half of it holds the answers to the largest request, so a spin fills only the other half.
const OUTPUT_BYTES: usize = 32 * 1_024;

/// What a spin server is doing for a member.
#[derive(Debug)]
pub(super) enum Task {
    None,
    /// It has asked for an image that is yet to be taken.
    Ahead(u32),
    /// It has asked for the books as of this number, or with none for the instruments.
    Asked {
        sequence: Option<u32>,
        needs_room: bool,
    },
    Spinning(Option<u32>, Spin),
}

#[derive(Debug)]
pub(super) struct Peer {
    pub(super) service: Service,
    pub(super) address: IpAddr,
    /// Its place in the directory, once it has logged in.
    pub(super) login: Option<usize>,
    pub(super) task: Task,
    /// Nothing more is read, and it is closed once its output is written.
    pub(super) is_ending: bool,
    /// When it last sent something. Before its login, when it came.
    pub(super) heard: Time,
    /// When its socket last took something.
    pub(super) wrote: Time,
    pub(super) output: Vec<u8>,
}

impl Peer {
    pub(super) fn buffer() -> Vec<u8> {
        Vec::with_capacity(OUTPUT_BYTES)
    }

    pub(super) fn new(service: Service, address: IpAddr, now: Time, output: Vec<u8>) -> Self {
        let (heard, wrote) = (now, now);
        Self {
            service,
            address,
            login: None,
            task: Task::None,
            is_ending: false,
            heard,
            wrote,
            output,
        }
    }

    /// Whether it has room for more than answers.
    pub(super) fn has_room(&self) -> bool {
        self.output.len() < OUTPUT_BYTES / 2
    }

    pub(super) fn send(&mut self, message: impl Message) {
        self.output.extend(UnitHeader::unsequenced(1, size_of_val(&message)).as_bytes());
        self.output.extend(message.as_bytes());
    }

    pub(super) fn heartbeat(&mut self) {
        self.output.extend(UnitHeader::unsequenced(0, 0).as_bytes());
    }
}
