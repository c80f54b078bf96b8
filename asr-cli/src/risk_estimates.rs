//! What `asr risk` and `asr predict` share: covariates from a file, and the table of estimates.

use std::path::Path;

use asr_intervals::Level;
use asr_io::phrase::{choose_among, list};
use asr_io::{
    Chart, Column, Console, Error, Field, FieldKind, Labels, Mark, Reader, Records, Report, ResultRow,
    ResultTable, Series, Style, Value, find_label,
};
use asr_risk::{Estimated, Frame, RiskModel, Terms};

use crate::report::{charts, methods};
use crate::values::percent;

/// A fault of the model, with its cure.
pub(crate) fn refusal(place: &str, cause: &asr_risk::Error) -> Error {
    use asr_risk::Error::*;
    let cure = match cause {
        Collinear { .. } | Constant { .. } => "Leave that term out.",
        Separation(_) => {
            "Leave the term out of --propensity, merge its levels, or keep only the people whom both samples cover."
        }
        InfiniteHazardRatio(_) => {
            "Some group has no events, or only events. Merge its level with another, or leave the term out."
        }
        UnsharedLevel { .. } => "Spell the levels alike, merge that one with another, or remove its rows.",
        NoEvents => "Check --event: 1 means that the event happened.",
        EmptyPoststratum { .. } => "Use coarser --poststrata, and remove any rows of totals.",
        ImpossiblePoststratum { .. } => "The population must include the events.",
        TimeBeyond { .. } => "Choose an earlier time with --at, in the unit of the cohort's times.",
        BrokenPeriods { .. } => "Begin at 0, and begin each period where the last one ends.",
        TermCount { .. } => "Merge levels, and check that no identifier is among the terms.",
        NewerModel { .. } => "Install a newer asr.",
        InvalidModel(_) => "Give a file that `asr risk --save-model` wrote.",
        _ => "Check the file.",
    };
    Error::new(place, cause, cure)
}

/// The columns of a model's variables, each of the kind that the model has.
pub(crate) fn fields_of<'a>(terms: &'a Terms, option: &'a str) -> Vec<Field<'a>> {
    let kind =
        |levels: Option<&[String]>| if levels.is_some() { FieldKind::Label } else { FieldKind::Number };
    terms.variables().map(|(name, levels)| Field { name, option, kind: kind(levels) }).collect()
}

/// Takes the next columns of `records` as `variables`; `adjust` may respell or reorder each one's levels.
pub(crate) fn frame_of(
    file: &str,
    variables: &[Field<'_>],
    records: &mut Records,
    adjust: impl Fn(&str, &mut Labels) -> Result<(), Error>,
) -> Result<Frame, Error> {
    variables.iter().try_fold(Frame::default(), |frame, field| {
        let added = if field.kind == FieldKind::Label {
            let mut labels = records.labels();
            adjust(field.name, &mut labels)?;
            frame.categorical(field.name, labels.levels, labels.codes)
        } else {
            frame.numeric(field.name, records.numbers())
        };
        added.map_err(|cause| refusal(&format!("{file}, column {}", field.name), &cause))
    })
}

fn levels_of<'a>(terms: &'a Terms, name: &str) -> &'a [String] {
    terms.variables().find(|variable| variable.0 == name).and_then(|variable| variable.1).unwrap_or_default()
}

/// Gives levels the model's own letter case.
pub(crate) fn spelled_as(terms: &Terms) -> impl Fn(&str, &mut Labels) -> Result<(), Error> {
    move |name, labels| {
        let known = levels_of(terms, name);
        for level in &mut labels.levels {
            if let Some(place) = find_label(known, level) {
                level.clone_from(&known[place]);
            }
        }
        Ok(())
    }
}

/// People whose risks are wanted.
pub(crate) struct Profiles {
    name: String,
    ids: Vec<String>,
    frame: Frame,
}

impl Profiles {
    /// A table without an `id` column has its rows numbered.
    pub(crate) fn read(reader: &Reader, path: &Path, terms: &Terms) -> Result<Self, Error> {
        let file = reader.records(path)?;
        let variables = fields_of(terms, "the model");
        let id = file.has("id").then_some(Field { name: "id", option: "id", kind: FieldKind::Label });
        let mut records = file.read(&variables.iter().copied().chain(id).collect::<Vec<_>>(), None)?;
        let frame = frame_of(file.name(), &variables, &mut records, spelled_as(terms))?;
        let Labels { levels, codes } = records.labels();
        let ids = match id {
            Some(_) => codes.iter().map(|&code| levels[code as usize].clone()).collect(),
            None => records.row_numbers().iter().map(u32::to_string).collect(),
        };
        Ok(Self { name: file.name().to_owned(), ids, frame })
    }

