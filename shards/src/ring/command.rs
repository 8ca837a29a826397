//! Records from a handle to a shard. Journals store them as they are.

use strikebook_engine::{
    ClassId, Command, Date, Detail, FirmId, Modify, NewOrder, Phase, Reason, SeriesId, SessionId,
    Ticket, Time, Why,
};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::view;

#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
pub(crate) enum CommandKind {
    Order = 1,
    Modify = 2,
    Cancel = 3,
    Quotes = 4,
    Refuse = 5,
    Away = 6,
    PriorClose = 7,
    SetPhase = 8,
    NextDay = 9,
    Appoint = 10,
    ReadBook = 11,
    ReadPrices = 12,
    Sync = 13,
    /// A sync that also puts a session's login in the record.
    Login = 14,
    /// A sync that follows the cancels of a session's disconnect.
    Disconnect = 15,
    MassCancel = 16,
    Reset = 17,
    /// The shard itself makes this one, whenever a timer is due.
    Timers = 18,
    SetRiskLimit = 19,
    Trip = 20,
    NearClose = 21,
    List = 22,
    SetRules = 23,
    Define = 24,
    Cross = 25,
    ReadSeries = 26,
    TapeOpenings = 27,
}

impl CommandKind {
    /// Its word in the metrics.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Order => "order",
            Self::Modify => "modify",
            Self::Cancel => "cancel",
            Self::Quotes => "bulk",
            Self::Cross => "cross",
            Self::Define => "strategy",
            Self::MassCancel => "mass_cancel",
            Self::Reset => "risk_reset",
            Self::Refuse => "refused",
            Self::Away => "away",
            Self::Login => "login",
            Self::Disconnect => "disconnect",
            Self::Sync => "sync",
            Self::List => "listing",
            Self::Timers => "timers",
            Self::Trip => "risk_trip",
            Self::ReadBook | Self::ReadPrices | Self::ReadSeries | Self::TapeOpenings => "read",
            Self::PriorClose
            | Self::SetPhase
            | Self::NextDay
            | Self::NearClose
            | Self::Appoint
            | Self::SetRiskLimit
            | Self::SetRules => "change",
        }
    }

    /// Whether a session sends it, and gets an answer.
    #[inline(always)]
    pub(crate) fn is_request(self) -> bool {
        use CommandKind::{
            Cancel, Cross, Define, MassCancel, Modify, Order, Quotes, Refuse, Reset,
        };
        matches!(
            self,
            Order | Modify | Cancel | Quotes | Refuse | MassCancel | Reset | Define | Cross
        )
    }

    /// Whether one message of this kind is a command on each shard.
    pub(crate) fn is_for_every_shard(self) -> bool {
        use CommandKind::{Disconnect, List, Login, MassCancel, Reset, Sync, Trip};
        matches!(self, MassCancel | Reset | Login | Disconnect | Sync | Trip | List)
    }
}

#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(crate) struct CommandHeader {
    words: u8,
    pub(crate) kind: CommandKind,
    /// The gateway's grounds for refusing an order or modify, or none.
    reason: Reason,
    detail: Detail,
    gateway_code: u16,
    pub(crate) session: SessionId,
    pub(crate) ticket: Ticket,
    /// The number that the session gave the request.
    pub(crate) inbound: u32,
    /// When the gateway received it. A command that is no request has its note here.
    pub(crate) received: Time,
}

/// The body of a command that sets a class's phase, or its next trading date.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(crate) struct PhaseChange {
    pub(crate) class: ClassId,
    pub(crate) phase: Phase,
    pub(crate) padding: u8,
    pub(crate) date: Date,
}

impl CommandHeader {
    /// The note of new rules that a start found in its market.
    pub(crate) const FROM_SETUP: u64 = 1;

    #[inline(always)]
    pub(crate) fn new(kind: CommandKind) -> Self {
        Self {
            words: 0,
            kind,
            reason: Reason::None,
            detail: Detail::None,
            gateway_code: 0,
            session: SessionId(0),
            ticket: Ticket::NONE,
            inbound: 0,
            received: Time(0),
        }
    }

    /// One with a word that the engine never sees, and a journal keeps.
    pub(crate) fn noted(kind: CommandKind, note: u64) -> Self {
        Self { received: Time(note), ..Self::new(kind) }
    }

    pub(crate) fn note(&self) -> u64 {
        self.received.0
    }

    #[inline(always)]
    pub(crate) fn refuse(&mut self, why: Why) {
        (self.reason, self.detail, self.gateway_code) = (why.reason, why.detail, why.gateway_code);
    }

    #[inline(always)]
    pub(crate) fn refusal(&self) -> Option<Why> {
        let mut why = Why::new(self.reason, self.detail);
        why.gateway_code = self.gateway_code;
        (self.reason != Reason::None).then_some(why)
    }
}

