//! Reading changes to a class's rules.

use strikebook_shards::{
    Buffer, ClassRules, DrillThrough, LimitBand, LimitBands, Price, PriceTable, Tolerance,
};

use super::complex_rules::complex_rules;
use super::{Fault, FirmNames, Node};

/// The keys of a class's rules.
pub const RULE_KEYS: [&str; 15] = [
    "ticks",
    "allocation",
    "dpm",
    "entitlement",
    "quote_buffer",
    "limit_bands",
    "market_width",
    "no_bid",
    "put_strike",
    "drill_through",
    "market_ceiling",
    "opening",
    "global_hours",
    "refill_seed",
    "complex",
];

/// `rules` with the changes that `entries` give, in turn. Entries with other keys are passed over.
pub fn change_rules<'a>(
    rules: &ClassRules,
    entries: impl IntoIterator<Item = &'a Node>,
    firms: &FirmNames,
) -> Result<ClassRules, Fault> {
    let (mut rules, mut fault) = (rules.clone(), None);
    for entry in entries {
        change(&mut rules, entry, firms)?;
        // A later key may put right what an earlier one broke, as ticks can for a ceiling.
        fault = match (rules.check(), fault) {
            (Ok(()), _) => None,
            (Err(cause), Some((known, entry))) if cause == known => Some((known, entry)),
            (Err(cause), _) => Some((cause, entry)),
        };
    }
    fault.map_or(Ok(rules), |(cause, entry)| Err(entry.fault(cause)))
}

fn change(rules: &mut ClassRules, node: &Node, firms: &FirmNames) -> Result<(), Fault> {
    let usual = ClassRules::default();
    match node.key.as_str() {
        "ticks" => rules.ticks = node.parse()?,
        "allocation" => rules.allocation = node.parse()?,
        "dpm" => {
            let off = node.switch() == Some(false) || node.text() == Ok("none");
            rules.dpm = match firms.find(node) {
                Err(_) if off => None,
                firm => Some(firm?),
            }
        }
        "entitlement" => {
            let table = node.table(&["against_one", "against_more", "small_order"])?;
            let share = &mut rules.entitlement;
            share.against_one = table.or("against_one", share.against_one, Node::parse)?;
            share.against_more = table.or("against_more", share.against_more, Node::parse)?;
            share.small_order =
                table.or("small_order", share.small_order, |size| size.count(0..=999_999))?;
        }
        "quote_buffer" => {
            let old = Some(rules.quote_buffer).filter(|&old| old != no_quote_buffer());
            let new = protection(node, old.or(Some(usual.quote_buffer)), tolerance)?;
            rules.quote_buffer = new.unwrap_or_else(no_quote_buffer);
        }
        "limit_bands" if node.switch() == Some(true) && rules.limit_bands != no_limit_bands() => {}
        "limit_bands" => rules.limit_bands = limit_bands(node)?,
        "market_width" => {
            rules.market_width =
                protection(node, rules.market_width.or(usual.market_width), tolerance)?;
        }
        "no_bid" => {
            rules.no_bid = protection(node, rules.no_bid.or(usual.no_bid), |node, _| node.price())?;
        }
        "put_strike" => rules.put_strike = node.flag()?,
        "drill_through" => {
            let old = rules.drill_through.take().or(usual.drill_through);
            rules.drill_through = protection(node, old, drill_through)?;
        }
        "market_ceiling" => rules.market_ceiling = node.price()?,
        "opening" => {
            let (table, opening) = (node.table(&["widths", "force_after"])?, &mut rules.opening);
            opening.widths = table.or("widths", opening.widths.clone(), price_table)?;
            opening.force_after = table.or("force_after", opening.force_after, Node::duration)?;
        }
        "global_hours" => rules.global_hours = node.flag()?,
        "refill_seed" => rules.refill_seed = node.count(0..=u64::MAX)?,
        "complex" => rules.complex = complex_rules(node, &rules.complex)?,
        _ => {}
    }
    Ok(())
}

/// A protection that is turned off, turned on as `old`, or changed from `old`.
fn protection<T>(
    node: &Node,
    old: Option<T>,
    change: impl FnOnce(&Node, T) -> Result<T, Fault>,
) -> Result<Option<T>, Fault> {
    match node.switch() {
        Some(on) => Ok(old.filter(|_| on)),
        None => old.map(|old| change(node, old)).transpose(),
    }
}

/// The fat-finger checks are turned off by buffers that no price can pass.
pub(super) fn no_quote_buffer() -> Tolerance {
    let percent = ClassRules::default().quote_buffer.percent();
    Tolerance::new(percent, Price::MAX, Price::MAX).expect("its minimum is its maximum")
}

pub(super) fn no_limit_bands() -> LimitBands {
    let widest = Buffer::Amount(Price::MAX);
    LimitBands::new(&[LimitBand::new(Price::MAX, widest, widest)]).expect("it covers every price")
}

pub(super) fn tolerance(node: &Node, old: Tolerance) -> Result<Tolerance, Fault> {
    let table = node.table(&["percent", "minimum", "maximum"])?;
    Tolerance::new(
        table.or("percent", old.percent(), Node::parse)?,
        table.or("minimum", old.minimum(), Node::price)?,
        table.or("maximum", old.maximum(), Node::price)?,
    )
    .map_err(|cause| node.fault(cause))
}

fn drill_through(node: &Node, mut drill: DrillThrough) -> Result<DrillThrough, Fault> {
    let table = node.table(&["amounts", "interval"])?;
    drill.amounts = table.or("amounts", drill.amounts, price_table)?;
    drill.interval = table.or("interval", drill.interval, Node::duration)?;
    Ok(drill)
}

/// Rows that rise in price, or one amount for every price.
fn price_table(node: &Node) -> Result<PriceTable, Fault> {
    let row = |row: &Node| {
        let row = row.table(&["up_to", "amount"])?;
        Ok((row.or("up_to", Price::MAX, Node::price)?, row.required("amount")?.price()?))
    };
    let rows = match node.text() {
        Ok(_) => vec![(Price::MAX, node.price()?)],
        Err(_) => node.list()?.iter().map(row).collect::<Result<_, _>>()?,
    };
    PriceTable::new(&rows).map_err(|cause| node.fault(cause))
}

/// The fat-finger buffers for limit orders: bands that rise in price, or on or off.
pub fn limit_bands(node: &Node) -> Result<LimitBands, Fault> {
    let buffer = |node: &Node| match node.parse()? {
        Buffer::Amount(_) => node.price().map(Buffer::Amount),
        percent => Ok(percent),
    };
    let band = |band: &Node| {
        let band = band.table(&["up_to", "pre_open", "regular"])?;
        Ok(LimitBand::new(
            band.or("up_to", Price::MAX, Node::price)?,
            buffer(band.required("pre_open")?)?,
            buffer(band.required("regular")?)?,
        ))
    };
    match node.switch() {
        Some(true) => Ok(LimitBands::default()),
        Some(false) => Ok(no_limit_bands()),
        None => LimitBands::new(&node.list()?.iter().map(band).collect::<Result<Vec<_>, _>>()?)
            .map_err(|cause| node.fault(cause)),
    }
}
