//! The flags for the data folder, and what is recovered from it.

use std::path::PathBuf;
use std::time::Instant;

use strikebook_shards::{DataError, DataFolder, Durability, Market};

use super::ExchangeFlags;
use crate::config::Config;
use crate::failure::Failure;
use crate::output::{self, counted};

/// What a command must survive before it is answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Level {
    /// Nothing: no journal is kept
    None,
    /// The death of the process
    Write,
    /// A loss of power
    Sync,
    /// The loss of this machine: a quorum of NATS servers has it
    Replicated,
}

/// Where an exchange keeps what it has acknowledged.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Exchange", about = None, long_about = None)]
pub struct DataFlags {
    /// Keep a journal and snapshots in this folder, and start from what is there
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// What a command must survive before it is answered [default: sync with --data, replicated
    /// with --nats, or else none]
    #[arg(long, value_name = "MODE")]
    pub durability: Option<Level>,
    /// The NATS servers for --durability replicated
    #[arg(long, value_name = "URL[,URL...]", conflicts_with_all = ["data", "floor"])]
    pub nats: Option<String>,
    /// The name of the log there [default: strikebook, with any --units after it]
    #[arg(long, value_name = "NAME", requires = "nats")]
    pub nats_name: Option<String>,
}

impl From<DataError> for Failure {
    fn from(error: DataError) -> Self {
        match error {
            DataError::System { .. } | DataError::Log(_) | DataError::Diverged { .. } => {
                Self::run(error)
            }
            _ => Self::input(error),
        }
    }
}

impl DataFlags {
    /// The level in force.
    pub fn level(&self) -> Level {
        self.durability.unwrap_or(match (&self.data, &self.nats) {
            (Some(_), _) => Level::Sync,
            (_, Some(_)) => Level::Replicated,
            _ => Level::None,
        })
    }

    /// Whether a journal is kept.
    pub fn has_journal(&self) -> bool {
        self.level() != Level::None
    }

    /// Its word on the command line.
    pub fn word(&self) -> &'static str {
        ["none", "write", "sync", "replicated"][self.level() as usize]
    }

    /// Refuses a level that does not go with the other flags.
    pub(super) fn check(&self) -> Result<(), Failure> {
        let fault = match (self.level(), &self.data, &self.nats) {
            (Level::Replicated, _, None) => {
                "--durability replicated needs --nats URL, and no --data".into()
            }
            (Level::Replicated, ..) => return Ok(()),
            (.., Some(_)) => "--nats is for --durability replicated".into(),
            (Level::Write | Level::Sync, None, _) => {
                format!("--durability {} needs --data DIR", self.word())
            }
            _ => return Ok(()),
        };
        Err(Failure::Input(fault))
    }

    fn open(&self, config: &Config) -> Result<Option<DataFolder>, Failure> {
        let sizes = config.journal()?;
        let (path, durability) = match (&self.data, self.level()) {
            (None, _) | (_, Level::Replicated) => return Ok(None),
            (Some(_), Level::None) => {
                output::warn(
                    "with --durability none, the folder of --data is neither read nor written",
                );
                return Ok(None);
            }
            (Some(path), Level::Write) => (path, Durability::Write),
            (Some(path), Level::Sync) => (path, Durability::Sync),
        };
        let began = Instant::now();
        let folder = sizes.apply(DataFolder::open(path, durability)?);
        folder.notices().iter().for_each(output::warn);
        if let Some((orders, commands)) = folder.recovered() {
            output::note(format_args!(
                "recovered {} in {:.2} s, with {} replayed",
                counted(orders, "live order", "live orders"),
                began.elapsed().as_secs_f64(),
                counted(commands as usize, "command", "commands"),
            ));
        }
        Ok(Some(folder))
    }
}

impl ExchangeFlags {
    /// Opens the data folder, or takes over the replicated log, if there is either.
    pub(super) fn open_store(&self, config: &Config) -> Result<Option<DataFolder>, Failure> {
        self.data.check()?;
        match self.data.level() {
            Level::Replicated => self.take_over_log(config).map(Some),
            _ => self.data.open(config),
        }
    }

    #[cfg(not(feature = "nats"))]
    fn take_over_log(&self, _: &Config) -> Result<DataFolder, Failure> {
        Err(Failure::input("this build has no replication: it needs the cargo feature nats"))
    }

    /// Lists what the folder has, if there is one, before what `market` does.
    pub(super) fn recover(
        &self,
        folder: Option<DataFolder>,
        config: &Config,
        market: impl FnOnce() -> Result<Market, Failure>,
    ) -> Result<(Option<DataFolder>, Market), Failure> {
        let Some(folder) = folder else { return Ok((None, market()?)) };
        let Some(stored) = folder.setup().map(|setup| &setup.market) else {
            return Ok((Some(folder), market()?));
        };
        let is_named = self.chain.is_some()
            || self.classes.or(self.series).is_some()
            || config.own_market()?.is_some();
        let mut market =
            folder.market(if is_named { market()? } else { Market::new(stored.date()) })?;
        // A chain's ticks are a guess from its prices, and a new guess could cancel orders.
        for (id, class) in stored.classes() {
            market
                .class_mut(id)
                .into_iter()
                .for_each(|listed| listed.rules.ticks = class.rules.ticks);
        }
        Ok((Some(folder), market))
    }
}
