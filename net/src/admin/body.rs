//! A JSON body as [`Node`]s. A number stays text, so that it never passes through a float.

use std::fmt;

use serde::Deserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::refusal::Refusal;
use super::vocabulary::{Node, Value};

/// No setting is nested nearly so deep.
const MAX_DEPTH: usize = 8;

/// The object in `body`. No body at all is an empty one.
pub(super) fn read(body: &[u8]) -> Result<Node, Refusal> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii();
    let raw = serde_json::from_slice::<&RawValue>(if body.is_empty() { b"{}" } else { body });
    match raw.and_then(|raw| node(String::new(), raw, 0)) {
        Ok(node @ Node { value: Value::Table(_), .. }) => Ok(node),
        Ok(_) => Err(Refusal::NotAnObject("it does not start with {".into())),
        Err(error) => Err(Refusal::NotAnObject(error.to_string())),
    }
}

fn node(key: String, raw: &RawValue, depth: usize) -> serde_json::Result<Node> {
    let json = raw.get();
    let value = match json.as_bytes().first() {
        _ if depth > MAX_DEPTH => return Err(Error::custom("it is nested too deeply")),
        Some(b'{') => {
            let entries = serde_json::Deserializer::from_str(json).deserialize_map(Entries)?;
            let entry = |(key, raw)| node(key, raw, depth + 1);
            Value::Table(entries.into_iter().map(entry).collect::<Result<_, _>>()?)
        }
        Some(b'[') => {
            let items: Vec<&RawValue> = serde_json::from_str(json)?;
            let item = |raw| node(key.clone(), raw, depth + 1);
            Value::List(items.into_iter().map(item).collect::<Result<_, _>>()?)
        }
        Some(b'"') => Value::Text(serde_json::from_str(json)?),
        Some(b'n') => Value::Null,
        _ => Value::Text(json.into()),
    };
    Ok(Node { key, at: 0, value })
}

/// An object's entries. A map would keep only the last of two with one key, and say nothing.
struct Entries;

impl<'a> Visitor<'a> for Entries {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Self::Value::new();
        while let Some((key, raw)) = map.next_entry::<String, _>()? {
            if entries.iter().any(|(known, _)| *known == key) {
                return Err(Error::custom(format_args!("duplicate key `{key}`")));
            }
            entries.push((key, raw));
        }
        Ok(entries)
    }
}
