//! The file's text: the exact spelling of each value, and the line of each fault.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::str::FromStr;

use serde::de::DeserializeOwned;
use strikebook_net::admin::vocabulary::Fault;
use strikebook_net::server::LoginError;
use toml::de::DeTable;
use toml::{Spanned, Value};

use super::schema::{Literal, Name, Versioned};
use crate::failure::Failure;
use crate::text_file;

/// A fault in a configuration file. It never holds a password or a token, nor the text of a line.
#[derive(Debug, thiserror::Error)]
#[error("{file}: line {line}: {cause}")]
pub struct ConfigError {
    file: String,
    line: usize,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    Toml(String),
    #[error("{0}")]
    Value(String),
    #[error(
        "this file has version {0}, and this release reads up to version {1}: use a newer release"
    )]
    NewerVersion(u64, u64),
    #[error("there is no {0} named {1:?}")]
    Unknown(&'static str, String),
    #[error("{0} is given twice")]
    Duplicate(String),
}

#[derive(Default)]
pub(super) struct Source {
    pub(super) name: String,
    pub(super) text: String,
}

impl Source {
    pub(super) fn read(path: &Path, limit_mib: u64) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let text = text_file::read(path, limit_mib)
            .map_err(|cause| Failure::Input(format!("{name}: {cause}")))?;
        Ok(Self::new(name, text))
    }

    /// Text that is not TOML as it stands is first rid of what copying from a page leaves in it:
    /// code fences, and spaces that are not ASCII. Each line keeps its number.
    pub(super) fn new(name: String, mut text: String) -> Self {
        let is_odd_space = |character: char| character.is_whitespace() && !character.is_ascii();
        if (text.contains("```") || text.contains(is_odd_space)) && DeTable::parse(&text).is_err() {
            let unfenced = text.lines().map(|line| if line.starts_with("```") { "" } else { line });
            text = unfenced.collect::<Vec<_>>().join("\n").replace(is_odd_space, " ");
        }
        Self { name, text }
    }

    /// A newer file may have keys that this release does not know, so check this first.
    pub(super) fn check_version(&self, newest: u64) -> Result<(), ConfigError> {
        if let Some(literal) = self.deserialize::<Versioned>()?.version
            && let Some(version) = self.count("version", Some(&literal), 1..=u32::MAX.into())?
            && version > newest
        {
            return Err(self.fault(&literal, Cause::NewerVersion(version, newest)));
        }
        Ok(())
    }

    pub(super) fn deserialize<T: DeserializeOwned>(&self) -> Result<T, ConfigError> {
        toml::from_str(&self.text).map_err(|error| self.toml_fault(&error))
    }

    pub(super) fn toml_fault(&self, error: &toml::de::Error) -> ConfigError {
        let message = error.message();
        // These messages quote the value, which may be a password.
        let quotes_value = ["invalid type", "invalid value"].iter().any(|s| message.starts_with(s));
        let cause = match message.rsplit_once(", expected ") {
            Some((_, expected)) if quotes_value => format!("expected {expected}"),
            _ => message.replacen("unknown field", "unknown key", 1).replacen(
                "missing field",
                "missing key",
                1,
            ),
        };
        self.fault_in(error.span().unwrap_or_default(), Cause::Toml(cause))
    }

    pub(super) fn locate(&self, fault: Fault) -> ConfigError {
        self.fault_in(fault.at..fault.at, Cause::Value(fault.to_string()))
    }

    fn fault_in(&self, span: Range<usize>, cause: Cause) -> ConfigError {
        let before = self.text.bytes().take(span.start);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        ConfigError { file: self.name.clone(), line, cause }
    }

    pub(super) fn fault<T>(&self, at: &Spanned<T>, cause: Cause) -> ConfigError {
        self.fault_in(at.span(), cause)
    }

    pub(super) fn invalid<T>(&self, at: &Spanned<T>, cause: impl Display) -> ConfigError {
        self.fault(at, Cause::Value(cause.to_string()))
    }

    pub(super) fn login_fault(
        &self,
        [id, sub_id, password]: [&Name; 3],
        cause: LoginError,
    ) -> ConfigError {
        match cause {
            LoginError::BadField("password", _) => self.invalid(password, cause),
            LoginError::BadField("sub-id", _) => self.invalid(sub_id, cause),
            _ => self.invalid(id, cause),
        }
    }

    /// A string's contents, or a number or date as it was typed.
    fn text(&self, literal: &Literal) -> Result<String, ConfigError> {
        match literal.get_ref() {
            Value::String(text) => Ok(text.clone()),
            Value::Array(_) | Value::Table(_) => Err(self.invalid(literal, "expected one value")),
            _ => Ok(self.text.get(literal.span()).unwrap_or_default().replace(['_', '+'], "")),
        }
    }

    pub(super) fn parse_with<T, E: Display>(
        &self,
        literal: &Literal,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, ConfigError> {
        parse(&self.text(literal)?).map_err(|cause| self.invalid(literal, cause))
    }

    pub(super) fn parse<T: FromStr<Err: Display>>(
        &self,
        literal: &Literal,
    ) -> Result<T, ConfigError> {
        self.parse_with(literal, str::parse)
    }

    pub(super) fn optional<T: FromStr<Err: Display>>(
        &self,
        literal: &Option<Literal>,
    ) -> Result<Option<T>, ConfigError> {
        literal.as_ref().map(|literal| self.parse(literal)).transpose()
    }

    /// The meaning of one of a few words.
    pub(super) fn word<T: Copy>(
        &self,
        literal: &Literal,
        words: &[(&str, T)],
    ) -> Result<T, ConfigError> {
        self.parse_with(literal, |text| {
            let known = words.iter().find(|(word, _)| *word == text).map(|&(_, meaning)| meaning);
            let all: Vec<_> = words.iter().map(|&(word, _)| word).collect();
            known.ok_or_else(|| format!("{text:?} is not one of {}", all.join(", ")))
        })
    }

    /// A whole number within `range`, if the key is there.
    pub(super) fn count<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        what: &str,
        literal: Option<&Literal>,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, ConfigError> {
        let Some(literal) = literal else { return Ok(None) };
        let value = literal.get_ref();
        let number = value.as_integer().or_else(|| value.as_str()?.parse().ok());
        match number.and_then(|number| T::try_from(number).ok()) {
            Some(number) if range.contains(&number) => Ok(Some(number)),
            _ => {
                let (least, most) = range.into_inner();
                let cause = format!("{what} must be a whole number from {least} to {most}");
                Err(self.invalid(literal, cause))
            }
        }
    }
}
