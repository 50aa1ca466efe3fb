//! The golden vectors with their own bench and Makefile, and `check_vcd` on the dumps that those give.

use std::fs;
use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use skewbit_hdl::Role;
use skewbit_model::Preset;
use skewbit_model::patterns::Pattern;
use skewbit_testbench::vectors::{corner_cases, write_kit};
use skewbit_testbench::{Bench, ScopeReport, Simulator, check_vcd};
use tempfile::TempDir;

use crate::{cores, stalled};

fn kit(preset: Preset, images: usize) -> TempDir {
    let (folder, cores) = (tempfile::tempdir().unwrap(), cores(preset));
    let mut create = |name: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap())?;
        Ok(Box::new(fs::File::create(path)?) as _)
    };
    write_kit(&cores, &corner_cases(cores.design()).unwrap()[..images], true, &mut create).unwrap();
    folder
}

fn make(folder: &Path, arguments: &[&str]) -> (bool, String) {
    let output =
        Command::new("make").arg("-sC").arg(folder).args(arguments).output().expect("make is installed");
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
}

fn check(preset: Preset, vcd: &str) -> Vec<ScopeReport> {
    check_vcd(vcd.as_bytes(), &cores(preset), None).unwrap()
}

#[test]
fn the_kit_passes_dumps_and_fails_in_both_simulators() {
    let runs = [
        (Preset::Paper, "icarus"),
        (Preset::Transition, "icarus"),
        (Preset::Skew, "verilator"),
        (Preset::Transition, "verilator"),
    ];
    for (preset, simulator) in runs {
        let kit = kit(preset, 6);
        let (passed, log) = make(kit.path(), &[simulator, "STALL=30", "SEED=5", "VCD=dump.vcd"]);
        assert!(passed && log.lines().any(|line| line == "PASS"), "{preset} in {simulator}: {log}");
        let reports = check(preset, &fs::read_to_string(kit.path().join("dump.vcd")).unwrap());
        let found: Vec<_> = reports
            .iter()
            .map(|report| (&*report.core, report.images, report.unfinished, &report.failure))
            .collect();
        assert_eq!(
            found,
            [("decoder", 6, false, &None), ("encoder", 6, false, &None)],
            "{preset} in {simulator}"
        );

        let file = kit.path().join("vectors/004-noise-31x5/decoder_out.hex");
        let mut beats: Vec<_> = fs::read_to_string(&file).unwrap().lines().map(String::from).collect();
        let digit = if beats[2].pop() == Some('0') { '1' } else { '0' };
        beats[2].push(digit);
        fs::write(file, beats.join("\n")).unwrap();
        let (passed, log) = make(kit.path(), &[simulator]);
        assert!(
            !passed && log.contains("FAIL: decoder, 004-noise-31x5, beat 2") && !log.contains("PASS"),
            "{log}"
        );
    }
}

#[test]
fn the_same_images_give_the_same_bytes_and_the_manifest_says_which() {
    let kits = [kit(Preset::Paper, 19), kit(Preset::Paper, 19)];
    let manifests = kits.each_ref().map(|kit| fs::read_to_string(kit.path().join("manifest.json")).unwrap());
    assert_eq!(manifests[0], manifests[1]);
    let manifest: serde_json::Value = serde_json::from_str(&manifests[0]).unwrap();
    let files = manifest["files"].as_object().unwrap();
    let sums = Command::new("sha256sum").args(files.keys()).current_dir(&kits[0]).output().unwrap().stdout;
    let listed: String =
        files.iter().map(|(name, file)| format!("{}  {name}\n", file["sha256"].as_str().unwrap())).collect();
    assert_eq!(String::from_utf8(sums).unwrap(), listed);
    let trace = fs::read_to_string(kits[0].path().join("vectors/001-noise-7x5/trace.csv")).unwrap();
    assert_eq!((trace.lines().next(), trace.lines().count()), (Some("x,y,blocks,context,m,Q,A,bit"), 36));
}

fn own_dump() -> String {
    let (mut vcd, image) = (Vec::new(), Pattern::Noise.draw(70, 3, 1).unwrap());
    let mut run = stalled(0.5, 1);
    run.vcd = Some(&mut vcd);
    Bench::new(&cores(Preset::Transition), Role::Decoder, Simulator::Native)
        .unwrap()
        .image(&image, run)
        .unwrap();
    String::from_utf8(vcd).unwrap()
}

/// Rewrites the nth change of a vector.
fn rewrite(vcd: &str, signal: &str, nth: usize, change: impl Fn(&str) -> String) -> String {
    let code =
        vcd.lines().find(|line| line.contains(&format!(" {signal} "))).unwrap().split(' ').nth(3).unwrap();
    let line = vcd
        .lines()
        .filter(|line| line.starts_with('b') && line.ends_with(&format!(" {code}")))
        .nth_back(nth)
        .unwrap();
    vcd.replacen(line, &change(line), 1)
}

