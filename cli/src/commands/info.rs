//! `skewbit info`.

use std::io::{self, Read};
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use skewbit_model::container::{PageSummary, Reader, Resolution, Unit};
use skewbit_model::planes::Depth;

use crate::arguments::{coder_name, open};
use crate::terminal::{self, grouped, name};

#[derive(clap::Args)]
pub struct Args {
    /// A compressed file, or - for standard input
    #[arg(value_name = "FILE.skb")]
    file: PathBuf,
    /// Reports as JSON
    #[arg(long)]
    json: bool,
}

/// Pixels in a unit, across and down.
#[derive(Serialize)]
struct ResolutionInfo {
    x: f64,
    y: f64,
    unit: &'static str,
    /// The same in pixels an inch, if there is a unit.
    dpi: Option<[f64; 2]>,
}

impl ResolutionInfo {
    fn new(resolution: Resolution) -> Self {
        let [x, y] =
            [resolution.x(), resolution.y()].map(|(pixels, units)| f64::from(pixels) / f64::from(units));
        let (unit, in_an_inch) = match resolution.unit() {
            Unit::Inch => ("inch", Some(1.0)),
            Unit::Centimetre => ("centimetre", Some(2.54)),
            Unit::Metre => ("metre", Some(0.0254)),
            _ => ("none", None),
        };
        Self { x, y, unit, dpi: in_an_inch.map(|units| [x * units, y * units]) }
    }

    fn text(&self) -> String {
        let [x, y] = self.dpi.unwrap_or([self.x, self.y]).map(|value| (value * 100.0).round() / 100.0);
        format!("{x} x {y} {}", if self.dpi.is_some() { "dpi" } else { "(no unit)" })
    }
}

#[derive(Serialize)]
struct PageInfo {
    width: u32,
    height: u32,
    maxval: u16,
    planes: usize,
    transform: Option<String>,
    stripes: u32,
    payload_bytes: u64,
    bank_tables: Vec<u8>,
    resolution: Option<ResolutionInfo>,
}

#[derive(Serialize)]
struct Info {
    format_version: u8,
    coder: &'static str,
    configuration: String,
    bank: Option<String>,
    bank_included: bool,
    bytes: u64,
    raw_bytes: u64,
    ratio: f64,
    pages: Vec<PageInfo>,
}

struct Counting<R>(R, u64);

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1 += count as u64)
    }
}

fn describe(summary: PageSummary) -> PageInfo {
    let (page, depth) = (summary.page, summary.page.depth());
    PageInfo {
        width: page.width(),
        height: page.height(),
        maxval: depth.maxval(),
        planes: depth.planes(),
        transform: if let Depth::Grey { transform, .. } = depth {
            Some(format!("{transform:?}").to_lowercase())
        } else {
            None
        },
        stripes: summary.stripes,
        payload_bytes: summary.payload_bytes,
        bank_tables: summary.bank_tables,
        resolution: page.resolution().map(ResolutionInfo::new),
    }
}

fn inspect(args: &Args) -> Result<Info> {
    let mut source = Counting(open(&args.file)?, 0);
    let reader = Reader::new(&mut source)?;
    let (coder, missing) = (reader.coder().clone(), reader.missing_bank().map(String::from));
    let format_version = reader.version();
    let summaries = reader.summarise()?;
    let raw_bytes = summaries
        .iter()
        .map(|summary| summary.page.row_bytes() as u64 * u64::from(summary.page.height()))
        .sum();
    Ok(Info {
        format_version,
        coder: if missing.is_some() { "custom" } else { coder_name(&coder) },
        configuration: coder.to_toml(),
        bank: missing.or(coder.bank().map(|bank| bank.name().into())),
        bank_included: coder.bank().is_some(),
        bytes: source.1,
        raw_bytes,
        ratio: raw_bytes as f64 / source.1 as f64,
        pages: summaries.into_iter().map(describe).collect(),
    })
}

fn text(info: &Info) -> String {
    let settings =
        info.configuration.lines().take_while(|line| !line.is_empty() && !line.starts_with("start"));
    let mut text = format!("format   {}\ncoder    {}\n", info.format_version, info.coder);
    text.extend(settings.map(|line| format!("         {line}\n")));
    if let Some(bank) = &info.bank {
        text +=
            &format!("bank     {bank:?}, {}\n", if info.bank_included { "included" } else { "not included" });
    }
    let row = |(number, page): (u64, &PageInfo)| {
        let tables: Vec<_> = page.bank_tables.iter().map(u8::to_string).collect();
        let numbers = [
            number,
            page.width.into(),
            page.height.into(),
            page.maxval.into(),
            page.planes as u64,
            page.stripes.into(),
        ];
        let resolution = page.resolution.as_ref().map(ResolutionInfo::text).unwrap_or_default();
        numbers
            .iter()
            .map(u64::to_string)
            .chain([grouped(page.payload_bytes), tables.join(","), resolution])
            .collect()
    };
    let resolution = if info.pages.iter().any(|page| page.resolution.is_some()) { "resolution" } else { "" };
    let tables = if info.bank.is_some() { "tables" } else { "" };
    let header =
        ["page", "width", "height", "maxval", "planes", "stripes", "payload bytes", tables, resolution];
    let pages = terminal::table(&header, 0, (1..).zip(&info.pages).map(row));
    format!(
        "{text}size     {} bytes, from {}: ratio {:.2}\n\n{pages}",
        grouped(info.bytes),
        grouped(info.raw_bytes),
        info.ratio
    )
}

pub fn run(args: &Args) -> Result<()> {
    let info = inspect(args).with_context(|| name(&args.file))?;
    terminal::report(args.json, &info, || text(&info))
}
