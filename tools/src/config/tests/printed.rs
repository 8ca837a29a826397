//! The files that `strikebook config` prints and writes.

use std::collections::{BTreeSet, HashSet};

use strikebook_bench::stream::Sender;
use strikebook_net::admin::vocabulary::{Node, Value};

use super::*;
use crate::config::command::DEFAULT;
use crate::config::for_load::Pair;

/// A market for the defaults to apply to.
const CLASS: &str = "[classes.ABC]\nseries = [{ osi = \"ABC270115C00001000\" }]\n";

/// The default file, with the `# ` taken off each line that `wanted` picks by its number and text.
fn uncommented(text: &str, wanted: impl Fn(usize, &str) -> bool) -> String {
    let lines = text.lines().enumerate().map(|(number, line)| {
        line.strip_prefix("# ").filter(|line| wanted(number, line)).unwrap_or(line)
    });
    lines.collect::<Vec<_>>().join("\n") + "\n"
}

#[test]
fn each_value_that_is_no_example_is_the_real_default() {
    let (stated, _examples) = DEFAULT.split_once("## All that follows is an example").unwrap();
    let stated = uncommented(stated, |_, line| !line.ends_with("# example"));
    let (stated, real) = (open(&(stated + CLASS)), open(&format!("[schedule]\n{CLASS}")));
    let (stated, real) = (stated.unwrap(), real.unwrap());

    let rules = |opened: &Opened| opened.market.classes().next().unwrap().1.rules.clone();
    assert_eq!(rules(&stated), rules(&real));
    assert_eq!((&stated.schedule, &stated.units), (&real.schedule, &real.units));
    // These have no value until a server starts.
    let filled = Options {
        listen: Some(value("127.0.0.1:9300")),
        feed: Some(value("127.0.0.1:9301")),
        admin: Some(value("127.0.0.1:9302")),
        shards: Some(1),
        net_threads: Some(1),
        idle: Some(Idle::default()),
        ring_slots: Some(4_096),
        open_orders: Some(real.options.capacities.orders),
        ..real.options
    };
    assert_eq!(stated.options, filled);
}

#[test]
fn as_printed_it_sets_nothing() {
    let (printed, empty) = (open(DEFAULT).unwrap(), open("").unwrap());
    assert_eq!((printed.options, printed.logins), (empty.options, empty.logins));
    assert_eq!((printed.schedule, printed.market.series_count()), (None, 0));
}

#[test]
fn any_line_can_be_uncommented_with_the_table_that_it_is_in() {
    let lines: Vec<_> = DEFAULT.lines().collect();
    for number in (0..lines.len()).filter(|&number| lines[number].starts_with("# ")) {
        let start = lines[..number].iter().rposition(|line| line.is_empty()).unwrap();
        let end = number + lines[number..].iter().take_while(|line| !line.is_empty()).count();
        let is_table = lines[start..end].iter().any(|line| line.starts_with("# ["));
        let wanted = if is_table { start..end } else { number..number + 1 };
        let text = uncommented(DEFAULT, |number, _| wanted.contains(&number));
        assert_eq!(open(&text).err().map(|fault| fault.to_string()), None, "{}", lines[number]);
    }
}

/// The reader lists a table's keys when one is misspelt, so this misspells each key in turn.
#[test]
fn it_names_every_key_that_the_reader_knows() {
    fn keys<'a>(node: &'a Node, found: &mut Vec<&'a Node>) {
        if let Value::Table(entries) = &node.value {
            found.extend(entries.first());
        }
        tree::entries_of(Some(node)).iter().for_each(|entry| keys(entry, found));
    }
    let text = uncommented(DEFAULT, |_, _| true);
    open(&text).unwrap();
    let tree = tree::read(&Source::new(String::new(), text.clone())).unwrap();
    let (top, mut firsts) = (Node { value: Value::Table(tree), ..Node::default() }, Vec::new());
    keys(&top, &mut firsts);

    let mut known = BTreeSet::new();
    for key in firsts {
        let misspelt = format!("{}x{}", &text[..key.at], &text[key.at..]);
        let fault = open(&misspelt).err().map(|fault| fault.to_string()).unwrap_or_default();
        let listed = fault.split_once("`, expected ").map_or("", |(_, listed)| listed);
        let words = listed.split([' ', ',', '`']);
        known
            .extend(words.filter(|word| !["", "one", "of", "or"].contains(word)).map(String::from));
    }
    assert!(known.len() > 100, "{known:?}");
    for key in known {
        let forms = ["\nKEY =", " KEY =", ".KEY =", "\nKEY.", "[KEY]", "[KEY.", ".KEY]"];
        assert!(forms.iter().any(|form| text.contains(&form.replace("KEY", &key))), "{key}");
    }
}

#[test]
fn a_pair_for_load_has_a_firm_room_and_a_new_password_for_each_sender() {
    let mut secrets = HashSet::new();
    for (makers, room) in [(1, None), (4, None), (64, Some(64))] {
        let pair = Pair::generate(value("[::]:7000"), makers).unwrap();
        let server = open(&pair.server).unwrap();
        assert_eq!(server.options.listen, Some(value("[::]:7000")));
        assert_eq!(server.options.capacities.makers_per_series, room);
        assert!(server.options.capacities.makers_per_class >= makers.into());
        let count = usize::from(makers);
        assert_eq!((server.logins, server.members.firms().len()), (count + 5, count + 4));

        let logins = LoginFile::parse(&Source::new(String::new(), pair.logins)).unwrap();
        let senders = [Sender::Feed, Sender::Customers, Sender::Broker].into_iter();
        let senders = senders.chain((0..2).map(Sender::Responder));
        for sender in senders.chain((0..count).map(Sender::Maker)) {
            let Credentials { id, sub_id, password } = logins.login(sender).unwrap();
            let entry = format!("id = {id:?}\nsub_id = {sub_id:?}\npassword = {password:?}");
            assert!(pair.server.contains(&entry) && password.len() == 10, "{sender:?}");
            assert!(secrets.insert(password.clone()));
        }
        let token = logins.admin_token().unwrap();
        assert!(pair.server.contains(token) && secrets.insert(token.into()));
    }
}
