//! Rust's requests and setup, as a C program would give them.

use std::ffi::CString;

use strikebook_scenario::{Call, Setup};

use super::*;

fn id(id: ClientId) -> (u64, [c_char; SB_ID_SIZE]) {
    id.number().map_or_else(|| (0, field(id.bytes())), |number| (number, field("")))
}

/// A scenario gives some firms an EFID that nobody can write, and so neither can C.
fn efid(efid: Efid) -> [c_char; SB_EFID_SIZE] {
    match efid.0 {
        [b'~', b'~', high, low] => field(format!("z{:03}", u16::from_be_bytes([high, low]))),
        bytes => field(bytes),
    }
}

/// Rust has a risk group 0, and C has not.
fn group(group: Option<u16>) -> u16 {
    group.map_or(0, |group| group + 1)
}

pub fn order(it: &NewOrder) -> sb_order {
    sb_order {
        size: size_of::<sb_order>() as u32,
        quantity: it.quantity,
        id: id(it.id).0,
        id_text: id(it.id).1,
        series: it.series.into(),
        limit: it.limit.into(),
        side: it.side.into(),
        capacity: it.capacity.into(),
        market: it.market,
        time_in_force: it.terms.time_in_force.into(),
        on_lock: it.terms.on_lock.into(),
        post_only: it.terms.post_only,
        global_hours: it.terms.global_hours,
        all_or_none: it.all_or_none,
        iso: it.iso,
        self_trade: it.self_trade.mode.into(),
        self_trade_by_efid: it.self_trade.by_efid,
        self_trade_group: it.self_trade.group,
        directed: it.directed.into(),
        custom_group: it.custom_group,
        efid: efid(it.efid),
        routing_firm: efid(it.routing_firm),
        expires: it.expires.0,
        stop: it.stop.into(),
        max_floor: it.max_floor,
        display_range: it.display_range,
        min_quantity: it.min_quantity,
        coa: it.coa.into(),
        complex_only: it.complex_only,
        own_drill: it.own_drill,
        reserved: Default::default(),
        drill_amount: it.drill_amount.into(),
        auction: it.auction.0,
    }
}

pub fn modify(it: &Modify) -> sb_modify {
    sized!(sb_modify {
        quantity: it.quantity,
        id: id(it.id).0,
        id_text: id(it.id).1,
        new_id: id(it.new_id).0,
        new_id_text: id(it.new_id).1,
        has_new_id: it.new_id == 0.into(),
        limit: it.limit.into(),
        stop: it.stop.into(),
        efid: efid(it.efid),
        routing_firm: efid(it.routing_firm),
        max_floor: it.max_floor,
        cancel_on_reject: it.cancel_on_reject,
        market: it.market,
    })
}

pub fn cancel(it: &Cancel) -> sb_cancel {
    sized!(sb_cancel {
        id: id(it.id).0,
        id_text: id(it.id).1,
        efid: efid(it.efid),
        routing_firm: efid(it.routing_firm),
    })
}

pub fn bulk(it: &Bulk) -> sb_bulk {
    sized!(sb_bulk {
        time_in_force: it.terms.time_in_force.into(),
        on_lock: it.terms.on_lock.into(),
        post_only: it.terms.post_only,
        global_hours: it.terms.global_hours,
        id: id(it.id).0,
        id_text: id(it.id).1,
        efid: efid(it.efid),
        custom_group: it.custom_group,
        reduce: it.reduce,
    })
}

pub fn quote(it: &Quote) -> sb_quote {
    sb_quote {
        size: size_of::<sb_quote>() as u32,
        quantity: it.size(),
        series: it.series().into(),
        price: it.price().into(),
        side: it.side().into(),
        reserved: Default::default(),
    }
}

pub fn strategy(it: &NewStrategy) -> sb_strategy {
    sized!(sb_strategy { id: id(it.id).0, id_text: id(it.id).1, efid: efid(it.efid) })
}

fn away(it: &AwayPrice) -> sb_away_price {
    sized!(sb_away_price {
        series: it.series.into(),
        bid: it.prices.bid().unwrap_or_default().into(),
        offer: it.prices.offer().unwrap_or_default().into(),
    })
}

fn limit(it: &RiskLimit) -> sb_risk_limit {
    sized!(sb_risk_limit {
        firm: it.scope().firm().unwrap_or(FirmId::NONE).into(),
        class_id: it.scope().class().unwrap_or(ClassId::NONE).into(),
        risk_group: group(it.scope().group()),
        amount: it.amount(),
        interval_ns: it.interval().unwrap_or_default().as_nanos() as u64,
        measure: it.measure().into(),
    })
}

fn auto_cancel(it: AutoCancel) -> sb_auto_cancel {
    match it {
        AutoCancel::All => sb_auto_cancel::All,
        AutoCancel::Day => sb_auto_cancel::Day,
        AutoCancel::Never => sb_auto_cancel::Never,
        _ => panic!("C has no {it:?}"),
    }
}

fn session(it: &Session) -> sb_session {
    sized!(sb_session {
        handle: it.handle as u32,
        open_orders: it.open_orders.unwrap_or(0),
        firm: it.firm.into(),
        port: it.port.into(),
        cancel_on_halt: auto_cancel(it.cancel_on_halt),
        cancel_on_disconnect: auto_cancel(it.cancel_on_disconnect),
        quote_self_trade: it.quote_self_trade.mode.into(),
        quote_self_trade_by_efid: it.quote_self_trade.by_efid,
        quote_self_trade_group: it.quote_self_trade.group,
        no_quote_restatements: !it.restate_quotes,
        modify_needs_new_id: !it.modify_keeps_id,
    })
}

