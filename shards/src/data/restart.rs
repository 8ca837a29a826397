//! Fits what an earlier run left to an exchange that may list more, have more members and other
//! settings, and have other shards.

use std::collections::HashMap;

use strikebook_engine::image::{ClassImage, OrderImage, StandingImage, WideTripImage};
use strikebook_engine::{
    Appointments, AutoCancel, ClassId, ClassRules, Firm, FirmId, Market, Measure, Members,
    PackedRules, RiskLimit, RiskScope, SeriesId, SessionId, Ticket, Trip,
};
use zerocopy::IntoBytes;

use super::DataError;
use super::outline::{Outline, mismatch};
use super::snapshot::{Setup, ShardImage, Snapshot};
use crate::ring::{CommandHeader, CommandKind, MAX_RECORD_WORDS, pack};
use crate::risk_totals::{Ledger, LedgerImage};
use crate::units::ELSEWHERE;

/// What a new run begins with.
pub(super) struct Restart {
    pub(super) shards: Vec<ShardImage>,
    pub(super) ledger: LedgerImage,
    /// For each shard, the records of the commands that it applies before any other.
    pub(super) first_commands: Vec<Vec<u64>>,
    /// The classes that go on with the rules that they had.
    pub(super) kept_rules: Vec<(ClassId, PackedRules)>,
    /// The others, with the rules of the old setup. The new one is stored with these until the
    /// first commands are in the journal, so that a kill before then loses no change.
    pub(super) outgoing_rules: Vec<(ClassId, ClassRules)>,
}

impl Snapshot {
    /// What it lists, with the series that were listed while it ran.
    pub(super) fn market(&self) -> Result<Market, DataError> {
        let mut market = self.setup.market.clone();
        for class in self.shards.iter().flat_map(|shard| &shard.classes) {
            let first = market.class(class.id).map_or(0, |it| it.series().len());
            for series in class.series.iter().skip(first).filter_map(|it| it.listing.to_series()) {
                market.add_series(class.id, series).or_else(|cause| mismatch(cause.to_string()))?;
            }
        }
        Ok(market)
    }

    /// Ids are places, so all that it has must be where it was.
    fn check_fit(&self, new: &Setup) -> Result<(), DataError> {
        self.setup.check_successor(&Outline::of(new))?;
        for (id, class) in self.market()?.classes() {
            let kept = |(index, series): (u32, &strikebook_engine::Series)| {
                new.market.series(SeriesId::new(id, index)).is_some_and(|it| it.osi == series.osi)
            };
            if new.market.find_class(class.name()) != Some(id)
                || !(0..).zip(class.series()).all(kept)
            {
                return mismatch(format!(
                    "class {:?} is not listed as it was: list what DataFolder::market gives",
                    class.name()
                ));
            }
        }
        Ok(())
    }
}

impl Restart {
    /// Its orders still have their old tickets, by which its memos go too.
    pub(super) fn of(
        past: Option<Snapshot>,
        new: &Setup,
        shards: usize,
    ) -> Result<Self, DataError> {
        past.map_or_else(|| Ok(Self::fresh(new, shards)), |past| Self::after(past, new, shards))
    }

    /// Gives each order the ticket that `adopt` has for it, its shard and its memo.
    pub(super) fn give_tickets(
        &mut self,
        mut adopt: impl FnMut(&OrderImage, u8, Option<&[u64]>) -> Option<Ticket>,
    ) -> Option<()> {
        let mut memos: HashMap<_, _> =
            self.shards[0].memos.extract_if(.., |(ticket, _)| *ticket != Ticket::NONE).collect();
        for (number, shard) in self.shards.iter_mut().enumerate() {
            for order in shard.classes.iter_mut().flat_map(|class| &mut class.orders) {
                let memo = memos.remove(&order.ticket);
                order.ticket = adopt(order, number as u8, memo.as_deref())?;
                shard.memos.extend(memo.map(|memo| (order.ticket, memo)));
            }
        }
        Some(())
    }

    fn fresh(new: &Setup, shards: usize) -> Self {
        Self {
            shards: vec![ShardImage::default(); shards],
            ledger: Ledger::new(&new.members, shards, new.market.date()).image(),
            first_commands: vec![Vec::new(); shards],
            kept_rules: Vec::new(),
            outgoing_rules: Vec::new(),
        }
    }

