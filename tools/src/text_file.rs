//! Reading a text file of bounded size, however an editor or a spreadsheet saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
pub enum TextError {
    /// The system refused.
    #[error("cannot read it: {0}")]
    Unreadable(#[from] io::Error),
    /// It is past the limit.
    #[error("it is larger than the limit of {limit_mib} MiB")]
    TooLarge {
        /// The limit.
        limit_mib: u64,
    },
    /// It is an archive, a workbook or the like.
    #[error("it is not text: unpack an archive, and save a workbook as CSV")]
    NotText,
}

/// How much of a file is looked at to tell its encoding.
const HEAD_BYTES: u64 = 4_096;

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, or else Latin-1, which keeps the ASCII of any Windows code page.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

/// The text of a file or a pipe, with no byte-order mark and with `\n` for every line end.
pub fn read(path: &Path, limit_mib: u64) -> Result<String, TextError> {
    let limit_bytes = limit_mib << 20;
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit_bytes {
        return Err(TextError::TooLarge { limit_mib });
    }
    let mut bytes = Vec::with_capacity(size as usize);
    (&file).take(HEAD_BYTES).read_to_end(&mut bytes)?;
    let encoding = encoding(&bytes)?;
    (&file).take(limit_bytes).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit_bytes {
        return Err(TextError::TooLarge { limit_mib });
    }
    Ok(decode(bytes, encoding))
}

fn encoding(head: &[u8]) -> Result<Encoding, TextError> {
    let zeros = |from| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let controls = head.iter().filter(|&&byte| byte < b'\t').count();
    match head {
        [b'P', b'K', 3, 4, ..] | [0x1F, 0x8B, ..] | [0xFF, 0xFE, 0, 0, ..] => {
            Err(TextError::NotText)
        }
        [0xFF, 0xFE, ..] => Ok(Encoding::Utf16(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => Ok(Encoding::Utf16(u16::from_be_bytes)),
        _ if even == 0 && odd * 4 > head.len() => Ok(Encoding::Utf16(u16::from_le_bytes)),
        _ if odd == 0 && even * 4 > head.len() => Ok(Encoding::Utf16(u16::from_be_bytes)),
        _ if controls * 8 > head.len() => Err(TextError::NotText),
        _ => Ok(Encoding::Bytes),
    }
}

fn decode(bytes: Vec<u8>, encoding: Encoding) -> String {
    let mut text = match encoding {
        Encoding::Bytes => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            bytes.iter().copied().map(char::from).collect()
        }),
        Encoding::Utf16(unit) => char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
        text = text.replace('\r', "\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(bytes: &[u8]) -> Result<String, TextError> {
        encoding(bytes).map(|encoding| decode(bytes.to_vec(), encoding))
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let mut files = vec![b"caf\xe9\r\nb\rc\n".to_vec()];
        for text in ["caf\u{e9}\r\nb\rc\n", "\u{feff}caf\u{e9}\nb\nc\n"] {
            files.push(text.into());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for file in files {
            assert_eq!(text_of(&file).unwrap(), "caf\u{e9}\nb\nc\n", "{file:?}");
        }
    }

    #[test]
    fn archives_and_zeros_are_not_text() {
        for bytes in [&b"PK\x03\x04xl/workbook.xml"[..], b"\x1f\x8b\x08chain.csv", &[0; 64]] {
            assert!(matches!(text_of(bytes), Err(TextError::NotText)), "{bytes:?}");
        }
    }
}