pub fn builder(Setup { market, members, capacities, .. }: Setup<'_>) -> *mut sb_builder {
    unsafe {
        let builder = got(|out| sb_builder_new(market.date().number(), out));
        for (_, class) in market.classes() {
            let name = CString::new(class.name()).unwrap();
            let id = got(|id| sb_builder_add_class(builder, name.as_ptr(), null(), id));
            ok(sb_builder_set_phase(builder, id, MaybeUninit::new(class.phase.into())));
            for series in class.series() {
                ok(sb_builder_add_series(builder, id, &series.into(), null_mut()));
            }
        }
        for firm in members.firms() {
            let given = sized!(sb_firm {
                efid: efid(firm.efid),
                risk_group: group(firm.risk_group),
                is_maker: firm.appointments == Appointments::All,
                checks_efids: firm.other_efids.is_some(),
            });
            let id = got(|id| sb_builder_add_firm(builder, &given, id));
            for &other in firm.other_efids.iter().flatten() {
                ok(sb_builder_allow_efid(builder, id, efid(other).as_ptr()));
            }
            if let Appointments::Classes(classes) = &firm.appointments {
                classes.iter().for_each(|&class| ok(sb_builder_appoint(builder, id, class.into())));
            }
        }
        for (id, class) in market.classes() {
            ok(sb_builder_set_rules(builder, id.into(), &(&class.rules).into()));
        }
        for it in members.sessions() {
            let id = got(|id| sb_builder_add_session(builder, &session(it), id));
            if let Some(bands) = &it.limit_bands {
                let mut rules = ClassRules::default();
                rules.limit_bands = bands.clone();
                ok(sb_builder_set_limit_bands(builder, id, &(&rules).into()));
            }
        }
        for it in members.risk_limits() {
            ok(sb_builder_add_risk_limit(builder, &limit(it)));
        }
        ok(sb_builder_set_capacities(builder, &capacities.into()));
        builder
    }
}

/// Makes a call through C, but for the few that only Strikebook's own layers make.
pub fn send(handle: *mut sb_handle, call: Call<'_>) -> sb_result {
    let in_rust = |call: Call<'_>| {
        unsafe { &*handle }.with_rust(|handle| call.make(handle)).unwrap().unwrap();
        SB_OK
    };
    unsafe {
        match call {
            Call::Order(from, it) => sb_send_order(handle, from.into(), &order(it)),
            Call::Modify(from, it, None) => sb_send_modify(handle, from.into(), &modify(it)),
            Call::Cancel(from, it) => sb_send_cancel(handle, from.into(), &cancel(it)),
            Call::Quote(from, it, quotes) => {
                let quotes: Vec<_> = quotes.iter().map(quote).collect();
                sb_send_quotes(handle, from.into(), &bulk(it), quotes.as_ptr(), quotes.len())
            }
            Call::Define(from, it, legs) => {
                let legs: Vec<_> = legs.iter().map(Into::into).collect();
                sb_send_strategy(handle, from.into(), &strategy(it), legs.as_ptr(), legs.len())
            }
            Call::Cross(from, it, parties, None) => {
                let parties: Vec<_> = parties.iter().map(Into::into).collect();
                sb_send_cross(handle, from.into(), &it.into(), parties.as_ptr(), parties.len())
            }
            Call::MassCancel(from, it) => sb_send_mass_cancel(
                handle,
                from.into(),
                &sb_mass_cancel { efid: efid(it.efid), ..it.into() },
            ),
            Call::ResetRisk(from, it) => {
                sb_send_reset(handle, from.into(), &sb_reset { efid: efid(it.efid), ..it.into() })
            }
            Call::Disconnect(session) => sb_disconnect(handle, session.into(), 0),
            Call::Away(prices) => {
                let prices: Vec<_> = prices.iter().map(away).collect();
                sb_send_away(handle, prices.as_ptr(), prices.len())
            }
            Call::PriorClose(close) => sb_send_prior_close(handle, &away(close)),
            Call::SetPhase(class, phase) => {
                sb_set_phase(handle, class.into(), MaybeUninit::new(phase.into()))
            }
            Call::NearClose(class) => sb_near_close(handle, class.into()),
            Call::NextDay(class, date) => sb_next_day(handle, class.into(), date.number()),
            Call::Appoint(firm, class) => sb_appoint(handle, firm.into(), class.into()),
            Call::ListSeries(class, it) => {
                sb_list_series(handle, class.into(), &it.into(), null_mut())
            }
            Call::SetRules(class, rules) => sb_set_rules(handle, class.into(), &rules.into()),
            Call::SetRiskLimit(it) => sb_set_risk_limit(handle, &limit(it)),
            Call::ReadBook(book) => sb_read_book(handle, book.into()),
            Call::ReadSeries(series) => sb_read_series(handle, series.into()),
            Call::Trip(&(mut trip)) => {
                if trip.scope.group().is_some() {
                    trip.scope = RiskScope::of_group(group(trip.scope.group()));
                }
                in_rust(Call::Trip(&trip))
            }
            Call::Modify(.., Some(_)) | Call::Cross(.., Some(_)) | Call::Refuse(..) => {
                in_rust(call)
            }
        }
    }
}
