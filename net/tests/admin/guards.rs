//! Who may change the exchange.

use super::*;

const TOKEN: &str = "0123456789abcdef";
/// Every call that changes something, in an order in which each succeeds.
const CHANGES: [(&str, &str); 10] = [
    ("POST /away/000000", r#"{"bid":"1.10"}"#),
    ("POST /series", r#"{"osi":"C0270115P00001000"}"#),
    ("POST /halt", ""),
    ("POST /resume/C0", ""),
    ("POST /phase", r#"{"phase":"preopen"}"#),
    ("POST /near-close", ""),
    ("POST /next-day", ""),
    ("POST /settings/C0", r#"{"no_bid":"off"}"#),
    ("PATCH /settings/C0", r#"{"ticks":"nickel"}"#),
    ("POST /risk-limit/C0", r#"{"firm":"FIRM","measure":"contracts","amount":1}"#),
];

impl<S> Venue<S> {
    /// The whole answer, which never has a CORS header.
    fn call(&self, (line, body): (&str, &str), header: &str) -> String {
        let length = body.len();
        let request =
            format!("{line} HTTP/1.1\r\n{header}\r\nContent-Length: {length}\r\n\r\n{body}");
        let answer = rest_of(self.open(&request));
        assert!(!answer.to_lowercase().contains("access-control"), "{answer}");
        answer
    }

    #[track_caller]
    fn assert_changes_refused(&self, header: &str, status: &str, cause: &str) {
        let state = || ["/series", "/classes", "/settings/C0"].map(|path| self.get(path));
        let before = state();
        for change in CHANGES {
            let answer = self.call(change, header);
            assert!(
                answer[9..].starts_with(status) && answer.contains(cause),
                "{header}: {answer}"
            );
            assert!(!answer.contains(TOKEN));
        }
        assert_eq!(state(), before);
    }

    #[track_caller]
    fn assert_changes_made(&self, header: &str) {
        for change in CHANGES {
            let answer = self.call(change, header);
            assert!(answer.starts_with("HTTP/1.1 200"), "{change:?}: {answer}");
        }
    }
}

fn guarded(token: Option<&str>) -> Venue<Exchange> {
    let mut control = Control::default();
    control.token = token.map(|token| token.parse().unwrap());
    control.hosts = vec!["exchange.test".into()];
    Venue::with(builder(1, 1).start(), control)
}

#[test]
fn no_web_page_changes_anything() {
    let venue = guarded(None);
    for header in [
        "Origin: http://page.test",
        "Origin: null",
        &format!("Origin: http://{}", venue.address),
        "Sec-Fetch-Site: cross-site",
        "Sec-Fetch-Site: same-origin",
        "Sec-Fetch-Site: none",
        "Referer: http://page.test/form",
    ] {
        venue.assert_changes_refused(header, "403", header.split(':').next().unwrap());
    }
    let status = |line, header| venue.call((line, ""), header)[9..12].to_owned();
    assert_eq!(status("OPTIONS /halt", "Origin: http://page.test"), "403");
    assert_eq!(status("GET /series", "Sec-Fetch-Site: cross-site"), "403");
    assert_eq!(status("GET /series", "Sec-Fetch-Site: none"), "200");
    // This is what curl -d sends.
    venue.assert_changes_made("Host: localhost\r\nContent-Type: application/x-www-form-urlencoded");
}

#[test]
fn a_get_changes_nothing_whatever_its_body() {
    let venue = guarded(None);
    let state = || ["/series", "/classes", "/settings/C0"].map(|path| venue.get(path));
    let before = state();
    for (line, body) in CHANGES {
        let path = line.split_once(' ').unwrap().1;
        let reads = matches!(path, "/series" | "/settings/C0");
        for method in ["GET", "HEAD"] {
            let answer = venue.call((&format!("{method} {path}"), body), "Host: localhost");
            assert_eq!(&answer[9..12], if reads { "200" } else { "405" }, "{path}");
        }
    }
    assert_eq!(state(), before);
}

#[test]
fn a_name_that_is_not_the_listeners_can_neither_read_nor_change() {
    let venue = guarded(None);
    let read = |host: &str| venue.call(("GET /series", ""), &format!("Host: {host}"));
    for host in [
        "page.test:9302",
        "localhost.page.test",
        "127.0.0.1.page.test:80",
        "[page.test]",
        "localhost\r\nHost: page.test",
    ] {
        venue.assert_changes_refused(&format!("Host: {host}"), "403", "admin_hosts");
        assert!(read(host).starts_with("HTTP/1.1 403"), "{host}");
    }
    for host in
        ["LocalHost:1", "localhost.", "127.0.0.1", "[::1]:9302", "[::1]", "exchange.test:80"]
    {
        assert!(read(host).starts_with("HTTP/1.1 200"), "{host}");
    }
}

#[test]
fn a_configured_token_is_needed_on_loopback_too() {
    let venue = guarded(Some(TOKEN));
    venue.assert_changes_refused("Host: localhost", "401", "WWW-Authenticate: Bearer");
    for given in [
        "Bearer".into(),
        TOKEN.into(),
        format!("Basic {TOKEN}"),
        format!("Bearer {}", &TOKEN[..15]),
        format!("Bearer {TOKEN}0"),
        format!("Bearer {}", TOKEN.to_uppercase()),
    ] {
        venue.assert_changes_refused(&format!("Authorization: {given}"), "401", "admin token");
    }
    let bearer = format!("authorization: bearer {TOKEN}");
    venue.assert_changes_refused(&format!("{bearer}\r\nOrigin: null"), "403", "Origin");
    venue.assert_changes_made(&format!("{bearer}\r\nHost: proxy.test"));
}
