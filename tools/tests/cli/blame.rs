//! One thread of a real run is stopped from outside, as a debugger would, and must get the blame.

use std::fs;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::ptrace;
use nix::sys::wait::{WaitPidFlag, waitpid};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::serving::{PATIENCE, Serving};
use crate::support::{Folder, command};

/// Far longer than a busy machine's own stalls, and well within every time limit.
const STALL: Duration = Duration::from_millis(1_200);
const MARKET: [&str; 4] = ["--classes", "5", "--series", "200"];
/// Quotes a second: enough to fill the rings during a stall, and so few that every thread sleeps.
const BUSY: &str = "20000";
const QUIET: &str = "1000";

/// A traced `load` in its measured time. Dropping it kills it.
struct Run {
    child: Option<Child>,
    samples: String,
    _folder: Folder,
}

impl Run {
    fn start(arguments: &[&str], rate: &str) -> Self {
        let folder = Folder::new();
        let samples = folder.file("samples.csv", "");
        let mut load = command(["load", "--json", "--duration", "100s", "--warmup", "100ms"]);
        load.args(["--rate", rate, "--samples", &samples]).args(arguments);
        let child = load.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut run = Self { child: Some(child), samples, _folder: folder };
        run.await_rows(20);
        run
    }

    fn id(&self) -> u32 {
        self.child.as_ref().unwrap().id()
    }

    fn rows(&self) -> usize {
        fs::read_to_string(&self.samples).unwrap().lines().count()
    }

    fn await_rows(&mut self, rows: usize) {
        let began = Instant::now();
        while self.rows() < rows {
            if self.child.as_mut().unwrap().try_wait().unwrap().is_some() {
                panic!("it ended early: {:?}", self.child.take().unwrap().wait_with_output());
            }
            assert!(began.elapsed() < PATIENCE, "the samples do not come");
            sleep(Duration::from_millis(20));
        }
    }

    /// Stalls a thread of `process`, ends the run once that has passed, and checks its report.
    fn blames(mut self, process: u32, thread: &str) -> Value {
        stall(process, thread);
        self.await_rows(self.rows() + 150);
        let child = self.child.take().unwrap();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let output = child.wait_with_output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("there is no report: {output:?}"));
        let trace = &report["trace"];

        let long = |time: &Value| u128::from(time.as_u64().unwrap()) > STALL.as_nanos() / 2;
        let slowest = trace["slowest"].as_array().unwrap();
        assert_eq!(slowest.len(), 100);
        assert!(long(&slowest[9]["latency_ns"]), "{trace:#}");
        for message in &slowest[..10] {
            assert!(message["blame"] == thread && long(&message["stall_ns"]), "{message:#}");
        }
        let verdict = trace["verdict"].as_str().unwrap();
        assert!(verdict.contains(&format!("waited for {thread}, which stalled")), "{verdict}");
        for each in trace["threads"].as_array().unwrap() {
            assert_eq!(long(&each["longest_stall_ns"]), each["name"] == thread, "{each}");
            assert!(each["involuntary_switches"].is_u64() && each["cpu"].is_u64(), "{each}");
        }

        assert_eq!(trace["samples"], report["answered"]);
        assert_eq!([&trace["stamps_lost"], &trace["samples_lost"]], [0, 0]);
        self.check_samples(trace);
        slowest[0].clone()
    }

    fn check_samples(&self, trace: &Value) {
        let mut latencies = Vec::new();
        for row in csv::Reader::from_path(&self.samples).unwrap().records().map(Result::unwrap) {
            let numbers: Vec<u64> = (3..12).map(|column| row[column].parse().unwrap()).collect();
            let [_, batch, events, latency, ref stages @ ..] = numbers[..] else { unreachable!() };
            assert!(batch > 0 && events > 0 && stages.iter().sum::<u64>() == latency, "{row:?}");
            latencies.push(latency);
        }
        assert_eq!(trace["samples"], latencies.len());
        assert_eq!(trace["slowest"][0]["latency_ns"], latencies.into_iter().max().unwrap());
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

/// Stops one thread of a child process, and none of its others.
fn stall(process: u32, name: &str) {
    let mut tasks = fs::read_dir(format!("/proc/{process}/task")).unwrap().map(Result::unwrap);
    let is_named = |task: &fs::DirEntry| {
        fs::read_to_string(task.path().join("comm")).is_ok_and(|comm| comm.trim_end() == name)
    };
    let task = tasks.find(is_named).unwrap_or_else(|| panic!("there is no thread {name}"));
    let thread = nix::unistd::Pid::from_raw(task.file_name().to_str().unwrap().parse().unwrap());
    ptrace::seize(thread, ptrace::Options::empty()).expect("a process may trace its children");
    ptrace::interrupt(thread).unwrap();
    waitpid(thread, Some(WaitPidFlag::__WALL)).unwrap();
    sleep(STALL);
    ptrace::detach(thread, None).unwrap();
}

fn in_own_process(flags: &[&str], rate: &str, thread: &str) -> Value {
    let run = Run::start(&[&MARKET, flags].concat(), rate);
    let process = run.id();
    run.blames(process, thread)
}

#[test]
fn a_stalled_driver_is_blamed() {
    in_own_process(&[], BUSY, "driver-0");
}

#[test]
fn a_stalled_network_thread_is_blamed() {
    let slowest = in_own_process(&[], BUSY, "net-0");
    assert!(slowest["stages_ns"]["driver"].as_u64() < Some(STALL.as_nanos() as u64 / 2));
}

#[test]
fn a_stalled_shard_is_blamed() {
    let stages = &in_own_process(&[], BUSY, "shard-0")["stages_ns"];
    let inside_ns: u64 =
        ["ring", "engine", "return"].map(|it| stages[it].as_u64().unwrap()).iter().sum();
    assert!(u128::from(inside_ns) > STALL.as_nanos() / 2, "{stages}");
}

#[test]
fn a_thread_that_is_stopped_in_its_sleep_is_blamed() {
    for thread in ["driver-0", "net-0", "shard-0"] {
        in_own_process(&["--idle", "park"], QUIET, thread);
    }
}

#[test]
fn an_embedded_run_blames_the_driver_or_the_shard() {
    for thread in ["driver-0", "shard-0"] {
        assert_eq!(in_own_process(&["--embedded"], BUSY, thread)["stages_ns"]["socket"], 0);
    }
}

#[test]
fn one_of_a_separate_server_s_threads_is_blamed() {
    let shape = ["--stamps", "--shards", "2", "--net-threads", "2"];
    for thread in ["net-1", "shard-1"] {
        let server = Serving::start(&[&MARKET[..], &shape].concat());
        let [boe, admin] = ["boe", "admin"].map(|listener| server.address(listener).to_string());
        Run::start(&["--connect", &boe, "--admin", &admin], BUSY).blames(server.id(), thread);
    }
}
