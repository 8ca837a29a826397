//! Spins: a unit's books as they were after some message, or its instruments.
//!
//! A spin is copied out at once, into room that all share, and then put in order and encoded as
//! fast as its member reads.

use std::collections::VecDeque;
use std::ops::Range;

use strikebook_shards::{SeriesId, SetupError};
use zerocopy::IntoBytes;
use zerocopy::little_endian::U32;

use super::mirror::Entry;
use super::orders::add_order;
use super::packet::Packet;
use super::{Listings, Publisher, Wire};
use crate::pitch::Feed;

/// How many of a unit's images are kept: ten seconds' worth, and those of logins between them.
const IMAGES: usize = 32;

/// The most bytes of any message in a spin: the definition of a strategy with every leg.
const LARGEST: usize = 233;

/// A unit's books at a moment.
#[derive(Debug, Clone, Copy)]
pub(super) struct Image {
    /// The position of the last message that it reflects.
    pub(super) position: u64,
    moment: u64,
    second: u64,
}

/// What is still to be sent of one spin.
#[derive(Debug)]
pub(super) struct Spin {
    feed: Feed,
    /// A heap in the shared room, with the lowest turn first.
    entries: Range<usize>,
    /// How many orders, or instruments, it has in all.
    pub(super) count: u32,
    /// The second of the Time that it has yet to begin with.
    second: Option<u64>,
}

pub(super) struct Spins {
    /// By feed and unit number, oldest first.
    images: [Vec<VecDeque<Image>>; 2],
    /// Its pages are touched as spins need them.
    room: Vec<Entry>,
    under_way: usize,
}

impl Spins {
    pub(super) fn new(publisher: &Publisher<impl Wire>) -> Result<Self, SetupError> {
        let mut room = Vec::new();
        room.try_reserve_exact(publisher.spin_room)
            .map_err(|_| SetupError::OutOfMemory("spins"))?;
        let units = |feed| 0..=publisher.channels.units(feed);
        let images =
            Feed::BOTH.map(|feed| units(feed).map(|_| VecDeque::with_capacity(IMAGES)).collect());
        Ok(Self { images, room, under_way: 0 })
    }

    /// Makes a unit's present books one of its images.
    pub(super) fn take_image(
        &mut self,
        publisher: &Publisher<impl Wire>,
        (feed, unit): (Feed, u8),
    ) -> Image {
        let channel = publisher.channels.get(feed, unit).expect("a spin server has a unit");
        let image = Image {
            position: channel.latest(),
            moment: publisher.mirror.moment(),
            second: channel.second(),
        };
        let images = &mut self.images[feed as usize][usize::from(unit)];
        images.pop_back_if(|last| last.position == image.position);
        if images.len() == IMAGES {
            images.pop_front();
        }
        images.push_back(image);
        image
    }

    /// The oldest image that is no older than `position`, or else the present.
    fn find(
        &mut self,
        publisher: &Publisher<impl Wire>,
        (feed, unit): (Feed, u8),
        position: u64,
    ) -> Image {
        let fits =
            |image: &&Image| image.position >= position && publisher.mirror.remembers(image.moment);
        let found = self.images[feed as usize][usize::from(unit)].iter().find(fits).copied();
        found.unwrap_or_else(|| self.take_image(publisher, (feed, unit)))
    }

    /// Begins a spin of the books, unless it must wait for others to make room.
    pub(super) fn of_books(
        &mut self,
        publisher: &mut Publisher<impl Wire>,
        home: (Feed, u8),
        position: u64,
    ) -> Option<(Image, Spin)> {
        let image = self.find(publisher, home, position);
        let Publisher { mirror, channels, .. } = publisher;
        let mut spin = self.gather(home.0, |keep| {
            let mut orders = 0;
            mirror.recall(image.moment, |mut entry| {
                if channels.home(entry.book()) == home {
                    // Statuses go first.
                    entry.turn *= u64::from(entry.size > 0);
                    orders += u32::from(entry.size > 0);
                    keep(entry);
                }
            });
            orders
        })?;
        spin.second = (image.position > 0).then_some(image.second);
        Some((image, spin))
    }

