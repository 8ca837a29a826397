//! Who may come in, and where. It is checked and bound before any thread starts.

use std::sync::Arc;

use strikebook_shards::{Builder, Summary};

use super::pitch::Destinations;
use super::{Listeners, Login, ServerError, Settings};
use crate::session::Directory;

pub(super) struct Entrances {
    pub(super) directory: Arc<Directory>,
    /// Each session's login.
    pub(super) names: Vec<String>,
    pub(super) destinations: Destinations,
    pub(super) listeners: Listeners,
}

impl Entrances {
    pub(super) fn open(
        exchange: &Builder,
        logins: Vec<Login>,
        settings: &Settings,
    ) -> Result<Self, ServerError> {
        settings.check()?;
        let Summary { members, units, hosted, .. } = exchange.summary();
        let recovery = settings.pitch.recovery.unwrap_or(settings.boe);
        let loopback =
            [settings.boe, settings.feed, recovery].map(|address| address.ip().is_loopback());
        let directory = Arc::new(Directory::new(logins, members, settings.threads, loopback)?);
        directory.check_units(units)?;
        let destinations = settings.pitch.destinations(units)?;
        let listeners = match &settings.listeners {
            Some(earlier) => earlier.try_clone()?,
            None => Listeners::bind(settings, &destinations, &hosted)?,
        };
        let mut names = vec![String::new(); members.sessions().len()];
        for (name, session) in directory.session_names() {
            names[usize::from(session.0)] = name;
        }
        Ok(Self { directory, names, destinations, listeners })
    }
}
