//! What a chart shows, apart from how it is drawn.
#![cfg_attr(not(feature = "reports"), allow(dead_code, reason = "only drawing reads a chart"))]

/// A figure with its limits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mark {
    pub(super) value: f64,
    pub(super) limits: Option<(f64, f64)>,
    pub(super) is_unreliable: bool,
}

impl Mark {
    /// A figure without limits.
    pub fn new(value: f64) -> Self {
        Self { value, limits: None, is_unreliable: false }
    }

    /// With these limits, if both are known.
    #[must_use]
    pub fn limits(self, lower: Option<f64>, upper: Option<f64>) -> Self {
        Self { limits: lower.zip(upper), ..self }
    }

    /// An unreliable figure is drawn hollow.
    #[must_use]
    pub fn unreliable(self, is_unreliable: bool) -> Self {
        Self { is_unreliable, ..self }
    }

    pub(super) fn figures(self) -> impl Iterator<Item = f64> {
        [self.value].into_iter().chain(self.limits.into_iter().flat_map(<[f64; 2]>::from))
    }
}

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A line through the figures, within a band of their limits.
    Line,
    /// Points, with bars for their limits.
    Points,
}

/// Figures along a horizontal axis. Series of one name share a colour.
#[derive(Debug, Clone)]
pub struct Series {
    pub(super) name: String,
    pub(super) style: Style,
    pub(super) points: Vec<(f64, Option<Mark>)>,
}

impl Series {
    /// The points may come in any order. One without a figure breaks the line.
    pub fn new(
        name: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = (f64, Option<Mark>)>,
    ) -> Self {
        let mut points: Vec<_> = points.into_iter().filter(|point| point.0.is_finite()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.iter_mut().for_each(|point| point.1 = point.1.filter(|mark| mark.value.is_finite()));
        Self { name: name.into(), style, points }
    }

    pub(super) fn marks(&self) -> impl Iterator<Item = Mark> {
        self.points.iter().filter_map(|point| point.1)
    }
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    /// The names of the series, and each row's label and its mark in each.
    Ranges(Vec<String>, Vec<(String, Vec<Option<Mark>>)>),
    /// The title of the horizontal axis, and the series.
    Lines(String, Vec<Series>),
}

/// One chart of a report.
#[derive(Debug, Clone)]
pub struct Chart {
    pub(super) title: String,
    pub(super) axis: String,
    pub(super) content: Content,
    pub(super) is_ranked: bool,
    pub(super) is_logarithmic: bool,
    pub(super) reference: Option<f64>,
}

impl Chart {
    fn new(title: &str, axis: &str, content: Content) -> Self {
        let (title, axis) = (title.to_owned(), axis.to_owned());
        Self { title, axis, content, is_ranked: false, is_logarithmic: false, reference: None }
    }

    /// A labelled row for each figure, along an axis of this title.
    pub fn ranges(title: &str, axis: &str, rows: impl IntoIterator<Item = (String, Option<Mark>)>) -> Self {
        Self::side_by_side(
            title,
            axis,
            Vec::new(),
            rows.into_iter().map(|(label, mark)| (label, vec![mark])).collect(),
        )
    }

    /// As [`Self::ranges`], with a figure in each row for each of `series`.
    pub fn side_by_side(
        title: &str,
        axis: &str,
        series: Vec<String>,
        rows: Vec<(String, Vec<Option<Mark>>)>,
    ) -> Self {
        Self::new(title, axis, Content::Ranges(series, rows))
    }

    /// Series against horizontal and vertical axes of these titles.
    pub fn lines(title: &str, [across, up]: [&str; 2], series: Vec<Series>) -> Self {
        Self::new(title, up, Content::Lines(across.to_owned(), series))
    }

    /// With its rows from the highest to the lowest.
    #[must_use]
    pub fn ranked(self) -> Self {
        Self { is_ranked: true, ..self }
    }

    /// With its figures on a logarithmic axis.
    #[must_use]
    pub fn logarithmic(self) -> Self {
        Self { is_logarithmic: true, ..self }
    }

    /// With a line at the value that means no difference.
    #[must_use]
    pub fn reference(self, value: f64) -> Self {
        Self { reference: Some(value), ..self }
    }
}
