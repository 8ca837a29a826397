//! The flags that `load` and `serve` share, and the market that they name.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use strikebook_bench::{MAX_GENERATED_SERIES, generate_market};
use strikebook_shards::placement::CpuChoice;
use strikebook_shards::{ClassId, Idle, Market};

use super::DataFlags;
use crate::chain;
use crate::config::{Config, NET_THREADS, SHARDS};
use crate::failure::Failure;

const DEFAULT_CLASSES: usize = 500;
const DEFAULT_SERIES_PER_CLASS: usize = 40;

/// What to list, and on which threads. A flag overrides the configuration file.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Exchange", about = None, long_about = None)]
pub struct ExchangeFlags {
    /// A TOML configuration file. Flags override it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// An option chain to list, in place of a generated market
    #[arg(long, value_name = "FILE", conflicts_with_all = ["classes", "series"])]
    pub chain: Option<PathBuf>,
    /// Classes to generate, up to 32768 [default: 500, or one for each series if that is fewer]
    #[arg(long, value_name = "N", value_parser = within(1..=ClassId::LIMIT))]
    pub classes: Option<usize>,
    /// Series to generate in all, up to 2000000 [default: 40 for each class]
    #[arg(long, value_name = "N", value_parser = within(1..=MAX_GENERATED_SERIES))]
    pub series: Option<usize>,
    /// Matching threads, up to 255 [default: 1]
    #[arg(long, value_name = "N", value_parser = within(SHARDS))]
    pub shards: Option<usize>,
    /// Network threads, up to 64 [default: 1]
    #[arg(long, value_name = "N", value_parser = within(NET_THREADS))]
    pub net_threads: Option<usize>,
    /// Kernel CPU numbers, as in net=1,shards=2-5,8. A role that is left out is placed for you
    #[arg(long, value_name = "driver=LIST,net=LIST,shards=LIST")]
    pub cpus: Option<CpuChoice>,
    /// What a thread does when it has no work [default: park]
    #[arg(long, value_name = "spin|yield|park")]
    pub idle: Option<Idle>,
    /// Stamp each message's stages, so that `load` can say where its time went. With --connect,
    /// `serve` needs it too
    #[arg(long)]
    pub stamps: bool,
    /// The value of `serve --units`.
    #[arg(skip)]
    pub hosted: Option<Vec<u8>>,
    /// The data folder.
    #[command(flatten)]
    pub data: DataFlags,
}

fn within(range: RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*range.start() as u64..=*range.end() as u64)
}

impl ExchangeFlags {
    pub(crate) fn read_config(&self) -> Result<Config, Failure> {
        self.config.as_deref().map_or_else(|| Ok(Config::default()), Config::read)
    }

    /// The chain, the file's own market or a generated one, with the file's series.
    pub(crate) fn market(&self, config: &Config) -> Result<Market, Failure> {
        let mut market = match (&self.chain, config.own_market()?, self.classes.or(self.series)) {
            (Some(path), _, _) => chain::read(path)?,
            (None, Some(market), None) => market,
            _ => {
                let (classes, series) = self.generated_size();
                generate_market(classes, series).map_err(Failure::input)?
            }
        };
        config.list_series(&mut market)?;
        Ok(market)
    }

    fn generated_size(&self) -> (usize, usize) {
        let classes =
            self.classes.unwrap_or(DEFAULT_CLASSES.min(self.series.unwrap_or(usize::MAX)));
        (classes, self.series.unwrap_or(classes * DEFAULT_SERIES_PER_CLASS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_count_alone_gives_a_market() {
        let cases = [
            (None, None, (500, 20_000)),
            (Some(3), None, (3, 120)),
            (None, Some(100), (100, 100)),
            (None, Some(1_000_000), (500, 1_000_000)),
        ];
        for (classes, series, expected) in cases {
            assert_eq!(
                ExchangeFlags { classes, series, ..Default::default() }.generated_size(),
                expected
            );
        }
    }
}
