//! `kill -9` at random moments.

use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustix::process::Signal;

use crate::serving::{SERVE, Serving};
use crate::support::{Folder, command, strikebook};
use crate::trading::{ORDERS, assert_as_if_unbroken, small_exchange, trade_during, traders};

const SMALL_FILES: &str =
    "[journal]\nsegment_bytes = 262_144\nsnapshot_bytes = 65_536\nhistory_bytes = 50_000_000";

fn is_writing_a_snapshot(data: &str) -> bool {
    fs::read_dir(data)
        .unwrap()
        .any(|it| it.unwrap().file_name().to_string_lossy().ends_with("snapshot.partial"))
}

fn await_snapshot(data: &str, longest: Duration) -> bool {
    let began = Instant::now();
    while !is_writing_a_snapshot(data) && began.elapsed() < longest {
        sleep(Duration::from_micros(50));
    }
    began.elapsed() < longest
}

/// Gives how many kills came during a snapshot, and how many during a recovery.
fn kill(rounds: u32) -> [u32; 2] {
    let (folder, mut random) = (Folder::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    // Orders pile up from round to round, and one shard must have room for those of two.
    let text = small_exchange(10 * ORDERS, SMALL_FILES);
    let (config, data) = (folder.file("config.toml", text), folder.path("data"));
    let (mut traders, mut start_up, [mut in_snapshots, mut in_recoveries]) =
        (traders(), Duration::ZERO, [0; 2]);
    for round in 0..rounds {
        let (durability, shards) =
            (["write", "sync"][random.random_range(0..2)], ["1", "2"][random.random_range(0..2)]);
        let arguments = [
            "--config",
            &config,
            "--data",
            &data,
            "--durability",
            durability,
            "--shards",
            shards,
            "--net-threads",
            shards,
        ];
        if round % 4 == 3 {
            let mut child = command(SERVE)
                .args(arguments)
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap();
            sleep(start_up.mul_f64(random.random()));
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            assert_eq!(output.status.code(), None, "{}", String::from_utf8_lossy(&output.stderr));
            in_recoveries += u32::from(output.stdout.is_empty());
            continue;
        }
        let began = Instant::now();
        let server = Serving::start(&arguments);
        start_up = began.elapsed();
        let ended = trade_during(&mut traders, server.address("boe"), || {
            sleep(Duration::from_micros(random.random_range(0..100_000)));
            // Snapshots grow rarer as they grow larger, but a stop always has one.
            if round % 4 == 1 && !await_snapshot(&data, Duration::from_millis(300)) {
                server.signal(Signal::TERM);
                await_snapshot(&data, Duration::from_secs(2));
            }
            server.stop(Signal::KILL)
        });
        assert!(matches!(ended.code, None | Some(0)), "{}", ended.stderr);
        in_snapshots += u32::from(is_writing_a_snapshot(&data));
    }
    let last = Serving::start(&["--config", &config, "--data", &data]);
    for trader in &mut traders {
        let taken = trader.taken;
        trader.trade(last.address("boe"), |now| now < taken + 100).unwrap();
    }
    assert_as_if_unbroken(&mut traders, &last, &config);
    last.stop(Signal::TERM).succeeded();
    strikebook(["replay", &data]).succeeded();
    let requests: u32 = traders.iter().map(|it| it.taken).sum();
    println!(
        "{rounds} kills over {requests} requests: {in_snapshots} in a snapshot, and {in_recoveries} in a recovery"
    );
    [in_snapshots, in_recoveries]
}

#[test]
fn killed_servers_give_the_reports_and_books_of_one_that_never_stopped() {
    kill(12);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn so_do_two_hundred() {
    let kills = kill(200);
    assert!(kills.iter().all(|&count| count >= 5), "{kills:?}");
}
