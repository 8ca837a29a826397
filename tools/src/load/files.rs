//! The files that `--hdr` and `--samples` name.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use strikebook_bench::load::{HdrLog, Interval};
use strikebook_bench::trace::Samples;

use super::Arguments;
use crate::failure::Failure;

/// They are replaced only once an exchange is ready, so that a bad flag or chain loses nothing.
pub(super) struct Files<'a> {
    arguments: &'a Arguments,
    open: Option<Open<'a>>,
}

/// Every round and step writes on in the same files.
pub(super) struct Open<'a> {
    hdr: Option<(&'a Path, HdrLog)>,
    pub(super) samples: Option<Samples>,
    /// Why the log is not whole, if it is not.
    pub(super) failure: Option<String>,
}

impl<'a> Files<'a> {
    /// Makes sure that each can be written, and is no other flag's file.
    pub(super) fn check(arguments: &'a Arguments) -> Result<Self, Failure> {
        let Arguments { hdr, samples, profile, logins, exchange, .. } = arguments;
        let all = [hdr, samples, profile, logins, &exchange.chain, &exchange.config];
        for (index, path) in all.into_iter().enumerate().take(2) {
            let Some(path) = path else { continue };
            let known = fs::metadata(path).ok();
            // Opening a pipe would wait for its reader, and closing it would end that.
            if known.as_ref().is_none_or(|known| known.is_file() || known.is_dir()) {
                let opened = File::options().append(true).create(true).open(path);
                opened.map_err(|cause| Failure::Input(unwritable(path, cause)))?;
            }
            let own = identity(path);
            let is_taken = all[index + 1..]
                .iter()
                .copied()
                .flatten()
                .any(|other| own.is_some() && identity(other) == own);
            if known.is_none() {
                let _ = fs::remove_file(path);
            }
            if is_taken {
                return Err(Failure::Input(format!("{} is named by two flags", path.display())));
            }
        }
        Ok(Self { arguments, open: None })
    }

    pub(super) fn open(&mut self) -> Result<&mut Open<'a>, Failure> {
        if let Some(open) = self.open.take() {
            return Ok(self.open.insert(open));
        }
        let begin = |path: &'a Path| match File::create(path).and_then(HdrLog::begin) {
            Ok(log) => Ok((path, log)),
            Err(cause) => Err(Failure::Input(unwritable(path, cause))),
        };
        let hdr = self.arguments.hdr.as_deref().map(begin).transpose()?;
        let samples = self.arguments.samples.as_deref().map(Samples::create).transpose();
        Ok(self.open.insert(Open { hdr, samples: samples.map_err(Failure::input)?, failure: None }))
    }
}

impl Open<'_> {
    pub(super) fn log(&mut self, interval: Interval<'_>) {
        if let Some((path, log)) = &mut self.hdr
            && let Err(cause) = log.write(interval)
        {
            (self.failure, self.hdr) = (Some(unwritable(path, cause)), None);
        }
    }
}

/// What tells one regular file from another.
fn identity(path: &Path) -> Option<(u64, u64)> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

fn unwritable(path: &Path, cause: io::Error) -> String {
    format!("cannot write {}: {cause}", path.display())
}
