//! Numbers each event, and sends it to the handle of the session that it names.

mod full;
mod notices;
mod purge_counts;

use std::collections::BTreeSet;
use std::sync::Arc;

use strikebook_engine::{
    BboWatch, ClassId, Event, OrderState, Reporting, SessionId, SetupError, Sink, Ticket, Time,
    touched,
};

use self::purge_counts::PurgeCounts;
use super::Delivery;
use super::outbox::Outbox;
use crate::Envelope;
use crate::data::Stream;
use crate::digest::Digest;
use crate::meters::{RingMeters, Tally};
use crate::ring::{CommandHeader, CommandKind};
use crate::risk_totals::watched_firms;
use crate::signals::Shared;

#[derive(Debug, Clone, Copy)]
struct Route {
    handle: u8,
    restate_quotes: bool,
    /// Whether its firm counts toward a limit that spans shards.
    watched: bool,
}

pub(super) struct Router {
    shared: Arc<Shared>,
    shard: usize,
    outboxes: Vec<Outbox>,
    routes: Vec<Route>,
    /// The handles that have a session.
    gateways: Vec<u8>,
    /// It is there if any handle wants changes to the BBO.
    watch: Option<Box<BboWatch>>,
    /// The last report's number, for each session and unit.
    sequences: Vec<u32>,
    /// The handle of the command being applied.
    sender: usize,
    /// The envelope of its next event.
    envelope: Envelope,
    /// The envelope of the answer to a mass cancel, which comes last.
    last_answer: Envelope,
    purged: PurgeCounts,
    delivery: Delivery,
    /// It is there if the shard has a journal.
    pub(super) digest: Option<Digest>,
    pub(super) never_waits: bool,
    pub(super) tally: Tally,
}

impl Router {
    pub(super) fn new(
        shared: Arc<Shared>,
        shard: usize,
        rings: Vec<rtrb::Producer<u64>>,
        delivery: Delivery,
        watch: Option<Box<BboWatch>>,
    ) -> Result<Self, SetupError> {
        let sessions = shared.members.sessions();
        let gateways: BTreeSet<_> = sessions.iter().map(|session| session.handle as u8).collect();
        let watched = watched_firms(&shared.members);
        let routes = sessions.iter().map(|session| Route {
            handle: session.handle as u8,
            restate_quotes: session.restate_quotes,
            watched: watched[usize::from(session.firm.0)],
        });
        let meter = &shared.meters.shards[shard];
        let outbox = |(ring, meters): (_, &RingMeters)| {
            Outbox::new(ring, meters.events.clone(), delivery.backlog_bytes)
        };
        Ok(Self {
            shard,
            outboxes: rings.into_iter().zip(&meter.rings).map(outbox).collect::<Result<_, _>>()?,
            routes: routes.collect(),
            gateways: gateways.into_iter().collect(),
            watch,
            sequences: touched(sessions.len() * usize::from(shared.units.count), 0, "sessions")?,
            sender: 0,
            envelope: Envelope::BLANK,
            last_answer: Envelope::BLANK,
            purged: PurgeCounts::new(sessions.len(), shared.units.count)?,
            delivery,
            digest: None,
            never_waits: false,
            tally: Tally::new(meter.clone(), shared.meters.stamps),
            shared,
        })
    }

    /// Goes on numbering where an earlier run left off.
    pub(super) fn resume(&mut self, streams: &[Stream]) {
        for stream in streams {
            let first = usize::from(stream.session.0) * usize::from(self.shared.units.count);
            self.sequences[first + usize::from(stream.unit) - 1] = stream.sequence;
        }
    }

    /// Notes the command whose events come next.
    #[inline(always)]
    pub(super) fn begin(&mut self, sender: usize, header: &CommandHeader, input: u64, time: Time) {
        let is_answer = header.kind.is_request();
        let holds_ticket = matches!(header.kind, CommandKind::Order | CommandKind::Modify)
            && header.refusal().is_none();
        let ticket = if holds_ticket { header.ticket } else { Ticket::NONE };
        let (inbound, received) =
            (header.inbound, if is_answer { header.received } else { Time(0) });
        self.tally.command(sender, header, is_answer);
        self.sender = sender;
        self.envelope =
            Envelope { is_answer, ticket, inbound, received, input, time, ..Envelope::BLANK };
    }

    /// Keeps the envelope of the command that has just begun for its last event.
    #[cold]
    pub(super) fn begin_mass_cancel(&mut self, reporting: Reporting) {
        self.last_answer = self.envelope;
        self.envelope = self.follow_on();
        self.purged.begin(reporting);
    }

    /// The envelope of an event that answers nothing.
    #[inline(always)]
    fn follow_on(&self) -> Envelope {
        Envelope { input: self.envelope.input, time: self.envelope.time, ..Envelope::BLANK }
    }

    #[inline(always)]
    fn push(&mut self, handle: usize, envelope: Envelope, event: Event<'_>) {
        if !self.outboxes[handle].has_room() {
            self.make_room(handle);
        }
        self.outboxes[handle].push(envelope, event);
    }

    #[inline(always)]
    fn route(&self, session: SessionId) -> Route {
        self.routes[usize::from(session.0)]
    }

