//! The requests by which a member pulls its interest, stops itself and starts again.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use crate::{
    ClassId, ClientId, Detail, Efid, Firm, Measure, Port, Reason, RiskScope, Session, Why,
};

/// The most custom groups that one purge can name.
pub const MAX_CUSTOM_GROUPS: usize = 10;

/// How the owners of what a mass cancel or purge takes are told. Each cancel is always an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Reporting {
    /// Each cancel is a report of its own.
    Each = 0,
    /// The answer's count stands for them all. They are marked `in_answer`, and have no number.
    Total = 1,
    /// As `Total`, and each owner gets a `Purged` for each unit on which it lost something. Only a
    /// purge may ask for it.
    Owners = 2,
    /// As `Total`, and the sender gets a `Purged` for each unit that lost something. Only a purge
    /// may ask for it.
    Units = 3,
}

/// Cancels many orders and quotes: its own session's or, from a purge port, its whole firm's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct MassCancel {
    /// The sender's id for the request.
    pub id: ClientId,
    /// Only this EFID's, unless it is blank.
    pub efid: Efid,
    /// Only these custom groups', unless all are zero. Only a purge may name any.
    pub custom_groups: [u16; MAX_CUSTOM_GROUPS],
    /// Only this class's, unless it is [`ClassId::NONE`].
    pub class: ClassId,
    /// Only this unit's, unless it is zero.
    pub unit: u8,
    /// Leave GTC and GTD orders.
    pub spare_gtc: bool,
    /// Reject the EFID's new interest until a reset: in the class or custom groups if any is named.
    pub lockout: bool,
    /// How the cancels are reported.
    pub reporting: Reporting,
    /// Leave simple orders and quotes.
    pub spare_simple: bool,
    /// Leave complex orders.
    pub spare_complex: bool,
    /// A gateway's own note, which comes back in the answer.
    #[doc(hidden)]
    pub gateway_code: u8,
    padding: [u8; 3],
}

impl MassCancel {
    /// Cancels everything, with a report for each.
    pub fn new(id: impl Into<ClientId>) -> Self {
        Self {
            id: id.into(),
            efid: Efid::BLANK,
            custom_groups: [0; MAX_CUSTOM_GROUPS],
            class: ClassId::NONE,
            unit: 0,
            spare_gtc: false,
            lockout: false,
            reporting: Reporting::Each,
            spare_simple: false,
            spare_complex: false,
            gateway_code: 0,
            padding: [0; 3],
        }
    }

    /// The custom groups that it names.
    pub(crate) fn groups(&self) -> impl Iterator<Item = u16> {
        self.custom_groups.into_iter().filter(|&group| group != 0)
    }

    /// Why it would be rejected, in a market of so many classes. No book has a say.
    #[doc(hidden)]
    pub fn check(&self, session: &Session, firm: &Firm, classes: usize) -> Result<(), Why> {
        check_names(self.efid, self.class, firm, classes)?;
        let has_groups = self.groups().next().is_some();
        let notices = matches!(self.reporting, Reporting::Owners | Reporting::Units);
        if session.port != Port::Purge && (has_groups || notices) {
            Err(Why::new(Reason::Port, Detail::PurgeOnly))
        } else if has_groups && self.class != ClassId::NONE {
            Err(Why::new(Reason::Instructions, Detail::ClassAndGroups))
        } else if self.lockout && self.efid == Efid::BLANK {
            Err(Why::new(Reason::Instructions, Detail::LockoutEfid))
        } else {
            Ok(())
        }
    }
}

fn check_names(efid: Efid, class: ClassId, firm: &Firm, classes: usize) -> Result<(), Why> {
    if class != ClassId::NONE && usize::from(class.0) >= classes {
        return Err(Reason::UnknownSeries.into());
    }
    firm.trading_efid(efid).map(drop).ok_or(Reason::Efid.into())
}

/// How much a reset clears at one level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Clear {
    /// Nothing.
    Nothing = 0,
    /// The EFID's lockout.
    Lockout = 1,
    /// The EFID's lockout, and the firm's trip and counts.
    All = 2,
}

/// Lets a firm trade again after a risk trip or a lockout. Each level is reset on its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Reset {
    /// The sender's id for the request.
    pub id: ClientId,
    /// The EFID whose lockouts are lifted. Blank is the firm's own.
    pub efid: Efid,
    /// The class for `class_level`.
    pub class: ClassId,
    /// Unless it is zero, the custom group whose lockout is lifted.
    pub custom_group: u16,
    /// What is cleared in `class`.
    pub class_level: Clear,
    /// What is cleared of the lockout and the limits that span classes.
    pub firm_level: Clear,
    /// Whether the trip and counts of the firm's risk group are cleared.
    pub risk_group: bool,
    /// A gateway's own note, which comes back in the answer.
    #[doc(hidden)]
    pub gateway_code: u8,
}

impl Reset {
    /// A reset that clears nothing yet.
    pub fn new(id: impl Into<ClientId>) -> Self {
        Self {
            id: id.into(),
            efid: Efid::BLANK,
            class: ClassId::NONE,
            custom_group: 0,
            class_level: Clear::Nothing,
            firm_level: Clear::Nothing,
            risk_group: false,
            gateway_code: 0,
        }
    }

    /// Clears the firm's trip, counts and lockout in one class.
    pub fn of_class(id: impl Into<ClientId>, class: ClassId) -> Self {
        Self { class, class_level: Clear::All, ..Self::new(id) }
    }

    /// Why it would be rejected, in a market of so many classes. No book has a say.
    #[doc(hidden)]
    pub fn check(&self, firm: &Firm, classes: usize) -> Result<(), Why> {
        check_names(self.efid, self.class, firm, classes)?;
        if self.class_level != Clear::Nothing && self.class == ClassId::NONE {
            return Err(Why::new(Reason::Instructions, Detail::ResetTarget));
        }
        Ok(())
    }
}

/// Word that a firm or a group has reached a limit across shards. A repeat changes nothing.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Trip {
    /// How many resets of the scope came before the executions that were counted. A shard that has
    /// seen more passes it over, and one that has seen fewer keeps it through those still to come.
    pub resets: u64,
    /// A firm's or a group's.
    pub scope: RiskScope,
    /// What the limit counts.
    pub measure: Measure,
    /// Zero.
    pub padding: u8,
}
