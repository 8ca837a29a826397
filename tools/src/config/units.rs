//! Which unit each class is on, and which shard each unit is on.

use strikebook_shards::{ClassId, Market};

use super::{Config, ConfigError};

/// The units, and what the file assigns to them. The rest is hashed and dealt.
#[derive(Debug, PartialEq, Eq)]
pub struct UnitPlan {
    /// How many units there are.
    pub count: u8,
    /// The shard of each unit from unit 1, or none at all.
    pub shards: Vec<usize>,
    /// Classes with their units.
    pub classes: Vec<(ClassId, u8)>,
}

impl Config {
    /// The units of an exchange that has `shard_count` shards.
    pub fn units(&self, market: &Market, shard_count: usize) -> Result<UnitPlan, ConfigError> {
        self.units_or(None, market, shard_count)
    }

    /// The same, with `stored` units unless the file says how many.
    pub fn units_or(
        &self,
        stored: Option<u8>,
        market: &Market,
        shard_count: usize,
    ) -> Result<UnitPlan, ConfigError> {
        let (source, units) = (&self.source, &self.file.units);
        let mut shards = Vec::new();
        for shard in units.shards.iter().flat_map(|list| list.get_ref()) {
            shards.extend(source.count("a unit's shard", Some(shard), 0..=shard_count - 1)?);
        }
        let implied = if units.shards.is_some() {
            shards.len()
        } else {
            stored.map_or(shard_count, usize::from)
        };
        let count = source.count("count", units.count.as_ref(), 1..=u8::MAX)?;
        let count = count.unwrap_or(implied.clamp(1, u8::MAX.into()) as u8);
        if let Some(list) = units.shards.as_ref().filter(|_| shards.len() != usize::from(count)) {
            let cause =
                format!("shards must have one entry for each unit, and units number {count}");
            return Err(source.invalid(list, cause));
        }

        for (unit, name) in units.ranges.iter().enumerate() {
            if unit >= count.into() {
                return Err(source
                    .invalid(name, format_args!("there are more ranges than the {count} units")));
            } else if unit > 0
                && !units.ranges[unit - 1]
                    .get_ref()
                    .to_ascii_uppercase()
                    .lt(&name.get_ref().to_ascii_uppercase())
            {
                return Err(source.invalid(name, "each range must start after the one before it"));
            }
        }
        let unit_of = |literal| source.count("unit, which units.count limits,", literal, 1..=count);
        units.exceptions.values().try_for_each(|unit| unit_of(Some(unit)).map(drop))?;
        let by_range = |name: &str| {
            let starts = units.ranges.iter().map(|start| start.get_ref().to_ascii_uppercase());
            let before = starts.take_while(|start| *start <= name.to_ascii_uppercase()).count();
            (!units.ranges.is_empty()).then_some(before.max(1) as u8)
        };
        let mut classes = Vec::new();
        for (id, class) in market.classes() {
            let own = self.file.classes.get(class.name()).and_then(|own| own.unit.as_ref());
            let unit = own.or(units.exceptions.get(class.name())).or(self
                .file
                .class_defaults
                .unit
                .as_ref());
            let unit = unit_of(unit)?.or_else(|| by_range(class.name()));
            classes.extend(unit.map(|unit| (id, unit)));
        }
        Ok(UnitPlan { count, shards, classes })
    }
}
