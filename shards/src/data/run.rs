//! The start of a run: its first files, and the threads that write the rest.

use std::fs::{self, File};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use crossbeam::channel::{self, Sender};

use super::disk::Output;
use super::error::Tried;
use super::files::SegmentName;
use super::keeper::Keeper;
use super::segment;
use super::snapshot::Snapshot;
use super::survey::Survey;
use super::writer::Writer;
use super::{DataError, Settings};
use crate::StartError;
use crate::signals::Shared;

/// A run that has touched no file yet.
pub(crate) struct Planned {
    pub(super) settings: Settings,
    pub(super) lock: File,
    pub(super) survey: Survey,
    pub(super) first: Snapshot,
    pub(super) writers: Vec<Writer>,
}

/// The threads of a run. Drop it once the shards have ended: it waits for the last snapshot.
#[derive(Debug)]
pub(crate) struct Running {
    writers: Vec<JoinHandle<()>>,
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
    /// It is unlocked last.
    _lock: File,
}

/// Starts a thread whose failure is the exchange's.
fn spawn(
    shared: &Arc<Shared>,
    name: String,
    work: impl FnOnce() -> Result<(), DataError> + Send + 'static,
) -> std::io::Result<JoinHandle<()>> {
    let shared = shared.clone();
    thread::Builder::new().name(name).spawn(move || {
        if let Some(Err(cause)) = shared.guard("the journal", work) {
            shared.fail(format!("the journal failed: {cause}"));
        }
    })
}

impl Planned {
    /// Each step leaves a folder that can be opened, should the process die after it.
    pub(crate) fn start(self, shared: &Arc<Shared>) -> Result<Running, StartError> {
        let Self { settings, lock, survey, first, writers } = self;
        let Settings { disk, folder, .. } = &settings;
        survey.leftovers.iter().try_for_each(|path| fs::remove_file(path).tried("remove", path))?;
        for end in survey.ends.values().filter(|end| !end.is_marked || end.torn_bytes > 0) {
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

        // A writer ends only with its shard, so none is waited for unless all have started.
        let mut threads = Vec::new();
        for ((writer, output), name) in writers.into_iter().zip(outputs).zip(names) {
            let settings = settings.clone();
            let work = move || settings.write_journal(writer, output, name);
            threads.push(spawn(shared, format!("journal-{}", name.shard), work)?);
        }
        let (keeper, (stop, stopped)) =
            (Keeper { shared: shared.clone(), settings, snapshot_size }, channel::bounded(0));
        let keeper = spawn(shared, "snapshots".into(), || keeper.run(first, stopped))?;
        Ok(Running { writers: threads, keeper: Some((stop, keeper)), _lock: lock })
    }
}

impl Settings {
    fn create_segment(&self, name: SegmentName) -> Result<Output, DataError> {
        segment::create(&self.disk, &self.folder, name, self.segment_bytes, self.durability)
    }

    /// Runs a writer, beside a thread that always has its next segment ready.
    fn write_journal(
        &self,
        writer: Writer,
        output: Output,
        mut name: SegmentName,
    ) -> Result<(), DataError> {
        let (ready, segments) = channel::bounded(0);
        thread::scope(|scope| {
            let prepare = move || loop {
                name = name.next();
                if ready.send(self.create_segment(name)).is_err() {
                    return drop(fs::remove_file(name.path(&self.folder)));
                }
            };
            let preparing =
                thread::Builder::new().name("segments".into()).spawn_scoped(scope, prepare);
            preparing.tried("start a thread for", &self.folder)?;
            writer.run(output, segments)
        })
    }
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
