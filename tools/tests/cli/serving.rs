//! A `strikebook serve` process, on free loopback ports.

use std::io::{BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use strikebook_net::client::http;

use crate::support::{Finished, command};

/// Long enough for a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// The arguments before a test's own.
pub const SERVE: [&str; 4] = ["serve", "--json", "--listen", "127.0.0.1:0"];

/// A server that is ready. Dropping it kills it.
pub struct Serving {
    child: Child,
    /// The lines of standard output after the ready line.
    lines: mpsc::Receiver<String>,
    /// The ready line.
    pub ready: Value,
}

impl Serving {
    pub fn start(arguments: &[&str]) -> Self {
        Self::spawn(command(SERVE).args(arguments))
    }

    /// Starts a command that is, or becomes, `serve --json`.
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), mpsc::channel());
        thread::spawn(move || {
            BufReader::new(stdout)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        let mut serving = Self { child, lines, ready: Value::Null };
        match serving.lines.recv_timeout(PATIENCE) {
            Ok(line) => serving.ready = serde_json::from_str(&line).unwrap(),
            Err(_) => panic!("it never became ready: {:?}", serving.stop(Signal::KILL)),
        }
        serving
    }

    /// The address of `boe`, `feed` or `admin`.
    pub fn address(&self, listener: &str) -> SocketAddr {
        self.ready[listener].as_str().unwrap().parse().unwrap()
    }

    /// The answer of an admin route, which must succeed.
    pub fn get(&self, path: &str) -> Value {
        let response = http::get(self.address("admin"), path, PATIENCE).unwrap();
        assert_eq!(response.status, 200, "{}", response.body);
        serde_json::from_str(&response.body).unwrap()
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Sends `signal`, and waits for the end.
    pub fn stop(mut self, signal: Signal) -> Finished {
        self.signal(signal);
        let deadline = Instant::now() + PATIENCE;
        while self.child.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "it did not stop");
            thread::sleep(Duration::from_millis(10));
        }
        let mut stderr = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        let code = self.child.wait().unwrap().code();
        Finished { code, stdout: self.lines.iter().collect(), stderr }
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
