//! Settings as JSON, in the form in which they are read.

use humantime::format_duration;
use serde_json::{Value, json};
use strikebook_shards::{
    Buffer, ClassRules, ComplexRules, LimitBand, Price, PriceTable, RiskLimit, Tolerance,
};

use super::FirmNames;
use super::class_rules::{no_limit_bands, no_quote_buffer};
use crate::admin::response::Text;

pub(in crate::admin) fn show_rules(rules: &ClassRules, firms: &FirmNames) -> Value {
    let or_off = |setting: Option<Value>| setting.unwrap_or_else(|| "off".into());
    let quote_buffer = Some(rules.quote_buffer).filter(|&buffer| buffer != no_quote_buffer());
    let limit_bands = Some(&rules.limit_bands).filter(|&bands| *bands != no_limit_bands());
    json!({
        "ticks": Text(rules.ticks),
        "allocation": Text(rules.allocation),
        "dpm": rules.dpm.and_then(|firm| firms.name(firm)),
        "entitlement": {
            "against_one": Text(rules.entitlement.against_one),
            "against_more": Text(rules.entitlement.against_more),
            "small_order": rules.entitlement.small_order,
        },
        "quote_buffer": or_off(quote_buffer.map(tolerance)),
        "limit_bands": or_off(limit_bands.map(|bands| bands.bands().iter().map(band).collect())),
        "market_width": or_off(rules.market_width.map(tolerance)),
        "no_bid": or_off(rules.no_bid.map(|offer| json!(Text(offer)))),
        "put_strike": rules.put_strike,
        "drill_through": or_off(rules.drill_through.as_ref().map(|drill| json!({
            "amounts": price_table(&drill.amounts),
            "interval": Text(format_duration(drill.interval)),
        }))),
        "market_ceiling": Text(rules.market_ceiling),
        "opening": {
            "widths": price_table(&rules.opening.widths),
            "force_after": Text(format_duration(rules.opening.force_after)),
        },
        "global_hours": rules.global_hours,
        "refill_seed": rules.refill_seed,
        "complex": complex(&rules.complex),
    })
}

fn complex(rules: &ComplexRules) -> Value {
    json!({
        "pro_rata": rules.pro_rata,
        "legging_legs": rules.legging_legs,
        "price_checks": rules.price_checks,
        "drill_through": tolerance(rules.drill_through),
        "coa_time": Text(format_duration(rules.coa_time)),
        "aim_time": Text(format_duration(rules.aim_time)),
        "sam_time": Text(format_duration(rules.sam_time)),
        "sam_minimum": rules.sam_minimum,
        "contra_against_one": Text(rules.contra_against_one),
        "contra_against_more": Text(rules.contra_against_more),
    })
}

pub(in crate::admin) fn show_limit(limit: &RiskLimit, firms: &FirmNames) -> Value {
    json!({
        "firm": limit.scope().firm().and_then(|firm| firms.name(firm)),
        "measure": Text(limit.measure()),
        "amount": limit.amount(),
        "interval": limit.interval().map_or("day".into(), |time| format_duration(time).to_string()),
    })
}

fn tolerance(tolerance: Tolerance) -> Value {
    json!({
        "percent": Text(tolerance.percent()),
        "minimum": Text(tolerance.minimum()),
        "maximum": Text(tolerance.maximum()),
    })
}

fn band(band: &LimitBand) -> Value {
    let buffer = |buffer| match buffer {
        Buffer::Amount(amount) => json!(Text(amount)),
        Buffer::Percent(percent) => json!(Text(percent)),
        _ => Value::Null,
    };
    row(band.up_to, json!({ "pre_open": buffer(band.pre_open), "regular": buffer(band.regular) }))
}

fn price_table(table: &PriceTable) -> Value {
    table
        .rows()
        .iter()
        .map(|&(up_to, amount)| row(up_to, json!({ "amount": Text(amount) })))
        .collect()
}

fn row(up_to: Price, mut row: Value) -> Value {
    if up_to != Price::MAX {
        row["up_to"] = json!(Text(up_to));
    }
    row
}
