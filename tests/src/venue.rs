//! The listings, members and capacities that a run starts from.

use strikebook_engine::{Capacities, ClassId, Market, Members, Time};

/// An exchange's set-up.
#[derive(Debug, Clone)]
pub struct Venue {
    /// Its listings.
    pub market: Market,
    /// Its firms, ports and first risk limits.
    pub members: Members,
    /// Its capacities.
    pub capacities: Capacities,
}

impl Venue {
    /// Every order's ticket is below this.
    pub const TICKETS: u32 = 512;
    /// The first trading date.
    pub const DATE: &str = "2026-11-30";
    /// 09:30 Eastern time on that date.
    pub const START: Time = Time(1_796_049_000 * 1_000_000_000);

    /// The unit by which a mass cancel can name a class.
    pub fn unit(class: ClassId) -> u8 {
        1 + (class.0 % 2) as u8
    }
}
