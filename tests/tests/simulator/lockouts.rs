//! A firm's room for lockouts, which no flow is long enough to fill.

use strikebook_engine::{Capacity, Clear, Detail, MassCancel, Reset, Side, TimeInForce};
use strikebook_tests::input::Input;
use strikebook_tests::report::Report;
use strikebook_tests::simulator::Simulator;

use crate::support::{PURGE_PORT, limit, send, venue};

#[test]
fn one_lockout_too_many_stops_the_firm_until_its_reset() {
    let mut simulator = Simulator::new(&venue());
    let mut ioc = limit(1, Capacity::Firm, Side::Buy, 1, 100);
    ioc.terms.time_in_force = TimeInForce::Ioc;
    let mut bar_after = |input| {
        simulator.step(&input).unwrap();
        match simulator.step(&send(ioc)).unwrap().events[0] {
            Report::Rejected(refusal) => refusal.why.detail,
            _ => Detail::None,
        }
    };
    for group in 1..=257 {
        let mut request = MassCancel::new(1);
        (request.efid, request.lockout) = ("F0".parse().unwrap(), true);
        request.custom_groups[0] = group;
        let bar = bar_after(Input::MassCancel { session: PURGE_PORT, request });
        assert_eq!(bar == Detail::FirmLockout, group == 257, "{group}: {bar:?}");
    }
    let mut request = Reset::new(1);
    request.firm_level = Clear::Lockout;
    assert_eq!(bar_after(Input::Reset { session: PURGE_PORT, request }), Detail::None);
}