/// What a gateway has attached to an order or a modify, to have it back after a restart.
#[inline(always)]
pub(crate) fn memo<'a>(header: &CommandHeader, record: &'a [u64]) -> &'a [u64] {
    let body = match header.kind {
        CommandKind::Order => size_of::<NewOrder>(),
        CommandKind::Modify => size_of::<Modify>(),
        _ => return &[],
    };
    &record[(size_of::<CommandHeader>() + body) / 8..]
}

/// What a record asks of a shard.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Input<'a> {
    Engine(Command<'a>),
    Sync(u64),
    Disconnect(SessionId, u64),
}

impl<'a> Input<'a> {
    /// What the engine does for it. A sync is a command that does nothing.
    #[inline(always)]
    pub(crate) fn command(self) -> Command<'a> {
        match self {
            Self::Engine(command) => command,
            Self::Sync(_) => Command::Away(&[]),
            Self::Disconnect(session, _) => Command::Disconnect(session),
        }
    }

    /// The token that is sent back after the command's events, if there is one.
    #[inline(always)]
    pub(crate) fn token(self) -> Option<u64> {
        match self {
            Self::Engine(_) => None,
            Self::Sync(token) | Self::Disconnect(_, token) => Some(token),
        }
    }

    #[inline(always)]
    pub(crate) fn decode(record: &'a [u64]) -> Option<(&'a CommandHeader, Self)> {
        let (header, body) = CommandHeader::try_ref_from_prefix(record.as_bytes()).ok()?;
        let CommandHeader { session, ticket, .. } = *header;
        let command = match header.kind {
            CommandKind::Quotes => {
                let (bulk, quotes) = TryFromBytes::try_ref_from_prefix(body).ok()?;
                Command::Quotes { session, bulk, quotes: FromBytes::ref_from_bytes(quotes).ok()? }
            }
            CommandKind::Order => {
                let ticket = header.refusal().map_or(Ok(ticket), Err);
                Command::Order {
                    session,
                    ticket,
                    order: TryFromBytes::try_ref_from_prefix(body).ok()?.0,
                }
            }
            CommandKind::Modify => {
                let (modify, _) = TryFromBytes::try_ref_from_prefix(body).ok()?;
                Command::Modify { session, ticket, refusal: header.refusal(), modify }
            }
            CommandKind::Cancel => Command::Cancel { session, ticket, cancel: view(body)? },
            CommandKind::Refuse => Command::Refuse(view(body)?),
            CommandKind::Away => Command::Away(FromBytes::ref_from_bytes(body).ok()?),
            CommandKind::PriorClose => Command::PriorClose(view(body)?),
            CommandKind::SetPhase => {
                let &PhaseChange { class, phase, .. } = view(body)?;
                Command::SetPhase { class, phase }
            }
            CommandKind::NextDay => {
                let &PhaseChange { class, date, .. } = view(body)?;
                Command::NextDay { class, date }
            }
            CommandKind::Appoint => {
                let &[firm, class, ..]: &[u16; 4] = view(body)?;
                Command::Appoint { firm: FirmId(firm), class: ClassId(class) }
            }
            CommandKind::ReadBook => Command::ReadBook(*view(body)?),
            CommandKind::ReadSeries => Command::ReadSeries(*view(body)?),
            CommandKind::TapeOpenings => {
                let &[class, index, count, _]: &[u32; 4] = view(body)?;
                Command::TapeOpenings { first: SeriesId::new(ClassId(class as u16), index), count }
            }
            CommandKind::ReadPrices => Command::ReadPrices(view::<[ClassId; 4]>(body)?[0]),
            CommandKind::MassCancel => Command::MassCancel { session, request: view(body)? },
            CommandKind::Reset => Command::Reset { session, request: view(body)? },
            CommandKind::Define => {
                let (request, legs) = TryFromBytes::try_ref_from_prefix(body).ok()?;
                Command::Define { session, request, legs: view(legs)? }
            }
            CommandKind::Cross => {
                let (cross, parties) = TryFromBytes::try_ref_from_prefix(body).ok()?;
                Command::Cross {
                    session,
                    refusal: header.refusal(),
                    cross,
                    parties: view(parties)?,
                }
            }
            CommandKind::Timers => Command::Timers,
            CommandKind::SetRiskLimit => Command::SetRiskLimit(view(body)?),
            CommandKind::Trip => Command::Trip(view(body)?),
            CommandKind::NearClose => Command::NearClose(view::<[ClassId; 4]>(body)?[0]),
            CommandKind::List => Command::List(view(body)?),
            CommandKind::SetRules => {
                let (class, rules) = <[ClassId; 4]>::ref_from_prefix(body).ok()?;
                Command::SetRules { class: class[0], rules: view(rules)? }
            }
            CommandKind::Sync | CommandKind::Login => {
                return Some((header, Self::Sync(*view(body)?)));
            }
            CommandKind::Disconnect => {
                return Some((header, Self::Disconnect(session, *view(body)?)));
            }
        };
        Some((header, Self::Engine(command)))
    }
}
