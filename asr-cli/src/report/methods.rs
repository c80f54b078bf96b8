//! The sentences of a paper's methods, and the works that they cite.

use asr_intervals::{Level, Method, RatioMethod, Reliability};
use asr_io::{Chart, Report};

use crate::estimation::Rates;
use crate::values::percent;

/// Each work as a sentence cites it, and in full.
const WORKS: &[(&str, &str)] = &[
    (
        "Ahn et al.",
        "Ahn J, Harper S, Yu M, Feuer EJ, Liu B (2019). Improved Monte Carlo methods for estimating confidence intervals for eleven commonly used health disparity measures. PLoS ONE 14(7): e0219542.",
    ),
    (
        "Anderson and Rosenberg",
        "Anderson RN, Rosenberg HM (1998). Age standardization of death rates: implementation of the year 2000 standard. National Vital Statistics Reports 47(3).",
    ),
    (
        "Chen et al.",
        "Chen H-S, Zou J, Midthune D, Krapcho M, Scoppa S, Feuer EJ (2014). Variance of delay-adjusted age-adjusted rates. National Cancer Institute, technical report 2014-01.",
    ),
    (
        "Dobson et al.",
        "Dobson AJ, Kuulasmaa K, Eberle E, Scherer J (1991). Confidence intervals for weighted sums of Poisson parameters. Statistics in Medicine 10: 457–462.",
    ),
    (
        "Fay (1999)",
        "Fay MP (1999). Approximate confidence intervals for rate ratios from directly standardized rates with sparse data. Communications in Statistics, Theory and Methods 28: 2141–2160.",
    ),
    (
        "Fay and Feuer",
        "Fay MP, Feuer EJ (1997). Confidence intervals for directly standardized rates: a method based on the gamma distribution. Statistics in Medicine 16: 791–801.",
    ),
    (
        "Fay and Kim",
        "Fay MP, Kim S (2017). Confidence intervals for directly standardized rates using mid-p gamma intervals. Biometrical Journal 59: 377–387.",
    ),
    (
        "Jiang et al.",
        "Jiang J, Feuer EJ, Li Y, Nguyen T, Yu M. Inference about age-standardized rates with sampling errors in the denominators.",
    ),
    (
        "Tiwari et al.",
        "Tiwari RC, Clegg LX, Zou Z (2006). Efficient interval estimation for age-adjusted cancer rates. Statistical Methods in Medical Research 15: 547–569.",
    ),
    (
        "Wang et al.",
        "Wang L, Li Y, Graubard BI, Katki HA. Representative pure risk estimation by using data from epidemiologic studies, surveys, and registries: estimating risks for minority subgroups.",
    ),
];

/// A report that lists the works which its sentences name.
pub(crate) fn report(charts: Vec<Chart>, sentences: impl IntoIterator<Item = String>) -> Report {
    let mut report = Report::default();
    (report.charts, report.methods) = (charts, sentences.into_iter().collect());
    let cited =
        WORKS.iter().filter(|(short, _)| report.methods.iter().any(|sentence| sentence.contains(short)));
    report.references = cited.map(|&(_, full)| full.to_owned()).collect();
    report
}

/// The standard, the age groups, the estimator and the rule of reliability; then `more`.
pub(crate) fn estimation(rates: &Rates, more: impl IntoIterator<Item = String>) -> Vec<String> {
    let table = &rates.table;
    let bands: Vec<String> = table.age_groups().bands().iter().map(ToString::to_string).collect();
    let groups = format!("{} ({})", asr_io::phrase::counted(bands.len(), "age group"), bands.join(", "));
    let per = asr_io::phrase::amount(rates.per);
    let first = match &rates.standard_title {
        Some(title) => format!(
            "Rates per {per} person-years were directly standardized to the standard population \"{title}\" in {groups}."
        ),
        None => format!("Rates per {per} person-years were computed in {groups}."),
    };
    let delay = match (table.has_delay(), table.delay_covariance()) {
        (false, _) => None,
        (true, None) => Some(
            "Counts were adjusted for reporting delay, with the approximate variance of Chen et al. (2014).",
        ),
        (true, Some(_)) => Some(
            "Counts were adjusted for reporting delay, and the variance includes the delay model's error (Chen et al. 2014).",
        ),
    };
    let sampling = table.has_sampled_populations().then_some(if rates.bias_correction {
        "The populations are survey estimates, so the bias-corrected estimator of Jiang et al. was used, with its variance."
    } else {
        "The populations are survey estimates, whose error is in the variance (Jiang et al.); the rates were not corrected for its bias."
    });
    let rounding = rates
        .rounds
        .then_some("Age-specific rates were first rounded to one decimal per 100,000, as in CDC WONDER.");
    let rule = match rates.reliability {
        Reliability::Nchs => {
            "fewer than 10 events, or with a 95% gamma interval wider than 160% of the rate,".to_owned()
        }
        other => format!("fewer than {} events", other.fewest_events()),
    };
    let fate = if rates.suppress { "withheld" } else { "flagged" };
    let adjustments = [delay, sampling, rounding].into_iter().flatten().map(String::from);
    [first]
        .into_iter()
        .chain(adjustments)
        .chain(more)
        .chain([format!("Rates based on {rule} were {fate} as unreliable.")])
        .collect()
}

