//! `strikebook decode`.

use std::fs::File;

use etherparse::PacketBuilder;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};
use strikebook_net::boe::{self, Message, padded};
use strikebook_net::pitch;
use zerocopy::IntoBytes;

use crate::support::{Folder, command, finish, real_data, strikebook};

const SECONDS: u32 = 1_800_000_000;

fn tcp(sequence: u32, payload: &[u8]) -> Vec<u8> {
    let ip = PacketBuilder::ethernet2([0; 6], [0; 6]).ipv4([192, 0, 2, 1], [192, 0, 2, 2], 9);
    let mut frame = Vec::new();
    ip.tcp(50_000, 9_300, sequence, 1_000).write(&mut frame, payload).unwrap();
    frame
}

fn udp(payload: &[u8]) -> Vec<u8> {
    let ip = PacketBuilder::ethernet2([0; 6], [0; 6]).ipv4([192, 0, 2, 2], [224, 0, 0, 200], 1);
    let mut frame = Vec::new();
    ip.udp(1, 30_001).write(&mut frame, payload).unwrap();
    frame
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pcap(frames: &[Vec<u8>]) -> Vec<u8> {
    let record = |frame: &Vec<u8>| {
        [words(&[SECONDS, 5, frame.len() as u32, frame.len() as u32]), frame.clone()].concat()
    };
    words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, 1])
        .into_iter()
        .chain(frames.iter().flat_map(record))
        .collect()
}

fn pcapng(frames: &[Vec<u8>]) -> Vec<u8> {
    let block = |kind: u32, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [words(&[kind, length]), body, words(&[length])].concat()
    };
    let time = u64::from(SECONDS) * 1_000_000 + 5;
    let packet = |frame: &Vec<u8>| {
        let size = frame.len() as u32;
        block(
            6,
            [words(&[0, (time >> 32) as u32, time as u32, size, size]), frame.clone()].concat(),
        )
    };
    let start = [
        block(0x0A0D_0D0A, words(&[0x1A2B_3C4D, 1, u32::MAX, u32::MAX])),
        block(1, words(&[1, 65_535])),
    ];
    start.concat().into_iter().chain(frames.iter().flat_map(packet)).collect()
}

/// A login and an order, in segments that are out of order and repeated, and then a datagram.
fn frames() -> Vec<Vec<u8>> {
    let login = boe::LoginRequest {
        session_id: padded("ORDR"),
        password: padded("hush"),
        ..Message::new()
    };
    let order = boe::NewOrderShort {
        cl_ord_id: *b"a b\x1b[2J\0\0\0\0\0\0\0\0\0\0\0\0\0",
        side: b'1',
        order_qty: 5.into(),
        price: 10_500.into(),
        ..Message::new()
    };
    let stream = [login.as_bytes(), order.as_bytes()].concat();
    let add = pitch::AddOrderShort {
        order_id: 9.into(),
        side: b'B',
        quantity: 5.into(),
        symbol: *b"00000A",
        price: 105.into(),
        ..Message::new()
    };
    let delete = pitch::DeleteOrder { order_id: 9.into(), ..Message::new() };
    let body = [add.as_bytes(), delete.as_bytes()].concat();
    let datagram = [&[8 + body.len() as u8, 0, 2, 3, 41, 0, 0, 0], &body[..]].concat();
    let segment = |from: usize, to: usize| tcp(from as u32, &stream[from..to]);
    vec![segment(0, 3), segment(50, stream.len()), segment(3, 40), segment(20, 50), udp(&datagram)]
}

fn messages(arguments: &[&str]) -> Vec<Value> {
    let printed = strikebook(["decode", "--json"].iter().chain(arguments)).succeeded().stdout;
    serde_json::from_str::<Value>(&printed).unwrap()["messages"].as_array().unwrap().clone()
}

