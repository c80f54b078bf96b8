use asr_core::{AgeGroups, Cell, Estimate, Estimator, Standard};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn estimate(events: [f64; 3], people: [f64; 3]) -> Estimate {
    let groups: AgeGroups = "0,40,65".parse().unwrap();
    let standard = Standard::new("test", groups.bands().iter().copied().zip([0.5, 0.3, 0.2])).unwrap();
    let cells = [0, 1, 2].map(|age| Cell::new(events[age], people[age]).unwrap());
    Estimator::new(standard.weights(&groups).unwrap()).estimate(&cells).unwrap()
}

pub(crate) fn place(name: &str) -> Estimate {
    match name {
        "village" => estimate([0.0, 1.0, 4.0], [900.0, 400.0, 60.0]),
        "city" => estimate([12.0, 85.0, 410.0], [2e5, 1.5e5, 4e4]),
        "world" => estimate([3e6, 1.1e7, 4.2e7], [4e9, 3e9, 8e8]),
        _ => panic!("no place {name}"),
    }
}

pub(crate) fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
