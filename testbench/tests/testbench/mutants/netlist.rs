//! One netlist with all of a core's faults in it, each behind a switch.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use skewbit_hdl::Role;
use skewbit_synth::Cores;
use skewbit_synth::tool::Tool;
use skewbit_synth::verilog::{Direction, Port};
use skewbit_testbench::{Bench, Simulator};

/// The seconds that ABC has for a proof.
const PROOF_SECONDS: &str = "40";
/// Takes the place of the core's RAMs, so that no fault is planted in them.
const STRICT_RAM: &str = concat!(
    include_str!("../../../harness/strict_ram.v"),
    include_str!("../../../harness/strict_dual_port_ram.v")
);

pub fn source(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mutants").join(name)).unwrap()
}

pub struct Mutants {
    folder: PathBuf,
    bench: Bench,
    /// Each fault's kind and place. Their numbers start at 1, as 0 is the core with none.
    pub faults: Vec<String>,
}

/// A top module that starts with a reset, and shows an output of a channel only while that channel is valid.
fn compared(top: &str, ports: &[Port]) -> String {
    let is_output = |port: &&Port| port.direction == Direction::Output;
    let channels: Vec<_> =
        ports.iter().filter(is_output).filter_map(|port| port.name.strip_suffix("valid")).collect();
    let (mut head, mut body, mut connections) = (String::new(), String::new(), String::new());
    for port @ Port { name, width, .. } in ports {
        if is_output(&port) {
            let channel = channels.iter().find(|channel| name.starts_with(**channel));
            let counts = channel.map_or("1".into(), |channel| format!("{channel}valid"));
            head += &format!(", output [{width}-1:0] shown_{name}");
            body += &format!("wire [{width}-1:0] {name};\nassign shown_{name} = {counts} ? {name} : 0;\n");
        } else {
            head += &format!(", input [{width}-1:0] {name}");
        }
        connections += &format!(", .{name}({name}{})", if name == "rst" { " || !started" } else { "" });
    }
    format!(
        "module compared (input [7:0] fault{head});\nreg started = 0;\nalways @(posedge clk) started <= 1;\n\
         {body}{top} core (.fault(fault){connections});\nendmodule\n"
    )
}

/// The word after an option in one of `mutate`'s commands.
fn option<'a>(command: &'a str, name: &str) -> Option<&'a str> {
    command.split(' ').skip_while(|word| *word != name).nth(1)
}

fn describe(command: &str) -> String {
    let [mode, cell, port, bit] =
        ["-mode", "-cell", "-port", "-portbit"].map(|name| option(command, name).unwrap());
    let other = option(command, "-ctrlbit").map_or(String::new(), |other| format!(" by {other}"));
    format!("{mode}{other} at {} {port}[{bit}]", cell.replace("$flatten", "").replace('\\', ""))
}

