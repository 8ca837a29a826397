//! The series read so far, and the market that they make.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use rust_decimal::Decimal;
use strikebook_shards::{BestPrices, ClassRules, Date, Market, Osi, Price, Series, Ticks};

use super::fault::{Excerpt, Fault, Place};
use super::notes::{Kind, Notes};
use super::{Chain, numbers, symbols};

/// The most series in a chain.
const SERIES_LIMIT: usize = 10_000_000;

#[derive(Default)]
pub(super) struct Listing {
    prices: HashMap<Osi, BestPrices>,
    /// The underlying of each root, where the file states one.
    underlyings: HashMap<String, String>,
    /// The day on which the file says that its prices were taken.
    pub(super) date: Option<Date>,
    /// A day that the file gives with no word on whether it is that day or an expiry.
    pub(super) unlabelled_date: Option<Date>,
    pub(super) notes: Notes,
}

impl Listing {
    /// The price in a cell whose number is `value`. An unusable one is counted and left out.
    pub(super) fn price(
        &mut self,
        place: Place,
        cell: &str,
        value: Option<Decimal>,
    ) -> Option<Price> {
        value.ok_or("is not a number").and_then(numbers::price).unwrap_or_else(|cause| {
            let cell = Excerpt::of(cell);
            self.notes.count(Kind::UnreadablePrice, place, format_args!("{cell} {cause}"));
            None
        })
    }

    pub(super) fn add(
        &mut self,
        place: Place,
        osi: Osi,
        underlying: Option<&str>,
        prices: BestPrices,
    ) -> Result<(), Fault> {
        if let Some(underlying) = underlying {
            self.state_underlying(place, osi.root(), symbols::index_of(underlying))?;
        }
        let full = self.prices.len() == SERIES_LIMIT;
        match self.prices.entry(osi) {
            Entry::Vacant(_) if full => return Err(Fault::TooManySeries(place, SERIES_LIMIT)),
            Entry::Vacant(entry) => _ = entry.insert(prices),
            Entry::Occupied(entry) if prices == *entry.get() || prices == BestPrices::NONE => {
                self.notes.count(Kind::Repeat, place, osi);
            }
            Entry::Occupied(mut entry) => {
                entry.insert(prices);
                self.notes.count(Kind::ChangedRepeat, place, osi);
            }
        }
        Ok(())
    }

    fn state_underlying(&mut self, place: Place, root: &str, name: &str) -> Result<(), Fault> {
        match self.underlyings.get(root) {
            None => _ = self.underlyings.insert(root.into(), name.into()),
            Some(first) if first == name => {}
            Some(first) => {
                let (root, first, second) = (root.into(), first.clone(), name.into());
                return Err(Fault::TwoUnderlyings { place, root, first, second });
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Chain, Fault> {
        let Some(date) = self.trading_date() else {
            return Err(self
                .notes
                .likeliest_skipped()
                .cloned()
                .map_or(Fault::Empty, Fault::NothingRead));
        };
        if self.prices.values().all(|&prices| prices == BestPrices::NONE) {
            self.notes
                .remark("no series has a price; prices go in columns named bid and ask".into());
        }
        let mut all: Vec<_> =
            self.prices.into_iter().map(|(osi, prices)| Series::priced(osi, prices)).collect();
        all.sort_unstable_by_key(|series| series.osi);

        let mut classes = BTreeMap::<&str, Vec<&[Series]>>::new();
        for of_root in all.chunk_by(|left, right| left.osi.root() == right.osi.root()) {
            let root = of_root[0].osi.root();
            let stated = self.underlyings.get(root).map(String::as_str);
            classes
                .entry(stated.unwrap_or(symbols::underlying_of(root)))
                .or_default()
                .push(of_root);
        }
        let mut market = Market::new(date);
        for (name, roots) in classes {
            let series = roots.into_iter().flatten();
            let mut rules = ClassRules::default();
            rules.ticks = coarsest_ticks(series.clone());
            let class = market.add_class(name, rules)?;
            for &series in series {
                market.add_series(class, series)?;
            }
        }
        Ok(Chain { market, notes: self.notes.into_lines() })
    }

    fn trading_date(&self) -> Option<Date> {
        let expiries = self.prices.keys().map(Osi::expiry);
        let (earliest, latest) = (expiries.clone().min()?, expiries.max()?);
        // A day after every expiry is when the file was saved, not when it was quoted.
        let stated = self.date.filter(|&date| date <= latest);
        Some(stated.or(self.unlabelled_date.filter(|&date| date < earliest)).unwrap_or(earliest))
    }
}

/// The coarsest schedule that allows every away price, or else the finest that there is.
fn coarsest_ticks<'a>(series: impl Iterator<Item = &'a Series> + Clone) -> Ticks {
    let prices = series.flat_map(|series| [series.away.bid(), series.away.offer()]).flatten();
    let fits = |ticks: &Ticks| prices.clone().all(|price| ticks.allows(price));
    [Ticks::Nickel, Ticks::Penny].into_iter().find(fits).unwrap_or(Ticks::PennyAll)
}
