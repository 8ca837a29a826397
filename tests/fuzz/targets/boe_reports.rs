//! What the exchange sends over BOE.

#![no_main]

use strikebook_fuzz::check_stream;
use strikebook_net::boe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_stream(boe::FromExchange::read, bytes));
