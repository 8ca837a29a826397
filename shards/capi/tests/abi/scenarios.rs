//! Every scenario passes through the C ABI. A Rust exchange runs beside it, and each field of each
//! event must be the same.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../../../../tools/scenario/tests/support/mod.rs"]
mod files;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs;

use strikebook_scenario::{Call, Gateway, Script, Setup};

use super::*;

thread_local! {
    static KINDS_SEEN: RefCell<BTreeSet<u8>> = RefCell::default();
}

pub struct Twins {
    c: Venue,
    stepper: Stepper,
    handle: Handle,
}

/// Every field of an event but the tickets, which are hidden in Rust and absent in C.
fn in_full(envelope: (u8, bool, u32, u64, u64), event: Event<'_>) -> String {
    let text = format!("{envelope:?} {event:?}");
    text.split(", ").filter(|field| !field.starts_with("ticket: ")).collect::<Vec<_>>().join(", ")
}

impl Twins {
    pub fn start(setup: Setup<'_>) -> Result<Box<dyn Gateway>, StartError> {
        let (stepper, mut handles) = setup.builder().bbo_events(0).stepped()?;
        let builder = to_c::builder(setup);
        ok(unsafe { sb_builder_bbo_events(builder, 0) });
        let settings = sized!(sb_settings {
            ring_slots: setup.ring_slots as u32,
            open_orders: setup.open_orders
        });
        let (c, handle) = (Venue::from(builder, &settings), handles.swap_remove(0));
        Ok(Box::new(Self { c, stepper, handle }))
    }
}

impl Gateway for Twins {
    fn send(&mut self, call: Call<'_>) -> Result<(), SubmitError> {
        ok(to_c::send(self.c.handle, call));
        call.make(&mut self.handle)
    }

    fn work(&mut self, now: Time, hear: &mut dyn FnMut(Event<'_>)) -> Result<bool, Closed> {
        let (mut expected, mut heard) = (Vec::new(), Vec::new());
        let applied = self.stepper.step(now);
        let count = self.handle.poll(|it, event| {
            expected
                .push(in_full((it.unit, it.is_answer, it.sequence, it.input, it.time.0), event));
        })?;

        assert_eq!(self.c.step(now.0), applied);
        let polled = poll(self.c.handle, |it| {
            KINDS_SEEN.with_borrow_mut(|kinds| kinds.insert(it.kind as u8));
            to_rust::event(it, |event| {
                heard.push(in_full((it.unit, it.is_answer, it.sequence, it.input, it.time), event));
                if it.kind != SB_EVENT_BBO {
                    hear(event);
                }
            });
        });
        assert_eq!(polled, Ok(count), "{}", message());
        assert_eq!(heard, expected);
        Ok(applied + count > 0)
    }

    fn next_timer(&self) -> Option<Time> {
        let due = got(|due| unsafe { sb_next_timer(self.c.exchange, due) });
        (due != u64::MAX).then_some(Time(due))
    }
}

#[test]
fn every_file_passes_through_c_with_the_same_events() {
    for path in files::files_under("tests/scenarios") {
        let (name, text) = (path.to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let script = Script::read(name, &text).unwrap();
        let [in_rust, in_c] = [false, true].map(|is_c| {
            let mut lines = Vec::new();
            let keep = |line: &str| {
                lines.push(line.to_owned());
                Ok(())
            };
            let tally = match is_c {
                true => script.play_through(&Twins::start, false, keep).unwrap(),
                false => script.play(false, keep).unwrap(),
            };
            assert!(tally.expectations > 0 && tally.failures == 0, "{name}: {tally:?}");
            lines
        });
        assert_eq!(in_c, in_rust, "{name}");
    }
    assert_eq!(KINDS_SEEN.take(), (1..=SB_EVENT_SYNCED as u8).collect());
}
