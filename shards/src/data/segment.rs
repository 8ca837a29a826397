//! The format of a journal's segments, which `docs/journal.md` gives. All of it is 8-byte words.

use std::path::Path;
use std::sync::Arc;

use strikebook_engine::Time;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::disk::{Disk, Output};
use super::error::Tried;
use super::files::SegmentName;
use super::{DataError, Durability};

const VERSION: u32 = 1;
const MAGIC: [u8; 8] = *b"SBJOURNL";
const FRAME_MARK: [u8; 4] = *b"\xF5SBF";

/// The most words in a frame.
pub(super) const FRAME_WORDS: usize = 1 << 17;

#[derive(PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct SegmentHead {
    magic: [u8; 8],
    version: u32,
    run: u32,
    shard: u32,
    number: u32,
}

impl SegmentHead {
    pub(super) const BYTES: u64 = size_of::<Self>() as u64;

    fn of(SegmentName { run, shard, number }: SegmentName) -> Self {
        Self { magic: MAGIC, version: VERSION, run, shard, number }
    }

    /// Checks that `bytes` begin the segment of this name.
    pub(super) fn check(bytes: &[u8], name: SegmentName, path: &Path) -> Result<(), DataError> {
        let head = Self::read_from_prefix(bytes).ok().filter(|(head, _)| head.magic == MAGIC);
        let (head, _) =
            head.ok_or_else(|| DataError::damaged(path, "it does not begin as a journal does"))?;
        DataError::check_version(path, "format", head.version, VERSION)?;
        let is_its_own = head == Self::of(name);
        is_its_own
            .then_some(())
            .ok_or_else(|| DataError::damaged(path, "its head does not fit its name"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Batches = 1,
    /// The journal goes on in the next segment.
    Next = 2,
    /// Its run is over.
    End = 3,
}

/// One write, which is whole or else counts for nothing.
#[derive(Debug, Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(super) struct FrameHead {
    mark: [u8; 4],
    /// The CRC-32 of all that follows it in the frame.
    checksum: u32,
    kind: u32,
    /// With its head.
    pub(super) words: u32,
    /// How many commands came before it in its run.
    pub(super) before: u64,
}

impl FrameHead {
    pub(super) const WORDS: usize = size_of::<Self>() / 8;

    /// Writes the head of a frame whose other words are in place.
    pub(super) fn seal(frame: &mut [u64], kind: Kind, before: u64) {
        let head = Self {
            mark: FRAME_MARK,
            checksum: 0,
            kind: kind as u32,
            words: frame.len() as u32,
            before,
        };
        frame[..Self::WORDS].as_mut_bytes().copy_from_slice(head.as_bytes());
        let checksum = crc32fast::hash(frame[1..].as_bytes());
        frame[0].as_mut_bytes()[4..].copy_from_slice(checksum.as_bytes());
    }

    /// The head that `words` begin with, whether or not its frame is whole.
    pub(super) fn peek(words: &[u64]) -> Option<(Self, Kind)> {
        let (head, _) = Self::read_from_prefix(words.as_bytes()).ok()?;
        let kind = [Kind::Batches, Kind::Next, Kind::End]
            .into_iter()
            .find(|&it| it as u32 == head.kind)?;
        let is_sized = (Self::WORDS..=FRAME_WORDS).contains(&(head.words as usize));
        (is_sized && head.mark == FRAME_MARK).then_some((head, kind))
    }

    /// The frame that `words` begin with, if there is a whole one.
    pub(super) fn find(words: &[u64]) -> Option<(Self, Kind)> {
        let (head, kind) = Self::peek(words)?;
        let frame = words.get(..head.words as usize)?;
        (crc32fast::hash(frame[1..].as_bytes()) == head.checksum).then_some((head, kind))
    }
}

/// What a shard took from one ring at once. Its records follow.
#[derive(Debug, Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(super) struct BatchHead {
    pub(super) record_words: u32,
    pub(super) commands: u32,
    pub(super) time: Time,
    /// The digest of all the shard's events before it in its run.
    pub(super) digest: u64,
}

impl BatchHead {
    pub(super) const WORDS: usize = size_of::<Self>() / 8;

    /// Splits `words` into batches, and stops at one that is cut short.
    pub(super) fn split(mut words: &[u64]) -> impl Iterator<Item = (Self, &[u64])> {
        std::iter::from_fn(move || {
            let (head, _) = Self::read_from_prefix(words.as_bytes()).ok()?;
            let records;
            (records, words) = words[Self::WORDS..].split_at_checked(head.record_words as usize)?;
            Some((head, records))
        })
    }
}

/// Makes an empty segment with all its room, so that no later write finds the disk full.
pub(super) fn create(
    disk: &Arc<dyn Disk>,
    folder: &Path,
    name: SegmentName,
    bytes: u64,
    durability: Durability,
) -> Result<Output, DataError> {
    Output::create(disk, name.path(folder), |output| {
        output.write(SegmentHead::of(name).as_bytes())?;
        let flags = rustix::fs::FallocateFlags::empty();
        // A sync of blocks that have never been written must also record that they now are.
        if durability == Durability::Sync
            || rustix::fs::fallocate(&output.file, flags, 0, bytes).is_err()
        {
            let zeros = vec![0; 1 << 18];
            while output.offset < bytes {
                output.write(&zeros[..zeros.len().min((bytes - output.offset) as usize)])?;
                // A long flush would hold up the journal's own.
                output.sync()?;
            }
        }
        output.offset = SegmentHead::BYTES;
        Ok(())
    })
}

/// Writes a frame that has no batches.
pub(super) fn mark(output: &mut Output, kind: Kind, before: u64) -> Result<(), DataError> {
    let mut frame = [0; FrameHead::WORDS];
    FrameHead::seal(&mut frame, kind, before);
    output.write(frame.as_bytes())
}

/// Ends a run's journal, and gives back the room that it did not use.
pub(super) fn end(mut output: Output, before: u64) -> Result<(), DataError> {
    mark(&mut output, Kind::End, before)?;
    output.file.set_len(output.offset).tried("cut", &output.path)?;
    output.sync()
}
