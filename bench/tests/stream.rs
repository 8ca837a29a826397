//! The standard stream is stable, and has its stated mix when the real engine takes it.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;

use strikebook_bench::generate_market;
use strikebook_bench::stream::{Message, Replay, Settings, Stream, StreamError, Tally, VERSION};
use strikebook_engine::{BestPrices, ClassRules, Market, Series, Ticks, TimeInForce};

fn standard_market() -> Market {
    generate_market(500, 19_000).unwrap()
}

/// The opening, and then the timed stream.
fn messages(
    market: &Market,
    settings: Settings,
) -> (Vec<Message>, impl Iterator<Item = (u64, Message)> + use<>) {
    let mut stream = Stream::new(market, settings).unwrap();
    let mut opening = Vec::new();
    let mut keep = |message| {
        opening.push(message);
        Ok::<(), Infallible>(())
    };
    let Ok(()) = stream.open_away(&mut keep);
    let Ok(()) = stream.open_quotes(&mut keep);
    (opening, std::iter::repeat_with(move || stream.next_message()))
}

/// FNV-1a over the opening and 50,000 timed messages.
fn checksum(market: &Market, settings: Settings) -> u64 {
    let (opening, timed) = messages(market, settings);
    let mut sum = 0xcbf2_9ce4_8422_2325_u64;
    for (due, message) in opening.into_iter().map(|message| (0, message)).chain(timed.take(50_000))
    {
        let mut numbers = vec![due as i64];
        let id = |id: strikebook_engine::ClientId| id.number().unwrap() as i64;
        let series = |series: strikebook_engine::SeriesId| {
            i64::from(series.class().0) << 32 | i64::from(series.index())
        };
        match &message {
            Message::Quotes { maker, bulk, quotes } => {
                numbers.extend([*maker as i64, id(bulk.id), bulk.terms.post_only.into()]);
                numbers.extend(quotes.iter().flat_map(|one| {
                    [
                        series(one.series()),
                        one.side() as i64,
                        one.size().into(),
                        one.price().units(),
                    ]
                }));
            }
            Message::Order(order) => {
                numbers.extend([id(order.id), series(order.series), order.side as i64]);
                numbers.extend([order.quantity.into(), order.limit.units()]);
                numbers.push(order.terms.time_in_force as i64);
            }
            Message::Modify(modify) => {
                numbers.extend([id(modify.id), id(modify.new_id), modify.limit.units()]);
                numbers.push(modify.quantity.into());
            }
            Message::Cancel(cancel) => numbers.push(id(cancel.id)),
            Message::Away(prices) => numbers.extend(prices.iter().flat_map(|away| {
                let (bid, offer) = (away.prices.bid().unwrap(), away.prices.offer().unwrap());
                [series(away.series), bid.units(), offer.units()]
            })),
            other => panic!("{other:?} in the standard mix"),
        }
        for byte in numbers.iter().flat_map(|number| number.to_le_bytes()) {
            sum = (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    sum
}

/// If this fails the stream has changed, and needs a new version as well as a new checksum.
#[test]
fn the_stream_is_the_same_everywhere() {
    let market = standard_market();
    let standard = checksum(&market, Settings::default());
    assert_eq!((VERSION, standard), (1, 3_886_408_321_225_928_909));
    assert_ne!(checksum(&market, Settings { seed: 2, ..Settings::default() }), standard);
}

#[test]
fn the_opening_covers_every_side_for_every_maker() {
    let (opening, _) = messages(&generate_market(7, 333).unwrap(), Settings::default());
    let (mut away, mut quoted) = (HashSet::new(), HashSet::new());
    for message in opening {
        match message {
            Message::Away(prices) => away.extend(prices.iter().map(|price| price.series)),
            Message::Quotes { maker, quotes, .. } => {
                quoted.extend(quotes.iter().map(|quote| (maker, quote.series(), quote.side())));
            }
            other => panic!("{other:?} in the opening"),
        }
    }
    assert_eq!((away.len(), quoted.len()), (333, 4 * 333 * 2));
}

#[test]
fn the_mix_is_as_stated_and_not_easy() {
    let (opening, timed) = messages(&standard_market(), Settings::default());
    let (mut quotes, mut bulks, mut away, mut orders, mut unchanged) = (0, 0, 0, 0, 0);
    let (mut last_prices, mut by_series, mut by_class) = (HashMap::new(), HashMap::new(), [0; 500]);
    for message in &opening {
        if let Message::Quotes { maker, quotes, .. } = message {
            last_prices
                .extend(quotes.iter().map(|one| ((*maker, one.series(), one.side()), one.price())));
        }
    }
    let (mut live, mut last_due) = (HashMap::new(), 0);
    for (due, message) in timed.take(130_000) {
        assert!(due >= last_due);
        last_due = due;
        orders += usize::from(message.kind().is_some() && message.quotes().is_empty());
        match &message {
            Message::Quotes { maker, quotes: entries, .. } => {
                assert_eq!(due, 3 * quotes as u64);
                (quotes, bulks) = (quotes + entries.len(), bulks + 1);
                for quote in entries {
                    let key = (*maker, quote.series(), quote.side());
                    unchanged +=
                        usize::from(last_prices.insert(key, quote.price()) == Some(quote.price()));
                    *by_series.entry(quote.series()).or_insert(0) += 1;
                    by_class[usize::from(quote.series().class().0)] += 1;
                }
            }
            Message::Away(prices) => away += prices.len(),
            Message::Order(order) if order.terms.time_in_force == TimeInForce::Ioc => {}
            Message::Order(order) => assert_eq!(live.insert(order.id, orders), None),
            Message::Modify(modify) => {
                let entered = live.remove(&modify.id).unwrap();
                live.insert(modify.new_id, entered);
            }
            Message::Cancel(cancel) => assert!(live.remove(&cancel.id).is_some()),
            other => panic!("{other:?} in the standard mix"),
        }
    }
    assert_eq!((quotes / bulks, quotes / away, quotes / orders), (10, 4, 50));
    assert!(unchanged * 10 < quotes, "{unchanged} of {quotes} quotes kept their price");
    assert!(by_series.len() > 18_000, "only {} series were quoted", by_series.len());
    assert!(by_class[..10].iter().sum::<usize>() * 3 > quotes, "ten classes have a third");
    assert!(live.len() <= 512 && live.values().all(|entered| orders - entered < 5_000));
}

#[test]
fn series_near_the_money_are_quoted_most() {
    // The first expiry's calls, from the lowest strike to the highest.
    let market = generate_market(1, 2_000).unwrap();
    let expiry = market.all_series().next().unwrap().1.osi.expiry();
    let calls = market.all_series().step_by(2).filter(|(_, series)| series.osi.expiry() == expiry);
    let mut quotes = HashMap::new();
    for (_, message) in messages(&market, Settings::default()).1.take(100_000) {
        message.quotes().iter().for_each(|quote| *quotes.entry(quote.series()).or_insert(0) += 1);
    }
    let counts: Vec<u32> = calls.map(|(series, _)| quotes[&series]).collect();
    let wings = counts[0].max(counts[counts.len() - 1]);
    assert!(counts[counts.len() / 2] > 5 * wings, "{counts:?}");
}

#[test]
fn prices_move_but_do_not_drift_off() {
    let market = generate_market(1, 2).unwrap();
    let (series, listed) = market.all_series().next().unwrap();
    let start = listed.away.offer().unwrap().units();
    let (_, timed) = messages(&market, Settings::default());
    let mut offers = HashSet::new();
    for (_, message) in timed.take(1_000_000) {
        if let Message::Away(prices) = message {
            let ours = prices.iter().filter(|price| price.series == series);
            offers.extend(ours.map(|price| price.prices.offer().unwrap().units()));
        }
    }
    assert!(offers.len() >= 6, "{offers:?}");
    assert!(offers.iter().all(|offer| (start / 2..start * 2).contains(offer)), "{offers:?}");
}

/// Missing, locked, crossed, stale, off-tick and extreme prices, in classes of one series.
fn ragged_market() -> Market {
    let prices = ["", "0.0001", "0.01", "0.03", "2.99", "3.00", "17.37", "4500", "99999.99"];
    let mut market = Market::new("2027-01-04".parse().unwrap());
    market.add_class("EMPTY", ClassRules::default()).unwrap();
    for number in 0..prices.len() * prices.len() * 3 {
        let mut rules = ClassRules::default();
        rules.ticks = [Ticks::Penny, Ticks::PennyAll, Ticks::Nickel][number % 3];
        let class = market.add_class(&format!("R{number}"), rules).unwrap();
        let price = |index: usize| prices[index % prices.len()].parse().ok();
        let (right, strike) =
            (["C", "P"][number % 2], [1, 500, 50_000, 99_999_999][number / 2 % 4]);
        let osi = format!("R{number}270115{right}{strike:08}").parse().unwrap();
        let away = BestPrices::new(price(number / 3), price(number / 3 / prices.len()));
        market.add_series(class, Series::priced(osi, away)).unwrap();
    }
    market
}

#[test]
fn the_engine_adjusts_and_rejects_the_stated_shares() {
    let standard = Settings::default();
    let cases = [
        (standard_market(), standard),
        (
            standard_market(),
            Settings { seed: 7, makers: 1, quotes_per_message: Some(1), ..standard },
        ),
        (generate_market(1, 2_000).unwrap(), Settings { makers: 9, ..standard }),
        (generate_market(3, 24).unwrap(), Settings { quotes_per_message: Some(20), ..standard }),
        (ragged_market(), standard),
    ];
    for (market, settings) in cases {
        let mut stream = Stream::new(&market, settings).unwrap();
        let mut replay = Replay::open(&market, &mut stream).unwrap();
        let mut tally = Tally::default();
        while tally.quotes < 400_000 {
            let (_, message) = stream.next_message();
            let count = message.quotes().len();
            assert!(count == 0 || settings.quotes_per_message.is_none_or(|fixed| fixed == count));
            replay.apply(&message, &mut tally);
        }
        let context = format!("{tally:?} in {} series with {settings:?}", market.series_count());
        println!("{context}");
        assert!((4_000..=20_000).contains(&tally.quotes_adjusted), "{context}");
        assert!((200..=600).contains(&tally.fat_fingers), "{context}");
        assert!(tally.trades > 500 && tally.other_rejections < 100, "{context}");
        replay.engine.check().unwrap();
    }
}

#[test]
fn refuses_what_it_cannot_make() {
    let (market, standard) = (generate_market(1, 10).unwrap(), Settings::default());
    let error = |market: &Market, settings| Stream::new(market, settings).unwrap_err();
    assert_eq!(error(&market, Settings { makers: 0, ..standard }), StreamError::Makers(0));
    assert_eq!(error(&market, Settings { makers: 65, ..standard }), StreamError::Makers(65));
    let too_many = Settings { quotes_per_message: Some(21), ..standard };
    assert_eq!(error(&market, too_many), StreamError::QuotesPerMessage(21));
    assert_eq!(error(&Market::new(market.date()), standard), StreamError::NoSeries);
}
