//! Verilator and Icarus, on Verilog text. Each streams samples down a pipe: a bare core's from
//! `harness/driver.v`, and a wrapped core's from `harness/stepper.v`, which is given each clock's inputs.

use std::fs;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use skewbit_hdl::Direction;
use skewbit_synth::Cores;
use skewbit_synth::tool::Tool;
use skewbit_synth::verilog::{PROBES, Watched};
use tempfile::{NamedTempFile, TempDir};

use super::affinity::OneProcessor;
use super::{Backend, Simulator, Stepper};
use crate::layout::{Layout, Place, Wire};
use crate::rtl::HARNESS_FILE;
use crate::sample::{Sample, Samples, Signal};
use crate::script::{self, commands};
use crate::{Packet, Result, Rtl, Stalls};

/// The module around the core, and what clocks it in Icarus and in Verilator.
const SCRIPTED: [&str; 3] = [
    include_str!("../../harness/driver.v"),
    include_str!("../../harness/icarus.v"),
    include_str!("../../harness/verilator.cpp"),
];
const STEPPED: [&str; 3] = [
    include_str!("../../harness/stepper.v"),
    include_str!("../../harness/stepper_icarus.v"),
    include_str!("../../harness/stepper.cpp"),
];

/// A core compiled with the driver.
pub struct Compiled {
    simulator: Simulator,
    folder: TempDir,
    /// In the driver's sample each wire starts on a byte, from the lowest.
    layout: Layout,
    sample_bytes: usize,
}

/// The driver's name for the probe or the invariant at a path.
fn inner(wires: &[Watched], path: &str) -> Option<String> {
    wires.iter().find(|wire| wire.path == path).map(|wire| format!("core.{}", wire.name))
}

