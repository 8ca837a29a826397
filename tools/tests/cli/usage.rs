//! What holds for every command.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use crate::support::{Folder, command, finish, strikebook};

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

#[test]
fn each_commands_help_has_examples_that_a_narrow_terminal_does_not_break() {
    let help = finish(command(["load", "--help"]).env("COLUMNS", "40")).succeeded().stdout;
    assert!(help.contains("\n  strikebook load --chain quotedata.csv --rate 50000\n"), "{help}");
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let folder = Folder::new();
    let script = folder.file("script", strikebook(["completions", "bash"]).succeeded().stdout);
    for (before, word, expected) in [
        ("", "doc", "doctor"),
        ("config", "--for-", "--for-load"),
        ("load --mix", "c", "complex"),
        ("serve --idle", "y", "yield"),
    ] {
        let ask = format!(
            "source \"$0\"; COMP_WORDS=(strikebook {before} {word}); \
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); \
             _strikebook strikebook {word} \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        let run = finish(Command::new("bash").args(["-c", &ask, &script])).succeeded();
        assert_eq!(run.stdout.trim(), expected);
    }
}

#[test]
fn completions_name_their_shell_and_survive_a_closed_pipe() {
    for (shell, start) in [("zsh", "#compdef strikebook"), ("fish", "complete -c strikebook")] {
        assert!(strikebook(["completions", shell]).succeeded().stdout.contains(start));
    }
    strikebook(["completions", "csh"]).failed(2, &["bash", "zsh", "fish"]);
    let (_, closed) = io::pipe().unwrap();
    assert_eq!(finish(command(["completions", "zsh"]).stdout(closed)).succeeded().stderr, "");
}
