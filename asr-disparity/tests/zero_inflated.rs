//! The zero-inflated Poisson fit.

use approx::assert_relative_eq;
use asr_core::Cell;
use asr_disparity::ZeroInflatedPoisson;

fn fit(events: &[u32], people: &[u32]) -> ZeroInflatedPoisson {
    let cell = |(&events, &people): (&u32, &u32)| Cell::new(events.into(), people.into()).unwrap();
    ZeroInflatedPoisson::fit(&events.iter().zip(people).map(cell).collect::<Vec<_>>()).unwrap()
}

#[test]
fn agrees_with_pscl() {
    // See reference/zero_inflated.R.
    let people = [5200, 12000, 800, 30500, 7400, 2100, 15800, 9900, 4300, 26000, 650, 11000, 18700];
    let fitted = fit(&[0, 4, 0, 7, 0, 1, 0, 3, 2, 0, 0, 5, 3], &people);
    assert_relative_eq!(fitted.zero_chance, 0.315702488184, max_relative = 1e-6);
    assert_relative_eq!(fitted.rate, 0.000267388213, max_relative = 1e-6);
    assert_relative_eq!(
        fitted.empty_cell_mean(1e4),
        (1.0 - 0.315702488184) * 0.000267388213 * 1e4,
        max_relative = 1e-6
    );
}

#[test]
fn without_excess_zeros_it_is_poisson() {
    for events in [[1, 2, 3], [0, 1, 5]] {
        let fitted = fit(&events, &[10, 90, 500]);
        assert_eq!((fitted.zero_chance, fitted.rate), (0.0, 0.01));
    }
}

#[test]
fn without_events_an_empty_cell_has_the_floor() {
    assert_eq!(fit(&[0, 0], &[10, 90]).empty_cell_mean(50.0), 0.02);
    assert!(ZeroInflatedPoisson::fit(&[]).is_err());
}
