//! A datagram that is being filled.

use arrayvec::ArrayVec;
use zerocopy::{FromBytes, IntoBytes};

use crate::pitch::{
    Datagram, Feed, Message, ModifyOrderLong, ModifyOrderShort, UnitHeader, frames,
};

/// What a Modify Order gains in its long form.
const GAIN: usize = size_of::<ModifyOrderLong>() - size_of::<ModifyOrderShort>();

/// The most messages that are put off to the next datagram, to give one the exact size.
const PUT_OFF: usize = 12;

pub(super) struct Packet {
    bytes: [u8; Datagram::LARGEST],
    length: usize,
    count: u8,
}

impl Packet {
    pub(super) const HEADER: usize = size_of::<UnitHeader>();

    pub(super) fn new() -> Self {
        Self { bytes: [0; Datagram::LARGEST], length: Self::HEADER, count: 0 }
    }

    pub(super) fn count(&self) -> u8 {
        self.count
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// No message is so short that a datagram holds more than its count can say.
    #[inline(always)]
    pub(super) fn fits(&self, size: usize) -> bool {
        self.length + size <= Datagram::LARGEST
    }

    #[inline(always)]
    pub(super) fn push(&mut self, head: &[u8], tail: &[u8]) {
        let place = &mut self.bytes[self.length..][..head.len() + tail.len()];
        place[..head.len()].copy_from_slice(head);
        place[head.len()..].copy_from_slice(tail);
        (self.length, self.count) = (self.length + place.len(), self.count + 1);
    }

    /// Gives the whole datagram, and begins the next.
    pub(super) fn seal(&mut self, unit: u8, sequence: u32) -> &[u8] {
        let (length, count) = (self.length, self.count);
        let header =
            UnitHeader { length: (length as u16).into(), count, unit, sequence: sequence.into() };
        self.bytes[..Self::HEADER].copy_from_slice(header.as_bytes());
        (self.length, self.count) = (Self::HEADER, 0);
        &self.bytes[..length]
    }

    /// Adds a full datagram to `train`, and begins the next. It says how many messages went.
    ///
    /// The kernel takes a run of datagrams at once only if they have one size. So if it can, this
    /// gives it exactly the largest: it keeps a few messages back, and writes the last few Modify
    /// Orders in their long form.
    pub(super) fn seal_full(
        &mut self,
        feed: Feed,
        unit: u8,
        sequence: u32,
        train: &mut Vec<u8>,
    ) -> u8 {
        let Some((count, lengthened, kept)) = self.exact_fit() else {
            let count = self.count;
            train.extend_from_slice(self.seal(unit, sequence));
            return count;
        };
        let length = (Datagram::LARGEST as u16).into();
        train.extend_from_slice(
            UnitHeader { length, count, unit, sequence: sequence.into() }.as_bytes(),
        );
        train.extend_from_slice(&self.bytes[Self::HEADER..lengthened]);
        for frame in frames(&self.bytes[lengthened..kept]) {
            match ModifyOrderShort::ref_from_bytes(frame).ok().filter(|_| is_short_modify(frame)) {
                Some(short) => train.extend_from_slice(long_form(feed, short).as_bytes()),
                None => train.extend_from_slice(frame),
            }
        }
        self.bytes.copy_within(kept..self.length, Self::HEADER);
        (self.length, self.count) = (Self::HEADER + self.length - kept, self.count - count);
        count
    }

    /// How many messages go, where those to be lengthened begin, and where those to be kept do.
    fn exact_fit(&self) -> Option<(u8, usize, usize)> {
        let mut starts = ArrayVec::<u16, 256>::new();
        let mut start = Self::HEADER;
        for _ in 0..=self.count {
            starts.push(start as u16);
            start += self.bytes.get(start).map_or(0, |&size| usize::from(size));
        }
        (1..starts.len()).rev().take(PUT_OFF).find_map(|count| {
            let kept = usize::from(starts[count]);
            let room = Some(Datagram::LARGEST - kept).filter(|room| room % GAIN == 0)?;
            let earlier = starts[..count].iter().rev().map(|&start| usize::from(start));
            let shorts = earlier.filter(|&start| is_short_modify(&self.bytes[start..]));
            Some((count as u8, std::iter::once(kept).chain(shorts).nth(room / GAIN)?, kept))
        })
    }
}

fn is_short_modify(frame: &[u8]) -> bool {
    u16::from(frame[1]) == ModifyOrderShort::TYPE
}

fn long_form(feed: Feed, short: &ModifyOrderShort) -> ModifyOrderLong {
    ModifyOrderLong {
        time_offset: short.time_offset,
        order_id: short.order_id,
        quantity: u32::from(short.quantity.get()).into(),
        price: feed.widen(short.price.get()).into(),
        flags: short.flags,
        ..Message::new()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::pitch::{DeleteOrder, PitchMessage};

    /// An order id, and for a modify its price.
    fn meaning(message: PitchMessage<'_>) -> (u64, Option<i64>) {
        match message {
            PitchMessage::ModifyOrderShort(it) => {
                (it.order_id.get(), Some(i64::from(it.price.get() as i16) * 100))
            }
            PitchMessage::ModifyOrderLong(it) => (it.order_id.get(), Some(it.price.get())),
            PitchMessage::DeleteOrder(it) => (it.order_id.get(), None),
            other => panic!("unexpected {other:?}"),
        }
    }

    #[test]
    fn full_datagrams_say_the_same_and_have_one_size_if_modifies_are_common() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for (modifies, least_exact) in [(0, 0), (10, 0), (90, 90), (100, 100)] {
            let (mut packet, mut sent, mut received) = (Packet::new(), Vec::new(), Vec::new());
            let (mut datagrams, mut exact) = (0, 0);
            while datagrams < 100 {
                let (order_id, price) = ((sent.len() as u64).into(), random.random::<u16>().into());
                let modify = ModifyOrderShort { order_id, price, ..Message::new() };
                let delete = DeleteOrder { order_id, ..Message::new() };
                let frame = if random.random_ratio(modifies, 100) {
                    modify.as_bytes()
                } else {
                    delete.as_bytes()
                };
                if !packet.fits(frame.len()) {
                    let mut bytes = Vec::new();
                    let count = packet.seal_full(Feed::Complex, 1, 1, &mut bytes);
                    let datagram = Datagram::read(&bytes).unwrap();
                    assert!(datagram.header.count == count && bytes.len() <= Datagram::LARGEST);
                    received.extend(datagram.messages().map(meaning));
                    (datagrams, exact) =
                        (datagrams + 1, exact + u32::from(bytes.len() == Datagram::LARGEST));
                }
                packet.push(frame, &[]);
                sent.push(meaning(PitchMessage::read(frame)));
            }
            received.extend(Datagram::read(packet.seal(1, 1)).unwrap().messages().map(meaning));
            assert_eq!(received, sent);
            assert!(exact >= least_exact, "{exact} with {modifies}% modifies");
        }
    }
}
