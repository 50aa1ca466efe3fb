//! `skewbit decompress`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValue;
use skewbit_image::stream::{self, ImageWriter, Selected, Sink, WithResolution};
use skewbit_image::{Format, WriteOptions};
use skewbit_model::container::{Page, Reader, Selection};
use skewbit_model::planes::Depth;
use skewbit_model::skew::Table;
use skewbit_model::{Coder, Decoder, Preset, check_size};

use crate::arguments::{CoderArgs, Dpi, formats, open, read_config, read_small};
use crate::compressed::{Compressed, StrictArgs};
use crate::output::Output;
use crate::terminal::{name, say, warn_of_output};

#[derive(clap::Args)]
pub struct Args {
    /// A .skb, TIFF, PDF, JBIG or JBIG2 file, or - for standard input
    file: PathBuf,
    /// The image to write, in the format of its extension, or - for PBM or PGM on standard output
    #[arg(short, long, value_name = "IMAGE")]
    output: PathBuf,
    /// The format, whatever the extension
    #[arg(long, value_parser = formats([
        PossibleValue::new("pbm").help("Black and white only"),
        PossibleValue::new("pgm"),
        PossibleValue::new("pnm").help("PBM or PGM, whichever the page came from"),
        PossibleValue::new("png").help("One page only"),
        PossibleValue::new("tiff").alias("tif"),
        PossibleValue::new("pdf").help("Black and white only, in JBIG2 or with --preset g4 in Group 4"),
        PossibleValue::new("jb2").alias("jbig2").help("Black and white only"),
        PossibleValue::new("jbg").alias("jbig").help("One black-and-white page only"),
        PossibleValue::new("raw").alias("bin").help("The raster of a PBM or PGM file, with no header"),
    ]))]
    format: Option<Format>,
    /// Pixels an inch for a PNG, TIFF, PDF or JBIG2 file, such as 300 or 204x98; or none [default: the file's own]
    #[arg(long, value_name = "X[xY]")]
    dpi: Option<Dpi>,
    /// Bytes from row to row of a raster with no header; zeros fill the gap [default: as many as a row takes]
    #[arg(long, value_name = "N")]
    stride: Option<u32>,
    /// Writes only page N, counted from 1
    #[arg(long, value_name = "N")]
    page: Option<NonZeroUsize>,
    /// Writes only W x H pixels of each page, from column X and row Y. Other stripes and tiles are not decoded
    #[arg(long, value_name = "X,Y,W,H", value_parser = rectangle)]
    crop: Option<[u32; 4]>,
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
    strictness: StrictArgs,
    #[command(flatten)]
    coder: CoderArgs,
}

fn rectangle(text: &str) -> Result<[u32; 4], &'static str> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let sides = numbers.and_then(|numbers| <[u32; 4]>::try_from(numbers).ok());
    sides
        .filter(|&[.., width, height]| width > 0 && height > 0)
        .ok_or("give four numbers, with W and H above 0")
}

/// The format that was asked for, or else the name's. A pipe or a device takes Netpbm, or with a stride
/// a raster.
fn format(Args { format, output, stride, .. }: &Args) -> Result<Format> {
    let is_stream = *output == *"-" || output.metadata().is_ok_and(|file| !file.is_file());
    let named = Format::from_path(output).filter(|&format| format != Format::Skb);
    let advice = "the name must end in .pbm, .pgm, .pnm, .png, .tif, .tiff, .pdf, .jb2, .jbg, .raw or .bin, or give --format";
    let streamed = if stride.is_some() { Format::Raw } else { Format::Pnm };
    format.or(named).or(is_stream.then_some(streamed)).context(advice).with_context(|| name(output))
}

/// The table of the bare payload in the file `payload`: the one in `table`, or else a bank's only one.
pub fn read_table(coder: &Coder, table: Option<&Path>, payload: &Path) -> Result<Option<Table>> {
    match (coder, table, coder.bank().map(|bank| bank.tables())) {
        (_, Some(path), _) if coder.is_static() => {
            let table = read_small(path).and_then(|bytes| Ok(coder.table_from_bytes(&bytes)?));
            table.map(Some).with_context(|| name(path))
        }
        (_, Some(_), _) => bail!("--table: only a static coder has a table"),
        (_, None, Some([only])) => Ok(Some(only.clone())),
        (_, None, _) if coder.is_static() => {
            bail!("{}: a static coder's payload needs --table FILE", name(payload))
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
    let has_more = decoder.goes_on();
    decoder.finish()?;
    if has_more {
        let fault = format!("the payload goes on after row {height}");
        anyhow::ensure!(!args.strictness.strict, "{fault}; --strict refuses such a file");
        say(format_args!("warning: {}: {fault}; --height may be too small", name(&args.file)));
    }
    Ok(())
}

fn container(args: &Args, sink: &mut dyn Sink) -> Result<()> {
    let mut reader = match Compressed::open(&args.file)? {
        Compressed::Skb(source) => Reader::new(source)?,
        Compressed::Standard(file) => return file.decode(&args.strictness, sink),
    };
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
    let damaged = stream::decode(reader, sink)?;
    let Some(first) = damaged.first() else { return Ok(()) };
    let others =
        if damaged.len() > 1 { format!(", and in {} more places", damaged.len() - 1) } else { String::new() };
    let fault = format!("damaged data in {first}{others}");
    anyhow::ensure!(!args.strictness.strict, "{fault}; --strict refuses such a file");
    say(format_args!("warning: {}: {fault}; the pixels that you asked for are sound", name(&args.file)));
    Ok(())
}

pub fn run(args: &Args) -> Result<()> {
    let inputs: Vec<_> = [&args.file].into_iter().chain(&args.table).cloned().collect();
    let output = Output::create(&args.output, &args.coder.inputs(&inputs))?;
    let format = format(args)?;
    // The coder's options describe the input, but also choose the output's coder where they can.
    let is_needed = args.payload_only || matches!(format, Format::Pdf | Format::Jbig | Format::Jbig2);
    let (coder, mut options) = (if is_needed { args.coder.given()? } else { None }, WriteOptions::default());
    options.coder = coder.clone().filter(|coder| format.holds(coder));
    options.stride = args.stride;
    let is_raw = args.stride.is_none() || format == Format::Raw;
    anyhow::ensure!(
        is_raw,
        "--stride: only a raster with no header has one; write .raw, or give --format raw"
    );
    let mut writer = ImageWriter::new(output, format, &options)?;
    let sink: &mut dyn Sink = match args.dpi {
        Some(Dpi(resolution)) => &mut WithResolution(resolution, &mut writer),
        None => &mut writer,
    };
    let mut sink = Selected::new(Selection { page: args.page.map(usize::from), crop: args.crop }, sink);
    let decoded = if args.payload_only {
        let coder = coder.unwrap_or_else(|| Preset::default().coder());
        payload(args, &coder, read_table(&coder, args.table.as_deref(), &args.file)?.as_ref(), &mut sink)
    } else {
        container(args, &mut sink)
    };
    let decoded = decoded.and_then(|()| Ok(sink.finish()?));
    if decoded.is_ok()
        && matches!(args.dpi, Some(Dpi(Some(_))))
        && !matches!(format, Format::Png | Format::Tiff | Format::Pdf | Format::Jbig2)
    {
        say("warning: --dpi has no effect, since only PNG, TIFF, PDF and JBIG2 hold a resolution");
    }
    let warnings = writer.warnings();
    decoded.and_then(|()| Ok(writer.finish()?)).with_context(|| name(&args.file))?.commit()?;
    warn_of_output(&args.output, warnings);
    Ok(())
}
