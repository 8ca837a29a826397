//! The CPU time that the kernel has given a server in this process.

use std::path::PathBuf;
use std::time::Duration;
use std::{fs, thread};

use rustix::thread::{Pid, sched_getaffinity, sched_setaffinity};
use strikebook_net::client::http;
use strikebook_net::server::Server;

use crate::row::Outcome;

/// The folders of the threads whose names start in one of these ways.
fn threads(starts: &[&str]) -> Outcome<Vec<PathBuf>> {
    let mut found = Vec::new();
    for task in fs::read_dir("/proc/self/task")? {
        let task = task?.path();
        let name = fs::read_to_string(task.join("comm")).unwrap_or_default();
        found.extend(starts.iter().any(|start| name.starts_with(start)).then_some(task));
    }
    Ok(found)
}

fn threads_ns(starts: &[&str]) -> Outcome<u64> {
    let mut total = 0;
    for task in threads(starts)? {
        let figures = fs::read_to_string(task.join("schedstat"))?;
        total += figures.split(' ').next().unwrap_or_default().parse::<u64>()?;
    }
    Ok(total)
}

/// Keeps the PITCH thread off the client's CPU. While it held up the client there, the server's
/// other threads would poll, and that would count as work.
pub fn keep_pitch_off(client: usize) -> Outcome<()> {
    for task in threads(&["pitch"])? {
        let id = task.file_name().and_then(|name| Pid::from_raw(name.to_str()?.parse().ok()?));
        let mut cpus = sched_getaffinity(id)?;
        if cpus.count() > 1 {
            cpus.unset(client);
        }
        sched_setaffinity(id, &cpus)?;
    }
    Ok(())
}

/// That of its PITCH thread, once that has caught up.
pub fn settled_pitch_ns() -> Outcome<u64> {
    const LOOK: Duration = Duration::from_millis(3);
    let (mut earlier, mut pitch) = (0, threads_ns(&["pitch"])?);
    while pitch - earlier > LOOK.as_nanos() as u64 / 20 {
        thread::sleep(LOOK);
        (earlier, pitch) = (pitch, threads_ns(&["pitch"])?);
    }
    Ok(pitch)
}

/// The same, with that of its network threads and its shards.
pub fn settled_server_ns() -> Outcome<u64> {
    let pitch = settled_pitch_ns()?;
    match threads_ns(&["net-", "shard-"])? {
        0 => Err("the kernel gives no CPU time for the server".into()),
        others => Ok(others + pitch),
    }
}

/// Their own count of the time in which the network threads and the shards had work.
pub fn busy_ns(server: &Server) -> Outcome<f64> {
    Ok(1e9
        * (total(server, "net_busy_seconds_total")? + total(server, "shard_busy_seconds_total")?))
}

/// The sum of a metric over its labels.
pub fn total(server: &Server, name: &str) -> Outcome<f64> {
    let page = http::get(server.addresses().admin, "/metrics", Duration::from_secs(30))?.body;
    let lines = page.lines().filter(|line| line.starts_with(&format!("strikebook_{name}")));
    let values = lines.filter_map(|line| line.rsplit(' ').next()?.parse::<f64>().ok());
    Ok(values.reduce(|sum, value| sum + value).ok_or(format!("there is no metric {name}"))?)
}
