//! A `strikebook load --json` process that a test watches while it runs.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::{io, thread};

use rustix::process::{Pid, Signal, kill_process};

use crate::serving::PATIENCE;
use crate::support::{Finished, command};

/// Dropping it kills it.
pub(super) struct Running {
    child: Child,
    lines: mpsc::Receiver<String>,
    /// Standard error so far.
    stderr: String,
}

impl Running {
    pub(super) fn start(flags: &[&str]) -> Self {
        let mut command = command(["load", "--json"].iter().chain(flags));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (stderr, (sender, lines)) =
            (BufReader::new(child.stderr.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            stderr.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Self { child, lines, stderr: String::new() }
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for the next line of standard error that holds `words`.
    #[track_caller]
    pub(super) fn await_line(&mut self, words: &str) {
        loop {
            let Ok(line) = self.lines.recv_timeout(PATIENCE) else {
                panic!("{words:?} is not in: {}", self.stderr)
            };
            self.stderr += &format!("{line}\n");
            if line.contains(words) {
                return;
            }
        }
    }

    pub(super) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Sends `signal`, and waits for the end.
    pub(super) fn stop(self, signal: Signal) -> Finished {
        self.signal(signal);
        self.finish()
    }

    pub(super) fn finish(mut self) -> Finished {
        let stdout = io::read_to_string(self.child.stdout.take().unwrap()).unwrap();
        let code = self.child.wait().unwrap().code();
        let rest: Vec<_> = self.lines.iter().collect();
        Finished { code, stdout, stderr: self.stderr.clone() + &rest.join("\n") }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
