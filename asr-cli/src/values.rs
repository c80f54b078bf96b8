//! Parsers for the values of options.

use asr_intervals::Level;

pub(crate) fn positive(text: &str) -> anyhow::Result<f64> {
    let value: f64 = text.parse()?;
    anyhow::ensure!(value > 0.0 && value < 1e100, "expected a number above zero");
    Ok(value)
}

pub(crate) fn time(text: &str) -> anyhow::Result<f64> {
    let value: f64 = text.trim().parse()?;
    anyhow::ensure!(value >= 0.0 && value.is_finite(), "expected a time of zero or more");
    Ok(value)
}

pub(crate) fn fraction(text: &str) -> anyhow::Result<f64> {
    let value: f64 = text.parse()?;
    anyhow::ensure!(value > 0.0 && value < 1.0, "expected a number above 0 and below 1");
    Ok(value)
}

/// Such as `95%` or `99.8%`.
pub(crate) fn percent(level: Level) -> String {
    format!("{}%", (level.value() * 1e10).round() / 1e8)
}
