//! Events that go to others than the session that they name.

use strikebook_engine::{ClassId, Command, Engine, Event, MassCancelled, Tripped};

use super::Router;
use crate::Envelope;

impl Router {
    /// Ends a command that the engine has applied.
    #[inline(always)]
    pub(in crate::shard) fn end(&mut self, engine: &Engine, command: Command<'_>) {
        if self.watch.is_some() {
            self.publish_bbos(engine, command);
        }
    }

    #[inline(never)]
    fn publish_bbos(&mut self, engine: &Engine, command: Command<'_>) {
        let Some(mut watch) = self.watch.take() else { return };
        watch.note_command(command);
        watch.publish(engine, &mut |event: Event<'_>| {
            let Event::Bbo(bbo) = event else { return };
            let envelope = Envelope { unit: self.unit(bbo.series.class()), ..self.follow_on() };
            for place in 0..self.delivery.bbo_handles.len() {
                self.push(self.delivery.bbo_handles[place], envelope, event);
            }
        });
        self.watch = Some(watch);
    }

    /// Gives the risk totals, whose handle is the last, a copy of an event.
    #[cold]
    pub(super) fn copy_to_totals(&mut self, event: Event<'_>) {
        self.push(self.outboxes.len() - 1, self.follow_on(), event);
    }

    /// Tells every handle that has a session, but for one.
    #[inline(never)]
    pub(super) fn publish(&mut self, class: ClassId, but: Option<u8>, event: Event<'_>) {
        let envelope = Envelope { unit: self.unit(class), ..self.follow_on() };
        for place in 0..self.gateways.len() {
            if Some(self.gateways[place]) != but {
                self.push(self.gateways[place].into(), envelope, event);
            }
        }
    }

    #[cold]
    pub(super) fn send_tripped(&mut self, tripped: &Tripped) {
        let (mut told, mut watched) = ([false; 256], false);
        for session in 0..self.routes.len() {
            let route = self.routes[session];
            if self.shared.members.sessions()[session].firm == tripped.firm
                && !std::mem::replace(&mut told[usize::from(route.handle)], true)
            {
                self.push(route.handle.into(), self.follow_on(), Event::Tripped(tripped));
                watched = route.watched;
            }
        }
        if watched {
            self.copy_to_totals(Event::Tripped(tripped));
        }
    }

    /// Sends the counts by unit that a purge asked for, and readies the envelope of its answer.
    #[cold]
    pub(super) fn end_mass_cancel(&mut self, answer: &MassCancelled) {
        while let Some((owner, unit, count)) = self.purged.take() {
            let session = owner.unwrap_or(answer.session);
            let notice = MassCancelled::new(answer.request, session, count);
            let envelope = Envelope { unit, ..self.follow_on() };
            self.push(self.route(session).handle.into(), envelope, Event::Purged(&notice));
        }
        self.envelope = self.last_answer;
    }
}
