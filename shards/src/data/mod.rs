//! The data folder: journals, snapshots and recovery. `docs/journal.md` is its manual.

mod disk;
mod engines;
mod error;
mod files;
mod follower;
mod history;
mod keeper;
mod log;
mod outline;
mod plan;
mod reader;
mod replica;
mod reports;
mod restart;
mod run;
mod seats;
mod segment;
mod segments;
mod shadow;
mod snapshot;
mod survey;
mod writer;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use strikebook_engine::Market;

pub use self::disk::Disk;
use self::disk::SystemDisk;

pub use self::error::DataError;
use self::error::Tried;
use self::follower::Follower;
pub use self::history::{History, Replay, Run};
pub use self::log::{Appender, Host, Log};
pub(crate) use self::outline::Outline;
pub use self::replica::Observer;
pub use self::reports::PastReport;
pub(crate) use self::reports::Stream;
pub(crate) use self::run::{Planned, Running};
pub(crate) use self::seats::Seats;
pub use self::shadow::Shadow;
pub use self::snapshot::Setup;
pub(crate) use self::snapshot::ShardImage;
use self::snapshot::Snapshot;
use self::survey::Survey;

const _: () = assert!(cfg!(target_endian = "little"), "the stored formats are little-endian");

/// How safe a command is before any of its events can be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Durability {
    /// The kernel has it, so it survives the death of the process.
    Write,
    /// The disk has it, so it survives a loss of power.
    Sync,
}

#[derive(Debug, Clone)]
struct Settings {
    folder: PathBuf,
    durability: Durability,
    disk: Arc<dyn Disk>,
    segment_bytes: u64,
    snapshot_bytes: u64,
    history_bytes: u64,
    report_bytes: u64,
}

#[derive(Debug)]
struct Folder {
    settings: Settings,
    survey: Survey,
    _lock: File,
}

#[derive(Debug)]
enum Store {
    Folder(Folder),
    Log(Box<dyn Log>),
}

/// A folder in which an exchange keeps all that it has acknowledged. Give it to
/// [`Builder::data`](crate::Builder::data).
///
/// ```
/// use strikebook_shards::*;
/// # let (temporary, mut members) = (tempfile::tempdir()?, Members::new());
/// # let (path, today) = (temporary.path(), Market::new("2027-01-04".parse()?));
///
/// let folder = DataFolder::open(path, Durability::Sync)?;
/// let market = folder.market(today)?;
/// let (exchange, mut handles) = Exchange::builder(market, members).data(folder).start()?;
/// handles[0].replay(|envelope, event| println!("{}: {event:?}", envelope.sequence));
/// exchange.stop()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct DataFolder {
    store: Store,
    /// The state at the end of the last run.
    past: Option<Snapshot>,
    names: Vec<String>,
}

impl DataFolder {
    #[doc(hidden)]
    pub const SNAPSHOT_BYTES: u64 = 128 << 20;
    /// How much each shard keeps of its latest numbered reports.
    const REPORT_BYTES: u64 = 32 << 20;

