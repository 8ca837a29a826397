//! A standard HdrHistogram interval log.

use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use hdrhistogram::serialization::V2DeflateSerializer;
use hdrhistogram::serialization::interval_log::IntervalLogWriterBuilder;

use super::Interval;

/// The tools that read such logs expect each line's maximum in milliseconds.
const NS_PER_MS: f64 = 1e6;
const LEGEND: &str =
    r#""StartTimestamp","Interval_Length","Interval_Max","Interval_Compressed_Histogram""#;

/// A log of latencies from due, in nanoseconds. Each line is written whole, as soon as it is known.
pub struct HdrLog {
    file: File,
    serializer: V2DeflateSerializer,
    /// What the lines' times count from.
    base: SystemTime,
}

impl HdrLog {
    /// Writes the heading.
    pub fn begin(mut file: File) -> io::Result<Self> {
        let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // The heading has milliseconds.
        let base = SystemTime::UNIX_EPOCH + Duration::from_millis(since_epoch.as_millis() as u64);
        let (mut serializer, mut heading) = (V2DeflateSerializer::new(), Vec::new());
        IntervalLogWriterBuilder::new()
            .add_comment("[Histogram log format version 1.3]")
            .add_comment("strikebook load: latency from due, in nanoseconds")
            .with_start_time(base)
            .with_base_time(base)
            .begin_log_with(&mut heading, &mut serializer)?;
        writeln!(heading, "{LEGEND}")?;
        file.write_all(&heading)?;
        Ok(Self { file, serializer, base })
    }

    /// Adds a line.
    pub fn write(
        &mut self,
        Interval { origin, from, to, latency, .. }: Interval<'_>,
    ) -> io::Result<()> {
        let (start, mut line) = ((origin + from).duration_since(self.base), Vec::new());
        IntervalLogWriterBuilder::new()
            .with_max_value_divisor(NS_PER_MS)
            .begin_log_with(&mut line, &mut self.serializer)?
            .write_histogram(&latency.histogram, start.unwrap_or_default(), to - from, None)
            .map_err(io::Error::other)?;
        // The writer begins with a comment on the divisor, which each line would repeat.
        let comment = line.iter().position(|&byte| byte == b'\n').filter(|_| line[0] == b'#');
        self.file.write_all(&line[comment.map_or(0, |end| end + 1)..])
    }
}
