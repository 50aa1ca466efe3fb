//! The cores against the model, in one binary so that it links once.

mod faults;
mod figures;
mod kit;
mod presets;
mod proofs;

use skewbit_hdl::Design;
use skewbit_model::Preset;
use skewbit_synth::Cores;
use skewbit_testbench::{Run, Stalls};

fn cores(preset: Preset) -> Cores {
    Cores::new(Design::new(preset.coder(), Design::DEFAULT_MAX_WIDTH).unwrap(), "skewbit").unwrap()
}

fn stalled<'a>(chance: f64, seed: u64) -> Run<'a> {
    let mut run = Run::default();
    run.stalls = Stalls::even(chance, seed);
    run
}
