//! A primary and its standbys, on three real NATS servers.

use std::env;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;
use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, ClientError, FeedClient, http};
use strikebook_replication::cluster::Cluster;
use strikebook_shards::{Capacity, ClassId, NewOrder, Price, SeriesId, Side, TimeInForce};

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Finished, Folder, command, finish, say_skipped};
use crate::trading::{
    ORDERS, Trader, assert_as_if_unbroken, books, small_exchange, trade_during, traders,
};

const LOG: &str = "strikebook";

struct Site {
    cluster: Cluster,
    config: String,
    traders: [Trader; 3],
    random: Xoshiro256PlusPlus,
    folder: Folder,
    _turn: MutexGuard<'static, ()>,
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE);
        sleep(Duration::from_millis(10));
    }
}

/// A session that has a class to itself.
fn log_in(server: &Serving) -> Result<BoeClient, ClientError> {
    let mut client = BoeClient::connect(server.address("boe"), PATIENCE)?;
    client.login("ORDR", "0003", "DEMO").map(|_| client)
}

fn order(time_in_force: TimeInForce) -> NewOrder {
    let mut order = NewOrder::limit(
        1,
        Capacity::Customer,
        Side::Buy,
        1,
        SeriesId::new(ClassId(3), 0),
        Price::from_cents(7),
    );
    order.terms.time_in_force = time_in_force;
    order
}

fn is_acknowledged(client: &mut BoeClient) -> bool {
    client.receive_if(|it| matches!(it, FromExchange::OrderAcknowledgment(_))).is_ok()
}

fn await_orders(server: &Serving) {
    eventually(|| {
        log_in(server).is_ok_and(|mut it| {
            it.order(&order(TimeInForce::Ioc)).is_ok() && is_acknowledged(&mut it)
        })
    });
}

fn get(server: &Serving, path: &str) -> http::Response {
    http::get(server.address("admin"), path, PATIENCE).unwrap()
}

