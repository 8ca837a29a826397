//! Who may call: no web page, and for a change only the holder of the token or a local user.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::str::FromStr;

use subtle::ConstantTimeEq;

use super::refusal::Refusal;
use super::request::Request;

/// The secret that a call must bear to change anything. It is never shown.
#[derive(Clone)]
pub struct Token(Box<[u8]>);

/// Text that cannot be a token. It does not hold the text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("an admin token must be 16 to 256 ASCII letters, digits or punctuation marks")]
#[non_exhaustive]
pub struct ParseTokenError;

impl FromStr for Token {
    type Err = ParseTokenError;

    /// Space around the token, such as a file's last line end, is dropped.
    fn from_str(text: &str) -> Result<Self, ParseTokenError> {
        let bytes = text.trim().as_bytes();
        let fits = (16..=256).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_graphic);
        fits.then(|| Self(bytes.into())).ok_or(ParseTokenError)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Token(..)")
    }
}

impl Token {
    /// Whether this is the value of an Authorization header that bears it.
    fn is_borne_by(&self, authorization: &[u8]) -> bool {
        authorization.split_at_checked(b"Bearer ".len()).is_some_and(|(scheme, token)| {
            scheme.eq_ignore_ascii_case(b"Bearer ") && token.trim_ascii().ct_eq(&self.0).into()
        })
    }
}

#[derive(Debug)]
pub(super) struct Guard {
    pub(super) listener: IpAddr,
    pub(super) token: Option<Token>,
    /// Its names, other than `localhost`.
    pub(super) hosts: Vec<String>,
}

impl Guard {
    pub(super) fn admit(&self, request: &Request<'_>) -> Result<(), Refusal> {
        let changes = !request.only_reads();
        // A browser says `none` for an address that its user typed, which can only be a read.
        let marks = [
            ("Origin", request.header("origin").next().is_some()),
            ("Sec-Fetch-Site", request.header("sec-fetch-site").any(|by| changes || by != b"none")),
            ("Referer", changes && request.header("referer").next().is_some()),
        ];
        if let Some((header, _)) = marks.into_iter().find(|&(_, marked)| marked) {
            return Err(Refusal::FromWebPage(header));
        }
        // No page knows the token, so its bearer may use any name.
        if let (Some(token), Some(given)) = (&self.token, request.header("authorization").next())
            && token.is_borne_by(given)
        {
            return Ok(());
        }
        match self.token {
            Some(_) if changes => Err(Refusal::NoToken),
            None if changes && !self.listener.to_canonical().is_loopback() => {
                Err(Refusal::OffLoopback)
            }
            _ if request.header("host").all(|host| self.is_ours(host)) => Ok(()),
            _ => Err(Refusal::StrangeHost),
        }
    }

    /// A page can point a name of its own at this listener, but cannot own an address.
    fn is_ours(&self, host: &[u8]) -> bool {
        let host = String::from_utf8_lossy(host);
        let is_port = |(_, port): &(_, &str)| port.bytes().all(|byte| byte.is_ascii_digit());
        let name = host.rsplit_once(':').filter(is_port).map_or(&*host, |(name, _)| name);
        let bracketed = name.strip_prefix('[').and_then(|name| name.strip_suffix(']'));
        let mut names = self.hosts.iter().map(String::as_str).chain(["localhost"]);
        name.parse::<Ipv4Addr>().is_ok()
            || bracketed.is_some_and(|address| address.parse::<Ipv6Addr>().is_ok())
            || names.any(|ours| ours.eq_ignore_ascii_case(name.strip_suffix('.').unwrap_or(name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKEN: &str = "0123456789abcdef";

    /// The status of a request to a listener that is only described, not opened.
    fn status(listener: &str, token: Option<&str>, method: &str, header: &str) -> &'static str {
        let token = token.map(|token| token.parse().unwrap());
        let guard = Guard { listener: listener.parse().unwrap(), token, hosts: Vec::new() };
        let text = format!("{method} /halt HTTP/1.1\r\n{header}\r\n\r\n");
        let admitted = guard.admit(&Request::read(text.as_bytes()).unwrap().unwrap());
        admitted.map_or_else(|refusal| &refusal.status()[..3], |()| "200")
    }

    #[test]
    fn off_loopback_a_change_needs_a_token_and_a_read_does_not() {
        let bearer = format!("Authorization: Bearer {TOKEN}");
        for listener in ["0.0.0.0", "::", "192.0.2.1"] {
            assert_eq!(status(listener, None, "POST", "Host: 127.0.0.1"), "403");
            assert_eq!(status(listener, None, "POST", &bearer), "403");
            assert_eq!(status(listener, None, "GET", "Host: 192.0.2.1:9302"), "200");
            assert_eq!(status(listener, Some(TOKEN), "POST", "Host: 127.0.0.1"), "401");
            assert_eq!(status(listener, Some(TOKEN), "POST", &bearer), "200");
        }
        for listener in ["127.0.0.1", "127.1.2.3", "::1", "::ffff:127.0.0.1"] {
            assert_eq!(status(listener, None, "POST", "Host: [::1]"), "200");
        }
    }

    #[test]
    fn a_token_is_long_enough_and_never_shown() {
        assert_eq!(format!("{:?}", format!(" {TOKEN}\n").parse::<Token>().unwrap()), "Token(..)");
        for text in ["", &TOKEN[1..], "0123456789 abcdef", &"x".repeat(257)] {
            assert!(text.parse::<Token>().is_err(), "{text}");
        }
    }
}
