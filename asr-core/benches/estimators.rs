//! One standardized rate over 19 age groups.
#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use std::hint::black_box;

use asr_core::{Cell, Estimator, Standard};
use criterion::{Criterion, criterion_group, criterion_main};

fn estimators(criterion: &mut Criterion) {
    let weights = Standard::named("us2000").unwrap().weights(&"seer19".parse().unwrap()).unwrap();
    let estimator = Estimator::new(weights);
    let plain: Vec<Cell> = (0..19).map(|age| Cell::new(f64::from(age * age), 5e4).unwrap()).collect();
    let sampled: Vec<Cell> = plain.iter().map(|cell| cell.clone().with_population_se(4e3).unwrap()).collect();
    criterion.bench_function("direct", |b| b.iter(|| estimator.estimate(black_box(&plain))));
    criterion.bench_function("bias-corrected", |b| b.iter(|| estimator.estimate(black_box(&sampled))));
}

criterion_group!(benches, estimators);
criterion_main!(benches);
