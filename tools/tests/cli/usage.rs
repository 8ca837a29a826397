//! What holds for every command.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;

use crate::support::{command, finish, strikebook};

#[test]
fn help_gives_the_exit_statuses() {
    assert!(strikebook(["--help"]).succeeded().stdout.contains("2 for bad usage or input"));
}

#[test]
fn bad_usage_is_status_2() {
    strikebook(["trade"]).failed(2, &["trade"]);
    strikebook([OsStr::from_bytes(b"\xff")]).failed(2, &["Usage"]);
}

#[test]
fn help_survives_a_closed_pipe() {
    let (_, closed) = io::pipe().unwrap();
    assert_eq!(finish(command(["--help"]).stdout(closed)).succeeded().stderr, "");
}
