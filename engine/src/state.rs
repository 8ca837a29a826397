//! What the engine knows about classes and members, beside the books.

use crate::book::{At, Slots, touched};
use crate::terms::TickTest;
use crate::{
    Appointments, Class, ClassId, ClassRules, Date, ExecId, Firm, FirmId, Members, OrderId, Phase,
    SeriesId, Session, SessionId, SetupError,
};

/// One class. A class on another shard has no series here.
///
/// What every quote and order reads is in its first two cache lines.
#[derive(Debug)]
#[repr(C, align(128))]
pub(crate) struct ClassState {
    pub(crate) counters: Counters,
    pub(crate) tick_test: TickTest,
    pub(crate) phase: Phase,
    pub(crate) date: Date,
    /// How many series it lists, on whichever shard.
    pub(crate) listed: u32,
    /// Its unit, or zero.
    pub(crate) unit: u8,
    /// Whether any firm has a risk limit in it.
    pub(crate) has_limits: bool,
    /// Whether its at-the-close orders are due, and whether its wide series are.
    pub(crate) near_close: bool,
    pub(crate) is_forced_open: bool,
    pub(crate) slots: Slots,
    pub(crate) rules: ClassRules,
}

const _: () = assert!(std::mem::offset_of!(ClassState, slots) <= 64);

impl ClassState {
    pub(crate) fn new(id: ClassId, class: &Class, date: Date, slots: Slots) -> Self {
        let rules = class.rules.clone();
        Self {
            slots,
            counters: Counters {
                stamp: 0,
                order_id: id.0.into(),
                exec_id: id.0.into(),
                random: rules.refill_seed.wrapping_add(id.0.into()),
            },
            tick_test: TickTest::new(rules.ticks),
            phase: rules.phase_for(class.phase),
            date,
            listed: 0,
            unit: 0,
            has_limits: false,
            near_close: false,
            // No timer is set for a class that starts open: it counts as open for long enough.
            is_forced_open: true,
            rules,
        }
    }

    pub(crate) fn is_hosted(&self) -> bool {
        self.slots.series_room > 0
    }

    /// Counts a series as listed, and gives its place if that is on this shard.
    pub(crate) fn add(&mut self, series: SeriesId) -> Option<At> {
        self.listed = self.listed.max(series.index().saturating_add(1));
        self.slots.series_count = self.listed.min(self.slots.series_room);
        self.locate(series)
    }

    /// A new seed starts the generator again.
    pub(crate) fn set_rules(&mut self, id: ClassId, rules: ClassRules) {
        if rules.refill_seed != self.rules.refill_seed {
            self.counters.random = rules.refill_seed.wrapping_add(id.0.into());
        }
        (self.tick_test, self.rules) = (TickTest::new(rules.ticks), rules);
    }

    #[inline(always)]
    pub(crate) fn locate(&self, series: SeriesId) -> Option<At> {
        let listed = series.index() < self.slots.series_count;
        listed.then(|| At { series, row: self.slots.first_row + series.index() })
    }

    /// Each series, in the order of listing.
    pub(crate) fn series(&self, id: ClassId) -> impl Iterator<Item = At> + use<> {
        let first_row = self.slots.first_row;
        let at = move |index| At { series: SeriesId::new(id, index), row: first_row + index };
        (0..self.slots.series_count).map(at)
    }
}

/// Each class counts for itself, so its events are the same on any number of shards.
#[derive(Debug)]
pub(crate) struct Counters {
    stamp: u64,
    order_id: u64,
    exec_id: u64,
    random: u64,
}

impl Counters {
    /// Ids hold the class in their low bits, and the count above.
    const ID_STEP: u64 = ClassId::LIMIT as u64;

    pub(crate) fn of([stamp, order_id, exec_id, random]: [u64; 4]) -> Self {
        Self { stamp, order_id, exec_id, random }
    }

    pub(crate) fn image(&self) -> [u64; 4] {
        [self.stamp, self.order_id, self.exec_id, self.random]
    }

    #[inline(always)]
    pub(crate) fn next_stamp(&mut self) -> u64 {
        self.stamp += 1;
        self.stamp
    }

