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
        let (source, units) = (&self.source, &self.file.units);
        let mut shards = Vec::new();
        for shard in units.shards.iter().flat_map(|list| list.get_ref()) {
            shards.extend(source.count("a unit's shard", Some(shard), 0..=shard_count - 1)?);
        }
        let implied = if units.shards.is_some() { shards.len() } else { shard_count };
        let count = source.count("count", units.count.as_ref(), 1..=u8::MAX)?;
        let count = count.unwrap_or(implied.clamp(1, u8::MAX.into()) as u8);
        if let Some(list) = units.shards.as_ref().filter(|_| shards.len() != usize::from(count)) {
            let cause =
                format!("shards must have one entry for each unit, and units number {count}");
            return Err(source.invalid(list, cause));
        }

        let mut classes = Vec::new();
        for (id, class) in market.classes() {
            let own = self.file.classes.get(class.name()).and_then(|own| own.unit.as_ref());
            let unit = own.or(self.file.class_defaults.unit.as_ref());
            let unit = source.count("unit, which units.count limits,", unit, 1..=count)?;
            classes.extend(unit.map(|unit| (id, unit)));
        }
        Ok(UnitPlan { count, shards, classes })
    }
}
