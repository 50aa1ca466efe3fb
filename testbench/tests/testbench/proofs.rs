//! SymbiYosys proofs, on single blocks as the Verilog writer emits them. The properties are in `../proofs`.

use std::fs;

use rust_hdl::core::prelude::Block;
use skewbit_hdl::U;
use skewbit_hdl::blocks::*;
use skewbit_synth::tool::Tool;
use skewbit_synth::verilog::{Direction, Port, emit};

/// A block as a module. Each signal is given as `path:width`, or `path` for one bit, and becomes the port
/// `io_path`. An output may be any inner signal.
fn module(block: impl Block, name: &str, inputs: &str, outputs: &str) -> String {
    let ports = |list: &str, direction| -> Vec<_> {
        let port = |word: &str| {
            let (path, width) = word.split_once(':').unwrap_or((word, "1"));
            Port {
                name: format!("io_{}", path.replace('.', "_")),
                path: path.into(),
                width: width.parse().unwrap(),
                direction,
            }
        };
        list.split(' ').map(port).collect()
    };
    let clock = Port { name: "clk".into(), path: "clock".into(), width: 1, direction: Direction::Input };
    emit(
        &block,
        name,
        &[vec![clock], ports(inputs, Direction::Input), ports(outputs, Direction::Output)].concat(),
    )
    .unwrap()
    .text
}

/// `prove` is by induction, and so unbounded; `bmc` covers `depth` clocks from reset.
fn holds(blocks: &str, properties: &str, (mode, depth): (&str, usize), bits: usize) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let script =
        include_str!("../proofs/proof.sby").replace("@MODE@", mode).replace("@DEPTH@", &depth.to_string());
    // One hard query is far quicker when z3 need not keep its work for a next one.
    let script = script.replace("@ONCE@", if bits > 0 { "-- --noincr" } else { "" });
    let script =
        script.replace("@SKIP@", &if bits > 0 { format!("skip {}", depth - 1) } else { String::new() });
    for (name, text) in [
        ("blocks.v", blocks),
        ("properties.sv", properties),
        ("proof.sby", &script.replace("@BITS@", &bits.to_string())),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let helpers = [("--yosys", Tool::YOSYS), ("--smtbmc", Tool::SMTBMC), ("--witness", Tool::WITNESS)];
    let mut arguments: Vec<_> =
        helpers.iter().map(|(flag, tool)| format!("{flag}={}", tool.find().unwrap().display())).collect();
    arguments.push("proof.sby".into());
    Tool::SBY.find().unwrap();
    match Tool::SBY.run(folder.path(), "sby.log", &arguments) {
        Ok(log) if log.contains("DONE (PASS") => Ok(()),
        _ => Err(fs::read_to_string(folder.path().join("sby.log")).unwrap()),
    }
}

fn prove(blocks: &str, properties: &str, method: (&str, usize)) {
    holds(blocks, properties, method, 0).unwrap_or_else(|log| panic!("{log}"));
}

fn skid() -> String {
    let inputs = "reset close in_valid in_data:8 out_ready";
    module(Skid::<U<8>>::default(), "skid", inputs, "in_ready out_valid out_data:8 spare_valid.q spare.q:8")
}

fn encoding_interval() -> String {
    let outputs = "mantissa:16 step.adds step.add:17 step.shift:4 step.flush";
    module(EncodingInterval::new(), "encoding_interval", "idle valid skew:4 lps last", outputs)
}

#[test]
fn the_skid_buffer_keeps_every_beat() {
    prove(&skid(), include_str!("../proofs/skid.sv"), ("prove", 3));
}

#[test]
fn a_skid_buffer_that_alters_a_beat_is_disproved() {
    let faulty = skid().replace("? core_spare : io_in_data", "? io_in_data : io_in_data");
    assert!(
        holds(&faulty, include_str!("../proofs/skid.sv"), ("prove", 6), 0)
            .unwrap_err()
            .contains("DONE (FAIL")
    );
}

#[test]
fn the_queue_keeps_every_word() {
    let fifo =
        module(Fifo::<1>::new(1), "fifo", "reset in_valid in_data out_ready", "room out_valid out_data");
    prove(&fifo, include_str!("../proofs/fifo.sv"), ("bmc", 16));
}

#[test]
fn the_interval_stays_normalised() {
    let decoding = module(
        DecodingInterval::new(),
        "decoding_interval",
        "idle decide skew:4 bits:7 careful pay carry",
        "mantissa:16",
    );
    prove(&(encoding_interval() + &decoding), include_str!("../proofs/normalised.sv"), ("prove", 4));
}

#[test]
fn a_digit_brings_at_most_one_carry() {
    let (inputs, outputs) = (
        "idle step.adds step.add:17 step.shift:4 step.flush",
        "whole_bits.q:3 leaving.q:2 code:25 wide_sum:26",
    );
    let writer = module(CodeWriter::default(), "code_writer", inputs, outputs);
    prove(&(encoding_interval() + &writer), include_str!("../proofs/code.sv"), ("prove", 9));
}

#[test]
fn a_carry_never_passes_the_guard() {
    let outputs = "phase.q:3 rest.q:16 addend.q:16 held.q:8 ones.q rest_bits.q:4 ending.q";
    let stuffer = module(Stuffer::default(), "stuffer", "idle in_valid entry:19 out_ready", outputs);
    prove(&stuffer, include_str!("../proofs/guard.sv"), ("prove", 4));
}

/// The pipelines have no loop and their registers start with any values, so one look at the output after
/// their latency covers every clock of every run.
fn prove_rank<const N: usize>() {
    let (word, pair) = (format!("choice.word:{N}"), format!("ranked.transitions:7 ranked.rank:{N}"));
    let blocks =
        module(Rank::<N>::new(), "rank", &word, &pair) + &module(Unrank::<N>::new(), "unrank", &pair, &word);
    holds(&blocks, include_str!("../proofs/rank.sv"), ("bmc", 3 * N + 2), N)
        .unwrap_or_else(|log| panic!("{log}"));
}

#[test]
fn unrank_undoes_rank_for_8_bits() {
    prove_rank::<8>();
}

#[test]
fn unrank_undoes_rank_for_16_bits() {
    prove_rank::<16>();
}
