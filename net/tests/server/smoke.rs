//! One of everything, from start to stop.

use strikebook_net::boe::{OrderExecution, QuoteExecution};
use strikebook_net::server::Settings;
use strikebook_shards::Bulk;

use crate::support::*;

#[test]
fn a_feed_a_maker_and_a_customer_trade_on_any_number_of_threads() {
    for threads in 1..=3 {
        let venue = Venue::with(Settings { threads, ..settings() }, |builder| builder);
        let (mut feed, mut maker, mut trader) = (venue.feed(1), venue.maker(2), venue.trader(3));
        feed.prices(&[away(CALL, 200, 210)]).unwrap();
        assert_eq!(feed.sync().unwrap(), 0);
        assert_eq!(maker.quoted(Bulk::new(1), &[bid(10, 205)]), "A");
        trader.place(sell(1, 4, 205));
        assert_fields!(trader.next::<OrderExecution>(), { last_px: wire(205), leaves_qty: 0 });
        assert_fields!(maker.next::<QuoteExecution>(), { last_px: wire(205), leaves_qty: 6 });
        assert_eq!(venue.bid_size(), 6);
        maker.finish();
        trader.finish();
        venue.server.stop().unwrap();
    }
}
