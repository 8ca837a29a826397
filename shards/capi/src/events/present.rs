//! Lays an event out on the stack, for the length of one call to C.

use arrayvec::ArrayVec;
use strikebook_shards::{
    ClientId, Cross, CrossParty, Envelope, Event, Leg, MAX_CONTRAS, MAX_LEGS, MAX_QUOTES,
};

use crate::sb_event_kind::*;
use crate::{
    id_fields, sb_cross_party, sb_crossed, sb_defined, sb_event, sb_event_kind, sb_leg,
    sb_mass_cancelled, sb_order_state, sb_quote_result, sb_quoted, sb_session_id, size,
};

/// Gives `take` the C form of each item, through an array of pointers.
#[inline(always)]
fn pointed_to<'a, T, C: From<&'a T>, const ROOM: usize>(items: &'a [T], take: impl FnOnce(&[&C])) {
    let copies: ArrayVec<C, ROOM> = items.iter().map(C::from).collect();
    take(&copies.iter().collect::<ArrayVec<_, ROOM>>());
}

fn crossed(cross: &Cross, parties: &[CrossParty], auction: u64, take: impl FnOnce(&sb_crossed)) {
    pointed_to::<_, sb_cross_party, { 1 + MAX_CONTRAS }>(parties, |parties| {
        take(&sb_crossed {
            size: size::<sb_crossed>(),
            party_count: parties.len() as u32,
            parties: parties.as_ptr(),
            cross: &cross.into(),
            auction,
        });
    });
}

/// What every kind of event has.
#[inline(always)]
fn head<'a>(
    kind: sb_event_kind,
    envelope: &Envelope,
    event: Event<'_>,
    order: Option<&'a sb_order_state>,
) -> sb_event<'a> {
    let (id, id_text) = id_fields(event.id().unwrap_or(ClientId::from(0)));
    sb_event {
        size: size::<sb_event>(),
        kind,
        is_answer: envelope.is_answer,
        session: event.session().map_or(sb_session_id(0), Into::into),
        id,
        id_text,
        time: envelope.time.0,
        input: envelope.input,
        sequence: envelope.sequence,
        unit: envelope.unit,
        token: 0,
        order,
        why: None,
        accepted: None,
        modified: None,
        quoted: None,
        rejected: None,
        filled: None,
        restated: None,
        cancelled: None,
        leg: None,
        defined: None,
        crossed: None,
        auction: None,
        ended: None,
        synthetic: None,
        mass_cancelled: None,
        tripped: None,
        reset: None,
        level: None,
        prices: None,
        bbo: None,
    }
}

/// Gives `take` an event in its C form. It does not allocate.
#[inline(always)]
pub(crate) fn present(envelope: &Envelope, event: Event<'_>, take: impl FnOnce(&sb_event<'_>)) {
    let order = event.order().map(sb_order_state::from);
    let head = |kind| head(kind, envelope, event, order.as_ref());
    /// Hands over an event of a kind, with these parts.
    macro_rules! give {
        ($kind:expr, $($part:ident: $value:expr),*) => {
            take(&sb_event { $($part: Some(&$value.into()),)* ..head($kind) })
        };
    }
    match event {
        Event::Accepted(it) => give!(SB_EVENT_ACCEPTED, accepted: it, why: it.why),
        Event::Modified(it) => give!(SB_EVENT_MODIFIED, modified: it, why: it.why),
        Event::Rejected(it) => give!(SB_EVENT_REJECTED, rejected: it, why: it.why),
        Event::Filled(it) => give!(SB_EVENT_FILLED, filled: it),
        Event::Restated(it) => give!(SB_EVENT_RESTATED, restated: it, why: it.why),
        Event::Cancelled(it) => give!(SB_EVENT_CANCELLED, cancelled: it, why: it.why),
        Event::Quoted(it, results) => {
            pointed_to::<_, sb_quote_result, MAX_QUOTES>(results, |results| {
                let quoted = sb_quoted {
                    size: size::<sb_quoted>(),
                    count: results.len() as u32,
                    results: results.as_ptr(),
                    class_id: it.class.into(),
                };
                give!(SB_EVENT_QUOTED, quoted: quoted);
            });
        }
        Event::LegFilled(it) => {
            let leg = &Leg::new(it.side, it.ratio, it.series);
            give!(SB_EVENT_LEG_FILLED, filled: &it.fill, leg: leg);
        }
        Event::Defined(it, legs) => pointed_to::<_, sb_leg, MAX_LEGS>(legs, |legs| {
            let defined = sb_defined {
                size: size::<sb_defined>(),
                leg_count: legs.len() as u32,
                legs: legs.as_ptr(),
                strategy: it.strategy.into(),
                strategies: it.count,
                is_new: it.is_new,
                reversed: it.reversed,
            };
            give!(SB_EVENT_DEFINED, defined: defined);
        }),
        Event::Crossed(it, parties) => crossed(&it.cross, parties, it.auction.0, |crossed| {
            give!(SB_EVENT_CROSSED, crossed: *crossed);
        }),
        Event::CrossRejected(it, cross, parties) => crossed(cross, parties, 0, |crossed| {
            give!(SB_EVENT_CROSS_REJECTED, crossed: *crossed, rejected: it, why: it.why);
        }),
        Event::AuctionStarted(it) => give!(SB_EVENT_AUCTION_STARTED, auction: it),
        Event::AuctionEnded(it) => give!(SB_EVENT_AUCTION_ENDED, auction: &it.auction, ended: it),
        Event::Synthetic(it) => give!(SB_EVENT_SYNTHETIC, synthetic: it),
        Event::MassCancelled(it) | Event::Purged(it) => {
            let (size, request) = (size::<sb_mass_cancelled>(), &(&it.request).into());
            let is_notice = matches!(event, Event::Purged(_));
            let kind = if is_notice { SB_EVENT_PURGED } else { SB_EVENT_MASS_CANCELLED };
            give!(kind, mass_cancelled: sb_mass_cancelled { size, count: it.count, request });
        }
        Event::Tripped(it) => give!(SB_EVENT_TRIPPED, tripped: it),
        Event::RiskReset(it) => give!(SB_EVENT_RISK_RESET, reset: &it.request),
        Event::Level(it) => give!(SB_EVENT_LEVEL, level: it),
        Event::Prices(it) => give!(SB_EVENT_PRICES, prices: it),
        Event::Bbo(it) => give!(SB_EVENT_BBO, bbo: it),
        Event::Synced(token) => take(&sb_event { token, ..head(SB_EVENT_SYNCED) }),
        _ => unreachable!("C has no form for {event:?}"),
    }
}
