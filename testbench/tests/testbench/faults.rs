//! The checks can fail: faults are planted in the emitted Verilog, and each must be caught.

use skewbit_hdl::Role::{self, Decoder, Encoder};
use skewbit_model::Preset::{self, Paper, SkewSmall, Transition};
use skewbit_model::patterns::Pattern;
use skewbit_testbench::regress::{self, Case, Plan};
use skewbit_testbench::{Bench, Simulator};

use crate::{cores, stalled};

/// Replaces what one register is given, or one wire is assigned. `@` in `faulty` is the old expression.
fn plant(verilog: &str, signal: &str, faulty: &str) -> String {
    let starts = [format!("        {signal} <= "), format!("    assign {signal} = ")];
    let start = starts.iter().find_map(|start| Some(verilog.find(start)? + start.len()));
    let start = start.unwrap_or_else(|| panic!("the core has no {signal}"));
    let end = start + verilog[start..].find(';').unwrap();
    format!(
        "{}{}{}",
        &verilog[..start],
        faulty.replace('@', &format!("({})", &verilog[start..end])),
        &verilog[end..]
    )
}

/// A core, the signal and its fault, and the stage that must be blamed.
const FAULTS: &[(Preset, Role, &str, &str, &str)] = &[
    (SkewSmall, Encoder, "engine_contexts_window_rows_1_left", "8'h0", "context"),
    (SkewSmall, Encoder, "engine_history", "@ | {8{engine_contexts_result_row_end}}", "context"),
    (SkewSmall, Encoder, "engine_memories_0_matches_1", "@ & 4'he", "estimator"),
    (SkewSmall, Encoder, "engine_memories_0_far", "engine_memories_0_written", "estimator"),
    (SkewSmall, Encoder, "engine_filler_result_valid", "@ & ~&engine_filler_counter[9:0]", "estimator"),
    (SkewSmall, Encoder, "engine_interval_limit", "16'h7fff", "interval"),
    (SkewSmall, Encoder, "engine_guard_reaches", "1'b0", "output"),
    (SkewSmall, Encoder, "engine_code_had_fraction", "1'b0", "output"),
    (SkewSmall, Encoder, "outlet_spare_valid", "1'b0", "output"),
    (SkewSmall, Encoder, "outlet_valid", "@ & (m_axis_tready | ~outlet_valid)", "protocol"),
    (SkewSmall, Decoder, "engine_memories_0_written_valid", "1'b0", "estimator"),
    (SkewSmall, Decoder, "engine_assemble_partial", "@ & 8'hfb", "output"),
    (
        SkewSmall,
        Decoder,
        "engine_contexts_window_waiting",
        "@ | engine_contexts_window_waiting & session_run",
        "protocol",
    ),
    (Paper, Decoder, "engine_damaged", "session_run", "output"),
    (Paper, Encoder, "engine_guard_holding", "engine_guard_holding | engine_queue_valid", "protocol"),
    (Transition, Encoder, "engine_rank_stages_9_state_term", "@ ^ 32'h1", "rank"),
    (Transition, Encoder, "engine_pack_final_keep", "16'hffff", "output"),
    (Transition, Decoder, "engine_mask", "32'hffff0000", "output"),
];

#[test]
fn every_planted_fault_is_caught_in_its_stage() {
    let kinds =
        [(Pattern::Noise, 61, 40), (Pattern::Tiles, 170, 12), (Pattern::Black, 9, 3), (Pattern::Noise, 7, 2)];
    let more = (1..7).map(|width| (Pattern::Noise, width, 3));
    let images: Vec<_> = kinds
        .into_iter()
        .chain(more)
        .map(|(pattern, width, height)| pattern.draw(width, height, 1).unwrap())
        .collect();
    let run = |preset, role, verilog: &str| {
        let bench = Bench::of_verilog(&cores(preset), role, Simulator::Icarus, verilog, true).unwrap();
        bench.images(&images, stalled(0.8, 1)).unwrap().failure
    };
    let mut wrong = Vec::new();
    for same_core in FAULTS.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (preset, role, ..) = same_core[0];
        let verilog = cores(preset).verilog(role).unwrap();
        assert_eq!(run(preset, role, &verilog), None, "{preset} {role} without a fault");
        for (_, _, signal, faulty, stage) in same_core {
            let failure = run(preset, role, &plant(&verilog, signal, faulty));
            let placed = failure.as_ref().is_some_and(|f| {
                f.stage == *stage && (f.pixel.is_some() || ["output", "protocol"].contains(stage))
            });
            wrong.extend((!placed).then(|| format!("{signal}: {failure:?}")));
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn a_failing_case_is_shrunk_saved_and_reported() {
    // Case 2 runs on the skew-small encoder.
    let mut plan = Plan::default();
    (plan.cases, plan.shard) = (24, (3, 24));
    let build = |cores: &skewbit_synth::Cores, role| {
        Bench::of_verilog(
            cores,
            role,
            Simulator::Icarus,
            &plant(&cores.verilog(role)?, "engine_interval_limit", "16'h7fff"),
            true,
        )
    };
    let summary = regress::run_with(&plan, &build, &|| ()).unwrap();
    assert!(!summary.passed() && summary.junit().unwrap().contains("<failure message=\"cycle "));
    let shrunk = summary.results[0].shrunk.as_ref().unwrap();
    let saved: serde_json::Value = serde_json::from_str(&shrunk.case.to_json()).unwrap();
    let [image] = saved["images"].as_array().unwrap().as_slice() else { panic!("{saved}") };
    assert!(image["width"].as_u64().unwrap() * image["height"].as_u64().unwrap() <= 4, "{saved}");
    assert!(String::from_utf8_lossy(&shrunk.vcd).contains("probe_mantissa"));
    let case = Case::from_json(&shrunk.case.to_json()).unwrap();
    assert_eq!(regress::replay(&case, Simulator::Native).unwrap(), None, "the real core passes it");
}
