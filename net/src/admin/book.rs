//! The answer to `/book`, from the events of its reads.

use serde_json::{Value, json};
use strikebook_shards::{Date, Event, Osi, Phase, SeriesId, Side, Synthetic};

use super::refusal::Refusal;
use super::response::Text;

#[derive(Default)]
pub(super) struct Book {
    bids: Vec<Value>,
    offers: Vec<Value>,
    pub(super) day: Option<(Date, Phase)>,
    synthetic: Option<Synthetic>,
}

impl Book {
    pub(super) fn take(&mut self, event: Event<'_>) {
        match event {
            Event::Level(level) => {
                let side = if level.side == Side::Buy { &mut self.bids } else { &mut self.offers };
                side.push(json!({ "price": Text(level.price), "size": level.size }));
            }
            Event::Prices(now) => self.day = Some((now.date, now.phase)),
            Event::Synthetic(prices) => self.synthetic = Some(*prices),
            _ => {}
        }
    }

    /// A floor does not say its `day`.
    pub(super) fn of_series(self, series: SeriesId, osi: Osi, day: (Date, Phase)) -> Value {
        let (date, phase) = self.day.unwrap_or(day);
        json!({
            "osi": Text(osi), "symbol": Text(series), "date": Text(date), "phase": Text(phase),
            "bids": self.bids, "offers": self.offers,
        })
    }

    pub(super) fn of_strategy(self, strategy: SeriesId) -> Result<Value, Refusal> {
        let prices = self.synthetic.ok_or_else(|| Refusal::NotListed(strategy.to_string()))?;
        let ([sbb, sbo], [snbb, snbo]) = (prices.own.map(Text), prices.national.map(Text));
        Ok(json!({
            "symbol": Text(strategy), "bids": self.bids, "offers": self.offers,
            "sbb": sbb, "sbo": sbo, "snbb": snbb, "snbo": snbo,
            "sbb_has_customer": prices.has_customer[0], "sbo_has_customer": prices.has_customer[1],
        }))
    }
}
