//! The answers to mass cancels, purges and resets, and a purge's notices.

use strikebook_shards::{ClientId, Envelope, MassCancelled, Rejected, Reporting, SessionId, Time};

use super::codes::{mass_cancel_letter, text};
use super::notes::Note;
use super::reports::{Reporter, short_id};
use crate::boe::{self, Message};

impl Reporter<'_> {
    #[cold]
    pub(super) fn mass_cancelled(&mut self, envelope: &Envelope, done: &MassCancelled) {
        let MassCancelled { ref request, count, session, .. } = *done;
        let in_flight = self.in_flight(envelope, session);
        let Some(Note::MassCancel { is_purge, acknowledged: true, received, .. }) =
            self.notes.take(session, envelope)
        else {
            return;
        };
        if is_purge {
            // Style I ends with a total, whose unit is zero.
            let unit = if request.reporting == Reporting::Units { 0 } else { request.unit };
            return self.acknowledge_purge(envelope, done, unit, received);
        }
        let message = boe::MassCancelAcknowledgment {
            in_flight,
            transaction_time: envelope.time.0.into(),
            mass_cancel_id: request.id.bytes(),
            cancelled_order_count: count.into(),
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, session, message, &[]);
    }

    /// What a purge took on one unit, for its sender or for an owner.
    #[cold]
    pub(super) fn purged(&mut self, envelope: &Envelope, done: &MassCancelled) {
        let MassCancelled { ref request, count, session, .. } = *done;
        if request.reporting == Reporting::Units {
            let received = self.notes.received(session, request.id).unwrap_or_default();
            return self.acknowledge_purge(envelope, done, envelope.unit, received);
        }
        let message = boe::PurgeNotification {
            in_flight: self.in_flight(envelope, session),
            transaction_time: envelope.time.0.into(),
            mass_cancel_id: request.id.bytes(),
            cancelled_order_count: count.into(),
            source_matching_unit: envelope.unit,
            clearing_firm: request.efid.0,
            risk_root: self.names.root(request.class),
            mass_cancel_lockout: if request.lockout { b'Y' } else { b'N' },
            ..Message::new()
        };
        self.send(envelope, session, message, &[]);
    }

    fn acknowledge_purge(
        &mut self,
        envelope: &Envelope,
        done: &MassCancelled,
        unit: u8,
        received: Time,
    ) {
        let MassCancelled { ref request, count, session, .. } = *done;
        let message = boe::PurgeAcknowledgment {
            in_flight: self.seats[usize::from(session.0)].in_flight.into(),
            transaction_time: envelope.time.0.into(),
            mass_cancel_id: request.id.bytes(),
            cancelled_order_count: count.into(),
            source_matching_unit: unit,
            request_received_time: received.0.into(),
            ..Message::new()
        };
        self.send(envelope, session, message, &[]);
    }

    #[cold]
    pub(super) fn mass_cancel_rejected(&mut self, envelope: &Envelope, rejected: &Rejected) {
        let Rejected { session, ref why, .. } = *rejected;
        let in_flight = self.in_flight(envelope, session);
        macro_rules! send_as {
            ($message:ident, $reason:ident) => {{
                let message = boe::$message {
                    in_flight,
                    transaction_time: envelope.time.0.into(),
                    mass_cancel_id: rejected.id.bytes(),
                    $reason: mass_cancel_letter(why),
                    text: text(why),
                    ..Message::new()
                };
                self.send(envelope, session, message, &[]);
            }};
        }
        match self.notes.take(session, envelope) {
            Some(Note::MassCancel { is_purge: true, .. }) => {
                send_as!(PurgeRejected, purge_reject_reason)
            }
            _ => send_as!(MassCancelRejected, mass_cancel_reject_reason),
        }
    }

    #[cold]
    pub(super) fn reset_answered(
        &mut self,
        envelope: &Envelope,
        session: SessionId,
        id: ClientId,
        result: u8,
    ) {
        let message = boe::ResetRiskAcknowledgment {
            in_flight: self.in_flight(envelope, session),
            risk_status_id: short_id(id),
            risk_reset_result: result,
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, session, message, &[]);
    }
}
