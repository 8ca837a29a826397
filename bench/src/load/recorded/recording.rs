//! What a journal's sessions and away feed sent, as wire bytes in the order of their times.

use std::collections::HashMap;
use std::ops::Range;

use strikebook_engine::image::ClassImage;
use strikebook_engine::{
    AutoCancel, ClassId, ClassRules, ClientId, Command, Date, Efid, FirmId, Market, Members, Phase,
    Port, Price, RiskLimit, SessionId, Time,
};
use strikebook_net::boe::{FromMember, Header};
use strikebook_net::client::{EncodeError, Encoder, Form, encode_prices};
use strikebook_shards::{DataError, History, Observer, Setup};
use zerocopy::FromBytes;

use crate::load::clock::Clock;
use crate::stream::Kind;

/// A request, or away prices.
#[derive(Debug, Clone)]
pub(super) struct Request {
    /// The away feed has none.
    pub(super) session: Option<SessionId>,
    pub(super) bytes: Range<usize>,
    /// Its kind and its id, if its answer is timed.
    pub(super) answer: Option<(Kind, u64)>,
    pub(super) quotes: u8,
    /// A simple order's or a modify's.
    pub(super) limit: Price,
    /// The id of the order that it modifies.
    pub(super) target: Option<u64>,
}

/// What an operator or a schedule did.
#[derive(Debug, Clone)]
pub(super) enum Change {
    Phase(ClassId, Phase),
    NextDay(ClassId, Date),
    NearClose(ClassId),
    Rules(ClassId, Box<ClassRules>),
    Appoint(FirmId, ClassId),
    Limit(Box<RiskLimit>),
    PriorClose(strikebook_engine::AwayPrice),
}

#[derive(Debug, Clone)]
pub(super) enum Step {
    Send(Request),
    Change(Change),
}

/// The traffic of every run that a data folder still holds, with no pause between runs.
#[derive(Debug)]
pub struct Recording {
    /// What the last run was started with.
    pub setup: Setup,
    /// All that was ever listed, with the prices, rules and phases that each was first seen with.
    pub market: Market,
    /// Whether orders or quotes were live where it begins.
    pub has_past: bool,
    /// How many commands cannot be sent again.
    pub left_out: u64,
    /// Each with its time from the first.
    pub(super) steps: Vec<(u64, Step)>,
    pub(super) bytes: Vec<u8>,
}

/// Takes the commands of one shard.
struct Listener<'a> {
    recording: &'a mut Recording,
    /// Every shard has a copy of some commands.
    is_first_shard: bool,
    /// The driver knows a request by a number. Each order's id keeps its own.
    ids: &'a mut HashMap<(SessionId, ClientId), u64>,
    now: Time,
}

impl Recording {
    /// Replays a history, and so checks it too.
    pub fn read(history: &History) -> Result<Option<Self>, DataError> {
        let (mut recording, mut ids) = (None::<Self>, HashMap::new());
        for run in history.runs() {
            let mut replay = run?.prepare()?;
            let classes = |replay: &strikebook_shards::Replay| {
                let mut all: Vec<_> =
                    (0..replay.shards()).flat_map(|it| replay.classes(it)).collect();
                all.sort_by_key(|class| class.id.0);
                all
            };
            let (setup, first) = (replay.setup().clone(), classes(&replay));
            let recording = recording.get_or_insert_with(|| Self::before(&setup, &first));
            recording.setup = setup;
            recording.list(&first)?;
            let (known, end_ns) = (recording.steps.len(), recording.length_ns());
            for shard in 0..replay.shards() {
                let now = Clock::start().wall;
                replay.show(
                    shard,
                    &mut Listener { recording, is_first_shard: shard == 0, ids: &mut ids, now },
                )?;
            }
            recording.list(&classes(&replay))?;
            let steps = &mut recording.steps[known..];
            steps.sort_by_key(|&(time, _)| time);
            let is_request = |(_, step): &&(u64, Step)| matches!(step, Step::Send(_));
            let start = steps.iter().find(is_request).map_or(u64::MAX, |&(time, _)| time);
            let length = steps.iter().rfind(is_request).map_or(0, |&(time, _)| time - start);
            steps
                .iter_mut()
                .for_each(|(time, _)| *time = end_ns + time.saturating_sub(start).min(length));
        }
        Ok(recording.filter(|it| !it.bytes.is_empty()))
    }

