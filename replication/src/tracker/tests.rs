//! `tests/golden` holds the two streams of a log in the first format, and a snapshot of its first
//! run. They have repeats, a claim that came to nothing and a fenced writer, and are never made again.

use strikebook_shards::{ClassId, Command, Event, SeriesId};

use super::Tracker;

const SNAPSHOT: &[u8] = include_bytes!("../../tests/golden/snapshot-v1");

/// Gives each stream so many turns to each of the other's, until all has been taken.
fn follow(tracker: &mut Tracker, turns: [usize; 2]) {
    let streams: Vec<Vec<Vec<u8>>> =
        borsh::from_slice(include_bytes!("../../tests/golden/streams-v1")).unwrap();
    for stream in [vec![0; turns[0]], vec![1; turns[1]]].concat().into_iter().cycle().take(1_000) {
        if let Some(message) = streams[stream].get(tracker.places[stream].sequence as usize) {
            tracker.take(stream, message).unwrap();
        }
    }
    assert!(tracker.places.iter().map(|it| it.sequence as usize).eq(streams.iter().map(Vec::len)));
}

fn bid_sizes(tracker: &mut Tracker) -> Vec<u64> {
    let (shadow, mut sizes) = (tracker.shadow.as_mut().unwrap(), Vec::new());
    for class in [0, 1].map(ClassId) {
        shadow.read(class, Command::ReadBook(SeriesId::new(class, 0)), &mut |event| {
            if let Event::Level(level) = event {
                sizes.push(level.size);
            }
        });
    }
    sizes
}

#[test]
fn the_first_format_gives_one_state_in_any_order_of_reading() {
    for turns in [[1, 1], [1, 40], [40, 1], [2, 3]] {
        let mut loaded = Tracker::load(SNAPSHOT).unwrap();
        assert_eq!((loaded.epoch, bid_sizes(&mut loaded)), (1, vec![9, 12]));
        let saved = [Tracker::new(2), loaded].map(|mut tracker| {
            follow(&mut tracker, turns);
            assert_eq!((tracker.epoch, bid_sizes(&mut tracker)), (3, vec![16, 20]));
            tracker.save().unwrap().unwrap()
        });
        assert!(saved[0] == saved[1]);
    }
}

#[test]
fn a_snapshot_with_a_changed_byte_is_refused() {
    for place in (0..SNAPSHOT.len()).step_by(97) {
        let mut bytes = SNAPSHOT.to_vec();
        bytes[place] ^= 1;
        assert!(Tracker::load(&bytes).is_err_and(|it| it.to_string().contains("checksum")));
    }
    assert!(Tracker::load(&[]).is_err());
}
