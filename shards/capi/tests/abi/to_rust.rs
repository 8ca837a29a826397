//! C's events, made into Rust's again from nothing but what C can read.

use std::mem::offset_of;
use std::slice;

use super::*;

/// A payload with these fields. Its capacities are named, since zero is not one.
macro_rules! payload {
    ($name:ident $([$($($capacity:ident).+),*])? { $($field:ident: $value:expr),* $(,)? }) => {{
        #[allow(unused_mut, reason = "some have no capacity")]
        let mut bytes = [0; size_of::<$name>()];
        $($(bytes[offset_of!($name, $($capacity).+)] = b'C';)*)?
        let mut it = $name::try_read_from_bytes(&bytes).unwrap();
        $(it.$field = $value;)*
        it
    }};
}

fn id(number: u64, text: &[c_char]) -> ClientId {
    if text[0] == 0 { number.into() } else { text_of(text).parse().unwrap() }
}

/// Undoes `to_c::efid`.
fn efid(text: &[c_char]) -> Efid {
    let text = text_of(text);
    match text.strip_prefix('z').and_then(|firm| firm.parse().ok()).map(u16::to_be_bytes) {
        Some([high, low]) => Efid([b'~', b'~', high, low]),
        None if text.is_empty() => Efid::BLANK,
        None => text.parse().unwrap(),
    }
}

fn date(number: u32) -> Date {
    Date::new(number / 10_000, number / 100 % 100, number % 100).unwrap()
}

fn prices(bid: sb_price, offer: sb_price) -> BestPrices {
    BestPrices::new(Some(bid.into()), Some(offer.into()))
}

fn each<C, T>(first: *const &C, count: u32, convert: impl Fn(&C) -> T) -> Vec<T> {
    unsafe { slice::from_raw_parts(first, count as usize) }.iter().map(|it| convert(it)).collect()
}

fn order(event: &sb_event) -> OrderState {
    let it = event.order.unwrap();
    payload!(OrderState [capacity] {
        order_id: OrderId(it.order_id), series: it.series.into(),
        id: id(event.id, &event.id_text), session: event.session.into(),
        limit: it.limit.into(), price: it.price.into(), quantity: it.quantity, open: it.open,
        efid: efid(&it.efid), routing_firm: efid(&it.routing_firm),
        side: it.side.into(), status: it.status.into(), capacity: it.capacity.into(),
        is_quote: it.is_quote, set_nbbo: it.set_nbbo, all_or_none: it.all_or_none,
    })
}

fn why(event: &sb_event) -> Why {
    (*event.why.unwrap()).into()
}

fn rejected(event: &sb_event) -> Rejected {
    let it = event.rejected.unwrap();
    payload!(Rejected {
        id: id(event.id, &event.id_text),
        target_id: id(it.target_id, &it.target_id_text),
        why: why(event),
        efid: efid(&it.efid),
        routing_firm: efid(&it.routing_firm),
        session: event.session.into(),
        request: it.request.into(),
        entry: it.entry,
    })
}

fn filled(event: &sb_event) -> Filled {
    let it = event.filled.unwrap();
    payload!(Filled [order.capacity, contra_capacity] {
        order: order(event), exec_id: ExecId(it.exec_id), price: it.price.into(),
        quantity: it.quantity, date: date(it.date), contra_efid: efid(&it.contra_efid),
        contra_capacity: it.contra_capacity.into(), resting: it.resting, opening: it.opening,
        hidden: it.hidden, legged: it.legged, auction: it.auction.into(),
    })
}

fn result(it: &sb_quote_result) -> QuoteResult {
    payload!(QuoteResult {
        order_id: OrderId(it.order_id),
        outcome: it.outcome.into(),
        reason: it.reason.into(),
        detail: it.detail.into(),
        trades: it.trades,
        set_nbbo: it.set_nbbo,
        queued: it.queued,
    })
}

fn crossed(event: &sb_event) -> (Cross, Vec<CrossParty>) {
    let it = event.crossed.unwrap();
    let party = |given: &sb_cross_party| {
        let mut party = CrossParty::try_from(*given).unwrap();
        (party.order_id, party.efid) = (OrderId(given.order_id), efid(&given.efid));
        party
    };
    ((*it.cross).try_into().unwrap(), each(it.parties, it.party_count, party))
}

fn auction(event: &sb_event) -> Auction {
    let it = event.auction.unwrap();
    payload!(Auction [capacity] {
        id: AuctionId(it.id), strategy: it.strategy.into(), order_id: OrderId(it.order_id),
        ends: Time(it.ends), price: it.price.into(), quantity: it.quantity, efid: efid(&it.efid),
        kind: it.kind.into(), side: it.side.into(), capacity: it.capacity.into(),
        all_or_none: it.all_or_none,
    })
}

fn ended(event: &sb_event) -> AuctionEnded {
    let it = event.ended.unwrap();
    let ended = payload!(AuctionEnded [auction.capacity] {
        auction: auction(event), trigger: OrderId(it.trigger),
        trigger_series: it.trigger_series.into(), customer_leg: it.customer_leg.into(),
        trigger_price: it.trigger_price.into(), sbb: it.sbb.into(), sbo: it.sbo.into(),
        trigger_side: it.trigger_side.into(), cause: it.cause.into(),
    });
    assert_eq!((text_of(&it.rule), it.is_early), (ended.rule(), ended.cause.is_early()));
    ended
}

fn mass_cancelled(event: &sb_event) -> MassCancelled {
    let it = event.mass_cancelled.unwrap();
    let mut request = MassCancel::try_from(*it.request).unwrap();
    request.efid = efid(&it.request.efid);
    MassCancelled::new(request, event.session.into(), it.count)
}

