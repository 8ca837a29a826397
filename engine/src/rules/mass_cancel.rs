//! Mass cancel, purge and cancel on disconnect. They follow each owner's lists, and scan no book.

use crate::book::{Books, Marks, Who};
use crate::{
    AutoCancel, ClassId, Detail, Efid, Engine, Event, FirmId, MassCancel, MassCancelled, Phase,
    Port, Reason, Rejected, Reporting, Request, SessionId, Sink, Terms, Why,
};

/// Whose orders and quotes.
#[derive(Debug, Clone, Copy)]
pub(super) enum Owner {
    Session(SessionId),
    Firm(FirmId),
}

impl AutoCancel {
    pub(super) fn takes(self, terms: Terms) -> bool {
        self == Self::All || self == Self::Day && !terms.time_in_force.carries_over()
    }
}

impl MassCancel {
    fn takes(&self, books: &Books, who: Who) -> bool {
        let (interest, mut groups) = (books.interest(who), self.groups().peekable());
        let is_complex =
            matches!(who, Who::Order(order) if books.order(order).series.is_strategy());
        let is_spared = if is_complex { self.spare_complex } else { self.spare_simple };
        !is_spared
            && (self.efid == Efid::BLANK || self.efid == interest.efid)
            && !(self.spare_gtc && interest.terms.time_in_force.carries_over())
            && (groups.peek().is_none() || groups.any(|group| group == books.custom_group(who)))
    }
}

impl Engine {
    #[cold]
    pub(crate) fn mass_cancel(
        &mut self,
        session: SessionId,
        request: &MassCancel,
        sink: &mut dyn Sink,
    ) {
        let checked = self.roster.sender(session).ok_or(Reason::Port.into()).and_then(|sender| {
            request.check(&sender.settings, &sender.firm, self.classes.len())?;
            Ok((sender.settings.firm, sender.settings.port))
        });
        let (firm, owner) = match checked {
            Ok((firm, Port::Purge)) => (firm, Owner::Firm(firm)),
            Ok((firm, _)) => (firm, Owner::Session(session)),
            Err(why) => {
                let rejected = Rejected::new(session, Request::MassCancel, request.id, why);
                return sink.event(Event::Rejected(&Rejected { efid: request.efid, ..rejected }));
            }
        };
        if request.lockout {
            self.lock_out(firm, request);
        }
        let report =
            (Why::new(Reason::User, Detail::MassCancel), request.reporting != Reporting::Each);
        let mut count = 0;
        for class in
            self.class_ids().filter(|&class| [ClassId::NONE, class].contains(&request.class))
        {
            let unit = self.classes[usize::from(class.0)].unit;
            if [0, unit].contains(&request.unit) {
                count += self.cancel_owned(
                    class,
                    owner,
                    |books, who| request.takes(books, who),
                    report,
                    sink,
                );
            }
        }
        self.settle_all(sink);
        sink.event(Event::MassCancelled(&MassCancelled::new(*request, session, count)));
    }

    #[cold]
    pub(crate) fn disconnect(&mut self, session: SessionId, sink: &mut dyn Sink) {
        let setting =
            self.roster.sender(session).map(|sender| sender.settings.cancel_on_disconnect);
        let Some(setting) = setting.filter(|&setting| setting != AutoCancel::Never) else { return };
        let takes = |books: &Books, who| setting.takes(books.interest(who).terms);
        for class in self.class_ids() {
            if self.classes[usize::from(class.0)].phase != Phase::Closed {
                let report = (Reason::Disconnect.into(), false);
                self.cancel_owned(class, Owner::Session(session), takes, report, sink);
            }
        }
        self.settle_all(sink);
    }

    /// Cancels what an owner has in a class and `takes` picks, oldest first, and says how many
    /// that was. One that is arriving is left to its plan. The series are left unsettled.
    pub(super) fn cancel_owned(
        &mut self,
        class: ClassId,
        owner: Owner,
        takes: impl Fn(&Books, Who) -> bool,
        (why, in_answer): (Why, bool),
        sink: &mut dyn Sink,
    ) -> u32 {
        let Self { books, roster, worklist, classes, .. } = self;
        let sessions = match &owner {
            Owner::Session(session) => std::slice::from_ref(session),
            Owner::Firm(firm) => roster.sessions_of(*firm),
        };
        worklist.clear();
        let mut gather = |who| {
            if books.interest(who).marks.has(Marks::PLACED) && takes(books, who) {
                worklist.push(books, who);
            }
            books.interest(who).open > 0
        };
        for &session in sessions {
            books.owned(session, class).for_each(|who| _ = gather(who));
        }
        let slots = &mut classes[usize::from(class.0)].slots;
        slots.each_quoted(
            |session| sessions.binary_search(&session).is_ok(),
            |slot| gather(Who::Quote(slot)),
        );

        let mut count = 0;
        for turn in self.worklist.oldest_first() {
            // A response may have gone with the order of its auction.
            let Some(who) = self.worklist.unchanged(turn, &self.books) else { continue };
            let at = self.books.series_of(&self.classes[usize::from(class.0)].slots, class, who);
            if at.series.is_strategy() {
                self.cancel_complex(who.order(), why, in_answer, sink);
            } else {
                self.touch(at);
                self.cancel(at, who, why, in_answer, sink);
            }
            count += 1;
        }
        count
    }
}
