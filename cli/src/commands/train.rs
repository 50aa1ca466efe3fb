//! `skewbit train`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::{ValueEnum, value_parser};
use skewbit_model::train::{Budget, Tables, train};

use crate::arguments::{CoderArgs, ImageArgs, coder_name};
use crate::output::Output;
use crate::terminal::{self, grouped, name};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Model {
    /// Starting states for the adaptive estimator
    Primed,
    /// Static (m, Q) tables, as a model bank
    Static,
}

#[derive(clap::Args)]
pub struct Args {
    /// Images like those that the coder will see
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The configuration file to write, or - for standard output
    #[arg(short, long, value_name = "FILE.toml")]
    output: PathBuf,
    /// Pixels in the template; each doubles the context memory [default: as many as the preset has]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=16))]
    context_bits: Option<u32>,
    /// Rows above that the template may reach
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u32).range(0..=8))]
    line_buffers: u32,
    /// Trains tables as well as the template
    #[arg(long)]
    model: Option<Model>,
    /// Sorts the images into up to N groups, each with a static table; implies --model static
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    tables: Option<u8>,
    /// The name by which a file asks for the bank [default: the output's name]
    #[arg(long, value_name = "NAME")]
    bank_name: Option<String>,
    /// Reports as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    coder: CoderArgs,
    #[command(flatten)]
    reading: ImageArgs,
}

fn budget(args: &Args) -> Result<Budget> {
    let stem = args
        .output
        .file_stem()
        .filter(|stem| *stem != "-")
        .map_or("bank".into(), |stem| stem.to_string_lossy());
    let mut budget = Budget::default();
    (budget.context_bits, budget.line_buffers) = (args.context_bits, args.line_buffers);
    budget.tables = match (args.model, args.tables) {
        (None, None) => Tables::None,
        (Some(Model::Primed), None) => Tables::Start,
        (Some(Model::Primed), Some(_)) => bail!("--tables needs --model static"),
        (_, count) => Tables::Bank(args.bank_name.clone().unwrap_or(stem.into()), count.unwrap_or(1).into()),
    };
    ensure!(
        args.bank_name.is_none() || matches!(budget.tables, Tables::Bank(..)),
        "--bank-name needs --model static"
    );
    Ok(budget)
}

pub fn run(args: &Args) -> Result<()> {
    let (start, budget) = (args.coder.coder()?, budget(args)?);
    let base = start.trainable()?;
    let mut output = Output::create(&args.output, &args.coder.inputs(&args.images))?;
    let images: Vec<_> =
        args.reading.planes(&args.images, u32::MAX)?.into_iter().map(|plane| plane.image).collect();
    let bar = terminal::progress("training", 100);
    let trained = train(base, &images, &budget, &|share| bar.set_position((100.0 * share) as u64));
    let trained = trained.map_err(|error| anyhow::anyhow!("{}: {error}", name(&args.images[0])))?;
    drop(bar);
    output.write_all(trained.coder.to_toml().as_bytes())?;
    output.commit()?;

    let config = trained.coder.trainable()?;
    let (before, after) = (trained.bytes_before, trained.bytes_after);
    let (gain, tables) = (
        100.0 * (1.0 - after as f64 / before as f64),
        trained.coder.bank().map_or(0, |bank| bank.tables().len()),
    );
    let text = format!(
        "template  {:?}\nuses      {} context bits, {} line buffers, {} skip rows, {tables} static tables\n\
         held out  {} pixels, the third quarter of each image\n\
         gain      {gain:.1}%: {} bytes with {}, {} trained (tables not counted)",
        config.template().taps(),
        config.template().taps().len(),
        config.line_buffers(),
        config.skip_rows(),
        grouped(trained.held_out_pixels),
        grouped(before),
        coder_name(&start),
        grouped(after),
    );
    if args.output == *"-" {
        terminal::say(format_args!("trained\n{text}"));
        return Ok(());
    }
    let report = serde_json::json!({
        "template": config.template().taps(), "line_buffers": config.line_buffers(), "tables": tables,
        "skip_rows": config.skip_rows(),
        "held_out_pixels": trained.held_out_pixels, "bytes_before": before, "bytes_after": after, "gain_percent": gain,
    });
    terminal::report(args.json, &report, || text)
}
