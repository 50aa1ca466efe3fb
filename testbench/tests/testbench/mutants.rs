//! How good the regression is: Yosys's `mutate` chooses faults, and each must be caught or shown to do no harm.

mod netlist;

use rayon::prelude::*;
use skewbit_hdl::Role::{self, Decoder, Encoder};
use skewbit_hdl::Side::{Memory, Stream, Video};
use skewbit_hdl::{Design, Wrappers};
use skewbit_model::{Coder, Preset};
use skewbit_synth::Cores;

use netlist::{Mutants, source};

fn subjects() -> Vec<(String, Cores, Role)> {
    let cores = |coder, wrappers| {
        let design = Design::new(coder, Design::DEFAULT_MAX_WIDTH).unwrap().wrapped(wrappers).unwrap();
        Cores::new(design, Cores::DEFAULT_NAME).unwrap()
    };
    let presets = [Preset::Skew, Preset::SkewMix, Preset::Transition, Preset::G4, Preset::Jbig2];
    let lanes = ("4 lanes", Coder::from_toml("coder = 'lanes'\nlanes = 4").unwrap());
    let mut subjects = Vec::new();
    for (name, coder) in presets.map(|preset| (preset.name(), preset.coder())).into_iter().chain([lanes]) {
        let cores = cores(coder, Wrappers::default());
        subjects.extend(
            cores.design().roles().iter().map(|&role| (format!("{name} {role}"), cores.clone(), role)),
        );
    }
    let wrapped = [
        (Encoder, Video, Stream, None),
        (Encoder, Video, Memory, Some(0.5)),
        (Encoder, Memory, Memory, None),
        (Decoder, Video, Memory, Some(0.5)),
        (Decoder, Memory, Stream, None),
    ];
    for (role, pixels, payload, rate) in wrapped {
        let mut wrappers = Wrappers::default();
        (wrappers.pixels, wrappers.payload) = (pixels, payload);
        wrappers.pixels_per_beat = if pixels == Video { 4 } else { 1 };
        *(if role == Encoder { &mut wrappers.source_rate } else { &mut wrappers.sink_rate }) = rate;
        let (from, to) = wrappers.sides(role);
        subjects.push((format!("{role} {from} to {to}"), cores(Preset::G4.coder(), wrappers), role));
    }
    subjects
}

#[test]
#[ignore = "takes minutes; scripts/test --ignored"]
fn explore() {
    let var = |name: &str| std::env::var(name).unwrap_or_default();
    subjects().into_par_iter().with_max_len(1).for_each(|(name, cores, role)| {
        if !var("ONLY").split(',').any(|only| name.contains(only)) {
            return;
        }
        let start = std::time::Instant::now();
        let mutants = Mutants::new(&name, &cores, role, 20);
        println!("{name}: built in {:?}", start.elapsed());
        let most: u64 = var("CASES").parse().unwrap();
        let mut sound = Vec::new();
        for (number, fault) in (1..).zip(&mutants.faults) {
            if source("survivors.txt").contains(&format!("{name} {number};")) {
                continue;
            }
            let start = std::time::Instant::now();
            let (mut differs, mut verdict) = (None, "SURVIVES".to_string());
            for case in 0..most {
                if case == 25 && differs.is_none() && mutants.is_harmless(number) {
                    verdict = "proved".into();
                    break;
                }
                if sound.len() as u64 == case {
                    let outcome = mutants.run(0, case);
                    assert_eq!(outcome.failure, None, "{name} {case}");
                    sound.push((outcome.cycles, outcome.fingerprint));
                }
                let outcome = mutants.run(number, case);
                if outcome.failure.is_some() {
                    verdict = format!("caught {case}");
                    break;
                }
                if differs.is_none() && (outcome.cycles, outcome.fingerprint) != sound[case as usize] {
                    differs = Some((case, outcome.cycles, sound[case as usize].0));
                }
            }
            println!("{name} {number}; {verdict} {differs:?} {:.1?} {fault}", start.elapsed());
        }
    });
}