#[test]
fn both_formats_give_each_message_once_with_its_fields() {
    let folder = Folder::new();
    let [old, new] = [("a.pcap", pcap(&frames())), ("a.pcapng", pcapng(&frames()))]
        .map(|(name, bytes)| folder.file(name, bytes));
    let found = messages(&[&old]);
    assert_eq!(found, messages(&[&new]));
    let heads: Vec<_> = found
        .iter()
        .map(|it| json!([it["protocol"], it["unit"], it["sequence"], it["message"]]))
        .collect();
    let expected = json!([
        ["BOE", 0, 0, "LoginRequest"],
        ["BOE", 0, 0, "NewOrderShort"],
        ["PITCH", 3, 41, "AddOrderShort"],
        ["PITCH", 3, 42, "DeleteOrder"]
    ]);
    assert_eq!(json!(heads), expected);
    assert_eq!([&found[1]["fields"]["price"], &found[2]["fields"]["price"]], ["1.05"; 2]);

    let run = finish(command(["decode", "-"]).stdin(File::open(new).unwrap())).succeeded();
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!((lines.len(), &*run.stderr), (4, ""));
    assert!(lines[0].contains("password=(hidden)") && !run.stdout.contains("hush"));
    assert!(lines[1].contains(r#"cl_ord_id="a b\u{1b}[2J""#), "{}", lines[1]);
    let last = "2027-01-15T08:00:00.000005Z 192.0.2.2:1 > 224.0.0.200:30001 PITCH unit=3 seq=42 DeleteOrder time_offset=0 order_id=9";
    assert_eq!(lines[3], last);
}

#[test]
fn a_packet_may_hold_several_datagrams() {
    let delete = pitch::DeleteOrder::new();
    let datagram = |sequence| [&[22, 0, 1, 3, sequence, 0, 0, 0], delete.as_bytes()].concat();
    let file = pcap(&[udp(&[datagram(7), datagram(8)].concat())]);
    let found = messages(&[&Folder::new().file("a.pcap", file)]);
    assert_eq!(found.iter().map(|it| &it["sequence"]).collect::<Vec<_>>(), [7, 8]);
}

#[test]
fn what_cannot_be_read_is_named_and_the_rest_is_printed() {
    let (folder, whole) = (Folder::new(), pcap(&frames()));
    let decode = |bytes: &[u8]| strikebook(["decode", &folder.file("x", bytes)]);
    decode(b"").failed(2, &["not a pcap or pcapng"]);
    decode(&pcap(&[udp(b"hello")]))
        .failed(2, &["1 UDP packet that is not PITCH", "no BOE or PITCH"]);
    let cut = decode(&whole[..whole.len() - 9]).failed(2, &["ends inside the block"]);
    assert_eq!(cut.stdout.lines().count(), 2);
    let holed = decode(&pcap(&[0, 2, 4].map(|it| frames().remove(it)))).succeeded();
    assert!(
        holed.stdout.lines().count() == 3 && holed.stderr.contains("8 bytes of TCP"),
        "{holed:?}"
    );
    strikebook(["decode", "no-such.pcap"]).failed(2, &["no-such.pcap"]);
}

#[test]
fn no_damage_to_a_capture_makes_it_panic() {
    let (folder, mut random) = (Folder::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for format in [pcap, pcapng].repeat(100) {
        let mut bytes = format(&frames());
        for _ in 0..random.random_range(1..8) {
            let place = random.random_range(0..bytes.len());
            bytes[place] = [0, 0xFF, random.random()][place % 3];
        }
        let run = strikebook(["decode", &folder.file("x", &bytes)]);
        assert!(matches!(run.code, Some(0 | 2)), "{run:?} from {bytes:?}");
    }
}

#[test]
fn real_frames_decode_to_the_message_that_each_is_named_after() {
    let names = "AuctionCancel AuctionNotification AuctionUpdate ComplexInstrumentDefinitionExpanded \
                 DeleteOrder ModifyOrderShort OrderExecuted SymbolMapping Time";
    for name in names.split(' ') {
        let Some(path) = real_data(&format!("packets/{name}Message.pcap")) else { continue };
        let found = messages(&["--complex", &path]);
        let is_it = |it: &Value| {
            it["message"].as_str().unwrap().contains(name.trim_end_matches("Expanded"))
        };
        assert!(found.iter().any(is_it), "{name}: {found:?}");
        assert!(found.iter().all(|it| it["unit"] == 33 && it["message"] != "Unknown"), "{found:?}");
    }
}
