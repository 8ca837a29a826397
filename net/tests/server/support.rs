//! A small server, and short ways to talk to it.

use std::time::{Duration, Instant};

use strikebook_net::boe::{self, FromExchange, Header, Message, trimmed};
use strikebook_net::client::{BoeClient, ClientError, Encoder, FeedClient, Form, http, id_number};
use strikebook_net::server::{Addresses, Login, Server, Settings, demo_logins};
use strikebook_shards::{
    AwayPrice, BestPrices, Builder, Bulk, Capacities, Capacity, ClassId, ClassRules, Efid,
    Exchange, Firm, Market, Members, NewOrder, Port, Price, Quote, Series, SeriesId, Session, Side,
    TimeInForce,
};
use zerocopy::FromBytes;
use zerocopy::little_endian::I64;

pub const PATIENCE: Duration = Duration::from_secs(20);

/// On unit 1. Every series starts with an away market of 1.00 to 1.10.
pub const CALL: SeriesId = SeriesId::new(ClassId(0), 0);
pub const PUT: SeriesId = SeriesId::new(ClassId(0), 1);
/// On unit 2, and the second shard.
pub const OTHER: SeriesId = SeriesId::new(ClassId(1), 0);
pub const UNLISTED: SeriesId = SeriesId::new(ClassId(0), 9);

/// Asserts the values of some fields of a message.
macro_rules! assert_fields {
    ($message:expr, { $($field:ident: $value:expr),* $(,)? }) => {{
        let message = $message;
        $(assert_eq!(message.$field, $value, "{} of {message:?}", stringify!($field));)*
    }};
}

pub struct Venue {
    pub server: Server,
    pub addresses: Addresses,
}

impl Venue {
    pub fn start() -> Self {
        Self::with(settings(), |builder| builder)
    }

    pub fn with(settings: Settings, adjust: impl FnOnce(Builder) -> Builder) -> Self {
        Self::of(demo_logins(settings.threads), settings, adjust)
    }

    pub fn of(
        (members, logins): (Members, Vec<Login>),
        settings: Settings,
        adjust: impl FnOnce(Builder) -> Builder,
    ) -> Self {
        let server = Server::start(adjust(exchange(members)), logins, settings).unwrap();
        Self { addresses: server.addresses(), server }
    }

    /// A server for [`two_firms`].
    pub fn of_firms(members: (Members, Vec<Login>)) -> Self {
        Self::of(members, Settings { threads: 2, ..settings() }, |builder| builder)
    }

    pub fn connect(&self) -> BoeClient {
        BoeClient::connect(self.addresses.boe, PATIENCE).unwrap()
    }

    pub fn login(&self, id: &str, number: usize) -> BoeClient {
        let mut client = self.connect();
        client.login(id, &format!("{number:04}"), "DEMO").unwrap();
        client
    }

    pub fn trader(&self, number: usize) -> BoeClient {
        self.login("ORDR", number)
    }

    pub fn maker(&self, number: usize) -> BoeClient {
        self.login("QUOT", number)
    }

    pub fn feed(&self, number: usize) -> FeedClient {
        let mut feed = FeedClient::connect(self.addresses.feed, PATIENCE).unwrap();
        feed.login("FEED", &format!("{number:04}"), "DEMO").unwrap();
        feed
    }

    pub fn get(&self, path: &str) -> serde_json::Value {
        serde_json::from_str(&http::get(self.addresses.admin, path, PATIENCE).unwrap().body)
            .unwrap()
    }

    /// The status and answer of an admin call.
    pub fn try_post(&self, path: &str, body: &str) -> (u16, serde_json::Value) {
        let answer = http::post(self.addresses.admin, path, body, PATIENCE).unwrap();
        (answer.status, serde_json::from_str(&answer.body).unwrap())
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &str) -> serde_json::Value {
        let (status, answer) = self.try_post(path, body);
        assert_eq!(status, 200, "{answer}");
        answer
    }

    /// The size at our best bid in `CALL`.
    pub fn bid_size(&self) -> u64 {
        self.get("/book/XYZ270115C00012500")["bids"][0]["size"].as_u64().unwrap_or(0)
    }
}

pub fn exchange(members: Members) -> Builder {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    for name in ["XYZ", "ABC"] {
        let class = market.add_class(name, ClassRules::default()).unwrap();
        for right in ['C', 'P'] {
            let osi = format!("{name}270115{right}00012500").parse().unwrap();
            market.add_series(class, Series::priced(osi, away(CALL, 100, 110).prices)).unwrap();
        }
    }
    Exchange::builder(market, members)
        .shards(2)
        .assign_class(CALL.class(), 1)
        .assign_class(OTHER.class(), 2)
        .capacities(room_for(2_000))
}

