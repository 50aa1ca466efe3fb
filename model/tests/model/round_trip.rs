//! Every coder gives its image back, and the fast paths equal the reference.

use proptest::prelude::*;
use skewbit_model::patterns::Pattern;
use skewbit_model::{Decoder, Encoder, Error, Payload, Preset, stride, trace};

use crate::strategies::{coder, image, seeded};

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn fast_paths_equal_the_reference_and_round_trip(coder in coder(), image in image()) {
        let (width, height) = (image.width(), image.height());
        let payload = coder.encode(&image).unwrap();
        prop_assert_eq!(&trace::encode(&coder, &image, payload.table.as_ref(), &mut |_| ()).unwrap(), &payload.bytes);
        prop_assert!((1..=coder.max_payload_bytes(width, height)).contains(&(payload.bytes.len() as u64)));
        prop_assert_eq!(&coder.decode(&payload, width, height).unwrap(), &image);
        prop_assert_eq!(&trace::decode(&coder, &payload, width, height).unwrap(), &image);
    }

    #[test]
    fn decoders_agree_on_arbitrary_bytes(
        coder in coder(),
        image in image(),
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), Just(0xff), Just(0)], 0..400),
    ) {
        let payload = Payload { bytes, table: coder.fit(&image) };
        let (width, height) = (image.width(), image.height());
        prop_assert_eq!(coder.decode(&payload, width, height).ok(), trace::decode(&coder, &payload, width, height).ok());
    }
}

#[test]
fn fast_paths_equal_the_reference_after_the_dither_counter_wraps() {
    let image = Pattern::Noise.draw(701, 200, 5).unwrap();
    for preset in [Preset::Skew, Preset::SkewSmall, Preset::SkewMax] {
        let (coder, payload) = (preset.coder(), preset.coder().encode(&image).unwrap());
        assert_eq!(trace::encode(&coder, &image, None, &mut |_| ()).unwrap(), payload.bytes, "{preset}");
        assert_eq!(coder.decode(&payload, 701, 200).unwrap(), image, "{preset}");
    }
}

#[test]
fn long_white_runs_decode_as_in_the_reference_even_when_damaged() {
    let coder = Preset::Skew.coder();
    for (&pattern, width) in Pattern::ALL.iter().flat_map(|pattern| [(pattern, 1024), (pattern, 1085)]) {
        let image = pattern.draw(width, 40, 9).unwrap();
        let mut payload = coder.encode(&image).unwrap();
        assert_eq!(coder.decode(&payload, width, 40).unwrap(), image, "{pattern:?}");
        let middle = payload.bytes.len() / 2;
        payload.bytes[middle] ^= 0x55;
        let reference = trace::decode(&coder, &payload, width, 40);
        assert_eq!(coder.decode(&payload, width, 40).ok(), reference.ok(), "{pattern:?}");
    }
}

#[test]
fn rows_stream_in_both_directions_and_padding_is_ignored() {
    let image = Pattern::Noise.draw(1001, 1200, 3).unwrap();
    for preset in Preset::ALL {
        let (coder, mut bytes) = (preset.coder(), Vec::new());
        let table = coder.fit(&image);
        let mut encoder = Encoder::new(&coder, 1001, table.as_ref()).unwrap();
        for row in image.rows() {
            let mut row = row.to_vec();
            row[125] |= 0x7f;
            encoder.write_row(&row).unwrap();
            encoder.drain(&mut bytes);
        }
        let tail = encoder.finish();
        assert!(tail.len() <= 16, "{preset} holds back {} bytes", tail.len());
        bytes.extend(tail);
        assert_eq!(bytes, coder.encode(&image).unwrap().bytes, "{preset}");

        let mut decoder = Decoder::new(&coder, 1001, table.as_ref()).unwrap();
        let (mut source, mut decoded) = (bytes.as_slice(), vec![0; stride(1001)]);
        for row in image.rows() {
            decoder.read_row(&mut source, &mut decoded).unwrap();
            assert_eq!(decoded, row, "{preset}");
        }
    }
}

#[test]
fn noise_grows_little() {
    let image = Pattern::Noise.draw(1024, 1024, 1).unwrap();
    let limits = [
        (Preset::Skew, 108),
        (Preset::SkewSmall, 108),
        (Preset::SkewMax, 108),
        (Preset::Transition, 115),
        (Preset::Transition64, 115),
    ];
    for (preset, percent) in limits {
        let bytes = preset.coder().encode(&image).unwrap().bytes.len();
        assert!(bytes * 100 <= image.raster().len() * percent, "{preset}: {bytes} bytes");
    }
}

#[test]
fn half_a_payload_is_refused() {
    let image = Pattern::Noise.draw(64, 64, 1).unwrap();
    for preset in Preset::ALL {
        let mut payload = preset.coder().encode(&image).unwrap();
        payload.bytes.truncate(payload.bytes.len() / 2);
        assert!(matches!(preset.coder().decode(&payload, 64, 64), Err(Error::CutShort)), "{preset}");
    }
}

#[test]
fn misuse_is_an_error() {
    let table = Preset::Paper.coder().fit(&Pattern::White.draw(1, 1, 0).unwrap());
    assert!(Encoder::new(&Preset::Paper.coder(), 8, None).is_err());
    assert!(Encoder::new(&Preset::Skew.coder(), 8, table.as_ref()).is_err());
    assert!(Encoder::new(&Preset::Skew.coder(), 0, None).is_err());
    assert!(Encoder::new(&Preset::Skew.coder(), 8, None).unwrap().write_row(&[0, 0]).is_err());
}