fn limits(of: &str, level: Level, how: &str, continuity: bool) -> String {
    let corrected = if continuity { ", with the continuity correction of Tiwari et al. (2006)" } else { "" };
    format!("The {} confidence limits of {of} are {how}{corrected}.", percent(level))
}

pub(crate) fn rate_limits(method: Method, level: Level, continuity: bool) -> String {
    let on_scale = format!("normal limits on the {} scale", method.name());
    let how = match method {
        Method::FayFeuer => "the gamma limits of Fay and Feuer (1997)",
        Method::Tiwari => "the modified gamma limits of Tiwari et al. (2006)",
        Method::MidP => "the mid-p gamma limits of Fay and Kim (2017)",
        Method::Beta => "the beta limits of Tiwari et al. (2006)",
        Method::Normal => "normal limits",
        Method::Log | Method::Loglog | Method::Logit => &on_scale,
        Method::Abc => "approximate bootstrap limits (see Tiwari et al. 2006)",
        Method::Dobson => "those of Dobson et al. (1991), on exact Poisson limits",
        Method::DobsonByar => "those of Dobson et al. (1991), on Byar's approximation",
        Method::AndersonRosenberg => "those of Anderson and Rosenberg (1998)",
        Method::Wonder => {
            "normal limits from 100 events, and below that those of Anderson and Rosenberg (1998)"
        }
        other => other.name(),
    };
    limits("the rates", level, how, continuity)
}

pub(crate) fn ratio_limits(method: RatioMethod, level: Level, continuity: bool) -> String {
    let how = match method {
        RatioMethod::Tiwari => "the modified F limits of Tiwari et al. (2006)",
        RatioMethod::Fay => "the F limits of Fay (1999)",
        RatioMethod::Log => "normal limits on the log scale",
        RatioMethod::Normal => "normal limits",
        other => other.name(),
    };
    limits("the rate ratios", level, how, continuity)
}

pub(crate) fn disparity_limits(
    method: asr_disparity::Method,
    level: Level,
    draws: usize,
    seed: u64,
) -> String {
    use asr_disparity::Method::{Calibrated, Gamma, Taylor, TruncatedNormal};
    let drawn = |how: &str| format!("{how}, from {draws} Monte Carlo draws with seed {seed}");
    let how = match method {
        Calibrated => {
            drawn("asr's calibrated limits, which allow for the noise that inflates measures of spread")
                + " for all but rd, rr and idisp"
        }
        Gamma => drawn("percentiles over gamma draws of the rates (Ahn et al. 2019)"),
        TruncatedNormal => drawn("percentiles over truncated normal draws of the rates (Ahn et al. 2019)"),
        Taylor => "normal limits from Taylor linearization".to_owned(),
        other => other.name().to_owned(),
    };
    limits("the measures", level, &how, false)
}

pub(crate) fn risk(model: &asr_risk::RiskModel, level: Level) -> Vec<String> {
    let baseline = if model.baseline() == "par" {
        "the registry's rates and the attributable risk (Wang et al.)"
    } else {
        "Breslow's estimator"
    };
    let weights = match model.weighting() {
        "kw.s" => "with KW.S pseudoweights from a reference survey (Wang et al.)",
        "poststratified" => "with weights poststratified to a registry (Wang et al.)",
        "post-kw.s" => {
            "with KW.S pseudoweights from a reference survey, poststratified to a registry (Wang et al.)"
        }
        _ => "without reweighting it",
    };
    let terms = model.terms().names().join(", ");
    vec![
        format!(
            "A Cox model with the terms {terms} and Breslow's rule for ties was fitted to the cohort, {weights}."
        ),
        format!("The baseline hazard for pure risks came from {baseline}."),
        "Standard errors are design-based, from Taylor deviates that include each step of weighting."
            .to_owned(),
        limits("the risks", level, "normal limits for the log cumulative hazard", false),
    ]
}
