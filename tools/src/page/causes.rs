//! The sections that say where the time went: stages, threads and the slowest messages.

use maud::{Markup, html};
use serde_json::Value;

use super::chart::{largest, strip, strip_legend};
use super::latency::spread;
use super::parts::{
    card, count, kind, list, nanoseconds, number, table, table_with_strips, text, wide_card, words,
};
use crate::study::Table;

/// In the order in which a message meets them.
const STAGES: [&str; 5] = ["driver", "socket", "ring", "engine", "return"];

pub(super) fn stages(run: &Value) -> Markup {
    let trace = &run["trace"];
    let rows = STAGES.map(|stage| (stage, &trace["stages"][stage]));
    let rows: Vec<_> = rows.into_iter().filter(|row| !row.1.is_null()).collect();
    let body = html! {
        @if rows.is_empty() {
            p.empty {
                "No message has stage stamps."
                @if !run["settings"]["connect"].is_null() { " Start the server with --stamps." }
            }
        } @else {
            (spread("stage", &rows))
        }
        @for key in ["stamps_lost", "samples_lost", "stalls_lost"] {
            @if number(&trace[key]) > 0.0 { p.note { (words(key)) ": " (count(&trace[key])) } }
        }
    };
    card("stages", "Time per stage", body)
}

type Column = (&'static str, &'static str, fn(&Value) -> String);

pub(super) fn threads(run: &Value) -> Option<Markup> {
    let columns: [Column; 8] = [
        ("cpu", "CPU", text),
        ("involuntary_switches", "involuntary switches", count),
        ("minor_faults", "minor faults", count),
        ("major_faults", "major faults", count),
        ("stalls", "stalls", count),
        ("longest_stall_ns", "longest stall", nanoseconds),
        ("interrupts", "its CPU's interrupts", count),
        ("steal_ns", "its CPU's steal time", nanoseconds),
    ];
    let mut rows = Table::new(["thread"].into_iter().chain(columns.map(|column| column.1)), 0);
    for thread in list(&run["trace"]["threads"]) {
        rows.row(text(&thread["name"]), columns.map(|(key, _, show)| show(&thread[key])));
    }
    (!rows.rows.is_empty()).then(|| wide_card("threads", "Threads", table(&rows)))
}

pub(super) fn slowest(run: &Value) -> Option<Markup> {
    let slowest = Some(list(&run["trace"]["slowest"])).filter(|all| !all.is_empty())?;
    let before: [Column; 6] = [
        ("kind", "kind", |value| kind(&text(value))),
        ("class", "class", text),
        ("shard", "shard", text),
        ("batch", "batch", count),
        ("events", "events", count),
        ("latency_ns", "latency", nanoseconds),
    ];
    let after: [Column; 2] = [("blame", "blame", text), ("stall_ns", "its stall", nanoseconds)];
    let headings = ["time, UTC"].into_iter().chain(before.map(|column| column.1)).chain(STAGES);
    let mut rows = Table::new(headings.chain(after.map(|column| column.1)), 0);
    rows.names = 3;
    let latencies: Vec<_> = slowest.iter().map(|message| number(&message["latency_ns"])).collect();
    let mut strips = Vec::new();
    for message in slowest {
        let cell = |(key, _, show): Column| show(&message[key]);
        let stages = STAGES.map(|stage| &message["stages_ns"][stage]);
        let cells = before.map(cell).into_iter().chain(stages.map(nanoseconds));
        rows.row(time_of_day(&text(&message["wall_time"])), cells.chain(after.map(cell)));
        strips.push(strip(&stages.map(number), largest(&latencies)));
    }
    let body = html! {
        @if run["trace"]["stages"].is_null() {
            (table(&rows))
        } @else {
            (strip_legend(&STAGES))
            (table_with_strips(&rows, &strips))
        }
    };
    let title = match slowest.len() {
        1 => "The slowest message".into(),
        count => format!("The {count} slowest messages"),
    };
    Some(wide_card("slowest", &title, body))
}

/// That of an RFC 3339 time, to the microsecond. The page's heading has the date.
fn time_of_day(text: &str) -> String {
    text.parse::<jiff::Timestamp>().map_or(text.into(), |time| time.strftime("%T%.6f").to_string())
}
