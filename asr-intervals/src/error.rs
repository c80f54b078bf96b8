/// Why an interval, contrast or trend could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("expected a confidence level between 0 and 1, such as 0.95; found {0}")]
    InvalidLevel(f64),
    #[error("the continuity correction is for the normal family of intervals, not {0}")]
    NoContinuityCorrection(&'static str),
    #[error(transparent)]
    Core(#[from] asr_core::Error),
}
