//! Writes settings and requests as the statements that stand for them.

mod requests;
mod scene;

use strikebook_shards::{ClassId, FirmId, Members, Price, SeriesId, SessionId, Side};

pub use self::scene::time;

/// What a scenario calls things. Each name is one word.
#[allow(missing_docs, reason = "each names what it is given")]
pub trait Names {
    fn class(&self, class: ClassId) -> String;
    fn series(&self, series: SeriesId) -> String;
    fn firm(&self, firm: FirmId) -> String;
    fn port(&self, session: SessionId) -> String;
}

/// Each of its methods gives a statement.
#[derive(Clone, Copy)]
pub struct Pen<'a>(pub &'a dyn Names, pub &'a Members);

fn order_side(side: Side) -> &'static str {
    if side == Side::Buy { "buy" } else { "sell" }
}

fn quote_side(side: Side) -> &'static str {
    if side == Side::Buy { "bid" } else { "offer" }
}

fn or_dash(price: Option<Price>) -> String {
    price.map_or("-".into(), |price| price.to_string())
}

/// A statement that gains words.
struct Line(String);

impl Line {
    fn word(mut self, is_given: bool, word: &str) -> Self {
        if is_given {
            self.0 = format!("{} {word}", self.0);
        }
        self
    }

    fn setting(self, is_given: bool, name: &str, value: impl std::fmt::Display) -> Self {
        if is_given { self.word(true, &format!("{name}={value}")) } else { self }
    }

    /// A setting that is left out at its type's default.
    fn number<T: Default + PartialEq + std::fmt::Display>(self, name: &str, value: T) -> Self {
        self.setting(value != T::default(), name, value)
    }
}
