//! Made-up chains as brokers export them, and as spreadsheets save them again.

use super::*;

/// Each has the series of [`CLEAN`].
pub(super) const EXPORTS: [&str; 19] = [
    // thinkorswim
    "Stock quote and option quote for XYZ on 11/2/26 07:31:41\n\nUNDERLYING\n\
     LAST,LX,Net Chng,BID,BX,ASK,AX,Size,Volume\n13.2,Q,0,13.1,P,13.3,C,1 x 2,\"71,000\"\n\n\
     UNDERLYING EXTRA INFO\nYield,PE,Div,Ex Div.Date\n0.5%,21.4,.02,12/14/26\n\n\
     15 JAN 27  (74)  100 (Weeklys)\n,,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,\n\
     ,,\"1,200\",1.05,C,1.10,P,15 JAN 27,12.5,<empty>,I,.35,C,0,,\n",
    // Schwab
    "\"Option Chain for XYZ as of 04:31 PM ET, 11/02/2026\"\n\
     Symbol,Last,Bid,Ask,Strike,Symbol,Last,Bid,Ask\n\
     XYZ 01/15/2027 12.50 C,$1.20,$1.05,$1.10,12.50,XYZ 01/15/2027 12.50 P,$0.30,--,$0.35\n",
    // Interactive Brokers
    "Financial Instrument,Bid Size,Bid,Ask,Ask Size\nXYZ Jan15'27 12.5 CALL,3,1.05,1.10,4\n\
     XYZ Jan15'27 12.5 PUT,,,0.35,9\n",
    ",Unnamed: 0,secType,symbol,lastTradeDateOrContractMonth,strike,right,bid,ask\n\
     0,0,OPT,XYZ,20270115,12.5,C,1.05,1.1\n1,1,OPT,XYZ,20270115,12.5,P,nan,0.35\n",
    // Fidelity
    "Symbol,Description,Bid,Ask\n -XYZ270115C12.5,XYZ JAN 15 2027 $12.50 CALL,$1.05,$1.10,\n\
     \x20-XYZ270115P12.5,XYZ JAN 15 2027 $12.50 PUT,$0.00,$0.35,\n\n\
     \"Quotes are delayed, and for information only.\"\n\"Date downloaded 11/02/2026 4:31 PM ET\"\n",
    // Nasdaq
    "Xyz Corp. Common Stock (XYZ) Option Chain\n,Calls,,,,Puts\nExp. Date,Last,Bid,Ask,Strike,Last,Bid,Ask\n\
     \"January 15, 2027\"\nJan 15,1.20,1.05,1.10,12.50,--,--,0.35\n",
    // Barchart
    "Symbol,Type,Bid,Mid,Ask,\"Open Int\"\nXYZ|20270115|12.50C,Call,1.05,1.08,1.10,\"10,328\"\n\
     XYZ|20270115|12.50P,Put,0.00,0.18,0.35,unch\n\"Downloaded as of 11-02-2026 03:15pm CST\"\n",
    "symbol: xyz\nexpiry: 2027-01-15\nType,Bid,Ask,Strike,Type,Bid,Ask\nCall,1.05,1.10,12.50,Put,N/A,0.35\n",
    // Tradier, whose description has no more than the underlying's name
    "symbol,description,type,bid,ask,underlying,option_type\n\
     XYZ270115C00012500,XYZW Jan 15 2027 $12.50 Call,option,1.05,1.1,XYZ,call\n\
     XYZ270115P00012500,XYZW Jan 15 2027 $12.50 Put,option,0,0.35,XYZ,put\n",
    // Tables copied from a page
    "XYZ\nFriday, January 15, 2027\nCalls\tLast\tBid\tAsk\tStrike\n\t1.2\t1.05\t1.10\t12.5\n\
     Puts\tLast\tBid\tAsk\tStrike\n\t0.3\t-\t0.35\t12.5\n",
    "Symbol,Last,Bid,Ask\nXYZ,13.2,13.1,13.3\n\n15 Jan 2027,Bid,Ask,Strike,Bid,Ask\n,1.05,1.10,12.5,0,0.35\n",
    "Option chain - XYZ\nAs of 2026-11-02, expiring Jan 15, 2027\n2 Nov 2026\nOption,Strike,Bid,Ask\n\
     Call,12.5,1.05,1.10\nLast price 13.20\nPut,12.5,0,0.35\n",
    "XYZ Jan 15 2027\nStrike, bid and ask\nStrike;Side;Bid;Ask\n12,5;Call option;1,05;1,1\n12,5;Put option;0;0,35\n",
    "ticker  expiry      type  strike  bid   ask\nXYZ     2027-01-15  call  12.5    1.05  1.10\n\
     XYZ     2027-01-15  put   12.5    0     0.35\n",
    "UNDERLYING SYMBOL: XYZ\nUNDERLYING PRICE: 13.2\nWEEKLY OPTIONS\nEXP JAN 15 2027\n\
     BID,ASK,STRIKE,BID,ASK\n1.05,1.10,12.5,0,0.35\n",
    // Spreadsheets in Germany, the United States and Japan
    "Xyz at;13.2\nTicker;Class;Expiry (ET);Type;Strike;Bid;Ask\nXYZ;Equity;15. Jan 27;C;12,500;1,05;1,10\n\
     XYZ;Equity;15. Jan 27;P;12,500;;0,35\n",
    "Ticker,Expiry,Type,Strike,Bid,Ask\nXYZ US Equity,46402.00,C, $12.50 , $1.05 , $1.10 \n\
     XYZ US Equity,46402.00,P, $12.50 , $-   , $0.35 \n",
    "Ticker,Expiry,Type,Strike,Bid,Ask\nＸＹＺ,2027年1月15日,C,１２．５,1.05,1.1\nXYZ,2027/1/15,P,12.5,,0.35\n",
    "XYZ\u{a0}\u{a0}\u{a0}270115C00012500\t1,05\t1,10\nXYZ 01/15/2027 12.50 P\t0,00\t0,35\n",
];

