//! Lanes against docs/format.md, and what is said of their payloads.

use std::collections::HashMap;

use proptest::prelude::*;
use skewbit_model::patterns::Pattern;
use skewbit_model::skew::Model;
use skewbit_model::skew::estimator::{AFTER_FALL, AFTER_RISE, FALL, RISE};
use skewbit_model::skew::lanes::{Config, steer, unequal};
use skewbit_model::{Bitmap, Coder, Payload, Preset, trace};

use crate::round_trip::assert_decoders_agree;
use crate::strategies::{image, lanes_config, seeded};

fn wide() -> Config {
    let Coder::Lanes(config) = Preset::SkewWide.coder() else { panic!("skew-wide has no lanes") };
    config
}

/// A frame's turns, and each lane's record with its most significant byte first.
fn frames(config: &Config, mut payload: &[u8]) -> Vec<(u32, Vec<Vec<u8>>)> {
    let mut frames = Vec::new();
    while let Some(head) = payload.split_off(..4) {
        let mut record = |_| {
            let words = 1 + payload[0] as usize % config.frame_words() as usize;
            payload.split_off(..4 * words).unwrap().iter().rev().copied().collect()
        };
        let records = (0..config.lanes()).map(&mut record).collect();
        frames.push((u32::from_le_bytes(head.try_into().unwrap()) + 1, records));
    }
    frames
}

#[derive(Clone, Default)]
struct PageLane {
    /// m, the confidence and the level.
    states: HashMap<usize, (bool, usize, i32)>,
    dither: u16,
    a: u32,
    c: u32,
    frame: Option<usize>,
    bits_read: usize,
    debts: Vec<u32>,
}

/// A decoder written from the page. It goes row by row, where the reference goes turn by turn.
fn page_decode(config: &Config, payload: &[u8], width: i32, height: i32) -> Bitmap {
    let (n, frames) = (config.lanes() as i32, frames(config, payload));
    let frame_of_turn: Vec<_> =
        frames.iter().enumerate().flat_map(|(at, frame)| vec![at; frame.0 as usize]).collect();
    let period = ((width + 8 + 31) / 32).max(n + 2);
    let mut lanes = vec![PageLane { a: 1 << 16, debts: vec![0, 0], ..PageLane::default() }; n as usize];
    let mut pixels = vec![vec![false; width as usize]; height as usize];
    for (y, first) in (0..height).flat_map(|y| (0..width).step_by(32).map(move |x| (y, x))) {
        let (lane, frame) =
            (&mut lanes[(y % n) as usize], frame_of_turn[(y / n * period + y % n + first / 32) as usize]);
        let record = &frames[frame].1[(y % n) as usize];
        let shift = |lane: &mut PageLane| {
            let bit = record.get(lane.bits_read / 8).map_or(0, |byte| byte >> (7 - lane.bits_read % 8) & 1);
            (lane.c, lane.bits_read) = (2 * lane.c + u32::from(bit), lane.bits_read + 1);
        };
        if lane.frame.replace(frame) != Some(frame) {
            (lane.c, lane.bits_read) = (0, 0);
            (0..16).for_each(|_| shift(lane));
        }
        let (plain, before, end) =
            (lane.debts[lane.debts.len() - 2] >= 256, lane.bits_read, width.min(first + 32));
        for x in first..end {
            let black = |&(dx, dy): &(i8, i8)| {
                let (x, y) = (x + i32::from(dx), y + i32::from(dy));
                y >= 0 && (0..width).contains(&x) && pixels[y as usize][x as usize]
            };
            let taps = config.engine().template().taps().iter().enumerate();
            let context: usize = taps.map(|(bit, tap)| usize::from(black(tap)) << bit).sum();
            let start = match config.engine().model() {
                Model::Primed(table) => {
                    (table.entries()[context].mps, 6, 16 * table.entries()[context].skew.get() as i32 - 8)
                }
                _ => (context % 2 == 1, 0, 6),
            };
            let (m, confidence, level) = *lane.states.get(&context).unwrap_or(&start);
            let q = if plain { 1 } else { 1 + level / 16 };
            let share = lane.a.div_ceil(1 << q);
            let lps = lane.c < share;
            let shifts = if lps { q } else { i32::from(lane.a - share <= 1 << 15) };
            (lane.a, lane.c) = if lps { (share, lane.c) } else { (lane.a - share, lane.c - share) };
            lane.a <<= shifts;
            (0..shifts).for_each(|_| shift(lane));
            pixels[y as usize][x as usize] = m != lps;

            lane.dither = lane.dither.wrapping_add(0x9e37);
            let threshold = 16 * lane.dither.leading_zeros().min(15) as i32 + i32::from(lane.dither % 16);
            let (fallen, risen) = (level - i32::from(FALL[confidence]), level + i32::from(RISE[confidence]));
            let state = match lps {
                true if fallen < 0 => (!m, AFTER_FALL[confidence].into(), (-1 - fallen) / 2),
                true => (m, AFTER_FALL[confidence].into(), fallen),
                false if threshold >= level => (m, AFTER_RISE[confidence].into(), risen.min(239)),
                false => (m, confidence, level),
            };
            lane.states.insert(context, state);
        }
        let owed = lane.debts[lane.debts.len() - 1] + (lane.bits_read - before) as u32;
        lane.debts.push(owed.saturating_sub((end - first + 1) as u32));
    }
    assert!(lanes.iter().flat_map(|lane| &lane.debts).all(|&debt| debt <= 1149));
    Bitmap::from_fn(width as u32, height as u32, |x, y| pixels[y as usize][x as usize]).unwrap()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_decoder_written_from_the_page_gives_the_image(config in lanes_config(), image in image()) {
        let payload = Coder::Lanes(config.clone()).encode(&image).unwrap().bytes;
        prop_assert!(page_decode(&config, &payload, image.width() as i32, image.height() as i32) == image);
    }

    #[test]
    fn unequal_lanes_fill_frames_that_every_decoder_reads(config in lanes_config(), width in 20..1500_u32, seed: u64) {
        let height = 75 * config.frame_words() * config.lanes() / width;
        let (coder, image) = (Coder::Lanes(config.clone()), unequal(&config, width, height, seed));
        let mut payload = on_threads(3, || coder.encode(&image).unwrap());
        prop_assert!(payload.bytes == trace::encode(&coder, &image, None, &mut |_| ()).unwrap());
        prop_assert!(payload.bytes.len() as u64 <= coder.max_payload_bytes(width, height));
        prop_assert!(config.lanes() == 2 || frames(&config, &payload.bytes).len() > 1);
        prop_assert!(page_decode(&config, &payload.bytes, width as i32, height as i32) == image);
        for threads in [1, 3] {
            prop_assert!(on_threads(threads, || coder.decode(&payload, width, height).unwrap()) == image);
        }
        let place = (seed >> 8) as usize % payload.bytes.len();
        payload.bytes[place] ^= 1 << (seed % 8);
        on_threads(3, || assert_decoders_agree(&coder, &payload, width, height));
    }
}

