//! The emitted Verilog against the rules of the language and of other people's tools.

use std::fs;
use std::path::Path;
use std::process::Command;

use rust_hdl::prelude::*;
use skewbit_hdl::{Design, Role, U};
use skewbit_model::Preset;
use skewbit_synth::Cores;
use skewbit_synth::tool::Tool;
use skewbit_synth::verilog::{Direction, Port, emit};

const TIMESCALE: &str = "`timescale 1ns / 1ps\n";

/// A folder with a core, and with `user.v`, which starts with `first_line` and uses the core.
fn design(name: &str, first_line: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let cores = Cores::new(Design::new(Preset::SkewSmall.coder(), 64).unwrap(), name).unwrap();
    let user = first_line.to_string() + &include_str!("benches/user.v").replace("@NAME@", name);
    fs::write(folder.path().join(format!("{name}_decoder.v")), cores.verilog(Role::Decoder).unwrap())
        .unwrap();
    fs::write(folder.path().join("user.v"), user).unwrap();
    folder
}

fn slang(folder: &Path, arguments: &[&str]) -> Result<(), String> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/benches/slang.py");
    let run = Command::new("python3").arg(script).args(arguments).current_dir(folder).output().unwrap();
    if run.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&run.stderr).into()) }
}

#[test]
fn a_core_stands_beside_files_with_and_without_a_time_scale() {
    for first_line in ["", TIMESCALE] {
        let folder = design("fax", first_line);
        for files in [["user.v", "fax_decoder.v"], ["fax_decoder.v", "user.v"]] {
            let with = |options: &[&'static str]| [options, &files].concat();
            let run = |tool: Tool, options| tool.run(folder.path(), "log", &with(options)).unwrap();
            assert_eq!(run(Tool::VERILATOR, &["--lint-only", "-Wall"]), "");
            assert_eq!(run(Tool::IVERILOG, &["-g2005", "-Wall", "-Wno-timescale", "-o", "all.vvp"]), "");
            // In slang no file can suit both kinds of neighbour, so the mixed case needs its option.
            let options: &[_] = if first_line.is_empty() { &[] } else { &["--timescale", "1ns/1ps"] };
            slang(folder.path(), &with(options)).unwrap();
        }
    }
}

#[test]
fn a_cores_waivers_end_with_its_file() {
    let folder = design("fax", TIMESCALE);
    fs::write(folder.path().join("bare.v"), "module bare;\nendmodule\n").unwrap();
    let arguments = ["--lint-only", "-Wno-MULTITOP", "fax_decoder.v", "bare.v", "user.v"];
    assert!(Tool::VERILATOR.run(folder.path(), "log", &arguments).is_err());
    assert!(fs::read_to_string(folder.path().join("log")).unwrap().contains("TIMESCALEMOD: bare.v"));
}

#[test]
fn no_name_turns_a_comment_into_a_pragma() {
    for name in ["verilator", "Verilator_lint_off", "synopsys", "synthesis", "pragma", "cadence", "altera"] {
        let (folder, file) = (design(name, ""), format!("{name}_decoder.v"));
        let text = fs::read_to_string(folder.path().join(&file)).unwrap();
        let mut comments = text.lines().filter_map(|line| line.split_once("//"));
        assert_eq!(comments.find(|(_, comment)| comment.trim_start().starts_with(name)), None);
        assert_eq!(Tool::VERILATOR.run(folder.path(), "log", &["--lint-only", "-Wall", &file]).unwrap(), "");
    }
}

/// Uses literals that do not fit their other operand.
#[derive(LogicBlock, Default)]
struct Literals {
    value: Signal<In, U<3>>,
    flags: Signal<Out, U<8>>,
    sum: Signal<Out, U<3>>,
}

impl Logic for Literals {
    #[hdl_gen]
    fn update(&mut self) {
        self.flags.next = 0.into();
        self.flags.next = self.flags.val().replace_bit(0, self.value.val() < 8);
        self.flags.next = self.flags.val().replace_bit(1, self.value.val() <= 9);
        self.flags.next = self.flags.val().replace_bit(2, self.value.val() > 10);
        self.flags.next = self.flags.val().replace_bit(3, self.value.val() >= 11);
        self.flags.next = self.flags.val().replace_bit(4, self.value.val() == 12);
        self.flags.next = self.flags.val().replace_bit(5, self.value.val() != 13);
        self.flags.next = self.flags.val().replace_bit(6, self.value.val() < 7);
        self.sum.next = self.value.val() + 9;
    }
}

#[test]
fn a_literal_that_does_not_fit_means_the_same_in_verilog() {
    let (mut block, folder) = (Literals::default(), tempfile::tempdir().unwrap());
    let ports =
        [("value", 3, Direction::Input), ("flags", 8, Direction::Output), ("sum", 3, Direction::Output)]
            .map(|(name, width, direction)| Port { name: name.into(), path: name.into(), width, direction });
    let text = emit(&block, "literals", &ports).unwrap().text + include_str!("benches/literals.v");
    fs::write(folder.path().join("all.v"), text).unwrap();
    Tool::IVERILOG.run(folder.path(), "log", &["-o", "all.vvp", "all.v"]).unwrap();
    let simulate = |value| {
        block.value.next = U::new(value);
        (0..3).for_each(|_| block.update_all());
        format!("{} {}\n", block.flags.val().get(), block.sum.val().get())
    };
    let simulated: String = (0..8).map(simulate).collect();
    assert!(simulated.starts_with("99 1\n") && simulated.ends_with("35 0\n"), "{simulated}");
    assert_eq!(Tool::VVP.run(folder.path(), "log", &["all.vvp"]).unwrap(), simulated);
}
