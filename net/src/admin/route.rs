//! What a request asks for.

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use strikebook_shards::{BestPrices, Date, Osi, Phase, Price, SeriesId};

use super::body;
use super::faults::TestCall;
use super::refusal::Refusal;
use super::request::Request;
use super::vocabulary::Node;

/// A well-formed request.
#[derive(Debug, Clone)]
pub(super) enum Call {
    Health,
    Takeover,
    Series,
    Book(Name),
    Away(Name, BestPrices),
    /// With no name it is for every class, as a `Step` is.
    Classes(Option<String>),
    Step(Option<String>, Step),
    Settings(String, Option<Node>),
    List(Node),
    RiskLimit(String, Node),
    Test(TestCall),
}

/// A change to a class's place in the trading day.
#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Phase(Phase),
    Resume,
    NearClose,
    NextDay(Option<Date>),
}

/// A series as a path names it, whether or not it is listed.
#[derive(Debug, Clone, Copy)]
pub(super) enum Name {
    Osi(Osi),
    Symbol(SeriesId),
}

impl Call {
    pub(super) fn read(request: &Request<'_>, body: &[u8]) -> Result<Self, Refusal> {
        let (reads, posts) = (request.only_reads(), request.method == "POST");
        let path = request.path.strip_prefix('/').ok_or(Refusal::NoRoute)?;
        let (route, name) = match path.split_once('/') {
            Some((route, name)) => {
                (route, Some(percent_decode_str(name).decode_utf8_lossy().into()))
            }
            None => (path, None::<String>),
        };
        let object = || match request.has_query {
            // Ignoring the query of `/halt?class=XYZ` would halt every class.
            true => Err(Refusal::Malformed("may not have a query: name a class as in /halt/XYZ")),
            false => body::read(body),
        };
        Ok(match (route, name) {
            ("health", None) if reads => Self::Health,
            ("takeover", None) if posts => object()?.table(&[]).map(|_| Self::Takeover)?,
            ("takeover", None) => return Err(Refusal::WrongMethod("POST")),
            ("series", None) if reads => Self::Series,
            ("series", None) if posts => Self::List(object()?),
            ("series", None) => return Err(Refusal::WrongMethod("GET, HEAD, POST")),
            ("book", Some(name)) if reads => Self::Book(Name::read(&name)?),
            ("classes", name) if reads => Self::Classes(name),
            ("health", None) | ("book", Some(_)) | ("classes", _) => {
                return Err(Refusal::WrongMethod("GET, HEAD"));
            }
            ("settings", Some(name)) if reads => Self::Settings(name, None),
            ("settings", Some(name)) if posts || request.method == "PATCH" => {
                Self::Settings(name, Some(object()?))
            }
            ("settings", Some(_)) => return Err(Refusal::WrongMethod("GET, HEAD, POST, PATCH")),
            ("away", Some(name)) if posts => Self::Away(Name::read(&name)?, read_prices(body)?),
            ("risk-limit", Some(name)) if posts => Self::RiskLimit(name, object()?),
            ("halt" | "resume" | "phase" | "near-close" | "next-day", name) if posts => {
                Self::Step(name, Step::read(route, &object()?)?)
            }
            ("halt" | "resume" | "phase" | "near-close" | "next-day", _)
            | ("away" | "risk-limit", Some(_)) => return Err(Refusal::WrongMethod("POST")),
            _ => return Err(Refusal::NoRoute),
        })
    }
}

impl Step {
    fn read(route: &str, body: &Node) -> Result<Self, Refusal> {
        Ok(match route {
            "phase" => Self::Phase(body.table(&["phase"])?.required("phase")?.parse()?),
            "next-day" => {
                Self::NextDay(body.table(&["date"])?.get("date").map(Node::parse).transpose()?)
            }
            "halt" => body.table(&[]).map(|_| Self::Phase(Phase::Halted))?,
            "resume" => body.table(&[]).map(|_| Self::Resume)?,
            _ => body.table(&[]).map(|_| Self::NearClose)?,
        })
    }
}

