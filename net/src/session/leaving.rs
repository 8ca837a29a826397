//! The end of a session, on either protocol.

use strikebook_shards::{Closed, Time};
use zerocopy::IntoBytes;

use super::connection::{Connection, Farewell, Stage};
use super::gateway::Barrier;
use super::{Gateway, Link, Notice, Protocol};
use crate::wire::Message;
use crate::{boe, feed};

impl Gateway {
    /// Ends every session, after the answers to what each has sent.
    pub(crate) fn shut_down(&mut self) {
        self.feeds.stand_down();
        let farewell = Farewell::new(Farewell::END_OF_DAY, "the exchange is shutting down");
        (0..self.connections.len()).for_each(|link| self.leave(link, Some(farewell)));
    }

    /// Ends every session at once, because no answer will come.
    pub(crate) fn abandon(&mut self, cause: Closed, now: Time) {
        self.feeds.stand_down();
        for link in 0..self.connections.len() {
            self.leave(link, Some(Farewell::new(Farewell::ADMINISTRATIVE, cause)));
            self.end_session(link, now);
        }
        self.unannounced.clear();
    }

    pub(super) fn notice(&self, login: Option<usize>, text: [u8; 60]) {
        // A flood of notices costs only notices: each peer is told its own cause.
        let _ = self.notices.try_send(Notice { login, text });
    }

    /// Begins to end a connection, unless that has begun.
    pub(super) fn leave(&mut self, link: Link, farewell: Option<Farewell>) {
        let Connection { stage, login, .. } = self.connections[link];
        if !matches!(stage, Stage::Greeting | Stage::Joining | Stage::Joined | Stage::Active) {
            return;
        }
        if let Some(Farewell { reason: Farewell::VIOLATION | Farewell::ADMINISTRATIVE, text }) =
            farewell
        {
            self.notice(login, text);
        }
        self.connections[link].stage = Stage::Leaving(farewell);
        if login.is_none() {
            self.end_session(link, self.connections[link].heard);
        } else if !self.announce_leaving(link) {
            self.unannounced.push(link);
        }
    }

    pub(super) fn announce_leaving(&mut self, link: Link) -> bool {
        let (Connection { protocol, session, .. }, token) =
            (self.connections[link], Barrier::Leave.token(link));
        match protocol {
            // A login that was refused never had the session, and must not cancel its orders.
            Protocol::Boe if self.seats[usize::from(session.0)].link == Some(link) => {
                self.handle.set_connected(session, false, token).is_ok()
            }
            _ => self.handle.sync(token).is_ok(),
        }
    }

    /// Says farewell to a connection that is leaving, and frees its login for the next.
    pub(super) fn end_session(&mut self, link: Link, now: Time) {
        let connection = &mut self.connections[link];
        let Stage::Leaving(farewell) = connection.stage else { return };
        if connection.protocol == Protocol::Boe && connection.login.is_some() {
            self.hindrances.release_all((connection.session, link), &mut self.output);
        }
        // One that lost reports as it was leaving must not be told that all went well.
        let farewell = if self.output.is_cut(link) { Some(Farewell::unread()) } else { farewell };
        (connection.stage, connection.wrote) = (Stage::Closing, now);
        if let Some(login) = connection.login.take() {
            self.in_use[login] = false;
            match connection.protocol {
                Protocol::Boe => {
                    self.seats[usize::from(connection.session.0)].link = None;
                    self.meter.sessions.subtract(1);
                }
                Protocol::Feed => {
                    self.feeds.left();
                    self.meter.feeds.subtract(1);
                }
            }
        }
        match (farewell, connection.protocol) {
            (None, _) => self.output.list(link),
            (Some(Farewell { reason, text }), Protocol::Boe) => {
                let logout = boe::LogoutResponse {
                    logout_reason: reason,
                    logout_reason_text: text,
                    ..Message::new()
                };
                self.output.send_last(link, logout.as_bytes(), &[]);
            }
            (Some(Farewell { text, .. }), Protocol::Feed) => {
                self.output.send_last(
                    link,
                    feed::Logout { text, ..Message::new() }.as_bytes(),
                    &[],
                );
            }
        }
    }
}
