//! Both directions of the away feed.

#![no_main]

use strikebook_fuzz::check_stream;
use strikebook_net::feed;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_stream(feed::FromFeed::read, bytes);
    check_stream(feed::FromExchange::read, bytes);
});
