//! Standard output and standard error. `println!` panics on a closed pipe, and these do not.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Stdout, Write};

use crate::failure::Failure;

/// Buffered standard output. Flush it, so that a full disk is reported.
///
/// Once its reader has gone, as `head` does, it drops what it is given. The command then runs to
/// its end, and its exit status still tells its result.
pub struct Output(Option<BufWriter<Stdout>>);

impl Output {
    /// The process's standard output.
    pub fn stdout() -> Self {
        Self(Some(BufWriter::with_capacity(1 << 16, io::stdout())))
    }

    fn unless_closed(
        &mut self,
        action: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        match self.0.as_mut().map_or(Ok(()), action) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.0 = None;
                Ok(())
            }
            result => result,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|out| out.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(Write::flush)
    }
}

/// Writes `text` and a line end to standard output, and flushes it.
pub fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = Output::stdout();
    writeln!(out, "{}", printable(text)).and_then(|()| out.flush()).map_err(Failure::output)
}

/// Writes `text` and a line end to standard error.
pub fn note(text: impl Display) {
    // There is nowhere left to report that standard error has failed.
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// Writes a warning to standard error.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// `text` with its control characters escaped, so that a user's text cannot drive the terminal.
/// Line ends and tabs stay.
pub fn printable(text: impl Display) -> String {
    let mut shown = String::new();
    for character in text.to_string().chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `text` as one word of a shell command.
pub fn shell_word(text: impl Display) -> String {
    let text = text.to_string();
    shlex::try_quote(&text).map_or_else(|_| text.clone(), String::from)
}

/// A count with its noun: `1 class`, `2 classes`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_shown_as_text() {
        assert_eq!(printable("a\u{1b}[2J\r\n\t\u{e9}"), "a\\u{1b}[2J\\r\n\t\u{e9}");
    }
}
