//! What a trip or a lockout bars, and the resets that lift them.

use crate::risk::{Lockout, Standing};
use crate::{
    ClassId, Clear, Detail, Efid, Engine, Event, FirmId, MassCancel, Reason, Rejected, Request,
    Reset, RiskReset, SessionId, Sink, Why,
};

impl Engine {
    /// Whether a firm may send new interest in a class, under an EFID and a custom group.
    #[inline(always)]
    pub(crate) fn check_risk(
        &self,
        firm: FirmId,
        class: ClassId,
        efid: Efid,
        custom_group: u16,
    ) -> Result<(), Why> {
        let Some(standing) = self.standings.restricted(firm) else { return Ok(()) };
        let unit = self.classes[usize::from(class.0)].unit;
        let bar = self.bar(firm, standing, Lockout { efid, class, custom_group, unit });
        bar.map_or(Ok(()), |detail| Err(Why::new(Reason::Risk, detail)))
    }

    #[cold]
    fn bar(&self, firm: FirmId, standing: &Standing, sent: Lockout) -> Option<Detail> {
        let is_locked_out = |class, custom_group| {
            let on_unit = |unit| Lockout { class, custom_group, unit, ..sent };
            [0, sent.unit].iter().any(|&unit| standing.lockouts.contains(&on_unit(unit)))
        };
        let bars = [
            (self.limits.is_tripped(firm, sent.class), Detail::ClassLimit),
            (standing.own.is_tripped(), Detail::FirmLimit),
            (standing.group.is_tripped(), Detail::GroupLimit),
            (standing.all_locked_out || is_locked_out(ClassId::NONE, 0), Detail::FirmLockout),
            (is_locked_out(sent.class, 0), Detail::ClassLockout),
            (is_locked_out(ClassId::NONE, sent.custom_group), Detail::CustomLockout),
        ];
        bars.into_iter().find_map(|(applies, detail)| applies.then_some(detail))
    }

    /// Every shard keeps every lockout, so that all run out of room together.
    pub(super) fn lock_out(&mut self, firm: FirmId, request: &MassCancel) {
        let &MassCancel { efid, class, unit, .. } = request;
        let whole = request.groups().next().is_none().then_some(0);
        self.standings.change(firm, |standing| {
            for custom_group in request.groups().chain(whole) {
                standing.lock_out(Lockout { efid, class, custom_group, unit });
            }
        });
    }

    #[cold]
    pub(crate) fn reset(&mut self, session: SessionId, request: &Reset, sink: &mut dyn Sink) {
        let checked = self.roster.sender(session).ok_or(Reason::Port.into()).and_then(|sender| {
            request.check(&sender.firm, self.classes.len())?;
            Ok((sender.settings.firm, sender.firm.trading_efid(request.efid)))
        });
        match checked {
            Ok((firm, efid)) => {
                self.clear(firm, efid, request);
                let answer = RiskReset { request: *request, session, padding: [0; 6] };
                sink.event(Event::RiskReset(&answer));
            }
            Err(why) => {
                let rejected = Rejected::new(session, Request::Reset, request.id, why);
                sink.event(Event::Rejected(&Rejected { efid: request.efid, ..rejected }));
            }
        }
    }

    fn clear(&mut self, firm: FirmId, efid: Option<Efid>, request: &Reset) {
        let &Reset { class, custom_group, class_level, firm_level, .. } = request;
        let is_lifted = |lockout: &Lockout| match (lockout.class, lockout.custom_group) {
            _ if Some(lockout.efid) != efid => false,
            (ClassId::NONE, 0) => firm_level != Clear::Nothing,
            (ClassId::NONE, group) => group == custom_group,
            (locked, _) => locked == class && class_level != Clear::Nothing,
        };
        let was_tripped = class_level == Clear::All && self.limits.reset(firm, class);
        self.standings.change(firm, |standing| {
            standing.lockouts.retain(|lockout| !is_lifted(lockout));
            standing.all_locked_out &= firm_level == Clear::Nothing;
            standing.class_trips -= u32::from(was_tripped);
            if firm_level == Clear::All {
                standing.own.reset();
            }
        });
        let Some(group) = self.roster.risk_group(firm).filter(|_| request.risk_group) else {
            return;
        };
        for member in
            self.roster.firms().filter(|&firm| self.roster.risk_group(firm) == Some(group))
        {
            self.standings.change(member, |standing| standing.group.reset());
        }
    }
}
