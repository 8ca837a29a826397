//! What a shard does about a handle that was dropped or cut off.

use std::sync::atomic::Ordering::SeqCst;

use strikebook_engine::{AutoCancel, Command, SessionId, Time};

use super::Shard;
use crate::ring::{CommandHeader, CommandKind};

impl Shard {
    /// Stops keeping events for each handle that has gone and, once its last commands are applied,
    /// disconnects its sessions.
    #[cold]
    pub(super) fn see_off(&mut self, now: Time) {
        self.signals().has_departure.store(false, SeqCst);
        let shared = self.shared.clone();
        for (handle, signals) in shared.handles.iter().enumerate() {
            if !signals.is_gone() || self.seen_off[handle] {
                continue;
            }
            self.router.discard(handle);
            if signals.is_submitting() || !self.inboxes[handle].is_empty() {
                self.signals().has_departure.store(true, SeqCst);
                continue;
            }
            self.seen_off[handle] = true;
            for (id, session) in (0..).map(SessionId).zip(shared.members.sessions()) {
                if session.handle == handle && session.cancel_on_disconnect != AutoCancel::Never {
                    let mut header = CommandHeader::new(CommandKind::Disconnect);
                    header.session = id;
                    self.apply_own(handle, &header, &[0; 8], Command::Disconnect(id), now);
                }
            }
        }
    }
}