impl Mutants {
    /// Has Yosys choose so many faults. It spares a wrapped core's engine, and the core of each tile. The files stay in
    /// `target/tmp`.
    pub fn new(name: &str, cores: &Cores, role: Role, count: usize) -> Self {
        let folder =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("mutants").join(name.replace([' ', ','], "-"));
        fs::create_dir_all(&folder).unwrap();
        let write = |name: &str, text: &str| fs::write(folder.join(name), text).unwrap();
        let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
        let (top, verilog) = (cores.top(role), cores.verilog(role).unwrap());
        let wrappers = cores.design().wrappers();
        let spared = match wrappers.engines {
            _ if wrappers.is_bare() => "",
            1 => "c:*u_engine* %d",
            _ => "c:*u_tile?_core* %d",
        };
        // ABC knows one clock, so two clocks become inputs that may have an edge at any step.
        let clocks = if wrappers.pixel_clock { "clk2fflogic" } else { "" };
        let yosys = |script: &str| {
            let text = source(script).replace("@TOP@", &top).replace("@CLOCKS@", clocks);
            write(script, &text.replace("@COUNT@", &(2 * count).to_string()).replace("@SPARED@", spared));
            Tool::YOSYS.run(&folder, "yosys.log", &["-q", script]).unwrap();
        };

        // A fault's name has its line's number, which should not depend on the attributes for Vivado.
        let lines = verilog
            .split_inclusive('\n')
            .filter(|line| !line.contains("X_INTERFACE") && !line.ends_with("\" *)\n"));
        write("core.v", &lines.collect::<String>());
        write("strict_ram.v", STRICT_RAM);
        yosys("choose.ys");
        // A switch in a clock's way would upset the simulation even while it is off.
        let listed = read("faults.txt");
        let is_in_a_clock = |line: &&str| option(line, "-port").is_some_and(|port| port.ends_with("CLK"));
        let chosen: Vec<_> = listed.lines().filter(|line| !is_in_a_clock(line)).take(count).collect();
        assert_eq!(chosen.len(), count, "{name}");
        let numbered = |(number, line): (usize, &&str)| {
            format!("mutate -ctrl fault 8 {number} -mode{}\n", line.split_once(" -mode").unwrap().1)
        };
        write("faults.ys", &(1..).zip(&chosen).map(numbered).collect::<String>());
        write("compared.v", &(source("ram.v") + &compared(&top, &cores.ports(role))));
        yosys("plant.ys");

        let switch = format!(
            "reg [7:0] faults [0:0];\ninitial $readmemh({:?}, faults);\nwire [7:0] fault = faults[0];",
            folder.join("fault.hex")
        );
        let netlist = read("mutants.v");
        assert!(netlist.contains("wire [7:0] fault;"), "{name}");
        let netlist = netlist.replace("wire [7:0] fault;", &switch) + STRICT_RAM;
        let bench = Bench::of_verilog(cores, role, Simulator::Verilator, &netlist, false).unwrap();
        Self { bench, faults: chosen.into_iter().map(describe).collect(), folder }
    }

    /// The bench, with this fault switched on. It sees only the ports.
    pub fn with(&self, fault: usize) -> &Bench {
        fs::write(self.folder.join("fault.hex"), format!("{fault:x}\n")).unwrap();
        &self.bench
    }

    /// Whether ABC proves that a fault changes no output and no register's next value, in any state.
    pub fn is_the_same_logic(&self, fault: usize) -> bool {
        self.compare(fault, "cec sound.blif faulty.blif").contains("Networks are equivalent")
    }

    /// Whether ABC proves that no input makes a fault show at the ports or in what a RAM is given, in any clock.
    /// Registers power up as zero, and a reset may come at any time.
    pub fn is_harmless(&self, fault: usize) -> bool {
        self.compare(fault, &source("prove.abc")).contains("Property proved")
    }

    /// Gives ABC the sound core and the one with this fault, and returns its log.
    fn compare(&self, fault: usize, script: &str) -> String {
        let mut both = fs::read_to_string(self.folder.join("mutants.blif")).unwrap();
        (0..8).for_each(|bit| both = both.replacen(&format!(" fault[{bit}]"), "", 1));
        for (file, number) in [("sound.blif", 0), ("faulty.blif", fault)] {
            let tie = |bit: usize| {
                format!(".names fault[{bit}]\n{}", if number >> bit & 1 == 1 { "1\n" } else { "" })
            };
            let ties: String = (0..8).map(tie).collect();
            fs::write(self.folder.join(file), both.replacen("\n.end", &format!("\n{ties}.end"), 1)).unwrap();
        }
        let arguments = [PROOF_SECONDS, "berkeley-abc", "-c", script];
        let output = Command::new("timeout").current_dir(&self.folder).args(arguments).output().unwrap();
        assert_ne!(output.status.code(), Some(127), "the proofs need ABC: apt install berkeley-abc");
        let log = String::from_utf8(output.stdout).unwrap();
        fs::write(self.folder.join(format!("proof-{fault}.log")), &log).unwrap();
        log
    }
}
