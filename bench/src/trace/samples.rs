//! The file of every sample, which `docs/spikes.md` describes.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;
use strikebook_engine::Time;

use super::slowest::Joined;
use super::{Settings, Stages, TraceError};

/// The version of the file, which each row gives.
const FORMAT: u32 = 1;
const COLUMNS: [&str; 14] = [
    "wall_time",
    "kind",
    "class",
    "shard",
    "batch",
    "events",
    "latency_ns",
    "driver_ns",
    "socket_ns",
    "ring_ns",
    "engine_ns",
    "return_ns",
    "run",
    "format",
];

/// An open samples file. The runs that are given a clone of it write to it one after another.
#[derive(Debug, Clone)]
pub struct Samples {
    path: PathBuf,
    file: Arc<File>,
    runs: Arc<AtomicU32>,
}

impl Samples {
    /// Replaces the file with one that holds only the header.
    pub fn create(path: &Path) -> Result<Self, TraceError> {
        let create = || {
            let file = Arc::new(File::create(path)?);
            let mut writer = csv::Writer::from_writer(file.clone());
            writer.write_record(COLUMNS)?;
            writer.flush()?;
            Ok(Self { path: path.into(), file, runs: Arc::default() })
        };
        create().map_err(|cause| TraceError::Samples { path: path.into(), cause })
    }
}

/// Writes one run's rows, until the first failure.
#[derive(Debug)]
pub(super) struct SampleWriter {
    path: PathBuf,
    writer: Result<csv::Writer<Arc<File>>, csv::Error>,
    run: u32,
    origin: Time,
    classes: Vec<String>,
}

/// A time that goes into a cell with all its digits.
struct Precise(jiff::Timestamp);

impl Serialize for Precise {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        use std::fmt::Write;
        let mut text = arrayvec::ArrayString::<40>::new();
        write!(text, "{:.9}", self.0).map_err(serde::ser::Error::custom)?;
        out.serialize_str(&text)
    }
}

impl SampleWriter {
    pub(super) fn new(samples: &Samples, settings: &Settings) -> Self {
        let mut builder = csv::WriterBuilder::new();
        builder.has_headers(false).buffer_capacity(1 << 18);
        Self {
            path: samples.path.clone(),
            writer: Ok(builder.from_writer(samples.file.clone())),
            run: samples.runs.fetch_add(1, Relaxed) + 1,
            origin: settings.wall,
            classes: settings.classes.iter().map(|name| as_text(name)).collect(),
        }
    }

    pub(super) fn write(&mut self, joined: &Joined) {
        let Ok(writer) = &mut self.writer else { return };
        let inside = joined.inside.as_ref();
        let row = (
            Precise(joined.wall_time(self.origin)),
            joined.kind(),
            joined.class().and_then(|class| self.classes.get(class)),
            inside.map(|inside| inside.shard),
            inside.map(|inside| inside.batch.batch),
            inside.map(|inside| inside.batch.events),
            joined.sample.latency_ns(),
            joined.stages().map_or([None; 5], |stages| Stages::into_array(stages).map(Some)),
            self.run,
            FORMAT,
        );
        if let Err(cause) = writer.serialize(row) {
            self.writer = Err(cause);
        }
    }

    pub(super) fn flush(&mut self) {
        if let Ok(Err(cause)) = self.writer.as_mut().map(csv::Writer::flush) {
            self.writer = Err(cause.into());
        }
    }

    pub(super) fn failure(self) -> Option<String> {
        Some(TraceError::Samples { path: self.path, cause: self.writer.err()? }.to_string())
    }
}

/// A spreadsheet runs a cell that begins as a formula does, unless an apostrophe is put before it.
/// A name that begins with one gets another, so that taking one off always gives the name.
fn as_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula || name.starts_with(['\'', '\t', '\r', '\n']) {
        format!("'{name}")
    } else {
        name.into()
    }
}
