//! The PITCH specifications' worked examples. The bytes come from their hexadecimal column, and the
//! values here from the column that describes them.

use strikebook_net::pitch::*;
use zerocopy::IntoBytes;

use crate::from_hex;
use crate::pitch::datagram;

const OFFSET: u32 = 447_000;
const PRICE: i64 = 1_025_000;
const CENTS: u16 = 10_250;

fn order() -> u64 {
    u64::from_str_radix("631WC4000005", 36).unwrap()
}

fn execution() -> u64 {
    u64::from_str_radix("0AAP09VEC", 36).unwrap()
}

fn examples() -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    let lines = include_str!("pitch-examples.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| line.split_once(' ')).map(|(table, hex)| (table, from_hex(hex)))
}

fn example(wanted: &str) -> Vec<u8> {
    examples().find(|(table, _)| *table == wanted).unwrap().1
}

/// Checks that each message encodes to its example's bytes, and is decoded from them.
macro_rules! check {
    ($($table:literal $message:ident { $($field:ident: $value:expr),* })*) => {$({
        let message = $message { $($field: From::from($value),)* ..Message::new() };
        assert_eq!(message.as_bytes(), example($table), $table);
        assert_eq!(PitchMessage::read(&example($table)), PitchMessage::$message(message), $table);
    })*};
}

#[test]
fn recovery() {
    check! {
        "49" Login { session_sub_id: *b"0001", username: *b"FIRM", filler: *b"  ", password: *b"ABCD00    " }
        "50" LoginResponse { status: b'A' }
        "51" GapRequest { unit: 1_u8, sequence: 4_155, count: 50 }
        "52" GapResponse { unit: 1_u8, sequence: 4_155, count: 50, status: b'A' }
        "53" SpinImageAvailable { sequence: 4_155 }
        "54" SpinRequest { sequence: 4_155 }
        "55" SpinResponse { sequence: 4_155, order_count: 66, status: b'A' }
        "56" SpinFinished { sequence: 4_155 }
        "57" InstrumentDefinitionRequest {}
        "58" InstrumentDefinitionResponse { instrument_count: 3_000, status: b'A' }
        "59" InstrumentDefinitionFinished {}
    }
}

#[test]
fn reference() {
    check! {
        "60" TimeReference { midnight_reference: 1_614_056_400, time: 16 * 3_600, trade_date: 20_210_223 }
        "61" Time { time: 34_200 }
        "63" UnitClear { time_offset: OFFSET }
        "83" EndOfSession { time_offset: OFFSET }
        "84" SymbolMapping {
            feed_symbol: *b"00mEVO", osi_symbol: *b"MSFT  190920C00150000", symbol_condition: b'N',
            underlying: *b"MSFT    "
        }
        "86" TradingStatus {
            time_offset: OFFSET, symbol: *b"998877", reserved: *b"  ", trading_status: b'T',
            reserved_2: b' ', gth_trading_status: b'H', reserved_3: b' '
        }
        "87" WidthUpdate { time_offset: OFFSET, underlying: *b"ZVZZT   ", width_type: b'R', multiplier: 15 }
    }
    let definition = ComplexInstrumentDefinition {
        time_offset: OFFSET.into(),
        complex_instrument_id: *b"C00012",
        underlying: spaced("ZVZZT"),
        instrument_type: *b"O\0\0\0",
        ..Group::with_entries(2)
    };
    let leg = |(symbol, ratio): (&str, i32)| LegDefinition {
        symbol: spaced(symbol),
        ratio: ratio.into(),
        security_type: b'O',
    };
    let legs = [("000001", -1), ("000002", 1)].map(leg);
    assert_eq!(
        PitchMessage::read(&example("C77")),
        PitchMessage::ComplexInstrumentDefinition(definition, &legs)
    );
}

