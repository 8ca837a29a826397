//! Wires an opened folder to an exchange that has not started.

use std::sync::Arc;

use strikebook_engine::{Capacities, RULES_REVISION};

use super::reader::Cursor;
use super::restart::{Restart, class_limits};
use super::run::Planned;
use super::snapshot::{Head, Setup, Snapshot};
use super::writer::Writer;
use super::{DataError, DataFolder, Store, log};
use crate::handle::ClassDay;
use crate::risk_totals::Ledger;
use crate::shard::ShardParts;
use crate::signals::Shared;
use crate::{DurableMark, Handle, StartError};

impl DataFolder {
    /// Gives the shards and handles what the last run left, and the shards their journals.
    pub(crate) fn plan(
        self,
        shared: &Arc<Shared>,
        capacities: Capacities,
        parts: &mut [ShardParts],
        handles: &mut [Handle],
    ) -> Result<(Planned, Ledger), StartError> {
        let Self { store, past, names } = self;
        let home = |(id, _)| shared.units.any_home(id).map_or((0, 0), |it| (it.unit, it.shard));
        let setup = Setup {
            market: shared.market.clone(),
            members: shared.members.clone(),
            capacities,
            units: shared.units.count,
            homes: shared.market.classes().map(home).collect(),
            tickets: parts[0].tickets as u32,
            names,
        };
        let run = past.as_ref().map_or(0, |it| it.head.run) + 1;
        let mut restart = Restart::of(past, &setup, parts.len())?;
        seat(&mut restart, shared, handles)?;
        let Restart { shards, ledger, first_commands, kept_rules } = restart;
        for (class, rules) in kept_rules {
            let _ = shared.additions.set_rules(class, &rules.unpack(), || Ok(()));
        }
        let frame_bytes = match &store {
            Store::Folder(it) => it.settings.segment_bytes as usize / 4,
            Store::Log(_) => log::FRAME_BYTES,
        };
        let mut writers = Vec::new();
        for ((parts, image), first_commands) in parts.iter_mut().zip(&shards).zip(first_commands) {
            let mark = DurableMark { shared: shared.clone(), shard: parts.number };
            let (feeder, writer) = Writer::new(mark, frame_bytes)?;
            parts.journal = Some(Box::new(feeder));
            parts.past = Some((image.clone(), first_commands));
            writers.push(writer);
        }
        let totals = Ledger::restored(&setup.members, shards.len(), &ledger);
        let head = Head {
            run,
            number: 0,
            rules: RULES_REVISION,
            cursors: vec![Cursor::START; shards.len()],
        };
        Ok((Planned { store, first: Snapshot { head, setup, shards, ledger }, writers }, totals))
    }
}

/// Tells the handles of their sessions' orders, which get new tickets, and of their reports.
fn seat(restart: &mut Restart, shared: &Shared, handles: &mut [Handle]) -> Result<(), DataError> {
    let handle_of = |session: strikebook_engine::SessionId| {
        shared.members.sessions()[usize::from(session.0)].handle
    };
    let limits = class_limits(&shared.members);
    let mut days = vec![None; shared.market.classes().len()];
    let adopted = restart.give_tickets(|order, shard, memo| {
        handles[handle_of(order.interest.session)].adopt(order, shard, memo)
    });
    adopted.ok_or_else(|| {
        DataError::Mismatch(
            "its live orders do not fit the capacity orders, or a limit on open_orders".into(),
        )
    })?;
    for shard in &restart.shards {
        for class in &shard.classes {
            days[usize::from(class.id.0)] = Some(ClassDay {
                date: class.date,
                phase: class.phase,
                near_close: class.near_close,
            });
            shared.additions.restore(class, &limits).map_err(|_| {
                DataError::Mismatch(
                    "its risk limits do not fit the capacity spare_risk_limits".into(),
                )
            })?;
        }
        for stream in &shard.streams {
            handles[handle_of(stream.session)].past.streams.push(stream.clone());
        }
    }
    handles
        .iter_mut()
        .for_each(|handle| handle.past.inbound.clone_from(&restart.shards[0].inbound));
    shared.days.get_or_init(|| days);
    Ok(())
}
