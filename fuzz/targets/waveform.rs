//! Waveforms in VCD, FST and gzip, of bare cores or of wrapped ones.
#![no_main]

use std::io::BufRead;

use skewbit_hdl::Side::{Memory, Stream, Video};
use skewbit_hdl::{Design, Wrappers};
use skewbit_model::Preset;
use skewbit_synth::Cores;
use skewbit_testbench::{DumpOptions, dump_checker};
use tempfile::NamedTempFile;

/// What follows this mark in an input is the `.hier` file of a simulator that was killed.
const MARK: &[u8] = b"<hier>";

type Check = Box<dyn Fn(&mut dyn BufRead)>;

fn check(preset: Preset, wrappers: Wrappers, options: DumpOptions) -> Check {
    let cores = Cores::new(Design::with_wrappers(preset.coder(), 64, wrappers).unwrap(), "fuzz").unwrap();
    let check = dump_checker(Box::leak(cores.into()), Box::leak(options.into())).unwrap();
    Box::new(move |source| drop(check(source)))
}

fn bare() -> Vec<Check> {
    let (mut killed, mut renamed) = (DumpOptions::default(), DumpOptions::default());
    killed.fst_hierarchy = Some(HIERARCHY.with(|file| file.path().into()));
    renamed.ports =
        [("clk", "aclk"), ("rst", "!reset_n")].map(|(port, name)| (port.into(), name.into())).into();
    [(Preset::Transition, killed), (Preset::Transition, renamed), (Preset::Paper, DumpOptions::default())]
        .map(|(preset, options)| check(preset, Wrappers::default(), options))
        .into()
}

/// The cores whose waveforms `seed.sh` writes.
fn wrapped() -> Vec<Check> {
    let with = |pixels, payload, change: fn(&mut Wrappers)| {
        let mut wrappers = Wrappers::default();
        (wrappers.pixels, wrappers.payload) = (pixels, payload);
        change(&mut wrappers);
        check(Preset::G4, wrappers, DumpOptions::default())
    };
    vec![
        with(Video, Stream, |own| (own.pixels_per_beat, own.pixel_clock) = (8, true)),
        with(Stream, Stream, |own| own.engines = 2),
        with(Video, Memory, |own| own.pixels_per_beat = 8),
        with(Memory, Memory, |own| own.descriptors = true),
    ]
}

thread_local! {
    static HIERARCHY: NamedTempFile = NamedTempFile::new().unwrap();
    static CHECKS: Vec<Check> =
        if std::env::var("SKEWBIT_FUZZ").is_ok_and(|run| run == "wrapped") { wrapped() } else { bare() };
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let end = data.windows(MARK.len()).position(|bytes| bytes == MARK).unwrap_or(data.len());
    let hierarchy = data.get(end + MARK.len()..).unwrap_or_default();
    HIERARCHY.with(|file| std::fs::write(file, hierarchy).unwrap());
    CHECKS.with(|checks| checks.iter().for_each(|check| check(&mut &data[..end])));
});
