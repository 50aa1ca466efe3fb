//! `skewbit vectors`.

use std::path::PathBuf;

use anyhow::Result;
use skewbit_model::Bitmap;
use skewbit_synth::Cores;
use skewbit_testbench::vectors::{corner_cases, write_kit};

use super::generate::NameArg;
use crate::arguments::{CoderArgs, ImageArgs, note_missing_decoder};
use crate::output::Folder;
use crate::terminal::{self, name, quoted};

#[derive(clap::Args)]
pub struct Args {
    /// Image files [default: a built-in set of corner cases]
    #[arg(value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Adds a CSV file of each image's decisions or words
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    name: NameArg,
    /// Reports as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    coder: CoderArgs,
    #[command(flatten)]
    reading: ImageArgs,
}

/// Writes the kit, and completes the folder. Only the last part of each image's name is kept, so that the
/// kit does not depend on where the images were.
pub fn write(
    cores: &Cores,
    mut images: Vec<(String, Bitmap)>,
    trace: bool,
    mut folder: Folder,
) -> Result<()> {
    let _bar = terminal::progress("writing the vectors", 1);
    for (label, _) in &mut images {
        label.drain(..label.rfind(std::path::is_separator).map_or(0, |separator| separator + 1));
    }
    write_kit(cores, &images, trace, &mut |file| Ok(Box::new(folder.file(file)?)))?;
    folder.commit()
}

pub fn run(args: &Args) -> Result<()> {
    let cores = args.coder.cores(&args.name.name)?;
    let planes = args.reading.planes(&args.images, args.coder.max_width)?;
    let images: Vec<_> = planes.into_iter().map(|plane| (plane.label, plane.image)).collect();
    let images = if args.images.is_empty() { corner_cases(cores.design())? } else { images };
    let (count, manifest) = (images.len(), name(&args.out.join("manifest.json")));
    write(&cores, images, args.trace, Folder::create(&args.out, &args.coder.inputs(&args.images))?)?;
    note_missing_decoder(&cores);
    terminal::report(args.json, &serde_json::json!({ "images": count, "manifest": manifest }), || {
        format!(
            "{manifest} lists the vectors of {count} images; `make -C {}` runs them",
            quoted(&name(&args.out))
        )
    })
}
