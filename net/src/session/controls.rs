//! Mass Cancel Order, Purge Orders and Reset Risk as the engine's requests.

use strikebook_shards::{
    ClassId, Clear, ClientId, Efid, Firm, MAX_CUSTOM_GROUPS, MassCancel, Port, Rejected, Reporting,
    Request, Reset, Session, SessionId, SubmitError, Why,
};
use zerocopy::little_endian::U16;

use super::Gateway;
use super::codes::{Fault, require};
use super::member::Sender;
use super::notes::Note;
use super::repeats::Subject;
use super::requests::short_id;
use crate::boe::{self, trimmed};

/// What Mass Cancel Order and Purge Orders share, and what only a purge has.
pub(super) struct CancelFields<'a> {
    id: [u8; 20],
    clearing_firm: [u8; 4],
    routing_firm_id: [u8; 4],
    risk_root: [u8; 6],
    instructions: [u8; 8],
    purge: Option<(&'a boe::PurgeOrders, &'a [U16])>,
}

macro_rules! cancel_fields {
    ($message:ident, $purge:expr) => {
        Self {
            id: $message.mass_cancel_id,
            clearing_firm: $message.clearing_firm,
            routing_firm_id: $message.routing_firm_id,
            risk_root: $message.risk_root,
            instructions: $message.mass_cancel_inst,
            purge: $purge,
        }
    };
}

impl<'a> CancelFields<'a> {
    pub(super) fn of_mass_cancel(message: &boe::MassCancelOrder) -> Self {
        cancel_fields!(message, None)
    }

    pub(super) fn of_purge(message: &'a boe::PurgeOrders, groups: &'a [U16]) -> Self {
        cancel_fields!(message, Some((message, groups)))
    }

    /// The five characters of MassCancelInst, with the defaults of any left off the end.
    fn letters(&self) -> Result<[u8; 5], Fault> {
        let (given, mut letters) = (trimmed(&self.instructions), *b"\0MNBC");
        letters.get_mut(..given.len()).ok_or(Fault::MassCancelInst)?.copy_from_slice(given);
        let allowed: [&[u8]; 5] = [b"AF", b"MSBAI", b"NL", b"BSC", b"CP"];
        let valid = letters.iter().zip(allowed).all(|(letter, allowed)| allowed.contains(letter));
        require(valid, Fault::MassCancelInst).map(|()| letters)
    }

    fn reporting(&self, style: u8) -> Result<Reporting, Fault> {
        let id = trimmed(&self.id);
        let is_text = id.iter().all(|byte| (b' '..=b'~').contains(byte)) && !id.ends_with(b" ");
        require(is_text, Fault::MassCancelId)?;
        if style == b'M' {
            require(id.is_empty() || self.purge.is_some(), Fault::MassCancelIdGiven)?;
        } else {
            require(!id.is_empty(), Fault::MassCancelIdBlank)?;
        }
        Ok(match style {
            b'S' => Reporting::Total,
            b'A' => Reporting::Owners,
            b'I' => Reporting::Units,
            _ => Reporting::Each,
        })
    }
}

impl Gateway {
    #[cold]
    pub(super) fn submit_mass_cancel(
        &mut self,
        sender: Sender,
        fields: CancelFields<'_>,
    ) -> Result<(), SubmitError> {
        let (id, is_purge) = (ClientId::from_bytes(fields.id), fields.purge.is_some());
        let acknowledged = !matches!(fields.instructions[1], 0 | b'M');
        let note = Note::MassCancel { id, is_purge, acknowledged, received: sender.received };
        let read = self.mass_cancel(sender, &fields);
        self.notes.keep(sender.key(), note, || match read {
            Ok((request, _)) => self.handle.mass_cancel(sender.origin(), &request),
            Err(why) => {
                let rejected = Rejected::new(sender.session, Request::MassCancel, id, why);
                self.handle.refuse(sender.origin(), &rejected)
            }
        })?;
        if let Ok((_, subject)) = read {
            self.repeats.count(sender.session, subject, sender.received);
        }
        Ok(())
    }

