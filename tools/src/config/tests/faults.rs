//! Each kind of fault, with its line.

use super::*;

/// The fault after replacing `old` with `new` in the golden file, and the line of the change.
fn fault_after(old: &str, new: &str) -> (String, usize) {
    let line = GOLDEN[..GOLDEN.find(old).expect(old)].split('\n').count();
    (open(&GOLDEN.replacen(old, new, 1)).err().expect(new).to_string(), line)
}

#[test]
fn an_unknown_key_in_any_table_is_refused_with_its_line() {
    let keys = "date feed_loss idle bulk_reports count ticks allocation minimum up_to close_bid \
                other_efids restate_quotes admin_hosts weekdays against_one force_after measure level \
                legging_legs sam_time";
    for key in keys.split(' ') {
        let (fault, line) = fault_after(&format!("{key} ="), &format!("{key}x ="));
        assert!(
            fault.starts_with(&format!("x.toml: line {line}: unknown key `{key}x`")),
            "{fault}"
        );
    }
}

#[test]
fn a_bad_value_is_refused_with_its_line_and_cause() {
    let long_price = format!("bid = 1.05{}1", "0".repeat(30));
    let cases = [
        ("version = 1", "version = 2\nnew_key = 1", "has version 2"),
        ("version = 1", "version = 0", "version must be"),
        ("2027-01-04", "\"soon\"", "not a date"),
        ("127.0.0.1:9300", "127.0.0.1", "not HOST:PORT"),
        ("\"clear\"", "\"drop\"", "keep, clear or halt"),
        ("\"halted\"", "\"shut\"", "use preopen, gth, open"),
        ("\"halted\"", "\"open\"", "the schedule sets the first phase"),
        ("golden-token-0123456789", "short", "16 to 256"),
        ("# Or: ", "", "not both"),
        ("exchange.test", "exchange.test:80", "with no port"),
        ("spare_series = 4", "spare_series = 9_999_999", "spare_series is 9999999"),
        ("strategies = 200", "strategies = 10_000_001", "strategies is 10000001"),
        ("auctions = 32", "auctions = 1_000_001", "auctions is 1000001"),
        ("legging_legs = 2", "legging_legs = 17", "from 0 to 16"),
        ("\"300ms\"", "\"61s\"", "aim_time: an auction must last"),
        ("sam_minimum = 750", "sam_minimum = 499", "at least 500"),
        ("minimum = 0.03", "minimum = 0", "above zero"),
        ("\"45%\"", "\"145%\"", "from 0% to 100%"),
        ("{ maximum = 0.50 }", "\"off\"", "the class's own drill_through"),
        ("\"08:00\"", "\"10:00\"", "must not be later than open"),
        ("\"08:00\"", "\"08:00-06:00\"", "not an Eastern time"),
        ("\"16:01\"", "\"4:01\"", "later than the open"),
        ("\"16:15\"", "\"19:15\"", "after global hours begin"),
        ("\"09:15\"", "\"09:45\"", "hours"),
        ("\"2m\"", "120", "with its unit"),
        ("\"thu\"", "\"t\"", "not a day"),
        ("[\"mon\", \"tue\", \"wed\", \"thu\"]", "[]", "at least one day"),
        ("[2027-01-18]", "[\"1/18/2027\"]", "not a date"),
        ("\"13:00\"", "\"1:00\"", "not between"),
        ("2027-01-14", "2027-01-18", "is a holiday"),
        ("T03:00:00", "T03:00:00Z", "no offset"),
        ("dpm = \"maker\"", "dpm = \"MM01\"", "no firm named \"MM01\""),
        ("\"500ms\"", "\"500\"", "with its unit"),
        ("\"2s\"", "\"0s\"", "from a millisecond to a day"),
        ("{ amount = 0.45 }", "{ up_to = 20, amount = 0.45 }", "last row"),
        ("market_ceiling = 500", "market_ceiling = 500.01", "valid price"),
        ("put_strike = false", "put_strike = 0", "true or false"),
        ("\"none\"", "true", "not one of all, day, none"),
        ("\"oldest\"", "\"smallest\"", "for quotes, use"),
        ("class = \"XYZ\"", "class = \"QQQ\"", "no class named"),
        ("\"notional\"", "\"dollars\"", "not a risk measure"),
        ("\"percent\"", "\"trips\"", "not for one class"),
        ("amount = 300", "amount = 0", "from 1 to"),
        ("\"day\"", "\"2d\"", "from a millisecond to a day"),
        ("[[risk_limits]]\ngroup", "[[risk_limits]]\nfirm = \"maker\"\ngroup", "a limit names"),
        (
            "[[risk_limits]]\nfirm = \"maker\"\nclass = \"*\"",
            "[[risk_limits]]\nfirm = \"maker\"\nclass = \"XYZ\"",
            "twice",
        ),
        ("131_072", "262_145", "from 0 to 262144"),
        ("quotes1", "quotes-1", "password must be"),
        ("shards = 2", "shards = 256", "from 1 to 255"),
        ("net=2-3", "disk=2-3", "not a role"),
        ("orders = 10_000", "orders = 60_000_000", "from 1 to 50000000"),
        ("ring_slots = 1_024", "ring_slots = 1.5", "whole number from 64"),
        ("[0, 1, 1]", "[0, 1, 2]", "shard must be a whole number from 0 to 1"),
        ("[0, 1, 1]", "[0, 1]", "one entry for each unit"),
        ("unit = 3", "unit = 4", "from 1 to 3"),
        ("unit = 3", "ticks = \"penny\"", "duplicate key"),
        ("[classes.XYZ]", "[classes.ABC]", "duplicate key"),
        ("[classes.ABC]", "[classes.NONE]\n[classes.ABC]", "no class named \"NONE\""),
        ("[classes.ABC]", "[classes.\"=A\"]", "a class's name"),
        ("{ maximum = \"3.00\" }", "{ maximum = 0.05 }", "minimum (0.10)"),
        ("[{ pre_open = 0.50,", "[{ up_to = 9, pre_open = 0.50,", "the last limit band"),
        ("unit = 1", "series = [{ osi = \"A270115C00001000\" }]", "series go under"),
        ("bid = 1.05", &long_price, "too many decimal places"),
        ("bid = 1.05", "bid = -1.05", "not from 0"),
        ("bid = 1.05", "bid = nan", "not a price"),
        ("XYZ1  27", "XYZ   27", "listed twice"),
        ("[\"MM02\"]", "[\"BRKR\"]", "EFID BRKR is given twice"),
        ("[\"XYZ\"]", "[\"XYZ\", \"XYZ\"]", "given twice"),
        ("[\"XYZ\"]", "[\"QQQ\"]", "no class named \"QQQ\""),
        ("firm = \"maker\"", "firm = \"taker\"", "no firm named \"taker\""),
        ("port = \"bulk\"\nfirm = \"maker\"", "port = \"bulk\"", "needs a firm"),
        ("id = \"MAKR\"", "id = \"BRKR\"", "login \"BRKR\" \"0001\" is given twice"),
        ("net_thread = 1", "net_thread = 2", "from 0 to 1"),
        ("port = \"bulk\"", "port = \"feed\"", "a feed or pitch login takes only"),
        ("net_thread = 1", "rate = 0", "rate must be"),
        ("net_thread = 1", "unit = 256", "from 1 to 255"),
        ("net_thread = 1", "max_size = 1_000_000", "from 1 to 999999"),
        ("net_thread = 1", "allowed = []", "needs an address"),
        ("net_thread = 1", "allowed = [\"localhost\"]", "not an IP address"),
        ("net_thread = 1", "defaults = { efid = \"MM02\" }", "not the firm's"),
        ("net_thread = 1", "defaults = { display_indicator = \"?\" }", "no order may have"),
        ("net_thread = 1", "defaults = { account = \"a b\" }", "visible ASCII"),
        ("feed_loss = \"clear\"", "pitch = [\"127.0.0.1:1\", \"x\"]", "not HOST:PORT"),
        ("feed_loss = \"clear\"", "pitch_ttl = 256", "from 0 to 255"),
        ("shards = [0, 1, 1]", "ranges = [\"B\", \"a\"]", "start after"),
        ("shards = [0, 1, 1]", "ranges = [\"A\", \"B\", \"C\", \"D\"]", "more ranges"),
        ("shards = [0, 1, 1]", "exceptions = { QQQ = 4 }", "from 1 to 3"),
    ];
    for (old, new, cause) in cases {
        let (fault, line) = fault_after(old, new);
        assert!(
            fault.contains(&format!("line {line}: ")) && fault.contains(cause),
            "{new}: {fault}"
        );
    }
}

#[test]
fn no_fault_shows_a_password_or_a_token() {
    let passwords = [
        "7654321",
        "76543217654321765432176543217654321",
        "765.4321",
        "x7654321",
        "\"7654321",
        "\"7654321\" 7654321",
        "\"7654321 is far too long for BOE\"",
        "\"7654\u{e9}\"",
        "[\"7654321\"]",
    ];
    for password in passwords {
        let (fault, _) = fault_after("\"orders1\"", password);
        assert!(!fault.contains("765"), "{fault}");
    }
    for token in ["7654321", "x7654321", "\"7654321\"", "\"7654321 76543217654321\"", "[\"765\"]"] {
        for key in ["admin_token", "admin_token_file"] {
            let fault = open(&format!("server.{key} = {token}")).err().unwrap().to_string();
            assert!(!fault.contains("765"), "{fault}");
        }
    }
    let fault = open("logins = [\"ORDR:0001:7654321\"]").err().unwrap().to_string();
    assert_eq!(fault, "x.toml: line 1: expected a table");
}
