//! What members send to define a strategy, and to pair orders in it. Answers echo these.

use std::ffi::c_char;

use strikebook_shards::{Cross, CrossParty, Leg, NewStrategy};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Fault, Outcome, SB_EFID_SIZE, SB_ID_SIZE, Zero, client_id, crossing, efid, efid_field,
    id_fields, sb_auction_kind, sb_capacity, sb_price, sb_series_id, sb_side, size,
};

/// A request for the strategy that has some legs.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_strategy {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: [Zero; 4],
    /// Your id for the request.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// The EFID that asks. Empty is the firm's own.
    pub efid: [c_char; SB_EFID_SIZE],
}
crossing!(sb_strategy; reserved);

impl TryFrom<sb_strategy> for NewStrategy {
    type Error = Fault;

    fn try_from(given: sb_strategy) -> Outcome<Self> {
        let mut request = Self::new(client_id(given.id, &given.id_text, "sb_strategy.id_text")?);
        request.efid = efid(&given.efid, "sb_strategy.efid")?;
        Ok(request)
    }
}

/// One leg of a strategy.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_leg {
    /// The size of this struct.
    pub size: u32,
    /// Its contracts in one unit of the strategy.
    pub ratio: u32,
    /// Its series.
    pub series: sb_series_id,
    /// What a buyer of the strategy does in it or, in a leg's fill, what the order did.
    pub side: sb_side,
    /// Zero.
    pub reserved: [Zero; 7],
}
crossing!(sb_leg; side, reserved);

impl TryFrom<sb_leg> for Leg {
    type Error = Fault;

    fn try_from(given: sb_leg) -> Outcome<Self> {
        Ok(Self::new(given.side.into(), given.ratio, given.series.into()))
    }
}

impl From<&Leg> for sb_leg {
    fn from(leg: &Leg) -> Self {
        let (ratio, series, side) = (leg.ratio, leg.series.into(), leg.side.into());
        Self { size: size::<Self>(), ratio, series, side, reserved: Default::default() }
    }
}

/// What the orders of a C-AIM or C-SAM share.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_cross {
    /// The size of this struct.
    pub size: u32,
    /// `SB_AUCTION_KIND_AIM` or `SB_AUCTION_KIND_SAM`.
    pub kind: sb_auction_kind,
    /// The agency order's side.
    pub side: sb_side,
    /// In a C-AIM, the contra orders also match others' size at better prices.
    pub auto_match: bool,
    /// Whether `auto_match_limit` counts.
    pub limits_auto_match: bool,
    /// Your id for the request.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// Their strategy.
    pub strategy: sb_series_id,
    /// The net price at which the contra orders stop the agency order.
    pub stop: sb_price,
    /// With `limits_auto_match`, the best price for the agency order that they match.
    pub auto_match_limit: sb_price,
    /// The firm that routed them here. It is only echoed.
    pub routing_firm: [c_char; SB_EFID_SIZE],
    /// In a C-AIM, the contra orders give up their percentage.
    pub last_priority: bool,
    /// Zero.
    pub reserved: [Zero; 7],
}
crossing!(sb_cross; kind, side, auto_match, limits_auto_match, last_priority, reserved);

impl TryFrom<sb_cross> for Cross {
    type Error = Fault;

    fn try_from(given: sb_cross) -> Outcome<Self> {
        let id = client_id(given.id, &given.id_text, "sb_cross.id_text")?;
        let (strategy, stop) = (given.strategy.into(), given.stop.into());
        let mut cross = Self::new(id, given.kind.into(), given.side.into(), strategy, stop);
        cross.routing_firm = efid(&given.routing_firm, "sb_cross.routing_firm")?;
        (cross.auto_match, cross.limits_auto_match) = (given.auto_match, given.limits_auto_match);
        cross.auto_match_limit = given.auto_match_limit.into();
        cross.last_priority = given.last_priority;
        Ok(cross)
    }
}

impl From<&Cross> for sb_cross {
    fn from(cross: &Cross) -> Self {
        let (id, id_text) = id_fields(cross.id);
        Self {
            size: size::<Self>(),
            kind: cross.kind.into(),
            side: cross.side.into(),
            auto_match: cross.auto_match,
            limits_auto_match: cross.limits_auto_match,
            id,
            id_text,
            strategy: cross.strategy.into(),
            stop: cross.stop.into(),
            auto_match_limit: cross.auto_match_limit.into(),
            routing_firm: efid_field(cross.routing_firm),
            last_priority: cross.last_priority,
            reserved: Default::default(),
        }
    }
}

/// One order of a cross. The contra orders' sizes add up to the agency order's.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_cross_party {
    /// The size of this struct.
    pub size: u32,
    /// Its size in units of the strategy.
    pub quantity: u32,
    /// Your id for it, which none of the session's live orders may have.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// In an answer that accepts it, the exchange's id for it. A request's is ignored.
    pub order_id: u64,
    /// The EFID to trade under. Empty is the firm's own.
    pub efid: [c_char; SB_EFID_SIZE],
    /// For whose account it trades.
    pub capacity: sb_capacity,
    /// Zero.
    pub reserved: [Zero; 7],
}
crossing!(sb_cross_party; capacity, reserved);

impl TryFrom<sb_cross_party> for CrossParty {
    type Error = Fault;

    fn try_from(given: sb_cross_party) -> Outcome<Self> {
        let id = client_id(given.id, &given.id_text, "sb_cross_party.id_text")?;
        let mut party = Self::new(id, given.capacity.into(), given.quantity);
        party.efid = efid(&given.efid, "sb_cross_party.efid")?;
        Ok(party)
    }
}

impl From<&CrossParty> for sb_cross_party {
    fn from(party: &CrossParty) -> Self {
        let (id, id_text) = id_fields(party.id);
        Self {
            size: size::<Self>(),
            quantity: party.quantity,
            id,
            id_text,
            order_id: party.order_id.0,
            efid: efid_field(party.efid),
            capacity: party.capacity.into(),
            reserved: Default::default(),
        }
    }
}
