//! Wires an opened folder to an exchange that has not started.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::SystemTime;

use strikebook_engine::{Capacities, RULES_REVISION};

use super::outline::mismatch;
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
        let mut setup = Setup {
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
        check_open_orders(&restart, &setup)?;
        seat(&mut restart, shared, handles)?;
        let Restart { mut shards, ledger, first_commands, kept_rules, outgoing_rules } = restart;
        for (class, rules) in outgoing_rules {
            if let Some(class) = setup.market.class_mut(class) {
                class.rules = rules;
            }
        }
        for (class, rules) in kept_rules {
            let _ = shared.additions.set_rules(class, &rules.unpack(), || Ok(()));
        }
        if matches!(store, Store::Folder(_)) {
            // So no other run's journal can pass for this one's. A log's opening has no room for it.
            let seed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
            shards.iter_mut().for_each(|shard| shard.digest = seed);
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

fn check_open_orders(restart: &Restart, setup: &Setup) -> Result<(), DataError> {
    let mut counts = vec![0; setup.members.sessions().len()];
    let orders = restart.shards.iter().flat_map(|it| &it.classes).flat_map(|it| &it.orders);
    orders.for_each(|order| counts[usize::from(order.interest.session.0)] += 1);
    for (place, (session, live)) in setup.members.sessions().iter().zip(counts).enumerate() {
        if let Some(most) = session.open_orders.filter(|&most| live > most) {
            let name = setup.names.get(place).cloned().unwrap_or(format!("number {}", place + 1));
            return mismatch(format!(
                "session {name} has {live} live orders, and its open_orders is {most}"
            ));
        }
    }
    Ok(())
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
        DataError::Mismatch("its live orders do not fit the capacity orders".into())
    })?;
    for shard in &restart.shards {
        let notes: HashMap<_, _> = shard.notes().collect();
        for class in &shard.classes {
            days[usize::from(class.id.0)] = Some(ClassDay {
                date: class.date,
                phase: class.phase,
                near_close: class.near_close,
                note: notes.get(&class.id).copied().unwrap_or_default(),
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
