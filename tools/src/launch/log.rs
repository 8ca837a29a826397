//! The replicated log that the flags name.

use strikebook_replication::{Error, Member, Settings};
use strikebook_shards::DataFolder;
use strikebook_shards::placement::CpuList;

use super::{ExchangeFlags, Level};
use crate::config::Config;
use crate::failure::Failure;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if matches!(error, Error::Setting(_)) { Self::input(error) } else { Self::run(error) }
    }
}

impl ExchangeFlags {
    /// Begins to follow it.
    pub(crate) fn join_log(&self, config: &Config) -> Result<Member, Failure> {
        self.data.check()?;
        let urls = self.data.nats.as_ref().filter(|_| self.data.level() == Level::Replicated);
        let servers = urls.ok_or_else(|| Failure::input("a standby needs --nats URL"))?.parse()?;
        let units = self
            .hosted
            .as_ref()
            .map(|units| units.iter().map(|&it| it.into()).collect::<CpuList>());
        let usual =
            units.map_or("strikebook".into(), |it| format!("strikebook_{it}").replace(',', "_"));
        Ok(Member::join(Settings {
            servers,
            name: self.data.nats_name.clone().unwrap_or(usual),
            shards: self.shards.or(config.options()?.shards).unwrap_or(1),
            snapshot_bytes: config.journal()?.snapshot_bytes(),
        })?)
    }

    /// Becomes its primary, unless it has one.
    pub(super) fn take_over_log(&self, config: &Config) -> Result<DataFolder, Failure> {
        let member = self.join_log(config)?;
        member.catch_up()?;
        if member.has_primary()? {
            return Err(Failure::input(
                "the replicated log has a primary: add --standby, or choose another --nats-name",
            ));
        }
        Ok(member.take_over()?)
    }
}
