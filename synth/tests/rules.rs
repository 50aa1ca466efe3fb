//! The emitted Verilog against the rules of the language and of other people's tools.

use std::fs;
use std::path::Path;
use std::process::Command;

use skewbit_hdl::{Design, Role};
use skewbit_model::Preset;
use skewbit_synth::Cores;
use skewbit_synth::tool::Tool;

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
