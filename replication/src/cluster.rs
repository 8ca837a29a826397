//! The cluster of the script `replication/cluster`, for tests and benchmarks.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io};

use crate::member::persist;
use crate::nats::Nats;
use crate::{Error, Settings};

/// Three NATS servers on free loopback ports. Dropping it kills them.
pub struct Cluster {
    folder: PathBuf,
    port: u16,
    nodes: [Option<Child>; 3],
}

impl Cluster {
    /// Whether there is a `nats-server` for it.
    pub fn is_installed() -> bool {
        let path = env::var_os("PATH").unwrap_or_default();
        env::split_paths(&path)
            .chain(["/usr/sbin".into()])
            .any(|it| it.join("nats-server").exists())
    }

    /// Returns once its nodes take connections.
    pub fn start(folder: &Path) -> io::Result<Self> {
        // The system hands out none of these ports by itself.
        let tries =
            (0..100).filter_map(|_| Some(20_000 + 6 * (getrandom::u32().ok()? % 2_000) as u16));
        let is_free = |&first: &u16| {
            (first..first + 6).all(|port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).is_ok())
        };
        let port = tries.into_iter().find(is_free).ok_or(io::ErrorKind::AddrInUse)?;
        let mut cluster = Self { folder: folder.into(), port, nodes: Default::default() };
        (0..3).try_for_each(|node| cluster.start_node(node)).map(|()| cluster)
    }

    /// The value for `--nats`.
    pub fn urls(&self) -> String {
        [0, 1, 2].map(|node| format!("nats://127.0.0.1:{}", self.port + node)).join(",")
    }

    /// Starts a node that is not running, on the files that it had.
    pub fn start_node(&mut self, node: usize) -> io::Result<()> {
        let mut command = Command::new("bash");
        command.args(["-c", include_str!("../cluster"), "cluster"]).arg(&self.folder);
        self.nodes[node] = Some(
            command.args([self.port.to_string(), node.to_string()]).stdin(Stdio::null()).spawn()?,
        );
        let (address, began) = ((Ipv4Addr::LOCALHOST, self.port + node as u16), Instant::now());
        loop {
            match std::net::TcpStream::connect(address) {
                Err(_) if began.elapsed() < Duration::from_secs(30) => {
                    std::thread::sleep(Duration::from_millis(20))
                }
                connected => return connected.map(drop),
            }
        }
    }

    /// Kills a node, as `kill -9` does.
    pub fn kill(&mut self, node: usize) {
        if let Some(mut child) = self.nodes[node].take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }

    /// The process of a node that is running.
    pub fn process(&self, node: usize) -> Option<u32> {
        self.nodes[node].as_ref().map(Child::id)
    }

    /// The settings of a log on it that has one shard.
    pub fn settings(&self, name: &str) -> Result<Settings, Error> {
        let snapshot_bytes = strikebook_shards::DataFolder::SNAPSHOT_BYTES;
        Ok(Settings { servers: self.urls().parse()?, name: name.into(), shards: 1, snapshot_bytes })
    }

    /// The node that leads a shard's stream, once every replica is up to date.
    pub fn leader(&self, name: &str, shard: usize) -> Result<usize, Error> {
        let nats = Nats::connect(&self.settings(name)?)?;
        let topic = nats.topic(shard)?;
        persist(&nats, || {
            let whole = nats.replicas(&topic).filter(|it| it.replicas.iter().all(|it| it.current));
            let leader = whole.and_then(|it| it.leader?.strip_prefix("node-")?.parse().ok());
            leader.ok_or(Error::Nats {
                action: format!("name the leader of {}", topic.name),
                cause: "a replica is behind".into(),
            })
        })
    }

    /// The number of the first message that a shard's stream still has.
    pub fn first_message(&self, name: &str, shard: usize) -> Result<u64, Error> {
        let nats = Nats::connect(&self.settings(name)?)?;
        persist(&nats, || Ok(*nats.extent(&nats.topic(shard)?)?.start()))
    }

    /// The times of so many publishes of 256 bytes, one after another, to a stream like a log's.
    pub fn bare_publishes(&self, count: usize, gap: Duration) -> Result<Vec<Duration>, Error> {
        let nats = Nats::connect(&self.settings("bare")?)?;
        let (topic, message) = (nats.topic(0)?, bytes::Bytes::from_static(&[1; 256]));
        persist(&nats, || {
            nats.create(&topic, "").and_then(|_| nats.publish(&topic.subject, message.clone()))
        })?;
        let time = |_| {
            std::thread::sleep(gap);
            let began = Instant::now();
            nats.publish(&topic.subject, message.clone()).map(|_| began.elapsed())
        };
        (0..count).map(time).collect()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        (0..3).for_each(|node| self.kill(node));
    }
}
