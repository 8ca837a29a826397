//! Changes to what the exchange lists and how it trades, made while it runs.

use strikebook_engine::{
    ClassId, ClassRules, Listing, PackedRules, RiskLimit, Series, SeriesId, Trip,
};
use zerocopy::IntoBytes;

use super::Handle;
use crate::SubmitError;
use crate::ring::{CommandHeader, CommandKind};

impl Handle {
    /// Lists a series in a class, within [`Capacities::spare_series`](crate::Capacities).
    ///
    /// This handle can use it at once, and the others once a [sync](Handle::sync) has come back.
    pub fn list_series(
        &mut self,
        class: ClassId,
        series: &Series,
    ) -> Result<SeriesId, SubmitError> {
        if self.market().find_series(&series.osi).is_some() {
            return Err(SubmitError::Listed);
        }
        let shared = self.shared.clone();
        shared.additions.list(class, series, |id| {
            let header = CommandHeader::new(CommandKind::List);
            self.send_to_all(&header, Listing::new(id, series).as_bytes())
        })
    }

    /// Replaces a class's rules. [`ClassRules::check`] says why they are refused, if they are.
    pub fn set_rules(&mut self, class: ClassId, rules: &ClassRules) -> Result<(), SubmitError> {
        let packed = PackedRules::new(rules).map_err(|_| SubmitError::Invalid)?;
        let firms = self.members().firms().len();
        let shard = self.shard_of_class(class);
        let shard = shard.filter(|_| rules.dpm.is_none_or(|dpm| usize::from(dpm.0) < firms));
        let shard = shard.ok_or(SubmitError::Unknown)?;
        let shared = self.shared.clone();
        shared.additions.set_rules(class, rules, || {
            self.begin([shard])?;
            let header = CommandHeader::new(CommandKind::SetRules);
            self.push(shard, &header, [class.0, 0, 0, 0].as_bytes(), packed.as_bytes());
            self.signals().end_submit();
            Ok(())
        })
    }

    /// A class's rules, as any handle last set them.
    pub fn rules(&self, class: ClassId) -> Option<ClassRules> {
        self.shared.additions.rules(class)
    }

    /// Sets a firm's limit in one class. It takes the place, and keeps the count, of one with the
    /// same measure and interval. A limit that spans classes can only be set at the start.
    pub fn set_risk_limit(&mut self, limit: &RiskLimit) -> Result<(), SubmitError> {
        let (firm, class) =
            limit.scope().firm().zip(limit.scope().class()).ok_or(SubmitError::Invalid)?;
        let shard = self.shard_of_class(class);
        let shard = shard.filter(|_| usize::from(firm.0) < self.members().firms().len());
        let shared = self.shared.clone();
        let mut send = || self.send(shard, CommandKind::SetRiskLimit, limit.as_bytes());
        if shared.members.risk_limits().iter().any(|other| other.same_kind(limit)) {
            return send();
        }
        shared.additions.add_limit(limit, send)
    }

    /// Stops a firm or a group on every shard, as a limit that spans them does.
    #[doc(hidden)]
    pub fn trip(&mut self, trip: &Trip) -> Result<(), SubmitError> {
        self.send_to_all(&CommandHeader::new(CommandKind::Trip), trip.as_bytes())
    }
}
