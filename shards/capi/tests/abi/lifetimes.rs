//! Threads, stopping, freeing, and faults in the library itself.

use std::os::fd::BorrowedFd;
use std::thread;

use rustix::event::{PollFd, PollFlags, Timespec};

use super::*;

/// Polls until the handle is closed, and gives its events and the cause.
fn to_the_end(handle: *mut sb_handle) -> (Vec<String>, sb_result) {
    let (mut events, began) = (Vec::new(), Instant::now());
    loop {
        if let Err(cause) = poll(handle, |event| events.push(describe(event))) {
            return (events, cause);
        }
        assert!(began.elapsed() < PATIENCE);
        ok(unsafe { sb_wait(handle, 1_000_000_000) });
    }
}

fn threaded() -> (*mut sb_builder, Venue) {
    let builder = builder();
    let exchange = got(|out| unsafe { sb_start(builder, null(), out) });
    (builder, Venue { exchange, handle: got(|out| unsafe { sb_take_handle(exchange, 0, out) }) })
}

#[test]
fn objects_can_be_freed_in_any_order() {
    for order in ["beh", "bhe", "ebh", "ehb", "hbe", "heb"] {
        let (builder, mut venue) = threaded();
        ok(venue.order(&buy(1)));
        for object in order.chars() {
            match object {
                'b' => ok(unsafe { sb_builder_free(builder) }),
                'h' => ok(unsafe { sb_handle_free(std::mem::take(&mut venue.handle)) }),
                _ => ok(unsafe { sb_exchange_free(std::mem::take(&mut venue.exchange)) }),
            }
            if object == 'e' && !venue.handle.is_null() {
                assert_eq!(to_the_end(venue.handle), (vec!["accepted 1".into()], SB_STOPPED));
                fails(venue.order(&buy(2)), SB_STOPPED, "the exchange has stopped");
            }
        }
    }
}

#[test]
fn a_stepped_exchange_answers_what_it_took_as_it_stops() {
    let venue = Venue::new();
    ok(venue.order(&buy(1)));
    ok(unsafe { sb_stop(venue.exchange) });
    ok(unsafe { sb_stop(venue.exchange) });
    fails(unsafe { sb_step(venue.exchange, 1, null_mut()) }, SB_STOPPED, "has stopped");
    assert_eq!(to_the_end(venue.handle), (vec!["accepted 1".into()], SB_STOPPED));
}

#[test]
fn a_handle_refuses_a_second_call_from_its_own_poll_or_another_thread() {
    let venue = Venue::new();
    let other = got(|out| unsafe { sb_take_handle(venue.exchange, 1, out) });
    ok(venue.order(&buy(1)));
    venue.step(1);
    let polled = poll(venue.handle, |_| {
        fails(venue.order(&buy(2)), SB_BUSY, "its own sb_poll");
        fails(unsafe { sb_handle_free(venue.handle) }, SB_BUSY, "its own sb_poll");
        assert_eq!(poll(venue.handle, |_| {}), Err(SB_BUSY));
        let address = venue.handle.expose_provenance();
        let sync = move || unsafe { sb_sync(std::ptr::with_exposed_provenance_mut(address), 0) };
        assert_eq!(thread::spawn(sync).join().unwrap(), SB_BUSY);
        ok(unsafe { sb_send_order(other, OTHER_HANDLE, &order(3, Side::Sell, 1, 100)) });
    });
    assert_eq!(polled, Ok(1), "{}", message());
    assert_eq!(venue.settle(), ["filled 1"]);
    ok(unsafe { sb_handle_free(other) });
}

#[test]
fn a_panic_stops_at_the_boundary_and_retires_only_its_handle() {
    let venue = Venue::new();
    ok(venue.order(&buy(1)));
    venue.step(1);
    let polled = poll(venue.handle, |event| panic!("no use for {}", describe(event)));
    fails(polled.unwrap_err(), SB_PANIC, "the library panicked: no use for accepted 1");
    fails(venue.order(&buy(2)), SB_PANIC, "an earlier call on this handle panicked");

    let other = got(|out| unsafe { sb_take_handle(venue.exchange, 1, out) });
    ok(unsafe { sb_send_order(other, OTHER_HANDLE, &buy(3)) });
    venue.step(1);
    assert_eq!(poll(other, |_| {}), Ok(1));
    ok(unsafe { sb_handle_free(other) });
}

