//! The values that several statements share: times, pairs of prices and tables.

use std::time::Duration;

use strikebook_shards::{
    BestPrices, LimitBand, LimitBands, Price, PriceTable, SelfTrade, Tolerance,
};

use super::words::{Cause, Flag, choose, count};

pub(super) fn duration(word: &str) -> Result<Duration, Cause> {
    let number = ["ms", "us", "ns", "s"].iter().find_map(|unit| word.strip_suffix(unit));
    number
        .filter(|number| number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
        .and_then(|_| humantime::parse_duration(word).ok())
        .ok_or_else(|| {
            Cause::unknown(word, "a time: write a number and ns, us, ms or s, as in 100ms")
        })
}

pub(super) fn on_or_off(word: &str) -> Result<bool, Cause> {
    choose(word, "on or off", &[("on", true), ("off", false)])
}

/// `None` for the word `off`.
pub(super) fn unless_off<T, E: Into<Cause>>(
    word: &str,
    read: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, Cause> {
    (word != "off").then(|| read(word)).transpose().map_err(E::into)
}

/// A missing price is `-`, or zero as feeds have it.
pub(super) fn best_prices(bid: &str, offer: &str) -> Result<BestPrices, Cause> {
    let side = |word: &str| {
        let price = if word == "-" { Price::ZERO } else { word.parse()? };
        if price != Price::ZERO && price.in_range().is_none() {
            return Err(Cause::unknown(word, "a market's price: use 0 to 100000, or - for none"));
        }
        Ok(price.in_range())
    };
    Ok(BestPrices::new(side(bid)?, side(offer)?))
}

/// Three values with commas between them. `form` shows how to write them.
pub(super) fn three<'a>(word: &'a str, form: &'static str) -> Result<[&'a str; 3], Cause> {
    word.splitn(4, ',').collect::<Vec<_>>().try_into().map_err(|_| Cause::unknown(word, form))
}

pub(super) fn tolerance(word: &str) -> Result<Tolerance, Cause> {
    let [percent, least, most] = three(word, "PERCENT,MIN,MAX: write it as 5%,0.05,1.00")?;
    Ok(Tolerance::new(percent.parse()?, least.parse()?, most.parse()?)?)
}

pub(super) fn price_table(word: &str) -> Result<PriceTable, Cause> {
    let form = "a table's row: write UP-TO:AMOUNT, as in 5.00:0.10,above:0.50";
    let rows = rows(word, form, |up_to, amount| Ok((up_to, amount.parse()?)))?;
    Ok(PriceTable::new(&rows)?)
}

pub(super) fn limit_bands(word: &str) -> Result<LimitBands, Cause> {
    let form = "a limit band: write UP-TO:PRE-OPEN/REGULAR, as in 5.00:1.50/0.75,above:8%/4%";
    let bands = rows(word, form, |up_to, buffers| {
        let (pre_open, regular) =
            buffers.split_once('/').ok_or_else(|| Cause::unknown(buffers, form))?;
        Ok(LimitBand::new(up_to, pre_open.parse()?, regular.parse()?))
    })?;
    Ok(LimitBands::new(&bands)?)
}

fn rows<T>(
    word: &str,
    form: &'static str,
    read: impl Fn(Price, &str) -> Result<T, Cause>,
) -> Result<Vec<T>, Cause> {
    let row = |row: &str| {
        let (up_to, rest) = row.split_once(':').ok_or_else(|| Cause::unknown(row, form))?;
        read(if up_to == "above" { Price::MAX } else { up_to.parse()? }, rest)
    };
    word.split(',').map(row).collect()
}

/// Takes `stp-level=` or `stp-group=`. `known` lists the statement's flags.
pub(super) fn narrow_self_trade(
    self_trade: &mut SelfTrade,
    flag: Flag<'_>,
    known: &'static str,
) -> Result<(), Cause> {
    match flag.parts {
        ("stp-level", Some(level)) => {
            self_trade.by_efid = choose(level, "firm or efid", &[("firm", false), ("efid", true)])?;
        }
        ("stp-group", Some(group)) => self_trade.group = count(group)?,
        _ => return Err(Cause::unknown(flag.word, known)),
    }
    Ok(())
}