/// The firm `FIRM`, which may also trade as `FRMB` and is in risk group 1, and the firm `ELSE`. The
/// first has `ORDR`, `QUOT` and `PRGE` 1 on one thread and `ORDR` 2 on another. `ORDR` 3 is `ELSE`'s.
pub fn two_firms(adjust: impl Fn(&mut Session)) -> (Members, Vec<Login>) {
    let (mut members, mut firm) = (Members::new(), Firm::maker(Efid(*b"FIRM")));
    (firm.other_efids, firm.risk_group) = (Some(vec![Efid(*b"FRMB")]), Some(1));
    let [firm, other] = [firm, Firm::new(Efid(*b"ELSE"))].map(|it| members.add_firm(it).unwrap());
    let logins = [
        ("ORDR", "0001", firm, Port::Order),
        ("ORDR", "0002", firm, Port::Order),
        ("ORDR", "0003", other, Port::Order),
        ("QUOT", "0001", firm, Port::Bulk),
        ("PRGE", "0001", firm, Port::Purge),
    ];
    let logins = logins.map(|(id, sub_id, firm, port)| {
        let mut session = Session::new(firm, port);
        session.handle = usize::from(sub_id == "0002");
        adjust(&mut session);
        Login::session(id, sub_id, "DEMO", members.add_session(session).unwrap()).unwrap()
    });
    (members, logins.into())
}

pub fn settings() -> Settings {
    Settings { output_bytes: 1 << 20, replay_bytes: 1 << 20, ..Settings::default() }
}

pub fn room_for(orders: u32) -> Capacities {
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.bulk_reports) = (orders, 1_024);
    capacities
}

pub fn cents(cents: i32) -> Price {
    Price::from_units(i64::from(cents) * 100)
}

pub fn wire(cents: i64) -> I64 {
    (cents * 100).into()
}

pub fn away(series: SeriesId, bid: i32, offer: i32) -> AwayPrice {
    AwayPrice::new(series, BestPrices::new(Some(cents(bid)), Some(cents(offer))))
}

pub fn buy(id: u64, size: u32, limit: i32) -> NewOrder {
    NewOrder::limit(id, Capacity::Customer, Side::Buy, size, CALL, cents(limit))
}

pub fn sell(id: u64, size: u32, limit: i32) -> NewOrder {
    NewOrder::limit(id, Capacity::Customer, Side::Sell, size, CALL, cents(limit))
}

pub fn on(series: SeriesId, mut order: NewOrder) -> NewOrder {
    order.series = series;
    order
}

pub fn market_buy(id: u64, size: u32) -> NewOrder {
    NewOrder::market(id, Capacity::Customer, Side::Buy, size, CALL)
}

/// A value with some fields changed.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

pub fn lasting(time_in_force: TimeInForce, order: NewOrder) -> NewOrder {
    with(order, |it| it.terms.time_in_force = time_in_force)
}

pub fn ioc(order: NewOrder) -> NewOrder {
    lasting(TimeInForce::Ioc, order)
}

pub fn bid(size: u32, price: i32) -> Quote {
    Quote::new(CALL, Side::Buy, size, cents(price))
}

/// The bytes of some orders, numbered on from the encoder's last.
pub fn encoded(encoder: &mut Encoder, orders: impl IntoIterator<Item = NewOrder>) -> Vec<u8> {
    let (mut bytes, mut one) = (Vec::new(), [0; 256]);
    for order in orders {
        let size = encoder.order(&mut one, &order).unwrap();
        bytes.extend_from_slice(&one[..size]);
    }
    bytes
}

/// An order's long message, to set fields that the engine's request lacks.
pub fn long_form(order: NewOrder) -> boe::NewOrder {
    boe::NewOrder::read_from_bytes(&encoded(&mut Encoder::new(Form::Long, 0), [order])).unwrap()
}

