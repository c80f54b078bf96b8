//! Each step, for 100,000 members, 5,000 survey units and 14 terms.
#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use asr_risk::{
    Baseline, Cox, FollowUp, Frame, KernelWeights, Poststratify, Poststratum, Propensity, RiskFit, Terms,
    Weighting,
};
use asr_survey::Design;
use criterion::{Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

const MEMBERS: usize = 100_000;
const UNITS: usize = 5000;

fn steps(criterion: &mut Criterion) {
    let mut generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut normals = |count: usize, mean: f64| {
        (0..count).map(|_| mean + generator.sample::<f64, _>(StandardNormal)).collect::<Vec<f64>>()
    };
    let names: Vec<String> = (0..14).map(|term| format!("x{term}")).collect();
    let mut frame = |rows, mean| {
        names.iter().fold(Frame::default(), |frame, name| frame.numeric(name, normals(rows, mean)).unwrap())
    };
    let (cohort, survey) = (frame(MEMBERS, 0.2), frame(UNITS, 0.0));
    let times: Vec<f64> = normals(MEMBERS, 3.5).iter().map(|log| log.exp().min(10.0)).collect();
    let follow_up = FollowUp::new(times.clone(), times.iter().map(|&time| time < 10.0).collect()).unwrap();
    let (terms, ones, weights) =
        (Terms::new(&names, &cohort).unwrap(), vec![1.0; MEMBERS], vec![900.0; UNITS]);
    let (poststrata, registry) =
        (vec![0; MEMBERS], [Poststratum { name: "all".into(), events: 6e5, population: 4.5e6 }]);

    let propensity = || Propensity::fit(&terms, (&cohort, &ones), (&survey, &weights)).unwrap();
    let fitted = propensity();
    let design = Design::independent(UNITS).unwrap();
    let kernel = Weighting::equal(MEMBERS)
        .unwrap()
        .pseudoweights(&terms, &cohort, (&survey, &weights), design)
        .unwrap();
    let poststratify =
        || kernel.poststratify(follow_up.events(), &poststrata, &registry, Poststratify::Both).unwrap();
    let weighting = poststratify();
    let fit = RiskFit::new(&terms, &cohort, &follow_up, &weighting).unwrap();
    let par = Baseline::from_rates(vec![[0.0, 10.0, 0.014]]).unwrap();

    let mut group = criterion.benchmark_group("risk");
    group.sample_size(10);
    group.bench_function("propensity", |b| b.iter(propensity));
    group.bench_function("kernel weights", |b| {
        b.iter(|| KernelWeights::new((fitted.scores().0, &ones), (fitted.scores().1, &weights)))
    });
    group.bench_function("poststratification", |b| b.iter(poststratify));
    group.bench_function("Cox", |b| b.iter(|| Cox::fit(&terms, &cohort, &follow_up, weighting.weights())));
    group.bench_function("deviates of one estimate", |b| b.iter(|| weighting.deviates(times.clone())));
    group.bench_function("Breslow hazard", |b| b.iter(|| fit.model(&Baseline::breslow(), &[5.0])));
    group.bench_function("PAR hazard", |b| b.iter(|| fit.model(&par, &[5.0])));
    group.finish();
}

criterion_group!(benches, steps);
criterion_main!(benches);
