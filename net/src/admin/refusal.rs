//! Why a request is not served.

use strikebook_shards::ParseError;

use super::link::LinkError;
use super::request::{MAX_BODY_BYTES, MAX_HEAD_BYTES, MAX_HEADERS};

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
    #[error("a request with an Origin header, as from a web page, may not change anything")]
    FromWebPage,
    #[error("no such route: use /health, /series, /book/OSI or /away/OSI")]
    NoRoute,
    #[error("series {0} is not listed")]
    NotListed(String),
    #[error("this route takes only {0}")]
    WrongMethod(&'static str),
    #[error("the request did not arrive in time")]
    TooSlow,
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
            | Self::BadPrice { .. } => "400 Bad Request",
            Self::FromWebPage => "403 Forbidden",
            Self::NoRoute | Self::NotListed(_) => "404 Not Found",
            Self::WrongMethod(_) => "405 Method Not Allowed",
            Self::TooSlow => "408 Request Timeout",
            Self::BodyTooLarge => "413 Content Too Large",
            Self::HeadTooLarge => "431 Request Header Fields Too Large",
            Self::Busy | Self::Exchange(_) => "503 Service Unavailable",
        }
    }
}
