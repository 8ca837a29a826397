//! The whole file as [`Node`]s, for the tables whose keys the admin calls share or resemble.

use strikebook_net::admin::vocabulary::{Node, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::ConfigError;
use super::source::Source;

/// The file's top-level entries.
pub(super) fn read(source: &Source) -> Result<Vec<Node>, ConfigError> {
    let table = DeTable::parse(&source.text).map_err(|error| source.toml_fault(&error))?;
    Ok(entries(table.get_ref(), &source.text))
}

/// The entries of a table, or none if it is something else.
pub(super) fn entries_of(node: Option<&Node>) -> &[Node] {
    match node.map(|node| &node.value) {
        Some(Value::Table(entries) | Value::List(entries)) => entries,
        _ => &[],
    }
}

pub(super) fn find<'a>(entries: &'a [Node], key: &str) -> Option<&'a Node> {
    entries.iter().find(|entry| entry.key == key)
}

fn entries(table: &DeTable<'_>, text: &str) -> Vec<Node> {
    let entry = |(key, value): (&Spanned<_>, _)| {
        let name: &std::borrow::Cow<'_, str> = key.get_ref();
        Node { at: key.span().start, ..node(name, value, text) }
    };
    let mut entries: Vec<_> = table.iter().map(entry).collect();
    entries.sort_by_key(|entry| entry.at);
    entries
}

fn node(key: &str, spanned: &Spanned<DeValue<'_>>, text: &str) -> Node {
    let value = match spanned.get_ref() {
        DeValue::String(string) => Value::Text(string.to_string()),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| node(key, item, text)).collect())
        }
        DeValue::Table(table) => Value::Table(entries(table, text)),
        _ => Value::Text(text.get(spanned.span()).unwrap_or_default().replace(['_', '+'], "")),
    };
    Node { key: key.into(), at: spanned.span().start, value }
}
