//! Every design against R's survey package; see reference/survey.R.

use approx::assert_relative_eq;
use asr_survey::{
    Design, DomainTotals, Error, LonelyPsu, ReplicateTotals, Replication, Sampling, StratumCount, Total,
};

fn numbers(line: &str) -> Vec<f64> {
    line.split(',').map(|field| field.parse().unwrap()).collect()
}

/// Checks domain 0's total and its covariance with domain 1, and returns R's degrees of freedom.
#[track_caller]
fn assert_as_r(design: &str, total: Total, covariance: f64) -> u64 {
    let line = include_str!("reference/expected.csv")
        .lines()
        .find_map(|line| line.strip_prefix(design)?.strip_prefix(','));
    let expected = numbers(line.unwrap());
    assert_relative_eq!(
        &[total.estimate, total.variance, covariance][..],
        &expected[..3],
        max_relative = 1e-12
    );
    expected[3] as u64
}

#[test]
fn linearization_of_values_and_of_a_stream() {
    let sized = || Sampling::default().stratum_sizes((1..=4).map(|stratum| (stratum, 40.0 * stratum as f64)));
    let mut cases = vec![
        ("independent", Sampling::default(), false, false, 3.0),
        ("simple", Sampling::default().stratum_sizes([(0, 900.0)]), false, false, 3.0),
        ("stratified", sized(), true, false, 3.0),
        ("clustered", Sampling::default(), true, true, 3.0),
    ];
    cases.extend(LonelyPsu::ALL.iter().map(|&rule| (rule.name(), sized().lonely_psu(rule), true, true, 4.0)));
    for (name, sampling, has_strata, has_clusters, strata) in cases {
        let rows = include_str!("reference/sample.csv").lines().skip(1).map(numbers);
        let rows: Vec<Vec<f64>> = rows.filter(|row| row[0] <= strata).collect();
        let place = |row: &Vec<f64>| {
            (if has_strata { row[0] as usize } else { 0 }, has_clusters.then_some(row[1] as usize))
        };

        let design = Design::new(sampling.clone(), rows.iter().map(place)).unwrap();
        let [a, b] = [0.0, 1.0].map(|domain| {
            rows.iter().map(|row| if row[2] == domain { row[3] } else { 0.0 }).collect::<Vec<_>>()
        });
        let df = assert_as_r(name, design.total(&a).unwrap(), design.covariance(&a, &b).unwrap());
        assert_eq!(design.degrees_of_freedom(), df);

        let mut stream = DomainTotals::default();
        for row in &rows {
            stream
                .add(place(row).0, place(row).1, (row[2] < 2.0).then_some(row[2] as usize), row[3])
                .unwrap();
        }
        let domains = stream.finish(sampling).unwrap();
        assert_as_r(name, domains.total(0).unwrap(), domains.covariance(0, 1).unwrap());
        assert_eq!((domains.degrees_of_freedom(), domains.total(9).unwrap()), (df, Total::default()));
    }
}

#[test]
fn replicate_weights() {
    for (name, replication) in [
        ("acs", Replication::Acs),
        ("jk1", Replication::Jk1),
        ("jkn", Replication::Jkn(vec![0.5, 0.5, 0.75, 0.8])),
        ("brr", Replication::Brr),
        ("fay", Replication::Fay(0.3)),
        ("bootstrap", Replication::Bootstrap),
    ] {
        let mut totals = ReplicateTotals::new(&replication, 4).unwrap();
        for row in include_str!("reference/replicates.csv").lines().skip(1).map(numbers) {
            totals.add(row[0] as usize, row[1], &row[2..]).unwrap();
        }
        assert_as_r(name, totals.total(0).unwrap(), totals.covariance(0, 1).unwrap());
    }
}

#[test]
fn summary_counts() {
    let counts = [
        StratumCount { size: 500.0, sampled: 20, in_domain: 6 },
        StratumCount { size: 40.0, sampled: 10, in_domain: 7 },
    ];
    assert_as_r("counts", Total::from_counts(Sampling::default(), &counts).unwrap(), 0.0);

    // Jiang et al.'s example 1, by hand, from counts and from the units.
    let by_hand = 500.0 * 150.0 * 350.0 / 499.0 * (1.0 / 20.0 - 1.0 / 500.0);
    let plug_in = Sampling::default().plug_in(true).stratum_sizes([(0, 500.0)]);
    assert_relative_eq!(
        Total::from_counts(plug_in.clone(), &counts[..1]).unwrap().variance,
        by_hand,
        max_relative = 1e-13
    );
    let values = [[25.0; 6].as_slice(), &[0.0; 14]].concat();
    let design = Design::new(plug_in, [(0, None); 20]).unwrap();
    assert_relative_eq!(design.total(&values).unwrap().variance, by_hand, max_relative = 1e-13);
}

#[test]
fn equal_values_have_no_variance() {
    assert_eq!(Design::independent(7).unwrap().total(&[0.1; 7]).unwrap().variance, 0.0);
}

#[test]
fn impossible_designs_are_errors() {
    let design = |sampling| Design::new(sampling, [(3, None), (3, None), (8, None)]).map(drop);
    assert_eq!(design(Sampling::default()), Err(Error::LonelyPsu { stratum: 8 }));
    assert_eq!(design(Sampling::default().stratum_sizes([(3, 9.0), (8, 1.0)])), Ok(()));
    let too_small = Error::SampleExceedsStratum { stratum: 3, sampled: 2, size: 1.0 };
    assert_eq!(design(Sampling::default().stratum_sizes([(3, 1.0)])), Err(too_small));
    assert_eq!(Design::independent(0).map(drop), Err(Error::EmptySample));
    assert!(Design::independent(2).unwrap().total(&[1.0, f64::NAN]).is_err());
    assert!(DomainTotals::default().add(0, None, None, -1.0).is_err());
    assert!(ReplicateTotals::new(&Replication::Fay(1.0), 4).is_err());
    assert!(ReplicateTotals::new(&Replication::Jkn(vec![0.5]), 4).is_err());
}