fn take_over(standby: &Serving) {
    let answer = http::post(standby.address("admin"), "/takeover", "", PATIENCE).unwrap();
    assert_eq!((answer.status, answer.body.trim()), (200, r#"{"role":"primary"}"#));
}

impl Site {
    /// One cluster runs at a time.
    fn new() -> Option<Self> {
        static TURN: Mutex<()> = Mutex::new(());
        if !Cluster::is_installed() {
            assert!(env::var_os("STRIKEBOOK_NEED_NATS").is_none(), "nats-server is not installed");
            say_skipped("nats-server is not installed");
            return None;
        }
        let (_turn, folder) = (TURN.lock().unwrap_or_else(PoisonError::into_inner), Folder::new());
        let config = folder
            .file("config.toml", small_exchange(ORDERS, "[journal]\nsnapshot_bytes = 65_536"));
        let cluster = Cluster::start(folder.path("nats").as_ref()).unwrap();
        Some(Self {
            cluster,
            config,
            traders: traders(),
            random: Xoshiro256PlusPlus::seed_from_u64(1),
            folder,
            _turn,
        })
    }

    fn command(&self, more: &[&str]) -> std::process::Command {
        let mut command = command(SERVE);
        command
            .args([
                "--config",
                &self.config,
                "--shards",
                "2",
                "--durability",
                "replicated",
                "--nats",
                &self.cluster.urls(),
            ])
            .args(more);
        command
    }

    fn start(&self, more: &[&str]) -> Serving {
        Serving::spawn(&mut self.command(more))
    }

    /// Does something at a random moment under load.
    fn under_load<T>(
        &mut self,
        server: std::net::SocketAddr,
        fault: impl FnOnce(&mut Cluster) -> T,
    ) -> T {
        let pause = Duration::from_millis(self.random.random_range(100..400));
        trade_during(&mut self.traders, server, || {
            sleep(pause);
            fault(&mut self.cluster)
        })
    }

    fn check(mut self, last: &Serving) {
        for trader in &mut self.traders {
            let taken = trader.taken;
            trader.trade(last.address("boe"), |now| now < taken + 100).unwrap();
        }
        assert_as_if_unbroken(&mut self.traders, last, &self.config);
        assert_eq!(last.get("/book/DDD270115C00010000")["bids"], json!([]));
        println!("{} requests", self.traders.iter().map(|it| it.taken).sum::<u32>());
    }
}

fn assert_deposed(ended: Finished) {
    ended.failed(1, &["another server has taken over"]);
}

fn kill_primaries(rounds: usize) {
    let Some(mut site) = Site::new() else { return };
    let (mut primary, mut times) = (site.start(&[]), Vec::new());
    for _ in 0..rounds {
        let standby = site.start(&["--standby"]);
        let killed = site
            .under_load(primary.address("boe"), |_| (Instant::now(), primary.stop(Signal::KILL)).0);
        await_orders(&standby);
        times.push(killed.elapsed());
        primary = standby;
    }
    times.sort();
    println!("from each kill to an acknowledgement: {times:.2?}");
    assert!(times[rounds / 2] < Duration::from_secs(10));
    site.check(&primary);
}

fn kill_leaders(rounds: usize) {
    let Some(mut site) = Site::new() else { return };
    let (primary, standby) =
        (site.start(&[]), site.start(&["--standby", "--takeover-after", "3s"]));
    for round in 0..rounds {
        let leader = site.cluster.leader(LOG, round % 2).unwrap();
        site.under_load(primary.address("boe"), |cluster| cluster.kill(leader));
        await_orders(&primary);
        site.under_load(primary.address("boe"), |cluster| cluster.start_node(leader).unwrap());
        site.cluster.leader(LOG, 1 - round % 2).unwrap();
    }
    eventually(|| get(&standby, "/health").status == 200);
    assert_eq!(standby.get("/health")["role"], "standby");
    // A server that has seen none of it must find all of it.
    drop((standby, primary));
    let last = site.start(&[]);
    site.check(&last);
}

fn suspend_primaries(rounds: usize) {
    let Some(mut site) = Site::new() else { return };
    let mut primary = site.start(&[]);
    for _ in 0..rounds {
        let (standby, mut stale) = (site.start(&["--standby"]), log_in(&primary).unwrap());
        let ended = site.under_load(primary.address("boe"), |_| {
            primary.signal(Signal::STOP);
            await_orders(&standby);
            stale.order(&order(TimeInForce::Day)).unwrap();
            primary.stop(Signal::CONT)
        });
        assert_deposed(ended);
        assert!(!is_acknowledged(&mut stale));
        primary = standby;
    }
    site.check(&primary);
}

#[test]
fn a_standby_takes_over_from_a_killed_primary() {
    kill_primaries(1);
}

#[test]
fn a_killed_stream_leader_loses_nothing_and_causes_no_takeover() {
    kill_leaders(1);
}

#[test]
fn a_primary_that_wakes_after_a_takeover_acknowledges_nothing() {
    suspend_primaries(1);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn twenty_killed_primaries() {
    kill_primaries(20);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn twenty_killed_leaders() {
    kill_leaders(20);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn twenty_suspended_primaries() {
    suspend_primaries(20);
}

#[test]
fn with_no_quorum_answers_wait_and_health_says_why() {
    let Some(mut site) = Site::new() else { return };
    let primary = site.start(&[]);
    site.under_load(primary.address("boe"), |_| {});
    let mut client = log_in(&primary).unwrap();
    [1, 2].into_iter().for_each(|node| site.cluster.kill(node));
    client.order(&order(TimeInForce::Ioc)).unwrap();
    client.set_timeout(Duration::from_secs(1));
    assert!(!is_acknowledged(&mut client) && client.heartbeat().is_ok());
    let health = get(&primary, "/health");
    assert!(
        health.status == 503
            && health.body.contains("no quorum has answered")
            && health.body.contains("\"no-quorum\""),
        "{}",
        health.body
    );
    site.cluster.start_node(1).unwrap();
    eventually(|| client.heartbeat().is_ok() && is_acknowledged(&mut client));
    eventually(|| get(&primary, "/health").status == 200);
    site.check(&primary);
}

#[test]
fn standbys_follow_from_snapshots_refuse_logins_and_take_over_when_asked() {
    let Some(mut site) = Site::new() else { return };
    let patient = ["--standby", "--takeover-after", "never"];
    let (lagging, primary) = (site.start(&patient), site.start(&[]));
    finish(&mut site.command(&[])).failed(2, &["has a primary: add --standby"]);
    finish(&mut site.command(&["--standby", "--units", "1", "--nats-name", LOG]))
        .failed(2, &["must still be hosted"]);
    finish(command(SERVE).args(["--nats", &site.cluster.urls()])).failed(2, &["needs --shards 2"]);
    let small = site.folder.file("small.toml", small_exchange(16, ""));
    let arguments =
        ["--config", &small, "--shards", "2", "--standby", "--nats", &site.cluster.urls()];
    finish(command(SERVE).args(arguments))
        .failed(2, &["capacity orders is 50000, and this one's only 16"]);
    assert!(matches!(log_in(&lagging), Err(ClientError::Refused { status: 'D', .. })));
    let refusal = FeedClient::connect(lagging.address("feed"), PATIENCE)
        .unwrap()
        .login("FEED", "0001", "DEMO");
    assert!(refusal.unwrap_err().to_string().contains("this is a standby"));
    assert_eq!((&lagging.ready["role"], get(&lagging, "/series").status), (&json!("standby"), 409));

    lagging.signal(Signal::STOP);
    site.under_load(primary.address("boe"), |cluster| {
        eventually(|| cluster.first_message(LOG, 1).unwrap() > 100)
    });
    lagging.signal(Signal::CONT);
    let new = site.start(&patient);
    for standby in [&lagging, &new] {
        eventually(|| {
            get(standby, "/metrics")
                .body
                .contains("strikebook_standby_lag_messages{shard=\"1\"} 0\n")
                && get(standby, "/book/AAA270115C00010000").status == 200
                && books(standby) == books(&primary)
        });
    }
    let ended = site.under_load(primary.address("boe"), |_| {
        take_over(&new);
        primary.stop(Signal::CONT)
    });
    assert_deposed(ended);
    site.under_load(new.address("boe"), |_| {});
    assert!(new.stop(Signal::TERM).succeeded().stderr.contains("catching up from a snapshot"));
    take_over(&lagging);
    take_over(&lagging);
    site.start(&patient).stop(Signal::TERM).succeeded();
    site.check(&lagging);
}

#[test]
fn a_trimmed_log_outlasts_a_kill_of_every_node() {
    let Some(mut site) = Site::new() else { return };
    let primary = site.start(&[]);
    site.under_load(primary.address("boe"), |cluster| {
        eventually(|| cluster.first_message(LOG, 0).unwrap() > 1);
        primary.stop(Signal::KILL)
    });
    (0..3).for_each(|node| site.cluster.kill(node));
    (0..3).for_each(|node| site.cluster.start_node(node).unwrap());
    let last = site.start(&[]);
    site.check(&last);
}

#[test]
fn a_node_that_hangs_holds_up_no_standby() {
    let Some(mut site) = Site::new() else { return };
    let (primary, standby) =
        (site.start(&[]), site.start(&["--standby", "--takeover-after", "3s"]));
    let leaders = [0, 1].map(|shard| site.cluster.leader(LOG, shard).unwrap());
    let node = (0..3).find(|it| !leaders.contains(it)).and_then(|it| site.cluster.process(it));
    site.under_load(primary.address("boe"), |_| {
        kill_process(Pid::from_raw(node.unwrap() as i32).unwrap(), Signal::STOP).unwrap();
        sleep(Duration::from_secs(4));
    });
    site.under_load(primary.address("boe"), |_| {});
    assert_eq!(get(&primary, "/health").status, 200);
    primary.stop(Signal::KILL);
    await_orders(&standby);
    site.check(&standby);
}

#[test]
fn of_two_standbys_one_takes_over() {
    let Some(mut site) = Site::new() else { return };
    let (primary, standbys) = (site.start(&[]), [0, 1].map(|_| site.start(&["--standby"])));
    site.under_load(primary.address("boe"), |_| primary.stop(Signal::KILL));
    let primaries = || standbys.iter().filter(|it| log_in(it).is_ok()).collect::<Vec<_>>();
    eventually(|| !primaries().is_empty());
    sleep(Duration::from_millis(1_500));
    let [winner] = primaries()[..] else { panic!("there is not one primary") };
    site.check(winner);
}

#[test]
fn flags_that_do_not_fit_are_refused_and_no_password_is_shown() {
    let serve = |more: &[&str]| finish(command(SERVE).args(["--series", "4"]).args(more));
    serve(&["--durability", "replicated"]).failed(2, &["needs --nats"]);
    serve(&["--standby"]).failed(2, &["--nats"]);
    serve(&["--nats", "127.0.0.1:1", "--durability", "sync"]).failed(2, &["--nats is for"]);
    serve(&["--nats", "127.0.0.1:1", "--nats-name", "a.b"]).failed(2, &["a log's name"]);
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for (url, code, cause) in [
        (format!("nats://me:secret@{closed}"), 1, "cannot be reached"),
        (format!("ftp://me:secret@{closed}"), 2, "URL number 1"),
    ] {
        assert!(!serve(&["--nats", &url]).failed(code, &[cause]).stderr.contains("secret"));
    }
}
