//! The driver's calls to the admin routes.

use std::borrow::Cow;
use std::fmt::Display;
use std::net::SocketAddr;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Deserializer};
use strikebook_engine::{BestPrices, ClassRules, Date, Market, Osi, Phase, Price, Series, Ticks};
use strikebook_net::client::{ClientError, http};

use super::auctions::Lengths;
use super::desk::{Level, Top};
use super::{LONG_CALL, LoadError, PATIENCE};

/// The part of `GET /health` that a run needs.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub struct Health {
    /// Whether the server is a floor.
    pub floor: bool,
    /// The port of its away feed.
    pub feed_port: u16,
    /// Where each unit sends the complex feed, if there is one.
    #[serde(default)]
    pub complex_pitch: Vec<SocketAddr>,
    /// Its shards.
    pub shards: usize,
    /// Its network threads.
    pub net_threads: usize,
    /// The word for its durability.
    pub durability: String,
    /// Its version.
    pub version: String,
}

/// A value that JSON holds as a string.
struct Text<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Text<T> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        Cow::<str>::deserialize(json)?.parse().map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Deserialize)]
struct Listing {
    date: Text<Date>,
    classes: Vec<ListedClass>,
    series: Vec<ListedSeries>,
}

#[derive(Deserialize)]
struct ListedClass {
    name: String,
    ticks: Text<Ticks>,
}

#[derive(Deserialize)]
struct ListedSeries {
    osi: Text<Osi>,
    class: String,
    phase: Text<Phase>,
    bid: Option<Text<Price>>,
    ask: Option<Text<Price>>,
    book_bid: Option<Text<Price>>,
    book_bid_size: Option<u64>,
    book_ask: Option<Text<Price>>,
    book_ask_size: Option<u64>,
}

#[derive(Deserialize)]
struct Book {
    bids: Vec<BookLevel>,
    offers: Vec<BookLevel>,
}

#[derive(Deserialize)]
struct BookLevel {
    price: Text<Price>,
    size: u64,
}

#[derive(Deserialize)]
struct ClassSettings {
    complex: ComplexSettings,
}

#[derive(Deserialize)]
struct ComplexSettings {
    coa_time: Text<humantime::Duration>,
    aim_time: Text<humantime::Duration>,
    sam_time: Text<humantime::Duration>,
}

/// Calls `GET /health`.
pub fn fetch_health(admin: SocketAddr) -> Result<Health, LoadError> {
    get(admin, "/health", PATIENCE, Ok::<_, String>)
}

/// The server's market, with its ids and its away prices as they are now.
pub fn fetch_market(admin: SocketAddr) -> Result<Market, LoadError> {
    get(admin, "/series", LONG_CALL, |listing: Listing| {
        let mut market = Market::new(listing.date.0);
        for class in listing.classes {
            let mut rules = ClassRules::default();
            rules.ticks = class.ticks.0;
            market.add_class(&class.name, rules)?;
        }
        for series in listing.series {
            let class = market.find_class(&series.class).ok_or("a series is in no listed class")?;
            let away = BestPrices::new(series.bid.map(|bid| bid.0), series.ask.map(|ask| ask.0));
            market.add_series(class, Series::priced(series.osi.0, away))?;
        }
        Ok::<_, Box<dyn std::error::Error>>(market)
    })
}

/// Every series, in the order of listing.
pub(super) fn fetch_tops(admin: SocketAddr, market: &Market) -> Result<Vec<Top>, LoadError> {
    get(admin, "/series", LONG_CALL, |Listing { series, .. }| {
        if !series.iter().map(|one| one.osi.0).eq(market.all_series().map(|(_, one)| one.osi)) {
            return Err("the server lists other series than the run's");
        }
        let level =
            |price: Option<Text<Price>>, size: Option<u64>| Some((price?.0, size.unwrap_or(0)));
        let top = |one: ListedSeries| Top {
            is_open: one.phase.0 == Phase::Open,
            best: [level(one.book_bid, one.book_bid_size), level(one.book_ask, one.book_ask_size)],
        };
        Ok(series.into_iter().map(top).collect())
    })
}

/// Every displayed bid and offer of one series, best first.
pub(super) fn fetch_book(admin: SocketAddr, osi: Osi) -> Result<[Vec<Level>; 2], LoadError> {
    get(admin, &format!("/book/{osi}"), PATIENCE, |Book { bids, offers }| {
        let levels = |side: Vec<BookLevel>| side.iter().map(|at| (at.price.0, at.size)).collect();
        Ok::<_, String>([levels(bids), levels(offers)])
    })
}

/// How long a class's auctions last.
pub(super) fn fetch_lengths(admin: SocketAddr, class: &str) -> Result<Lengths, LoadError> {
    let path = format!("/settings/{}", utf8_percent_encode(class, NON_ALPHANUMERIC));
    get(admin, &path, PATIENCE, |ClassSettings { complex }| {
        Ok::<_, String>([complex.coa_time, complex.aim_time, complex.sam_time].map(|time| *time.0))
    })
}

/// Moves every class to a phase.
pub(super) fn post_phase(
    address: SocketAddr,
    token: Option<&str>,
    phase: Phase,
) -> Result<(), LoadError> {
    let body = format!(r#"{{"phase":"{phase}"}}"#);
    let bearer = token.map(|token| format!("Authorization: Bearer {token}\r\n"));
    let request = format!(
        "POST /phase HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n{}\
         Content-Length: {}\r\n\r\n{body}",
        bearer.unwrap_or_default(),
        body.len()
    );
    body_of(http::send(address, request.as_bytes(), LONG_CALL))
        .map(drop)
        .map_err(|cause| LoadError::Admin { address, call: "POST /phase".into(), cause })
}

/// The body of an answer that succeeded.
fn body_of(answer: Result<http::Response, ClientError>) -> Result<String, String> {
    let response = answer.map_err(|cause| cause.to_string())?;
    if response.status == 200 {
        return Ok(response.body);
    }
    let start: String = response.body.trim().chars().take(200).collect();
    Err(format!("status {}: {start}", response.status))
}

fn get<Json: for<'de> Deserialize<'de>, T, E: Display>(
    address: SocketAddr,
    path: &str,
    timeout: Duration,
    convert: impl FnOnce(Json) -> Result<T, E>,
) -> Result<T, LoadError> {
    let failed = |cause: &dyn Display| LoadError::Admin {
        address,
        call: format!("GET {path}"),
        cause: cause.to_string(),
    };
    let body = body_of(http::get(address, path, timeout)).map_err(|cause| failed(&cause))?;
    let json = serde_json::from_str(&body).map_err(|cause| failed(&cause))?;
    convert(json).map_err(|cause| failed(&cause))
}
