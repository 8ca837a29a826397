//! One shard, built again from a snapshot and kept up from its journal.

use arrayvec::ArrayVec;
use foldhash::HashMap;
use strikebook_engine::{
    ClassId, Command, Engine, Event, PackedRules, SessionId, Sink, Ticket, Time,
};

use super::DataError;

use super::reports::Reports;
use super::segment::BatchHead;
use super::snapshot::{Setup, ShardImage};
use crate::Envelope;
use crate::digest::Digest;
use crate::ring::{
    self, CommandHeader, CommandKind, Input, MAX_RECORD_WORDS, encode_event, records,
};
use crate::risk_totals::{counts_toward_totals, watched_firms};

/// Sees a journal as it is replayed.
#[doc(hidden)]
pub trait Observer {
    /// A command is about to be applied.
    fn command(&mut self, _time: Time, _command: &Command<'_>) {}

    /// It has caused an event.
    fn event(&mut self, _event: Event<'_>) {}
}

impl Observer for () {}

pub(super) struct Replica {
    pub(super) engine: Engine,
    tail: Tail,
}

/// Why a frame cannot be replayed.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    /// The events before one of its batches are not those that were recorded.
    Diverged,
    Malformed,
}

/// What a shard's router and its gateways keep beside the engine.
struct Tail {
    /// Each class's unit.
    units: Vec<u8>,
    /// For each session, whether it is told of its quotes' new prices.
    restates: Vec<bool>,
    watched: Vec<bool>,
    firms: Vec<strikebook_engine::FirmId>,
    /// That of the next event.
    envelope: Envelope,
    digest: Digest,
    inbound: Vec<u32>,
    reports: Reports,
    memos: HashMap<Ticket, Vec<u64>>,
    notes: HashMap<ClassId, u64>,
    /// The rules that its run began by changing, until the setup has them.
    configured: Vec<(ClassId, PackedRules)>,
    /// The records of the events that the risk totals have yet to count.
    for_totals: Vec<u64>,
}

/// A [`Tail`] during one command, with that command's memo.
struct Recording<'a, O: ?Sized>(&'a mut Tail, &'a [u64], &'a mut O);

impl ShardImage {
    /// Gives a new engine what it holds.
    pub(crate) fn restore(&self, engine: &mut Engine) -> Result<(), DataError> {
        let restored = self.classes.iter().try_for_each(|class| engine.restore_class(class));
        engine.restore_shard(&self.standings, &self.listed);
        restored.map_err(|cause| DataError::Mismatch(cause.to_string()))
    }
}

impl Replica {
    pub(super) fn new(
        (shard, input): (usize, u64),
        setup: &Setup,
        mut image: ShardImage,
        report_bytes: u64,
    ) -> Result<Self, DataError> {
        let Setup { market, members, capacities, homes, .. } = setup;
        let own_unit = |class: ClassId| {
            let (unit, home) = homes[usize::from(class.0)];
            if usize::from(home) == shard { unit } else { 0 }
        };
        let engine =
            Engine::new(market, members, capacities, setup.tickets as usize, |it| own_unit(it) > 0);
        let mut engine = engine.map_err(|cause| DataError::Mismatch(cause.to_string()))?;
        engine.set_units(own_unit);
        image.restore(&mut engine)?;
        image.inbound.resize(members.sessions().len(), 0);
        let tail = Tail {
            units: homes.iter().map(|&(unit, _)| unit).collect(),
            restates: members.sessions().iter().map(|it| it.restate_quotes).collect(),
            watched: watched_firms(members),
            firms: members.sessions().iter().map(|it| it.firm).collect(),
            envelope: Envelope { input, time: image.time, ..Envelope::BLANK },
            digest: Digest(image.digest),
            notes: image.notes().collect(),
            configured: Vec::new(),
            inbound: image.inbound,
            reports: Reports::new(image.streams, report_bytes),
            memos: image.memos.into_iter().collect(),
            for_totals: Vec::new(),
        };
        Ok(Self { engine, tail })
    }

    pub(super) fn image(&self) -> ShardImage {
        ShardImage { streams: self.tail.reports.image(), ..self.image_without_reports() }
    }

    /// The same, with no copy made of its reports.
    pub(super) fn into_image(self) -> ShardImage {
        let image = self.image_without_reports();
        ShardImage { streams: self.tail.reports.into_image(), ..image }
    }

    fn image_without_reports(&self) -> ShardImage {
        let classes: Vec<_> = self.engine.class_images().collect();
        let tickets = classes.iter().flat_map(|class| &class.orders).map(|order| order.ticket);
        let mut image = ShardImage {
            time: self.tail.envelope.time,
            digest: self.tail.digest.0,
            standings: self.engine.standing_images(),
            listed: self.engine.listed_counts(),
            inbound: self.tail.inbound.clone(),
            streams: Vec::new(),
            memos: tickets.filter_map(|it| Some((it, self.tail.memos.get(&it)?.clone()))).collect(),
            classes,
        };
        let mut notes: Vec<_> = self.tail.notes.iter().filter(|(_, note)| **note != 0).collect();
        notes.sort_unstable_by_key(|(class, _)| class.0);
        notes.into_iter().for_each(|(&class, &note)| image.add_note(class, note));
        image
    }

    pub(super) fn take_configured(&mut self) -> Vec<(ClassId, PackedRules)> {
        std::mem::take(&mut self.tail.configured)
    }

