//! The keys and values that the configuration file and the admin calls share.
//!
//! TOML and JSON are each turned into [`Node`]s, whose numbers are still text, and read from there.

mod class_rules;
mod complex_rules;
mod risk_limit;
mod shown;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use strikebook_shards::{FirmId, Price};

pub use class_rules::{RULE_KEYS, change_rules, limit_bands};
pub use risk_limit::{LIMIT_KEYS, risk_limit};
pub(super) use shown::{show_limit, show_rules};

/// A value, with its key and its place.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Node {
    /// Its key, or that of the list that it is in.
    pub key: String,
    /// Its byte offset in a file.
    pub at: usize,
    /// What it holds.
    pub value: Value,
}

/// What a [`Node`] holds.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Value {
    /// JSON's `null`.
    #[default]
    Null,
    /// A string's contents, or any other single value as it was typed.
    Text(String),
    /// Values in order.
    List(Vec<Node>),
    /// Values by key, each key once.
    Table(Vec<Node>),
}

/// A value that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Fault {
    /// The [`Node::at`] of the value.
    pub at: usize,
    cause: String,
}

/// A table whose keys are all known.
#[derive(Debug, Clone, Copy)]
pub struct Table<'a> {
    node: &'a Node,
    entries: &'a [Node],
}

/// The name of each firm, by [`FirmId`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FirmNames(pub Vec<String>);

impl Node {
    /// A fault in this value.
    pub fn fault(&self, cause: impl Display) -> Fault {
        let cause =
            if self.key.is_empty() { cause.to_string() } else { format!("{}: {cause}", self.key) };
        Fault { at: self.at, cause }
    }

    /// Its text, if it is a single value.
    pub fn text(&self) -> Result<&str, Fault> {
        match &self.value {
            Value::Text(text) => Ok(text),
            Value::Null => Err(self.fault("expected a value, not null")),
            Value::List(_) | Value::Table(_) => Err(self.fault("expected one value")),
        }
    }

    /// Its text, as a `T`.
    pub fn parse<T: FromStr<Err: Display>>(&self) -> Result<T, Fault> {
        self.text()?.parse().map_err(|cause| self.fault(cause))
    }

    /// A price from zero to the highest.
    pub fn price(&self) -> Result<Price, Fault> {
        match self.parse()? {
            price if (Price::ZERO..=Price::MAX).contains(&price) => Ok(price),
            price => Err(self.fault(format_args!("{price} is not from 0 to {}", Price::MAX))),
        }
    }

    /// A length of time, such as `250ms` or `3m`.
    pub fn duration(&self) -> Result<Duration, Fault> {
        humantime::parse_duration(self.text()?).map_err(|_| {
            self.fault("write a length of time with its unit, such as \"250ms\", \"30s\" or \"5m\"")
        })
    }

    fn count<T: FromStr + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T, Fault> {
        self.text()?.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            let (least, most) = range.into_inner();
            self.fault(format_args!("expected a whole number from {least} to {most}"))
        })
    }

    fn flag(&self) -> Result<bool, Fault> {
        self.switch().ok_or_else(|| self.fault("expected true or false"))
    }

    /// Whether it says on or off, if it says either.
    pub fn switch(&self) -> Option<bool> {
        match &self.value {
            Value::Null => Some(false),
            Value::Text(text) if text == "false" || text == "off" => Some(false),
            Value::Text(text) if text == "true" || text == "on" => Some(true),
            _ => None,
        }
    }

    /// Its values, if it is a list.
    pub fn list(&self) -> Result<&[Node], Fault> {
        match &self.value {
            Value::List(values) => Ok(values),
            _ => Err(self.fault("expected a list")),
        }
    }

    /// Its entries, if it is a table with none but these keys.
    pub fn table(&self, keys: &[&str]) -> Result<Table<'_>, Fault> {
        let Value::Table(entries) = &self.value else {
            return Err(self.fault(format_args!("expected a table with {}", keys.join(", "))));
        };
        let Some(Node { key, at, .. }) = entries.iter().find(|entry| !keys.contains(&&*entry.key))
        else {
            return Ok(Table { node: self, entries });
        };
        let expected = match keys {
            [] => "none".into(),
            [only] => (*only).into(),
            _ => format!("one of {}", keys.join(", ")),
        };
        Err(Fault { at: *at, cause: format!("unknown key `{key}`, expected {expected}") })
    }
}

impl<'a> Table<'a> {
    /// Every entry.
    pub fn entries(self) -> &'a [Node] {
        self.entries
    }

    /// The value of a key, if it is there.
    pub fn get(self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    /// The value of a key that must be there.
    pub fn required(self, key: &str) -> Result<&'a Node, Fault> {
        self.get(key).ok_or_else(|| self.node.fault(format_args!("missing key `{key}`")))
    }

    /// What `read` makes of a key's value, or `old` if the key is not there.
    pub fn or<T>(
        self,
        key: &str,
        old: T,
        read: impl FnOnce(&'a Node) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.get(key).map_or(Ok(old), read)
    }
}

impl FirmNames {
    /// The firm that a value names.
    pub fn find(&self, name: &Node) -> Result<FirmId, Fault> {
        let text = name.text()?;
        let found = self.0.iter().rposition(|known| known == text).map(|id| FirmId(id as u16));
        found.ok_or_else(|| name.fault(format_args!("there is no firm named {text:?}")))
    }

    fn name(&self, firm: FirmId) -> Option<&str> {
        self.0.get(usize::from(firm.0)).map(String::as_str)
    }
}
