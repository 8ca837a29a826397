//! Ids, one type for each kind of thing.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::ParseError;

macro_rules! number_id {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(FromBytes, IntoBytes, Immutable, KnownLayout)]
        #[repr(transparent)]
        pub struct $name(pub $inner);
    };
}

number_id! {
    /// A class, numbered from 0 in the order of listing.
    ClassId(u16)
}
number_id! {
    /// A firm, numbered from 0 in the order in which firms were added.
    FirmId(u16)
}
number_id! {
    /// A session (one port of one firm), numbered from 0 in the order in which they were added.
    SessionId(u16)
}
number_id! {
    /// The exchange's id for an order or quote. It is never zero, and is unique across classes.
    OrderId(u64)
}
number_id! {
    /// The id that both sides of one trade share. It is unique across classes for the day.
    ExecId(u64)
}
number_id! {
    /// An auction's id, which no order has. It is never zero.
    AuctionId(u64)
}
number_id! {
    /// Nanoseconds since the Unix epoch.
    Time(u64)
}
number_id! {
    /// An order handle: a dense number by which a gateway names an order to the engine.
    Ticket(u32)
}

impl ClassId {
    /// The most classes in a market.
    pub const LIMIT: usize = 1 << 15;
    /// Stands for no one class.
    pub const NONE: Self = Self(u16::MAX);
}

impl FirmId {
    /// Stands for no firm.
    pub const NONE: Self = Self(u16::MAX);
}

impl Time {
    /// The time `wait` later, or the last one that there is.
    #[inline]
    pub(crate) fn after(self, wait: Duration) -> Self {
        Self(self.0.saturating_add(wait.as_nanos().try_into().unwrap_or(u64::MAX)))
    }
}

impl Ticket {
    /// Stands for no order.
    pub const NONE: Self = Self(u32::MAX);
}

/// A series, or a strategy: its class, and its place in that class.
///
/// Its text form is the six-character symbol that names it on the wire.
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, FromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(transparent)]
pub struct SeriesId(u64);

const BASE_62: &[u8; 62] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const NOT_A_DIGIT: u8 = 0x80;
const DIGIT_VALUES: [u8; 256] = {
    let mut values = [NOT_A_DIGIT; 256];
    let mut digit = 0;
    while digit < BASE_62.len() {
        values[BASE_62[digit] as usize] = digit as u8;
        digit += 1;
    }
    values
};

impl SeriesId {
    /// The most series in a class.
    pub const LIMIT: usize = 1 << 20;
    /// A series that no market lists.
    pub const UNKNOWN: Self = Self::new(ClassId(u16::MAX), 0);

    /// The series at `index` in `class`.
    #[inline]
    pub const fn new(class: ClassId, index: u32) -> Self {
        Self((class.0 as u64) << 32 | index as u64)
    }

    /// The most strategies that a class can ever define.
    pub const STRATEGY_LIMIT: usize = 1 << 19;
    /// The first wire symbol of a strategy, which is past those of every series.
    const FIRST_STRATEGY: u64 = (ClassId::LIMIT * Self::LIMIT) as u64;

    /// The strategy that `class` defined as its number `number`, from 0.
    #[inline]
    pub const fn strategy(class: ClassId, number: u32) -> Self {
        Self::new(class, number.saturating_add(Self::LIMIT as u32))
    }

    /// Whether it names a strategy, and not a series.
    #[inline]
    pub const fn is_strategy(self) -> bool {
        self.index() >= Self::LIMIT as u32
    }

    /// Its class.
    #[inline]
    pub const fn class(self) -> ClassId {
        ClassId((self.0 >> 32) as u16)
    }

    /// Its place in its class, from 0 in the order of listing. Strategies count from 2^20.
    #[inline]
    pub const fn index(self) -> u32 {
        self.0 as u32
    }

    /// The wire symbol: `class * 2^20 + index` in six base-62 digits. A strategy's is
    /// `2^35 + class * 2^19 + number`.
    #[inline]
    pub fn symbol(self) -> [u8; 6] {
        let (class, index) = (u64::from(self.class().0), u64::from(self.index()));
        let mut value = match index.checked_sub(Self::LIMIT as u64) {
            Some(number) => Self::FIRST_STRATEGY + class * Self::STRATEGY_LIMIT as u64 + number,
            None => class * Self::LIMIT as u64 + index,
        };

        let mut symbol = [0; 6];
        for place in symbol.iter_mut().rev() {
            *place = BASE_62[(value % 62) as usize];
            value /= 62;
        }
        symbol
    }

