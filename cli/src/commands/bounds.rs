//! `skewbit bounds`.

use anyhow::{Result, ensure};
use clap::value_parser;
use rayon::prelude::*;
use serde::Serialize;
use skewbit_hdl::{Bounds, Limit, Role};
use skewbit_synth::Cores;
use skewbit_testbench::worst::{self, Found, Search};
use skewbit_testbench::{Bench, Simulator};

use crate::arguments::{CoderArgs, choice, note_missing_decoder};
use crate::output::own_scratch_folder;
use crate::terminal::{self, grouped};

fn rate(text: &str) -> Result<f64, String> {
    let rate = text.parse::<f64>().ok().filter(|rate| rate.is_finite() && *rate > 0.0);
    rate.ok_or("give a number above 0".into())
}

#[derive(clap::Args)]
pub struct Args {
    /// The images' width [default: 1024, or --max-width if that is less]
    #[arg(long, value_name = "W", value_parser = value_parser!(u32).range(1..=0xffff))]
    width: Option<u32>,
    /// The images' height
    #[arg(long, value_name = "H", default_value_t = 1024, value_parser = value_parser!(u32).range(1..=1 << 20))]
    height: u32,
    /// Sizes the FIFO for a source or a sink that cannot wait, and passes so many pixels a clock
    #[arg(long, value_name = "R", value_parser = rate)]
    rate: Option<f64>,
    /// Tries to break the bounds with so many small images, and then with the worst of them at W x H
    #[arg(long, value_name = "TRIES")]
    search: Option<u32>,
    /// Runs the search's images
    #[arg(long, default_value = "native", value_parser = choice(Simulator::ALL, Simulator::name))]
    simulator: Simulator,
    /// Seeds the search
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Reports as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    coder: CoderArgs,
}

#[derive(Serialize)]
struct Terms {
    per_pixel: f64,
    granule: u32,
    per_row: f64,
    per_image: f64,
    burst: Option<f64>,
}

/// One core's bounds for images of one size.
#[derive(Serialize)]
struct Row {
    core: String,
    width: u32,
    height: u32,
    ready_clocks: u64,
    image_clocks: u64,
    payload_bytes: u64,
    pause_clocks: u64,
    fifo_beats: Option<u64>,
    narrow_width: u32,
    narrow_clocks: u32,
    burst_per_column: f64,
    image_per_column: f64,
    clocks: Vec<Terms>,
    bytes: Vec<Terms>,
    found: Option<Found>,
}

fn terms(limits: &[Limit]) -> Vec<Terms> {
    let terms = |&Limit { per_pixel, granule, per_row, per_image, burst, .. }| Terms {
        per_pixel,
        granule,
        per_row,
        per_image,
        burst,
    };
    limits.iter().map(terms).collect()
}

fn search(
    args: &Args,
    cores: &Cores,
    role: Role,
    bounds: &Bounds,
    size: (u32, u32),
) -> Result<Option<Found>> {
    let Some(tries) = args.search else { return Ok(None) };
    let (bar, mut search) = (terminal::progress("searching", tries.into()), Search::default());
    (search.tries, search.seed, search.size) = (tries, args.seed, size);
    Ok(Some(worst::search(&Bench::new(cores, role, args.simulator)?, bounds, &search, &|| bar.inc(1))?))
}

fn text(args: &Args, rows: &[Row]) -> String {
    let pixels = f64::from(rows[0].width) * f64::from(rows[0].height);
    let line =
        |title: &str, bound: fn(&Row) -> u64, seen: fn(&Found) -> u64, show: &dyn Fn(u64) -> String| {
            let cell = |row: &Row| match &row.found {
                Some(found) => format!("{} ({})", show(bound(row)), show(seen(found))),
                None => show(bound(row)),
            };
            [title.to_string()].into_iter().chain(rows.iter().map(cell)).collect::<Vec<_>>()
        };
    let rate = |clocks| format!("{:.3}", (1000.0 * pixels / clocks as f64).floor() / 1000.0);
    let mut lines = vec![
        line("clocks from reset to ready", |row| row.ready_clocks, |found| found.ready_clocks, &grouped),
        line("most clocks for an image", |row| row.image_clocks, |found| found.image_clocks, &grouped),
        line("fewest pixels a clock", |row| row.image_clocks, |found| found.image_clocks, &rate),
        line("most payload bytes", |row| row.payload_bytes, |found| found.payload_bytes, &grouped),
        line("most clocks between pixel beats", |row| row.pause_clocks, |found| found.pause_clocks, &grouped),
    ];
    lines.extend(args.rate.map(|rate| {
        let beats = rows.iter().map(|row| row.fifo_beats.map_or("cannot keep up".into(), grouped));
        [format!("FIFO beats at {rate} pixels a clock")].into_iter().chain(beats).collect()
    }));
    let found = if args.search.is_some() { " (worst found)" } else { "" };
    let title = format!("{} x {} pixels{found}", rows[0].width, rows[0].height);
    let header: Vec<_> =
        [title.as_str()].into_iter().chain(rows.iter().map(|row| row.core.as_str())).collect();
    terminal::table(&header, 1, lines)
}

pub fn run(args: &Args) -> Result<()> {
    let (cores, max_width) = (args.coder.cores(Cores::DEFAULT_NAME)?, args.coder.max_width);
    let (width, height) = (args.width.unwrap_or(max_width.min(1024)), args.height);
    ensure!(
        width <= max_width,
        "--width is {width}, but the cores hold {max_width}; give --max-width {width}"
    );
    if args.search.is_some() && args.simulator != Simulator::Native {
        own_scratch_folder()?;
    }
    let row = |&role: &Role| {
        let bounds = cores.design().bounds(role);
        Ok(Row {
            core: role.to_string(),
            width,
            height,
            ready_clocks: bounds.ready_clocks,
            image_clocks: bounds.image_clocks(width, height),
            payload_bytes: bounds.payload_bytes(width, height),
            pause_clocks: bounds.pause_clocks(width),
            fifo_beats: args.rate.and_then(|rate| bounds.fifo_beats(width, rate)),
            narrow_width: bounds.narrow_width,
            narrow_clocks: bounds.narrow_clocks,
            burst_per_column: bounds.burst_per_column,
            image_per_column: bounds.image_per_column,
            clocks: terms(&bounds.clocks),
            bytes: terms(&bounds.bytes),
            found: search(args, &cores, role, &bounds, (width, height))?,
        })
    };
    let rows = cores.design().roles().par_iter().map(row).collect::<Result<Vec<_>>>()?;
    let own_table = "\n\nThese hold with each image's own table. The datasheet has the bounds for any table.";
    let note = if cores.design().coder().is_static() && rows[0].clocks.len() > 1 { own_table } else { "" };
    note_missing_decoder(&cores);
    let printed = terminal::report(args.json, &rows, || text(args, &rows) + note);
    let broken: Vec<_> =
        rows.iter().flat_map(|row| &row.found).flat_map(|found| found.broken.clone()).collect();
    ensure!(broken.is_empty(), "an image breaks a bound:\n  {}", broken.join("\n  "));
    printed
}
