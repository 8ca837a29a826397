//! The CPU time that the kernel has given a server in this process.

use std::time::Duration;
use std::{fs, thread};

use crate::row::Outcome;

/// The nanoseconds of the threads whose names start in one of these ways.
fn threads_ns(starts: &[&str]) -> Outcome<u64> {
    let mut total = 0;
    for task in fs::read_dir("/proc/self/task")? {
        let task = task?.path();
        let name = fs::read_to_string(task.join("comm")).unwrap_or_default();
        if starts.iter().any(|start| name.starts_with(start)) {
            let figures = fs::read_to_string(task.join("schedstat"))?;
            total += figures.split(' ').next().unwrap_or_default().parse::<u64>()?;
        }
    }
    Ok(total)
}

/// That of its network threads, its shards and its PITCH thread, once the last has caught up.
pub fn settled_server_ns() -> Outcome<u64> {
    const LOOK: Duration = Duration::from_millis(3);
    let (mut earlier, mut pitch) = (0, threads_ns(&["pitch"])?);
    while pitch - earlier > LOOK.as_nanos() as u64 / 20 {
        thread::sleep(LOOK);
        (earlier, pitch) = (pitch, threads_ns(&["pitch"])?);
    }
    match threads_ns(&["net-", "shard-"])? {
        0 => Err("the kernel gives no CPU time for the server".into()),
        others => Ok(others + pitch),
    }
}
