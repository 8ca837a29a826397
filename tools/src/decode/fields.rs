//! A message's fields, by the names that the codecs give them.

use std::fmt::Write;

use serde_json::{Map, Value};
use strikebook_net::wire::{Field, Kind, Layout, Shape};
use strikebook_net::{boe, pitch};

/// The ends of the names of single bytes that are numbers. The rest are letters.
const NUMBERS: [&str; 6] = ["cnt", "count", "flags", "unit", "units", "unit_number"];

type Fields = Vec<(&'static str, Value)>;

pub(super) struct Decoded {
    pub(super) protocol: &'static str,
    pub(super) unit: u8,
    pub(super) sequence: u32,
    pub(super) name: &'static str,
    fields: Fields,
    entries: Vec<Fields>,
}

fn hex(bytes: &[u8]) -> Value {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into()
}

/// A price in 1/10,000 dollar, as text so that it stays exact.
fn price(units: i64) -> Value {
    let (sign, size) = (if units < 0 { "-" } else { "" }, units.unsigned_abs());
    let fraction = format!("{:04}", size % 10_000);
    format!("{sign}{}.{:0<2}", size / 10_000, fraction.trim_end_matches('0')).into()
}

/// A field's value, unless it is blank or of no interest.
fn value(field: &Field, bytes: &[u8], is_complex: bool) -> Option<Value> {
    let number = || bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let signed = || (number() as i64) << (64 - 8 * bytes.len()) >> (64 - 8 * bytes.len());
    Some(match field.kind {
        Kind::Header => return None,
        _ if field.name.starts_with("reserved") => return None,
        _ if field.name == "password" => "(hidden)".into(),
        Kind::Unsigned if field.name == "price" && bytes.len() == 2 && is_complex => {
            price(100 * signed())
        }
        Kind::Unsigned if field.name == "price" && bytes.len() == 2 => price(100 * number() as i64),
        Kind::Signed if bytes.len() == 8 || field.name == "price" => price(signed()),
        Kind::Unsigned if field.name == "price" => price(number() as i64),
        Kind::Signed => signed().into(),
        Kind::Unsigned => number().into(),
        Kind::Byte if NUMBERS.iter().any(|end| field.name.ends_with(end)) => number().into(),
        Kind::Byte | Kind::Text => {
            let end = bytes.iter().rposition(|byte| !b"\0 ".contains(byte))?;
            bytes[..=end].iter().map(|&byte| char::from(byte)).collect::<String>().into()
        }
    })
}

/// Those of a layout's fields that the bytes hold.
fn read(layout: &Layout, bytes: &[u8], is_complex: bool) -> Fields {
    let field = |it: &Field| {
        Some((it.name, value(it, bytes.get(it.offset..it.offset + it.size)?, is_complex)?))
    };
    layout.fields.iter().filter_map(field).collect()
}

impl Decoded {
    fn new(protocol: &'static str, unit: u8, sequence: u32, name: &'static str) -> Self {
        Self { protocol, unit, sequence, name, fields: Vec::new(), entries: Vec::new() }
    }

    pub(super) fn heartbeat(header: &pitch::UnitHeader) -> Self {
        Self::new("PITCH", header.unit, header.sequence.get(), "Heartbeat")
    }

    /// The message at a place in its datagram.
    pub(super) fn pitch(
        header: &pitch::UnitHeader,
        place: u64,
        frame: &[u8],
        is_complex: bool,
    ) -> Self {
        let position = u64::from(header.sequence.get()).checked_sub(1);
        let sequence =
            position.map_or(0, |first| ((first + place) % u64::from(u32::MAX)) as u32 + 1);
        Self::new("PITCH", header.unit, sequence, "Unknown").filled(
            pitch::SHAPES,
            frame[1].into(),
            frame,
            is_complex,
        )
    }

    /// A message that has at least its header.
    pub(super) fn boe(frame: &[u8]) -> Self {
        let message_type = u16::from_le_bytes([frame[4], frame[5]]);
        let sequence = u32::from_le_bytes([frame[8], frame[9], frame[10], frame[11]]);
        Self::new("BOE", frame[6], sequence, "Unknown").filled(
            boe::SHAPES,
            message_type,
            frame,
            false,
        )
    }

    fn filled(
        mut self,
        shapes: &[Shape],
        message_type: u16,
        frame: &[u8],
        is_complex: bool,
    ) -> Self {
        let Some(shape) = shapes.iter().find(|shape| shape.message_type == message_type) else {
            self.fields = vec![("type", message_type.into()), ("bytes", hex(frame))];
            return self;
        };
        (self.name, self.fields) = (shape.fixed.name, read(&shape.fixed, frame, is_complex));
        let mut rest = frame.get(shape.fixed.size..).unwrap_or_default();
        // A cross has other bytes after its allocations.
        let counted =
            self.fields.iter().find(|(name, _)| *name == "alloc_cnt").and_then(|it| it.1.as_u64());
        while let Some(entry) = shape.entry.filter(|_| counted != Some(self.entries.len() as u64))
            && let Some(bytes) = rest.split_off(..entry.size)
        {
            self.entries.push(read(&entry, bytes, is_complex));
        }
        self.fields.extend((!rest.is_empty()).then(|| ("more", hex(rest))));
        self
    }

    /// Each field after a space, and each entry in brackets. Text that is not one plain word is
    /// quoted and escaped.
    pub(super) fn fields_as_text(&self) -> String {
        let show = |fields: &Fields| {
            fields.iter().fold(String::new(), |mut line, (name, value)| {
                let is_plain = |text: &str| {
                    text.chars().all(|it| it.is_ascii_alphanumeric() || "-._()".contains(it))
                };
                let _ = match value.as_str() {
                    Some(text) if is_plain(text) => write!(line, " {name}={text}"),
                    Some(text) => write!(line, " {name}=\"{}\"", text.escape_default()),
                    None => write!(line, " {name}={value}"),
                };
                line
            })
        };
        let entries = self.entries.iter().map(|entry| format!(" [{}]", show(entry).trim_start()));
        show(&self.fields) + &entries.collect::<String>()
    }

    pub(super) fn fields_as_json(&self) -> Value {
        let object = |fields: &Fields| {
            fields.iter().map(|(name, it)| (name.to_string(), it.clone())).collect::<Map<_, _>>()
        };
        let mut all = object(&self.fields);
        if !self.entries.is_empty() {
            all.insert("entries".into(), self.entries.iter().map(object).collect());
        }
        all.into()
    }
}
