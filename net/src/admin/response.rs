//! An answer as HTTP bytes.

use std::fmt::Display;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::refusal::Refusal;

pub(super) const OK: &str = "200 OK";

/// An answer. Every one ends its connection.
#[derive(Debug)]
pub(super) struct Response {
    pub(super) head: Vec<u8>,
    pub(super) body: Vec<u8>,
}

impl Response {
    pub(super) fn json(status: &str, value: &Value) -> Self {
        Self::new(status, "", value.to_string().into())
    }

    /// One whose body is JSON. `headers` are whole lines.
    pub(super) fn new(status: &str, headers: &str, mut body: Vec<u8>) -> Self {
        body.push(b'\n');
        Self::of_type("application/json", status, headers, body)
    }

    pub(super) fn of_type(media: &str, status: &str, headers: &str, body: Vec<u8>) -> Self {
        let length = body.len();
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: {media}\r\nContent-Length: {length}\r\n\
             Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\
             Connection: close\r\n{headers}\r\n"
        );
        Self { head: head.into(), body }
    }
}

impl From<Refusal> for Response {
    fn from(refusal: Refusal) -> Self {
        let headers = match refusal {
            Refusal::WrongMethod(allowed) => format!("Allow: {allowed}\r\n"),
            Refusal::NoToken => "WWW-Authenticate: Bearer\r\n".into(),
            _ => String::new(),
        };
        let body = json!({ "error": refusal.to_string() }).to_string();
        Self::new(refusal.status(), &headers, body.into())
    }
}

/// A value that goes into JSON as its text.
pub(super) struct Text<T>(pub(super) T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(&self.0)
    }
}
