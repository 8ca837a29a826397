//! A snapshot: what an exchange was built from, and its logical state at one place in each journal.
//!
//! These types are a stored format, in Borsh. To change one is to make a new version of it.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::sync::Arc;

use borsh::{BorshDeserialize, BorshSerialize};
use strikebook_engine::image::{ClassImage, StandingImage};
use strikebook_engine::{Capacities, ClassId, Market, Members, RULES_REVISION, Ticket, Time};

use super::DataError;
use super::disk::{Disk, Output};
use super::error::Tried;
use super::files::SnapshotName;
use super::reader::Cursor;
use super::reports::Stream;
use crate::risk_totals::LedgerImage;

const VERSION: u32 = 1;
const MAGIC: [u8; 8] = *b"SBSNAPSH";

/// Where a snapshot stands.
#[derive(Debug, Clone, BorshSerialize, BorshDeserialize)]
pub(super) struct Head {
    pub(super) run: u32,
    pub(super) number: u32,
    /// The [`RULES_REVISION`] under which its run trades.
    pub(super) rules: u32,
    /// One for each shard.
    pub(super) cursors: Vec<Cursor>,
}

/// What a run was started with. Its journal is always replayed under this.
#[doc(hidden)]
#[derive(Debug, Clone, BorshSerialize, BorshDeserialize)]
pub struct Setup {
    pub market: Market,
    pub members: Members,
    pub capacities: Capacities,
    pub units: u8,
    /// Each class's unit and shard.
    pub homes: Vec<(u8, u8)>,
    pub tickets: u32,
    /// Each session's name, if they have any.
    pub names: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct ShardImage {
    pub(crate) time: Time,
    pub(crate) digest: u64,
    pub(crate) standings: Vec<StandingImage>,
    pub(crate) listed: Vec<u32>,
    /// A class that has none is as its market lists it.
    pub(crate) classes: Vec<ClassImage>,
    /// The number of each session's last request here.
    pub(crate) inbound: Vec<u32>,
    pub(crate) streams: Vec<Stream>,
    /// What gateways have attached to live orders. One with no ticket is a class and its note.
    pub(crate) memos: Vec<(Ticket, Vec<u64>)>,
}

impl ShardImage {
    /// Each class that has a note on its day, with that note.
    pub(super) fn notes(&self) -> impl Iterator<Item = (ClassId, u64)> {
        self.memos.iter().filter_map(|(ticket, words)| match words[..] {
            [class, note] if *ticket == Ticket::NONE => Some((ClassId(class as u16), note)),
            _ => None,
        })
    }

    pub(super) fn add_note(&mut self, class: ClassId, note: u64) {
        self.memos.push((Ticket::NONE, vec![class.0.into(), note]));
    }
}

#[derive(Debug, BorshSerialize, BorshDeserialize)]
pub(super) struct Snapshot {
    pub(super) head: Head,
    pub(super) setup: Setup,
    pub(super) shards: Vec<ShardImage>,
    pub(super) ledger: LedgerImage,
}

/// Passes bytes to a file, and sums them. A long flush would hold up the journal's own, so it
/// syncs as it goes.
struct Summing<'a>(&'a mut Output, crc32fast::Hasher);

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(CHUNK)];
        self.1.update(bytes);
        self.0.write(bytes).and_then(|()| self.0.sync()).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

const CHUNK: usize = 1 << 20;

fn check_start(source: &mut impl Read, path: &Path) -> Result<(), DataError> {
    let start = <([u8; 8], u32)>::deserialize_reader(source).ok().filter(|it| it.0 == MAGIC);
    let (_, version) =
        start.ok_or_else(|| DataError::damaged(path, "it does not begin as a snapshot does"))?;
    DataError::check_version(path, "format", version, VERSION)
}

/// A snapshot's bytes, once they have passed its checksum, and where its head begins.
fn read_checked(path: &Path) -> Result<(Vec<u8>, usize), DataError> {
    let mut bytes = fs::read(path).tried("read", path)?;
    check_start(&mut &bytes[..], path)?;
    let stored = bytes.split_off(bytes.len() - 4);
    if stored != crc32fast::hash(&bytes).to_le_bytes() || bytes.len() < MAGIC.len() + 4 {
        return Err(DataError::damaged(path, "it fails its checksum"));
    }
    Ok((bytes, MAGIC.len() + 4))
}

impl Head {
    pub(super) fn name(&self) -> SnapshotName {
        SnapshotName { run: self.run, number: self.number }
    }

    /// That of a snapshot that has been checked.
    pub(super) fn read(folder: &Path, name: SnapshotName) -> Result<Self, DataError> {
        let path = name.path(folder);
        let mut source = BufReader::new(File::open(&path).tried("open", &path)?);
        check_start(&mut source, &path)?;
        let head = Self::deserialize_reader(&mut source)
            .map_err(|cause| DataError::damaged(&path, cause))?;
        DataError::check_version(&path, "rules revision", head.rules, RULES_REVISION)?;
        let is_its_own = head.name() == name;
        is_its_own
            .then_some(head)
            .ok_or_else(|| DataError::damaged(&path, "its head does not fit its name"))
    }
}

impl Snapshot {
    pub(super) fn check(folder: &Path, name: SnapshotName) -> Result<Head, DataError> {
        read_checked(&name.path(folder)).and_then(|_| Head::read(folder, name))
    }

    pub(super) fn read(folder: &Path, name: SnapshotName) -> Result<Self, DataError> {
        let path = name.path(folder);
        let (bytes, start) = read_checked(&path)?;
        borsh::from_slice(&bytes[start..]).map_err(|cause| DataError::damaged(&path, cause))
    }

    /// Returns its size.
    pub(super) fn write(&self, disk: &Arc<dyn Disk>, folder: &Path) -> Result<u64, DataError> {
        let path = self.head.name().path(folder);
        let written = Output::create(disk, path.clone(), |output| {
            let mut out =
                BufWriter::with_capacity(CHUNK, Summing(output, crc32fast::Hasher::new()));
            let sum = (MAGIC, VERSION, self).serialize(&mut out).and_then(|()| out.flush());
            let Summing(output, hasher) = out.into_parts().0;
            match sum.map_err(|error| error.downcast::<DataError>()) {
                Ok(()) => output.write(&hasher.finalize().to_le_bytes()),
                Err(Ok(error)) => Err(error),
                Err(Err(error)) => Err(error).tried("write", &path),
            }
        });
        written.map(|output| output.offset)
    }
}