impl Name {
    fn read(text: &str) -> Result<Self, Refusal> {
        let symbol = text.parse().map(Self::Symbol);
        symbol.or_else(|_| text.parse().map(Self::Osi)).map_err(Refusal::BadSymbol)
    }
}

/// Each value is kept as its text, so that a number never passes through a float.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AwayBody<'a> {
    #[serde(borrow, default, deserialize_with = "even_null")]
    bid: Option<&'a RawValue>,
    #[serde(borrow, default, deserialize_with = "even_null", alias = "offer")]
    ask: Option<&'a RawValue>,
}

fn even_null<'a, D: Deserializer<'a>>(value: D) -> Result<Option<&'a RawValue>, D::Error> {
    Deserialize::deserialize(value).map(Some)
}

fn read_prices(body: &[u8]) -> Result<BestPrices, Refusal> {
    // Serde would also fill a struct from an array.
    if !body.trim_ascii_start().starts_with(b"{") {
        return Err(Refusal::BadBody("it does not start with {".into()));
    }
    match serde_json::from_slice(body).map_err(|error| Refusal::BadBody(error.to_string()))? {
        AwayBody { bid: None, ask: None } => {
            Err(Refusal::BadBody("it is empty; write null to clear a price".into()))
        }
        AwayBody { bid, ask } => {
            Ok(BestPrices::new(read_price("bid", bid)?, read_price("ask", ask)?))
        }
    }
}

fn read_price(side: &'static str, value: Option<&RawValue>) -> Result<Option<Price>, Refusal> {
    let Some(raw) = value.map(RawValue::get).filter(|&raw| raw != "null") else { return Ok(None) };
    let text: String = serde_json::from_str(raw).unwrap_or_else(|_| raw.into());
    let cause = match text.parse::<Price>() {
        Ok(price) if price == Price::ZERO || price.in_range().is_some() => {
            return Ok(price.in_range());
        }
        Ok(price) => format!("{price} is not from 0 to {}", Price::MAX),
        Err(error) => error.to_string(),
    };
    Err(Refusal::BadPrice { side, cause })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_read_exactly_from_strings_and_numbers() {
        for (body, bid, ask) in [
            (r#"{"bid":"1.05","ask":1.1}"#, 10_500, 11_000),
            (r#" { "offer" : 99999.9999 , "bid" : 0.0001 } "#, 1, 999_999_999),
            (r#"{"bid":1.050000000000000000000000000000000000}"#, 10_500, 0),
            (r#"{"bid":0,"ask":"100000"}"#, 0, 1_000_000_000),
            (r#"{"ask":null}"#, 0, 0),
        ] {
            let expected =
                BestPrices::new(Some(Price::from_units(bid)), Some(Price::from_units(ask)));
            assert_eq!(read_prices(body.as_bytes()).unwrap(), expected, "{body}");
        }
    }

    #[test]
    fn a_bad_body_names_its_cause() {
        for (body, cause) in [
            ("", "does not start with {"),
            ("[1, 2]", "does not start with {"),
            ("{}", "it is empty"),
            (r#"{"bid":1"#, "EOF"),
            (r#"{"bid":1} x"#, "trailing characters"),
            (r#"{"bid":1,"aks":2}"#, "unknown field `aks`"),
            (r#"{"ask":1,"offer":2}"#, "duplicate field `ask`"),
            (r#"{"bid":1.05000000000000000000000000000000001}"#, "too many decimal places"),
            (r#"{"bid":1e4000000000}"#, "write it as digits"),
            (r#"{"bid":"1.05x"}"#, "write it as digits"),
            (r#"{"bid":""}"#, "write it as digits"),
            (r#"{"bid":true}"#, "write it as digits"),
            (r#"{"bid":9999999999999999999999999999999999999999}"#, "out of range"),
            (r#"{"bid":-1}"#, "bad bid: -1.00 is not from 0 to 100000.00"),
            (r#"{"ask":100000.01}"#, "bad ask: 100000.01 is not from 0 to 100000.00"),
        ] {
            let refusal = read_prices(body.as_bytes()).unwrap_err().to_string();
            assert!(refusal.contains(cause), "{body}: {refusal}");
        }
    }
}
