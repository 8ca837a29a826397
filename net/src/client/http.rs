//! Just enough HTTP to call the admin routes.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::ClientError;
use super::connection::Connection;

/// The most that is read of an answer. `/series` takes about 170 bytes for each series.
const MAX_RESPONSE_BYTES: usize = 1 << 31;

/// An answer, whatever its status.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// Its status code.
    pub status: u16,
    /// Its body.
    pub body: String,
}

/// Calls `GET path`, within `timeout`.
pub fn get(address: SocketAddr, path: &str, timeout: Duration) -> Result<Response, ClientError> {
    call(address, "GET", path, "", timeout)
}

/// Calls `POST path` with a JSON `body`, within `timeout`.
pub fn post(
    address: SocketAddr,
    path: &str,
    body: &str,
    timeout: Duration,
) -> Result<Response, ClientError> {
    call(address, "POST", path, body, timeout)
}

fn call(
    address: SocketAddr,
    method: &str,
    path: &str,
    body: &str,
    timeout: Duration,
) -> Result<Response, ClientError> {
    let (path, length) = (path.replace(' ', "%20"), body.len());
    let request = format!(
        "{method} {path} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\
         Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}"
    );
    send(address, request.as_bytes(), timeout)
}

/// Sends the bytes of a whole request as they are, and reads the answer, within `timeout`.
pub fn send(
    address: SocketAddr,
    request: &[u8],
    timeout: Duration,
) -> Result<Response, ClientError> {
    let started = Instant::now();
    let mut connection = Connection::open(address, timeout)?;
    connection.send(request)?;
    let (status, body) = loop {
        match read_head(connection.unread())? {
            Some(head) => break head,
            None => connection.read_more(started)?,
        }
    };
    while connection.unread().len() < body.end {
        connection.read_more(started)?;
    }
    let body = str::from_utf8(&connection.unread()[body]);
    let body = body.map_err(|_| ClientError::Unexpected("the body is not UTF-8"))?;
    Ok(Response { status, body: body.into() })
}

/// The status, and where the body lies, once the whole head has arrived.
fn read_head(bytes: &[u8]) -> Result<Option<(u16, std::ops::Range<usize>)>, ClientError> {
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut response = httparse::Response::new(&mut headers);
    let parsed = response.parse(bytes).map_err(|_| ClientError::Unexpected("it is not HTTP"))?;
    let (httparse::Status::Complete(start), Some(status)) = (parsed, response.code) else {
        return Ok(None);
    };
    let length = (response.headers.iter())
        .find(|header| header.name.eq_ignore_ascii_case("content-length"))
        .and_then(|header| str::from_utf8(header.value).ok()?.parse::<usize>().ok())
        .filter(|&length| length <= MAX_RESPONSE_BYTES)
        .ok_or(ClientError::Unexpected("it has no usable Content-Length"))?;
    Ok(Some((status, start..start + length)))
}
