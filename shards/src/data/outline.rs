//! What an exchange must have in common with the one whose state it takes over.

use strikebook_engine::Members;

use super::DataError;
use super::snapshot::Setup;
use crate::units::ELSEWHERE;

/// An exchange that has not started.
#[derive(Debug, Clone)]
pub(crate) struct Outline {
    pub(crate) units: u8,
    /// Whether it hosts each class.
    pub(crate) hosts: Vec<bool>,
    pub(crate) members: Members,
    /// Each session's name, if they have any.
    pub(crate) names: Vec<String>,
}

impl Outline {
    pub(super) fn of(setup: &Setup) -> Self {
        let hosts = setup.homes.iter().map(|&(_, shard)| shard != ELSEWHERE).collect();
        Self {
            units: setup.units,
            hosts,
            members: setup.members.clone(),
            names: setup.names.clone(),
        }
    }
}

pub(super) fn mismatch<T>(cause: String) -> Result<T, DataError> {
    Err(DataError::Mismatch(cause))
}

impl Setup {
    /// Ids are places, so each firm and session must be where it was.
    pub(crate) fn check_successor(&self, new: &Outline) -> Result<(), DataError> {
        let old = self;
        if old.units != new.units {
            return mismatch(format!(
                "its number of units is {}, and cannot become {}",
                old.units, new.units
            ));
        }

        let mut classes = old.market.classes().zip(&old.homes).zip(&new.hosts);
        if let Some((((_, class), (unit, _)), _)) =
            classes.find(|&((_, &(_, shard)), &hosts)| shard != ELSEWHERE && !hosts)
        {
            return mismatch(format!(
                "it holds class {:?} on unit {unit}, which must still be hosted",
                class.name()
            ));
        }
        for (place, firm) in old.members.firms().iter().enumerate() {
            if new.members.firms().get(place).is_none_or(|it| it.efid != firm.efid) {
                return mismatch(format!(
                    "firm number {} was {}: keep the firms in their order, and add new ones last",
                    place + 1,
                    firm.efid
                ));
            }
        }
        for (place, session) in old.members.sessions().iter().enumerate() {
            let name = old.names.get(place);
            let is_renamed = name.zip(new.names.get(place)).is_some_and(|(old, new)| old != new);
            let now = new.members.sessions().get(place);
            if is_renamed || now.is_none_or(|it| (it.firm, it.port) != (session.firm, session.port))
            {
                let name = name.map(|name| format!(" ({name})")).unwrap_or_default();
                return mismatch(format!(
                    "session number {}{name} is gone, or has another firm or port: keep the logins in their order, and add new ones last",
                    place + 1
                ));
            }
        }
        Ok(())
    }
}
