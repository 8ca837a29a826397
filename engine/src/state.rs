//! What the engine knows about classes and members, beside the books.

use crate::book::{At, Slots, touched};
use crate::terms::TickTest;
use crate::{
    Appointments, Class, ClassId, ClassRules, Date, Efid, ExecId, FirmId, Members, OrderId, Phase,
    SeriesId, Session, SessionId, SetupError,
};

/// One class. A class on another shard has no series here.
#[derive(Debug)]
pub(crate) struct ClassState {
    pub(crate) slots: Slots,
    pub(crate) counters: Counters,
    pub(crate) tick_test: TickTest,
    pub(crate) phase: Phase,
    pub(crate) date: Date,
    /// How many series it lists, on whichever shard.
    pub(crate) listed: u32,
    pub(crate) rules: ClassRules,
}

impl ClassState {
    pub(crate) fn new(id: ClassId, class: &Class, date: Date, slots: Slots) -> Self {
        let rules = class.rules.clone();
        Self {
            slots,
            counters: Counters { stamp: 0, order_id: id.0.into(), exec_id: id.0.into() },
            tick_test: TickTest::new(rules.ticks),
            phase: rules.phase_for(class.phase),
            date,
            listed: class.series().len() as u32,
            rules,
        }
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
}

impl Counters {
    /// Ids hold the class in their low bits, and the count above.
    const ID_STEP: u64 = ClassId::LIMIT as u64;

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
}

/// A session with its firm's EFIDs.
#[derive(Debug)]
pub(crate) struct Sender {
    pub(crate) settings: Session,
    own_efid: Efid,
    other_efids: Option<Vec<Efid>>,
}

impl Sender {
    /// The EFID that a request trades under, if the firm may use it.
    #[inline(always)]
    pub(crate) fn efid(&self, asked: Efid) -> Option<Efid> {
        if asked == Efid::BLANK || asked == self.own_efid {
            return Some(self.own_efid);
        }
        self.other_efids.as_ref().is_none_or(|efids| efids.contains(&asked)).then_some(asked)
    }
}

/// Every session, and every firm's appointments.
#[derive(Debug)]
pub(crate) struct Roster {
    senders: Vec<Sender>,
    /// One bit for each class, in `words_per_firm` words for each firm.
    appointed: Vec<u64>,
    words_per_firm: usize,
}

impl Roster {
    pub(crate) fn new(members: &Members, classes: usize) -> Result<Self, SetupError> {
        let sender = |session: &Session| {
            let firm = &members.firms()[usize::from(session.firm.0)];
            Sender {
                settings: session.clone(),
                own_efid: firm.efid,
                other_efids: firm.other_efids.clone(),
            }
        };
        let words_per_firm = classes.div_ceil(64);
        let mut roster = Self {
            senders: members.sessions().iter().map(sender).collect(),
            appointed: touched(words_per_firm * members.firms().len(), 0, "appointments")?,
            words_per_firm,
        };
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
