//! The calls that change classes, seen from a member's handle.

use super::*;

const FIRST: SeriesId = SeriesId::new(ClassId(0), 0);

impl Venue<Exchange> {
    #[track_caller]
    fn change(&self, path: &str, body: &str) -> Value {
        let (status, answer) = self.post(path, body);
        assert_eq!(status, 200, "{answer}");
        answer
    }

    /// Each class's date and phase, on which its shard and `/classes` must agree.
    fn days(&self) -> Vec<String> {
        let days = |path| -> Vec<_> {
            let day =
                |class: &Value| format!("{} {}", class["date"], class["phase"]).replace('"', "");
            self.get(path).1["classes"].as_array().unwrap().iter().map(day).collect()
        };
        assert_eq!(days("/series"), days("/classes"));
        days("/series")
    }

    fn phases(&self) -> String {
        self.days().iter().map(|day| &day[11..]).collect::<Vec<_>>().join(" ")
    }

    /// Sends an order, and gives the reason for its rejection.
    fn rejection(&mut self, order: &NewOrder) -> Option<Reason> {
        self.member.order(SessionId(0), order).unwrap();
        self.member.sync(0).unwrap();
        let (started, mut synced, mut reason) = (Instant::now(), false, None);
        while !synced {
            assert!(started.elapsed() < PATIENCE);
            self.member.wait(Duration::from_millis(10));
            let note = |_: &Envelope, event: Event<'_>| match event {
                Event::Rejected(rejected) => reason = Some(rejected.why.reason),
                event => synced |= matches!(event, Event::Synced(_)),
            };
            self.member.poll(note).unwrap();
        }
        reason
    }
}

fn order(id: u64, side: Side, series: SeriesId, cents: i64) -> NewOrder {
    NewOrder::limit(id, Capacity::Customer, side, 5, series, Price::from_cents(cents))
}

fn venue_with(adjust: impl FnOnce(&mut Capacities)) -> Venue<Exchange> {
    let mut capacities = Capacities::default();
    capacities.orders = 100;
    adjust(&mut capacities);
    Venue::new(builder(2, 1).capacities(capacities).start())
}

