//! All eleven measures of ten groups, from 1,000 draws.
#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use std::hint::black_box;

use asr_core::Estimate;
use asr_disparity::{Groups, Interval, Method};
use criterion::{Criterion, criterion_group, criterion_main};

fn intervals(criterion: &mut Criterion) {
    for events in [20.0, 2000.0] {
        let rate = |group: i32| events * (1.12 - 0.025 * f64::from(group));
        let rates: Vec<Estimate> =
            (0..10).map(|group| Estimate::from_rate(rate(group), rate(group).sqrt()).unwrap()).collect();
        let groups = Groups::new(rates.iter().map(|rate| (rate, 1.0))).unwrap().ordered();
        for &method in Method::ALL {
            let name = format!("{}/{events} events", method.name());
            criterion
                .bench_function(&name, |b| b.iter(|| Interval::new(method).disparities(black_box(&groups))));
        }
    }
}

criterion_group!(benches, intervals);
criterion_main!(benches);
