//! The sections that show what the exchange did: the load on each shard, and the outcomes.

use maud::{Markup, html};
use serde_json::Value;

use super::axis::Axis;
use super::chart::{Chart, Ink, Mark, Series, largest, strip, strip_legend};
use super::parts::{
    card, count, facts, list, nanoseconds, number, share, table, table_with_strips, text,
};
use crate::study::Table;
use crate::study::figure::grouped;

/// More shards than this get a chart, and their table is folded away.
const FEW_SHARDS: usize = 12;

pub(super) fn shards(run: &Value) -> Markup {
    let shards = list(&run["shard_load"]);
    let commands: Vec<_> = shards.iter().map(|shard| number(&shard["commands"])).collect();
    let (most, all) = (largest(&commands), commands.iter().sum::<f64>());
    let mut rows = Table::new(["shard", "commands", "share", "events", "busy", "peak ring"], 0);
    for (shard, &commands) in shards.iter().zip(&commands) {
        let cells = [
            grouped(commands),
            share(commands, all),
            count(&shard["events"]),
            nanoseconds(&shard["busy_ns"]),
            count(&shard["peak_ring_depth"]),
        ];
        rows.row(text(&shard["shard"]), cells);
    }
    let body = html! {
        @if shards.is_empty() {
            p.empty { "The server's counters were not read." }
        } @else {
            @if shards.len() <= FEW_SHARDS {
                @let strips: Vec<_> = commands.iter().map(|&part| strip(&[part], most)).collect();
                (table_with_strips(&rows, &strips))
            } @else {
                (columns(&commands))
                details { summary { "Each shard's figures" } (table(&rows)) }
            }
            p.note {
                "Over the measured time. A ring's depth is in slots of 64 bytes."
                @if shards.len() > 1 && all > 0.0 {
                    @let excess = most * shards.len() as f64 / all;
                    (format!(" The busiest shard has {excess:.2} times the mean."))
                }
            }
        }
    };
    card("shards", "Load per shard", body)
}

fn columns(commands: &[f64]) -> Markup {
    let points = (0..).map(f64::from).zip(commands.iter().copied());
    Chart::new(Axis::numbers("shard", commands.len()), Axis::count("commands", largest(commands)))
        .draw(
            "Commands on each shard",
            &[Series::new("commands", Ink::Blue, Mark::Columns, points)],
        )
}

pub(super) fn outcomes(run: &Value) -> Markup {
    const NAMES: [&str; 4] =
        ["accepted as sent", "price adjusted", "fat finger", "other rejection"];
    let outcomes = &run["outcomes"];
    let [quotes, orders] = ["quotes", "orders"].map(|of| {
        let [accepted, adjusted, fat_finger, rejected] =
            ["accepted", "adjusted", "fat_finger", "rejected"]
                .map(|outcome| number(&outcomes[format!("{of}_{outcome}")]));
        [(accepted - adjusted).max(0.0), adjusted, fat_finger, rejected]
    });
    let sum = |parts: [f64; 4]| parts.iter().sum::<f64>();
    let mut rows = Table::new(["outcome", "quotes", "share", "orders", "share"], 0);
    for (at, name) in NAMES.into_iter().enumerate() {
        rows.row(
            name,
            [quotes, orders].into_iter().flat_map(|of| [grouped(of[at]), share(of[at], sum(of))]),
        );
    }
    let body = html! {
        (strip_legend(&NAMES))
        @for (name, parts) in [("quotes", quotes), ("orders, modifies and cancels", orders)] {
            p.note { (name) }
            (strip(&parts, sum(parts)))
        }
        (table(&rows))
        p.note {
            "Trades: " (count(&outcomes["trades"])) ". Later moves of adjusted prices: "
            (count(&outcomes["moves"])) ". Away prices: " (count(&run["mix"]["away_prices"])) "."
        }
    };
    card("outcomes", "Outcomes", body)
}

pub(super) fn complex(run: &Value) -> Option<Markup> {
    let mut complex = run["complex"].as_object()?.clone();
    let auctions = complex.remove("auctions").unwrap_or_default();
    let mut rows = Table::new(["auctions", "COA", "C-AIM", "C-SAM"], 0);
    for end in
        ["started", "timer_filled", "timer_unfilled", "early_filled", "early_unfilled", "otherwise"]
    {
        rows.row(
            end.replace('_', ", "),
            ["coa", "c_aim", "c_sam"].map(|kind| count(&auctions[kind][end])),
        );
    }
    let body = html! { div.columns { (facts(&complex.into())) (table(&rows)) } };
    Some(card("complex", "Complex orders", body))
}
