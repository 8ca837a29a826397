//! A handle's descriptor, in the caller's own event loop.

use rustix::event::{PollFd, PollFlags, Timespec, epoll};

use super::*;

fn is_readable(descriptor: &impl std::os::fd::AsFd) -> bool {
    let mut descriptors = [PollFd::new(descriptor, PollFlags::IN)];
    rustix::event::poll(&mut descriptors, Some(&Timespec::default())).unwrap() == 1
}

#[test]
fn it_is_readable_from_the_first_event_until_a_poll_finds_none() {
    let (mut stepper, mut handles) = builder(10).stepped().unwrap();
    let handle = &mut handles[0];
    handle.order(FIRST, &buy(0, 0)).unwrap();
    stepper.step(Time(1));
    let descriptor = handle.descriptor().try_clone_to_owned().unwrap();
    for id in 1..5 {
        assert!(is_readable(&descriptor));
        assert_eq!(handle.poll(|_, _| {}), Ok(1));
        assert_eq!(handle.poll(|_, _| {}), Ok(0));
        handle.order(FIRST, &buy(id, 0)).unwrap();
        if id % 2 == 0 {
            handle.wait(Duration::ZERO);
        }
        assert!(!is_readable(&descriptor));
        stepper.step(Time(1));
    }
    settle(&mut stepper, handle);
    assert!(!is_readable(&descriptor));
    stepper.stop().unwrap();
    assert!(is_readable(&descriptor));
    assert_eq!(handle.poll(|_, _| {}), Err(Closed::Stopped));
}

/// Sends far more than the rings hold, and waits whenever it can do nothing else. Away prices have
/// no answer, so only the room itself can end such a wait.
fn trade(handle: &mut Handle, mut wait: impl FnMut(&mut Handle)) {
    const PRICES: u64 = 3_000;
    const ORDERS: u64 = 1_000;
    let (mut sent, mut answered, began) = (0, 0, Instant::now());
    loop {
        while handle.poll(|envelope, _| answered += u64::from(envelope.is_answer)).unwrap() > 0 {}
        while sent < PRICES + ORDERS {
            let result = match sent.checked_sub(PRICES) {
                None => handle.away(&[AwayPrice::new(series(0), BestPrices::NONE)]),
                Some(id) => handle.order(FIRST, &buy(id, id as u16 % 2)),
            };
            match result {
                Ok(()) => sent += 1,
                Err(SubmitError::Full) => break,
                Err(error) => panic!("{error}"),
            }
        }
        if answered == ORDERS {
            return;
        }
        wait(handle);
        assert!(began.elapsed() < PATIENCE, "it hung with {sent} sent and {answered} answered");
    }
}

#[test]
fn no_event_or_room_is_missed_by_an_epoll_or_a_wait() {
    let start = || on_two_shards(builder(1_000)).ring_slots(64).start().unwrap();
    for trigger in [epoll::EventFlags::empty(), epoll::EventFlags::ET] {
        let (_exchange, mut handles) = start();
        let (set, data) = (epoll::create(epoll::CreateFlags::CLOEXEC).unwrap(), 0);
        let flags = epoll::EventFlags::IN | trigger;
        epoll::add(&set, handles[0].descriptor(), epoll::EventData::new_u64(data), flags).unwrap();
        let mut ready = [std::mem::MaybeUninit::uninit()];
        let patience = Timespec::try_from(PATIENCE).unwrap();
        trade(&mut handles[0], |_| drop(epoll::wait(&set, &mut ready, Some(&patience))));
    }
    let (_exchange, mut handles) = start();
    trade(&mut handles[0], |handle| handle.wait(PATIENCE));
}
