/// Why disparity could not be measured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("disparity needs two groups, found {0}")]
    TooFewGroups(usize),
    #[error("expected {name} to be {expected}, found {value}")]
    InvalidValue { name: &'static str, expected: &'static str, value: f64 },
}

pub(crate) fn check(
    holds: bool,
    name: &'static str,
    expected: &'static str,
    value: f64,
) -> Result<(), Error> {
    if holds && value.is_finite() { Ok(()) } else { Err(Error::InvalidValue { name, expected, value }) }
}
