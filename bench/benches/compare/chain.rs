//! Reads the CSV that `strikebook chain` prints.

use std::path::Path;

use serde::Deserialize;
use strikebook_engine::{BestPrices, ClassRules, Market, Osi, Series};

use crate::row::Outcome;

#[derive(Deserialize)]
struct Listed {
    osi: String,
    class: String,
    bid: Option<String>,
    ask: Option<String>,
    ticks: String,
}

pub fn read(path: &Path) -> Outcome<Market> {
    let rows: Vec<Listed> =
        csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?;
    let names: Vec<Osi> = rows.iter().map(|row| row.osi.parse()).collect::<Result<_, _>>()?;
    let mut market = Market::new(names.iter().map(Osi::expiry).min().ok_or("it lists no series")?);
    for (row, osi) in rows.into_iter().zip(names) {
        let mut rules = ClassRules::default();
        rules.ticks = row.ticks.parse()?;
        let class = market
            .find_class(&row.class)
            .map_or_else(|| market.add_class(&row.class, rules), Ok)?;
        let [bid, ask] = [row.bid, row.ask].map(|price| price.map(|text| text.parse()).transpose());
        market.add_series(class, Series::priced(osi, BestPrices::new(bid?, ask?)))?;
    }
    Ok(market)
}
