//! The G4 coder: libtiff judges the encoder, and the decoders take other encoders' streams and refuse bad ones.

mod foreign;
mod libtiff;

use proptest::prelude::*;
use skewbit_model::patterns::{Pattern, Random};
use skewbit_model::{Bitmap, Payload, Preset, trace};

use crate::strategies::{image, seeded, sparse_image};

/// What both decoders make of a payload. They must agree, even on the cause of a failure.
fn decode(bytes: &[u8], width: u32, height: u32) -> Result<Bitmap, String> {
    let (coder, payload) = (Preset::G4.coder(), Payload { bytes: bytes.to_vec(), table: None });
    let image = coder.decode(&payload, width, height).map_err(|error| error.to_string());
    assert_eq!(image, trace::decode(&coder, &payload, width, height).map_err(|error| error.to_string()));
    image
}

/// What both encoders make of an image.
fn encode(image: &Bitmap) -> Vec<u8> {
    let bytes = Preset::G4.coder().encode(image).unwrap().bytes;
    assert!(bytes == trace::encode(&Preset::G4.coder(), image, None, &mut |_| ()).unwrap());
    bytes
}

/// Packs a text of zeros and ones, which may have spaces.
fn pack(text: &str) -> Vec<u8> {
    let bits: Vec<_> = text.bytes().filter(|&digit| digit != b' ').collect();
    bits.chunks(8)
        .map(|byte| byte.iter().zip((0..8).rev()).map(|(bit, at)| (bit - b'0') << at).sum())
        .collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn both_paths_round_trip(image in prop_oneof![9 => image(), 1 => sparse_image()]) {
        prop_assert!(decode(&encode(&image), image.width(), image.height()) == Ok(image));
    }

    #[test]
    fn any_choice_of_modes_decodes(image in image(), seed: u64, horizontal_one_in in 1..6_u32) {
        let bytes = foreign::encode(&image, horizontal_one_in, &mut Random(seed));
        prop_assert_eq!(decode(&bytes, image.width(), image.height()), Ok(image));
    }

    #[test]
    fn decoders_agree_on_damaged_streams(image in image(), seed: u64) {
        let mut random = Random(seed);
        let sound = foreign::encode(&image, 4, &mut random);
        for _ in 0..8 {
            let (mut bytes, at) = (sound.clone(), random.below(sound.len() as u32) as usize);
            match random.below(3) {
                0 => bytes.truncate(at),
                1 => bytes[at] ^= 1 << random.below(8),
                _ => bytes[at..].fill_with(|| (random.bits() | random.bits()) as u8),
            }
            let _ = decode(&bytes, image.width(), image.height());
        }
    }
}

#[test]
fn decoders_agree_on_every_payload_of_two_bytes() {
    for (width, height) in [(1, 3), (2, 2), (5, 2), (70, 1)] {
        let good = (0..=u16::MAX).filter(|bits| decode(&bits.to_be_bytes(), width, height).is_ok()).count();
        assert!((1..1 << 16).contains(&good));
    }
}

#[test]
fn make_up_codes_may_come_in_any_order() {
    let image = Bitmap::from_fn(9000, 30, |x, y| (x / (290 * y + 65) + y) % 2 == 1).unwrap();
    assert!(decode(&foreign::encode(&image, 1, &mut Random(1)), 9000, 30) == Ok(image));
}

#[test]
fn each_rule_of_the_decoder_has_its_error() {
    let sound = [
        // A pass to the row's end, and a first mode that stays at 0.
        ("0001", 0x00),
        ("001 00110101 0000110111 1", 0x00),
        ("0000010 1", 0x07),
    ];
    for (text, row) in sound {
        assert_eq!(decode(&pack(text), 8, 1).unwrap().raster(), [row], "{text}");
    }
    let bad = [
        ("0000001111 111111", "no G4 code word"),
        ("000000000001 000000000001", "no G4 code word"),
        ("001 000000001 1111", "no G4 code word"),
        ("", "cut short"),
        // The missing bit is a zero, as in the padding.
        ("001 1111 0", "cut short"),
        ("0000010 0", "cut short"),
        ("011", "out of its row"),
        ("001 11011", "out of its row"),
        ("001 1111 11", "out of its row"),
        ("010 010", "does not move"),
        ("010 000010", "does not move"),
        ("010 001 0000110111 00110101", "does not move"),
    ];
    for (text, cause) in bad {
        let error = decode(&pack(text), 8, 1).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
    assert!(decode(&pack("0000010"), 2, 1).unwrap_err().contains("out of its row"));
}

/// Each row is longer than the 64 KB that a decoder reads ahead anyway.
#[test]
fn the_longest_legal_rows_are_in_reach() {
    let (width, height) = (40_000, 3);
    let bytes = pack(&"001 000111 0000110111".repeat((width * height) as usize));
    assert!(decode(&bytes, width, height) == Ok(Pattern::White.draw(width, height, 0).unwrap()));
}

/// The bits of an image's rows: those before the end-of-block code.
fn row_bits(image: &Bitmap) -> u64 {
    let bytes = Preset::G4.coder().encode(image).unwrap().bytes;
    8 * bytes.len() as u64 - u64::from(bytes[bytes.len() - 1].trailing_zeros()) - 24
}

#[test]
fn the_bound_on_a_row_holds_and_is_nearly_met() {
    // Eight rows take as many bytes as one takes bits.
    let bound = |width| Preset::G4.coder().max_payload_bytes(width, 8) - 3;
    let second_row = |width, black: &dyn Fn(u32, u32) -> bool| {
        let bits = |height| row_bits(&Bitmap::from_fn(width, height, black).unwrap());
        bits(2) - bits(1)
    };
    for width in 1..=8 {
        let all =
            (0..1_u32 << (2 * width)).map(|rows| second_row(width, &|x, y| rows >> (y * width + x) & 1 == 1));
        assert!(all.max().unwrap() <= bound(width), "{width}");
    }
    let stripes =
        |shift| second_row(3000, &|x, y| if y == 0 { x > 5 && (x + shift) / 3 % 2 == 1 } else { x % 2 == 0 });
    let worst = (0..6).map(stripes).max().unwrap();
    assert!((bound(3000) - 40..=bound(3000)).contains(&worst), "{worst} of {}", bound(3000));
}

#[test]
fn the_trace_names_each_mode_and_run() {
    let image = Bitmap::from_raster(16, 2, vec![0x30, 0x00, 0x00, 0x03]).unwrap();
    let mut steps = Vec::new();
    trace::encode(&Preset::G4.coder(), &image, None, &mut |step| {
        steps.push([0, 1, 2, 3].map(|at| step.column(at)))
    })
    .unwrap();
    assert_eq!(
        steps,
        [[2, 0, 8, 2], [4, 0, 9, 2], [16, 0, 3, 12], [4, 1, 7, 4], [14, 1, 1, 10], [16, 1, 3, 2]]
    );
}
