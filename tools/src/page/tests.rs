//! Pages of a stored run, and of runs at the edges of what the JSON can hold.

use serde_json::json;

use super::*;

/// A sweep with rounds, bursts, a gate and a floor. Its long lists are cut short.
fn stored() -> Value {
    serde_json::from_str(include_str!("../../tests/golden/study-v1.json")).unwrap()
}

fn section<'a>(page: &'a str, id: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("id=\"{id}\"")).unwrap_or_else(|| panic!("no {id}"));
    rest.split_once("</section>").unwrap().0
}

fn change_leaves(value: &mut Value, change: &impl Fn(&mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| change_leaves(item, change)),
        Value::Object(keys) => keys.values_mut().for_each(|item| change_leaves(item, change)),
        leaf => change(leaf),
    }
}

/// Every coordinate is a number within its picture.
#[track_caller]
fn assert_drawable(page: &str) {
    for name in ["x1", "x2", "y1", "y2", "y", "cx", "cy", "width", "height", "points"] {
        for rest in page.split(&format!(" {name}=\"")).skip(1) {
            let value = rest.split_once('"').unwrap().0;
            let mut numbers = value.trim().split([' ', ',']).map(|text| text.parse::<f64>());
            assert!(numbers.all(|it| (0.0..=1e3).contains(&it.unwrap())), "{name}={value}");
        }
    }
    assert!(!page.contains("NaN") && !page.contains(">inf"));
}

#[test]
fn a_stored_run_fills_every_section() {
    let run = stored();
    let page = render(&run);
    assert_drawable(&page);
    for (id, series) in [
        ("sweep", "p99"),
        ("curve", "the exchange"),
        ("curve", "the floor"),
        ("stages", "p99.9"),
        ("timeline", "max"),
        ("rate", "answered"),
        ("rounds", "p50"),
        ("bursts", "p50"),
    ] {
        assert!(section(&page, id).contains(&format!("data-series=\"{series}\"")), "{id}");
    }
    for (id, rows) in [
        ("steps", "/sweep/steps"),
        ("shards", "/shard_load"),
        ("threads", "/trace/threads"),
        ("slowest", "/trace/slowest"),
    ] {
        let rows = parts::list(run.pointer(rows).unwrap()).len();
        assert!(rows > 0 && section(&page, id).matches("<tr>").count() == 1 + rows, "{id}");
    }
    let p99 = parts::nanoseconds(&run["latency_ns"]["p99"]);
    assert!(page.contains(&format!("<span>p99</span><b>{p99}</b>")));
    assert!(section(&page, "setting").contains(run["machine"]["kernel"].as_str().unwrap()));
}

#[test]
fn no_text_in_the_json_becomes_markup() {
    let mut run = stored();
    run["settings"]["<x-key>"] = json!(1);
    run["by_kind"]["<x-kind>"] = run["by_kind"]["quote_update"].clone();
    for numbers_too in [false, true] {
        change_leaves(&mut run, &|leaf| {
            if numbers_too || !leaf.is_number() {
                *leaf = json!("\" x-attribute=\"<x-text>&");
            }
        });
        let page = render(&run);
        assert!(page.contains("&quot;&lt;x-text&gt;&amp;") && page.contains("&lt;x-key&gt;"));
        assert!(!page.contains("<x-") && !page.contains("x-attribute=\""));
    }
}

#[test]
fn no_figure_breaks_a_chart() {
    for figure in [json!(0), json!(1), json!(100), json!(u64::MAX), json!(-1.5), Value::Null] {
        let mut run = stored();
        change_leaves(&mut run, &|leaf| {
            if leaf.is_number() {
                *leaf = figure.clone();
            }
        });
        assert_drawable(&render(&run));
    }
}

#[test]
fn an_empty_run_says_that_nothing_was_measured() {
    let page = render(&json!({ "failure": "no message was answered", "interrupted": true }));
    assert_drawable(&page);
    assert!(page.contains("Failed:</b> no message was answered") && page.contains("Interrupted:"));
    for id in ["curve", "timeline", "rate"] {
        assert!(section(&page, id).contains("Nothing was measured"), "{id}");
    }
}

#[test]
fn a_single_point_is_a_dot() {
    let mut run = stored();
    let span = json!({ "at_ns": 0, "span_ns": 1_000_000, "p50": 9, "p99": 9, "max": 9 });
    run["timeline"] = json!([span]);
    assert_eq!(section(&render(&run), "timeline").matches("<circle").count(), 3);
}

#[test]
fn each_of_255_shards_has_a_column_and_a_row() {
    let load: Value = (0..255).map(|shard| json!({ "shard": shard, "commands": shard })).collect();
    let page = render(&json!({ "shard_load": load }));
    assert_drawable(&page);
    let (_, shards) = section(&page, "shards").split_once("data-series").unwrap();
    assert_eq!((shards.matches("<rect").count(), shards.matches("<tr>").count()), (255, 256));
    assert!(shards.contains("2.00 times the mean"));
}
