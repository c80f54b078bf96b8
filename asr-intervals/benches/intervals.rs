//! The quantiles, and each interval for one rate.
#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use std::hint::black_box;

use asr_core::{Cell, Estimator, Standard};
use asr_intervals::{Interval, Method, quantile};
use criterion::{Criterion, criterion_group, criterion_main};

fn quantiles(criterion: &mut Criterion) {
    for shape in [0.1, 1.5, 6.0, 50.0, 1e9] {
        criterion.bench_function(&format!("gamma/{shape}"), |b| {
            b.iter(|| quantile::gamma(black_box(0.975), black_box(shape)))
        });
        criterion.bench_function(&format!("f/{shape}"), |b| {
            b.iter(|| quantile::f(black_box(0.975), black_box(shape), 1e6))
        });
    }
}

fn intervals(criterion: &mut Criterion) {
    let weights = Standard::named("us2000").unwrap().weights(&"seer19".parse().unwrap()).unwrap();
    let cells: Vec<Cell> = (0..19).map(|age| Cell::new(f64::from(age), 5e3).unwrap()).collect();
    let estimate = Estimator::new(weights).estimate(&cells).unwrap();
    for &method in Method::ALL {
        let interval = Interval::new(method);
        criterion.bench_function(method.name(), |b| b.iter(|| interval.limits(black_box(&estimate))));
    }
}

criterion_group!(benches, quantiles, intervals);
criterion_main!(benches);
