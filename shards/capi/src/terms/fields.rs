//! Text that sits inside a struct, and ends in a NUL there.

use std::ffi::{CStr, c_char};
use std::fmt;
use std::io::Write;
use std::str::FromStr;

use strikebook_shards::{ClientId, Efid, ParseError};
use zerocopy::IntoBytes;

use crate::{Outcome, SB_EFID_SIZE, SB_ID_SIZE, fail};

pub(crate) fn field_text<'a>(field: &'a [c_char], name: &str) -> Outcome<&'a str> {
    let text = CStr::from_bytes_until_nul(field.as_bytes())
        .map_err(|_| fail!(SB_BAD_ARGUMENT, "{name} does not end in a NUL"))?;
    text.to_str().map_err(|_| fail!(SB_BAD_ARGUMENT, "{name} is not UTF-8"))
}

pub(crate) fn parse_field<T: FromStr<Err = ParseError>>(
    field: &[c_char],
    name: &str,
) -> Outcome<T> {
    field_text(field, name)?.parse().map_err(|error| fail!(SB_BAD_ARGUMENT, "{name}: {error}"))
}

/// Each field is longer than any value that goes in it.
pub(crate) fn text_field<const SIZE: usize>(value: impl fmt::Display) -> [c_char; SIZE] {
    let mut field = [0; SIZE];
    write!(field[..SIZE - 1].as_mut_bytes(), "{value}").expect("the field has room");
    field
}

#[inline(always)]
fn padded<const SIZE: usize>(bytes: &[u8]) -> [c_char; SIZE] {
    let mut field = [0; SIZE];
    field[..bytes.len()].as_mut_bytes().copy_from_slice(bytes);
    field
}

/// The id that a number and a text, which is called `name`, stand for.
#[inline(always)]
pub(crate) fn client_id(number: u64, text: &[c_char; SB_ID_SIZE], name: &str) -> Outcome<ClientId> {
    match (number, text[0]) {
        (_, 0) => Ok(number.into()),
        (0, _) => parse_field(text, name),
        _ => Err(fail!(SB_BAD_ARGUMENT, "{name} is set, and so is its number: give only one")),
    }
}

#[inline(always)]
pub(crate) fn id_fields(id: ClientId) -> (u64, [c_char; SB_ID_SIZE]) {
    id.number().map_or_else(|| (0, padded(&id.bytes())), |number| (number, [0; SB_ID_SIZE]))
}

#[inline(always)]
pub(crate) fn efid(field: &[c_char; SB_EFID_SIZE], name: &str) -> Outcome<Efid> {
    if field[0] == 0 { Ok(Efid::BLANK) } else { parse_field(field, name) }
}

#[inline(always)]
pub(crate) fn efid_field(efid: Efid) -> [c_char; SB_EFID_SIZE] {
    padded(&efid.0)
}
