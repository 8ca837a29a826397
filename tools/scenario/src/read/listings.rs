//! The statements that list a series and give its outside prices.

use strikebook_shards::{
    AwayPrice, BestPrices, ClassId, MAX_AWAY_PRICES, Osi, Right, Series, SeriesId,
};

use super::draft::Draft;
use super::values::best_prices;
use super::words::{Cause, Words};
use crate::script::Action;

/// Every class has room for as many new series as the one that lists most. This bounds the sum.
const MOST_SPARE_SERIES: usize = 500_000;

impl Draft {
    /// A series is numbered after those before it, so none can join the start once one has been
    /// listed `while_trading`.
    pub(super) fn series(
        &mut self,
        words: &mut Words<'_>,
        while_trading: bool,
    ) -> Result<Action, Cause> {
        let name = words.next("the series' name")?;
        self.check_new_book(name)?;
        let class = self.known_class(words.next("a class")?)?;
        let expiry = words.value("an expiry date")?;
        let right = words.choice("call or put", &[("call", Right::Call), ("put", Right::Put)])?;
        // A class's name may be any word, so its root is its number.
        let osi = Osi::new(&class.0.to_string(), expiry, right, words.value("a strike")?)?;
        let (close, away) = outside_prices(words)?;
        if let Some(twin) = self.osi_names.insert(osi, name.into()) {
            return Err(Cause::SameSeries(twin.as_str().into()));
        }
        let mut series = Series::new(osi);
        let (id, action) = if while_trading || self.classes[usize::from(class.0)].added_series > 0 {
            series.close = close.unwrap_or(BestPrices::NONE);
            series.away = away.unwrap_or(BestPrices::NONE);
            (self.add_series(class)?, Action::List(class, series))
        } else {
            let id = self.scenario.market.add_series(class, series)?;
            let [close, away] = [close, away].map(|it| Some(AwayPrice::new(id, it?)));
            (id, Action::Prices(close, away.into_iter().collect()))
        };
        self.series.insert(name.into(), id);
        self.scenario.series_names.insert(id, name.into());
        Ok(action)
    }

    pub(super) fn away(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let mut prices = vec![self.priced_series(words)?];
        while !words.rest().is_empty() {
            if prices.len() == MAX_AWAY_PRICES {
                return Err(Cause::TooMany(MAX_AWAY_PRICES, "series in one away update"));
            }
            prices.push(self.priced_series(words)?);
        }
        Ok(Action::Prices(None, prices))
    }

    pub(super) fn prior_close(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        Ok(Action::Prices(Some(self.priced_series(words)?), Vec::new()))
    }

    pub(super) fn known_series(&self, words: &mut Words<'_>) -> Result<SeriesId, Cause> {
        let name = words.next("a series")?;
        if self.strategies.contains_key(name) {
            return Err(Cause::WrongKind(name.into(), "strategy", "series"));
        }
        self.series.get(name).copied().ok_or_else(|| Cause::Undeclared("series", name.into()))
    }

    /// An order may name either, so a series and a strategy cannot share a name.
    pub(super) fn check_new_book(&self, name: &str) -> Result<(), Cause> {
        match (self.series.contains_key(name), self.strategies.contains_key(name)) {
            (true, _) => Err(Cause::Redeclared("series", name.into())),
            (_, true) => Err(Cause::Redeclared("strategy", name.into())),
            _ => Ok(()),
        }
    }

    /// The series of an order or quote, where `?` is one that is not listed.
    pub(super) fn requested_series(&self, words: &mut Words<'_>) -> Result<SeriesId, Cause> {
        let is_unlisted = words.rest().first() == Some(&"?");
        self.known_series(words)
            .or_else(|cause| is_unlisted.then_some(SeriesId::UNKNOWN).ok_or(cause))
    }

    pub(super) fn check_spare_series(&self) -> Result<(), Cause> {
        if self.classes.len() * self.spare_series > MOST_SPARE_SERIES {
            let what = "places for series that are listed while trading, where each class takes \
                        as many as any one lists";
            return Err(Cause::TooMany(MOST_SPARE_SERIES, what));
        }
        Ok(())
    }

    /// The id that the exchange will give to the next series that a class lists.
    fn add_series(&mut self, class: ClassId) -> Result<SeriesId, Cause> {
        let first = self.scenario.market.class(class).map_or(0, |it| it.series().len());
        let added = &mut self.classes[usize::from(class.0)].added_series;
        let index = first + *added;
        if index == SeriesId::LIMIT {
            return Err(Cause::TooMany(SeriesId::LIMIT, "series in a class"));
        }
        *added += 1;
        self.spare_series = self.spare_series.max(*added);
        self.check_spare_series()?;
        Ok(SeriesId::new(class, index as u32))
    }

    fn priced_series(&self, words: &mut Words<'_>) -> Result<AwayPrice, Cause> {
        let series = self.known_series(words)?;
        let prices = best_prices(words.next("a bid, or -")?, words.next("an offer, or -")?)?;
        Ok(AwayPrice::new(series, prices))
    }
}

/// The prior close and the away market, if they are given.
fn outside_prices(
    words: &mut Words<'_>,
) -> Result<(Option<BestPrices>, Option<BestPrices>), Cause> {
    let (mut close, mut away) = (None, None);
    words.flags(|flag| {
        match (flag.parts.0, flag.parts.1.and_then(|it| it.split_once('/'))) {
            ("close", Some((bid, offer))) => close = Some(best_prices(bid, offer)?),
            ("away", Some((bid, offer))) => away = Some(best_prices(bid, offer)?),
            _ => {
                let known = "a series setting: use close=BID/OFFER or away=BID/OFFER";
                return Err(Cause::unknown(flag.word, known));
            }
        }
        Ok(())
    })?;
    Ok((close, away))
}