    /// Makes or opens a folder, checks every file and recovers the last run. It holds the folder
    /// against any other exchange, and changes nothing in it until its own has started.
    pub fn open(path: impl AsRef<Path>, durability: Durability) -> Result<Self, DataError> {
        let folder = path.as_ref();
        fs::create_dir_all(folder).tried("create", folder)?;
        // The working directory may change, and the folder's own name must be safe too.
        let folder = std::path::absolute(folder).tried("find", folder)?;
        let _ = folder.parent().map(|parent| File::open(parent)?.sync_all());
        let lock = File::open(&folder).tried("open", &folder)?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => return Err(DataError::InUse(folder)),
            locked => locked.tried("lock", &folder)?,
        }
        let (survey, past) = thread::scope(|scope| {
            let survey = thread::Builder::new().spawn_scoped(scope, || Survey::new(&folder));
            let past = Follower::recover(&folder, Self::REPORT_BYTES);
            let survey = survey.tried("start a thread for", &folder)?.join();
            // The survey's cause is the better one.
            Ok::<_, DataError>((
                survey.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
                past?,
            ))
        })?;
        let settings = Settings {
            folder,
            durability,
            disk: Arc::new(SystemDisk),
            segment_bytes: 16 << 20,
            snapshot_bytes: Self::SNAPSHOT_BYTES,
            history_bytes: 1 << 30,
            report_bytes: Self::REPORT_BYTES,
        };
        Ok(Self {
            store: Store::Folder(Folder { settings, survey, _lock: lock }),
            past,
            names: Vec::new(),
        })
    }

    /// The market to start with: all that the folder lists, under the same ids, and after that
    /// whatever else `newer` does. Classes take their rules from `newer` if it has them.
    ///
    /// Make the members afterwards, since ids of classes may differ from those in `newer`.
    pub fn market(&self, newer: Market) -> Result<Market, DataError> {
        let Some(past) = &self.past else { return Ok(newer) };
        let mut market = past.market()?;
        let dates = past.shards.iter().flat_map(|shard| &shard.classes).map(|class| class.date);
        market.set_date(dates.max().unwrap_or(market.date()));
        market.merge(&newer).map_err(|cause| DataError::Mismatch(cause.to_string()))?;
        Ok(market)
    }

    /// A line for each torn last record that it has dropped.
    pub fn notices(&self) -> Vec<String> {
        let Store::Folder(Folder { settings, survey, .. }) = &self.store else { return Vec::new() };
        survey.notices(&settings.folder)
    }

    fn set(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        if let Store::Folder(folder) = &mut self.store {
            change(&mut folder.settings);
        }
        self
    }

    /// The size of each segment of a journal, from 64 KiB to 1 GiB. The default is 16 MiB.
    pub fn segment_bytes(self, bytes: u64) -> Self {
        self.set(|it| it.segment_bytes = bytes.clamp(1 << 16, 1 << 30))
    }

    /// How much the journals grow between two snapshots, unless a snapshot is itself larger. The
    /// default is 128 MiB.
    pub fn snapshot_bytes(self, bytes: u64) -> Self {
        self.set(|it| it.snapshot_bytes = bytes)
    }

    /// The size past which the oldest files are retired. What a restart needs always stays. The
    /// default is 1 GiB.
    pub fn history_bytes(self, bytes: u64) -> Self {
        self.set(|it| it.history_bytes = bytes)
    }

    /// The word for its durability.
    pub(crate) fn level(&self) -> &'static str {
        match &self.store {
            Store::Folder(it) => ["write", "sync"][it.settings.durability as usize],
            Store::Log(_) => "replicated",
        }
    }

    /// What the last run was started with, if there was one.
    #[doc(hidden)]
    pub fn setup(&self) -> Option<&Setup> {
        self.past.as_ref().map(|past| &past.setup)
    }

    /// How many live orders it has recovered, and how many commands it replayed for that.
    #[doc(hidden)]
    pub fn recovered(&self) -> Option<(usize, u64)> {
        let Store::Folder(Folder { survey, .. }) = &self.store else { return None };
        let (past, head) = self.past.as_ref().zip(survey.heads.last())?;
        let orders = past.shards.iter().flat_map(|it| &it.classes).map(|it| it.orders.len()).sum();
        let commands =
            past.head.cursors.iter().zip(&head.cursors).map(|(to, from)| to.input - from.input);
        Some((orders, commands.sum()))
    }

    /// Names each session, so that one cannot take another's place in a later run.
    #[doc(hidden)]
    pub fn set_names(&mut self, names: Vec<String>) {
        self.names = names;
    }

    #[doc(hidden)]
    pub fn disk(self, disk: Arc<dyn Disk>) -> Self {
        self.set(|it| it.disk = disk)
    }
}
