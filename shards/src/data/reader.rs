//! Reads one shard's journal for one run, frame by frame and from segment to segment.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use borsh::{BorshDeserialize, BorshSerialize};
use zerocopy::IntoBytes;

use super::DataError;
use super::error::Tried;
use super::files::SegmentName;
use super::segment::{BatchHead, FRAME_WORDS, FrameHead, Kind, SegmentHead};

/// A place between two frames.
#[derive(Debug, Clone, Copy, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(super) struct Cursor {
    pub(super) segment: u32,
    pub(super) offset: u64,
    /// How many commands come before it.
    pub(super) input: u64,
}

impl Cursor {
    pub(super) const START: Self = Self { segment: 1, offset: SegmentHead::BYTES, input: 0 };
}

/// What a reader finds next.
pub(super) enum Found<'a> {
    Batches(&'a [u64]),
    /// The mark of a run that is over. The cursor stays before it.
    End,
    /// No whole frame.
    Nothing,
}

/// What follows the last whole frame.
#[derive(Debug)]
pub(super) struct Remains {
    pub(super) torn_bytes: u64,
    /// Whether the file ends with no room for the next frame, as none does that is being written.
    pub(super) is_cut: bool,
}

pub(super) struct Reader {
    folder: PathBuf,
    pub(super) name: SegmentName,
    pub(super) cursor: Cursor,
    file: File,
    /// Words of the file, and which of them are from the cursor on.
    window: Vec<u64>,
    unread: std::ops::Range<usize>,
}

fn open(folder: &Path, name: SegmentName) -> Result<File, DataError> {
    let (path, mut head) = (name.path(folder), [0; SegmentHead::BYTES as usize]);
    let file = match File::open(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Err(DataError::damaged(&path, "it is missing"));
        }
        opened => opened.tried("open", &path)?,
    };
    let size = read_fully(&file, 0, &mut head).tried("read", &path)?;
    SegmentHead::check(&head[..size], name, &path).map(|()| file)
}

/// Reads until `bytes` is full or the file ends.
fn read_fully(file: &File, offset: u64, bytes: &mut [u8]) -> std::io::Result<usize> {
    let mut size = 0;
    loop {
        match file.read_at(&mut bytes[size..], offset + size as u64) {
            Ok(0) => return Ok(size),
            Ok(more) => size += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

impl Reader {
    pub(super) fn at(
        folder: &Path,
        run: u32,
        shard: usize,
        cursor: Cursor,
    ) -> Result<Self, DataError> {
        let name = SegmentName { run, shard: shard as u32, number: cursor.segment };
        let (file, window) = (open(folder, name)?, vec![0; 2 * FRAME_WORDS]);
        Ok(Self { folder: folder.into(), name, cursor, file, window, unread: 0..0 })
    }

    /// One at the start of a segment whose earlier ones may have been retired.
    pub(super) fn from_start(folder: &Path, name: SegmentName) -> Result<Self, DataError> {
        let cursor = Cursor { segment: name.number, ..Cursor::START };
        let mut reader = Self::at(folder, name.run, name.shard as usize, cursor)?;
        if name.number > 1 {
            reader.cursor.input = reader.frame()?.map_or(0, |(head, _)| head.before);
        }
        Ok(reader)
    }

    pub(super) fn path(&self) -> PathBuf {
        self.name.path(&self.folder)
    }

    pub(super) fn damaged(&self, cause: &str) -> DataError {
        DataError::damaged(&self.path(), format_args!("at byte {}, {cause}", self.cursor.offset))
    }

    /// The frame at the cursor. The window may be stale, so it is read again before the answer is no.
    fn frame(&mut self) -> Result<Option<(FrameHead, Kind)>, DataError> {
        if let Some(found) = FrameHead::find(&self.window[self.unread.clone()]) {
            return Ok(Some(found));
        }
        let size = read_fully(&self.file, self.cursor.offset, self.window.as_mut_bytes());
        self.unread = 0..size.tried("read", &self.path())? / 8;
        Ok(FrameHead::find(&self.window[self.unread.clone()]))
    }

    /// The same, in the next segment if this one has ended.
    fn seek(&mut self) -> Result<Option<(FrameHead, Kind)>, DataError> {
        while let Some((head, kind)) = self.frame()? {
            if head.before != self.cursor.input {
                return Err(self.damaged("commands are missing or repeated"));
            }
            if kind != Kind::Next {
                return Ok(Some((head, kind)));
            }
            self.name = self.name.next();
            (self.file, self.unread) = (open(&self.folder, self.name)?, 0..0);
            self.cursor = Cursor { segment: self.name.number, input: head.before, ..Cursor::START };
        }
        Ok(None)
    }

    /// Whether batches come next.
    pub(super) fn has_batches(&mut self) -> Result<bool, DataError> {
        Ok(matches!(self.seek()?, Some((_, Kind::Batches))))
    }

    pub(super) fn next(&mut self) -> Result<Found<'_>, DataError> {
        let Some((head, kind)) = self.seek()? else { return Ok(Found::Nothing) };
        if kind == Kind::End {
            return Ok(Found::End);
        }
        let batches = &self.window[self.unread.start..][FrameHead::WORDS..head.words as usize];
        self.cursor.input +=
            BatchHead::split(batches).map(|(it, _)| u64::from(it.commands)).sum::<u64>();
        self.cursor.offset += 8 * u64::from(head.words);
        self.unread.start += head.words as usize;
        Ok(Found::Batches(batches))
    }

    /// What lies from `offset` on. Only one write can be torn, so a second frame there is damage.
    pub(super) fn remains(&self, offset: u64) -> Result<Remains, DataError> {
        let length = self.file.metadata().tried("read", &self.path())?.len().saturating_sub(offset);
        let mut words = vec![0_u64; length.div_ceil(8) as usize];
        read_fully(&self.file, offset, words.as_mut_bytes()).tried("read", &self.path())?;
        let used = words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        let torn_words = FrameHead::peek(&words).map_or(1, |(head, _)| head.words as usize);
        // Within the torn frame, a request's fields could look like a head.
        let is_frame = |start: usize| {
            let look = if start < torn_words { FrameHead::find } else { FrameHead::peek };
            look(&words[start..]).is_some()
        };
        if (0..used).any(is_frame) {
            return Err(self.damaged("a record fails its checksum, and others follow it"));
        }
        Ok(Remains {
            torn_bytes: length.min(8 * used as u64),
            is_cut: length < 8 * torn_words.max(FrameHead::WORDS) as u64,
        })
    }
}
