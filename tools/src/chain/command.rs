//! `strikebook chain`: what a chain file holds, as CSV.

use std::path::PathBuf;

use strikebook_shards::{Market, Price, Right};

use crate::failure::Failure;
use crate::output::{self, Output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A CSV or JSON option chain, of at most 1 GiB
    file: PathBuf,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let market = super::read(&arguments.file)?;
    write_csv(&market).map_err(Failure::output)?;
    let two_sided = market
        .all_series()
        .filter(|(_, series)| series.away.bid().is_some() && series.away.offer().is_some());
    output::note(format_args!(
        "{} series ({} two-sided) in {}; the trading date is {}",
        market.series_count(),
        two_sided.count(),
        output::counted(market.classes().len(), "class", "classes"),
        market.date(),
    ));
    Ok(())
}

fn write_csv(market: &Market) -> csv::Result<()> {
    // A root may end in a digit, so the order of the texts is not the order of their parts.
    let mut rows = Vec::with_capacity(market.series_count());
    for (id, series) in market.all_series() {
        rows.extend(
            market.class(id.class()).map(|class| (series.osi.to_string(), id, class, series)),
        );
    }
    rows.sort_unstable_by(|left, right| left.0.cmp(&right.0));

    let price = |price: Option<Price>| price.map(|price| price.to_string()).unwrap_or_default();
    let mut out = csv::Writer::from_writer(Output::stdout());
    out.write_record([
        "osi", "symbol", "class", "bid", "ask", "expiry", "type", "strike", "ticks",
    ])?;
    for (osi, id, class, series) in rows {
        out.write_record([
            osi.as_str(),
            &id.to_string(),
            class.name(),
            &price(series.away.bid()),
            &price(series.away.offer()),
            &series.osi.expiry().to_string(),
            if series.osi.right() == Right::Call { "call" } else { "put" },
            &series.osi.strike().to_string(),
            &class.rules.ticks.to_string(),
        ])?;
    }
    Ok(out.flush()?)
}