    fn before(setup: &Setup, classes: &[ClassImage]) -> Self {
        let is_used = |it: &ClassImage| {
            !it.orders.is_empty() || it.series.iter().any(|it| !it.quotes.is_empty())
        };
        let date = classes.iter().map(|it| it.date).min().unwrap_or(setup.market.date());
        let (left_out, steps, bytes) = Default::default();
        Self {
            setup: setup.clone(),
            market: Market::new(date),
            has_past: classes.iter().any(is_used),
            left_out,
            steps,
            bytes,
        }
    }

    /// Lists what is new in `classes`.
    fn list(&mut self, classes: &[ClassImage]) -> Result<(), DataError> {
        let unfit = |cause: strikebook_engine::SetupError| DataError::Mismatch(cause.to_string());
        for (id, named) in self.setup.market.classes() {
            // One of another process's has none.
            let image =
                classes.binary_search_by_key(&id.0, |it| it.id.0).ok().map(|it| &classes[it]);
            if self.market.class(id).is_none() {
                let (rules, phase) = image
                    .map_or((named.rules.clone(), named.phase), |it| (it.rules.unpack(), it.phase));
                self.market.add_class(named.name(), rules).map_err(unfit)?;
                self.market.class_mut(id).into_iter().for_each(|it| it.phase = phase);
            }
            let Some(class) = image else { continue };
            let known = self.market.class(class.id).map_or(0, |it| it.series().len());
            for series in class.series.iter().skip(known).filter_map(|it| it.listing.to_series()) {
                self.market.add_series(class.id, series).map_err(unfit)?;
            }
        }
        Ok(())
    }

    /// The time from its first message to its last.
    pub fn length_ns(&self) -> u64 {
        self.steps.last().map_or(0, |&(time, _)| time)
    }

    /// How many messages and changes it has.
    pub fn size(&self) -> usize {
        self.steps.len()
    }

    /// Its members, dealt to so many network threads.
    pub fn members(&self, threads: usize) -> Result<Members, strikebook_engine::SetupError> {
        let (old, mut members) = (&self.setup.members, Members::new());
        old.firms().iter().try_for_each(|firm| members.add_firm(firm.clone()).map(drop))?;
        for (place, mut session) in old.sessions().iter().cloned().enumerate() {
            session.handle = place % threads;
            members.add_session(session)?;
        }
        old.risk_limits().iter().try_for_each(|limit| members.add_risk_limit(*limit))?;
        Ok(members)
    }
}