    /// The same for a spin of the instruments.
    pub(super) fn of_instruments(
        &mut self,
        publisher: &Publisher<impl Wire>,
        (feed, unit): (Feed, u8),
        listings: &impl Listings,
    ) -> Option<Spin> {
        let is_ours = |book| publisher.channels.home(book).1 == unit;
        let classes = publisher.instruments.classes().filter(|&it| is_ours(SeriesId::new(it, 0)));
        let series = classes.flat_map(|class| {
            let all = (0..).map(move |index| SeriesId::new(class, index));
            all.take_while(|&it| listings.osi(it).is_some()).map(|series| (0, series))
        });
        let strategies = publisher.instruments.strategies();
        let strategies = strategies.filter(|&(_, it)| feed == Feed::Complex && is_ours(it));
        self.gather(feed, |keep| {
            series.chain(strategies).fold(0, |count, (slot, book)| {
                let mut entry = Entry::of(book);
                (entry.id, entry.turn) = (slot as u64, count.into());
                keep(entry);
                count + 1
            })
        })
    }

    fn gather(
        &mut self,
        feed: Feed,
        fill: impl FnOnce(&mut dyn FnMut(Entry)) -> u32,
    ) -> Option<Spin> {
        let (start, mut fits) = (self.room.len(), true);
        let count = fill(&mut |entry| {
            fits &= self.room.len() < self.room.capacity();
            self.room.extend(fits.then_some(entry));
        });
        if !fits {
            self.room.truncate(start);
            return None;
        }
        let heap = &mut self.room[start..];
        (0..heap.len() / 2).rev().for_each(|parent| sink(heap, parent));
        self.under_way += 1;
        Some(Spin { feed, entries: start..self.room.len(), count, second: None })
    }

    /// Fills a datagram with a spin's next messages, and says whether there were any.
    pub(super) fn fill(
        &mut self,
        spin: &mut Spin,
        packet: &mut Packet,
        publisher: &Publisher<impl Wire>,
        listings: &impl Listings,
    ) -> bool {
        if let Some(second) = spin.second.take() {
            packet.push(publisher.channels.time_message(second).as_bytes(), &[]);
        }
        while !spin.entries.is_empty() && packet.fits(LARGEST) {
            let heap = &mut self.room[spin.entries.clone()];
            let (entry, last) = (heap[0], heap.len() - 1);
            heap[0] = heap[last];
            sink(&mut heap[..last], 0);
            spin.entries.end -= 1;
            let (book, instruments) = (entry.book(), &publisher.instruments);
            if entry.size > 0 {
                add_order(spin.feed, &entry, U32::ZERO, |bytes| packet.push(bytes, &[]));
            } else if let Some(standing) = entry.standing {
                packet.push(standing.message(book, U32::ZERO).as_bytes(), &[]);
            } else if let Some(mapping) = instruments.mapping(book, listings) {
                packet.push(mapping.as_bytes(), &[]);
            } else if let Some((strategy, fixed, legs)) = instruments.definition(entry.id as usize)
                && strategy == book
            {
                packet.push(fixed.as_bytes(), legs);
            }
        }
        !packet.is_empty()
    }

    /// Gives up a spin's room.
    pub(super) fn end(&mut self, _: Spin) {
        self.under_way -= 1;
        if self.under_way == 0 {
            self.room.clear();
        }
    }

    /// Whether a spin that found no room would find more now.
    pub(super) fn is_idle(&self) -> bool {
        self.under_way == 0
    }
}

/// Moves an entry down a heap until neither child has a lower turn.
fn sink(heap: &mut [Entry], mut parent: usize) {
    let children = |parent: usize, length: usize| 2 * parent + 1..length.min(2 * parent + 3);
    while let Some(child) = children(parent, heap.len()).min_by_key(|&child| heap[child].turn)
        && heap[child].turn < heap[parent].turn
    {
        heap.swap(parent, child);
        parent = child;
    }
}