/// The Verilog that is compiled as a core.
#[derive(Clone, Copy)]
pub enum Verilog<'a> {
    /// The core's own.
    Own,
    /// Other text with the core's names, such as a netlist.
    Text(&'a str),
    User(&'a Rtl),
}

/// The byte with which the harness starts each answer in Icarus.
const MARK: u8 = 1;

impl Compiled {
    pub fn new(cores: &Cores, layout: &Layout, simulator: Simulator, verilog: Verilog) -> Result<Self> {
        let (mut top, wires) = (cores.top(layout.role), &layout.wires);
        let module = cores.module(layout.role, &top)?;
        let (text, sources) = match verilog {
            Verilog::Own => (module.text.as_str(), Vec::new()),
            Verilog::Text(text) => (text, Vec::new()),
            Verilog::User(rtl) => {
                top.clone_from(&rtl.top);
                ("", rtl.arguments()?)
            }
        };
        let (mut connections, mut clocks, mut fields) = (String::new(), Vec::new(), Vec::new());
        let (mut declarations, mut watched, mut input_bits) = (String::new(), Vec::new(), 0);
        for Wire { name, width, place, .. } in wires {
            let range = if *width > 1 { format!("[{}:0]", width - 1) } else { String::new() };
            fields.push(match place {
                Place::Port(direction, _) => {
                    declarations += &format!("    wire {range} {name}");
                    if *direction == Direction::Input {
                        declarations += &format!(" = inputs[{input_bits} +: {width}]");
                        input_bits += width.next_multiple_of(8);
                    }
                    declarations += ";\n";
                    connections += &format!(",\n        .{name}({name}{range})");
                    format!("{name}{range}")
                }
                // With two clocks, an input says whether each has an edge when the driver's clock has one.
                Place::Clock => {
                    declarations += &format!("    wire {name}_rises = inputs[{input_bits}];\n");
                    input_bits += 8;
                    clocks.push(format!(".{name}(clk & {name}_rises)"));
                    format!("{name}_rises")
                }
                Place::Probe(path) => inner(&module.probes, path).expect("the writer keeps every probe"),
                // The writer leaves out an invariant that is always true.
                Place::Invariant(path, _) => inner(&module.invariants, path).unwrap_or("1'b1".into()),
            });
            if *width == 1 && matches!(place, Place::Port(Direction::Output, _) | Place::Invariant(..)) {
                watched.extend(fields.last().cloned());
            }
            fields.extend((width % 8 != 0).then(|| format!("{}'b0", 8 - width % 8)));
        }
        fields.reverse();
        connections.insert_str(0, &if clocks.is_empty() { ".clk(clk)".into() } else { clocks.join(", ") });
        let sample_bytes = wires.iter().map(|wire| wire.width.div_ceil(8)).sum::<usize>().next_multiple_of(4);
        let (input, output) = (layout.width(Signal::InData), layout.width(Signal::OutData));
        let numbers = [
            ("@SAMPLE_BITS@", 8 * sample_bytes),
            ("@IN_BITS@", input),
            ("@KEEP_BITS@", 8 * script::Command::keep_bytes(input / 8)),
            ("@OUT_BITS@", output),
            ("@INPUT_BITS@", input_bits.next_multiple_of(64)),
            ("@WATCHED_BITS@", watched.len()),
        ];
        let fill = |template: &str| {
            let text =
                template.replace("@SAMPLE@", &fields.join(", ")).replace("@CONNECTIONS@", &connections);
            let text =
                text.replace("@DECLARATIONS@", &declarations).replace("@WATCHED@", &watched.join(", "));
            numbers
                .iter()
                .fold(text, |text, (key, number)| text.replace(key, &number.to_string()))
                .replace("@TOP@", &top)
        };

        let folder = tempfile::tempdir()?;
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text);
        write("core.v", &format!("`define SKEWBIT_RANDOM_DELAY\n{text}"))?;
        let [driver, icarus, verilator] =
            if cores.design().wrappers().is_bare() { SCRIPTED } else { STEPPED };
        write(HARNESS_FILE, &fill(driver))?;
        let (tool, arguments) = if simulator == Simulator::Icarus {
            write("icarus.v", &fill(icarus))?;
            (Tool::IVERILOG, "-g2012 -o run.vvp -s skewbit_icarus icarus.v")
        } else {
            write("verilator.cpp", verilator)?;
            // Lint has a test of its own. The run-time library takes longer to optimise than to run.
            let arguments = "--cc --exe --build -O3 -Wno-fatal -Wno-lint --x-initial unique --top-module skewbit_harness \
                             --prefix Vdriver -o run -MAKEFLAGS OPT_FAST=-O1 -MAKEFLAGS OPT_GLOBAL=-O0 verilator.cpp";
            (Tool::VERILATOR, arguments)
        };
        // The monitor judges the invariants' wires, so their assertions are not needed.
        let define = layout.is_inner().then(|| format!("-D{PROBES}"));
        let mut arguments: Vec<_> =
            define.as_deref().into_iter().chain(arguments.split_whitespace()).collect();
        // A user's Verilog may have delays and a time scale, and its ports may have wrong widths.
        if simulator == Simulator::Verilator && matches!(verilog, Verilog::User(_)) {
            arguments.retain(|argument| *argument != "-Wno-lint");
            arguments.extend(["--no-timing", "--timescale", "1ns/1ns"]);
        }
        arguments.extend([HARNESS_FILE, "core.v"].into_iter().chain(sources.iter().map(String::as_str)));
        let log = tool.run(folder.path(), "build.log", &arguments)?;
        if let Verilog::User(rtl) = verilog {
            rtl.check_ports(&log, &cores.options())?;
        }
        Ok(Self { simulator, folder, layout: layout.clone(), sample_bytes })
    }

    fn spawn(&self, stalls: Stalls, arguments: &str, script: Option<NamedTempFile>) -> Result<Running<'_>> {
        let mut command;
        if self.simulator == Simulator::Icarus {
            command = Command::new(Tool::VVP.find()?);
            command.args(["-n", "run.vvp"]);
        } else {
            command = Command::new(self.folder.path().join("obj_dir/run"));
            command.args([
                "+verilator+rand+reset+2".into(),
                format!("+verilator+seed+{}", stalls.first_state() >> 1 | 1),
            ]);
        }
        command.args(arguments.split_whitespace()).current_dir(&self.folder);
        // A script runs beside its monitor, so only a simulator that is stepped shares a processor.
        let _processor = script.is_none().then(OneProcessor::take).flatten();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let pipe = BufReader::with_capacity(1 << 16, child.stdout.take().expect("standard output is piped"));
        let (bytes, sample) = (vec![0; self.sample_bytes], self.layout.sample());
        Ok(Running { compiled: self, _script: script, _processor, child, pipe, bytes, sample })
    }
}

impl Backend for Compiled {
    fn start<'a>(&'a self, packets: &'a [Packet], stalls: Stalls) -> Result<Box<dyn Samples + 'a>> {
        let script = NamedTempFile::new_in(&self.folder)?;
        let (mut writer, lanes) = (BufWriter::new(script.as_file()), self.layout.width(Signal::InData) / 8);
        commands(packets).try_for_each(|command| writer.write_all(&command.to_bytes(lanes)))?;
        writer.flush()?;
        drop(writer);

        let Stalls { source, sink, hold, sink_waits, .. } = stalls;
        let name = script.path().file_name().unwrap_or_default().display();
        let (dice, waits) = (stalls.first_state(), u8::from(sink_waits));
        let arguments = format!(
            "+commands={name} +dice={dice:x} +source={source} +sink={sink} +hold={hold} +waits={waits}"
        );
        Ok(Box::new(self.spawn(stalls, &arguments, Some(script))?))
    }

