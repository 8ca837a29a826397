//! Heartbeats, and the limits on a peer's silence.

use std::time::Duration;

use strikebook_shards::Time;
use zerocopy::IntoBytes;

use super::connection::{Connection, Farewell, Stage};
use super::{Gateway, Protocol};
use crate::wire::Message;
use crate::{boe, feed};

/// After this long with nothing to write, a heartbeat is sent.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A peer that sends nothing, or reads nothing while it is paused, for this long is dropped.
const SILENCE: Duration = Duration::from_secs(5);
/// How long an ended session's socket is kept for a peer that has not read its farewell.
const LINGER: Duration = Duration::from_secs(30);
/// How long a connection may take to log in while every slot is taken.
const CROWDED_SILENCE: Duration = Duration::from_millis(250);

pub(super) fn has_passed(limit: Duration, since: Time, now: Time) -> bool {
    u128::from(now.0.saturating_sub(since.0)) >= limit.as_nanos()
}

impl Gateway {
    /// Sends heartbeats, and ends what has run out of time. Call it several times a second.
    pub(crate) fn handle_time(&mut self, now: Time) {
        // Real logins may be waiting in the backlog, behind connections that say nothing.
        let crowded = !self.has_vacancy();
        for link in 0..self.connections.len() {
            let Connection { stage, protocol, heard, wrote, waiting_since, session, .. } =
                self.connections[link];
            let linger = match (self.output.is_empty(link), crowded) {
                (true, true) => Duration::ZERO,
                (true, false) | (false, true) => SILENCE,
                (false, false) => LINGER,
            };
            let stuck = self.output.is_backed_up(link) && has_passed(SILENCE, wrote, now);
            match stage {
                Stage::Greeting if has_passed(SILENCE, heard, now) => {
                    self.leave(
                        link,
                        Some(Farewell::new(Farewell::VIOLATION, "no login for five seconds")),
                    );
                }
                Stage::Greeting
                    if crowded
                        && waiting_since.is_none()
                        && has_passed(CROWDED_SILENCE, heard, now) =>
                {
                    let cause = "no login yet, and other connections need the room";
                    self.leave(link, Some(Farewell::new(Farewell::ADMINISTRATIVE, cause)));
                }
                Stage::Active if stuck => self.output.cut(link),
                Stage::Active if has_passed(SILENCE, heard, now) => {
                    self.leave(
                        link,
                        Some(Farewell::new(Farewell::VIOLATION, "no heartbeat for five seconds")),
                    );
                }
                Stage::Active
                    if self.output.is_empty(link) && has_passed(HEARTBEAT, wrote, now) =>
                {
                    match protocol {
                        Protocol::Boe if self.hindrances.withholds_heartbeats(session) => {}
                        Protocol::Boe => {
                            self.output.send(link, boe::ServerHeartbeat::new().as_bytes(), &[])
                        }
                        Protocol::Feed => {
                            self.output.send(link, feed::Heartbeat::new().as_bytes(), &[])
                        }
                    }
                }
                Stage::Closing if has_passed(linger, wrote, now) => {
                    self.connections[link].stage = Stage::Closed;
                    self.output.list(link);
                }
                _ => {}
            }
        }
    }
}