    fn mass_cancel(
        &self,
        sender: Sender,
        fields: &CancelFields<'_>,
    ) -> Result<(MassCancel, Subject), Why> {
        sender.allowed?;
        let (session, firm) = self.member(sender.session);
        match fields.purge {
            Some(_) => require(session.port == Port::Purge, Fault::NotPurgePort)?,
            None => require(session.port != Port::Purge, Fault::PurgePort)?,
        }
        let [filter, style, lockout, instruments, gtc] = fields.letters()?;
        require(lockout == b'N' || filter == b'F', Fault::LockoutFilter)?;
        require(filter == b'A' || fields.routing_firm_id == [0; 4], Fault::RoutingFirmId)?;

        let mut request = MassCancel::new(ClientId::from_bytes(fields.id));
        request.reporting = fields.reporting(style)?;
        request.efid = Efid(fields.clearing_firm);
        request.class = self.names.class(fields.risk_root, &self.handle).ok_or(Fault::RiskRoot)?;
        (request.lockout, request.spare_gtc) = (lockout == b'L', gtc == b'P');
        (request.spare_simple, request.spare_complex) = (instruments == b'C', instruments == b'S');
        if let Some((purge, groups)) = fields.purge {
            let counted = groups.len() == usize::from(purge.custom_group_id_cnt);
            require(counted && groups.len() <= MAX_CUSTOM_GROUPS, Fault::CustomGroupIdCnt)?;
            // A zero would pass for no filter, and widen the purge.
            require(!groups.contains(&U16::ZERO), Fault::CustomGroupId)?;
            request.custom_groups.iter_mut().zip(groups).for_each(|(to, from)| *to = from.get());
            request.unit = purge.header.matching_unit;
            let fits = match self.handle.unit_of(request.class) {
                0 => request.unit <= self.handle.unit_count(),
                its_own => [0, its_own].contains(&request.unit),
            };
            require(fits, Fault::MatchingUnit)?;
        }
        // The EFID must be the firm's even if it filters nothing.
        request.check(session, firm, self.handle.market().classes().len())?;
        if filter == b'A' {
            request.efid = Efid::BLANK;
        }

        let has_id = request.id != ClientId::default();
        let outstanding = has_id && self.notes.received(sender.session, request.id).is_some();
        require(!outstanding, Fault::MassCancelIdOutstanding)?;
        let subject = Subject::of_cancel(&request, instruments);
        require(self.repeats.allows(sender.session, subject, sender.received), Fault::CancelRate)?;
        Ok((request, subject))
    }

    #[cold]
    pub(super) fn submit_reset(
        &mut self,
        sender: Sender,
        message: &boe::ResetRisk,
    ) -> Result<(), SubmitError> {
        match self.reset(sender, message) {
            Ok(reset) => {
                self.handle.reset_risk(sender.origin(), &reset)?;
                for part in Subject::of_reset(&reset) {
                    self.repeats.count(sender.session, part, sender.received);
                }
                Ok(())
            }
            Err(why) => {
                let id = short_id(message.risk_status_id);
                let rejected = Rejected::new(sender.session, Request::Reset, id, why);
                self.handle.refuse(sender.origin(), &rejected)
            }
        }
    }

    fn reset(&self, sender: Sender, message: &boe::ResetRisk) -> Result<Reset, Why> {
        sender.allowed?;
        let letters = trimmed(&message.risk_reset);
        let known = letters.iter().all(|letter| b"SFCGTE".contains(letter));
        require(known && !letters.is_empty(), Fault::RiskReset)?;
        let level = |all, lockout| match (letters.contains(&all), letters.contains(&lockout)) {
            (true, _) => Clear::All,
            (false, true) => Clear::Lockout,
            (false, false) => Clear::Nothing,
        };
        let (_, firm) = self.member(sender.session);
        let mut reset = Reset::new(short_id(message.risk_status_id));
        (reset.class_level, reset.firm_level) = (level(b'S', b'T'), level(b'F', b'E'));
        reset.risk_group = letters.contains(&b'G');
        reset.efid = Some(Efid(message.clearing_firm))
            .filter(|&efid| efid != Efid::BLANK)
            .unwrap_or(firm.efid);

        let unit = message.target_matching_unit;
        let unit_fits = message.risk_root == [0; 6] && unit <= self.handle.unit_count();
        require(unit == 0 || unit_fits, Fault::TargetMatchingUnit)?;
        reset.class = self.names.class(message.risk_root, &self.handle).ok_or(Fault::ResetRoot)?;
        require(
            reset.class != ClassId::NONE || reset.class_level == Clear::Nothing,
            Fault::ResetRoot,
        )?;
        if letters.contains(&b'C') {
            reset.custom_group = message.custom_group_id.get();
            require(reset.custom_group != 0, Fault::ResetCustomGroup)?;
        }
        reset.check(firm, self.handle.market().classes().len())?;
        let allowed = |part| self.repeats.allows(sender.session, part, sender.received);
        require(Subject::of_reset(&reset).all(allowed), Fault::ResetRate)?;
        Ok(reset)
    }

    fn member(&self, session: SessionId) -> (&Session, &Firm) {
        let members = self.handle.members();
        let session = &members.sessions()[usize::from(session.0)];
        (session, &members.firms()[usize::from(session.firm.0)])
    }
}
