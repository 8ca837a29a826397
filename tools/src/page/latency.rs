//! The sections that show latency: by percentile, over time, by kind, and around bursts.

use maud::{Markup, html};
use serde_json::Value;

use super::axis::Axis;
use super::chart::{Chart, Ink, Mark, Series, largest, xs, ys};
use super::parts::{
    card, count, fact, facts, kind, list, measured, nanoseconds, number, percentile_table, table,
    text,
};
use crate::study::figure::Figure;

/// The figures that charts draw, each always in its own colour.
pub(super) const DRAWN: [(Figure, Ink); 4] = [
    (Figure::P50, Ink::Blue),
    (Figure::P99, Ink::Orange),
    (Figure::P999, Ink::Purple),
    (Figure::Max, Ink::Grey),
];

pub(super) fn curve(run: &Value) -> Markup {
    let points = |run: &Value| -> Vec<_> {
        // Past this many nines there is only the slowest message.
        let count = number(&run["latency_ns"]["count"]);
        let most = count.max(2.0).log10();
        let nines = |point: &Value| -(1.0 - number(&point["percentile"]) / 100.0).log10();
        let points = list(&run["curve"]).iter().filter(|_| count > 0.0);
        points.map(|point| (nines(point).min(most), number(&point["ns"]))).collect()
    };
    let floor = &run["floor_run"];
    let name = if run["settings"]["floor"] == true { "the floor" } else { "the exchange" };
    let series = [
        Series::new(name, Ink::Blue, Mark::Line, points(run)),
        Series::new("the floor", Ink::Green, Mark::Dashes, points(floor)),
    ];
    let chart =
        Chart::new(Axis::nines(largest(&xs(&series))), Axis::latency("latency", &ys(&series)));
    let body = html! {
        (chart.draw("Latency from due against percentile", &series))
        p.note {
            "From when a message was due until its answer was read. "
            @if floor.is_null() {
                "There is no floor to draw: " (text(&run["no_floor"])) "."
            } @else {
                "The floor is the same path with no books, run for "
                (fact("duration_ns", &floor["duration_ns"])) " afterwards."
                @if !floor["limited_by"].is_null() { " It did not hold the rate." }
            }
        }
    };
    card("curve", "Latency by percentile", body)
}

/// A series with one point in the middle of each span of the timeline.
fn over_time(
    run: &Value,
    (name, ink, mark): (&str, Ink, Mark),
    value: impl Fn(&Value) -> Option<f64>,
) -> Series {
    let middle = |span: &Value| (number(&span["at_ns"]) + number(&span["span_ns"]) / 2.0) / 1e9;
    Series::new(
        name,
        ink,
        mark,
        list(&run["timeline"]).iter().map(|span| (middle(span), value(span))),
    )
}

fn seconds(run: &Value) -> Axis {
    let last = list(&run["timeline"]).last();
    Axis::seconds(last.map_or(0.0, |span| number(&span["at_ns"]) + number(&span["span_ns"])) / 1e9)
}

fn span_note(run: &Value) -> Markup {
    html! {
        @if let Some(span) = list(&run["timeline"]).first() {
            p.note { "Each point covers " (nanoseconds(&span["span_ns"])) "." }
        }
    }
}

pub(super) fn timeline(run: &Value) -> Markup {
    let series = [DRAWN[0], DRAWN[1], DRAWN[3]].map(|(figure, ink)| {
        let key = figure.key();
        over_time(run, (key, ink, Mark::Line), |span| span[key].as_f64().filter(|&ns| ns > 0.0))
    });
    let chart = Chart::new(seconds(run), Axis::latency("latency", &ys(&series)));
    let body = html! { (chart.draw("Latency from due over time", &series)) (span_note(run)) };
    card("timeline", "Latency over time", body)
}

pub(super) fn rate(run: &Value) -> Markup {
    let lines = [("due", Ink::Orange, Mark::Dashes), ("answered", Ink::Blue, Mark::Line)];
    let series = lines.map(|line| {
        over_time(run, line, |span| {
            let seconds = span["span_ns"].as_f64().filter(|&ns| ns > 0.0)? / 1e9;
            Some(number(&span[format!("quotes_{}", line.0)]) / seconds)
        })
    });
    let chart = Chart::new(seconds(run), Axis::count("quotes a second", largest(&ys(&series))));
    let body =
        html! { (chart.draw("Quotes due and answered over time", &series)) (span_note(run)) };
    card("rate", "Rate over time", body)
}

/// Some latencies side by side: a row of dots for each, and their table.
pub(super) fn spread(first: &str, rows: &[(&str, &Value)]) -> Markup {
    let dots = |(place, (figure, ink))| {
        // Each figure has its own height in the row, so that equal times do not hide each other.
        let height = |row: usize| row as f64 + 0.14 * (place as f64 - 1.5);
        let dot =
            |row: usize| Some((measured(rows[row].1, figure).filter(|&ns| ns > 0.0)?, height(row)));
        Series::new(figure, ink, Mark::Dots, (0..rows.len()).filter_map(dot))
    };
    let series: Vec<_> = DRAWN.into_iter().enumerate().map(dots).collect();
    let names: Vec<_> = rows.iter().map(|row| row.0).collect();
    let chart = Chart::rows(Axis::latency("time", &xs(&series)), &names);
    html! {
        (chart.draw(&format!("Percentiles for each {first}"), &series))
        (table(&percentile_table(first, rows)))
    }
}

pub(super) fn kinds(run: &Value) -> Markup {
    let all = run["by_kind"].as_object().into_iter().flatten();
    let mut kinds: Vec<_> = all.map(|(key, timing)| (kind(key), &timing["latency_ns"])).collect();
    kinds.retain(|kind| number(&kind.1["count"]) > 0.0);
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.1["count"].as_u64()));
    let totals = [
        ("all", &run["latency_ns"]),
        ("all, from send", &run["latency_from_send_ns"]),
        ("the floor", &run["floor_run"]["latency_ns"]),
    ];
    let kinds = kinds.iter().map(|kind| (&kind.0[..], kind.1));
    let rows: Vec<_> = kinds.chain(totals).filter(|row| !row.1.is_null()).collect();
    let body = html! {
        (table(&percentile_table("message", &rows)))
        p.note { "From send leaves out the driver's own lateness, and any wait for room." }
    };
    card("kinds", "Latency by kind of message", body)
}

pub(super) fn bursts(run: &Value) -> Option<Markup> {
    let bursts = run.get("bursts").filter(|bursts| !bursts.is_null())?;
    let drain = &bursts["drain_ns"];
    let body = html! {
        (spread("messages", &[("inside", &bursts["inside"]), ("outside", &bursts["outside"])]))
        p {
            "Bursts: " (count(&bursts["count"])) ". Time to drain: " (nanoseconds(&drain["p50"]))
            " at the median, and " (nanoseconds(&drain["max"])) " at most. Peak ring depth: "
            (count(&run["peak_ring_depth"])) " slots."
            @if number(&bursts["undrained"]) > 0.0 {
                " Never drained: " (count(&bursts["undrained"])) "."
            }
        }
    };
    Some(card("bursts", "Inside and outside bursts", body))
}

pub(super) fn opening(run: &Value) -> Option<Markup> {
    let mut opening = run["opening"].as_object()?.clone();
    let latency = opening.remove("latency_ns").unwrap_or_default();
    let rows = percentile_table("message", &[("while opening", &latency)]);
    Some(card("opening", "The opening", html! { (facts(&opening.into())) (table(&rows)) }))
}
