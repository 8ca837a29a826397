//! Checks every file of a folder, and finds where each journal ends. It changes nothing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::DataError;
use super::files::{Contents, SegmentName};
use super::reader::{Cursor, Found, Reader, Remains};
use super::segment::FrameHead;
use super::snapshot::{Head, Snapshot};

/// The end of one shard's journal in one run.
#[derive(Debug)]
pub(super) struct End {
    pub(super) name: SegmentName,
    pub(super) cursor: Cursor,
    /// Whether it has the mark of a run that is over.
    pub(super) is_marked: bool,
    pub(super) remains: Remains,
}

#[derive(Debug)]
pub(super) struct Survey {
    /// Those of the snapshots, oldest first.
    pub(super) heads: Vec<Head>,
    /// By run and shard.
    pub(super) ends: BTreeMap<(u32, u32), End>,
    /// Files that were being made, and segments that were never used.
    pub(super) leftovers: Vec<PathBuf>,
}

fn find_end(folder: &Path, first: SegmentName) -> Result<End, DataError> {
    let mut reader = Reader::from_start(folder, first)?;
    let is_marked = loop {
        match reader.next()? {
            Found::Batches(_) => {}
            Found::End => break true,
            Found::Nothing => break false,
        }
    };
    let mark_bytes = u64::from(is_marked) * size_of::<FrameHead>() as u64;
    let remains = reader.remains(reader.cursor.offset + mark_bytes)?;
    if !is_marked && remains.is_cut && remains.torn_bytes == 0 {
        return Err(reader.damaged("it has been cut short"));
    }
    Ok(End { name: reader.name, cursor: reader.cursor, is_marked, remains })
}

impl End {
    fn is_unused(&self, first: SegmentName) -> bool {
        (self.name, self.cursor.offset, self.is_marked) == (first, Cursor::START.offset, false)
    }

    fn broken_off(&self, folder: &Path) -> DataError {
        let cause =
            format_args!("it breaks off at byte {}, and more was written", self.cursor.offset);
        DataError::damaged(&self.name.path(folder), cause)
    }
}

impl Survey {
    pub(super) fn new(folder: &Path) -> Result<Self, DataError> {
        let contents = Contents::read(folder)?;
        let heads = contents.snapshots.keys().map(|&name| Snapshot::check(folder, name));
        let heads: Vec<_> = heads.collect::<Result<_, _>>()?;
        if let Some([_, next]) = heads.windows(2).find(|pair| pair[1].run - pair[0].run > 1) {
            let cause = format_args!("run {} before it is missing", next.run - 1);
            return Err(DataError::damaged(&next.name().path(folder), cause));
        }
        let last_run = heads.last().map_or(0, |head| head.run);
        let mut survey = Self {
            heads,
            ends: BTreeMap::new(),
            leftovers: contents.partial.into_iter().collect(),
        };
        for &name in contents.segments.keys() {
            let earlier = survey.ends.get(&(name.run, name.shard));
            if earlier.is_some_and(|end| name <= end.name) {
                continue;
            }
            let end = find_end(folder, name)?;
            match earlier {
                None if name.run <= last_run => _ = survey.ends.insert((name.run, name.shard), end),
                _ if end.is_unused(name) => survey.leftovers.push(name.path(folder)),
                Some(earlier) => return Err(earlier.broken_off(folder)),
                None => {
                    return Err(DataError::damaged(
                        &name.path(folder),
                        "its run's snapshots are missing",
                    ));
                }
            }
        }
        for head in &survey.heads {
            for (shard, cursor) in (0..).zip(&head.cursors) {
                let name = SegmentName { run: head.run, shard, number: cursor.segment };
                let end = survey
                    .ends
                    .get(&(head.run, shard))
                    .filter(|_| contents.segments.contains_key(&name));
                let end =
                    end.ok_or_else(|| DataError::damaged(&name.path(folder), "it is missing"))?;
                if end.cursor.input < cursor.input || head.run < last_run && !end.is_marked {
                    return Err(end.broken_off(folder));
                }
            }
        }
        Ok(survey)
    }

    /// The end of each shard's journal in a run.
    pub(super) fn ends_of(&self, run: u32) -> impl Iterator<Item = &End> {
        self.ends.range((run, 0)..=(run, u32::MAX)).map(|(_, end)| end)
    }

    /// How many commands each shard had in a run.
    pub(super) fn inputs_of(&self, run: u32) -> Vec<u64> {
        self.ends_of(run).map(|end| end.cursor.input).collect()
    }

    /// A line for each torn write.
    pub(super) fn notices(&self, folder: &Path) -> Vec<String> {
        let notice = |end: &End| {
            let (path, offset) = (end.name.path(folder), end.cursor.offset);
            let Remains { torn_bytes: bytes, is_cut } = end.remains;
            let mut line =
                format!("dropped a torn last record: {bytes} bytes at byte {offset} of {path:?}");
            if is_cut && !end.is_marked {
                line += "; the file has been cut short there, so any later records are lost";
            }
            line
        };
        self.ends.values().filter(|end| end.remains.torn_bytes > 0).map(notice).collect()
    }
}
