//! The start of a run: its first files or records, and the threads that write the rest.

use std::fs;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use crossbeam::channel::{self, Sender};
use strikebook_engine::Ticket;

use super::disk::Output;
use super::error::Tried;
use super::files::SegmentName;
use super::keeper::Keeper;
use super::log::{Host, Log};
use super::seats::{Seats, Waiting};
use super::shadow::Opening;
use super::snapshot::Snapshot;
use super::writer::Writer;
use super::{DataError, Folder, Store, segment};
use crate::StartError;
use crate::signals::Shared;

/// A run that has stored nothing yet.
pub(crate) struct Planned {
    pub(super) store: Store,
    pub(super) first: Snapshot,
    pub(super) writers: Vec<Writer>,
}

/// The threads of a run. Drop it once the shards have ended: it waits for the last snapshot.
#[derive(Debug)]
pub(crate) struct Running {
    writers: Vec<JoinHandle<()>>,
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
    /// It is let go last.
    _store: Store,
}

/// Starts a thread whose failure is the exchange's.
fn spawn(
    shared: &Arc<Shared>,
    seats: &Seats,
    name: String,
    work: impl FnOnce() -> Result<(), DataError> + Send + 'static,
) -> std::io::Result<JoinHandle<()>> {
    let (shared, seats) = (shared.clone(), seats.clone());
    thread::Builder::new().name(name).spawn(move || {
        seats.keep_off();
        if let Some(Err(cause)) = shared.guard("the journal", work) {
            shared.fail(format!("the journal failed: {cause}"));
        }
    })
}

/// A writer ends only with its shard, so none is waited for unless all have started.
fn spawn_writers(
    shared: &Arc<Shared>,
    seats: &Seats,
    work: impl Iterator<Item = impl FnOnce() -> Result<(), DataError> + Send + 'static>,
) -> std::io::Result<Vec<JoinHandle<()>>> {
    work.enumerate()
        .map(|(shard, work)| spawn(shared, seats, format!("journal-{shard}"), work))
        .collect()
}

impl Planned {
    pub(crate) fn start(self, shared: &Arc<Shared>, seats: &Seats) -> Result<Running, StartError> {
        match self.store {
            Store::Folder(folder) => {
                start_in_folder(folder, self.first, self.writers, shared, seats)
            }
            Store::Log(log) => start_in_log(log, self.first, self.writers, shared, seats),
        }
    }
}

/// Each step leaves a folder that can be opened, should the process die after it.
fn start_in_folder(
    store: Folder,
    first: Snapshot,
    writers: Vec<Writer>,
    shared: &Arc<Shared>,
    seats: &Seats,
) -> Result<Running, StartError> {
    let Folder { settings, survey, .. } = &store;
    let (disk, folder) = (&settings.disk, &settings.folder);
    survey.leftovers.iter().try_for_each(|path| fs::remove_file(path).tried("remove", path))?;
    for end in survey.ends.values().filter(|end| !end.is_marked || end.remains.torn_bytes > 0) {
        segment::end(
            Output::resume(disk, end.name.path(folder), end.cursor.offset)?,
            end.cursor.input,
        )?;
    }
    let run = first.head.run;
    let names = (0..writers.len() as u32).map(|shard| SegmentName { run, shard, number: 1 });
    let outputs: Vec<_> =
        names.clone().map(|name| settings.create_segment(name)).collect::<Result<_, _>>()?;
    let snapshot_size = first.write(disk, folder)?;

    let work = writers.into_iter().zip(outputs).zip(names).map(|((writer, output), name)| {
        let settings = settings.clone();
        let waiting = seats.for_disk(name.shard as usize);
        move || settings.write_journal(writer, output, name, waiting)
    });
    let writers = spawn_writers(shared, seats, work)?;
    let keeper = Keeper { shared: shared.clone(), settings: settings.clone(), snapshot_size };
    let (stop, stopped) = channel::bounded(0);
    let keeper = spawn(shared, seats, "snapshots".into(), || keeper.run(first, stopped))?;
    Ok(Running { writers, keeper: Some((stop, keeper)), _store: Store::Folder(store) })
}

fn start_in_log(
    mut log: Box<dyn Log>,
    first: Snapshot,
    writers: Vec<Writer>,
    shared: &Arc<Shared>,
    seats: &Seats,
) -> Result<Running, StartError> {
    let Snapshot { head, setup, shards, .. } = first;
    let orders = shards.iter().flat_map(|shard| &shard.classes).flat_map(|class| &class.orders);
    let tickets: Vec<Ticket> = orders.map(|order| order.ticket).collect();
    let opening = borsh::to_vec(&Opening { head, setup, tickets })?;
    let appenders = log.begin(&opening, Host(shared.clone())).map_err(DataError::Log)?;
    let work = writers
        .into_iter()
        .zip(appenders)
        .map(|(writer, appender)| move || writer.run(appender, Waiting::default()));
    Ok(Running {
        writers: spawn_writers(shared, seats, work)?,
        keeper: None,
        _store: Store::Log(log),
    })
}

impl Drop for Running {
    fn drop(&mut self) {
        // A failure was recorded on its thread.
        self.writers.drain(..).for_each(|thread| drop(thread.join()));
        if let Some((stop, thread)) = self.keeper.take() {
            drop(stop);
            drop(thread.join());
        }
    }
}
