//! The file's series, and the rules of each class.

use std::collections::HashMap;

use strikebook_net::admin::vocabulary::{FirmNames, Node, RULE_KEYS, change_rules};
use strikebook_shards::{BestPrices, ClassId, ClassRules, Market, Osi, Phase, Price, Series};

use super::schema::{self, Literal, Name};
use super::source::Cause;
use super::{Config, ConfigError, tree};

/// The keys of a class that are not rules, and so cannot change while it trades.
const FIXED_KEYS: [&str; 4] = ["phase", "close", "unit", "series"];

impl Config {
    /// An empty market on the file's date, if the file lists series to fill it.
    pub fn own_market(&self) -> Result<Option<Market>, ConfigError> {
        let date = self.source.optional(&self.file.date)?;
        let mut expiries = Vec::new();
        for series in self.file.classes.values().flat_map(|class| &class.series) {
            expiries.push(self.source.parse::<Osi>(&series.osi)?.expiry());
        }
        Ok(expiries.into_iter().min().map(|earliest| Market::new(date.unwrap_or(earliest))))
    }

    pub(super) fn check_class_keys(&self) -> Result<(), ConfigError> {
        let keys = [&RULE_KEYS[..], &FIXED_KEYS].concat();
        let classes = tree::entries_of(self.node("classes"));
        let mut tables = self.node("class_defaults").into_iter().chain(classes);
        tables
            .try_for_each(|node| node.table(&keys).map(drop))
            .map_err(|fault| self.source.locate(fault))
    }

    /// Lists the file's series in `market`.
    pub fn list_series(&self, market: &mut Market) -> Result<(), ConfigError> {
        if let Some(series) = self.file.class_defaults.series.first() {
            return Err(self.source.invalid(&series.osi, "series go under [classes.NAME]"));
        }
        for (name, class) in self.file.classes.iter().filter(|(_, class)| !class.series.is_empty())
        {
            self.list(market, name, &class.series)?;
        }
        self.file.classes.keys().try_for_each(|name| self.class_id(market, name).map(drop))
    }

    /// Sets the rules and first phase of every class.
    pub fn apply_rules(&self, market: &mut Market, firms: &FirmNames) -> Result<(), ConfigError> {
        for (id, entries) in self.class_entries(market) {
            let Some(class) = market.class_mut(id) else { continue };
            class.rules = change_rules(&class.rules, entries.into_iter().flatten(), firms)
                .map_err(|fault| self.source.locate(fault))?;
            let own = self.file.classes.get(class.name()).and_then(|own| own.phase.as_ref());
            class.phase =
                self.source.optional(&self.file.class_defaults.phase)?.unwrap_or(class.phase);
            if let Some(literal) = own.or(self.file.class_defaults.phase.as_ref()) {
                class.phase = self.source.parse(literal)?;
                if class.phase == Phase::GlobalHours && !class.rules.global_hours {
                    let cause =
                        format!("class {} starts in gth without global_hours", class.name());
                    return Err(self.source.invalid(literal, cause));
                }
            }
        }
        Ok(())
    }

    /// For each class, the entries of the defaults and then its own.
    pub(super) fn class_entries(&self, market: &Market) -> Vec<(ClassId, [&[Node]; 2])> {
        let defaults = tree::entries_of(self.node("class_defaults"));
        let classes = tree::entries_of(self.node("classes")).iter();
        let own: HashMap<_, _> = classes.map(|class| (class.key.as_str(), class)).collect();
        let entries = |name| [defaults, tree::entries_of(own.get(name).copied())];
        market.classes().map(|(id, class)| (id, entries(class.name()))).collect()
    }

    pub(super) fn class_id(&self, market: &Market, name: &Name) -> Result<ClassId, ConfigError> {
        let unknown = || self.source.fault(name, Cause::Unknown("class", name.get_ref().clone()));
        market.find_class(name.get_ref()).ok_or_else(unknown)
    }

    fn list(
        &self,
        market: &mut Market,
        name: &Name,
        all: &[schema::Series],
    ) -> Result<(), ConfigError> {
        let text = name.get_ref();
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"./-".contains(&byte);
        if !(1..=8).contains(&text.len()) || !text.bytes().all(allowed) {
            let cause = "a class's name is 1 to 8 letters, digits, points, slashes or hyphens";
            return Err(self.source.invalid(name, cause));
        }
        let class = market
            .find_class(text)
            .map_or_else(|| market.add_class(text, ClassRules::default()), Ok);
        let class = class.map_err(|cause| self.source.invalid(name, cause))?;
        for listed in all {
            let away = BestPrices::new(self.price(&listed.bid)?, self.price(&listed.ask)?);
            let mut series = Series::priced(self.source.parse(&listed.osi)?, away);
            if listed.close_bid.is_some() || listed.close_ask.is_some() {
                series.close =
                    BestPrices::new(self.price(&listed.close_bid)?, self.price(&listed.close_ask)?);
            }
            market
                .add_series(class, series)
                .map_err(|cause| self.source.invalid(&listed.osi, cause))?;
        }
        Ok(())
    }

    fn price(&self, literal: &Option<Literal>) -> Result<Option<Price>, ConfigError> {
        let Some(literal) = literal else { return Ok(None) };
        let price = self.source.parse(literal)?;
        if !(Price::ZERO..=Price::MAX).contains(&price) {
            return Err(self
                .source
                .invalid(literal, format!("{price} is not from 0 to {}", Price::MAX)));
        }
        Ok(Some(price))
    }
}
