//! The requests by which a member pulls its interest and starts again. Answers echo these.

use std::ffi::c_char;

use strikebook_shards::{MassCancel, Reset};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Fault, Outcome, SB_EFID_SIZE, SB_ID_SIZE, SB_MAX_CUSTOM_GROUPS, Zero, client_id, crossing,
    efid, efid_field, id_fields, sb_class_id, sb_clear, sb_reporting, size,
};

/// Cancels many orders and quotes. With only an id it cancels everything, with a report for each.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_mass_cancel {
    /// The size of this struct.
    pub size: u32,
    /// Only this class's, unless it is 0.
    pub class_id: sb_class_id,
    /// Only this unit's, unless it is 0.
    pub unit: u8,
    /// How the cancels are reported.
    pub reporting: sb_reporting,
    /// Your id for the request.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// Only this EFID's, unless it is empty.
    pub efid: [c_char; SB_EFID_SIZE],
    /// Only these custom groups', unless all are 0. Only a purge may name any.
    pub custom_groups: [u16; SB_MAX_CUSTOM_GROUPS],
    /// Leave GTC and GTD orders.
    pub spare_gtc: bool,
    /// Leave simple orders and quotes.
    pub spare_simple: bool,
    /// Leave complex orders.
    pub spare_complex: bool,
    /// Reject the EFID's new interest until a reset: in the class or custom groups if any is named.
    pub lockout: bool,
}
crossing!(sb_mass_cancel; reporting, spare_gtc, spare_simple, spare_complex, lockout);

impl TryFrom<sb_mass_cancel> for MassCancel {
    type Error = Fault;

    fn try_from(given: sb_mass_cancel) -> Outcome<Self> {
        let mut it = Self::new(client_id(given.id, &given.id_text, "sb_mass_cancel.id_text")?);
        it.efid = efid(&given.efid, "sb_mass_cancel.efid")?;
        (it.class, it.unit) = (given.class_id.into(), given.unit);
        (it.custom_groups, it.reporting) = (given.custom_groups, given.reporting.into());
        (it.spare_gtc, it.lockout) = (given.spare_gtc, given.lockout);
        (it.spare_simple, it.spare_complex) = (given.spare_simple, given.spare_complex);
        Ok(it)
    }
}

impl From<&MassCancel> for sb_mass_cancel {
    fn from(request: &MassCancel) -> Self {
        let (id, id_text) = id_fields(request.id);
        Self {
            size: size::<Self>(),
            class_id: request.class.into(),
            unit: request.unit,
            reporting: request.reporting.into(),
            id,
            id_text,
            efid: efid_field(request.efid),
            custom_groups: request.custom_groups,
            spare_gtc: request.spare_gtc,
            spare_simple: request.spare_simple,
            spare_complex: request.spare_complex,
            lockout: request.lockout,
        }
    }
}

/// Lets a firm trade again after a risk trip or a lockout. Each level is reset on its own.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_reset {
    /// The size of this struct.
    pub size: u32,
    /// The class for `class_level`.
    pub class_id: sb_class_id,
    /// Unless it is 0, the custom group whose lockout is lifted.
    pub custom_group: u16,
    /// Your id for the request.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// The EFID whose lockouts are lifted. Empty is the firm's own.
    pub efid: [c_char; SB_EFID_SIZE],
    /// What is cleared in the class.
    pub class_level: sb_clear,
    /// What is cleared of the lockout and the limits that span classes.
    pub firm_level: sb_clear,
    /// Whether the trip and counts of the firm's risk group are cleared.
    pub risk_group: bool,
    /// Zero.
    pub reserved: [Zero; 5],
}
crossing!(sb_reset; class_level, firm_level, risk_group, reserved);

impl TryFrom<sb_reset> for Reset {
    type Error = Fault;

    fn try_from(given: sb_reset) -> Outcome<Self> {
        let mut it = Self::new(client_id(given.id, &given.id_text, "sb_reset.id_text")?);
        it.efid = efid(&given.efid, "sb_reset.efid")?;
        (it.class, it.custom_group) = (given.class_id.into(), given.custom_group);
        (it.class_level, it.firm_level) = (given.class_level.into(), given.firm_level.into());
        it.risk_group = given.risk_group;
        Ok(it)
    }
}

impl From<&Reset> for sb_reset {
    fn from(request: &Reset) -> Self {
        let (id, id_text) = id_fields(request.id);
        Self {
            size: size::<Self>(),
            class_id: request.class.into(),
            custom_group: request.custom_group,
            id,
            id_text,
            efid: efid_field(request.efid),
            class_level: request.class_level.into(),
            firm_level: request.firm_level.into(),
            risk_group: request.risk_group,
            reserved: Default::default(),
        }
    }
}
