//! Every scenario file under `tests/scenarios` passes, and the manual agrees with them.

mod support;

use std::collections::BTreeSet;
use std::fs;

use strikebook_scenario::Script;
use support::{checkout, files_under, scenarios};

/// The acceptance cases. Each has a twin, with the sides exchanged, under `mirrored`.
const ACCEPTANCE: [(&str, &[&str]); 3] = [
    ("core", &["fat-finger", "fine-points", "market-makers", "matching", "price-adjust"]),
    ("book", &["all-or-none", "fine-points", "instructions", "opening", "protections"]),
    ("complex", &["book", "coa", "fine-points", "paired"]),
];

/// What it prints, once each of its expectations has been checked.
fn play(name: &str, text: &str, quiet: bool) -> String {
    let mut printed = String::new();
    let print = |line: &str| {
        printed.extend([line, "\n"]);
        Ok(())
    };
    let tally = Script::read(name, text).unwrap().play(quiet, print).unwrap();
    let written = text.lines().filter(|line| line.starts_with("expect ")).count();
    assert!(written > 0 && tally.expectations == written, "{name}: {tally:?} of {written}");
    assert_eq!(printed.matches(": FAILED: ").count(), tally.failures);
    printed
}

#[test]
fn every_file_passes() {
    let mut failures = String::new();
    for path in files_under("tests/scenarios") {
        failures += &play(path.to_str().unwrap(), &fs::read_to_string(&path).unwrap(), true);
        for (name, body) in scenarios(&path) {
            assert!(body.contains("\nexpect "), "{name:?} expects nothing");
        }
    }
    assert!(failures.is_empty(), "\n{failures}");
}

#[test]
fn each_acceptance_case_has_its_twin() {
    for (folder, files) in ACCEPTANCE {
        let folder = checkout().join("tests/scenarios").join(folder);
        for file in files {
            let names = |path: String, suffix| -> BTreeSet<_> {
                scenarios(&folder.join(path)).into_iter().map(|(name, _)| name + suffix).collect()
            };
            let wanted = names(format!("{file}.scn"), " (mirrored)");
            assert!(!wanted.is_empty());
            assert_eq!(names(format!("mirrored/{file}.scn"), ""), wanted);
        }
    }
}

#[test]
fn each_twin_differs_from_a_case_of_its_name() {
    let files = files_under("tests/scenarios");
    for path in files.iter().filter(|path| path.parent().unwrap().ends_with("mirrored")) {
        let original = path.ancestors().nth(2).unwrap().join(path.file_name().unwrap());
        let cases = scenarios(&original);
        for (name, body) in scenarios(path) {
            let case = cases.iter().find(|(case, _)| format!("{case} (mirrored)") == name);
            assert!(case.is_some_and(|(_, case)| case.trim() != body.trim()), "{name:?}");
        }
    }
}

#[test]
fn each_index_of_rules_names_files_that_exist() {
    check_index("docs/rules.md", "engine/src/rules");
    check_index("docs/complex.md", "engine/src/complex");
}

fn check_index(page: &str, sources: &str) {
    let rules = fs::read_to_string(checkout().join(page)).unwrap();
    let index = rules.split("\n## ").find(|section| section.starts_with("Index")).unwrap();
    let rows: Vec<_> = index.lines().filter(|line| line.starts_with("| [")).collect();
    assert!(!rows.is_empty());
    for row in rows {
        for (ending, folder) in [(".rs", sources), (".scn", "tests/scenarios")] {
            let files: Vec<_> = row.split('`').filter(|part| part.ends_with(ending)).collect();
            assert!(!files.is_empty(), "{row} names no {ending} file");
            for file in files {
                assert!(checkout().join(folder).join(file).is_file(), "{folder}/{file} is missing");
            }
        }
    }
}

#[test]
fn the_manual_prints_what_its_example_prints() {
    let manual = fs::read_to_string(checkout().join("docs/scenarios.md")).unwrap();
    let mut blocks = manual.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next());
    let (example, shown) = (blocks.next().unwrap(), blocks.next().unwrap());
    let printed = play("lock.scn", example, false);
    assert!(shown.contains(&printed) && !printed.contains("FAILED"), "{printed}");
}
