//! What every section is made of: cards, tables, and values from the JSON as text.

use std::time::Duration;

use maud::{Markup, html};
use serde_json::Value;
use strikebook_shards::placement::CpuList;

use crate::output::printable;
use crate::study::Table;
use crate::study::figure::{Figure, grouped, time};

/// What stands for a value that was not measured.
pub(super) const NONE: &str = "\u{2013}";

pub(super) fn card(id: &str, title: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (title) } (body) } }
}

/// A card across the whole page.
pub(super) fn wide_card(id: &str, title: &str, body: Markup) -> Markup {
    html! { section.wide id=(id) { h2 { (title) } (body) } }
}

pub(super) fn table(table: &Table) -> Markup {
    table_with_strips(table, &[])
}

/// A table with one more column, which has a strip for each row.
pub(super) fn table_with_strips(table: &Table, strips: &[Markup]) -> Markup {
    html! {
        div.scroll {
            table {
                thead { tr {
                    @for (column, heading) in table.headings.iter().enumerate() {
                        th.words[table.holds_words(column)] { (heading) }
                    }
                    @if !strips.is_empty() { th {} }
                } }
                tbody {
                    @for (at, row) in table.rows.iter().enumerate() {
                        tr {
                            @for (column, cell) in row.iter().enumerate() {
                                td.words[table.holds_words(column)].long[cell.len() > 26] { (cell) }
                            }
                            @if let Some(strip) = strips.get(at) { td { (strip) } }
                        }
                    }
                }
            }
        }
    }
}

/// The count and the percentiles of each named latency.
pub(super) fn percentile_table(first: &str, rows: &[(&str, &Value)]) -> Table {
    let figures = Figure::LATENCIES.map(|figure| figure.to_string());
    let mut table = Table::new([first.into(), "count".into()].into_iter().chain(figures), 0);
    for (name, latency) in rows {
        let times = Figure::LATENCIES.map(|figure| percentile(latency, figure));
        table.row(name, [count(&latency["count"])].into_iter().chain(times));
    }
    table
}

/// One figure of a latency, unless it is of no messages.
pub(super) fn measured(latency: &Value, figure: Figure) -> Option<f64> {
    latency[figure.key()].as_f64().filter(|_| latency["count"] != 0)
}

pub(super) fn percentile(latency: &Value, figure: Figure) -> String {
    measured(latency, figure).map_or(NONE.into(), time)
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

pub(super) fn count(value: &Value) -> String {
    value.as_f64().map_or(NONE.into(), grouped)
}

pub(super) fn nanoseconds(value: &Value) -> String {
    value.as_f64().map_or(NONE.into(), time)
}

pub(super) fn share(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{:.2}%", 100.0 * part / whole) } else { NONE.into() }
}

pub(super) fn text(value: &Value) -> String {
    match value {
        Value::Null => NONE.into(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::String(text) => printable(text),
        Value::Array(items) if items.is_empty() => NONE.into(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// A key of the JSON as words, without its unit.
pub(super) fn words(key: &str) -> String {
    key.replace("_ns", "").replace("_bytes", "").replace('_', " ")
}

/// The name of a kind of message or auction.
pub(super) fn kind(key: &str) -> String {
    match key {
        "coa" => "COA".into(),
        "c_aim" => "C-AIM".into(),
        "c_sam" => "C-SAM".into(),
        other => printable(words(other)),
    }
}

/// Every key of an object with its value, whose unit is taken from the key.
pub(super) fn facts(object: &Value) -> Markup {
    html! { dl { (entries("", object)) } }
}

fn entries(prefix: &str, object: &Value) -> Markup {
    html! {
        @for (key, value) in object.as_object().into_iter().flatten() {
            @let key = format!("{prefix}{key}");
            @if value.is_object() {
                (entries(&format!("{key} "), value))
            } @else if !value.is_null() {
                dt { (words(&key)) } dd { (fact(&key, value)) }
            }
        }
    }
}

pub(super) fn fact(key: &str, value: &Value) -> String {
    let numbers = |items: &[Value]| -> Option<CpuList> {
        items.iter().map(|item| Some(item.as_u64()? as usize)).collect()
    };
    match (value.as_u64(), list(value)) {
        (Some(ns), _) if ["duration_ns", "warmup_ns"].contains(&key) => {
            humantime::format_duration(Duration::from_nanos(ns)).to_string()
        }
        (Some(ns), _) if key.ends_with("_ns") => time(ns as f64),
        (Some(bytes), _) if key.ends_with("_bytes") => indicatif::HumanBytes(bytes).to_string(),
        (Some(_), _) if !key.contains("seed") && !key.contains("hash") => count(value),
        (_, items @ [_, ..]) => {
            numbers(items).map_or_else(|| text(value), |it| format!("CPU {it}"))
        }
        _ => text(value),
    }
}
