//! Every scenario passes through a handle on a threaded exchange, with the same events.

#[allow(dead_code, reason = "other tests use the rest")]
mod support;

use std::fs;
use std::time::{Duration, Instant};

use strikebook_scenario::{Call, Gateway, Script, Setup};
use strikebook_shards::{Closed, Event, Exchange, Handle, StartError, SubmitError, Time};

const TOKEN: u64 = 1;

struct Threaded {
    exchange: Exchange,
    handle: Handle,
}

impl Threaded {
    fn start(setup: Setup<'_>) -> Result<Box<dyn Gateway>, StartError> {
        let (exchange, mut handles) = setup.builder().set_clock().start()?;
        Ok(Box::new(Self { exchange, handle: handles.swap_remove(0) }))
    }

    /// Hears all that the commands so far have caused, and says whether that was anything.
    fn sync(&mut self, hear: &mut dyn FnMut(Event<'_>)) -> Result<bool, Closed> {
        self.handle.sync(TOKEN).unwrap();
        let (mut synced, mut heard, began) = (false, false, Instant::now());
        while !synced {
            assert!(began.elapsed() < Duration::from_secs(60), "a sync did not come back");
            self.handle.wait(Duration::from_secs(1));
            self.handle.poll(|_, event| match event {
                Event::Synced(TOKEN) => synced = true,
                event => {
                    heard = true;
                    hear(event);
                }
            })?;
        }
        Ok(heard)
    }
}

impl Gateway for Threaded {
    fn send(&mut self, call: Call<'_>) -> Result<(), SubmitError> {
        call.make(&mut self.handle)
    }

    fn work(&mut self, now: Time, hear: &mut dyn FnMut(Event<'_>)) -> Result<bool, Closed> {
        let before = self.sync(hear)?;
        self.exchange.set_time(now);
        Ok(before | self.sync(hear)?)
    }

    fn next_timer(&self) -> Option<Time> {
        self.exchange.next_timer()
    }
}

#[test]
fn every_file_passes_on_a_threaded_exchange() {
    for path in support::files_under("tests/scenarios") {
        let (name, text) = (path.to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let script = Script::read(name, &text).unwrap();
        let mut stepped = Vec::new();
        let keep = |line: &str| {
            stepped.push(line.to_owned());
            Ok(())
        };
        script.play(false, keep).unwrap();
        let mut stepped = stepped.iter().map(String::as_str);
        let compare = |line: &str| {
            assert_eq!(Some(line), stepped.next(), "{name}");
            Ok(())
        };
        let tally = script.play_through(&Threaded::start, false, compare).unwrap();
        assert!(tally.expectations > 0 && tally.failures == 0, "{name}: {tally:?}");
        assert_eq!(stepped.next(), None);
    }
}
