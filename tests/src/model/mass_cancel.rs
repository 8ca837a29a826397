//! Mass cancels, purges, disconnects, lockouts and resets.

use strikebook_engine::{
    ClassId, Clear, Detail, Efid, FirmId, MassCancel, Phase, Port, Reason, Reporting, Request,
    Reset, RiskScope, SessionId, Why,
};

use super::book::Interest;
use super::{Model, Report, phases};
use crate::report::Refusal;
use crate::venue::Venue;

const LOCKOUTS_PER_FIRM: usize = 256;

/// What one EFID of a firm may not send. A blank EFID is the whole firm's, for one too many.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lockout {
    /// The firm.
    pub firm: FirmId,
    /// The EFID.
    pub efid: Efid,
    /// What it is locked out of.
    pub reach: Reach,
    /// The one unit on which it holds, or zero for all.
    pub unit: u8,
}

/// What a lockout covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Every class.
    Everything,
    /// One class.
    Class(ClassId),
    /// One custom group.
    Group(u16),
}

impl Model {
    pub(super) fn mass_cancel(&mut self, session: SessionId, request: &MassCancel) {
        let groups: Vec<u16> = request.custom_groups.into_iter().filter(|&it| it != 0).collect();
        if let Err(why) = self.check_mass_cancel(session, request, &groups) {
            let refusal = Refusal::new(session, Request::MassCancel, request.id, why);
            return self.reports.push(Report::Rejected(Refusal { efid: request.efid, ..refusal }));
        }
        let (firm, is_purge) =
            (self.session(session).firm, self.session(session).port == Port::Purge);
        if request.lockout {
            let reaches = match request.class {
                ClassId::NONE if groups.is_empty() => vec![Reach::Everything],
                ClassId::NONE => groups.iter().map(|&group| Reach::Group(group)).collect(),
                class => vec![Reach::Class(class)],
            };
            for reach in reaches {
                self.lock_out(Lockout { firm, efid: request.efid, reach, unit: request.unit });
            }
        }
        let covers = |it: &Interest| {
            (if is_purge { it.firm == firm } else { it.session == session })
                && [Efid::BLANK, it.efid].contains(&request.efid)
                && [ClassId::NONE, it.series.class()].contains(&request.class)
                && [0, Venue::unit(it.series.class())].contains(&request.unit)
                && (groups.is_empty() || groups.contains(&it.custom_group))
                && !(request.spare_gtc && it.outlives_the_day())
                && !(if it.series.is_strategy() {
                    request.spare_complex
                } else {
                    request.spare_simple
                })
        };
        let why = Why::new(Reason::User, Detail::MassCancel);
        let in_answer = request.reporting != Reporting::Each;
        let count = self.class_ids().map(|id| self.remove_all(id, covers, why, in_answer)).sum();
        self.settle();
        self.reports.push(Report::MassCancelled { request: *request, count, session });
    }

    fn check_mass_cancel(
        &self,
        session: SessionId,
        request: &MassCancel,
        groups: &[u16],
    ) -> Result<(), Why> {
        self.check_names(session, request.efid, request.class)?;
        let wants_notices = !matches!(request.reporting, Reporting::Each | Reporting::Total);
        if self.session(session).port != Port::Purge && (wants_notices || !groups.is_empty()) {
            return Err(Why::new(Reason::Port, Detail::PurgeOnly));
        }
        if !groups.is_empty() && request.class != ClassId::NONE {
            return Err(Why::new(Reason::Instructions, Detail::ClassAndGroups));
        }
        if request.lockout && request.efid == Efid::BLANK {
            return Err(Why::new(Reason::Instructions, Detail::LockoutEfid));
        }
        Ok(())
    }

    /// Returns the EFID that the request stands for.
    fn check_names(&self, session: SessionId, efid: Efid, class: ClassId) -> Result<Efid, Why> {
        if class != ClassId::NONE && !self.has_class(class) {
            return Err(Reason::UnknownSeries.into());
        }
        Ok(self.resolve_efid(session, efid).ok_or(Reason::Efid)?)
    }

    fn lock_out(&mut self, mut lockout: Lockout) {
        if self.lockouts.contains(&lockout) {
            return;
        }
        let held = self.lockouts.iter().filter(|it| it.firm == lockout.firm);
        if held.filter(|it| it.efid != Efid::BLANK).count() == LOCKOUTS_PER_FIRM {
            (lockout.efid, lockout.reach, lockout.unit) = (Efid::BLANK, Reach::Everything, 0);
        }
        self.lockouts.push(lockout);
    }

    pub(super) fn check_lockouts(&self, interest: &Interest) -> Result<(), Why> {
        let (firm, efid) = (interest.firm, interest.efid);
        for (efid, reach, detail) in [
            (Efid::BLANK, Reach::Everything, Detail::FirmLockout),
            (efid, Reach::Everything, Detail::FirmLockout),
            (efid, Reach::Class(interest.series.class()), Detail::ClassLockout),
            (efid, Reach::Group(interest.custom_group), Detail::CustomLockout),
        ] {
            let holds = |unit| self.lockouts.contains(&Lockout { firm, efid, reach, unit });
            if holds(0) || holds(Venue::unit(interest.series.class())) {
                return Err(Why::new(Reason::Risk, detail));
            }
        }
        Ok(())
    }

    pub(super) fn reset(&mut self, session: SessionId, request: &Reset) {
        let checked = self.check_names(session, request.efid, request.class).and_then(|efid| {
            let lacks_class =
                request.class_level != Clear::Nothing && request.class == ClassId::NONE;
            if lacks_class {
                Err(Why::new(Reason::Instructions, Detail::ResetTarget))
            } else {
                Ok(efid)
            }
        });
        let efid = match checked {
            Ok(efid) => efid,
            Err(why) => {
                let refusal = Refusal::new(session, Request::Reset, request.id, why);
                let refusal = Refusal { efid: request.efid, ..refusal };
                return self.reports.push(Report::Rejected(refusal));
            }
        };
        let firm = self.session(session).firm;
        self.lockouts.retain(|it| {
            let is_lifted = match it.reach {
                Reach::Everything => request.firm_level != Clear::Nothing,
                Reach::Class(id) => id == request.class && request.class_level != Clear::Nothing,
                Reach::Group(group) => group == request.custom_group,
            };
            !(is_lifted && it.firm == firm && [efid, Efid::BLANK].contains(&it.efid))
        });
        let scopes = [
            (request.class_level == Clear::All).then(|| RiskScope::of_class(firm, request.class)),
            (request.firm_level == Clear::All).then(|| RiskScope::of_firm(firm)),
            self.firm(firm).risk_group.filter(|_| request.risk_group).map(RiskScope::of_group),
        ];
        scopes.into_iter().flatten().for_each(|scope| self.risk.reset(scope));
        self.reports.push(Report::RiskReset { request: *request, session });
    }

    pub(super) fn disconnect(&mut self, session: SessionId) {
        let setting = self.session(session).cancel_on_disconnect;
        let covers = |it: &Interest| it.session == session && phases::is_covered(it, setting);
        for class in self.class_ids() {
            if self.class(class).phase != Phase::Closed {
                self.remove_all(class, covers, Reason::Disconnect.into(), false);
            }
        }
    }
}
