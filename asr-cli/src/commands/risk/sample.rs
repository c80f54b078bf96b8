//! The cohort and the survey, from their files.

use std::path::Path;

use asr_io::phrase::{choose_among, quoted};
use asr_io::{Error, Field, FieldKind, Labels, Reader, Records, find_label};
use asr_risk::{FollowUp, Frame, Terms, Weighting};
use asr_survey::{Design, Sampling};

use super::Args;
use crate::risk_estimates::{fields_of, frame_of, refusal};
use crate::wrong_usage;

pub(super) struct Cohort {
    pub(super) name: String,
    pub(super) frame: Frame,
    pub(super) follow_up: FollowUp,
    pub(super) weighting: Weighting,
    pub(super) poststrata: Vec<Labels>,
    pub(super) rows: Vec<u32>,
    pub(super) ids: Option<Labels>,
}

pub(super) struct Survey {
    pub(super) name: String,
    pub(super) frame: Frame,
    pub(super) weights: Vec<f64>,
    pub(super) design: Design,
}

/// The columns of a design: weight, strata and clusters, each with its option.
struct DesignColumns<'a>([(&'a Option<String>, &'static str); 3]);

impl DesignColumns<'_> {
    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        let kinds = [FieldKind::NonNegative, FieldKind::Label, FieldKind::Label];
        self.0
            .iter()
            .zip(kinds)
            .filter_map(|(&(name, option), kind)| Some(Field { name: name.as_ref()?, option, kind }))
    }

    fn take(&self, records: &mut Records, file: &str, args: &Args) -> Result<(Vec<f64>, Design), Error> {
        let rows = records.row_numbers().len();
        let weights = if self.0[0].0.is_some() { records.numbers() } else { vec![1.0; rows] };
        let [strata, clusters] = [1, 2].map(|index| self.0[index].0.as_ref().map(|_| records.labels()));
        let code =
            |labels: &Option<Labels>, row: usize| labels.as_ref().map(|labels| labels.codes[row] as usize);
        let units = (0..rows).map(|row| (code(&strata, row).unwrap_or(0), code(&clusters, row)));
        let design = Design::new(Sampling::default().lonely_psu(args.lonely_psu.unwrap_or_default()), units);
        Ok((
            weights,
            design
                .map_err(|cause| crate::design::refusal(file, &strata.unwrap_or_default().levels, &cause))?,
        ))
    }
}

impl Cohort {
    pub(super) fn read(reader: &Reader, args: &Args) -> anyhow::Result<Self> {
        let file = reader.records(&args.cohort)?;
        let mut variables: Vec<Field<'_>> = Vec::new();
        let is_chosen = |name: &str, chosen: &String| chosen.eq_ignore_ascii_case(name);
        for (terms, option) in [(&args.covariates, "--covariates"), (&args.propensity, "--propensity")] {
            for name in terms.iter().flat_map(|term| term.split(':')) {
                let mut chosen =
                    args.categorical.iter().chain(args.reference.iter().map(|(column, _)| column));
                let kind = if chosen.any(|chosen| is_chosen(name, chosen)) {
                    FieldKind::Label
                } else {
                    file.kind_of(name, option)?
                };
                if variables.iter().all(|field| field.name != name) {
                    variables.push(Field { name, option, kind });
                }
            }
        }
        let mut chosen = args.categorical.iter().chain(args.reference.iter().map(|(column, _)| column));
        if let Some(name) = chosen.find(|chosen| !variables.iter().any(|field| is_chosen(field.name, chosen)))
        {
            return Err(wrong_usage(format!(
                "{name} is named in --categorical or --reference, but is no term of either model"
            )));
        }

        let design = DesignColumns([
            (&args.cohort_weight, "--cohort-weight"),
            (&args.cohort_strata, "--cohort-strata"),
            (&args.cohort_psu, "--cohort-psu"),
        ]);
        let has_ids = args.save_weights.is_some() && file.has("id");
        let mut fields = vec![
            Field { name: &args.time, option: "--time", kind: FieldKind::NonNegative },
            Field { name: &args.event, option: "--event", kind: FieldKind::Binary },
        ];
        fields.extend(variables.iter().copied().chain(design.fields()));
        fields.extend(args.poststrata.iter().map(|name| Field {
            name,
            option: "--poststrata",
            kind: FieldKind::Label,
        }));
        fields.extend(has_ids.then_some(Field { name: "id", option: "id", kind: FieldKind::Label }));
        let mut records = file.read(&fields, Some(args.drop_missing))?;

        let refuse = |cause| refusal(file.name(), &cause);
        let follow_up =
            FollowUp::new(records.numbers(), records.numbers().iter().map(|&event| event == 1.0).collect())
                .map_err(refuse)?;
        let frame = frame_of(file.name(), &variables, &mut records, |name, labels| {
            let chosen = args.reference.iter().find(|(column, _)| is_chosen(name, column));
            chosen.map_or(Ok(()), |(_, level)| {
                put_first(labels, level, &format!("{}, column {name}", file.name()))
            })
        })?;
        let (weights, design) = design.take(&mut records, file.name(), args)?;
        Ok(Self {
            name: file.name().to_owned(),
            frame,
            follow_up,
            weighting: Weighting::new(weights, design).map_err(refuse)?,
            poststrata: args.poststrata.iter().map(|_| records.labels()).collect(),
            ids: has_ids.then(|| records.labels()),
            rows: records.row_numbers().to_vec(),
        })
    }
}

fn put_first(labels: &mut Labels, level: &str, place: &str) -> Result<(), Error> {
    let first = find_label(&labels.levels, level).ok_or_else(|| {
        Error::new(
            place,
            format!("there is no {}, which --reference names", quoted(level)),
            choose_among(level, &labels.levels),
        )
    })?;
    labels.levels[..=first].rotate_right(1);
    let first = first as u32;
    labels
        .codes
        .iter_mut()
        .for_each(|code| *code = if *code == first { 0 } else { *code + u32::from(*code < first) });
    Ok(())
}

impl Survey {
    pub(super) fn read(reader: &Reader, path: &Path, args: &Args, terms: &Terms) -> anyhow::Result<Self> {
        let file = reader.records(path)?;
        let design =
            DesignColumns([(&args.weight, "--weight"), (&args.strata, "--strata"), (&args.psu, "--psu")]);
        let variables = fields_of(terms, "the propensity model (--propensity)");
        let fields: Vec<Field<'_>> = variables.iter().copied().chain(design.fields()).collect();
        let mut records = file.read(&fields, Some(args.drop_missing))?;
        let frame =
            frame_of(file.name(), &variables, &mut records, crate::risk_estimates::spelled_as(terms))?;
        let (weights, design) = design.take(&mut records, file.name(), args)?;
        Ok(Self { name: file.name().to_owned(), frame, weights, design })
    }
}
