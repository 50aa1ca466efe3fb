//! `skewbit train`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::{ValueEnum, value_parser};
use serde_json::{Value, json};
use skewbit_model::skew::mix;
use skewbit_model::train::{Budget, Tables, train, train_jbig2, train_lanes, train_mix};
use skewbit_model::{Coder, jbig2};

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
    /// Pixels in the template; each doubles the context memory. jbig2 has 16, 13 or 10 [default: as many as the preset has]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=16))]
    context_bits: Option<u32>,
    /// Rows above that the template may reach
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u32).range(0..=8))]
    line_buffers: u32,
    /// For skew-mix: the weights' memory, in 1,024 bits. An ECP5's block RAM has 18 [default: as much as the preset has]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(16..=45_056))]
    memory_kbit: Option<u32>,
    /// For skew-mix and skew-wide: the changes of a template that the search tries [default: 1000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=1_000_000))]
    tries: Option<u32>,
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
    (budget.memory_kbit, budget.tries) = (args.memory_kbit, args.tries.unwrap_or(budget.tries));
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

/// Refuses the options that the standard leaves no room for.
fn check_jbig2(args: &Args) -> Result<()> {
    let tables = [
        ("--model", args.model.is_some()),
        ("--tables", args.tables.is_some()),
        ("--bank-name", args.bank_name.is_some()),
    ];
    for (option, given) in tables {
        ensure!(!given, "{option} does not apply to jbig2, which has no tables to train");
    }
    ensure!(
        args.context_bits.is_none_or(|bits| bits >= 10),
        "--context-bits must be at least 10 for jbig2, whose templates have 16, 13 and 10 pixels"
    );
    ensure!(args.line_buffers > 0, "--line-buffers must be at least 1 for jbig2");
    Ok(())
}

/// Refuses the options that are only for a mixing coder, or not for one.
fn check_mix(args: &Args, coder: &Coder) -> Result<()> {
    let is_mix = matches!(coder, Coder::Mix(_));
    let tries = args.tries.is_some() && !matches!(coder, Coder::Lanes(_));
    let own = [("--memory-kbit", args.memory_kbit.is_some()), ("--tries", tries)];
    let others = [
        ("--context-bits", args.context_bits.is_some()),
        ("--model", args.model.is_some()),
        ("--tables", args.tables.is_some()),
    ];
    for (option, given) in own {
        ensure!(!given || is_mix, "{option} is for a mixing coder: give --preset skew-mix");
    }
    for (option, given) in others {
        ensure!(
            !given || !is_mix,
            "{option} does not apply to a mixing coder, whose budget is --memory-kbit"
        );
    }
    ensure!(!is_mix || args.line_buffers > 0, "--line-buffers must be at least 1 for a mixing coder");
    Ok(())
}

/// The report's first lines and fields, which tell what the coder has become.
fn describe(coder: &Coder) -> Result<(String, Value)> {
    match coder {
        Coder::Jbig2(config) => return Ok(describe_jbig2(config)),
        Coder::Mix(config) => return Ok(describe_mix(config)),
        _ => {}
    }
    let config = if let Coder::Lanes(lanes) = coder { lanes.engine() } else { coder.trainable()? };
    let (taps, rows, skip_rows) = (config.template().taps(), config.line_buffers(), config.skip_rows());
    let tables = coder.bank().map_or(0, |bank| bank.tables().len());
    let text = format!(
        "template  {taps:?}\nuses      {} context bits, {rows} line buffers, {skip_rows} skip rows, {tables} static tables",
        taps.len(),
    );
    Ok((text, json!({ "template": taps, "line_buffers": rows, "tables": tables, "skip_rows": skip_rows })))
}

fn describe_jbig2(config: &jbig2::Config) -> (String, Value) {
    let (number, pixels, taps) = (config.template(), config.adaptive_pixels(), config.taps());
    let rows = taps.iter().map(|tap| tap.1.unsigned_abs()).max().unwrap_or(0);
    let text = format!(
        "template  {number}, with its adaptive pixels at {pixels:?}\nuses      {} context bits, {rows} line buffers",
        taps.len(),
    );
    let fields = json!({
        "template": taps, "line_buffers": rows, "tables": 0, "skip_rows": 0,
        "jbig2_template": number, "adaptive_pixels": pixels,
    });
    (text, fields)
}

fn describe_mix(config: &mix::Config) -> (String, Value) {
    let (rows, skip_rows, kbit) =
        (config.line_buffers(), config.skip_rows(), config.memory_bits().div_ceil(1024));
    let shapes: Vec<_> =
        config.tables().iter().map(|table| format!("{}:{}", table.bits(), table.taps().len())).collect();
    let text = format!(
        "tables    {}, as address bits and pixels\nuses      {kbit} kbit of weights, {rows} line buffers, {skip_rows} skip rows",
        shapes.join(" "),
    );
    let table = |table: &mix::WeightTable| json!({ "bits": table.bits(), "step": table.step(), "template": table.taps() });
    let fields = json!({
        "template": config.tables()[0].taps(), "line_buffers": rows, "tables": 0, "skip_rows": skip_rows,
        "memory_kbit": kbit, "weight_tables": config.tables().iter().map(table).collect::<Vec<_>>(),
    });
    (text, fields)
}

pub fn run(args: &Args) -> Result<()> {
    let start = args.coder.coder()?;
    check_mix(args, &start)?;
    match &start {
        Coder::Mix(_) | Coder::Lanes(_) => {}
        Coder::Jbig2(_) => check_jbig2(args)?,
        _ => _ = start.trainable()?,
    }
    let budget = budget(args)?;
    let mut output = Output::create(&args.output, &args.coder.inputs(&args.images))?;
    let images: Vec<_> =
        args.reading.planes(&args.images, u32::MAX)?.into_iter().map(|plane| plane.image).collect();
    let bar = terminal::progress("training", 100);
    let progress = |share: f64| bar.set_position((100.0 * share) as u64);
    let trained = match &start {
        Coder::Jbig2(base) => train_jbig2(base, &images, &budget, &progress),
        Coder::Mix(base) => train_mix(base, &images, &budget, &progress),
        Coder::Lanes(base) => train_lanes(base, &images, &budget, &progress),
        _ => train(start.trainable()?, &images, &budget, &progress),
    };
    let trained = trained.map_err(|error| anyhow::anyhow!("{}: {error}", name(&args.images[0])))?;
    drop(bar);
    output.write_all(trained.coder.to_toml().as_bytes())?;
    output.commit()?;

    let (shape, mut report) = describe(&trained.coder)?;
    let (before, after) = (trained.bytes_before, trained.bytes_after);
    let gain = 100.0 * (1.0 - after as f64 / before as f64);
    let text = format!(
        "{shape}\n\
         held out  {} pixels, the third quarter of each image\n\
         gain      {gain:.1}%: {} bytes with {}, {} trained (tables not counted)",
        grouped(trained.held_out_pixels),
        grouped(before),
        coder_name(&start),
        grouped(after),
    );
    if args.output == *"-" {
        terminal::say(format_args!("trained\n{text}"));
        return Ok(());
    }
    report["held_out_pixels"] = trained.held_out_pixels.into();
    report["bytes_before"] = before.into();
    report["bytes_after"] = after.into();
    report["gain_percent"] = gain.into();
    terminal::report(args.json, &report, || text)
}