#[test]
fn every_export_gives_the_same_series_and_loses_no_price() {
    for text in EXPORTS {
        let notes = reads_as_clean(text).notes;
        let is_harmless =
            |note: &String| note.starts_with("skipped") || note.starts_with("no header");
        assert!(notes.iter().all(is_harmless), "{text}\n{notes:?}");
    }
}

#[test]
fn each_section_has_its_own_expiry_however_its_heading_is_cut() {
    let headings = [
        "Feb 19, 2027",
        "Friday, February 19, 2027",
        "Expires Feb 19, 2027, 109 days, IV 25%",
        "19 Feb 27,Weeklys,DTE: 109",
        "2027-02-19,109,25.1%",
    ];
    for heading in headings {
        let chain = read(&format!(
            "Symbol: XYZ\nJan 15, 2027\nPuts,,,,,Calls\nIV,Bid,Ask,Strike,IV,Bid,Ask\n9%,1,2,30,9%,3,4\n\
             {heading}\nIV,Bid,Ask,Strike,IV,Bid,Ask\n9%,5,6,30,9%,7,8\n"
        ));
        let expected = [
            "XYZ XYZ270115C00030000 3.00 4.00",
            "XYZ XYZ270115P00030000 1.00 2.00",
            "XYZ XYZ270219C00030000 7.00 8.00",
            "XYZ XYZ270219P00030000 5.00 6.00",
        ];
        assert_eq!(listed(&chain), expected, "{heading}");
        assert_eq!(chain.notes, [""; 0], "{heading}");
    }
}

#[test]
fn the_year_of_a_heading_is_no_strike() {
    let chain =
        read("Symbol: XYZ\nCalls\nLast,Strike,Bid\nJan 15, 2027\n1,30,1\nFeb 19, 2027\n1,30,2\n");
    assert_eq!(listed(&chain), ["XYZ XYZ270115C00030000 1.00 -", "XYZ XYZ270219C00030000 2.00 -"]);
}

