//! One order's story. A first replay finds the orders that ever had an id, and a second tells them.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use jiff::Timestamp;
use strikebook_scenario::Teller;
use strikebook_scenario::write::{Names, Pen};
use strikebook_shards::{
    ClassId, ClientId, Command, Event, FirmId, History, Observer, OrderId, Osi, Quote, Request,
    SeriesId, SessionId, Setup, Time,
};

use crate::failure::Failure;
use crate::output::{Output, printable};

/// An id may be used again and again. So many of its orders are told.
const MOST_ORDERS: usize = 1_000;

struct Search {
    id: Option<ClientId>,
    number: Option<OrderId>,
    found: HashSet<OrderId>,
    has_more: bool,
    /// The id that a modify asks for, until it is answered.
    asked: Option<ClientId>,
}

impl Search {
    fn see(&mut self, id: ClientId, order: OrderId) {
        if order.0 != 0
            && (Some(id) == self.id || Some(order) == self.number)
            && !self.found.contains(&order)
        {
            self.has_more = self.found.len() == MOST_ORDERS;
            self.found.extend((!self.has_more).then_some(order));
        }
    }
}

impl Observer for Search {
    fn command(&mut self, _: Time, command: &Command<'_>) {
        self.asked =
            if let Command::Modify { modify, .. } = command { Some(modify.new_id) } else { None };
    }

    fn event(&mut self, event: Event<'_>) {
        if let (Some(id), Event::Cancelled(it)) = (self.asked.take(), event) {
            self.see(id, it.order.order_id);
        }
        match event {
            Event::Quoted(it, results) => {
                results.iter().for_each(|one| self.see(it.id, one.order_id))
            }
            Event::Crossed(_, parties) => {
                parties.iter().for_each(|it| self.see(it.id, it.order_id))
            }
            _ => event.order().into_iter().for_each(|it| self.see(it.id, it.order_id)),
        }
    }
}

/// Names things as their owners know them.
struct Directory {
    setup: Setup,
    /// The series that were listed while an exchange ran.
    listed: HashMap<SeriesId, Osi>,
}

impl Names for Directory {
    fn class(&self, class: ClassId) -> String {
        self.setup.market.class(class).map_or("?", |it| it.name()).into()
    }

    fn series(&self, series: SeriesId) -> String {
        let osi = self.setup.market.series(series).map(|it| &it.osi).or(self.listed.get(&series));
        osi.map_or_else(|| series.symbol().escape_ascii().to_string(), ToString::to_string)
    }

    fn firm(&self, firm: FirmId) -> String {
        self.setup
            .members
            .firms()
            .get(usize::from(firm.0))
            .map_or("?".into(), |it| it.efid.to_string())
    }

    fn port(&self, session: SessionId) -> String {
        let name = self.setup.names.get(usize::from(session.0));
        name.map_or(format!("session-{}", session.0), |name| name.replace(' ', "/"))
    }
}

/// The request whose events come next.
enum Sent {
    Order(SessionId, strikebook_shards::NewOrder),
    Modify(strikebook_shards::Modify),
    Quotes(SessionId, strikebook_shards::Bulk, Vec<Quote>),
    Other,
}

#[derive(Default)]
struct Story {
    title: String,
    teller: Teller,
    lines: Vec<(Time, String)>,
}

struct Listener<'a> {
    search: &'a Search,
    names: Directory,
    now: Time,
    sent: Sent,
    is_answered: bool,
    stories: &'a mut Vec<Story>,
    /// The place of each order's story, and that of the order that last had each id.
    places: &'a mut HashMap<OrderId, usize>,
    holders: &'a mut HashMap<(SessionId, ClientId), usize>,
}

impl Listener<'_> {
    fn begin(&mut self, title: String) -> usize {
        self.stories.push(Story { title, ..Story::default() });
        self.stories.len() - 1
    }

    /// The story of an order that was found, which now has this id.
    fn story(&mut self, order: OrderId, session: SessionId, id: ClientId) -> Option<usize> {
        self.search.found.get(&order)?;
        let place = match self.places.get(&order) {
            Some(&place) => place,
            None => self.begin(format!(
                "{id} of {}, with the OrderID {}",
                self.names.port(session),
                order.0
            )),
        };
        self.places.insert(order, place);
        self.holders.insert((session, id), place);
        Some(place)
    }

    fn add(&mut self, place: usize, line: Option<String>) {
        self.stories[place].lines.extend(line.map(|line| (self.now, line)));
    }

    fn tell(&mut self, place: usize, event: Event<'_>) {
        self.add(place, self.stories[place].teller.tell(event, |it| self.names.series(it)));
    }

    /// Tells the request that an event answers.
    fn tell_sent(&mut self, place: usize) {
        let pen = Pen(&self.names, &self.names.setup.members);
        let statement = match &self.sent {
            Sent::Order(session, order) => {
                self.stories[place].teller = Teller::of(order);
                pen.order(&order.id.to_string(), *session, order, self.now)
            }
            Sent::Modify(it) => format!("{} as={}", pen.modify(&it.id.to_string(), it), it.new_id),
            _ => return,
        };
        self.add(place, Some(format!("sent: {statement}")));
    }
}

