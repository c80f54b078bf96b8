use asr_core::Standard;
use asr_io::{Column, Console, ReadOptions, Reader, ResultTable, Value};

/// List the standard populations, or show one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  asr standards\n  asr standards esp2013")]
pub(crate) struct Args {
    /// A built-in name, or a file of ages and populations
    name: Option<String>,
    #[command(flatten)]
    read: ReadOptions,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let mut cells: Vec<Value<'_>> = Vec::new();
    let Some(name) = &args.name else {
        for name in Standard::names() {
            let standard = Standard::named(name)?;
            let (bands, total) = (standard.groups().bands(), standard.populations().iter().sum::<f64>());
            cells.extend([name.into(), standard.title().to_owned().into(), (bands.len() as f64).into()]);
            cells.extend([
                bands.last().map(ToString::to_string).into(),
                total.into(),
                standard.source().map(str::to_owned).into(),
            ]);
        }
        let columns =
            ["standard", "title", "age_groups", "last_age", "population", "source"].map(Column::new);
        return Ok(console.finish(&ResultTable::of_cells("Standard populations", columns.into(), cells))?);
    };
    let standard = Reader::new(args.read.clone(), console.notes().clone()).standard(name)?;
    let weights = standard.weights(standard.groups())?;
    for ((band, &people), &share) in
        standard.groups().bands().iter().zip(standard.populations()).zip(weights.shares())
    {
        cells.extend([band.to_string().into(), people.into(), share.into()]);
    }
    let columns = vec![Column::new("age"), Column::new("population"), Column::scaled("share", 0)];
    Ok(console.finish(&ResultTable::of_cells(standard.title(), columns, cells))?)
}
