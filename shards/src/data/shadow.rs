//! An exchange that follows another through a [`Log`](super::Log), and can take its place.

use std::path::Path;

use borsh::{BorshDeserialize, BorshSerialize};
use strikebook_engine::{ClassId, Command, Event, Market, RULES_REVISION, Ticket, Time};
use zerocopy::IntoBytes;

use super::engines::{Engines, warily};
use super::reader::Cursor;
use super::replica::{Fault, Observer};
use super::restart::Restart;
use super::segment::FrameHead;
use super::snapshot::{Head, Setup, Snapshot};
use super::{DataError, DataFolder, Log, Store};

const NAME: &str = "the replicated log";

/// The first record of a run in a log. A follower has the state that the run starts from, so this
/// says only how that is fitted to the new exchange. It is a stored format, in Borsh.
#[derive(BorshSerialize, BorshDeserialize)]
pub(super) struct Opening {
    pub(super) head: Head,
    pub(super) setup: Setup,
    /// The new ticket of each live order.
    pub(super) tickets: Vec<Ticket>,
}

/// The engines of a run, as far as its frames have been applied.
#[doc(hidden)]
pub struct Shadow {
    engines: Engines,
    /// With the series that have been listed since the run began.
    market: Market,
    frame: Vec<u64>,
}

fn damaged(cause: impl ToString) -> DataError {
    DataError::damaged(Path::new(NAME), cause)
}

fn check_rules(head: &Head) -> Result<(), DataError> {
    DataError::check_version(Path::new(NAME), "rules revision", head.rules, RULES_REVISION)
}

struct Lister<'a>(&'a mut Market);

impl Observer for Lister<'_> {
    fn command(&mut self, _: Time, command: &Command<'_>) {
        // Each shard is told, and the first to be replayed counts.
        if let Command::List(listing) = command
            && let (id, Some(series)) = (listing.id(), listing.to_series())
            && self.0.class(id.class()).is_some_and(|it| it.series().len() == id.index() as usize)
        {
            let _ = self.0.add_series(id.class(), series);
        }
    }
}

impl Shadow {
    fn of(snapshot: Snapshot) -> Result<Self, DataError> {
        let market = snapshot.market()?;
        Ok(Self {
            engines: Engines::new(snapshot, DataFolder::REPORT_BYTES)?,
            market,
            frame: Vec::new(),
        })
    }

    /// Begins the run that `opening` opens, after all of the one before.
    pub fn begin(before: Option<Self>, opening: &[u8]) -> Result<Self, DataError> {
        warily(Path::new(NAME), || {
            let Opening { head, setup, tickets } = borsh::from_slice(opening).map_err(damaged)?;
            check_rules(&head)?;
            let past = before.map(|mut it| it.snapshot());
            let (mut restart, mut tickets) =
                (Restart::of(past, &setup, head.cursors.len())?, tickets.into_iter());
            restart
                .give_tickets(|_, _, _| tickets.next())
                .filter(|()| tickets.next().is_none())
                .ok_or_else(|| damaged("a run begins with other orders than were live"))?;
            Self::of(Snapshot { head, setup, shards: restart.shards, ledger: restart.ledger })
        })
    }

    /// One of the bytes that [`Shadow::save`] gave.
    pub fn load(bytes: &[u8]) -> Result<Self, DataError> {
        warily(Path::new(NAME), || {
            let snapshot: Snapshot = borsh::from_slice(bytes).map_err(damaged)?;
            check_rules(&snapshot.head).and_then(|()| Self::of(snapshot))
        })
    }

    /// Its state, in the form of a folder's snapshots.
    pub fn save(&mut self) -> Result<Vec<u8>, DataError> {
        borsh::to_vec(&self.snapshot()).map_err(damaged)
    }

    fn snapshot(&mut self) -> Snapshot {
        let cursors =
            self.engines.replicas.iter().map(|it| Cursor { input: it.input(), ..Cursor::START });
        self.engines.snapshot(cursors.collect())
    }

    /// Applies a shard's next frame, and checks the events before it against its digests.
    pub fn apply(&mut self, shard: usize, bytes: &[u8]) -> Result<(), DataError> {
        self.frame.resize(bytes.len() / 8, 0);
        self.frame.as_mut_bytes().copy_from_slice(&bytes[..bytes.len() / 8 * 8]);
        let replica = self
            .engines
            .replicas
            .get_mut(shard)
            .ok_or_else(|| damaged("it has too many streams"))?;
        let (head, _) =
            FrameHead::find(&self.frame).ok_or_else(|| damaged("a frame fails its checksum"))?;
        if head.before != replica.input() {
            return Err(damaged("commands are missing or repeated"));
        }
        let (batches, lister) =
            (&self.frame[FrameHead::WORDS..head.words as usize], &mut Lister(&mut self.market));
        warily(Path::new(NAME), || {
            replica.replay(batches, lister as &mut dyn Observer).map_err(|fault| match fault {
                Fault::Diverged => {
                    DataError::Diverged { path: NAME.into(), input: replica.input() }
                }
                Fault::Malformed => damaged("a frame holds what is no command"),
            })
        })
    }

    /// Sums the shards' fills for the limits that span them. Call it once each has had a turn.
    pub fn count_totals(&mut self) {
        self.engines.count_totals();
    }

    /// What its run was started with.
    pub fn setup(&self) -> &Setup {
        &self.engines.setup
    }

    /// How many commands each shard has had in its run.
    pub fn inputs(&self) -> impl Iterator<Item = u64> {
        self.engines.replicas.iter().map(|it| it.input())
    }

    /// All that it lists.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// Gives `take` the events of a command that only reads a class, if it hosts that.
    pub fn read(&mut self, class: ClassId, command: Command<'_>, take: &mut dyn FnMut(Event<'_>)) {
        let home = self.engines.setup.homes.get(usize::from(class.0));
        if let Some(replica) =
            home.and_then(|&(_, shard)| self.engines.replicas.get_mut(usize::from(shard)))
        {
            replica.read(command, take);
        }
    }
}

impl DataFolder {
    /// What starts an exchange where `past` stands, and has it write to a log in place of files.
    #[doc(hidden)]
    pub fn on_log(past: Option<&mut Shadow>, log: Box<dyn Log>) -> Self {
        Self { store: Store::Log(log), past: past.map(Shadow::snapshot), names: Vec::new() }
    }
}
