//! What a member sends over BOE.

#![no_main]

use strikebook_fuzz::check_stream;
use strikebook_net::boe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_stream(boe::FromMember::read, bytes));