    pub(super) fn take_for_totals(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.tail.for_totals)
    }

    /// How many commands of its run it has had.
    pub(super) fn input(&self) -> u64 {
        self.tail.envelope.input
    }

    /// Applies the batches of one frame.
    pub(super) fn replay(
        &mut self,
        words: &[u64],
        observer: &mut (impl Observer + ?Sized),
    ) -> Result<(), Fault> {
        BatchHead::split(words).try_for_each(|(head, records)| {
            if head.digest != self.tail.digest.0 {
                return Err(Fault::Diverged);
            }
            apply(&mut self.engine, &mut self.tail, head, records, observer).ok_or(Fault::Malformed)
        })
    }

    /// Applies a command that changes nothing, and is in no journal.
    pub(super) fn read(&mut self, command: Command<'_>, mut take: &mut dyn FnMut(Event<'_>)) {
        self.engine.apply(self.tail.envelope.time, command, &mut take);
    }
}

/// Applies a batch, unless it is malformed.
fn apply(
    engine: &mut Engine,
    tail: &mut Tail,
    head: BatchHead,
    words: &[u64],
    observer: &mut (impl Observer + ?Sized),
) -> Option<()> {
    let mut inputs = ArrayVec::<_, { ring::Reader::BATCH_RECORDS }>::new();
    let mut commands = ArrayVec::<_, { ring::Reader::BATCH_RECORDS }>::new();
    for record in records(words) {
        let (header, input) = Input::decode(record)?;
        inputs.try_push((header, ring::memo(header, record))).ok()?;
        commands.push(input.command());
    }
    engine.look_over(&commands);
    for (&(header, memo), command) in inputs.iter().zip(&commands) {
        tail.begin(header, memo, head.time);
        tail.take_note(header, command);
        observer.command(head.time, command);
        engine.apply_in_place(head.time, command, &mut Recording(tail, memo, observer));
    }
    (commands.len() == head.commands as usize).then_some(())
}

impl Tail {
    #[inline(always)]
    fn begin(&mut self, header: &CommandHeader, memo: &[u64], time: Time) {
        let CommandHeader { inbound, received, kind, .. } = *header;
        // A mass cancel's answer is its last event, and has no number.
        let (is_answer, input) =
            (kind.is_request() && kind != CommandKind::MassCancel, self.envelope.input + 1);
        let answer = Envelope { is_answer, inbound, received, ..Envelope::BLANK };
        self.envelope =
            Envelope { input, time, ..if is_answer { answer } else { Envelope::BLANK } };
        if let Some(last) = self.inbound.get_mut(usize::from(header.session.0)) {
            *last = inbound.max(*last);
        }
        if kind == CommandKind::Order && !memo.is_empty() {
            self.memos.insert(header.ticket, memo.into());
        } else if kind == CommandKind::Order && !self.memos.is_empty() {
            self.memos.remove(&header.ticket);
        }
    }

    #[inline(always)]
    fn take_note(&mut self, header: &CommandHeader, command: &Command<'_>) {
        match *command {
            Command::SetPhase { class, .. } | Command::NextDay { class, .. } => {
                self.notes.insert(class, header.note());
            }
            Command::SetRules { class, rules } if header.note() == CommandHeader::FROM_SETUP => {
                self.configured.push((class, *rules));
            }
            _ => {}
        }
    }

    /// The session and class of an event that a shard numbers. The digest holds the two to one rule.
    #[inline(always)]
    fn numbered(&self, event: Event<'_>) -> Option<(SessionId, ClassId)> {
        let order = match event {
            Event::Defined(it, _) => return Some((it.session, it.strategy.class())),
            Event::Crossed(it, _) => return Some((it.session, it.cross.strategy.class())),
            Event::Accepted(it) => &it.order,
            Event::Modified(it) => &it.order,
            Event::Carried(it) => &it.order,
            Event::Filled(it) => &it.order,
            Event::LegFilled(it) => &it.fill.order,
            Event::Cancelled(it) if !it.order.is_quote && !it.in_answer => &it.order,
            Event::Restated(it)
                if it.order.is_quote
                    && it.repriced()
                    && !self.restates[usize::from(it.order.session.0)] =>
            {
                return None;
            }
            Event::Restated(it) if it.is_sequenced() => &it.order,
            _ => return None,
        };
        Some((order.session, order.series.class()))
    }
}

impl<O: Observer + ?Sized> Sink for Recording<'_, O> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) {
        let Self(tail, memo, observer) = self;
        observer.event(event);
        tail.digest.add(event);
        let Envelope { input, time, .. } = tail.envelope;
        let envelope =
            std::mem::replace(&mut tail.envelope, Envelope { input, time, ..Envelope::BLANK });
        if let Some((session, class)) = tail.numbered(event) {
            let memo = match event {
                Event::Modified(_) => *memo,
                Event::Carried(it) => tail.memos.get(&it.order.ticket).map_or(&[][..], |it| it),
                _ => &[],
            };
            let envelope = Envelope { unit: tail.units[usize::from(class.0)], ..envelope };
            tail.digest.mix(tail.reports.keep(session, envelope, event, memo).into());
        }
        if counts_toward_totals(event, &tail.firms)
            .is_some_and(|firm| tail.watched[usize::from(firm.0)])
        {
            let mut record = [0; MAX_RECORD_WORDS];
            let length = encode_event(&mut record, envelope, event);
            tail.for_totals.extend(&record[..length]);
        }
    }
}
