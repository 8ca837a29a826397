//! The blocking clients, against scripted servers on loopback.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use strikebook_net::boe::{self, FromExchange, Group, Message, UnitPair, padded};
use strikebook_net::client::{BoeClient, ClientError, FeedClient, http};
use strikebook_net::feed;
use strikebook_shards::{AwayPrice, BestPrices, Cancel, ClassId, SeriesId};
use zerocopy::{FromBytes, IntoBytes};

const PATIENCE: Duration = Duration::from_secs(20);

fn serve(script: impl FnOnce(TcpStream) + Send + 'static) -> (SocketAddr, JoinHandle<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    (address, thread::spawn(move || script(listener.accept().unwrap().0)))
}

fn take<M: FromBytes>(stream: &mut TcpStream) -> M {
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut bytes = vec![0; size_of::<M>()];
    stream.read_exact(&mut bytes).unwrap();
    M::read_from_bytes(&bytes).unwrap()
}

#[test]
fn a_boe_client_numbers_on_from_its_login_and_hands_over_unread_bytes() {
    let unit = UnitPair { unit_number: 1, unit_sequence: 9.into() };
    let (address, server) = serve(move |mut stream| {
        let login: boe::LoginRequest = take(&mut stream);
        assert_eq!((&login.session_id, login.password), (b"ORDR", padded("DEMO")));
        let (login_response_status, client_sequence) = (b'A', 41.into());
        let response =
            boe::LoginResponse { login_response_status, client_sequence, ..Group::with_entries(1) };
        let (heartbeat, complete) = (boe::ServerHeartbeat::new(), boe::ReplayComplete::new());
        let parts = [
            response.as_bytes(),
            unit.as_bytes(),
            heartbeat.as_bytes(),
            complete.as_bytes(),
            &[0xB0],
        ];
        stream.write_all(&parts.concat()).unwrap();
        assert_eq!(take::<boe::CancelOrder>(&mut stream).header.sequence_number.get(), 42);
    });
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    assert_eq!(client.login("ORDR", "0001", "DEMO").unwrap(), [unit]);
    client.cancel(&Cancel::new(1)).unwrap();
    assert!(matches!(client.receive(), Err(ClientError::Closed)));
    let (_, unread, encoder) = client.into_parts();
    assert_eq!((unread, encoder.last_sequence), (vec![0xB0], 42));
    server.join().unwrap();
}

#[test]
fn a_refused_login_gives_its_cause_as_plain_text() {
    let (address, server) = serve(|mut stream| {
        take::<boe::LoginRequest>(&mut stream);
        let mut response = boe::LoginResponse { login_response_status: b'N', ..Message::new() };
        response.login_response_text[..5].copy_from_slice(b"no\x1b[H");
        stream.write_all(response.as_bytes()).unwrap();
    });
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    let mut refusal = |password| client.login("ORDR", "0001", password).unwrap_err().to_string();
    assert_eq!(refusal("elevenchars"), "the password is longer than 10 characters");
    assert_eq!(refusal("wrong"), "the exchange refused with status 'N': no?[H");
    server.join().unwrap();
}

#[test]
fn a_time_out_in_the_middle_of_a_message_loses_nothing() {
    let (address, server) = serve(|mut stream| {
        let complete = boe::ReplayComplete::new();
        stream.write_all(&complete.as_bytes()[..7]).unwrap();
        take::<boe::ClientHeartbeat>(&mut stream);
        stream.write_all(&complete.as_bytes()[7..]).unwrap();
    });
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    client.set_timeout(Duration::from_millis(50));
    assert!(matches!(client.receive(), Err(ClientError::TimedOut)));
    client.set_timeout(PATIENCE);
    client.heartbeat().unwrap();
    assert!(matches!(client.receive(), Ok(FromExchange::ReplayComplete(_))));
    server.join().unwrap();
}

#[test]
fn a_feed_client_batches_prices_and_waits_for_its_own_sync() {
    let (address, server) = serve(|mut stream| {
        take::<feed::Login>(&mut stream);
        let accepted = feed::LoginResponse { status: b'A', ..Message::new() };
        stream.write_all(accepted.as_bytes()).unwrap();
        for count in [255, 45] {
            assert_eq!(take::<feed::Prices>(&mut stream), Group::with_entries(count));
            stream.read_exact(&mut vec![0; usize::from(count) * 22]).unwrap();
        }
        let token = take::<feed::Sync>(&mut stream).token;
        for (token, refused) in [(token + 9, 1.into()), (token, 2.into())] {
            stream.write_all(feed::Synced { token, refused, ..Message::new() }.as_bytes()).unwrap();
        }
        take::<feed::Sync>(&mut stream);
        stream
            .write_all(feed::Logout { text: padded("bye"), ..Message::new() }.as_bytes())
            .unwrap();
    });
    let mut client = FeedClient::connect(address, PATIENCE).unwrap();
    client.login("FEED", "0001", "DEMO").unwrap();
    client.prices(&[AwayPrice::new(SeriesId::new(ClassId(0), 0), BestPrices::NONE); 300]).unwrap();
    assert_eq!(client.sync().unwrap(), 2);
    assert_eq!(client.sync().unwrap_err().to_string(), "the exchange ended the session: bye");
    server.join().unwrap();
}

#[test]
fn an_http_answer_must_be_whole() {
    let call = |answer: &'static str| {
        let (address, server) = serve(move |mut stream| {
            take::<[u8; 4]>(&mut stream);
            stream.write_all(answer.as_bytes()).unwrap();
        });
        let result = http::send(address, b"ask\n", PATIENCE);
        server.join().unwrap();
        result.map(|response| (response.status, response.body)).map_err(|error| error.to_string())
    };
    assert_eq!(call("HTTP/1.1 404 X\r\ncontent-length: 2\r\n\r\n{}"), Ok((404, "{}".into())));
    let cut = call("HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n{}");
    assert_eq!(cut, Err("the exchange closed the connection".into()));
    assert_eq!(
        call("SSH-2.0\r\n"),
        Err("unexpected answer from the exchange: it is not HTTP".into())
    );
}
