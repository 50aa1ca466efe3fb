//! `skewbit decompress`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use skewbit_model::container::{Event, Page, Reader};
use skewbit_model::planes::Depth;
use skewbit_model::skew::Table;
use skewbit_model::{Coder, Decoder, check_size};

use crate::arguments::{CoderArgs, Dpi, open, read_config, read_small};
use crate::images::{Format, ImageWriter, Sink, WithResolution};
use crate::output::Output;
use crate::terminal::{name, say};

#[derive(clap::Args)]
pub struct Args {
    /// A compressed file, or - for standard input
    #[arg(value_name = "FILE.skb")]
    file: PathBuf,
    /// The image to write, in the format of its extension, or - for PBM or PGM on standard output
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// The format, whatever the extension
    #[arg(long)]
    format: Option<Format>,
    /// Pixels an inch for a PNG or TIFF, such as 300 or 204x98; or none [default: the file's own]
    #[arg(long, value_name = "X[xY]")]
    dpi: Option<Dpi>,
    /// Reads a bare packet from an encoder core. It needs the size, and the options that made the core
    #[arg(long, requires_all = ["width", "height"])]
    payload_only: bool,
    /// Pixels in a row of a bare payload
    #[arg(long, value_name = "W", requires = "payload_only")]
    width: Option<u64>,
    /// Rows of a bare payload
    #[arg(long, value_name = "H", requires = "payload_only")]
    height: Option<u64>,
    /// A static coder's table for a bare payload
    #[arg(long, value_name = "FILE", requires = "payload_only")]
    table: Option<PathBuf>,
    #[command(flatten)]
    coder: CoderArgs,
}

fn table(args: &Args, coder: &Coder) -> Result<Option<Table>> {
    match (coder, &args.table, coder.bank().map(|bank| bank.tables())) {
        (Coder::Skew(config), Some(path), _) if config.is_static() => {
            let table = read_small(path).and_then(|bytes| Ok(Table::from_bytes(&bytes, config.template())?));
            table.map(Some).with_context(|| name(path))
        }
        (_, Some(_), _) => bail!("--table: only a static coder has a table"),
        (_, None, Some([only])) => Ok(Some(only.clone())),
        (_, None, _) if coder.is_static() => {
            bail!("{}: a static coder's payload needs --table FILE", name(&args.file))
        }
        (_, None, _) => Ok(None),
    }
}

fn payload(args: &Args, coder: &Coder, table: Option<&Table>, sink: &mut dyn Sink) -> Result<()> {
    let (width, height) = check_size(args.width.unwrap_or(0), args.height.unwrap_or(0))?;
    let (page, mut source) = (Page::new(width, height, Depth::Bilevel)?, open(&args.file)?);
    anyhow::ensure!(!source.fill_buf()?.is_empty(), "the file is empty");
    let (mut decoder, mut row) = (Decoder::new(coder, width, table)?, vec![0; page.row_bytes()]);
    sink.page(page)?;
    for _ in 0..height {
        decoder.read_row(&mut source, &mut row)?;
        sink.row(&row)?;
    }
    Ok(decoder.finish()?)
}

fn container(args: &Args, sink: &mut dyn Sink) -> Result<()> {
    let mut reader = Reader::new(open(&args.file)?)?;
    if let Some(wanted) = reader.missing_bank() {
        let Some(path) = &args.coder.config else {
            bail!("it needs the model bank {wanted:?}; give --config with the file that holds it")
        };
        let coder = read_config(path)?;
        let Some(bank) = coder.bank() else {
            bail!("it needs the model bank {wanted:?}, but {} has none", name(path))
        };
        reader.supply_bank(bank).with_context(|| name(path))?;
    }
    reader.decode(|event| match event {
        Event::Page(page) => sink.page(page),
        Event::Row(row) => sink.row(row),
    })
}

pub fn run(args: &Args) -> Result<()> {
    let inputs: Vec<_> = [&args.file].into_iter().chain(&args.table).cloned().collect();
    let output = Output::create(&args.output, &args.coder.inputs(&inputs))?;
    let format =
        args.format.map_or_else(|| Format::of(&args.output), Ok).with_context(|| name(&args.output))?;
    let mut writer = ImageWriter::new(output, format);
    let sink: &mut dyn Sink = match args.dpi {
        Some(Dpi(resolution)) => &mut WithResolution(resolution, &mut writer),
        None => &mut writer,
    };
    let decoded = if args.payload_only {
        let coder = args.coder.coder()?;
        payload(args, &coder, table(args, &coder)?.as_ref(), sink)
    } else {
        container(args, sink)
    };
    if decoded.is_ok()
        && matches!(args.dpi, Some(Dpi(Some(_))))
        && !matches!(format, Format::Png | Format::Tiff)
    {
        say("warning: --dpi has no effect, since only PNG and TIFF hold a resolution");
    }
    decoded.and_then(|()| writer.finish()).with_context(|| name(&args.file))?.commit()
}
