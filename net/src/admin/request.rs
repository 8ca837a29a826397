//! Reading one HTTP request from the bytes that have arrived.

use httparse::Status::Complete;

use super::refusal::Refusal;

pub(super) const MAX_HEAD_BYTES: usize = 8 * 1024;
pub(super) const MAX_HEADERS: usize = 64;
/// As sent, so a chunked body's framing counts.
pub(super) const MAX_BODY_BYTES: usize = 8 * 1024;

/// A request whose head has arrived.
#[derive(Debug, PartialEq)]
pub(super) struct Request<'a> {
    pub(super) method: &'a str,
    /// The target, without any query.
    pub(super) path: &'a str,
    pub(super) has_query: bool,
    headers: Vec<httparse::Header<'a>>,
    /// The client waits to be told to send its body.
    pub(super) expects_continue: bool,
    /// The body, once all of it has arrived.
    pub(super) body: Option<Vec<u8>>,
}

impl<'a> Request<'a> {
    /// Reads the request at the front of `bytes`, or gives `None` until its head is whole.
    pub(super) fn read(bytes: &'a [u8]) -> Result<Option<Self>, Refusal> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let rest = match head.parse(&bytes[..bytes.len().min(MAX_HEAD_BYTES)]) {
            Ok(Complete(size)) => &bytes[size..],
            Ok(_) if bytes.len() < MAX_HEAD_BYTES => return Ok(None),
            Ok(_) | Err(httparse::Error::TooManyHeaders) => return Err(Refusal::HeadTooLarge),
            Err(error) => return Err(Refusal::NotHttp(error)),
        };
        let values = |name: &str| -> Vec<&[u8]> {
            let named = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            named.map(|header| header.value.trim_ascii()).collect()
        };
        let body = match (&values("content-length")[..], &values("transfer-encoding")[..]) {
            ([], []) => Some(Vec::new()),
            ([length], []) => rest.get(..content_length(length)?).map(Vec::from),
            ([], [coding]) if coding.eq_ignore_ascii_case(b"chunked") => {
                match join_chunks(&rest[..rest.len().min(MAX_BODY_BYTES)])? {
                    None if rest.len() >= MAX_BODY_BYTES => return Err(Refusal::BodyTooLarge),
                    body => body,
                }
            }
            _ => return Err(Refusal::Malformed("must have one Content-Length, or be chunked")),
        };
        let target = head.path.unwrap_or_default();
        Ok(Some(Self {
            method: head.method.unwrap_or_default(),
            path: target.split_once('?').map_or(target, |(path, _)| path),
            has_query: target.contains('?'),
            headers: head.headers.to_vec(),
            expects_continue: !values("expect").is_empty(),
            body,
        }))
    }

    /// Whether its method is one that changes nothing.
    pub(super) fn only_reads(&self) -> bool {
        matches!(self.method, "GET" | "HEAD")
    }

    /// The value of each header with this name.
    pub(super) fn header(&self, name: &str) -> impl Iterator<Item = &'a [u8]> {
        let named = self.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
        named.map(|header| header.value.trim_ascii())
    }
}

fn content_length(value: &[u8]) -> Result<usize, Refusal> {
    if value.is_empty() || !value.iter().all(u8::is_ascii_digit) {
        return Err(Refusal::Malformed("has a Content-Length that is not a number"));
    }
    let length = str::from_utf8(value).ok().and_then(|digits| digits.parse().ok());
    length.filter(|&length| length <= MAX_BODY_BYTES).ok_or(Refusal::BodyTooLarge)
}

/// A chunked body, once its last chunk has arrived. Trailers are not waited for.
fn join_chunks(mut bytes: &[u8]) -> Result<Option<Vec<u8>>, Refusal> {
    const BAD_CHUNK: Refusal = Refusal::Malformed("has a bad chunk");
    let mut body = Vec::new();
    while let Complete((start, size)) = httparse::parse_chunk_size(bytes).map_err(|_| BAD_CHUNK)? {
        if size == 0 {
            return Ok(Some(body));
        }
        if size > MAX_BODY_BYTES as u64 {
            return Err(Refusal::BodyTooLarge);
        }
        let Some((chunk, rest)) = bytes[start..].split_at_checked(size as usize + 2) else { break };
        body.extend_from_slice(chunk.strip_suffix(b"\r\n").ok_or(BAD_CHUNK)?);
        bytes = rest;
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_is_given_only_once_it_is_whole() {
        for bytes in [
            &b"POST /a?b HTTP/1.1\r\ncontent-length: 5\r\n\r\nhello"[..],
            b"POST /a HTTP/1.1\r\nTransfer-Encoding: Chunked\r\n\r\n2\r\nhe\r\n3;x\r\nllo\r\n0\r\n",
        ] {
            for arrived in 0..bytes.len() {
                assert_eq!(Request::read(&bytes[..arrived]).unwrap().and_then(|r| r.body), None);
            }
            let request = Request::read(bytes).unwrap().unwrap();
            assert_eq!((request.path, request.body), ("/a", Some(b"hello".to_vec())));
        }
    }

    #[test]
    fn bad_framing_is_refused_without_waiting_for_a_body() {
        let chunked = |chunks: &str| format!("Transfer-Encoding: chunked\r\n\r\n{chunks}");
        for (tail, status) in [
            ("Content-Length: -1\r\n\r\n".into(), "400"),
            ("Content-Length: 1\r\nContent-Length: 2\r\n\r\n".into(), "400"),
            ("Transfer-Encoding: gzip\r\n\r\n".into(), "400"),
            (chunked("zz\r\n"), "400"),
            (chunked("1\r\nabc"), "400"),
            ("Content-Length: 8193\r\n\r\n".into(), "413"),
            (format!("Content-Length: {}\r\n\r\n", "9".repeat(40)), "413"),
            (chunked("FFFFFFFFFFFFFFFF\r\n"), "413"),
            (chunked(&"1\r\na\r\n".repeat(1400)), "413"),
            ("A: b\r\n".repeat(65), "431"),
            (format!("A: {}", "b".repeat(MAX_HEAD_BYTES)), "431"),
        ] {
            let refusal =
                Request::read(format!("POST / HTTP/1.1\r\n{tail}").as_bytes()).unwrap_err();
            assert_eq!(&refusal.status()[..3], status, "{tail:.60}");
        }
    }
}
