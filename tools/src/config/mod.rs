//! The TOML configuration file.

mod access;
mod classes;
mod command;
mod for_load;
mod journal;
mod login_file;
mod members;
mod options;
mod pitch;
mod ports;
mod risk;
mod schedule;
mod schema;
mod source;
#[cfg(test)]
mod tests;
mod tree;
mod units;

use std::path::Path;

pub(crate) use command::{Arguments, run};
pub use login_file::{Credentials, LoginFile};
pub use members::Roster;
pub use options::{NET_THREADS, Options, SHARDS, resolve_address};
pub use source::ConfigError;
use source::Source;
use strikebook_net::admin::vocabulary::Node;
pub use units::UnitPlan;

use crate::failure::Failure;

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
    /// The same file, for what `file` leaves unread.
    tree: Vec<Node>,
}

impl Config {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        Ok(Self::parse(Source::read(path, LIMIT_MIB)?)?)
    }

    fn parse(source: Source) -> Result<Self, ConfigError> {
        source.check_version(VERSION)?;
        let config = Self { file: source.deserialize()?, tree: tree::read(&source)?, source };
        config.check_class_keys()?;
        Ok(config)
    }

    fn node(&self, key: &str) -> Option<&Node> {
        tree::find(&self.tree, key)
    }
}

impl From<ConfigError> for Failure {
    fn from(error: ConfigError) -> Self {
        Self::input(error)
    }
}
