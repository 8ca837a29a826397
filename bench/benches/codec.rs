//! Encoding and decoding BOE's busiest messages.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use strikebook_engine::{Bulk, Capacity, ClassId, NewOrder, Price, Quote, SeriesId, Side};
use strikebook_net::boe::FromMember;
use strikebook_net::client::{Encoder, Form};

fn quote_update(criterion: &mut Criterion) {
    let quote = |index: u32| {
        let (series, side) =
            (SeriesId::new(ClassId(7), index * 131), Side::BOTH[index as usize % 2]);
        Quote::new(series, side, 10 + index, Price::from_cents(100 + i64::from(index)))
    };
    let (bulk, quotes): (_, Vec<_>) = (Bulk::new(1_234_567), (0..20).map(quote).collect());
    let (mut encoder, mut bytes) = (Encoder::new(Form::Short, 0), [0; 512]);
    let size = encoder.quote(&mut bytes, &bulk, &quotes).unwrap();

    // As far as the engine's own type, so that the symbols are decoded too.
    let decode = |bytes: &[u8], decoded: &mut Vec<Quote>| {
        let Ok(Some((FromMember::QuoteUpdateShort(_, entries), _))) = FromMember::read(bytes)
        else {
            panic!("it is not a short quote update");
        };
        decoded.clear();
        decoded.extend(entries.iter().map(|entry| {
            let series = SeriesId::from_symbol(&entry.quote_symbol).unwrap_or(SeriesId::UNKNOWN);
            let side = if entry.side == b'1' { Side::Buy } else { Side::Sell };
            Quote::new(
                series,
                side,
                entry.order_qty.get().into(),
                Price::from_units(entry.price.get().into()),
            )
        }));
    };
    let mut decoded = Vec::new();
    decode(&bytes[..size], &mut decoded);
    assert_eq!(decoded, quotes);

    let mut group = criterion.benchmark_group("codec");
    group.throughput(Throughput::Elements(20));
    group.bench_function("decode_quote_update", |bencher| {
        bencher.iter(|| decode(black_box(&bytes[..size]), black_box(&mut decoded)));
    });
    group.bench_function("encode_quote_update", |bencher| {
        bencher.iter(|| encoder.quote(black_box(&mut bytes), black_box(&bulk), black_box(&quotes)));
    });
}

fn new_order(criterion: &mut Criterion) {
    let (series, limit) = (SeriesId::new(ClassId(7), 131), Price::from_cents(105));
    let order = NewOrder::limit(1_234_567, Capacity::Customer, Side::Buy, 10, series, limit);
    let (mut encoder, mut bytes) = (Encoder::new(Form::Long, 0), [0; 512]);
    let size = encoder.order(&mut bytes, &order).unwrap();
    criterion.bench_function("codec/frame_new_order", |bencher| {
        bencher.iter(|| FromMember::read(black_box(&bytes[..size])).unwrap().unwrap());
    });
    criterion.bench_function("codec/encode_new_order", |bencher| {
        bencher.iter(|| encoder.order(black_box(&mut bytes), black_box(&order)));
    });
}

criterion_group!(benches, quote_update, new_order);
criterion_main!(benches);
