//! `skewbit unpack`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use skewbit_image::{Cause, Packed};
use skewbit_model::{Coder, Error};

use crate::arguments::{CoderArgs, coder_name};
use crate::compressed::Compressed;
use crate::manifest::{self, Manifest, PageEntry, PayloadEntry};
use crate::output::Folder;
use crate::terminal::{name, printable, say};

const CONFIG: &str = "coder.toml";

#[derive(clap::Args)]
pub struct Args {
    /// A .skb, G4 TIFF, PDF or JBIG2 file, or - for standard input. It names its own coder, so --config is
    /// only for a model bank that it left out
    file: PathBuf,
    /// The folder for the payloads, their tables, coder.toml and manifest.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    coder: CoderArgs,
}

fn read(path: &Path, given: Option<&Coder>) -> Result<Packed> {
    let packed = match Compressed::open(path)? {
        Compressed::Skb(source) => Packed::read_skb(source, given.and_then(Coder::bank)),
        Compressed::Standard(standard) => Packed::read(standard.file, None),
    };
    packed.map_err(|error| match error.cause() {
        Cause::NeedsRepair(_) => anyhow!("{error}; `skewbit compress` repairs such a file"),
        Cause::Model(Error::MissingBank(_)) => anyhow!("{error}; give --config with the file that holds it"),
        Cause::Model(Error::NotSkewbit) => {
            anyhow!("not a .skb, TIFF, PDF or JBIG2 file; see `skewbit compress`")
        }
        _ => error.into(),
    })
}

/// Writes the payloads and tables, and lists them. Numbers have equal lengths, so that the names sort.
fn write_payloads(packed: &Packed, folder: &mut Folder) -> Result<Vec<PayloadEntry>> {
    let most_parts = packed.pages.iter().map(|page| page.parts().len()).max().unwrap_or(0);
    let digits = most_parts.max(packed.pages.len()).to_string().len().max(4);
    let mut entries = Vec::new();
    for (page, coded) in (1..).zip(&packed.pages) {
        for part in coded.parts() {
            let (stripe, plane) = (part.stripe + 1, part.plane + 1);
            let file = format!("page-{page:0digits$}-stripe-{stripe:0digits$}-plane-{plane:02}.bin");
            folder.write(&file, &part.payload.bytes)?;
            let table_file = format!("page-{page:0digits$}-plane-{plane:02}.table");
            if let Some(table) = part.payload.table.as_ref().filter(|_| stripe == 1) {
                folder.write(&table_file, &table.to_bytes())?;
            }
            entries.push(PayloadEntry {
                file,
                page,
                plane,
                stripe,
                width: coded.page().width(),
                height: part.rows,
                table: part.payload.table.is_some().then_some(table_file),
                bytes: part.payload.bytes.len(),
                crc32: format!("{:08x}", part.crc),
            });
        }
    }
    Ok(entries)
}

/// Another file's payloads would pass for this one's in `DIR/*.bin`.
fn check_no_others(folder: &Path, payloads: &[PayloadEntry]) -> Result<()> {
    let ours: HashSet<_> = payloads.iter().map(|entry| entry.file.as_str()).collect();
    for entry in folder.read_dir()? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        let is_payload = file.starts_with("page-") && file.contains("-stripe-") && file.ends_with(".bin");
        if is_payload && !ours.contains(file.as_str()) {
            bail!("it holds {} from another file; remove that, or give another folder", printable(&file));
        }
    }
    Ok(())
}

pub fn run(args: &Args) -> Result<()> {
    let given = args.coder.given()?;
    let packed = read(&args.file, given.as_ref()).with_context(|| name(&args.file))?;
    let coder = packed.pages.first().context("it has no page")?.coder();
    if given.is_some_and(|given| given != *coder) {
        let own = coder_name(coder);
        say(format_args!(
            "warning: the payloads are not for the coder given, but for the file's own ({own})"
        ));
    }
    let mut folder = Folder::create(&args.out, &args.coder.inputs(std::slice::from_ref(&args.file)))?;
    let payloads = write_payloads(&packed, &mut folder)?;
    check_no_others(&args.out, &payloads).with_context(|| name(&args.out))?;
    let page = |(number, coded)| PageEntry::new(number, coded, packed.recoded.binary_search(&number).is_ok());
    let manifest = Manifest {
        coder: coder_name(coder).into(),
        config: CONFIG.into(),
        omit_bank: packed.omit_bank,
        pages: (1..).zip(&packed.pages).map(page).collect(),
        payloads,
    };
    folder.write(CONFIG, coder.to_toml().as_bytes())?;
    folder.write(manifest::NAME, (serde_json::to_string_pretty(&manifest)? + "\n").as_bytes())?;
    folder.commit()?;
    if let [first, others @ ..] = packed.recoded.as_slice() {
        let others = if others.is_empty() { "was".into() } else { format!("and {} more were", others.len()) };
        say(format_args!(
            "{}: page {first} {others} coded again, since the stored bytes (inverted, tiled or turned, say) \
             would not give a decoder core the right pixels",
            name(&args.file)
        ));
    }
    Ok(())
}
