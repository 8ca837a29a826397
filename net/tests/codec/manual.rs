//! `docs/protocols.md` names every message, and every field of every request.

use strikebook_net::{boe, pitch};

const PAGE: &str = include_str!("../../../docs/protocols.md");

/// Without case, blanks or punctuation, so that `cl_ord_id` is `ClOrdID`.
fn bare(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).map(|it| it.to_ascii_lowercase()).collect()
}

/// The name of a message, whatever its form.
fn message(name: &str) -> String {
    bare(name.trim_end_matches("Short").trim_end_matches("Long").trim_end_matches("Expanded"))
}

#[test]
fn every_message_is_named() {
    let page = bare(PAGE);
    let names = boe::SHAPES.iter().chain(pitch::SHAPES).map(|it| it.fixed.name);
    let missing: Vec<_> = names.filter(|name| !page.contains(&message(name))).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn every_field_of_a_request_is_in_its_row_once() {
    let table = PAGE.split("\n## ").find(|it| it.starts_with("BOE requests")).unwrap();
    let (mut requests, mut wrong) = (0, Vec::new());
    for shape in boe::SHAPES {
        let mut rows = table.lines().filter_map(|row| row.strip_prefix("| ")?.split_once('|'));
        let is_its = |name: &str| bare(name) == message(shape.fixed.name);
        let Some((_, row)) = rows.find(|(names, _)| names.split(',').any(is_its)) else { continue };
        requests += 1;
        let words: Vec<_> = row.split([' ', ',']).map(bare).collect();
        let fields = shape.fixed.fields.iter().chain(shape.entry.iter().flat_map(|it| it.fields));
        for name in fields
            .map(|it| it.name)
            .filter(|it| !["header", "reserved", "scratch_pad"].contains(it))
        {
            if words.iter().filter(|word| **word == bare(name)).count() != 1 {
                wrong.push((shape.fixed.name, name));
            }
        }
    }
    assert_eq!((requests, wrong), (16, Vec::new()));
}
