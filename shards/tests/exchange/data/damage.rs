//! Folders that are torn, damaged, newer or in use.

use super::*;

const FIRST_SEGMENT: &str = "000001-000-000001.journal";

type Files = BTreeMap<String, Vec<u8>>;

/// The files that a kill leaves after so many requests, and their numbered events.
fn after(requests: u64) -> (Files, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::start(timeless().data(open(folder.path())));
    let events = play(&mut desk, 0..requests);
    let mut files = files(folder.path());
    files.retain(|name, _| !name.ends_with("partial"));
    (files, events)
}

fn used(bytes: &[u8]) -> usize {
    (bytes.iter().rposition(|&byte| byte != 0).unwrap() + 1).next_multiple_of(8)
}

/// Why these files are refused. They must be left as they are.
#[track_caller]
fn refusal(damaged: &Files) -> String {
    let folder = folder_of(damaged);
    let error =
        DataFolder::open(folder.path(), Durability::Sync).expect_err("it was opened").to_string();
    assert!(files(folder.path()) == *damaged);
    error
}

fn changed(files: &Files, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Files {
    let mut files = files.clone();
    change(files.get_mut(name).unwrap());
    files
}

/// Where the last frame of a segment starts.
fn last_frame(bytes: &[u8]) -> usize {
    bytes.chunks(8).rposition(|word| word.starts_with(b"\xF5SBF")).unwrap() * 8
}

#[test]
fn a_torn_last_record_is_dropped_with_a_notice_once() {
    let (whole, events) = after(20);
    let (start, end) = (last_frame(&whole[FIRST_SEGMENT]), used(&whole[FIRST_SEGMENT]));
    // The next write would have been like the last.
    for size in [1, 7, 24, 40, end - start - 1] {
        for is_cut in [false, true] {
            let folder = folder_of(&changed(&whole, FIRST_SEGMENT, |bytes| {
                let end = start
                    + 8 * u32::from_le_bytes(bytes[start + 12..][..4].try_into().unwrap()) as usize;
                bytes.copy_within(start..start + size.min(40), end);
                bytes.truncate(if is_cut { end + size } else { usize::MAX });
            }));
            let data = open(folder.path());
            assert!(
                matches!(&data.notices()[..], [it] if it.contains("torn last record") && it.contains(FIRST_SEGMENT))
            );
            let mut desk = Desk::start(timeless().data(data));
            assert_eq!(sorted(desk.replay()), sorted(events.clone()));
            desk.stop();
            assert_eq!(open(folder.path()).notices(), [""; 0]);
        }
    }
}

#[test]
fn a_changed_byte_anywhere_else_is_refused_by_its_files_name() {
    let (whole, _) = after(400);
    let segments: Vec<_> = whole
        .iter()
        .filter(|(name, bytes)| name.ends_with("journal") && used(bytes) > 24)
        .collect();
    assert!(segments.len() > 1);
    let (last, mut random) = (segments.last().unwrap().0, Xoshiro256PlusPlus::seed_from_u64(1));
    for (name, bytes) in &whole {
        let end = if name == last { last_frame(bytes) } else { used(bytes).min(bytes.len()) };
        for place in (0..24).chain((0..60).map(|_| random.random_range(0..end))).chain([end - 1]) {
            let error = refusal(&changed(&whole, name, |bytes| bytes[place] ^= 1 << (place % 8)));
            assert!(error.contains(name), "byte {place} of {name}: {error}");
        }
    }
}

#[test]
fn so_is_a_file_that_is_missing_or_cut_short() {
    let (whole, _) = after(400);
    for name in [FIRST_SEGMENT, "000001-000-000002.journal", "000001-000000.snapshot"] {
        let mut fewer = whole.clone();
        fewer.remove(name);
        assert!(refusal(&fewer).contains("missing"), "{name}");
    }
    for name in [FIRST_SEGMENT, "000001-000000.snapshot"] {
        for size in [0, 3, 12, 14, 1_000] {
            assert!(refusal(&changed(&whole, name, |bytes| bytes.truncate(size))).contains(name));
        }
    }
}

#[test]
fn no_more_than_one_record_passes_for_a_torn_one() {
    let (whole, _) = after(20);
    let last = last_frame(&whole[FIRST_SEGMENT]);
    let before = last_frame(&whole[FIRST_SEGMENT][..last]);
    // The earlier of the two is harmed in its mark, and then in its body.
    for place in [before, before + 30] {
        let both =
            |bytes: &mut Vec<u8>| [place, last + 30].into_iter().for_each(|it| bytes[it] ^= 1);
        let error = refusal(&changed(&whole, FIRST_SEGMENT, both));
        assert!(error.contains("others follow it"), "{error}");
    }
    for size in [24, before, last] {
        let error = refusal(&changed(&whole, FIRST_SEGMENT, |bytes| bytes.truncate(size)));
        assert!(error.contains(&format!("at byte {size}, it has been cut short")), "{error}");
    }
    let cut = folder_of(&changed(&whole, FIRST_SEGMENT, |bytes| bytes.truncate(before + 30)));
    assert!(open(cut.path()).notices()[0].contains("any later records are lost"));
}

#[test]
fn another_folders_journal_is_refused() {
    let [(own, _), (other, _)] = [20, 20].map(after);
    let error = refusal(&changed(&own, FIRST_SEGMENT, |it| it.clone_from(&other[FIRST_SEGMENT])));
    assert!(error.contains("does not belong with its snapshot"), "{error}");
}

#[test]
fn a_run_that_is_missing_between_two_others_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    (0..3).for_each(|_| Desk::on(folder.path()).stop());
    let mut fewer = files(folder.path());
    fewer.retain(|name, _| !name.starts_with("000002"));
    assert!(refusal(&fewer).contains("run 2 before it is missing"));
}

