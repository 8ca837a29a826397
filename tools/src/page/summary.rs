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
    let (floor, opening) = (&run["floor_run"]["latency_ns"], &run["opening"]);
    let latencies = DRAWN.map(|(figure, _)| {
        let note = match floor {
            Value::Null => "from due".into(),
            _ => format!("the floor: {}", percentile(floor, figure)),
        };
        (figure.to_string(), percentile(&run["latency_ns"], figure), note)
    });
    let target = format!("target {}", count(&run["target_rate"]));
    let rate = ("quotes a second".into(), count(&run["achieved_rate"]), target);
    let last = if opening.is_null() {
        ("messages answered".into(), count(&run["answered"]), format!("of {}", count(&run["sent"])))
    } else {
        let series = format!("of {} series", count(&opening["series"]));
        ("last opening".into(), nanoseconds(&opening["last_opening_ns"]), series)
    };
    html! {
        div.tiles {
            @for (name, value, note) in latencies.into_iter().chain([rate, last]) {
                div.tile { span { (name) } b { (value) } span { (note) } }
            }
        }
    }
}

fn notice(ink: Ink, label: &str, text: String) -> Markup {
    html! { p class={ "notice " (ink.class()) } { b { (label) } " " (text) } }
}

/// What a reader must know before trusting the figures, the gravest first.
pub(super) fn notices(run: &Value) -> Markup {
    html! {
        @if !run["failure"].is_null() { (notice(Ink::Red, "Failed:", text(&run["failure"]))) }
        @for gate in list(&run["fail_if"]) {
            @let figure = text(&gate["figure"]).parse().unwrap_or(Figure::Max);
            @let value = figure.show(number(&gate["value"]));
            @let median = if list(&run["rounds"]).len() > 1 { "the median " } else { "" };
            @let condition = text(&gate["condition"]);
            @let found = format!("--fail-if {condition}, and {median}{figure} is {value}");
            @if gate["failed"] == true {
                (notice(Ink::Red, "Gate failed:", found))
            } @else {
                (notice(Ink::Green, "Gate passed:", found))
            }
        }
        @if run["interrupted"] == true {
            @let measured = nanoseconds(&run["measured_ns"]);
            (notice(Ink::Orange, "Interrupted:", format!("the figures cover {measured}")))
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
        ("Placement", &run["placement"]),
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