#[test]
fn a_file_has_one_order_of_day_and_month() {
    let table = |dates: [&str; 2]| {
        let rows = dates.map(|date| format!("A,{date},C,1\n")).concat();
        parse(&format!("Saved on 11/25/2026\nticker,expiry,type,strike\n{rows}"))
    };
    // The title is text, and keeps the broker's order when a spreadsheet changes the column's.
    let day_first = table(["02/03/2027", "15/06/2027"]).unwrap();
    assert_eq!(listed(&day_first)[0], "A A270302C00001000 - -");

    let undated = |rows: &str| parse(&format!("ticker,expiry,type,strike\n{rows}"));
    // The third of April is a Saturday, which settles the other row too.
    let settled = undated("A,02/03/2027,C,1\nA,03/04/2027,C,1").unwrap();
    assert_eq!(listed(&settled)[0], "A A270203C00001000 - -");
    let fault = undated("A,03/04/2027,C,1\nA,04/03/2027,C,2").unwrap_err().to_string();
    assert!(fault.starts_with("line 2: \"03/04/2027\" may have the day or the month"), "{fault}");
}

#[test]
fn what_is_left_of_a_row_is_counted() {
    let rows = "XYZ\nXYZ,2027-01-15,call,n/a,,\nXYZ,Jan 15,call,13,1,2\n";
    let chain = reads_as_clean(&format!(
        "ticker,expiry,type,strike,bid,ask\nXYZ,2027-01-15,C,12.5,1.05,1.1\n{rows}XYZ,2027-01-15,P,12.5,,0.35"
    ));
    assert!(chain.notes[0].starts_with("skipped 3 rows (line 3"), "{:?}", chain.notes);
    let aligned = reads_as_clean(&format!(
        "{}XYZ270115P00013000      0.35\n",
        CLEAN.replace(",,", ",0,").replace(',', "  ")
    ));
    assert!(aligned.notes[0].contains("line 4: it has 2 fields, not 3"), "{:?}", aligned.notes);
}

#[test]
fn a_chain_that_lacks_a_part_is_blamed_on_a_row_of_its_table() {
    let text =
        "Last,Bid,Ask,High,Low\n13.2,13.1,13.3,14,12\nStrike,Bid,Ask,Type\n12.5,1.05,1.1,Call\n";
    let fault = parse(text).unwrap_err().to_string();
    assert!(fault.contains("line 4: no column or title gives the expiry"), "{fault}");
    assert!(fault.contains("\"Expiry: 2027-01-15\""), "{fault}");
}

#[test]
fn a_side_that_lacks_a_column_does_not_take_the_other_sides() {
    for (names, row, prices) in [
        ("Ask,Strike,Bid,Ask", "2,30,3,4", ["- 2.00", "3.00 4.00"]),
        ("Bid,Strike,Bid,Ask", "1,30,3,4", ["1.00 -", "3.00 4.00"]),
        ("Bid,Ask,Strike,Ask", "1,2,30,4", ["1.00 2.00", "- 4.00"]),
        ("Bid,Ask,Strike,Bid", "1,2,30,3", ["1.00 2.00", "3.00 -"]),
    ] {
        let listed = listed(&read(&format!("A Jan 15 2027\n{names}\n{row}")));
        assert_eq!([&listed[0][19..], &listed[1][19..]], prices, "{names}");
    }
}

#[test]
fn unnamed_sides_whose_prices_run_the_wrong_way_are_remarked_on() {
    let notes = |rows: &str| read(&format!("A Jan 15 2027\nAsk,Strike,Ask\n{rows}")).notes;
    assert_eq!(notes("5,30,1\n4,31,2\n3,32,3"), [""; 0]);
    assert_eq!(notes("3,32,3\n4,31,2"), [""; 0]);
    assert!(notes("1,30,5\n2,31,4")[0].starts_with("line 4: took the left side as calls"));
}
