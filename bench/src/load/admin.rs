//! What the driver reads from the admin routes.

use std::borrow::Cow;
use std::fmt::Display;
use std::net::SocketAddr;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Deserializer};
use strikebook_engine::{BestPrices, ClassRules, Date, Market, Osi, Price, Series, Ticks};
use strikebook_net::client::http;

use super::auctions::Lengths;
use super::{LoadError, PATIENCE};

/// Two million series make an answer of several hundred megabytes.
const LISTING_TIMEOUT: Duration = Duration::from_secs(60);

/// A displayed price, and the size there.
pub(super) type Level = (Price, u64);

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
    get(admin, "/series", LISTING_TIMEOUT, |listing: Listing| {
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

/// The best displayed bid and offer of every series, in the order of listing.
pub(super) fn fetch_tops(
    admin: SocketAddr,
    market: &Market,
) -> Result<Vec<[Option<Level>; 2]>, LoadError> {
    get(admin, "/series", LISTING_TIMEOUT, |Listing { series, .. }| {
        if !series.iter().map(|one| one.osi.0).eq(market.all_series().map(|(_, one)| one.osi)) {
            return Err("the server lists other series than the run's");
        }
        let level =
            |price: Option<Text<Price>>, size: Option<u64>| Some((price?.0, size.unwrap_or(0)));
        let top = |one: ListedSeries| {
            [level(one.book_bid, one.book_bid_size), level(one.book_ask, one.book_ask_size)]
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

fn get<Json: for<'de> Deserialize<'de>, T, E: Display>(
    address: SocketAddr,
    path: &str,
    timeout: Duration,
    convert: impl FnOnce(Json) -> Result<T, E>,
) -> Result<T, LoadError> {
    let failed = |cause: &dyn Display| LoadError::Admin {
        address,
        path: path.into(),
        cause: cause.to_string(),
    };
    let response = http::get(address, path, timeout).map_err(|cause| failed(&cause))?;
    if response.status != 200 {
        let start: String = response.body.trim().chars().take(200).collect();
        return Err(failed(&format_args!("status {}: {start}", response.status)));
    }
    let json = serde_json::from_str(&response.body).map_err(|cause| failed(&cause))?;
    convert(json).map_err(|cause| failed(&cause))
}
