//! Every scenario file under `tests/scenarios` passes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook::failure::Failure;
use strikebook::scenario::run_text;

/// The acceptance cases. Each has a twin, with the sides exchanged, under `mirrored`.
const TWINNED: [&str; 5] =
    ["fat-finger", "fine-points", "market-makers", "matching", "price-adjust"];

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "scn") {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Each scenario's name, with its statements.
fn scenarios(path: &Path) -> Vec<(String, String)> {
    let text = format!("\n{}", fs::read_to_string(path).unwrap());
    let split = |case: &str| case.split_once('\n').map(|(name, body)| (name.into(), body.into()));
    text.split("\nscenario ").skip(1).filter_map(split).collect()
}

fn assert_passes(name: &str, text: &str) {
    let mut failures = Vec::new();
    let tally = run_text(name, text, true, &mut failures).unwrap();
    assert_eq!(tally.failures, 0, "\n{}", String::from_utf8_lossy(&failures));
    let written = text.lines().filter(|line| line.starts_with("expect ")).count();
    assert!(written > 0 && tally.expectations == written, "{name}: {tally:?} of {written}");
}

#[test]
fn every_file_passes() {
    let files = files_under(&checkout().join("tests/scenarios"));
    assert!(files.len() >= 2 * TWINNED.len());
    for path in files {
        assert_passes(path.to_str().unwrap(), &fs::read_to_string(&path).unwrap());
        for (name, body) in scenarios(&path) {
            assert!(body.contains("\nexpect "), "{name:?} expects nothing");
        }
    }
}

#[test]
fn each_acceptance_case_has_its_twin() {
    let core = checkout().join("tests/scenarios/core");
    for file in TWINNED {
        let cases = scenarios(&core.join(format!("{file}.scn")));
        let twins = scenarios(&core.join(format!("mirrored/{file}.scn")));
        let wanted: BTreeSet<_> =
            cases.iter().map(|(name, _)| format!("{name} (mirrored)")).collect();
        assert!(!wanted.is_empty());
        assert_eq!(twins.iter().map(|(name, _)| name.clone()).collect::<BTreeSet<_>>(), wanted);
        for (name, body) in &twins {
            assert!(cases.iter().all(|(_, case)| case != body), "{name:?} is only a copy");
        }
    }
}

#[test]
fn the_manual_prints_what_its_example_prints() {
    let manual = fs::read_to_string(checkout().join("docs/scenarios.md")).unwrap();
    let mut blocks = manual.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next());
    let (example, shown) = (blocks.next().unwrap(), blocks.next().unwrap());
    assert_passes("lock.scn", example);
    let mut printed = Vec::new();
    run_text("lock.scn", example, false, &mut printed).unwrap();
    assert!(shown.contains(str::from_utf8(&printed).unwrap()), "{}", printed.escape_ascii());
}

#[test]
fn a_mistyped_scenario_is_played_or_called_malformed() {
    let odd = ["", "0", "-1", "-", ",", "@", "=", "4294967296", "214748", "0.0001", "\u{e9}", "\n"];
    let files = files_under(&checkout().join("tests/scenarios"));
    let cases: Vec<_> = files.iter().flat_map(|path| scenarios(path)).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut played, mut malformed) = (0, 0);
    for (_, body) in cases.iter().cycle().take(3_000) {
        let spaced = body.replace('\n', " \n ");
        let mut words: Vec<&str> = spaced.split(' ').collect();
        let [place, other] = [(); 2].map(|()| random.random_range(0..words.len()));
        let stray = odd[random.random_range(0..odd.len())];
        words[place] = if random.random_bool(0.5) { words[other] } else { stray };
        let text = words.join(" ");
        match run_text("typo.scn", &text, false, &mut Vec::new()) {
            Ok(_) => played += 1,
            Err(Failure::Input(_)) => malformed += 1,
            Err(failure) => panic!("{failure}\n{text}"),
        }
    }
    assert!(played > 300 && malformed > 300, "{played} played, {malformed} malformed");
}