struct Broken;

impl Journal for Broken {
    fn append(&mut self, _: SealedBatch<'_>) {
        panic!("the disk is on fire");
    }
}

#[test]
fn a_shard_that_fails_is_reported_with_its_cause() {
    let mut capacities = Capacities::default();
    capacities.orders = 10;
    let builder = Exchange::builder(Market::new("2027-01-04".parse().unwrap()), Members::new());
    let (exchange, handles) =
        builder.capacities(capacities).journal(|_| Box::new(Broken)).start().unwrap();
    let exchange = sb_exchange::adopt(exchange, handles);
    let venue = Venue { exchange, handle: got(|out| unsafe { sb_take_handle(exchange, 0, out) }) };
    let cause = "shard 0 failed: the disk is on fire";
    ok(unsafe { sb_sync(venue.handle, 0) });
    fails(to_the_end(venue.handle).1, SB_SHARD_FAILED, cause);
    fails(unsafe { sb_sync(venue.handle, 0) }, SB_SHARD_FAILED, cause);
    fails(unsafe { sb_stop(exchange) }, SB_SHARD_FAILED, cause);
}

#[test]
fn the_descriptor_is_readable_when_there_is_something_to_poll() {
    let (builder, venue) = threaded();
    let descriptor = got(|out| unsafe { sb_descriptor(venue.handle, out) });
    let is_readable = |within: Duration| {
        let watched = unsafe { BorrowedFd::borrow_raw(descriptor) };
        let watched = &mut [PollFd::from_borrowed_fd(watched, PollFlags::IN)];
        rustix::event::poll(watched, Some(&Timespec::try_from(within).unwrap())).unwrap() == 1
    };
    assert!(!is_readable(Duration::ZERO));
    ok(venue.order(&buy(1)));
    assert!(is_readable(PATIENCE));
    assert_eq!(poll(venue.handle, |event| assert_eq!(event.kind, SB_EVENT_ACCEPTED)), Ok(1));
    fails(unsafe { sb_step(venue.exchange, 1, null_mut()) }, SB_INVALID, "its own threads");
    ok(unsafe { sb_builder_free(builder) });
}

#[test]
fn a_handle_that_stops_polling_is_cut_off() {
    let settings = sized!(sb_settings { ring_slots: 64, backlog_bytes: 1, stall_timeout_ns: 1 });
    let builder = builder();
    ok(unsafe { sb_builder_bbo_events(builder, 0) });
    let exchange = got(|out| unsafe { sb_start(builder, &settings, out) });
    let [deaf, busy] = [0, 1].map(|it| got(|out| unsafe { sb_take_handle(exchange, it, out) }));
    let (venue, began) = (Venue { exchange, handle: deaf }, Instant::now());
    let mut cancel = sized!(sb_cancel {});
    // Each order and each cancel moves the BBO.
    while matches!(unsafe { sb_send_away(deaf, null(), 0) }, SB_OK | SB_FULL) {
        cancel.id += 1;
        ok(unsafe { sb_send_order(busy, OTHER_HANDLE, &buy(cancel.id)) });
        ok(unsafe { sb_send_cancel(busy, OTHER_HANDLE, &cancel) });
        let mut answers = 0;
        while answers < 2 {
            assert!(began.elapsed() < PATIENCE);
            ok(unsafe { sb_wait(busy, 1_000_000_000) });
            answers += poll(busy, |_| {}).unwrap();
        }
    }
    fails(to_the_end(venue.handle).1, SB_CUT_OFF, "stopped polling");
    ok(unsafe { sb_handle_free(busy) });
    ok(unsafe { sb_builder_free(builder) });
}
