//! The JBIG2 coder.

use skewbit_model::jbig2::table::STATES;
use skewbit_model::patterns::Pattern;
use skewbit_model::{Coder, Error, Payload, Preset, jbig2, trace};

#[test]
fn every_template_round_trips_with_moved_pixels() {
    let image = Pattern::Noise.draw(150, 140, 1).unwrap();
    for template in 0..4 {
        let config = jbig2::Config::new(template).unwrap();
        let pixels = &[(-128, -128), (127, -1), (-9, 0), (0, -1)][..config.adaptive_pixels().len()];
        let coder = Coder::Jbig2(config.with_adaptive_pixels(pixels).unwrap());
        assert_eq!(Coder::from_toml(&coder.to_toml()).unwrap(), coder);
        let payload = coder.encode(&image).unwrap();
        assert_eq!(trace::encode(&coder, &image, None, &mut |_| ()).unwrap(), payload.bytes);
        assert_eq!(coder.decode(&payload, 150, 140).unwrap(), image);
    }
}

#[test]
fn a_payload_without_its_whole_marker_is_cut_short() {
    let coder = Preset::Jbig2.coder();
    for seed in 0..50 {
        let bytes = coder.encode(&Pattern::Noise.draw(20, 9, seed).unwrap()).unwrap().bytes;
        assert!(bytes.ends_with(&[0xff, 0xac]));
        for length in 0..bytes.len() {
            let payload = Payload { bytes: bytes[..length].to_vec(), table: None };
            assert!(matches!(coder.decode(&payload, 20, 9), Err(Error::CutShort)), "{seed}, {length}");
        }
    }
}

/// The bound on a payload's size rests on this.
#[test]
fn no_path_through_the_states_averages_more_than_six_shifts() {
    // The most that any path from each state shifts beyond six a decision. Exchanged parts may shift twice.
    let mut excess = [0_i32; 47];
    for _ in 0..1000 {
        excess = STATES.map(|state| {
            let lps = state.qe.leading_zeros().max(2) as i32 + excess[usize::from(state.after_lps)];
            (lps.max(1 + excess[usize::from(state.after_mps)]) - 6).max(0)
        });
    }
    assert_eq!(excess[0], 0);
}
