//! What an exported scenario calls things, and which firms and ports it has mentioned.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use strikebook_scenario::write::{Names, Pen};
use strikebook_shards::{ClassId, ClientId, FirmId, Members, OrderId, SeriesId, SessionId};

#[derive(Default)]
pub(super) struct Cast {
    pub(super) members: Members,
    pub(super) logins: Vec<String>,
    pub(super) class: String,
    /// The series and strategies that the scenario has.
    pub(super) books: HashMap<SeriesId, String>,
    pub(super) orders: HashMap<OrderId, String>,
    ids: HashSet<String>,
    pub(super) firms: RefCell<BTreeSet<FirmId>>,
    pub(super) ports: RefCell<BTreeSet<SessionId>>,
}

/// `text` as one word, with nothing in it that means something in a scenario.
pub(super) fn word(text: &str) -> String {
    let plain = |it: char| if it.is_ascii_alphanumeric() || it == '-' { it } else { '_' };
    if text.is_empty() { "_".into() } else { text.chars().map(plain).collect() }
}

impl Cast {
    pub(super) fn pen(&self) -> Pen<'_> {
        Pen(self, &self.members)
    }

    /// A name for a request: its sender's id for it, and a number if that has been used.
    pub(super) fn christen(&mut self, id: ClientId) -> String {
        let mut name = word(&id.to_string());
        if self.ids.contains(&name) {
            name = format!("{name}~{}", self.ids.len());
        }
        self.ids.insert(name.clone());
        name
    }
}

impl Names for Cast {
    fn class(&self, _: ClassId) -> String {
        self.class.clone()
    }

    fn series(&self, series: SeriesId) -> String {
        self.books.get(&series).map_or("?", String::as_str).into()
    }

    fn firm(&self, id: FirmId) -> String {
        let (firms, place) = (self.members.firms(), usize::from(id.0));
        let Some(firm) = firms.get(place) else { return format!("F~{place}") };
        self.firms.borrow_mut().insert(id);
        let is_first = firms[..place].iter().all(|other| other.efid != firm.efid);
        let efid = firm.efid.to_string();
        if is_first && word(&efid) == efid { efid } else { format!("F~{place}") }
    }

    fn port(&self, id: SessionId) -> String {
        let place = usize::from(id.0);
        self.ports.borrow_mut().insert(id);
        self.firms.borrow_mut().insert(self.members.sessions()[place].firm);
        self.logins.get(place).map_or(format!("P~{place}"), |login| login.replace(' ', "-"))
    }
}
