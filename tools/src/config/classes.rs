//! The file's series, and the rules of each class.

use strikebook_shards::{
    BestPrices, Class, ClassId, ClassRules, LimitBand, LimitBands, Market, Osi, Phase, Price,
    Series, Tolerance,
};
use toml::Spanned;

use super::schema::{self, Literal, Name};
use super::source::Cause;
use super::{Config, ConfigError};

const PHASES: [(&str, Phase); 5] = [
    ("preopen", Phase::PreOpen),
    ("gth", Phase::GlobalHours),
    ("open", Phase::Open),
    ("halted", Phase::Halted),
    ("closed", Phase::Closed),
];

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

    /// Lists the file's series in `market`, and sets the rules and first phase of every class.
    pub fn apply_classes(&self, market: &mut Market) -> Result<(), ConfigError> {
        if let Some(series) = self.file.class_defaults.series.first() {
            return Err(self.source.invalid(&series.osi, "series go under [classes.NAME]"));
        }
        for (name, class) in self.file.classes.iter().filter(|(_, class)| !class.series.is_empty())
        {
            self.list(market, name, &class.series)?;
        }
        for id in market.classes().map(|(id, _)| id).collect::<Vec<_>>() {
            let Some(class) = market.class_mut(id) else { continue };
            let own = self.file.classes.get(class.name());
            self.set_rules(class, &self.file.class_defaults)?;
            own.map_or(Ok(()), |own| self.set_rules(class, own))?;
            let phase = own.and_then(|own| own.phase.as_ref());
            if let Some(literal) = phase.or(self.file.class_defaults.phase.as_ref())
                && class.phase == Phase::GlobalHours
                && !class.rules.global_hours
            {
                let cause = format!("class {} starts in gth without global_hours", class.name());
                return Err(self.source.invalid(literal, cause));
            }
        }
        self.file.classes.keys().try_for_each(|name| self.class_id(market, name).map(drop))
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

    /// Changes only what `table` gives.
    fn set_rules(&self, class: &mut Class, table: &schema::Class) -> Result<(), ConfigError> {
        let (source, rules) = (&self.source, &mut class.rules);
        rules.ticks = source.optional(&table.ticks)?.unwrap_or(rules.ticks);
        rules.allocation = source.optional(&table.allocation)?.unwrap_or(rules.allocation);
        rules.global_hours = table.global_hours.unwrap_or(rules.global_hours);
        if let Some(buffer) = &table.quote_buffer {
            let (given, old) = (buffer.get_ref(), rules.quote_buffer);
            rules.quote_buffer = Tolerance::new(
                source.optional(&given.percent)?.unwrap_or(old.percent()),
                self.price(&given.minimum)?.unwrap_or(old.minimum()),
                self.price(&given.maximum)?.unwrap_or(old.maximum()),
            )
            .map_err(|cause| source.invalid(buffer, cause))?;
        }
        if let Some(bands) = &table.limit_bands {
            rules.limit_bands = self.limit_bands(bands)?;
        }
        if let Some(phase) = &table.phase {
            class.phase = source.word(phase, &PHASES)?;
        }
        Ok(())
    }

    pub(super) fn limit_bands(
        &self,
        table: &Spanned<Vec<schema::LimitBand>>,
    ) -> Result<LimitBands, ConfigError> {
        let band = |band: &schema::LimitBand| {
            let up_to = self.price(&band.up_to)?.unwrap_or(Price::MAX);
            Ok(LimitBand::new(
                up_to,
                self.source.parse(&band.pre_open)?,
                self.source.parse(&band.regular)?,
            ))
        };
        let bands = table.get_ref().iter().map(band).collect::<Result<_, _>>()?;
        LimitBands::new(bands).map_err(|cause| self.source.invalid(table, cause))
    }
}
