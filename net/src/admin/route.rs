//! What a request asks for.

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use strikebook_shards::{BestPrices, Osi, Price, SeriesId};

use super::refusal::Refusal;
use super::request::Request;

/// A well-formed request.
#[derive(Debug, Clone, Copy)]
pub(super) enum Call {
    Health,
    Series,
    Book(Name),
    Away(Name, BestPrices),
}

/// A series as a path names it, whether or not it is listed.
#[derive(Debug, Clone, Copy)]
pub(super) enum Name {
    Osi(Osi),
    Symbol(SeriesId),
}

impl Call {
    pub(super) fn read(request: &Request<'_>, body: &[u8]) -> Result<Self, Refusal> {
        let reads = matches!(request.method, "GET" | "HEAD");
        // A browser sends Origin with every other method, and a script has no reason to.
        if !reads && request.has_origin {
            return Err(Refusal::FromWebPage);
        }
        match request.path.split('/').collect::<Vec<_>>()[..] {
            ["", "health"] if reads => Ok(Self::Health),
            ["", "series"] if reads => Ok(Self::Series),
            ["", "book", name] if reads => Ok(Self::Book(Name::read(name)?)),
            ["", "health" | "series"] | ["", "book", _] => Err(Refusal::WrongMethod("GET, HEAD")),
            ["", "away", name] if request.method == "POST" => {
                Ok(Self::Away(Name::read(name)?, read_prices(body)?))
            }
            ["", "away", _] => Err(Refusal::WrongMethod("POST")),
            _ => Err(Refusal::NoRoute),
        }
    }
}

impl Name {
    fn read(segment: &str) -> Result<Self, Refusal> {
        let text = percent_decode_str(segment).decode_utf8_lossy();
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