impl Listener<'_> {
    fn renumber(&mut self, session: SessionId, id: &mut ClientId) -> u64 {
        let next = 2 * self.ids.len() as u64;
        let number = *self.ids.entry((session, *id)).or_insert(next);
        *id = number.into();
        number
    }

    /// Encodes a command that came by BOE or the away feed.
    fn encode(
        &mut self,
        time: Time,
        command: &Command<'_>,
        out: &mut [u8],
    ) -> Result<Option<Request>, EncodeError> {
        let (encoder, mut quote_count, mut limit, mut target) =
            (&mut Encoder::new(Form::Short, 0), 0, Price::ZERO, None);
        let Recording { setup: Setup { members, market, .. }, steps, .. } = &*self.recording;
        let root = |class| market.class(class).map_or("", |it| it.name());
        let (session, answer, size) = match *command {
            Command::Quotes { session, bulk, quotes } => {
                let (mut bulk, id) = (*bulk, 2 * steps.len() as u64 + 1);
                (bulk.id, quote_count) = (id.into(), quotes.len() as u8);
                (Some(session), Some((Kind::Quotes, id)), encoder.quote(out, &bulk, quotes)?)
            }
            Command::Order { session, order, .. } => {
                let maker = members
                    .firms()
                    .get(usize::from(order.directed.0))
                    .map_or(Efid::BLANK, |it| it.efid);
                let mut order = *order;
                let id = self.renumber(session, &mut order.id);
                if order.expires.0 != 0 {
                    order.expires.0 =
                        self.now.0.saturating_add(order.expires.0.saturating_sub(time.0));
                }
                let kind = match (order.series.is_strategy(), order.auction.0) {
                    (false, _) => Kind::Order,
                    (true, 0) => Kind::Complex,
                    (true, _) => Kind::Response,
                };
                limit = if kind == Kind::Order { order.limit } else { limit };
                (Some(session), Some((kind, id)), encoder.directed_order(out, &order, maker)?)
            }
            Command::Modify { session, modify, .. } => {
                let mut modify = *modify;
                target = Some(self.renumber(session, &mut modify.id));
                let id = self.renumber(session, &mut modify.new_id);
                limit = modify.limit;
                (Some(session), Some((Kind::Modify, id)), encoder.modify(out, &modify)?)
            }
            Command::Cancel { session, cancel, .. } => {
                let mut cancel = *cancel;
                let id = self.renumber(session, &mut cancel.id);
                (Some(session), Some((Kind::Cancel, id)), encoder.cancel(out, &cancel)?)
            }
            Command::Define { session, request, legs } => {
                let mut request = *request;
                let id = self.renumber(session, &mut request.id);
                (Some(session), Some((Kind::Define, id)), encoder.define(out, &request, legs)?)
            }
            Command::Cross { session, cross, parties, .. } => {
                let (mut cross, mut parties) = (*cross, parties.to_vec());
                let id = self.renumber(session, &mut cross.id);
                parties.iter_mut().for_each(|party| _ = self.renumber(session, &mut party.id));
                (
                    Some(session),
                    Some((Kind::of_cross(&cross), id)),
                    encoder.cross(out, &cross, &parties)?,
                )
            }
            Command::MassCancel { session, request } if self.is_first_shard => {
                let is_purge = members.sessions()[usize::from(session.0)].port == Port::Purge;
                let encode = if is_purge { Encoder::purge } else { Encoder::mass_cancel };
                (Some(session), None, encode(encoder, out, request, root(request.class))?)
            }
            Command::Reset { session, request } if self.is_first_shard => {
                (Some(session), None, encoder.reset_risk(out, request, root(request.class))?)
            }
            Command::Away(prices @ [_, ..]) => (None, None, encode_prices(out, prices)?),
            _ => return Ok(None),
        };
        // The exchange takes a request with no number in its turn.
        if let Some((header, _)) = session.and(Header::mut_from_prefix(out).ok()) {
            header.sequence_number = 0.into();
        }
        let bytes = &mut self.recording.bytes;
        bytes.extend(&out[..size]);
        Ok(Some(Request {
            session,
            bytes: bytes.len() - size..bytes.len(),
            answer,
            quotes: quote_count,
            limit,
            target,
        }))
    }
}

impl Observer for Listener<'_> {
    fn command(&mut self, time: Time, command: &Command<'_>) {
        let step = match *command {
            Command::SetPhase { class, phase } => Step::Change(Change::Phase(class, phase)),
            Command::NextDay { class, date } => Step::Change(Change::NextDay(class, date)),
            Command::NearClose(class) => Step::Change(Change::NearClose(class)),
            Command::SetRules { class, rules } => {
                Step::Change(Change::Rules(class, rules.unpack().into()))
            }
            Command::Appoint { firm, class } => Step::Change(Change::Appoint(firm, class)),
            Command::SetRiskLimit(limit) => Step::Change(Change::Limit((*limit).into())),
            Command::PriorClose(close) => Step::Change(Change::PriorClose(*close)),
            Command::Refuse(_) => return self.recording.left_out += 1,
            Command::Disconnect(session) => {
                let port = &self.recording.setup.members.sessions()[usize::from(session.0)];
                let cancels = self.is_first_shard && port.cancel_on_disconnect != AutoCancel::Never;
                return self.recording.left_out += u64::from(cancels);
            }
            _ => match self.encode(time, command, &mut [0; FromMember::LARGEST]) {
                Ok(Some(request)) => Step::Send(request),
                Ok(None) => return,
                Err(_) => return self.recording.left_out += 1,
            },
        };
        self.recording.steps.push((time.0, step));
    }
}
