//! Waveforms: VCD, FST and gzip.
#![no_main]

use skewbit_hdl::Design;
use skewbit_model::Preset;
use skewbit_synth::Cores;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for preset in [Preset::Paper, Preset::Transition] {
        let cores = Cores::new(Design::new(preset.coder(), 64).unwrap(), "fuzz").unwrap();
        let _ = skewbit_testbench::check_vcd(data, &cores, None);
    }
});