    /// Whether a handle has events that its ring had no room for.
    #[inline(always)]
    pub(super) fn is_backed_up(&self, handle: usize) -> bool {
        !self.outboxes[handle].is_empty()
    }

    /// Commits what it can to the rings, and returns how many took something.
    #[inline]
    pub(super) fn flush(&mut self) -> usize {
        let mut flushed = 0;
        for (outbox, handle) in self.outboxes.iter_mut().zip(&self.shared.handles) {
            if !outbox.is_empty() && outbox.flush() {
                handle.wake_if_waiting();
                flushed += 1;
            }
        }
        flushed
    }

    pub(super) fn take_unsent(&mut self) -> Vec<Vec<u64>> {
        self.outboxes.iter_mut().map(Outbox::take_unsent).collect()
    }

    /// Drops a handle's events from now on.
    pub(super) fn discard(&mut self, handle: usize) {
        self.outboxes[handle].discards = true;
    }

    #[inline(always)]
    fn unit(&self, class: ClassId) -> u8 {
        self.shared.units.home(class).map_or(0, |home| home.unit)
    }

    /// The session and unit of a report on an order, and its number if it gets one.
    #[inline(always)]
    fn address(&mut self, order: &OrderState, sequenced: bool) -> (Option<SessionId>, u8, u32) {
        self.address_to(order.session, order.series.class(), sequenced)
    }

    #[inline(always)]
    fn address_to(
        &mut self,
        session: SessionId,
        class: ClassId,
        sequenced: bool,
    ) -> (Option<SessionId>, u8, u32) {
        let unit = self.unit(class);
        if !sequenced || unit == 0 {
            return (Some(session), unit, 0);
        }
        let first = usize::from(session.0) * usize::from(self.shared.units.count);
        let sequence = &mut self.sequences[first + usize::from(unit) - 1];
        *sequence = Envelope::sequence_after(*sequence);
        if let Some(digest) = &mut self.digest {
            digest.mix((*sequence).into());
        }
        (Some(session), unit, *sequence)
    }
}

impl Sink for Router {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) {
        self.tally.event(event);
        if let Some(digest) = &mut self.digest {
            digest.add(event);
        }
        if let Some(watch) = &mut self.watch {
            watch.note_event(event);
        }
        let (session, unit, sequence) = match event {
            Event::Quoted(quoted, _) => (Some(quoted.session), self.unit(quoted.class), 0),
            Event::Accepted(accepted) => self.address(&accepted.order, true),
            Event::Modified(modified) => self.address(&modified.order, true),
            Event::Carried(carried) => self.address(&carried.order, true),
            Event::Filled(filled) => {
                if self.route(filled.order.session).watched && !filled.order.series.is_strategy() {
                    self.copy_to_totals(event);
                }
                self.address(&filled.order, true)
            }
            Event::LegFilled(leg) => {
                if self.route(leg.fill.order.session).watched {
                    self.copy_to_totals(event);
                }
                self.address(&leg.fill.order, true)
            }
            Event::Defined(defined, _) => {
                if defined.is_new {
                    let own = self.route(defined.session).handle;
                    self.publish(defined.strategy.class(), Some(own), event);
                }
                self.address_to(defined.session, defined.strategy.class(), true)
            }
            Event::Crossed(crossed, _) => {
                self.address_to(crossed.session, crossed.cross.strategy.class(), true)
            }
            Event::AuctionStarted(auction) => {
                return self.publish(auction.strategy.class(), None, event);
            }
            Event::AuctionEnded(ended) => {
                return self.publish(ended.auction.strategy.class(), None, event);
            }
            Event::Synthetic(prices) => (None, self.unit(prices.strategy.class()), 0),

            Event::Cancelled(cancelled) => {
                let order = &cancelled.order;
                if cancelled.in_answer {
                    self.purged.count(order.session, self.unit(order.series.class()));
                }
                self.address(order, !order.is_quote && !cancelled.in_answer)
            }
            Event::Restated(restated) => {
                let order = &restated.order;
                if order.is_quote
                    && restated.repriced()
                    && !self.route(order.session).restate_quotes
                {
                    return;
                }
                self.address(order, restated.is_sequenced())
            }
            Event::Rejected(rejected) | Event::CrossRejected(rejected, ..) => {
                (Some(rejected.session), 0, 0)
            }
            Event::Tripped(tripped) => return self.send_tripped(tripped),
            Event::MassCancelled(answer) => {
                self.end_mass_cancel(answer);
                (Some(answer.session), 0, 0)
            }
            Event::RiskReset(reset) => {
                if self.route(reset.session).watched {
                    self.copy_to_totals(event);
                }
                (Some(reset.session), 0, 0)
            }
            Event::Level(level) => (None, self.unit(level.series.class()), 0),
            Event::Prices(prices) => (None, self.unit(prices.series.class()), 0),
            _ => (None, 0, 0),
        };
        let handle = session.map_or(self.sender, |session| self.route(session).handle.into());
        self.push(handle, Envelope { unit, sequence, ..self.envelope }, event);
        self.envelope = self.follow_on();
    }
}