#[test]
fn after_a_clean_stop_not_even_the_last_record_may_be_lost() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::on(folder.path());
    desk.order(FIRST, buy(1, 0));
    desk.stop();
    let error = refusal(&changed(&files(folder.path()), FIRST_SEGMENT, |bytes| bytes.truncate(60)));
    assert!(error.contains("it breaks off at byte 24"), "{error}");
}

#[test]
fn a_newer_format_is_refused_as_such() {
    let (whole, _) = after(1);
    for name in [FIRST_SEGMENT, "000001-000000.snapshot"] {
        let error = refusal(&changed(&whole, name, |bytes| bytes[8] = 2));
        assert!(error.contains("has format 2, and this release knows only up to 1"), "{error}");
    }
    let error = refusal(&changed(&whole, "000001-000000.snapshot", |bytes| {
        resealed(bytes, |it| it[20] = 99)
    }));
    assert!(error.contains("has rules revision 99"), "{error}");
}

/// Changes a snapshot, and gives it a checksum that fits.
fn resealed(bytes: &mut Vec<u8>, change: impl FnOnce(&mut Vec<u8>)) {
    bytes.truncate(bytes.len() - 4);
    change(bytes);
    bytes.extend(crc32fast::hash(bytes).to_le_bytes());
}

#[test]
fn a_journal_that_would_trade_otherwise_than_it_did_is_refused() {
    let (whole, _) = after(100);
    // To the engine, another seed for the refills of reserve orders is another rule.
    let seed = |bytes: &mut Vec<u8>| {
        let rules = 3 + bytes.windows(3).position(|it| it == b"AAA").unwrap();
        bytes[rules] = 1;
    };
    let error = refusal(&changed(&whole, "000001-000000.snapshot", |bytes| resealed(bytes, seed)));
    assert!(error.contains("does not replay as it ran"), "{error}");
}

#[test]
fn a_second_exchange_is_refused_until_the_first_has_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::on(folder.path());
    assert!(matches!(DataFolder::open(folder.path(), Durability::Sync), Err(DataError::InUse(_))));
    desk.stop();
    Desk::on(folder.path()).stop();
}