    fn curves(&self, model: &RiskModel, chosen: &[f64], level: Level) -> Chart {
        let (mut kept, last) = (model.kept_times(), chosen.iter().copied().fold(0.0, f64::max));
        kept.retain(|&time| time < last);
        let times = kept.iter().step_by(kept.len() / 100 + 1).chain(chosen);
        let risks: Vec<(f64, Vec<Estimated>)> =
            times.filter_map(|&time| Some((time, self.risks(model, time, level).ok()?))).collect();
        let mark = |risk: Estimated| {
            Mark::new(100.0 * risk.estimate).limits(Some(100.0 * risk.lower), Some(100.0 * risk.upper))
        };
        let curve = |(row, id): (usize, &String)| {
            Series::new(id, Style::Line, risks.iter().map(|(time, risks)| (*time, Some(mark(risks[row])))))
        };
        Chart::lines("Pure risk", ["Time", "Risk, %"], self.ids.iter().enumerate().map(curve).collect())
    }

    fn risks(&self, model: &RiskModel, time: f64, level: Level) -> Result<Vec<Estimated>, Error> {
        model.risks(&self.frame, time, level.value()).map_err(|cause| match &cause {
            asr_risk::Error::UnknownLevel { variable, level } => {
                Error::new(&self.name, &cause, choose_among(level, levels_of(model.terms(), variable)))
            }
            asr_risk::Error::TimeNotKept(_) => {
                let kept = list(model.kept_times().iter().map(f64::to_string));
                Error::new(
                    "--at",
                    &cause,
                    format!("Save the model again with that time in --at. It has {kept}."),
                )
            }
            asr_risk::Error::TimeBeyond { .. } => refusal("--at", &cause),
            _ => refusal(&self.name, &cause),
        })
    }
}

/// The hazard ratios in `rows`, each profile's risk up to the last of `times`, and `more` charts.
pub(crate) fn report(
    rows: &[ResultRow<'_>],
    model: &RiskModel,
    profiles: Option<&Profiles>,
    times: &[f64],
    level: Level,
    more: Option<Chart>,
) -> Report {
    let ratios = rows.iter().filter(|row| row.text("quantity") == "hazard ratio");
    let marks: Vec<_> = ratios.map(|row| (row.text("term").to_owned(), row.mark(charts::ESTIMATE))).collect();
    let forest = (!marks.is_empty()).then(|| charts::ratios("Hazard ratios", "Hazard ratio", marks));
    let curves = profiles.map(|profiles| profiles.curves(model, times, level));
    methods::report([forest, curves, more].into_iter().flatten().collect(), methods::risk(model, level))
}

/// The last model's estimates, with those of any before it at their side. People see hazard ratios, and programs
/// their logarithms.
pub(crate) fn estimates<'a>(
    models: &[RiskModel],
    with_ratios: bool,
    profiles: Option<&Profiles>,
    times: &[f64],
    level: Level,
    console: &Console,
) -> anyhow::Result<ResultTable<'a>> {
    let (last, earlier) = models.split_last().ok_or(anyhow::anyhow!("there is no model"))?;
    let is_for_people = console.output.is_for_people();
    let mut cells: Vec<Value<'_>> = Vec::new();
    let mut add_rows =
        |quantity: &'a str, terms: &[String], time: Option<f64>, by_model: Vec<Vec<Estimated>>| {
            for (row, term) in terms.iter().enumerate() {
                cells.extend([quantity.into(), term.clone().into(), time.into()]);
                for Estimated { estimate, se, lower, upper, .. } in
                    by_model[earlier.len()..].iter().chain(&by_model[..earlier.len()]).map(|all| all[row])
                {
                    let ratio = [estimate.exp(), estimate.exp() * se, lower.exp(), upper.exp()];
                    cells.extend(
                        if quantity == "hazard ratio" { ratio } else { [estimate, se, lower, upper] }
                            .map(Value::from),
                    );
                }
            }
        };
    if with_ratios {
        let ratios =
            models.iter().map(|model| model.log_hazard_ratios(level.value())).collect::<Result<_, _>>()?;
        add_rows(if is_for_people { "hazard ratio" } else { "log_hr" }, &last.terms().names(), None, ratios);
    }
    for (profiles, &time) in
        profiles.into_iter().flat_map(|profiles| times.iter().map(move |time| (profiles, time)))
    {
        let risks =
            models.iter().map(|model| profiles.risks(model, time, level)).collect::<Result<_, _>>()?;
        add_rows("risk", &profiles.ids, Some(time), risks);
    }

    let figures = ["estimate", "se", "lower", "upper"];
    let mut columns = Vec::from(["quantity", "term", "time"].map(Column::new));
    columns.extend(figures.map(Column::varied));
    for model in earlier {
        let name = |figure: &str| format!("{}_{figure}", model.weighting().replace('.', ""));
        columns.extend(figures.map(|figure| {
            if figure == "se" { Column::files_only(&name(figure)) } else { Column::varied(&name(figure)) }
        }));
    }
    let title = format!(
        "Cox model with {} weights and the {} baseline hazard, with {} limits",
        last.weighting(),
        last.baseline(),
        percent(level)
    );
    Ok(ResultTable::of_cells(title, columns, cells))
}