    fn power_up(&self, stalls: Stalls) -> Result<Box<dyn Stepper + '_>> {
        Ok(Box::new(self.spawn(stalls, "", None)?))
    }
}

struct Running<'a> {
    compiled: &'a Compiled,
    _script: Option<NamedTempFile>,
    _processor: Option<OneProcessor>,
    child: Child,
    pipe: BufReader<ChildStdout>,
    /// The last sample.
    bytes: Vec<u8>,
    sample: Sample,
}

impl Running<'_> {
    fn tool(&self) -> Tool {
        if self.compiled.simulator == Simulator::Icarus { Tool::VVP } else { Tool::VERILATOR }
    }

    /// Waits for the harness's next answer, and passes on what the core prints before it. It is false at the end.
    fn has_answer(&mut self) -> Result<bool> {
        let mut printed = Vec::new();
        let has_answer = match self.compiled.simulator {
            Simulator::Icarus => {
                self.pipe.read_until(MARK, &mut printed)?;
                printed.pop_if(|byte| *byte == MARK).is_some()
            }
            _ => !self.pipe.fill_buf()?.is_empty(),
        };
        if !has_answer
            && let status = self.child.wait()?
            && !status.success()
        {
            let printed = String::from_utf8_lossy(&printed);
            return Err(self.tool().failed(format!("{} {status}", printed.trim()).trim().into()).into());
        }
        if !printed.is_empty() {
            std::io::stderr().write_all(&printed)?;
        }
        Ok(has_answer)
    }

    /// Reads one of Icarus's lines, and marks the signals that have an X or Z.
    fn read_line(&mut self) -> Result<()> {
        let mut line = String::new();
        self.pipe.read_line(&mut line)?;
        if line.trim_end().len() != 2 * self.compiled.sample_bytes {
            return Err(self.tool().failed(line.trim_end().into()).into());
        }
        let mut pairs = line.trim_end().as_bytes().rchunks(2).zip(&mut self.bytes);
        for wire in &self.compiled.layout.wires {
            let mut unknown = false;
            for (pair, byte) in pairs.by_ref().take(wire.width.div_ceil(8)) {
                let value = str::from_utf8(pair).ok().and_then(|digits| u8::from_str_radix(digits, 16).ok());
                (*byte, unknown) = (value.unwrap_or(0), unknown || value.is_none());
            }
            self.sample.0[wire.slot].unknown = unknown;
        }
        Ok(())
    }

    fn read_sample(&mut self) -> Result<()> {
        if self.compiled.simulator == Simulator::Icarus {
            self.read_line()?;
        } else {
            self.pipe.read_exact(&mut self.bytes)?;
        }
        let mut rest = self.bytes.as_slice();
        for wire in &self.compiled.layout.wires {
            match wire.width {
                ..=8 => self.sample[wire.slot] = rest[0].into(),
                width => self.sample.0[wire.slot].set_bytes(rest, width),
            }
            rest = &rest[wire.width.div_ceil(8)..];
        }
        Ok(())
    }
}

impl Samples for Running<'_> {
    fn next(&mut self) -> Result<Option<&Sample>> {
        if !self.has_answer()? {
            return Ok(None);
        }
        self.read_sample()?;
        Ok(Some(&self.sample))
    }
}

impl Stepper for Running<'_> {
    fn step(&mut self, sample: &mut Sample, most: u32) -> Result<u32> {
        let mut bytes = Vec::with_capacity(self.bytes.len() + 12);
        bytes.extend(most.to_le_bytes());
        for wire in &self.compiled.layout.wires {
            if let Place::Port(Direction::Input, _) | Place::Clock = wire.place {
                bytes.extend(sample.value(wire.slot).bytes().take(wire.width.div_ceil(8)));
            }
        }
        bytes.resize(4 + (bytes.len() - 4).next_multiple_of(8), 0);
        let mut count = [0; 4];
        if self.compiled.simulator == Simulator::Icarus {
            bytes.reverse();
        }
        self.child.stdin.as_mut().expect("standard input is piped").write_all(&bytes)?;
        if !self.has_answer()? {
            return Err(self.tool().failed("it stopped early".into()).into());
        }
        self.pipe.read_exact(&mut count)?;
        std::mem::swap(sample, &mut self.sample);
        let read = self.read_sample();
        std::mem::swap(sample, &mut self.sample);
        read.map(|()| u32::from_le_bytes(count))
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        // A run that has failed may never end by itself.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