pub fn text(field: &[u8]) -> &str {
    str::from_utf8(trimmed(field)).unwrap()
}

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// What a test asks of its client. Each call panics on a surprise.
pub trait Talk {
    /// The next message but a heartbeat, which must be an `M`.
    fn next<M: Message<Header = Header>>(&mut self) -> M;
    /// Sends orders in one write.
    fn orders(&mut self, orders: impl IntoIterator<Item = NewOrder>);
    /// Sends an order that must be accepted.
    fn place(&mut self, order: NewOrder) -> boe::OrderAcknowledgment;
    /// Sends an order that must be rejected, and returns the reason.
    fn refused(&mut self, order: NewOrder) -> char;
    /// The ids, sorted, of so many Order Cancelled, which must come next and have this reason.
    fn cancels(&mut self, count: usize, reason: u8) -> Vec<u64>;
    /// Sends a Reset Risk with these letters and RiskRoot, and returns its result.
    fn reset(&mut self, letters: &str, root: &str) -> char;
    /// Sends a Quote Update that must be acknowledged, and returns its result letters.
    fn quoted(&mut self, bulk: Bulk, quotes: &[Quote]) -> String;
    /// The reason and text of a Logout Response, which must come next and be the last message.
    fn farewell(&mut self) -> (char, String);
    /// Logs out, which shows that no other report was on its way.
    fn finish(self);
}

impl Talk for BoeClient {
    #[track_caller]
    fn next<M: Message<Header = Header>>(&mut self) -> M {
        macro_rules! bytes_of {
            ($message:expr, $($fixed:ident)*) => {
                match $message {
                    $(FromExchange::$fixed(fixed, ..) => zerocopy::IntoBytes::as_bytes(fixed),)*
                    other => panic!("unexpected {other:?}"),
                }
            };
        }
        let message = self.receive().unwrap();
        assert_eq!(message.header().message_type, M::TYPE, "unexpected {message:?}");
        let bytes = bytes_of!(message, LoginResponse ReplayComplete LogoutResponse
            OrderAcknowledgment OrderRejected OrderModified OrderRestated ModifyRejected
            CarriedRestatement DoneForDay
            OrderCancelled CancelRejected OrderExecution QuoteUpdateAcknowledgment
            QuoteUpdateRejected QuoteRestated QuoteCancelled QuoteExecution
            MassCancelAcknowledgment MassCancelRejected PurgeAcknowledgment PurgeRejected
            PurgeNotification ResetRiskAcknowledgment NewComplexInstrumentRejected
            CrossOrderAcknowledgment CrossOrderRejected);
        M::read_from_bytes(bytes).unwrap()
    }

    fn orders(&mut self, orders: impl IntoIterator<Item = NewOrder>) {
        let bytes = encoded(&mut self.encoder, orders);
        self.send_bytes(&bytes).unwrap();
    }

    #[track_caller]
    fn place(&mut self, order: NewOrder) -> boe::OrderAcknowledgment {
        self.order(&order).unwrap();
        self.next()
    }

    #[track_caller]
    fn refused(&mut self, order: NewOrder) -> char {
        self.order(&order).unwrap();
        self.next::<boe::OrderRejected>().order_reject_reason.into()
    }

    #[track_caller]
    fn cancels(&mut self, count: usize, reason: u8) -> Vec<u64> {
        let mut ids = Vec::new();
        for _ in 0..count {
            let cancelled: boe::OrderCancelled = self.next();
            assert_eq!(cancelled.cancel_reason, reason, "{cancelled:?}");
            ids.push(id_number(&cancelled.cl_ord_id).unwrap());
        }
        with(ids, |ids| ids.sort_unstable())
    }

    #[track_caller]
    fn reset(&mut self, letters: &str, root: &str) -> char {
        let (risk_reset, risk_root) = (boe::padded(letters), boe::padded(root));
        self.send(boe::ResetRisk { risk_reset, risk_root, ..Message::new() }).unwrap();
        self.next::<boe::ResetRiskAcknowledgment>().risk_reset_result.into()
    }

    #[track_caller]
    fn quoted(&mut self, bulk: Bulk, quotes: &[Quote]) -> String {
        self.quote(&bulk, quotes).unwrap();
        match self.receive().unwrap() {
            FromExchange::QuoteUpdateAcknowledgment(_, results) => {
                results.iter().map(|result| char::from(result.quote_result)).collect()
            }
            other => panic!("unexpected {other:?}"),
        }
    }

    #[track_caller]
    fn farewell(&mut self) -> (char, String) {
        let logout: boe::LogoutResponse = self.next();
        let after = self.receive();
        assert!(matches!(after, Err(ClientError::Closed)), "{after:?}");
        (logout.logout_reason.into(), text(&logout.logout_reason_text).into())
    }

    #[track_caller]
    fn finish(mut self) {
        self.request_logout().unwrap();
        assert_eq!(self.farewell().0, 'U');
    }
}
