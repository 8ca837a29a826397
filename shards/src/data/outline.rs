//! What an exchange must have in common with the one whose state it takes over.

use strikebook_engine::{Capacities, Members};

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
    /// A standby cannot know what will be live when it takes over, so it needs room for all that can be.
    pub(crate) fn check_room(
        &self,
        capacities: &Capacities,
        members: &Members,
    ) -> Result<(), DataError> {
        let sizes = |it: &Capacities| {
            [
                ("orders", Some(it.orders)),
                ("makers_per_class", Some(it.makers_per_class)),
                ("makers_per_series", it.makers_per_series),
                ("spare_risk_limits", Some(it.spare_risk_limits)),
                ("strategies", Some(it.strategies)),
                ("auctions", Some(it.auctions)),
            ]
        };
        for ((name, old), (_, new)) in sizes(&self.capacities).into_iter().zip(sizes(capacities)) {
            if let Some((old, new)) = old.zip(new).filter(|(old, new)| new < old) {
                return mismatch(format!(
                    "the primary's capacity {name} is {old}, and this one's only {new}"
                ));
            }
        }
        let most = |it: &strikebook_engine::Session| it.open_orders.unwrap_or(u32::MAX);
        let mut pairs = self.members.sessions().iter().zip(members.sessions());
        match pairs.position(|(old, new)| most(new) < most(old)) {
            Some(place) => mismatch(format!(
                "session number {} has a lower open_orders than on the primary",
                place + 1
            )),
            None => Ok(()),
        }
    }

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
