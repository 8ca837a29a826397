//! Commands that belong to no session: phases, questions and syncs.

use strikebook_engine::{ClassId, Date, FirmId, Phase, SeriesId, SessionId};
use zerocopy::IntoBytes;

use super::Handle;
use crate::SubmitError;
use crate::ring::{CommandHeader, CommandKind, PhaseChange};

impl Handle {
    /// Moves a class to a phase. Naming the phase that it is in changes nothing.
    pub fn set_phase(&mut self, class: ClassId, phase: Phase) -> Result<(), SubmitError> {
        self.set_phase_noting(class, phase, 0)
    }

    /// The same, with a word that [`Handle::recovered_day`] gives back after a restart.
    #[doc(hidden)]
    pub fn set_phase_noting(
        &mut self,
        class: ClassId,
        phase: Phase,
        note: u64,
    ) -> Result<(), SubmitError> {
        let change = PhaseChange { class, phase, padding: 0, date: self.market().date() };
        let header = CommandHeader::noted(CommandKind::SetPhase, note);
        self.send_headed(self.shard_of_class(class), &header, change.as_bytes())
    }

    /// Closes a class, if it is not closed, and starts the trading day `date` in pre-open.
    pub fn next_day(&mut self, class: ClassId, date: Date) -> Result<(), SubmitError> {
        self.next_day_noting(class, date, 0)
    }

    /// The same, with a word as for [`Handle::set_phase_noting`].
    #[doc(hidden)]
    pub fn next_day_noting(
        &mut self,
        class: ClassId,
        date: Date,
        note: u64,
    ) -> Result<(), SubmitError> {
        let change = PhaseChange { class, phase: Phase::PreOpen, padding: 0, date };
        let header = CommandHeader::noted(CommandKind::NextDay, note);
        self.send_headed(self.shard_of_class(class), &header, change.as_bytes())
    }

    /// Says that a class's close is near, which is 180 s before it on EDGX Options. Its
    /// at-the-close orders enter.
    pub fn near_close(&mut self, class: ClassId) -> Result<(), SubmitError> {
        self.send(self.shard_of_class(class), CommandKind::NearClose, [class.0, 0, 0, 0].as_bytes())
    }

    /// Appoints a firm as a market maker in a class.
    pub fn appoint(&mut self, firm: FirmId, class: ClassId) -> Result<(), SubmitError> {
        let shard = self
            .shard_of_class(class)
            .filter(|_| usize::from(firm.0) < self.members().firms().len());
        self.send(shard, CommandKind::Appoint, [firm.0, class.0, 0, 0].as_bytes())
    }

    /// Asks for a `Level` event for each displayed price of a series: bids and then offers, best
    /// first. A strategy's come after its `Synthetic` prices. Follow it with [`Handle::sync`] to
    /// learn when the last has come.
    pub fn read_book(&mut self, series: SeriesId) -> Result<(), SubmitError> {
        self.send(self.shard_of_book(series), CommandKind::ReadBook, series.as_bytes())
    }

    /// Asks for one `Prices` event: a series' away market, our best prices, and its phase.
    pub fn read_series(&mut self, series: SeriesId) -> Result<(), SubmitError> {
        self.send(self.shard_of(series), CommandKind::ReadSeries, series.as_bytes())
    }

    /// Asks for a `Prices` event for each series of a class, in the order of listing.
    pub fn read_prices(&mut self, class: ClassId) -> Result<(), SubmitError> {
        self.send(
            self.shard_of_class(class),
            CommandKind::ReadPrices,
            [class.0, 0, 0, 0].as_bytes(),
        )
    }

    /// Has the openings that `count` series wait for, from `first` on, told to market data.
    #[doc(hidden)]
    pub fn tape_openings(&mut self, first: SeriesId, count: u32) -> Result<(), SubmitError> {
        let body = [first.class().0.into(), first.index(), count, 0];
        self.send(self.shard_of(first), CommandKind::TapeOpenings, body.as_bytes())
    }

    /// Asks for `Synced(token)`, which comes after every event of all that this handle has sent.
    pub fn sync(&mut self, token: u64) -> Result<(), SubmitError> {
        self.send_to_all(&CommandHeader::new(CommandKind::Sync), token.as_bytes())
    }

    /// Says that a session's connection has ended, which cancels what its
    /// [`Session::cancel_on_disconnect`](crate::Session::cancel_on_disconnect) says. As for a
    /// [sync](Handle::sync), `Synced(token)` follows.
    pub fn disconnect(&mut self, session: SessionId, token: u64) -> Result<(), SubmitError> {
        self.last_shard(session)?;
        self.set_connected(session, false, token)
    }

    /// A [sync](Handle::sync) that also puts a session's login, or its disconnect, in the record.
    #[doc(hidden)]
    pub fn set_connected(
        &mut self,
        session: SessionId,
        connected: bool,
        token: u64,
    ) -> Result<(), SubmitError> {
        let mut header = CommandHeader::new(if connected {
            CommandKind::Login
        } else {
            CommandKind::Disconnect
        });
        header.session = session;
        self.send_to_all(&header, token.as_bytes())
    }

    pub(super) fn shard_of_class(&self, class: ClassId) -> Option<u8> {
        self.shared.units.home(class).map(|home| home.shard)
    }

    pub(super) fn send(
        &mut self,
        shard: Option<u8>,
        kind: CommandKind,
        body: &[u8],
    ) -> Result<(), SubmitError> {
        self.send_headed(shard, &CommandHeader::new(kind), body)
    }

    fn send_headed(
        &mut self,
        shard: Option<u8>,
        header: &CommandHeader,
        body: &[u8],
    ) -> Result<(), SubmitError> {
        let shard = shard.ok_or(SubmitError::Unknown)?;
        self.begin([shard])?;
        self.push(shard, header, body, &[]);
        self.signals().end_submit();
        Ok(())
    }

    pub(super) fn send_to_all(
        &mut self,
        header: &CommandHeader,
        body: &[u8],
    ) -> Result<(), SubmitError> {
        let shards = 0..self.links.len() as u8;
        self.begin(shards.clone())?;
        shards.for_each(|shard| self.push(shard, header, body, &[]));
        self.signals().end_submit();
        Ok(())
    }
}