#[test]
fn orders_and_trades() {
    let (id, symbol) = (order(), *b"ZVZZT ");
    check! {
        "48a" AddOrderShort { time_offset: OFFSET, order_id: id, side: b'B', quantity: 737, symbol: symbol, price: 1, flags: 1_u8 }
        "48b" ReduceSizeShort { time_offset: 449_000, order_id: id, quantity: 737 }
        "64" AddOrderLong { time_offset: OFFSET, order_id: id, side: b'B', quantity: 20_000, symbol: symbol, price: 9_050, flags: 1_u8 }
        "67" OrderExecuted { time_offset: OFFSET, order_id: id, quantity: 100, execution_id: execution(), trade_condition: b'S' }
        "69" OrderExecutedAtPrice {
            time_offset: OFFSET, order_id: id, quantity: 100, remaining_quantity: 19_900,
            execution_id: execution(), price: PRICE, trade_condition: b' '
        }
        "71" ReduceSizeLong { time_offset: OFFSET, order_id: id, quantity: 75_000 }
        "73" ModifyOrderLong { time_offset: OFFSET, order_id: id, quantity: 75_000, price: PRICE, flags: 3_u8 }
        "74" ModifyOrderShort { time_offset: OFFSET, order_id: id, quantity: 100, price: CENTS, flags: 3_u8 }
        "75" DeleteOrder { time_offset: OFFSET, order_id: id }
        "76" TradeLong {
            time_offset: OFFSET, order_id: id, side: b'B', quantity: 75_000, symbol: symbol,
            price: PRICE, execution_id: execution(), trade_condition: b'S'
        }
        "78" TradeShort {
            time_offset: OFFSET, order_id: id, side: b'B', quantity: 100, symbol: symbol,
            price: CENTS, execution_id: execution(), trade_condition: b' '
        }
        "80" TradeExpanded {
            time_offset: OFFSET, order_id: id, side: b'B', quantity: 75_000, symbol: *b"ZVZZT   ",
            price: PRICE, execution_id: execution(), trade_condition: b'S'
        }
        "82" TradeBreak { time_offset: OFFSET, execution_id: execution() }
    }
    let bytes = example("66");
    let PitchMessage::AddOrderExpanded(add) = PitchMessage::read(&bytes) else { panic!() };
    assert_eq!(
        (add.price.get(), add.participant_id, add.customer_indicator),
        (9_050, *b"MPID", b'N')
    );
}

#[test]
fn auctions() {
    check! {
        "C67" AuctionNotification {
            time_offset: OFFSET, complex_instrument_id: *b"C00012", auction_id: order(),
            auction_type: b'O', side: b'B', quantity: 100, customer_indicator: b'C',
            participant_id: *b"EFID", auction_end_offset: 947_000, client_id: *b"CLID"
        }
        "89" AuctionCancel { time_offset: OFFSET, auction_id: order() }
        "90" AuctionTrade { time_offset: OFFSET, auction_id: order(), execution_id: execution(), price: PRICE, quantity: 100 }
        "93" OptionsAuctionUpdate {
            time_offset: OFFSET, symbol: *b"00mEVO  ", auction_type: b'V', reference_price: PRICE,
            buy_contracts: 100, sell_contracts: 200, indicative_price: PRICE,
            auction_only_price: PRICE, opening_condition: b'O', composite_bid: 1_010_000,
            composite_offer: 1_030_000
        }
        "C76" AuctionSummary { time_offset: OFFSET, symbol: *b"C00012  ", auction_type: b'O', price: PRICE, quantity: 75 }
    }
}

#[test]
fn every_example_is_read_at_every_split_and_written_back_the_same() {
    assert_eq!(examples().count(), 56);
    for (table, bytes) in examples() {
        let message = PitchMessage::read(&bytes);
        assert!(!matches!(message, PitchMessage::Unknown(_)), "{table}");
        assert_eq!(message.to_bytes(), bytes, "{table}");
        let whole = datagram(2, &bytes.repeat(2));
        let stream = whole.repeat(2);
        for arrived in 0..=stream.len() {
            let read = Datagram::read_from_stream(&stream[..arrived]).unwrap();
            let read = read.map(|(datagram, size)| (datagram.messages().collect(), size));
            assert_eq!(
                read,
                (arrived >= whole.len()).then(|| (vec![message; 2], whole.len())),
                "{table}"
            );
        }
    }
}
