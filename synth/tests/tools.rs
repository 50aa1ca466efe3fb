//! The emitted Verilog in the outside tools.

use std::fs;

use skewbit_hdl::{Design, Role};
use skewbit_model::Preset;
use skewbit_synth::tool::Tool;
use skewbit_synth::{Cores, Error, Options, Report, Target, synthesise};

fn cores(preset: Preset, name: &str) -> Cores {
    Cores::new(Design::new(preset.coder(), Design::DEFAULT_MAX_WIDTH).unwrap(), name).unwrap()
}

fn measure(preset: Preset, role: Role, target: Target) -> Result<Report, Error> {
    let mut options = Options::default();
    (options.target, options.seeds) = (target, 1);
    synthesise(&cores(preset, "skewbit"), role, &options)
}

#[test]
fn the_text_is_the_same_every_time() {
    for preset in [Preset::Skew, Preset::Transition] {
        assert_eq!(cores(preset, "a").files().unwrap(), cores(preset, "a").files().unwrap());
    }
}

#[test]
fn two_presets_elaborate_together() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["one_encoder.v", "one_decoder.v", "two_encoder.v", "two_decoder.v"];
    for (name, text) in [cores(Preset::Skew, "one"), cores(Preset::Transition, "two")]
        .iter()
        .flat_map(|cores| cores.files().unwrap())
    {
        fs::write(folder.path().join(name.replace('/', "-")), text).unwrap();
    }
    let run = |tool: Tool, options: &[&str]| {
        tool.run(folder.path(), "log", &[options, &files[..]].concat()).unwrap()
    };
    assert_eq!(run(Tool::IVERILOG, &["-g2005", "-Wall", "-o", "all.vvp"]), "");
    assert_eq!(run(Tool::VERILATOR, &["--lint-only", "-Wno-MULTITOP"]), "");
    run(Tool::YOSYS, &["-q", "-p", "hierarchy -check; proc; check -assert"]);
}

#[test]
fn a_name_must_be_an_identifier() {
    for name in ["", "9lives", "a-b", "a b", "a$b", "é", "x;\nmodule y"] {
        assert!(
            matches!(Cores::new(Design::new(Preset::Skew.coder(), 8).unwrap(), name), Err(Error::Name(_))),
            "{name:?}"
        );
    }
}

#[test]
fn memories_become_block_ram_on_the_ecp5() {
    for role in Role::BOTH {
        let report = measure(Preset::SkewSmall, role, Target::Ecp5).unwrap();
        assert_eq!((report.brams, report.dsps, report.harness), (5, 0, false), "{report:?}");
        assert!((800..=1200).contains(&report.luts) && report.fmax_mhz.is_some(), "{report:?}");
        assert!(report.critical_path.iter().any(|signal| signal.contains('.')), "{report:?}");
    }
}

#[test]
fn the_harness_lets_nothing_be_optimised_away() {
    let [pins, harness] = [Target::Ice40Hx8k, Target::Ice40Up5k]
        .map(|target| measure(Preset::SkewSmall, Role::Decoder, target).unwrap());
    assert_eq!((pins.harness, harness.harness, pins.brams), (false, true, harness.brams));
    assert!(harness.ffs > pins.ffs, "{pins:?} {harness:?}");
}

#[test]
fn xilinx_gives_the_area_alone() {
    let report = measure(Preset::Paper, Role::Encoder, Target::Xilinx7).unwrap();
    assert!(
        report.fmax_mhz.is_none() && report.luts > 200 && report.brams > 0 && report.dsps == 0,
        "{report:?}"
    );
}

#[test]
fn a_core_that_does_not_fit_says_what_it_lacks() {
    let message = measure(Preset::Skew, Role::Encoder, Target::Ice40Up5k).unwrap_err().to_string();
    assert!(
        message.contains("does not fit the ice40-up5k") && message.contains("ICESTORM_RAM of 30"),
        "{message}"
    );
}
