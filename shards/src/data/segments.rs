//! A shard's journal as a row of segments, the next of which is always ready.

use std::{fs, thread};

use crossbeam::channel::{self, Receiver};

use super::disk::Output;
use super::error::Tried;
use super::files::SegmentName;
use super::seats::Waiting;
use super::segment::{self, FrameHead, Kind};
use super::writer::{Destination, Writer};
use super::{DataError, Durability, Settings};

struct Segments<'a> {
    settings: &'a Settings,
    output: Output,
    later: Receiver<Result<Output, DataError>>,
}

impl Segments<'_> {
    fn make_safe(&self) -> Result<(), DataError> {
        if self.settings.durability == Durability::Sync { self.output.sync() } else { Ok(()) }
    }
}

impl Destination for Segments<'_> {
    fn commit(&mut self, frame: &[u8], before: u64) -> Result<(), DataError> {
        if self.output.offset + (frame.len() + size_of::<FrameHead>()) as u64
            > self.settings.segment_bytes
        {
            let lost =
                |_| Err(DataError::damaged(&self.output.path, "no segment was made to follow it"));
            let next = self.later.recv().unwrap_or_else(lost)?;
            segment::mark(&mut self.output, Kind::Next, before).and_then(|()| self.make_safe())?;
            self.output = next;
        }
        self.output.write(frame).and_then(|()| self.make_safe())
    }

    fn end(self, before: u64) -> Result<(), DataError> {
        segment::end(self.output, before)
    }
}

impl Settings {
    pub(super) fn create_segment(&self, name: SegmentName) -> Result<Output, DataError> {
        segment::create(&self.disk, &self.folder, name, self.segment_bytes, self.durability)
    }

    /// Runs a writer, beside a thread that always has its next segment ready.
    pub(super) fn write_journal(
        &self,
        writer: Writer,
        output: Output,
        mut name: SegmentName,
        waiting: Waiting,
    ) -> Result<(), DataError> {
        let (ready, later) = channel::bounded(0);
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
            writer.run(Segments { settings: self, output, later }, waiting)
        })
    }
}