#[test]
fn a_dump_with_a_wrong_or_unknown_beat_fails() {
    let vcd = own_dump();
    let verdict = |vcd: &str| check(Preset::Transition, vcd).remove(0);
    assert_eq!((verdict(&vcd).images, verdict(&vcd).failure), (1, None));
    let wrong =
        verdict(&rewrite(&vcd, "m_axis_tdata", 3, |line| line.replacen("b1", "b0", 1))).failure.unwrap();
    assert!(wrong.stage == "output" && wrong.pixel.is_some(), "{wrong}");
    for digit in ["b1x", "bz"] {
        let unknown =
            verdict(&rewrite(&vcd, "m_axis_tdata", 3, |line| line.replacen("b1", digit, 1))).failure.unwrap();
        assert_eq!((&*unknown.expected, &*unknown.actual), ("a known m_axis_tdata", "X or Z"));
    }
    assert!(verdict(&vcd[..vcd.find("#500\n").unwrap()]).unfinished);
}

/// Declarations and changes in other tools' dialects, none of which concerns a core.
const OTHER_DIALECTS: &[(&str, &str)] = &[
    ("$var reg 8 q1 mem [2][7:0] $end $var reg 8 q2 n [7 : 0] $end", "b1 q1 B1 q2"),
    ("$attrbegin misc 03 bench.vhd 1 $end $attrend $end $timezero -5 $end", "$comment 1! #3 $end"),
    ("$scope module $end $upscope $end $scope vhdl_record \\a b\\ $end $upscope $end", "$vcdclose #9 $end"),
    ("$var wire 1 signal_000123456 v $end $var wire 4 $end w $end", "0signal_000123456 b1 $end"),
    (
        "$var realtime 64 q1 t $end $var string 0 q2 s $end $var event 0 q3 e $end",
        "r1.5e-9 q1 s q2 sb1 q2 b q3",
    ),
    ("$var reg 1 q1 sda $end $var bit 4 q2 spare[-1:-4] $end", "Hq1 -q1 h q1 bUWLH q2"),
    ("$var parameter 32 q1 ERROR $end $var parameter 32 q2 CFG_WIDTH $end", "b11 q1 b101 q2"),
    ("$comment $var ends here$end", "$dumpall $end"),
];

#[test]
fn a_dump_may_have_anything_beside_its_core() {
    let vcd = own_dump();
    let same = |changed: &[u8], what: &str| {
        let reports = check_vcd(changed, &cores(Preset::Transition), None).unwrap();
        let found: Vec<_> =
            reports.iter().map(|report| (report.images, report.unfinished, &report.failure)).collect();
        assert_eq!(found, [(1, false, &None)], "{what}");
    };
    for (declarations, changes) in OTHER_DIALECTS {
        let changed = vcd.replace("$upscope", &format!("{declarations} $upscope"));
        same(changed.replace("\n1!\n", &format!("\n{changes}\n1!\n")).as_bytes(), declarations);
    }
    same(vcd.replace("_axis_t", "_AXIS_T").replace(" clk ", " CLK ").as_bytes(), "names in upper case");
    same(
        vcd.replace(" m_axis_tdata ", " \\m_axis_tdata [32 : 1] ").as_bytes(),
        "an escaped name with a range",
    );
    same(vcd.replace('\n', "\r\n").trim_end().as_bytes(), "CR LF, and none at the end");
    same(vcd.replace("5\n1!", "5.25\nH!").as_bytes(), "fractional times, and a weak clock");
    same(&[b"\xef\xbb\xbf$date 3 M\xe4rz $end\n", vcd.as_bytes()].concat(), "a byte order mark and Latin-1");
    same(format!("VCD info: dumpfile opened\n{vcd}b10").as_bytes(), "a banner, and an end in mid-value");

    let garbled = rewrite(&vcd, "m_axis_tdata", 3, |line| line.replacen("b1", "b7", 1));
    let message = check_vcd(garbled.as_bytes(), &cores(Preset::Transition), None).unwrap_err().to_string();
    assert!(message.contains("m_axis_tdata") && message.contains("no logic value"), "{message}");
}

#[test]
fn a_bus_may_be_dumped_bit_by_bit() {
    let vcd = own_dump();
    let declaration = vcd.lines().find(|line| line.contains(" m_axis_tdata ")).unwrap();
    let code = format!(" {}", declaration.split(' ').nth(3).unwrap());
    let split = |line: &str| match line.strip_prefix('b').and_then(|rest| rest.strip_suffix(&code)) {
        Some(digits) => format!("{digits:0>32}")
            .chars()
            .zip((0..32).rev())
            .map(|(digit, bit)| format!("{digit}q{bit}\n"))
            .collect(),
        None if line == declaration => {
            (0..32).map(|bit| format!("$var wire 1 q{bit} m_axis_tdata [{bit}] $end\n")).collect()
        }
        None => format!("{line}\n"),
    };
    let report = check(Preset::Transition, &vcd.lines().map(split).collect::<String>()).remove(0);
    assert_eq!((report.images, report.failure), (1, None));
}

#[test]
fn a_wrong_scope_or_preset_is_explained() {
    let message =
        |preset, scope| check_vcd(own_dump().as_bytes(), &cores(preset), scope).unwrap_err().to_string();
    assert!(message(Preset::Transition, Some("dut")).contains("there are: skewbit_decoder"));
    assert!(message(Preset::Skew, None).contains("s_axis_tdata has 64 bits, but 8"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_dump_never_shows_more_images(edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..6)) {
        let mut vcd = own_dump().into_bytes();
        for (at, byte) in edits {
            *at.get_mut(&mut vcd) = byte;
        }
        let reports = check_vcd(vcd.as_slice(), &cores(Preset::Transition), None).unwrap_or_default();
        prop_assert!(reports.iter().all(|report| report.images <= 1));
    }
}
