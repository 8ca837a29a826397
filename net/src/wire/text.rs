//! Text fields: printable ASCII, padded on the right with zeros.

use std::fmt::{self, Write};

/// A field that holds as much of `text` as fits, with `?` for what is not printable ASCII.
pub fn padded<const N: usize>(text: impl fmt::Display) -> [u8; N] {
    struct Filler<'a>(std::slice::IterMut<'a, u8>);

    impl Write for Filler<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                let printable = matches!(character, ' '..='~');
                *self.0.next().ok_or(fmt::Error)? = if printable { character as u8 } else { b'?' };
            }
            Ok(())
        }
    }

    let mut field = [0; N];
    // An error only says that the field is full.
    let _ = write!(Filler(field.iter_mut()), "{text}");
    field
}

/// A field without its padding.
#[inline]
pub fn trimmed(field: &[u8]) -> &[u8] {
    &field[..field.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_padded_cut_and_kept_printable() {
        assert_eq!(&padded("ab"), b"ab\0\0");
        assert_eq!(&padded(format_args!("{}-{}", 12, 345)), b"12-3");
        assert_eq!(&padded("é\n~"), b"??~\0");
    }

    #[test]
    fn only_the_padding_is_trimmed() {
        assert_eq!(trimmed(b"a\0b\0\0"), b"a\0b");
        assert_eq!(trimmed(&[0; 4]), b"");
    }
}