    #[inline(always)]
    pub(crate) fn next_order_id(&mut self) -> OrderId {
        self.order_id += Self::ID_STEP;
        OrderId(self.order_id)
    }

    #[inline(always)]
    pub(crate) fn next_exec_id(&mut self) -> ExecId {
        self.exec_id += Self::ID_STEP;
        ExecId(self.exec_id)
    }

    /// The id that [`Counters::next_exec_id`] will give.
    pub(crate) fn coming_exec_id(&self) -> ExecId {
        ExecId(self.exec_id + Self::ID_STEP)
    }

    /// SplitMix64. Its numbers decide what is displayed, so they must never change.
    pub(crate) fn next_random(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }
}

/// A session with its firm.
#[derive(Debug)]
pub(crate) struct Sender {
    pub(crate) settings: Session,
    /// Its appointments are left out, since the roster keeps them.
    pub(crate) firm: Firm,
}

/// Every session, and every firm's appointments.
#[derive(Debug)]
pub(crate) struct Roster {
    senders: Vec<Sender>,
    /// Each firm's sessions, lowest first, and its risk group.
    firms: Vec<(Vec<SessionId>, Option<u16>)>,
    /// One bit for each class, in `words_per_firm` words for each firm.
    appointed: Vec<u64>,
    words_per_firm: usize,
}

impl Roster {
    pub(crate) fn new(members: &Members, classes: usize) -> Result<Self, SetupError> {
        let sender = |session: &Session| {
            let firm = &members.firms()[usize::from(session.firm.0)];
            let firm = Firm { other_efids: firm.other_efids.clone(), ..Firm::new(firm.efid) };
            Sender { settings: session.clone(), firm }
        };
        let words_per_firm = classes.div_ceil(64);
        let mut roster = Self {
            senders: members.sessions().iter().map(sender).collect(),
            firms: members.firms().iter().map(|firm| (Vec::new(), firm.risk_group)).collect(),
            appointed: touched(words_per_firm * members.firms().len(), 0, "appointments")?,
            words_per_firm,
        };
        for (id, session) in (0..).map(SessionId).zip(members.sessions()) {
            roster.firms[usize::from(session.firm.0)].0.push(id);
        }
        for (firm, settings) in (0..).map(FirmId).zip(members.firms()) {
            match &settings.appointments {
                Appointments::All => (0..classes).for_each(|class| roster.appoint(firm, class)),
                Appointments::Classes(list) => {
                    if let Some(&unknown) =
                        list.iter().find(|class| usize::from(class.0) >= classes)
                    {
                        return Err(SetupError::UnknownClass(unknown));
                    }
                    list.iter().for_each(|class| roster.appoint(firm, class.0.into()));
                }
            }
        }
        Ok(roster)
    }

    #[inline(always)]
    pub(crate) fn sender(&self, session: SessionId) -> Option<&Sender> {
        self.senders.get(usize::from(session.0))
    }

    /// The settings of a session that has a record in a book.
    #[inline(always)]
    pub(crate) fn settings(&self, session: SessionId) -> &Session {
        &self.senders[usize::from(session.0)].settings
    }

    pub(crate) fn firms(&self) -> impl Iterator<Item = FirmId> + use<> {
        (0..self.firms.len() as u16).map(FirmId)
    }

    pub(crate) fn has_firm(&self, firm: FirmId) -> bool {
        usize::from(firm.0) < self.firms.len()
    }

    pub(crate) fn sessions_of(&self, firm: FirmId) -> &[SessionId] {
        &self.firms[usize::from(firm.0)].0
    }

    pub(crate) fn risk_group(&self, firm: FirmId) -> Option<u16> {
        self.firms[usize::from(firm.0)].1
    }

    /// Appoints a firm in a class that exists. A firm that does not is passed over.
    pub(crate) fn appoint(&mut self, firm: FirmId, class: usize) {
        if let Some(word) =
            self.appointed.get_mut(usize::from(firm.0) * self.words_per_firm + class / 64)
        {
            *word |= 1 << (class % 64);
        }
    }

    #[inline(always)]
    pub(crate) fn is_appointed(&self, firm: FirmId, class: usize) -> bool {
        self.appointed[usize::from(firm.0) * self.words_per_firm + class / 64] >> (class % 64) & 1
            == 1
    }
}
