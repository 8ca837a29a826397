//! Why a request is not served.

use strikebook_shards::ParseError;

use super::link::LinkError;
use super::request::{MAX_BODY_BYTES, MAX_HEAD_BYTES, MAX_HEADERS};
use super::vocabulary::Fault;

/// Why a request is not served. Its text goes to the client.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("the request is not HTTP/1: {0}")]
    NotHttp(httparse::Error),
    #[error("the request {0}")]
    Malformed(&'static str),
    #[error(transparent)]
    BadSymbol(ParseError),
    #[error("the body is not a JSON object with a bid or an ask: {0}")]
    BadBody(String),
    #[error("bad {side}: {cause}")]
    BadPrice { side: &'static str, cause: String },
    #[error("the body is not a JSON object: {0}")]
    NotAnObject(String),
    #[error(transparent)]
    BadValue(#[from] Fault),
    #[error("this call needs the admin token, in the header Authorization: Bearer TOKEN")]
    NoToken,
    #[error("the admin listener is off loopback and has no token, so it changes nothing")]
    OffLoopback,
    #[error("the request's {0} header marks it as a web page's, and no page may call")]
    FromWebPage(&'static str),
    #[error("the Host header must be an IP address, localhost or one of admin_hosts")]
    StrangeHost,
    #[error(
        "no such route: use /health, /metrics, /series, /classes, /book/OSI, /away/OSI, /halt, \
         /resume, /phase, /near-close, /next-day, /settings/CLASS or /risk-limit/CLASS"
    )]
    NoRoute,
    #[error(
        "no such test control: use /test/drop, /test/heartbeats, /test/delay or /test/reject and \
         then /ID/SUB_ID, or /test/drop-packets or /test/reset"
    )]
    NoTestRoute,
    #[error("there is no BOE login {0:?}")]
    NoLogin(String),
    #[error("there is no class named {0:?}")]
    NoClass(String),
    #[error("series {0} is not listed")]
    NotListed(String),
    #[error("this route takes only {0}")]
    WrongMethod(&'static str),
    #[error("the request did not arrive in time")]
    TooSlow,
    #[error("{0}")]
    Conflict(String),
    #[error("that is on unit {0}, which this process does not host")]
    Elsewhere(u8),
    #[error("this is a standby: it has only /health, /metrics, /book/OSI and /takeover")]
    Standby,
    #[error("the standby has not taken over: {0}")]
    NoTakeover(String),
    #[error("the body is larger than {MAX_BODY_BYTES} bytes")]
    BodyTooLarge,
    #[error("the head is larger than {MAX_HEAD_BYTES} bytes or {MAX_HEADERS} headers")]
    HeadTooLarge,
    #[error("the admin server is too busy")]
    Busy,
    #[error(transparent)]
    Exchange(#[from] LinkError),
}

impl Refusal {
    /// The status code with its phrase.
    pub(super) fn status(&self) -> &'static str {
        match self {
            Self::NotHttp(_)
            | Self::Malformed(_)
            | Self::BadSymbol(_)
            | Self::BadBody(_)
            | Self::BadPrice { .. }
            | Self::NotAnObject(_)
            | Self::BadValue(_) => "400 Bad Request",
            Self::NoToken => "401 Unauthorized",
            Self::OffLoopback | Self::FromWebPage(_) | Self::StrangeHost => "403 Forbidden",
            Self::NoRoute
            | Self::NoTestRoute
            | Self::NoLogin(_)
            | Self::NoClass(_)
            | Self::NotListed(_) => "404 Not Found",
            Self::WrongMethod(_) => "405 Method Not Allowed",
            Self::TooSlow => "408 Request Timeout",
            Self::Conflict(_) | Self::Elsewhere(_) | Self::Standby => "409 Conflict",
            Self::BodyTooLarge => "413 Content Too Large",
            Self::HeadTooLarge => "431 Request Header Fields Too Large",
            Self::Busy | Self::NoTakeover(_) | Self::Exchange(_) => "503 Service Unavailable",
        }
    }
}
