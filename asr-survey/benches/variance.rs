//! 100,000 units in 200 domains.
#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use std::hint::black_box;

use asr_survey::{Design, DomainTotals, ReplicateTotals, Replication, Sampling};
use criterion::{Criterion, criterion_group, criterion_main};

const UNITS: usize = 100_000;

fn variance(criterion: &mut Criterion) {
    let values: Vec<f64> = (0..UNITS).map(|unit| (unit * 37 % 101) as f64).collect();
    let design =
        Design::new(Sampling::default(), (0..UNITS).map(|unit| (unit % 51, Some(unit % 2)))).unwrap();
    criterion.bench_function("linearization", |b| b.iter(|| design.total(black_box(&values))));
    criterion.bench_function("domains", |b| {
        b.iter(|| {
            let mut totals = DomainTotals::default();
            (0..UNITS).for_each(|unit| {
                totals.add(unit % 51, Some(unit % 2), Some(unit % 200), values[unit]).unwrap()
            });
            totals.finish(Sampling::default()).unwrap().total(0)
        });
    });
    criterion.bench_function("80 replicates", |b| {
        b.iter(|| {
            let mut totals = ReplicateTotals::new(&Replication::Acs, 80).unwrap();
            (0..UNITS)
                .for_each(|unit| totals.add(unit % 200, values[unit], &values[unit % 999..][..80]).unwrap());
            totals.total(0)
        });
    });
}

criterion_group!(benches, variance);
criterion_main!(benches);
