//! A server's settings, and what can go wrong with it.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use strikebook_shards::{Closed, Idle, PinError, SetupError, ShardFailure, StartError};

use super::{Listeners, PitchSettings};
use crate::admin::Control;
use crate::session::{FeedLoss, LoginError};

/// How a server listens and runs. The default is one unpinned thread, on free loopback ports.
#[derive(Debug, Clone)]
pub struct Settings {
    /// Where BOE sessions connect.
    pub boe: SocketAddr,
    /// Where away feeds connect.
    pub feed: SocketAddr,
    /// Where the admin routes are served.
    pub admin: SocketAddr,
    /// Who may call them, and the schedule.
    pub control: Control,
    /// Where PITCH goes, if anywhere.
    pub pitch: PitchSettings,
    /// Whether the admin routes under `/test` exist.
    pub test_controls: bool,
    /// Whether to make a handle for [`Server::take_handle`](super::Server::take_handle).
    pub spare_handle: bool,
    /// Those of an earlier server with the same settings, to use in place of new ones.
    pub listeners: Option<Arc<Listeners>>,
    /// The most connections that may be waiting to log in at one thread.
    pub pending_logins: usize,
    /// The number of network threads, from 1 to 255.
    pub threads: usize,
    /// A CPU for each of them, or none.
    pub cpus: Vec<usize>,
    /// What they do when they have no work.
    pub idle: Idle,
    /// Whether they share their CPUs with other busy threads.
    pub share_cpus: bool,
    /// What happens when the last away feed has gone.
    pub feed_loss: FeedLoss,
    /// Each thread's room for reports that wait for their sockets.
    pub output_bytes: usize,
    /// Each thread's room for reports that can be replayed. It is at most `output_bytes`.
    pub replay_bytes: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let any_port = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
        Self {
            boe: any_port,
            feed: any_port,
            admin: any_port,
            control: Control::default(),
            pitch: PitchSettings::default(),
            test_controls: false,
            spare_handle: false,
            listeners: None,
            pending_logins: 1_024,
            threads: 1,
            cpus: Vec::new(),
            idle: Idle::default(),
            share_cpus: true,
            feed_loss: FeedLoss::default(),
            output_bytes: 24 << 20,
            replay_bytes: 8 << 20,
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), SetupError> {
        let Self { threads, output_bytes, replay_bytes, .. } = *self;
        let fault = if !(1..=255).contains(&threads) {
            format!("the number of network threads is {threads}, but must be from 1 to 255")
        } else if !self.cpus.is_empty() && self.cpus.len() != threads {
            format!("{} CPUs were given for {threads} network threads", self.cpus.len())
        } else if !(64 << 10..=16 << 30).contains(&(output_bytes as u64)) {
            format!("output_bytes is {output_bytes}, but must be from 64 KiB to 16 GiB")
        } else if self.pending_logins == 0 {
            "pending_logins must be at least 1".into()
        } else if replay_bytes > output_bytes {
            format!(
                "replay_bytes is {replay_bytes}, but must be at most output_bytes ({output_bytes})"
            )
        } else {
            return Ok(());
        };
        Err(SetupError::Invalid(fault))
    }
}

/// Where a server is listening.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Addresses {
    /// BOE.
    pub boe: SocketAddr,
    /// The away feed.
    pub feed: SocketAddr,
    /// The admin routes.
    pub admin: SocketAddr,
}

/// A server could not start, or has failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServerError {
    /// A setting cannot be used.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// A login cannot be used.
    #[error(transparent)]
    Login(#[from] LoginError),
    /// The exchange could not start.
    #[error(transparent)]
    Start(#[from] StartError),
    /// A network thread could not be pinned.
    #[error(transparent)]
    Pin(#[from] PinError),
    /// An address cannot be listened on.
    #[error("cannot listen on {address} for {what}: {cause}")]
    Listen {
        /// Which listener.
        what: &'static str,
        /// Its address.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// A feed's socket cannot be opened.
    #[error("cannot send PITCH to {address}: {cause}")]
    Publish {
        /// The address.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// The system refused a thread or a descriptor.
    #[error("a network thread failed: {0}")]
    System(#[from] io::Error),
    /// A network thread's handle was closed under it.
    #[error("a network thread failed: {0}")]
    Closed(#[from] Closed),
    /// A shard failed.
    #[error(transparent)]
    Shard(#[from] ShardFailure),
}
