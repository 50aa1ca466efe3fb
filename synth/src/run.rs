//! Running Yosys and nextpnr on a core.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use skewbit_hdl::Role;

use crate::names::Netlist;
use crate::report::{Routed, Statistics, shortages};
use crate::target::Device;
use crate::tool::Tool;
use crate::verilog::{Direction, Port};
use crate::{Cores, Error, Report, Result, Target};

/// How to measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The device.
    pub target: Target,
    /// Places and routes with each seed from 1 to this.
    pub seeds: u32,
    /// A folder in which to leave scripts, logs and reports.
    pub keep: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self { target: Target::default(), seeds: 3, keep: None }
    }
}

fn read_json<T: DeserializeOwned>(tool: Tool, path: &Path) -> Result<T> {
    serde_json::from_slice(&fs::read(path)?)
        .map_err(|error| tool.failed(format!("its report is unreadable: {error}")))
}

/// A top module with three pins, in which every port of the core still matters.
fn harness(top: &str, ports: &[Port]) -> String {
    let (mut connections, mut bits) = (String::new(), [0, 0]);
    for port in ports.iter().filter(|port| port.name != "clk") {
        let side = usize::from(port.direction == Direction::Output);
        connections += &format!(
            ",\n        .{}({}[{} +: {}])",
            port.name,
            ["inputs", "outputs"][side],
            bits[side],
            port.width
        );
        bits[side] += port.width;
    }
    include_str!("../templates/harness.v")
        .replace("@INPUTS@", &bits[0].to_string())
        .replace("@OUTPUTS@", &bits[1].to_string())
        .replace("@CONNECTIONS@", &connections)
        .replace("@TOP@", top)
}

fn route(device: &Device, folder: &Path, seed: u32, what: &str) -> Result<Routed> {
    let (log, report) = (format!("nextpnr-{seed}.log"), format!("nextpnr-{seed}.json"));
    // The goal is out of reach on purpose: it keeps every path under pressure, and the result is the rate met.
    let rest = format!("--json netlist.json --report {report} --seed {seed} --freq 200 --timing-allow-fail");
    let arguments: Vec<_> = device.arguments.iter().copied().chain(rest.split(' ')).collect();
    if let Err(error) = device.tool.run(folder, &log, &arguments) {
        let short = shortages(&fs::read_to_string(folder.join(&log)).unwrap_or_default());
        let advice = "try a smaller preset, a smaller --max-width, or a larger device";
        return Err(match short.is_empty() {
            true => error,
            false => Error::DoesNotFit(format!("{what}: it needs {}; {advice}", short.join(" and "))),
        });
    }
    read_json(device.tool, &folder.join(report))
}

/// Synthesises one core and, where the target allows, places and routes it with each seed.
pub fn synthesise(cores: &Cores, role: Role, options: &Options) -> Result<Report> {
    let (target, device) = (options.target, options.target.device());
    Tool::YOSYS.find()?;
    device.iter().try_for_each(|device| device.tool.find().map(drop))?;
    let scratch = tempfile::tempdir()?;
    let folder = options.keep.as_ref().map_or(scratch.path().into(), |keep| keep.join(role.to_string()));
    fs::create_dir_all(&folder)?;

    let mut ports = cores.ports(role);
    ports.retain(|port| port.direction != Direction::Probe);
    let needs_harness = device
        .as_ref()
        .is_some_and(|device| ports.iter().map(|port| port.width).sum::<usize>() > device.pins);
    let module = cores.module(role, &cores.top(role))?;
    let (top, wrapper) = match needs_harness {
        true => ("harness".into(), harness(&cores.top(role), &ports)),
        false => (cores.top(role), String::new()),
    };
    fs::write(folder.join("core.v"), module.text + &wrapper)?;
    let script = include_str!("../templates/synth.ys")
        .replace("@SYNTH@", target.synthesis_command())
        .replace("@TOP@", &top);
    fs::write(folder.join("synth.ys"), script)?;
    Tool::YOSYS.run(&folder, "yosys.out", &["-q", "-l", "yosys.log", "synth.ys"])?;
    let mut report = read_json::<Statistics>(Tool::YOSYS, &folder.join("cells.json"))?.report();
    (report.core, report.harness) = (role.to_string(), needs_harness);

    let Some(device) = device else { return Ok(report) };
    let what = format!("the {role} does not fit the {target}");
    let seeds = (1..=options.seeds.max(1)).into_par_iter().map(|seed| route(&device, &folder, seed, &what));
    let mut routed = seeds.collect::<Result<Vec<_>>>()?;
    report.seeds_mhz = routed.iter().map(Routed::mhz).collect();
    routed.sort_by(|a, b| a.mhz().total_cmp(&b.mhz()));
    let median = &routed[(routed.len() - 1) / 2];
    (report.luts, report.brams) = (median.used(device.luts), median.used(device.brams));
    report.fmax_mhz = Some(median.mhz());
    let netlist = read_json::<Netlist>(Tool::YOSYS, &folder.join("netlist.json"))?;
    report.critical_path =
        median.critical_path().map(|path| netlist.trace(&top, path, &module.paths)).unwrap_or_default();
    Ok(report)
}

/// A core after Yosys's technology-independent synthesis: gates, flip-flops and memories, as Verilog.
pub fn netlist(cores: &Cores, role: Role) -> Result<String> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("core.v"), cores.verilog(role)?)?;
    fs::write(
        folder.path().join("netlist.ys"),
        include_str!("../templates/netlist.ys").replace("@TOP@", &cores.top(role)),
    )?;
    Tool::YOSYS.run(folder.path(), "yosys.log", &["-q", "netlist.ys"])?;
    Ok(fs::read_to_string(folder.path().join("netlist.v"))?)
}
