//! The groups' rates, the concentration curve and the measures.

use std::ops::Range;

use asr_disparity::Measure;
use asr_io::{Chart, Mark, Report, ResultRow, Series, Style};

use super::{Analysis, Input, Member};
use crate::report::charts::{ESTIMATE, named_marks, over_time};
use crate::report::methods;

impl Analysis<'_> {
    pub(super) fn report(&self, rows: &[ResultRow<'_>]) -> Report {
        let (args, level, sets) = (self.args, self.args.options.level, self.across.sets());
        let labels_of = |set: &Range<usize>| self.across.set_labels(set.start).collect::<Vec<_>>();
        let all_labels: Vec<Vec<&str>> = sets.iter().map(labels_of).collect();
        let varies: Vec<bool> = (0..all_labels[0].len())
            .map(|column| all_labels.iter().any(|own| own[column] != all_labels[0][column]))
            .collect();
        let members = |set: &Range<usize>| {
            let labels = labels_of(set).into_iter().zip(&varies);
            (
                labels.filter_map(|(label, varies)| varies.then_some(label)).collect(),
                self.members(set.clone()),
            )
        };
        let sets: Vec<(Vec<&str>, Vec<Member>)> = sets.iter().map(members).collect();
        let rates = sets.iter().flat_map(|(labels, members)| {
            members.iter().map(move |member| {
                let name = [&labels[..], &[self.across.levels()[member.level].as_str()]].concat().join(", ");
                (name, member.rated.mark(level, self.per))
            })
        });
        let mut charts = vec![Chart::ranges(
            &format!("Rates by {}", self.across.name()),
            "Rate, with gamma limits",
            rates,
        )];
        if self.ranks.is_some() {
            let equality =
                Series::new("Equality", Style::Line, [0.0, 100.0].map(|x| (x, Some(Mark::new(x)))));
            let curves = sets.iter().filter_map(|(labels, members)| {
                let name = if sets.len() > 1 { labels.join(", ") } else { "Observed".to_owned() };
                Some(Series::new(name, Style::Line, concentration_curve(members)?))
            });
            let axes =
                ["% of the people, from the least advantaged", "% of the events, at the standardized rates"];
            // Among many curves, the line of equality would be ranked as one of them.
            charts.push(Chart::lines(
                "Concentration curve",
                axes,
                curves.chain((sets.len() < 7).then_some(equality)).collect(),
            ));
        }
        for &measure in Measure::available(self.ranks.is_some(), args.aversion.is_some()) {
            let own: Vec<ResultRow<'_>> =
                rows.iter().copied().filter(|row| row.text("measure") == measure.name()).collect();
            let chart = over_time(&own, measure.title(), measure.name(), ESTIMATE).unwrap_or_else(|| {
                Chart::ranges(measure.title(), measure.name(), named_marks(&own, ESTIMATE))
            });
            charts.push(chart.reference(measure.at_equality()));
        }
        let own = [
            format!(
                "Disparity by {} was summarized with the measures in Ahn et al. (2019), with each group's share of the population as its weight.",
                self.across.name()
            ),
            methods::disparity_limits(args.interval, level, args.draws, args.seed),
        ];
        match self.input {
            Input::Counts(rates, _) => methods::report(charts, methods::estimation(rates, own)),
            Input::Finished(_) => methods::report(charts, own),
        }
    }
}

/// The cumulative percentage of events against that of people.
fn concentration_curve(members: &[Member]) -> Option<Vec<(f64, Option<Mark>)>> {
    let mut sums = vec![(0.0, 0.0)];
    for member in members {
        let (people, events) = sums[sums.len() - 1];
        sums.push((
            people + member.population,
            events + member.population * member.rated.estimate.as_ref()?.rate(),
        ));
    }
    let (people, events) = sums[sums.len() - 1];
    Some(sums.iter().map(|sum| (100.0 * sum.0 / people, Some(Mark::new(100.0 * sum.1 / events)))).collect())
}
