//! The TOML configuration file.

mod classes;
mod members;
mod options;
mod schema;
mod source;
#[cfg(test)]
mod tests;
mod units;

use std::path::Path;

pub use options::{NET_THREADS, Options, SHARDS, resolve_address};
pub use source::ConfigError;
use source::{Cause, Source};
pub use units::UnitPlan;

use crate::failure::Failure;
use crate::text_file;

/// The newest version of the file that this release reads.
const VERSION: u64 = 1;
const LIMIT_MIB: u64 = 16;

/// A configuration file whose keys are all known. The default is that of an empty file.
///
/// What refers to classes or threads is checked once the market and the flags are known.
#[derive(Default)]
pub struct Config {
    source: Source,
    file: schema::File,
}

impl Config {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let text = text_file::read(path, LIMIT_MIB)
            .map_err(|cause| Failure::Input(format!("{name}: {cause}")))?;
        Ok(Self::parse(name, text)?)
    }

    fn parse(name: String, text: String) -> Result<Self, ConfigError> {
        let source = Source { name, text };
        // A newer file may have keys that this release does not know, so its version comes first.
        if let Some(literal) = source.deserialize::<schema::Versioned>()?.version
            && let Some(version) = source.count("version", Some(&literal), 1..=u32::MAX.into())?
            && version > VERSION
        {
            return Err(source.fault(&literal, Cause::NewerVersion(version, VERSION)));
        }
        Ok(Self { file: source.deserialize()?, source })
    }
}

impl From<ConfigError> for Failure {
    fn from(error: ConfigError) -> Self {
        Self::input(error)
    }
}