impl Observer for Listener<'_> {
    fn command(&mut self, time: Time, command: &Command<'_>) {
        (self.now, self.is_answered) = (time, false);
        self.sent = match *command {
            Command::Order { session, order, .. } => Sent::Order(session, *order),
            Command::Modify { modify, .. } => Sent::Modify(*modify),
            Command::Quotes { session, bulk, quotes } => {
                Sent::Quotes(session, *bulk, quotes.into())
            }
            _ => Sent::Other,
        };
        if let Command::List(listing) = command {
            self.names.listed.extend(listing.to_series().map(|it| (listing.id(), it.osi)));
        }
    }

    fn event(&mut self, event: Event<'_>) {
        // A request's answer is its first event, whatever its kind.
        let is_answer = !std::mem::replace(&mut self.is_answered, true);
        let auctioned = match event {
            Event::AuctionStarted(it) => Some(it.order_id),
            Event::AuctionEnded(it) => Some(it.auction.order_id),
            _ => None,
        };
        if let Some(&place) = auctioned.and_then(|it| self.places.get(&it)) {
            return self.tell(place, event);
        }
        match event {
            Event::Quoted(_, results) => {
                let Sent::Quotes(session, bulk, quotes) =
                    std::mem::replace(&mut self.sent, Sent::Other)
                else {
                    return;
                };
                for (quote, result) in quotes.iter().zip(results) {
                    let Some(place) = self.story(result.order_id, session, bulk.id) else {
                        continue;
                    };
                    let sent = Pen(&self.names, &self.names.setup.members).quotes(
                        session,
                        &bulk,
                        &[*quote],
                    );
                    self.add(place, Some(format!("sent: {sent}")));
                    self.add(place, Teller::quoted(quote, result));
                }
            }
            Event::Crossed(it, parties) => {
                for party in parties {
                    let Some(place) = self.story(party.order_id, it.session, party.id) else {
                        continue;
                    };
                    let pen = Pen(&self.names, &self.names.setup.members);
                    let sent = pen.cross(it.session, &it.cross, parties, |it| it.id.to_string());
                    self.add(place, sent.map(|it| format!("sent: {it}")));
                    self.tell(place, event);
                }
            }
            Event::Rejected(it) | Event::CrossRejected(it, ..) => {
                let is_change = matches!(it.request, Request::Modify | Request::Cancel);
                let is_wanted = [it.id, it.target_id].map(Some).contains(&self.search.id);
                let place = match self.holders.get(&(it.session, it.target_id)) {
                    Some(&place) if is_change => place,
                    _ if is_wanted && self.stories.len() < MOST_ORDERS => {
                        self.begin(format!("{} of {}", it.id, self.names.port(it.session)))
                    }
                    _ => return,
                };
                self.tell_sent(place);
                self.tell(place, event);
            }
            _ => {
                let Some(place) =
                    event.order().and_then(|it| self.story(it.order_id, it.session, it.id))
                else {
                    return;
                };
                if is_answer {
                    self.tell_sent(place);
                }
                self.tell(place, event);
            }
        }
    }
}

pub(super) fn tell(history: &History, id: &str) -> Result<(), Failure> {
    let mut search = Search {
        id: id.parse().ok(),
        number: id.parse().ok().map(OrderId),
        found: HashSet::new(),
        has_more: false,
        asked: None,
    };
    for run in history.runs() {
        let mut replay = run?.prepare()?;
        (0..replay.shards()).try_for_each(|shard| replay.show(shard, &mut search))?;
    }
    let (mut stories, mut places, mut holders) = Default::default();
    for run in history.runs() {
        let mut replay = run?.prepare()?;
        let mut listener = Listener {
            search: &search,
            names: Directory { setup: replay.setup().clone(), listed: HashMap::new() },
            now: Time(0),
            sent: Sent::Other,
            is_answered: false,
            stories: &mut stories,
            places: &mut places,
            holders: &mut holders,
        };
        (0..replay.shards()).try_for_each(|shard| replay.show(shard, &mut listener))?;
    }
    if stories.is_empty() {
        return Err(Failure::Run(format!("no order in the journal has the id {id:?}")));
    }
    if search.has_more {
        crate::output::warn(format_args!("only {MOST_ORDERS} of the orders with that id are told"));
    }
    print(stories).map_err(Failure::output)
}

fn print(mut stories: Vec<Story>) -> std::io::Result<()> {
    stories.iter_mut().for_each(|story| story.lines.sort_by_key(|&(time, _)| time));
    stories.sort_by_key(|story| story.lines.first().map(|&(time, _)| time));
    let mut out = Output::stdout();
    for Story { title, lines, .. } in stories {
        writeln!(out, "{}", printable(title))?;
        for (time, line) in lines {
            let time = Timestamp::from_nanosecond(time.0.into()).unwrap_or_default();
            writeln!(out, "  {time:.6}  {}", printable(line))?;
        }
    }
    out.flush()
}
