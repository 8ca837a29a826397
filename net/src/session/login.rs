//! Logging in to BOE, and the replay that follows (sections 2.2 and 3.1.1).

use std::fmt::Display;
use std::time::Duration;

use arrayvec::ArrayVec;
use strikebook_shards::{SessionId, Time};
use zerocopy::IntoBytes;

use super::connection::Stage;
use super::gateway::{Barrier, Step};
use super::logins::{Denied, Entrance};
use super::time_limits::has_passed;
use super::{Gateway, Link, Next};
use crate::boe::{
    FromMember, Group, LoginRequest, LoginResponse, Message, ReplayComplete, UnitPair, padded,
};

/// How long a login waits for the session's last connection to be seen closing.
const HANDOVER: Duration = Duration::from_millis(500);

/// A Login Response's status and text.
struct Refusal(u8, [u8; 60]);

fn refusal(status: u8, text: impl Display) -> Refusal {
    Refusal(status, padded(text))
}

type PerUnit<T> = ArrayVec<T, { u8::MAX as usize }>;

impl Gateway {
    pub(super) fn member_login(&mut self, link: Link, input: &[u8], now: Time) -> Step {
        let outcome = match FromMember::read(input) {
            Ok(None) => return Err(Next::Read),
            Ok(Some((FromMember::LoginRequest(request, pairs), size))) => {
                match self.connections[link].stage {
                    Stage::Joined => self.admit(link, request, pairs, now).map(|()| Ok(size)),
                    _ => self.join(link, request, now).map(Err),
                }
            }
            Ok(Some(_)) => Err(refusal(b'M', "the first message must be a Login Request")),
            Err(error) => Err(refusal(b'M', error)),
        };
        outcome.unwrap_or_else(|Refusal(status, text)| {
            self.notice(self.connections[link].login, text);
            self.respond(link, status, text);
            self.leave(link, None);
            Ok(0)
        })
    }

    /// Whether a login is free. A client that reconnects at once can come before the end of its
    /// last connection has been read, so it is kept waiting a little before the answer is no.
    pub(super) fn is_free(&mut self, link: Link, login: usize, now: Time) -> Option<bool> {
        if !self.in_use[login] {
            return Some(true);
        }
        has_passed(HANDOVER, *self.connections[link].waiting_since.get_or_insert(now), now)
            .then_some(false)
    }

    /// Checks the name and password, and sends the login through the shards.
    fn join(&mut self, link: Link, request: &LoginRequest, now: Time) -> Result<Next, Refusal> {
        let checked = self.directory.check(
            Entrance::Boe,
            [request.session_id, request.session_sub_id],
            &request.password,
            self.connections[link].peer,
        );
        let login = checked.map_err(|denied| {
            refusal(if denied == Denied::Unknown { b'S' } else { b'N' }, denied)
        })?;
        let session = self.directory.logins[login].session.unwrap_or_default();
        let thread = self.handle.members().sessions()[usize::from(session.0)].handle;
        if thread != self.thread {
            return Ok(Next::Move(thread));
        }
        match self.is_free(link, login, now) {
            Some(false) => return Err(refusal(b'B', "another connection has this session")),
            Some(true)
                if self.handle.set_connected(session, true, Barrier::Login.token(link)).is_ok() =>
            {
                self.in_use[login] = true;
                self.meter.sessions.add(1);
                let connection = &mut self.connections[link];
                (connection.stage, connection.login, connection.session) =
                    (Stage::Joining, Some(login), session);
            }
            _ => {}
        }
        Ok(Next::Wait)
    }