    fn after(mut old: Snapshot, new: &Setup, shards: usize) -> Result<Self, DataError> {
        old.check_fit(new)?;
        let mut restart = Self::fresh(new, shards);
        restart.carry_standings(&old, new);
        let time = old.shards.iter().map(|it| it.time).max().unwrap_or_default();
        let mut inbound = vec![0; new.members.sessions().len()];
        let limits = [&old.setup.members, &new.members].map(class_limits);
        for shard in std::mem::take(&mut old.shards) {
            let notes: HashMap<_, _> = shard.notes().collect();
            inbound.iter_mut().zip(shard.inbound).for_each(|(last, here)| *last = here.max(*last));
            restart.shards[0]
                .memos
                .extend(shard.memos.into_iter().filter(|(ticket, _)| *ticket != Ticket::NONE));
            for stream in shard.streams {
                let home = new
                    .homes
                    .iter()
                    .find(|&&(unit, shard)| unit == stream.unit && shard != ELSEWHERE);
                restart.shards[home.map_or(0, |&(_, shard)| shard.into())].streams.push(stream);
            }
            for mut class in shard.classes {
                let home = usize::from(new.homes[usize::from(class.id.0)].1);
                resettle(&mut class, &old.setup, new, &limits);
                let [before, now] =
                    [&old.setup, new].map(|it| it.market.class(class.id).map(|it| &it.rules));
                if let Some(rules) =
                    now.filter(|_| now != before).and_then(|it| PackedRules::new(it).ok())
                {
                    let body = [[class.id.0, 0, 0, 0].as_bytes(), rules.as_bytes()].concat();
                    let header =
                        CommandHeader::noted(CommandKind::SetRules, CommandHeader::FROM_SETUP);
                    restart.begin_with(home, &header, &body);
                    restart.outgoing_rules.extend(before.map(|it| (class.id, it.clone())));
                } else {
                    restart.kept_rules.push((class.id, class.rules));
                }
                if let Some(&note) = notes.get(&class.id) {
                    restart.shards[home].add_note(class.id, note);
                }
                restart.shards[home].classes.push(class);
            }
        }
        for shard in &mut restart.shards {
            (shard.time, shard.inbound) = (time, inbound.clone());
        }
        for (id, session) in (0..).map(SessionId).zip(new.members.sessions()) {
            if session.cancel_on_disconnect != AutoCancel::Never {
                let mut header = CommandHeader::new(CommandKind::Disconnect);
                header.session = id;
                (0..shards).for_each(|shard| restart.begin_with(shard, &header, &[0; 8]));
            }
        }
        Ok(restart)
    }

    fn begin_with(&mut self, shard: usize, header: &CommandHeader, body: &[u8]) {
        let mut record = [0; MAX_RECORD_WORDS];
        let length = pack(&mut record, [header.as_bytes(), body]);
        self.first_commands[shard].extend(&record[..length]);
    }

    /// A crash may have come between two shards' copies of a trip, a lockout or a reset. What stops
    /// a firm on any shard then stops it on all, and the counts of resets begin again.
    fn carry_standings(&mut self, old: &Snapshot, new: &Setup) {
        self.ledger = old.ledger.restarted(&new.members, self.shards.len());
        let mut trips: Vec<_> = self.ledger.tripped().collect();
        let mut standings = Vec::new();
        for (firm, settings) in (0..).map(FirmId).zip(old.setup.members.firms()) {
            let known = |shard: &ShardImage| {
                shard.standings.get(usize::from(firm.0)).cloned().unwrap_or_default()
            };
            let (copies, mut merged): (Vec<_>, _) =
                (old.shards.iter().map(known).collect(), StandingImage::default());
            for copy in &copies {
                merged.all_locked_out |= copy.all_locked_out;
                let more: Vec<_> =
                    copy.lockouts.iter().filter(|it| !merged.lockouts.contains(it)).collect();
                merged.lockouts.extend(more);
            }
            let mut merge =
                |scope: Option<RiskScope>, trip: fn(&StandingImage) -> WideTripImage| {
                    let tripped =
                        copies.iter().filter(|it| trip(it).tripped_after.is_some()).count();
                    trips.extend(
                        scope
                            .filter(|_| (1..copies.len()).contains(&tripped))
                            .map(|it| (it, Measure::Contracts)),
                    );
                    WideTripImage {
                        resets: 0,
                        tripped_after: (tripped == copies.len()).then_some(0),
                    }
                };
            merged.own = merge(Some(RiskScope::of_firm(firm)), |it| it.own);
            merged.group = merge(settings.risk_group.map(RiskScope::of_group), |it| it.group);
            standings.push(merged);
        }
        for shard in 0..self.shards.len() {
            self.shards[shard].standings.clone_from(&standings);
            // A shard that has had one already takes no notice.
            for &(scope, measure) in &trips {
                let trip = Trip { resets: 0, scope, measure, padding: 0 };
                self.begin_with(shard, &CommandHeader::new(CommandKind::Trip), trip.as_bytes());
            }
        }
    }
}

/// The limits that the members have for each firm in each class.
pub(super) fn class_limits(members: &Members) -> HashMap<RiskScope, Vec<RiskLimit>> {
    let mut limits = HashMap::<_, Vec<_>>::new();
    members.risk_limits().iter().for_each(|it| limits.entry(it.scope()).or_default().push(*it));
    limits
}

fn is_appointed(firm: &Firm, class: ClassId) -> bool {
    !matches!(&firm.appointments, Appointments::Classes(own) if !own.contains(&class))
}

/// What was changed while the class ran stays, unless the setup has itself changed there.
fn resettle(
    class: &mut ClassImage,
    old: &Setup,
    new: &Setup,
    [before, now]: &[HashMap<RiskScope, Vec<RiskLimit>>; 2],
) {
    let id = class.id;
    class.pooled_groups = 0;
    // The new setup makes its own appointments.
    class.appointed.retain(|firm| {
        let [before, now] =
            [old, new].map(|it| is_appointed(&it.members.firms()[usize::from(firm.0)], id));
        now || !before
    });
    for account in &mut class.accounts {
        let scope = RiskScope::of_class(account.firm, id);
        account.meters.retain_mut(|meter| {
            let find = |all: &HashMap<_, Vec<RiskLimit>>| {
                all.get(&scope)?.iter().rfind(|it| it.same_kind(&meter.limit)).copied()
            };
            match (find(before), find(now)) {
                (before, now) if before == now => true,
                (_, now) => now.map(|now| meter.limit = now).is_some(),
            }
        });
    }
}