#[test]
fn a_halt_cancels_before_it_is_answered_and_a_resume_returns_to_the_earlier_phase() {
    let mut venue = venue_with(|_| {});
    venue.rest(&[(Side::Buy, 1, 105)]);
    venue.change("/phase/C1", r#"{"phase":"preopen"}"#);
    let halted = json!({ "classes": [{
        "name": "C0", "unit": venue.member.unit_of(ClassId(0)), "series": 1, "date": "2026-12-01",
        "phase": "halted", "near_close": false, "operator_halt": true,
    }]});
    assert_eq!(venue.change("/halt/C0", ""), halted);
    let mut cancels = 0;
    venue
        .member
        .poll(|_, event| cancels += u32::from(matches!(event, Event::Cancelled(_))))
        .unwrap();
    assert_eq!((cancels, venue.phases()), (1, "halted preopen".into()));
    assert_eq!(venue.get("/book/000000").1["phase"], "halted");
    for (path, body, phases) in [
        ("/halt", "{}", "halted halted"),
        ("/resume", "", "open preopen"),
        ("/phase/C1", r#"{"phase":"closed"}"#, "open closed"),
        ("/phase", r#"{"phase":"halted"}"#, "halted closed"),
        ("/phase", r#"{"phase":"gth"}"#, "preopen preopen"),
        ("/settings/C0", r#"{"global_hours":true}"#, "gth preopen"),
        ("/settings/C0", r#"{"global_hours":false}"#, "preopen preopen"),
    ] {
        venue.change(path, body);
        assert_eq!(venue.phases(), phases, "{path} {body}");
    }
}

#[test]
fn a_returning_feed_undoes_neither_a_halt_nor_a_close() {
    let venue = Venue::new(builder(3, 1).start());
    let feed_halt = |halted| {
        venue.status.set_feed_halt(halted);
        let started = Instant::now();
        while venue.status.is_feed_halt_pending() {
            assert!(started.elapsed() < PATIENCE);
            thread::sleep(Duration::from_millis(1));
        }
    };
    feed_halt(true);
    venue.change("/resume", "");
    assert_eq!(venue.phases(), "halted halted halted");
    venue.change("/halt/C0", "");
    venue.change("/phase/C1", r#"{"phase":"closed"}"#);
    feed_halt(false);
    assert_eq!(venue.phases(), "halted closed open");
}

#[test]
fn every_class_moves_through_the_smallest_rings() {
    let venue = Venue::new(builder(1_000, 1).start());
    venue.change("/next-day", "");
    assert_eq!(venue.days(), vec!["2026-12-02 preopen"; 1_000]);
}

#[test]
fn the_close_lets_in_its_orders_and_the_next_day_skips_the_weekend() {
    let mut venue = venue_with(|_| {});
    let mut at_close = order(1, Side::Buy, FIRST, 105);
    at_close.terms.time_in_force = TimeInForce::AtClose;
    assert_eq!(venue.rejection(&at_close), None);
    assert_eq!(venue.get("/book/000000").1["bids"], json!([]));
    assert_eq!(venue.change("/near-close", "")["classes"][0]["near_close"], true);
    assert_eq!(venue.get("/book/000000").1["bids"][0]["size"], 5);

    venue.change("/next-day/C1", r#"{"date":"2026-12-04"}"#);
    assert_eq!(venue.post("/next-day", r#"{"date":"2026-12-03"}"#).0, 409);
    assert_eq!(venue.days(), ["2026-12-01 open", "2026-12-04 preopen"]);
    venue.change("/next-day", "");
    assert_eq!(venue.days(), ["2026-12-02 preopen", "2026-12-07 preopen"]);
    assert_eq!(venue.get("/series").1["date"], "2026-12-07");
}

#[test]
fn a_new_series_trades_and_shows_in_every_call() {
    let mut venue = venue_with(|capacities| capacities.spare_series = Some(1));
    let (osi, body) = ("X270115P00009000", r#"{"osi":"X270115P00009000","class":"C1","ask":2.5}"#);
    let symbol = venue.change("/series", body)["symbol"].as_str().unwrap().to_owned();
    assert_eq!(venue.rejection(&order(1, Side::Buy, symbol.parse().unwrap(), 200)), None);
    venue.change(&format!("/away/{osi}"), r#"{"bid":1,"ask":3}"#);
    assert_eq!(venue.get(&format!("/book/{symbol}")).1["bids"][0]["price"], "2.00");
    let row = &venue.get("/series").1["series"][2];
    let shown = ["osi", "class", "ask", "book_bid", "phase"].map(|key| row[key].clone());
    assert_eq!(shown, [osi, "C1", "3.00", "2.00", "open"]);

    for (body, cause) in
        [(body, "listed already"), (r#"{"osi":"C1270115P00009000"}"#, "spare_series")]
    {
        let (status, answer) = venue.post("/series", body);
        assert!(status == 409 && answer["error"].as_str().unwrap().contains(cause), "{answer}");
    }
}

#[test]
fn settings_change_in_part_apply_at_once_and_read_back() {
    let mut venue = venue_with(|_| {});
    let usual = venue.get("/settings/C0").1;
    assert_eq!(venue.rejection(&order(1, Side::Buy, FIRST, 900_000)), Some(Reason::FatFinger));
    let changes = r#"{"limit_bands":"off","quote_buffer":false,"market_width":null,"dpm":"FIRM",
        "drill_through":{"amounts":0.25},"opening":{"force_after":"90s"},"ticks":"nickel"}"#;
    let mut expected = usual.clone();
    for key in ["limit_bands", "quote_buffer", "market_width"] {
        expected[key] = "off".into();
    }
    (expected["dpm"], expected["ticks"]) = ("FIRM".into(), "nickel".into());
    expected["drill_through"]["amounts"] = json!([{ "amount": "0.25" }]);
    expected["opening"]["force_after"] = "1m 30s".into();
    assert_eq!(venue.change("/settings/C0", changes), expected);
    assert_eq!(
        [venue.get("/settings/C0").1, venue.get("/settings/C1").1],
        [expected.clone(), usual.clone()]
    );
    assert_eq!(venue.rejection(&order(2, Side::Buy, FIRST, 900_000)), None);
    assert_eq!(venue.rejection(&order(3, Side::Buy, FIRST, 101)), Some(Reason::Tick));

    assert_eq!(venue.change("/settings/C1", &expected.to_string()), expected);
    assert_eq!(venue.change("/settings/C0", &usual.to_string()), usual);
}

#[test]
fn complex_settings_change_in_part_and_read_back() {
    let venue = venue_with(|_| {});
    let usual = venue.get("/settings/C0").1;
    let complex = json!({
        "pro_rata": true,
        "legging_legs": 0,
        "price_checks": false,
        "drill_through": { "percent": "8%", "minimum": "0.03", "maximum": "0.50" },
        "coa_time": "50ms",
        "aim_time": "300ms",
        "sam_time": "1s",
        "sam_minimum": 750,
        "contra_against_one": "45%",
        "contra_against_more": "35%",
    });
    let mut expected = usual.clone();
    for (key, value) in complex.as_object().unwrap() {
        assert_ne!(std::mem::replace(&mut expected["complex"][key], value.clone()), *value);
        let change = json!({ "complex": { key: value } });
        assert_eq!(venue.change("/settings/C0", &change.to_string()), expected);
    }
    assert_eq!(venue.get("/settings/C0").1["complex"], complex);
    assert_eq!(venue.get("/settings/C1").1, usual);
    assert_eq!(venue.change("/settings/C0", &usual.to_string()), usual);
}

#[test]
fn a_risk_limit_stops_its_firm_in_its_class() {
    let mut venue = venue_with(|capacities| capacities.spare_risk_limits = 1);
    let limit = json!({ "firm": "FIRM", "measure": "contracts", "amount": 5, "interval": "1h" });
    assert_eq!(venue.change("/risk-limit/C0", &limit.to_string()), limit);
    assert_eq!(venue.post("/risk-limit/C1", &limit.to_string()).0, 409);
    assert_eq!(venue.rejection(&order(1, Side::Buy, FIRST, 110)), None);
    assert_eq!(venue.rejection(&order(2, Side::Sell, FIRST, 110)), None);
    assert_eq!(venue.rejection(&order(3, Side::Buy, FIRST, 110)), Some(Reason::Risk));
    assert_eq!(venue.rejection(&order(4, Side::Buy, SeriesId::new(ClassId(1), 0), 110)), None);
}

#[test]
fn a_bad_call_is_told_its_cause_and_changes_nothing() {
    let venue = venue_with(|_| {});
    venue.change("/phase/C1", r#"{"phase":"closed"}"#);
    let state = || ["/series", "/classes", "/settings/C0"].map(|path| venue.get(path));
    let (before, deep) =
        (state(), format!(r#"{{"a":{}{}}}"#, "[".repeat(4_000), "]".repeat(4_000)));
    for (path, body, status, cause) in [
        ("/halt?class=C0", "", 400, "query"),
        ("/halt", r#"{"class":"C0"}"#, 400, "unknown key `class`"),
        ("/halt", "C0", 400, "not a JSON object"),
        ("/halt", &deep, 400, "too deeply"),
        ("/halt/", "", 404, "no class named \"\""),
        ("/halt/C9", "", 404, "no class named \"C9\""),
        ("/halt/C1", "", 409, "class C1 is closed"),
        ("/near-close/C1", "", 409, "class C1 is closed"),
        ("/phase", "", 400, "missing key `phase`"),
        ("/phase", r#"{"phase":"shut"}"#, 400, "use preopen"),
        ("/phase", r#"{"phase":"open","phase":"closed"}"#, 400, "duplicate key"),
        ("/next-day", r#"{"date":"2026-02-30"}"#, 400, "not a date"),
        ("/next-day", r#"{"date":"2026-12-01"}"#, 409, "later than"),
        ("/series", r#"{"osi":"C0"}"#, 400, "OSI"),
        ("/series", r#"{"osi":"C0270115P00001000","bid":-1}"#, 400, "bid: -1.00 is not from 0"),
        ("/series", r#"{"osi":"Q270115P00001000"}"#, 404, "no class named \"Q\""),
        ("/series", r#"{"osi":"C0261130P00001000"}"#, 409, "expires before"),
        ("/settings/C0", "{}", 400, "no setting"),
        ("/settings/C0", r#"{"ticks":"nickel","unit":2}"#, 400, "unknown key `unit`"),
        ("/settings/C0", r#"{"ticks":"nickel","dpm":"X"}"#, 400, "no firm named"),
        ("/settings/C0", r#"{"market_ceiling":9.99}"#, 400, "market_ceiling: the market ceiling"),
        ("/settings/C0", r#"{"drill_through":{"interval":5}}"#, 400, "with its unit"),
        ("/settings/C0", r#"{"complex":"off"}"#, 400, "complex: expected a table"),
        ("/settings/C0", r#"{"complex":{"pro_rata":true,"coa_time":"0s"}}"#, 400, "coa_time: an"),
        ("/risk-limit/C0", r#"{"firm":"FIRM","measure":"trips","amount":1}"#, 400, "whole firm"),
        ("/risk-limit/C0", r#"{"firm":"FIRM","measure":"percent","amount":0}"#, 400, "from 1 to"),
    ] {
        let (answer, error) = venue.post(path, body);
        assert!(
            answer == status && error["error"].as_str().unwrap().contains(cause),
            "{path}: {error}"
        );
    }
    assert_eq!(state(), before);
}
