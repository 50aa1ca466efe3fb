//! How good the regression is: Yosys's `mutate` chooses faults, and each must be caught or shown to do no harm.

mod netlist;

use std::time::Instant;

use rayon::prelude::*;
use skewbit_hdl::Role::{self, Decoder, Encoder};
use skewbit_hdl::Side::{Memory, Stream, Video};
use skewbit_hdl::{Design, Wrappers};
use skewbit_model::{Coder, Preset};
use skewbit_synth::Cores;

use crate::figures::keeps_its_speed;
use crate::wrappers::sides;
use netlist::{Mutants, source};

const FAULTS_PER_CORE: usize = 12;
/// A fault meets the first cases before a quick proof, and more before a slow one. One that is argued for stops there.
const CASES: [u64; 3] = [20, 100, 300];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    /// The regression's case with this number fails.
    Caught(u64),
    /// The test of the CCITT pages and their clocks fails, or that of JBIG-KIT's streams.
    Tested,
    Proved,
    /// `survivors.txt` accounts for it.
    Argued,
    Unexplained,
}

type Subject = (String, Cores, Role);

/// A preset of each family, but with 4 lanes for 16, and wrappers around G4 that have every block among them.
fn subjects() -> Vec<Subject> {
    let cores = |coder, wrappers| {
        let design = Design::with_wrappers(coder, Design::DEFAULT_MAX_WIDTH, wrappers).unwrap();
        Cores::new(design, Cores::DEFAULT_NAME).unwrap()
    };
    let presets = [
        Preset::Skew,
        Preset::SkewMix,
        Preset::Transition,
        Preset::TransitionContext,
        Preset::G4,
        Preset::Jbig,
        Preset::Jbig2,
    ];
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
        let mut wrappers = sides(pixels, payload);
        wrappers.pixels_per_beat = if pixels == Video { 4 } else { 1 };
        *(if role == Encoder { &mut wrappers.source_rate } else { &mut wrappers.sink_rate }) = rate;
        let (from, to) = wrappers.sides(role);
        subjects.push((format!("{role} {from} to {to}"), cores(Preset::G4.coder(), wrappers), role));
    }
    let mut add = |name: &str, roles: &[Role], mut wrappers: Wrappers, change: fn(&mut Wrappers)| {
        change(&mut wrappers);
        let subject = |&role| (format!("{role} {name}"), cores(Preset::G4.coder(), wrappers), role);
        subjects.extend(roles.iter().map(subject));
    };
    add("with rings", &Role::BOTH, sides(Memory, Memory), |own| {
        (own.descriptors, own.address_bits) = (true, 64)
    });
    add("with two clocks", &Role::BOTH, sides(Video, Stream), |own| {
        (own.pixel_clock, own.adaptive_threshold) = (true, true)
    });
    add("of two tiles", &Role::BOTH, sides(Stream, Stream), |own| own.engines = 2);
    add("of two tiles in memory", &[Encoder], sides(Memory, Memory), |own| own.engines = 2);
    subjects
}

/// Plants a core's faults, and gives each one's name and verdict.
fn judge((name, cores, role): &Subject) -> (Mutants, Vec<(String, Verdict)>) {
    let (mutants, survivors) = (Mutants::new(name, cores, *role, FAULTS_PER_CORE), source("survivors.txt"));
    let fails = |fault, case| mutants.with(fault).case(1, case).unwrap().failure.is_some();
    let preset = Preset::of(cores.design().coder()).filter(|_| cores.design().wrappers().is_bare());
    let fails_a_test = |fault| {
        let (bench, reads_jbig) = (mutants.with(fault), (preset, *role) == (Some(Preset::Jbig), Decoder));
        (reads_jbig && crate::jbig::first_failure(bench).is_some())
            || preset.is_some_and(|preset| !keeps_its_speed(preset, *role, bench))
    };
    let verdict = |number, fault: &str| {
        let caught = |mut cases: std::ops::Range<u64>| {
            let case = cases.find(|&case| fails(number, case))?;
            assert!(!fails(0, case), "{name} fails case {case} with no fault");
            Some(Verdict::Caught(case))
        };
        let is_argued = survivors.lines().any(|line| line == fault);
        caught(0..CASES[0])
            .or_else(|| (!is_argued && mutants.is_the_same_logic(number)).then_some(Verdict::Proved))
            .or_else(|| caught(CASES[0]..CASES[1]))
            .or(is_argued.then_some(Verdict::Argued))
            .or_else(|| mutants.is_harmless(number).then_some(Verdict::Proved))
            .or_else(|| caught(CASES[1]..CASES[2]))
            .or_else(|| (fails_a_test(number) && !fails_a_test(0)).then_some(Verdict::Tested))
            .unwrap_or(Verdict::Unexplained)
    };
    let judged = (1..).zip(&mutants.faults).map(|(number, fault)| {
        let fault = format!("{name}: {fault}");
        let (start, verdict) = (Instant::now(), verdict(number, &fault));
        eprintln!("{verdict:?} in {:.0?}: {fault}", start.elapsed());
        (fault, verdict)
    });
    let judged = judged.collect();
    (mutants, judged)
}

#[test]
#[ignore = "needs more tools; scripts/test --more"]
fn generated_faults_in_one_core_are_caught_or_explained() {
    let (mutants, judged) = judge(&subjects().into_iter().find(|(name, ..)| name == "g4 encoder").unwrap());
    let others = judged.iter().filter(|(_, verdict)| *verdict == Verdict::Unexplained);
    assert_eq!(others.collect::<Vec<_>>(), [&judged[0]; 0]);
    // A prover that proved anything would explain every survivor.
    let caught = (1..).zip(&judged).filter(|(_, (_, verdict))| matches!(verdict, Verdict::Caught(_)));
    caught.take(3).for_each(|(number, (fault, _))| {
        assert!(!mutants.is_the_same_logic(number) && !mutants.is_harmless(number), "{fault}")
    });
}

/// Prints the score as a table. `SKEWBIT_MUTANTS` keeps the cores that have one of its texts in their names.
#[test]
#[ignore = "takes minutes; scripts/test --slow"]
fn slow_no_generated_fault_survives_unexplained() {
    let (only, survivors) = (std::env::var("SKEWBIT_MUTANTS").unwrap_or_default(), source("survivors.txt"));
    let mut subjects = subjects();
    subjects.retain(|(name, ..)| only.split(',').any(|text| name.contains(text)));
    assert!(!subjects.is_empty(), "no core's name has {only}");
    let all: Vec<_> = subjects.par_iter().with_max_len(1).map(|subject| judge(subject).1).collect();

    let mut wrong = Vec::new();
    println!("\n| core | caught by a case | by another test | proved harmless | argued | unexplained |");
    for ((name, ..), judged) in subjects.iter().zip(&all) {
        let faults = |kind| {
            judged.iter().filter(move |(_, verdict)| *verdict == kind).map(|(fault, _)| fault.as_str())
        };
        let [tested, proved, argued, unexplained] =
            [Verdict::Tested, Verdict::Proved, Verdict::Argued, Verdict::Unexplained]
                .map(|kind| faults(kind).count());
        let caught = judged.len() - tested - proved - argued - unexplained;
        println!("| {name} | {caught} | {tested} | {proved} | {argued} | {unexplained} |");
        let listed = survivors.lines().filter(|line| line.starts_with(&format!("{name}: ")));
        wrong.extend(listed.filter(|&line| faults(Verdict::Argued).all(|fault| fault != line)));
        wrong.extend(faults(Verdict::Unexplained));
    }
    assert_eq!(wrong, [""; 0], "these are unexplained, or are in survivors.txt and should not be");
}
