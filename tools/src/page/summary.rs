//! The top of the page, and its last section: the headline figures, and what they are of.

use maud::{Markup, html};
use serde::Deserialize;
use serde_json::{Value, json};

use super::chart::Ink;
use super::latency::DRAWN;
use super::parts::{count, fact, facts, list, nanoseconds, number, percentile, text, wide_card};
use crate::output::counted;
use crate::study::Sweep;
use crate::study::figure::Figure;

pub(super) fn heading(run: &Value) -> Markup {
    let settings = &run["settings"];
    let path = match &settings["connect"] {
        _ if settings["embedded"] == true => "embedded".into(),
        Value::Null => "over loopback TCP".into(),
        address => format!("over TCP to {}", text(address)),
    };
    let parts = [
        format!("{} mix, {path}", text(&settings["mix"])),
        format!(
            "{} series in {}",
            count(&run["series"]),
            counted(number(&run["classes"]) as usize, "class", "classes")
        ),
        counted(number(&settings["shards"]) as usize, "shard", "shards"),
        fact("duration_ns", &settings["duration_ns"]),
    ];
    let started = run["started"].as_str().and_then(|text| text.parse::<jiff::Timestamp>().ok());
    html! {
        header {
            h1 { (super::TITLE) }
            p {
                (parts.join(" \u{b7} "))
                @if let Some(started) = started { " \u{b7} " (started.strftime("%F %T UTC")) }
            }
        }
    }
}

pub(super) fn tiles(run: &Value) -> Markup {
    let tile = |name: &str, value: String, note: String| html! { div.tile { span { (name) } b { (value) } span { (note) } } };
    let floor = &run["floor_run"]["latency_ns"];
    let opening = &run["opening"];
    html! {
        div.tiles {
            @for (figure, _) in DRAWN {
                @let note = match floor {
                    Value::Null => "from due".into(),
                    _ => format!("the floor: {}", percentile(floor, figure)),
                };
                (tile(&figure.to_string(), percentile(&run["latency_ns"], figure), note))
            }
            (tile("quotes a second", count(&run["achieved_rate"]), format!("target {}", count(&run["target_rate"]))))
            @if opening.is_null() {
                (tile("messages answered", count(&run["answered"]), format!("of {}", count(&run["sent"]))))
            } @else {
                (tile("last opening", nanoseconds(&opening["last_opening_ns"]), format!("of {} series", count(&opening["series"]))))
            }
        }
    }
}

/// What a reader must know before trusting the figures, the gravest first.
pub(super) fn notices(run: &Value) -> Markup {
    let notice = |ink: Ink, label: &str, text: String| html! { p class={ "notice " (ink.class()) } { b { (label) } " " (text) } };
    html! {
        @if !run["failure"].is_null() { (notice(Ink::Red, "Failed:", text(&run["failure"]))) }
        @for gate in list(&run["fail_if"]) {
            @let figure = text(&gate["figure"]).parse().unwrap_or(Figure::Max);
            @let found = format!("{figure} is {}, with --fail-if {}", figure.show(number(&gate["value"])), text(&gate["condition"]));
            @if gate["failed"] == true {
                (notice(Ink::Red, "Gate failed:", found))
            } @else {
                (notice(Ink::Green, "Gate passed:", found))
            }
        }
        @if run["interrupted"] == true {
            (notice(Ink::Orange, "Interrupted:", "the figures are of what had run by then".into()))
        }
        @for warning in list(&run["warnings"]) { (notice(Ink::Orange, "Warning:", text(warning))) }
        @if let Some(Ok(sweep)) = run.get("sweep").map(Sweep::deserialize) {
            (notice(Ink::Blue, "Sweep:", sweep.verdict()))
        }
        @if !run["trace"]["verdict"].is_null() {
            (notice(Ink::Blue, "The slowest:", text(&run["trace"]["verdict"])))
        }
    }
}

pub(super) fn setting(run: &Value) -> Markup {
    let mut build = json!({ "stream_version": run["stream_version"] });
    for (key, value) in run["build"].as_object().into_iter().flatten() {
        build[key] = value.clone();
    }
    let groups = [
        ("Machine", &run["machine"]),
        ("CPUs of the threads", &run["placement"]),
        ("Build", &build),
        ("Settings", &run["settings"]),
        ("Book check", &run["book_check"]),
    ];
    let body = html! {
        div.columns {
            @for (name, group) in groups.into_iter().filter(|group| !group.1.is_null()) {
                div { h3 { (name) } (facts(group)) }
            }
        }
        p.note { "Left out of these figures: " (text(&run["left_out"])) "." }
    };
    wide_card("setting", "Machine and settings", body)
}
