//! The keys of the configuration file. Each value keeps its place, so that a fault has a line.
//!
//! What is `IgnoredAny` here is read from the file's tree, as are a class's rules.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

/// A value that is read from its text, so that a price never passes through a float.
pub(super) type Literal = Spanned<toml::Value>;
pub(super) type Name = Spanned<String>;

/// What every version of the file has. Its other keys are not looked at.
#[derive(Deserialize)]
pub(super) struct Versioned {
    pub(super) version: Option<Literal>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    #[serde(rename = "version")]
    _version: Option<Literal>,
    pub(super) date: Option<Literal>,
    pub(super) server: Server,
    pub(super) threads: Threads,
    pub(super) capacities: Capacities,
    pub(super) journal: Journal,
    pub(super) units: Units,
    pub(super) class_defaults: Class,
    pub(super) classes: BTreeMap<Name, Class>,
    pub(super) firms: BTreeMap<Name, Firm>,
    pub(super) logins: Vec<Login>,
    #[serde(rename = "risk_limits")]
    _risk_limits: IgnoredAny,
    #[serde(rename = "schedule")]
    _schedule: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Server {
    pub(super) listen: Option<Literal>,
    pub(super) feed: Option<Literal>,
    pub(super) admin: Option<Literal>,
    #[serde(rename = "pitch")]
    _pitch: Option<IgnoredAny>,
    #[serde(rename = "complex_pitch")]
    _complex_pitch: Option<IgnoredAny>,
    #[serde(rename = "gap_pitch")]
    _gap_pitch: Option<IgnoredAny>,
    #[serde(rename = "complex_gap_pitch")]
    _complex_gap_pitch: Option<IgnoredAny>,
    pub(super) pitch_recovery: Option<Literal>,
    pub(super) pitch_ttl: Option<Literal>,
    pub(super) pitch_interface: Option<Literal>,
    pub(super) admin_token: Option<Name>,
    pub(super) admin_token_file: Option<Name>,
    #[serde(default)]
    pub(super) admin_hosts: Vec<Name>,
    pub(super) feed_loss: Option<Literal>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Threads {
    pub(super) shards: Option<Literal>,
    pub(super) net: Option<Literal>,
    pub(super) cpus: Option<Literal>,
    pub(super) idle: Option<Literal>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Capacities {
    pub(super) orders: Option<Literal>,
    pub(super) makers_per_class: Option<Literal>,
    pub(super) makers_per_series: Option<Literal>,
    pub(super) bulk_reports: Option<Literal>,
    pub(super) spare_series: Option<Literal>,
    pub(super) spare_risk_limits: Option<Literal>,
    pub(super) strategies: Option<Literal>,
    pub(super) auctions: Option<Literal>,
    pub(super) ring_slots: Option<Literal>,
    pub(super) open_orders: Option<Literal>,
    pub(super) output_bytes: Option<Literal>,
    pub(super) replay_bytes: Option<Literal>,
    pub(super) gap_bytes: Option<Literal>,
    pub(super) pitch_backlog: Option<Literal>,
    pub(super) pending_logins: Option<Literal>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Journal {
    pub(super) segment_bytes: Option<Literal>,
    pub(super) snapshot_bytes: Option<Literal>,
    pub(super) history_bytes: Option<Literal>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Units {
    pub(super) count: Option<Literal>,
    pub(super) shards: Option<Spanned<Vec<Literal>>>,
    /// The first name of each unit's range, from unit 1 on.
    #[serde(default)]
    pub(super) ranges: Vec<Name>,
    /// Classes that have a unit whatever their range, whether or not they are listed.
    #[serde(default)]
    pub(super) exceptions: BTreeMap<Name, Literal>,
}

#[derive(Default, Deserialize)]
#[serde(expecting = "a table")]
pub(super) struct Class {
    pub(super) phase: Option<Literal>,
    pub(super) unit: Option<Literal>,
    #[serde(default)]
    pub(super) series: Vec<Series>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with osi, bid and ask")]
pub(super) struct Series {
    pub(super) osi: Literal,
    pub(super) bid: Option<Literal>,
    pub(super) ask: Option<Literal>,
    pub(super) close_bid: Option<Literal>,
    pub(super) close_ask: Option<Literal>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Firm {
    pub(super) efid: Literal,
    #[serde(default)]
    pub(super) other_efids: Vec<Literal>,
    /// `["*"]` is every class.
    #[serde(default)]
    pub(super) appointments: Vec<Name>,
    pub(super) risk_group: Option<Literal>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Login {
    pub(super) id: Name,
    pub(super) sub_id: Name,
    pub(super) password: Option<Name>,
    pub(super) password_file: Option<Name>,
    pub(super) password_env: Option<Name>,
    pub(super) allowed: Option<Spanned<Vec<Name>>>,
    pub(super) port: Literal,
    pub(super) firm: Option<Name>,
    pub(super) net_thread: Option<Literal>,
    pub(super) open_orders: Option<Literal>,
    pub(super) cancel_on_halt: Option<Literal>,
    pub(super) cancel_on_disconnect: Option<Literal>,
    pub(super) quote_self_trade: Option<IgnoredAny>,
    pub(super) restate_quotes: Option<bool>,
    pub(super) limit_bands: Option<IgnoredAny>,
    pub(super) unit: Option<Literal>,
    pub(super) rate: Option<Literal>,
    pub(super) max_size: Option<Literal>,
    pub(super) defaults: Option<Spanned<Defaults>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct Defaults {
    pub(super) efid: Option<Literal>,
    pub(super) account: Option<Name>,
    pub(super) prevent_match: Option<Name>,
    pub(super) display_indicator: Option<Name>,
    pub(super) routing_inst: Option<Name>,
    #[serde(default)]
    pub(super) cancel_on_reject: bool,
}