    /// Accepts the login, and replays what the session has missed.
    fn admit(
        &mut self,
        link: Link,
        request: &LoginRequest,
        pairs: &[UnitPair],
        now: Time,
    ) -> Result<(), Refusal> {
        let session = self.connections[link].session;
        let seen = self.last_seen(session, request, pairs)?;
        self.respond(link, b'A', padded("accepted"));
        let mut replays = false;
        for report in self.replay.missed(session, &seen) {
            self.hindrances.deliver((session, link), report, &mut self.output);
            replays = true;
        }
        self.output.send(link, ReplayComplete::new().as_bytes(), &[]);
        let connection = &mut self.connections[link];
        if replays {
            connection.replay_left = self.output.unsent(link).map(<[u8]>::len).sum();
        }
        (connection.stage, connection.wrote) = (Stage::Active, now);
        self.seats[usize::from(session.0)].link = Some(link);
        Ok(())
    }

    /// For each unit, the last report that the client does not want.
    fn last_seen(
        &self,
        session: SessionId,
        request: &LoginRequest,
        pairs: &[UnitPair],
    ) -> Result<PerUnit<u32>, Refusal> {
        if usize::from(request.number_of_units) != pairs.len() {
            return Err(refusal(b'M', "NumberOfUnits does not fit the message's length"));
        }
        if !matches!(request.replay_instruction, b'S' | b'R' | b'F') {
            return Err(refusal(b'X', "ReplayInstruction must be F, R or S"));
        }
        let kept = self.replay.kept(session);
        let own = self.ports[usize::from(session.0)].attributes.unit;

        let unasked = |unit| (!self.reaches(session, unit)).then_some(0);
        let mut named: PerUnit<Option<u32>> =
            (1..=u8::MAX).zip(kept).map(|(unit, _)| unasked(unit)).collect();
        for &UnitPair { unit_number, unit_sequence } in pairs {
            if let Some(own) = own.filter(|&own| own != unit_number) {
                return Err(refusal(b'I', format_args!("this port reaches only unit {own}")));
            }
            match named.get_mut(usize::from(unit_number).wrapping_sub(1)) {
                Some(place) => *place = Some(unit_sequence.get()),
                // Section 3.1.1 lets a client list a unit that it has had nothing from.
                None if unit_sequence == 0 => {}
                None => return Err(refusal(b'I', format_args!("there is no unit {unit_number}"))),
            }
        }
        let seen =
            (1..).zip(kept).zip(named).map(|((unit, kept), named): ((u16, _), _)| {
                match named.or(match request.replay_instruction {
                    b'S' => Some(kept.latest),
                    b'R' => Some(0),
                    _ => None,
                }) {
                    None => Err(refusal(b'I', format_args!("unit {unit} is not listed"))),
                    Some(seen) if seen > kept.latest => Err(refusal(
                        b'Q',
                        format_args!("unit {unit} has sent only {} reports", kept.latest),
                    )),
                    Some(seen) if seen < kept.lost => Err(refusal(
                        b'R',
                        format_args!("unit {unit} can replay only after {}", kept.lost),
                    )),
                    Some(seen) => Ok(seen),
                }
            });
        seen.collect()
    }

    /// A session has nothing to replay from any other unit.
    fn reaches(&self, session: SessionId, unit: u8) -> bool {
        self.ports[usize::from(session.0)].attributes.unit.is_none_or(|own| own == unit)
            && self.handle.hosted_units().contains(&unit)
    }

    fn respond(&mut self, link: Link, status: u8, text: [u8; 60]) {
        let session = self.connections[link].session;
        let (mut pairs, mut last_inbound) = (PerUnit::new(), 0);
        if matches!(status, b'A' | b'Q' | b'R') {
            let units = self.replay.kept(session).iter().zip(1..=u8::MAX);
            let units = units.filter(|&(_, unit)| self.reaches(session, unit));
            pairs.extend(units.map(|(kept, unit_number)| UnitPair {
                unit_number,
                unit_sequence: kept.latest.into(),
            }));
            last_inbound = self.seats[usize::from(session.0)].last_inbound;
        }
        let response = LoginResponse {
            login_response_status: status,
            login_response_text: text,
            client_sequence: last_inbound.into(),
            ..Group::with_entries(pairs.len() as u8)
        };
        self.output.send(link, response.as_bytes(), pairs.as_bytes());
    }
}
