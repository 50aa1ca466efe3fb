//! `skewbit compress`.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use skewbit_image::{Cause, stream::Sink};
use skewbit_model::container::{Options, Page, Writer};
use skewbit_model::{Bitmap, Coder, Encoder};

use crate::arguments::{CoderArgs, Dpi, ImageArgs};
use crate::output::Output;
use crate::terminal::{name, say};

#[derive(clap::Args)]
pub struct Args {
    /// A Netpbm, PNG, BMP or TIFF file, or - for standard input
    image: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE.skb")]
    output: PathBuf,
    /// Writes only the packet that the encoder core sends, with no header or checksum
    #[arg(long)]
    payload_only: bool,
    /// Writes a static coder's table, which a bare payload does not hold
    #[arg(long, value_name = "FILE", requires = "payload_only")]
    table: Option<PathBuf>,
    /// Cuts each page into independent stripes, which cores or threads can share
    #[arg(long, value_name = "N", conflicts_with = "payload_only")]
    stripe_rows: Option<NonZeroU32>,
    /// Stores only the name and checksum of the coder's model bank; `decompress` then needs --config
    #[arg(long, requires = "config", conflicts_with = "payload_only")]
    omit_bank: bool,
    /// Pixels an inch, across and down, such as 300 or 204x98; or none [default: the image's own]
    #[arg(long, value_name = "X[xY]", conflicts_with = "payload_only")]
    dpi: Option<Dpi>,
    #[command(flatten)]
    coder: CoderArgs,
    #[command(flatten)]
    reading: ImageArgs,
}

/// Codes one black-and-white page. A static coder must see it whole first.
struct Bare<'a> {
    coder: &'a Coder,
    output: &'a mut Output,
    page: Option<Page>,
    encoder: Option<Encoder>,
    /// The payload not yet written, or a static coder's rows.
    bytes: Vec<u8>,
}

impl Sink for Bare<'_> {
    fn page(&mut self, page: Page) -> skewbit_image::Result<()> {
        let refuse = |why: &str| Err(Cause::Other(why.into()).into());
        if self.page.replace(page).is_some() {
            return refuse("it has several pages, but --payload-only writes one");
        } else if page.depth().planes() > 1 {
            return refuse("it is grey, but --payload-only writes one bit plane; see --threshold");
        }
        self.encoder =
            (!self.coder.is_static()).then(|| Encoder::new(self.coder, page.width(), None)).transpose()?;
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> skewbit_image::Result<()> {
        let Some(encoder) = &mut self.encoder else { return Ok(self.bytes.write_all(row)?) };
        encoder.write_row(row)?;
        encoder.drain(&mut self.bytes);
        Ok(self.output.write_all(self.bytes.drain(..).as_slice())?)
    }
}

fn write_payload(
    args: &Args,
    coder: &Coder,
    output: &mut Output,
    inputs: &[PathBuf],
) -> Result<Option<Output>> {
    ensure!(args.table.is_none() || coder.is_static(), "--table: only a static coder has a table");
    ensure!(args.table.as_ref() != Some(&args.output), "--table: the table needs a file of its own");
    let mut table_file = args.table.as_deref().map(|path| Output::create(path, inputs)).transpose()?;
    let mut bare = Bare { coder, output, page: None, encoder: None, bytes: Vec::new() };
    args.reading.read(&args.image, &mut bare)?;
    let rest = match (bare.encoder, bare.page) {
        (Some(encoder), _) => encoder.finish(),
        (None, Some(page)) => {
            let payload = coder.encode(&Bitmap::from_raster(page.width(), page.height(), bare.bytes)?)?;
            match table_file.as_mut().zip(payload.table) {
                Some((file, table)) => file.write_all(&table.to_bytes()).and_then(|()| file.flush())?,
                None => say("this payload cannot be decoded without its table; --table FILE writes that"),
            }
            payload.bytes
        }
        (None, None) => bail!("{}: it has no page", name(&args.image)),
    };
    output.write_all(&rest)?;
    Ok(table_file)
}

pub fn run(args: &Args) -> Result<()> {
    let (coder, inputs) = (args.coder.coder()?, args.coder.inputs(std::slice::from_ref(&args.image)));
    ensure!(!args.omit_bank || coder.bank().is_some(), "--omit-bank: this coder has no model bank");
    let mut output = Output::create(&args.output, &inputs)?;
    if args.payload_only {
        let table_file = write_payload(args, &coder, &mut output, &inputs)?;
        output.commit()?;
        return table_file.map_or(Ok(()), Output::commit);
    }
    let mut options = Options::default();
    (options.stripe_rows, options.omit_bank) = (args.stripe_rows, args.omit_bank);
    let mut writer = Writer::new(output, &coder, options)?;
    args.reading.read_at(&args.image, args.dpi, &mut writer)?;
    writer.finish().with_context(|| name(&args.image))?.commit()
}
