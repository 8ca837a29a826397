//! A flow's mass cancels, purges, disconnects, risk limits, trips and resets.

use strikebook_engine::{
    ClassId, Clear, Efid, FirmId, MassCancel, Measure, Port, Reporting, Reset, RiskScope, Trip,
};

use super::setup::{self, FIRMS};
use super::{Flow, Kind, session_of};
use crate::input::Input;
use crate::model::{Model, Reach};

impl Flow {
    pub(super) fn control(&mut self, model: &Model) -> Input {
        let port = self.dice.pick(&setup::PORTS);
        match self.dice.within(0..20) {
            0..5 => self.mass_cancel(port),
            5..9 => self.mass_cancel(Port::Purge),
            9..12 => Input::Disconnect(self.session(port)),
            12..14 => {
                let class = self.focus.class();
                let centre = self.centres[usize::from(class.0)];
                Input::SetRiskLimit(setup::risk_limit(class, centre, &mut self.dice))
            }
            14..17 => self.trip(model),
            _ => self.any_reset(port),
        }
    }

    /// Soon, a reset for whoever is stopped, so that most orders are let in.
    pub(super) fn recovery(&mut self, model: &Model) -> Option<Input> {
        if !self.dice.one_in(12) {
            return None;
        }
        let mut request = Reset::new(self.new_id());
        let firm = if let Some(scope) = self.dice.any(model.tripped()) {
            match (scope.class(), scope.firm()) {
                (Some(class), _) => (request.class, request.class_level) = (class, Clear::All),
                (None, Some(_)) => request.firm_level = Clear::All,
                (None, None) => request.risk_group = true,
            }
            let in_group =
                self.venue.members.firms().iter().position(|it| it.risk_group == scope.group());
            scope.firm().map(|firm| firm.0).or(in_group.map(|firm| firm as u16))?
        } else {
            let lockout = self.dice.any(model.lockouts().iter())?;
            let level = self.dice.pick(&[Clear::Lockout, Clear::All]);
            match lockout.reach {
                Reach::Everything => request.firm_level = level,
                Reach::Class(class) => (request.class, request.class_level) = (class, level),
                Reach::Group(group) => request.custom_group = group,
            }
            request.efid = lockout.efid;
            lockout.firm.0
        };
        Some(Input::Reset { session: session_of(firm, self.dice.pick(&setup::PORTS)), request })
    }

    fn mass_cancel(&mut self, port: Port) -> Input {
        let session = self.session(port);
        let firm = self.venue.members.sessions()[usize::from(session.0)].firm;
        let own = self.venue.members.firms()[usize::from(firm.0)].efid;
        let mut request = MassCancel::new(self.new_id());
        request.efid = if self.dice.one_in(2) { own } else { self.efid() };
        request.lockout = self.dice.one_in(if request.efid == Efid::BLANK { 10 } else { 2 });
        let has_groups = self.dice.one_in(if port == Port::Purge { 3 } else { 20 });
        if has_groups {
            for _ in 0..self.dice.within(1..4) {
                request.custom_groups[self.dice.within(0..10)] = self.dice.within(1..4);
            }
        }
        if self.dice.one_in(if has_groups { 8 } else { 2 }) {
            request.class = self.now_and_then_unknown(self.focus.class());
        }
        if self.dice.one_in(8) {
            request.unit = self.dice.within(1..4);
        }
        (request.spare_gtc, request.spare_simple) = (self.dice.one_in(3), self.dice.one_in(30));
        if self.kind == Kind::Complex {
            (request.spare_simple, request.spare_complex) =
                (self.dice.one_in(6), self.dice.one_in(6));
        }
        request.reporting = if port == Port::Purge || self.dice.one_in(10) {
            self.dice.pick(&[
                Reporting::Each,
                Reporting::Total,
                Reporting::Owners,
                Reporting::Units,
            ])
        } else {
            self.dice.pick(&[Reporting::Each, Reporting::Total])
        };
        Input::MassCancel { session, request }
    }

    /// A trip that may be stale, or ahead of a reset that is still to come.
    fn trip(&mut self, model: &Model) -> Input {
        let scope = if self.dice.one_in(3) {
            RiskScope::of_group(self.dice.within(1..=2))
        } else {
            RiskScope::of_firm(FirmId(self.dice.within(0..FIRMS)))
        };
        let resets =
            model.resets_of(scope).saturating_add_signed(self.dice.pick(&[-1, 0, 0, 0, 1]));
        let measure = self.dice.pick(&[Measure::Contracts, Measure::Percent, Measure::Trips]);
        Input::Trip(Trip { resets, scope, measure, padding: 0 })
    }

    fn any_reset(&mut self, port: Port) -> Input {
        let levels = [Clear::Nothing, Clear::Lockout, Clear::All];
        let mut request = Reset::new(self.new_id());
        let class = self.now_and_then_unknown(self.focus.class());
        request.class = self.dice.pick(&[class, class, class, ClassId::NONE]);
        (request.class_level, request.firm_level) =
            (self.dice.pick(&levels), self.dice.pick(&levels));
        (request.efid, request.risk_group) = (self.efid(), self.dice.one_in(3));
        request.custom_group = self.dice.within(0..4);
        Input::Reset { session: self.session(port), request }
    }
}