    /// The series or strategy that a wire symbol would name, whether or not it is listed.
    #[inline]
    pub fn from_symbol(symbol: &[u8; 6]) -> Option<Self> {
        let (mut value, mut seen) = (0_u64, 0);
        for &byte in symbol {
            let digit = DIGIT_VALUES[usize::from(byte)];
            seen |= digit;
            value = value * 62 + u64::from(digit);
        }
        let (series, strategies) = (Self::LIMIT as u64, Self::STRATEGY_LIMIT as u64);
        let (class, index) = match value.checked_sub(Self::FIRST_STRATEGY) {
            Some(value) => (value / strategies, series + value % strategies),
            None => (value / series, value % series),
        };

        (seen < NOT_A_DIGIT && class < ClassId::LIMIT as u64)
            .then(|| Self::new(ClassId(class as u16), index as u32))
    }
}

impl FromStr for SeriesId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let series = text.as_bytes().try_into().ok().and_then(Self::from_symbol);
        series.ok_or_else(|| ParseError::new(text, "a wire symbol", "use six base-62 digits"))
    }
}

impl fmt::Display for SeriesId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(str::from_utf8(&self.symbol()).unwrap_or_default())
    }
}

impl fmt::Debug for SeriesId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "SeriesId({}, {})", self.class().0, self.index())
    }
}

/// The sender's own id for an order or a bulk message: a number, or up to 20 characters.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    FromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(transparent)]
pub struct ClientId([u8; 20]);

impl ClientId {
    /// No text starts with this byte, so a number never equals a text.
    const NUMBER: u8 = 0xFF;

    /// An id from its bytes, padded on the right with zeros.
    #[inline]
    pub const fn from_bytes(bytes: [u8; 20]) -> Self {
        Self(bytes)
    }

    /// The id's bytes, padded on the right with zeros.
    #[inline]
    pub const fn bytes(self) -> [u8; 20] {
        self.0
    }

    /// The number that the id was made from, if it was.
    #[inline]
    pub fn number(self) -> Option<u64> {
        let bytes = self.0.last_chunk().filter(|_| self.0[0] == Self::NUMBER)?;
        Some(u64::from_le_bytes(*bytes))
    }
}

impl From<u64> for ClientId {
    #[inline]
    fn from(number: u64) -> Self {
        let mut bytes = [0; 20];
        bytes[0] = Self::NUMBER;
        bytes[12..].copy_from_slice(&number.to_le_bytes());
        Self(bytes)
    }
}

impl FromStr for ClientId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let form = "use 1 to 20 visible ASCII characters";
        padded(text).map(Self).ok_or_else(|| ParseError::new(text, "a client id", form))
    }
}

impl fmt::Display for ClientId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number() {
            Some(number) => number.fmt(out),
            None => write_padded(out, &self.0),
        }
    }
}

impl fmt::Debug for ClientId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "ClientId({self})")
    }
}

/// An executing firm id: up to four characters under which a firm trades.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    FromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(transparent)]
pub struct Efid(pub [u8; 4]);

impl Efid {
    /// No EFID. In a request it stands for the session's own.
    pub const BLANK: Self = Self([0; 4]);
}

impl FromStr for Efid {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        padded(text)
            .filter(|_| text.bytes().all(|byte| byte.is_ascii_alphanumeric()))
            .map(Self)
            .ok_or_else(|| ParseError::new(text, "an EFID", "use 1 to 4 letters or digits"))
    }
}

impl fmt::Display for Efid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_padded(out, &self.0)
    }
}

impl fmt::Debug for Efid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Efid({self})")
    }
}

fn padded<const N: usize>(text: &str) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
    (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())).then_some(bytes)
}

fn write_padded(out: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    let length = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    write!(out, "{}", bytes[..length].escape_ascii())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wire_symbols_never_change() {
        let cases =
            [(0, 0, "000000"), (0, 61, "00000z"), (1, 0, "004OmW"), (32_767, 1_048_575, "bVJxYV")];
        for (class, index, symbol) in cases {
            let series = SeriesId::new(ClassId(class), index);
            assert_eq!(series.to_string(), symbol);
            assert_eq!(symbol.parse(), Ok(series));
        }
    }

    #[test]
    fn strategies_have_the_symbols_after_the_last_series() {
        for (class, number, symbol) in
            [(0, 0, "bVJxYW"), (1, 2, "bVM9wo"), (32_767, 524_287, "uFywKl")]
        {
            let strategy = SeriesId::strategy(ClassId(class), number);
            assert_eq!((strategy.to_string(), symbol.parse()), (symbol.into(), Ok(strategy)));
        }
    }

    #[test]
    fn other_text_names_no_series() {
        for text in ["uFywKm", "zzzzzz", "00000-", "00000", "0000000", "00000\0"] {
            assert!(text.parse::<SeriesId>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_number_is_not_its_text() {
        let (number, text) = (ClientId::from(7), "7".parse::<ClientId>().unwrap());
        assert_ne!(number, text);
        assert_eq!((number.number(), text.number()), (Some(7), None));
        assert_eq!(number.to_string(), text.to_string());
    }
}
