//! C has each of Rust's values and limits, under the same name and number.

use std::fmt::Debug;

use super::*;

fn names<T: TryFromBytes + Debug>() -> Vec<(u8, String)> {
    let name = |byte| Some((byte, format!("{:?}", T::try_read_from_bytes(&[byte]).ok()?)));
    (0..=u8::MAX).filter_map(name).collect()
}

#[test]
fn enums_agree() {
    macro_rules! agree {
        ($($c:ident $rust:ident),*) => { $(assert_eq!(names::<$c>(), names::<$rust>());)* };
    }
    agree!(
        sb_capacity Capacity, sb_time_in_force TimeInForce, sb_on_lock OnLock,
        sb_prevention Prevention, sb_phase Phase, sb_coa Coa, sb_auction_kind AuctionKind,
        sb_reason Reason, sb_detail Detail, sb_measure Measure, sb_reporting Reporting,
        sb_clear Clear, sb_status Status, sb_quote_outcome QuoteOutcome, sb_request Request,
        sb_restatement Restatement, sb_end_cause EndCause
    );
}

#[test]
fn limits_agree() {
    assert_eq!([SB_MAX_PRICE, SB_CENT], [Price::MAX, Price::from_cents(1)].map(Price::units));
    assert_eq!([SB_MAX_QUANTITY, SB_MAX_RATIO], [MAX_QUANTITY, MAX_RATIO]);
    assert_eq!(
        [SB_MAX_QUOTES, SB_MAX_LEGS, SB_MAX_CONTRAS, SB_MAX_ROWS, SB_MAX_BANDS],
        [MAX_QUOTES, MAX_LEGS, MAX_CONTRAS, PriceTable::LIMIT, LimitBands::LIMIT]
    );
}

#[test]
fn the_library_reports_its_versions() {
    assert_eq!((sb_abi_version() >> 16, sb_abi_version() & 0xFFFF), (SB_ABI_MAJOR, SB_ABI_MINOR));
    assert_eq!(unsafe { CStr::from_ptr(sb_version()) }.to_str(), Ok(env!("CARGO_PKG_VERSION")));
}