/// The encoder works in batches of a megapixel.
#[test]
fn a_page_of_several_batches_has_the_references_bytes_on_any_threads() {
    let (coder, image) = (Preset::SkewWide.coder(), unequal(&wide(), 2001, 1203, 1));
    let bytes = trace::encode(&coder, &image, None, &mut |_| ()).unwrap();
    for threads in [1, 2, 5] {
        assert!(on_threads(threads, || coder.encode(&image).unwrap().bytes) == bytes, "{threads} threads");
        let payload = Payload { bytes: bytes.clone(), table: None };
        assert!(
            on_threads(threads, || coder.decode(&payload, 2001, 1203).unwrap()) == image,
            "{threads} threads"
        );
    }
}

#[test]
fn an_image_that_always_surprises_grows_by_less_than_eight_per_cent() {
    let coder = Preset::SkewWide.coder();
    assert!(coder.max_payload_bytes(1024, 1024) * 100 < 108 << 17);
    for least in [1, 2, 5] {
        let image = steer(&wide(), 1024, 1024, |_, skew| skew >= least);
        let bytes = coder.encode(&image).unwrap().bytes.len() as u64;
        assert!(bytes <= coder.max_payload_bytes(1024, 1024), "{least}: {bytes} bytes");
    }
    let noise = Pattern::Noise.draw(1024, 1024, 2).unwrap();
    assert!(coder.encode(&noise).unwrap().bytes.len() > 1 << 17, "the bound is near");
}

#[test]
fn a_mistake_in_the_keys_is_named_with_its_line() {
    let cases = [
        ("lanes = 1", "line 2: lanes"),
        ("lanes = 33", "must be 2 to 32, not 33"),
        ("frame_words = 100", "64, 128 or 256, not 100"),
        ("template = [[-9, 0]]", "within 8 to each side"),
        ("start = \"11\"", "start needs a template"),
    ];
    for (rest, message) in cases {
        let error = Coder::from_toml(&format!("coder = \"lanes\"\n{rest}\n")).unwrap_err().to_string();
        assert!(error.starts_with("line 2") && error.contains(message), "{error}");
    }
    let Coder::Lanes(four) = Coder::from_toml("coder = \"lanes\"\nlanes = 4\n").unwrap() else { panic!() };
    assert_eq!((four.lanes(), four.engine()), (4, wide().engine()));
}
