//! Cboe's delayed-quotes JSON.

use serde::Deserialize;
use serde_json::value::RawValue;
use strikebook_shards::{BestPrices, Price};

use super::dates::Day;
use super::fault::{Excerpt, Fault, Place};
use super::listing::Listing;
use super::numbers::Number;
use super::symbols;

/// Values stay as their text, so that no price passes through a float.
type Field<'a> = Option<&'a RawValue>;

#[derive(Deserialize)]
struct Document<'a> {
    #[serde(borrow)]
    timestamp: Field<'a>,
    data: Data<'a>,
}

#[derive(Deserialize)]
struct Data<'a> {
    #[serde(borrow)]
    symbol: Field<'a>,
    options: Vec<Entry<'a>>,
}

#[derive(Deserialize)]
struct Entry<'a> {
    #[serde(borrow)]
    option: Field<'a>,
    bid: Field<'a>,
    ask: Field<'a>,
}

/// A CSV header may open with a bracket too, as in `[QUOTE_DATE]`.
pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    text.strip_prefix('[').unwrap_or(text).trim_start().starts_with('{')
}

pub(super) fn read(text: &str, listing: &mut Listing) -> Result<(), Fault> {
    let Document { timestamp, data } = serde_json::from_str(text)?;
    if let Some(Day::Certain(date, _)) = Day::in_cell(&text_of(timestamp)) {
        listing.date = Some(date);
    }
    let underlying = symbols::ticker(&text_of(data.symbol));
    for (number, entry) in (1..).zip(data.options) {
        let place = Place::Entry(number);
        let symbol = text_of(entry.option);
        let Some(osi) = symbols::option_symbol(&symbol) else {
            let cause = format!("{} is not an option symbol", Excerpt::of(&symbol));
            listing.notes.skip(place, 0, cause);
            continue;
        };
        let [bid, ask] = [entry.bid, entry.ask].map(|field| price(place, field, listing));
        listing.add(place, osi, underlying.as_deref(), BestPrices::new(bid, ask))?;
    }
    Ok(())
}

fn text_of(field: Field<'_>) -> String {
    let raw = field.map_or("", RawValue::get);
    let string = raw.starts_with('"').then(|| serde_json::from_str::<String>(raw).ok()).flatten();
    string.as_deref().unwrap_or(raw).trim().into()
}

fn price(place: Place, field: Field<'_>, listing: &mut Listing) -> Option<Price> {
    let text = text_of(field);
    let value = match Number::read(&text) {
        Number::Missing => return None,
        Number::Unreadable => None,
        Number::Certain(value, _) | Number::Either { point: value, .. } => Some(value),
    };
    listing.price(place, &text, value)
}