fn tripped(it: &sb_tripped) -> Tripped {
    let scope = match it.limit_risk_group {
        0 => RiskScope::of_class(it.limit_firm.into(), it.limit_class.into()),
        group => RiskScope::of_group(group - 1),
    };
    payload!(Tripped { scope: scope, firm: it.firm.into(), measure: it.measure.into() })
}

pub fn event(event: &sb_event, hear: impl FnOnce(Event<'_>)) {
    let (own_id, session) = (id(event.id, &event.id_text), event.session.into());
    match event.kind {
        SB_EVENT_ACCEPTED => hear(Event::Accepted(&payload!(Accepted [order.capacity] {
            order: order(event), why: why(event), trades: event.accepted.unwrap().trades,
        }))),
        SB_EVENT_MODIFIED => {
            let it = event.modified.unwrap();
            hear(Event::Modified(&payload!(Modified [order.capacity] {
                order: order(event), why: why(event), trades: it.trades, kept_place: it.kept_place,
                previous_id: id(it.previous_id, &it.previous_id_text),
            })));
        }
        SB_EVENT_QUOTED => {
            let it = event.quoted.unwrap();
            let head = payload!(Quoted { id: own_id, session: session, class: it.class_id.into() });
            hear(Event::Quoted(&head, &each(it.results, it.count, result)));
        }
        SB_EVENT_REJECTED => hear(Event::Rejected(&rejected(event))),
        SB_EVENT_FILLED => hear(Event::Filled(&filled(event))),
        SB_EVENT_RESTATED => {
            let it = event.restated.unwrap();
            hear(Event::Restated(&payload!(Restated [order.capacity] {
                order: order(event), why: why(event), display_id: OrderId(it.display_id),
                previous_price: it.previous_price.into(), cause: it.cause.into(),
            })));
        }
        SB_EVENT_CANCELLED => {
            let it = event.cancelled.unwrap();
            hear(Event::Cancelled(&payload!(Cancelled [order.capacity] {
                order: order(event), why: why(event), quantity: it.quantity, in_answer: it.in_answer,
            })));
        }
        SB_EVENT_LEG_FILLED => {
            let it = event.leg.unwrap();
            hear(Event::LegFilled(
                &payload!(LegFilled [fill.order.capacity, fill.contra_capacity] {
                    fill: filled(event), series: it.series.into(), ratio: it.ratio, side: it.side.into(),
                }),
            ));
        }
        SB_EVENT_DEFINED => {
            let it = event.defined.unwrap();
            let head = payload!(Defined {
                strategy: it.strategy.into(),
                id: own_id,
                count: it.strategies,
                session: session,
                is_new: it.is_new,
                reversed: it.reversed,
            });
            hear(Event::Defined(&head, &each(it.legs, it.leg_count, |&it| it.try_into().unwrap())));
        }
        SB_EVENT_CROSSED => {
            let ((cross, parties), auction) = (crossed(event), event.crossed.unwrap().auction);
            let head =
                payload!(Crossed { cross: cross, auction: AuctionId(auction), session: session });
            hear(Event::Crossed(&head, &parties));
        }
        SB_EVENT_CROSS_REJECTED => {
            let (cross, parties) = crossed(event);
            hear(Event::CrossRejected(&rejected(event), &cross, &parties));
        }
        SB_EVENT_AUCTION_STARTED => hear(Event::AuctionStarted(&auction(event))),
        SB_EVENT_AUCTION_ENDED => hear(Event::AuctionEnded(&ended(event))),
        SB_EVENT_SYNTHETIC => {
            let it = event.synthetic.unwrap();
            hear(Event::Synthetic(&payload!(Synthetic {
                strategy: it.strategy.into(),
                own: [it.bid.into(), it.offer.into()],
                national: [it.national_bid.into(), it.national_offer.into()],
                has_customer: [it.bid_has_customer, it.offer_has_customer],
            })));
        }
        SB_EVENT_MASS_CANCELLED => hear(Event::MassCancelled(&mass_cancelled(event))),
        SB_EVENT_PURGED => hear(Event::Purged(&mass_cancelled(event))),
        SB_EVENT_TRIPPED => hear(Event::Tripped(&tripped(event.tripped.unwrap()))),
        SB_EVENT_RISK_RESET => {
            let mut request = Reset::try_from(*event.reset.unwrap()).unwrap();
            request.efid = efid(&event.reset.unwrap().efid);
            hear(Event::RiskReset(&payload!(RiskReset { request: request, session: session })));
        }
        SB_EVENT_LEVEL => {
            let it = event.level.unwrap();
            hear(Event::Level(&payload!(Level {
                series: it.series.into(),
                size: it.quantity,
                price: it.price.into(),
                side: it.side.into(),
            })));
        }
        SB_EVENT_PRICES => {
            let it = event.prices.unwrap();
            hear(Event::Prices(&payload!(SeriesPrices {
                series: it.series.into(),
                away: prices(it.away_bid, it.away_offer),
                displayed: prices(it.bid, it.offer),
                bid_size: it.bid_quantity,
                offer_size: it.offer_quantity,
                date: date(it.date),
                phase: it.phase.into(),
                class_phase: it.class_phase.into(),
            })));
        }
        SB_EVENT_BBO => {
            let it = event.bbo.unwrap();
            hear(Event::Bbo(&payload!(Bbo {
                series: it.series.into(),
                prices: prices(it.bid, it.offer),
                bid_size: it.bid_quantity,
                offer_size: it.offer_quantity,
            })));
        }
        SB_EVENT_SYNCED => hear(Event::Synced(event.token)),
    }
}
